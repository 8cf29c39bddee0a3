/* The system's C compiler, as the maker of shared objects. */
#ifndef HS_ENGINE_COMPILE_COMPILER_H
#define HS_ENGINE_COMPILE_COMPILER_H

#include "engine/compile/isa.h"
#include "support/process.h"

#include <stdint.h>

enum { HS_COMPILER_MAX_WORDS = 128 };

typedef struct hs_compiler {
    char *line;                         /* what the words point into */
    char *words[HS_COMPILER_MAX_WORDS]; /* the program and the flags that every unit gets */
    int count;
    uint64_t identity;  /* changes with hamsim's flags and libraries */
    uint64_t own_flags; /* and this with those of the user, and the search path */
    bool is_missing;
} hs_compiler;

/* Takes HAMSIM_CC, else CC, else cc, and starts nothing. Call hs_compiler_clear whatever the
 * result. */
bool hs_compiler_find(hs_compiler *compiler, hs_isa isa, hamsim_error *err);
void hs_compiler_clear(hs_compiler *compiler);

/* Fails if it is missing, and says how to get one. */
bool hs_compiler_check(const hs_compiler *compiler, hamsim_error *err);

/* Starts it with further arguments, which end with NULL. What it says goes to the file `log`. */
bool hs_compiler_start(const hs_compiler *compiler, const char *const *arguments, const char *log,
                       hs_process *process, hamsim_error *err);

/* Once it has ended: turns its diagnostics into the error if it failed. */
bool hs_compiler_judge(const hs_compiler *compiler, int status, const char *log, hamsim_error *err);

/* What to link with for the functions of support/quad.h. */
const char *hs_compiler_binary128_library(void);

#endif
