/* What a model tells the rest of hamsim about the meaning of its numbers. A result file keeps it,
 * so that no code outside models/ has to know a model by name. */
#ifndef HS_MODELS_DESCRIPTION_DESCRIPTION_H
#define HS_MODELS_DESCRIPTION_DESCRIPTION_H

#include <hamsim/model.h>

/* The size of an invariant's terms is the product of these: |q| |p| for an angular momentum. */
enum { HS_FACTOR_Q = 1, HS_FACTOR_P = 2 };

typedef struct hs_description {
    int body_dof; /* so many consecutive degrees of freedom make one body */
    unsigned factors[HAMSIM_MAX_INVARIANTS]; /* 0 where they are not known */
    int first_particle; /* in a result with test particles, the number of the first */
} hs_description;

hs_description hs_describe(const hamsim_model_spec *spec);

/* The angles of a built-in model, as hs_variables lists them. */
const char *hs_describe_angles(const char *builtin);

/* For a result of release 1.0, which holds only the names. */
hs_description hs_describe_by_name(const char *model, const char *const *invariants, int count);

#endif
