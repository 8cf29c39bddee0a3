/* The body of a function: its statements in their loops. */
#ifndef HS_MODELS_FORMULA_LOOPS_H
#define HS_MODELS_FORMULA_LOOPS_H

#include "models/formula/statements.h"

/* Something that a loop adds up: an output, or the variable of a sum. */
typedef struct hs_job {
    hs_output output;
    int sum; /* the node, or 0 */
} hs_job;

/* Computes the routine's outputs. Those outside any loop are left to the caller, in scope. */
bool hs_write_body(hs_writing *w);

/* Adds a job's value to its place. */
void hs_write_job(hs_writing *w, const hs_job *job);

/* Over spans: a loop that only the first part goes through, once. */
hs_instruction hs_begin_first_part(hs_writing *w);

/* strips.c: an innermost loop over spans, with the nodes that are `needed` in it. */
bool hs_write_strips(hs_writing *w, int loop, const bool *needed, const hs_job *jobs, int count);

#endif
