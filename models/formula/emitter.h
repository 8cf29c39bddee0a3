/* What the writers of a formula's code share. */
#ifndef HS_MODELS_FORMULA_EMITTER_H
#define HS_MODELS_FORMULA_EMITTER_H

#include "models/formula/graph.h"
#include "models/formula/translation.h"
#include "support/text.h"

enum { HS_FORMULA_MAX_OPERATIONS = 50000 };

/* The names of functions in double-double begin with this. */
#define HS_WIDE_PREFIX "wide_model_"

typedef struct hs_emitter {
    hs_graph *algebra;
    hs_graph code;
    hs_pool *pool; /* owns the translation */
    hs_translation *translation;
    hs_text text;
    hs_text numbers; /* doubles, if they are data */
    int *constants;  /* the nodes of `code` that `prepare` must compute, as x.c holds them */
    int constant_count;
    int operations;
    bool is_wide;           /* it writes double-double, over models/wide/model.h */
    bool without_constants; /* there is no `prepare`, so each function computes all that it needs */
    bool numbers_are_data;
} hs_emitter;

/* A function that fills one or two arrays of `length`, or with none returns its outputs' total. */
typedef struct hs_routine {
    hs_routine_kind function;
    const hs_output *outputs;
    int count, arrays, length;
    /* 0 for a function of a hamsim_point. Otherwise it is one of a hamsim_span, and the call whose
     * span is number s does part s of so many, over the whole system. */
    int parts;
    bool directed; /* it also takes a direction, as the arrays dq and dp */
} hs_routine;

#endif
