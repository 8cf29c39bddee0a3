/* A model's C source, and the units (integrators/kernels/unit.h) compiled from it on demand. */
#ifndef HS_ENGINE_COMPILE_PROGRAM_H
#define HS_ENGINE_COMPILE_PROGRAM_H

#include "engine/compile/isa.h"
#include "integrators/kernels/unit.h"

#include <stdint.h>

typedef struct hs_program hs_program;

typedef struct hs_program_source {
    const char *text, *path; /* generated text, or else the user's file */
    const char *tangents; /* the text that adds the variational equations to the model, or NULL */
    const char *scale, *events; /* their texts, or NULL; with either, the program is a variant */
    const char *wide;           /* that of the model in double-double, which makes it one too */
    bool kernels_only;          /* of generated text: it needs no evaluator */
} hs_program_source;

/* `dof` is the model's, or 0 for any. With a step scale, the evaluator is that of the transformed
 * H. */
hs_program *hs_program_open(hs_program_source source, int dof, hs_isa isa, hamsim_error *err);
void hs_program_free(hs_program *program);

/* The unit with the spec and `evaluate`. */
const hs_unit *hs_program_evaluator(const hs_program *program);

hs_program_source hs_program_source_of(const hs_program *program);

/* Of the user's file and the headers that it includes. */
uint64_t hs_program_hash(const hs_program *program);

typedef struct hs_kernel_request {
    hs_layout layout;
    hs_shape shape;
    hs_stepping stepping;
    hs_program *variant;     /* the model compiled with a step scale or events, or NULL */
    const char *tailoring;   /* the text that tailors the unit, or NULL */
    const hs_kernel *kernel; /* the answer, valid as long as the model */
} hs_kernel_request;

/* Answers the requests that are for this program, as their `variant` tells, compiling side by side
 * those that the cache lacks. */
bool hs_program_kernels(hs_program *program, int dof, hs_kernel_request *requests, size_t count,
                        hamsim_error *err);

#endif
