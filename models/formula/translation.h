/* What a formula, a step scale, a list of events or second derivatives are turned into. */
#ifndef HS_MODELS_FORMULA_TRANSLATION_H
#define HS_MODELS_FORMULA_TRANSLATION_H

#include "models/formula/code.h"

#include <hamsim/model.h>

/* Most are fields of a hamsim_model_spec. */
typedef enum hs_routine_kind {
    HS_FN_PREPARE,
    HS_FN_ENERGY,
    HS_FN_DH_DQ,
    HS_FN_DH_DP,
    HS_FN_DH_DT,
    HS_FN_INVERSE_MASS,
    HS_FN_GRADIENT,
    HS_FN_SPAN_DH_DQ,
    HS_FN_SPAN_ENERGY,
    HS_FN_SECOND_DERIVATIVES, /* models/tangent/model.h */
    HS_FN_STEP_SCALE,         /* integrators/kernels/step_scale.h */
    HS_FN_EVENTS,             /* integrators/kernels/event_values.h */
    HS_FN_EVENT_SIZES,
    HS_FN_INVARIANT,
    HS_FUNCTIONS = HS_FN_INVARIANT + HAMSIM_MAX_INVARIANTS
} hs_routine_kind;

typedef struct hs_translation {
    const char *text;                /* as C */
    hs_code functions[HS_FUNCTIONS]; /* the same to interpret; most have no items */
    int constants;                   /* that HS_FN_PREPARE computes */
    const hamsim_model_spec *spec;   /* of a formula; it lacks the functions */

    /* A step scale's variables, or each event's direction. */
    int count;
    const int *list;

    /* Of events. Their C reads its numbers from here, so that another threshold is the same C. */
    bool reads_p, turns;
    const double *numbers;
} hs_translation;

#endif
