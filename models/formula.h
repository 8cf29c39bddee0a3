/* A Hamiltonian given as a formula, translated into a model. A pool owns each translation. */
#ifndef HS_MODELS_FORMULA_H
#define HS_MODELS_FORMULA_H

#include "models/formula/translation.h"
#include "support/error.h"

enum { HS_FORMULA_MAX_NAMES = 1024, HS_FORMULA_MAX_DEFINITIONS = 10000 };

typedef struct hs_formula_definition {
    const char *name, *text;
} hs_formula_definition;

typedef struct hs_formula {
    const char *hamiltonian;
    size_t coordinate_count; /* each is a name, or an array such as "q[N]" */
    const char *const *coordinates, *const *momenta;
    size_t parameter_count; /* their values are not part of the code: every default is 0 */
    const char *const *parameters;
    size_t definition_count; /* named sub-expressions, in any order */
    const hs_formula_definition *definitions;
    size_t invariant_count; /* further conserved quantities to record */
    const hs_formula_definition *invariants;
    size_t size_count; /* whole numbers, which are part of the code */
    const hs_formula_definition *sizes;
    const int *parameter_lengths; /* of those that are lists, and 0 for the others; may be NULL */
} hs_formula;

/* After a refusal: which of the formula's strings is at fault, or NULL. The caller knows its line.
 */
typedef const char *hs_formula_culprit;

/* Its text is a model file. `lengths`, unless NULL, gets that of each array of
 * coordinates, and 0 for a single one. */
const hs_translation *hs_translate_formula(const hs_formula *formula, int *lengths, hs_pool *pool,
                                           hs_formula_culprit *culprit, hamsim_error *err);

/* The same model in double-double (models/wide/model.h), to be compiled after that. */
const hs_translation *hs_translate_wide(const hs_formula *formula, hs_pool *pool,
                                        hamsim_error *err);

/* The piece of its text that makes H or a derivative not finite at a point, for free(); or NULL. */
char *hs_formula_find_singularity(const hs_formula *formula, const double *k, double t,
                                  const double *q, const double *p);

/* A copy in one allocation, for free(). */
hs_formula *hs_formula_copy(const hs_formula *formula, hamsim_error *err);

/* A step scale, for a model with n degrees of freedom. It defines what
 * integrators/kernels/step_scale.h describes. `formula` is the model's, or NULL. */
const hs_translation *hs_translate_step_scale(const char *text, const hamsim_model_spec *spec,
                                              int n, const hs_formula *formula, hs_pool *pool,
                                              hamsim_error *err);

/* An expression of the state whose crossings of zero are wanted. */
typedef struct hs_formula_event {
    const char *when;
    int direction; /* 1 for rising with t, -1 for falling, 0 for both */
} hs_formula_event;

/* Likewise, what integrators/kernels/event_values.h describes. */
const hs_translation *hs_translate_events(const hs_formula_event *events, int count,
                                          const hamsim_model_spec *spec, int n,
                                          const hs_formula *formula, hs_pool *pool,
                                          hs_formula_culprit *culprit, hamsim_error *err);

/* A formula's second derivatives, as models/tangent/functions.h describes them. */
const hs_translation *hs_translate_second_derivatives(const hs_formula *formula, hs_pool *pool,
                                                      hamsim_error *err);

#endif
