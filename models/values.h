/* Values that are given as expressions of a model's parameters, such as initial ones. */
#ifndef HS_MODELS_VALUES_H
#define HS_MODELS_VALUES_H

#include "models/formula.h"
#include "support/quad.h"

/* The text gives `count` elements of an array from `first` on, and may number them with i. */
typedef struct hs_value_text {
    const char *text;
    int array, first, count;
} hs_value_text;

typedef struct hs_values hs_values;

/* `formula` is the model's, or NULL. */
hs_values *hs_values_new(const hs_value_text *texts, size_t count, const hamsim_model_spec *spec,
                         int n, const hs_formula *formula, hs_formula_culprit *culprit,
                         hamsim_error *err);
void hs_values_free(hs_values *values);

bool hs_values_use_parameters(const hs_values *values);

/* In binary128, rounded once. False if one is not finite. Any number of threads may call it. */
bool hs_values_compute(const hs_values *values, const double *k, double *const *arrays);
bool hs_values_compute_binary128(const hs_values *values, const hs_quad *k, hs_quad *const *arrays);

#endif
