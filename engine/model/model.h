/* A model ready to run: built in, or made from a formula, a C file or a shared library. */
#ifndef HS_ENGINE_MODEL_MODEL_H
#define HS_ENGINE_MODEL_MODEL_H

#include "engine/compile/build.h"
#include "integrators/kernels/kernel.h"
#include "integrators/stepping/system.h"
#include "models/description/variables.h"
#include "models/exact/exact.h"
#include "models/formula.h"
#include "models/linkage.h"
#include "models/planets/gravity.h"
#include "models/spec.h"

typedef struct hs_model {
    const hamsim_model_spec *spec; /* its vector functions are for kernels alone to call */
    hs_linkage linkage;            /* without a step scale or events */
    hs_isa isa;
    bool is_builtin;
    char identity[64];    /* the name, or a hash of the formula, source or library */
    hs_formula *formula;  /* the user's, whose names other expressions may use; or NULL */
    int *formula_lengths; /* of its arrays of coordinates, and 0 for a single one */
    hs_exact_parts exact; /* of a built-in model */
    struct hs_model_private *private_;
} hs_model;

/* The names of the built-in models, in order; NULL past the last. */
const char *hs_model_builtin_name(size_t index);

hs_model *hs_model_builtin(const char *name, hs_isa isa, hamsim_error *err);
hs_model *hs_model_from_formula(const hs_formula *formula, hs_isa isa, hs_formula_culprit *culprit,
                                hamsim_error *err);
hs_model *hs_model_from_source(const char *path, hs_isa isa, hamsim_error *err);
hs_model *hs_model_from_library(const char *path, hs_isa isa, hamsim_error *err);
void hs_model_free(hs_model *model);

hs_gravity hs_model_gravity(const hs_model *model);

/* Span functions know nothing of test particles. */
void hs_model_drop_spans(hs_model *model);

/* Lets a model of mutual gravity take masses of 0, which the plan must replace. */
void hs_model_allow_massless(hs_model *model);

/* Refuses a number of degrees of freedom that the model does not take. */
bool hs_model_check_dof(const hs_model *model, int n, hamsim_error *err);

/* The name of a coordinate or a momentum: a formula's own, or else "q0" or "p0". */
hs_variable_name hs_model_variable(const hs_model *model, bool momentum, int index);

/* Those names for n degrees of freedom, and the angles that the model itself knows of. For
 * hs_variables_clear, even after a failure. */
bool hs_model_variables(const hs_model *model, int n, hs_variables *variables, hamsim_error *err);

/* Compares the derivatives and claims of a user's C or library model with differences of H, at and
 * around this point, and names what is wrong. Other models pass at once. */
bool hs_model_verify(hs_model *model, int n, const double *k, double t, const double *q,
                     const double *p, hamsim_error *err);

/* Gives a built-in model or a formula its form in double-double, for n degrees of freedom. */
bool hs_model_widen(hs_model *model, int n, hamsim_error *err);

/* Whether its second derivatives are exact, rather than differences of the gradient. */
bool hs_model_has_second_derivatives(const hs_model *model);

/* The model with its variational equations for so many vectors (models/tangent/model.h). It has
 * (1 + vectors) n degrees of freedom. The model owns it, and can have only one. */
hs_model *hs_model_with_tangents(hs_model *model, int n, int vectors, bool megno,
                                 hamsim_error *err);

typedef struct hs_kernel_kind {
    hs_layout layout;
    hs_shape shape;
    hs_stepping stepping;
    bool wide;
} hs_kernel_kind;

/* The general kernel, which needs no compiler. */
const hs_kernel *hs_model_kernel(const hs_model *model, hs_kernel_kind kind, hamsim_error *err);

bool hs_model_gains_from_compiling(const hs_model *model, hs_kernel_kind kind);

/* The unit that has the model built in, with what `linkage` adds. `tailoring` may be NULL. */
hs_unit_source hs_model_source(const hs_model *model, const hs_linkage *linkage, int n,
                               hs_kernel_kind kind, const char *tailoring);

/* The model with n degrees of freedom. `linkage` is its own, or a copy with a step scale or events,
 * and must outlive the system. If `wide`, its parameters have their low parts. */
hs_system hs_model_system(const hs_model *model, const hs_linkage *linkage, int n, bool wide);

/* The transformed H of the linkage's step scale, which has one more. */
hs_system hs_model_transformed(const hs_model *model, const hs_linkage *linkage, int n);

static inline hs_evaluator *hs_model_evaluator_new(const hs_model *model, int n, size_t work,
                                                   hamsim_error *err)
{
    const hs_system system = hs_model_system(model, &model->linkage, n, false);
    return hs_evaluator_new(&system, work, err);
}

#endif
