/* The system's C compiler, as the maker of shared objects. */
#ifndef HS_ENGINE_COMPILE_COMPILER_H
#define HS_ENGINE_COMPILE_COMPILER_H

#include "engine/compile/isa.h"

#include <stdint.h>
#include <sys/types.h>

enum { HS_COMPILER_MAX_WORDS = 128 };

typedef struct hs_compiler {
    char *line;                         /* what the words point into */
    char *words[HS_COMPILER_MAX_WORDS]; /* the program and the flags that every unit gets */
    int count;
    uint64_t identity; /* changes with the program, its flags and its search path */
} hs_compiler;

/* Takes HAMSIM_CC, else CC, else cc, and starts nothing. Call hs_compiler_clear whatever the
 * result.
 */
bool hs_compiler_find(hs_compiler *compiler, hs_isa isa, hamsim_error *err);
void hs_compiler_clear(hs_compiler *compiler);

/* Whether the user has named a compiler with flags, which might change the arithmetic. */
bool hs_compiler_has_own_flags(void);

/* Starts it with further arguments, which end with NULL. What it says goes to the file `log`. */
bool hs_compiler_start(const hs_compiler *compiler, const char *const *arguments, const char *log,
                       pid_t *pid, hamsim_error *err);

/* Waits for it, and turns its diagnostics into the error if it failed. */
bool hs_compiler_finish(const hs_compiler *compiler, pid_t pid, const char *log, hamsim_error *err);

/* What to link with for the functions of support/quad.h. */
const char *hs_compiler_binary128_library(void);

#endif
