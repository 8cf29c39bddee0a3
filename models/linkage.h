/* All that a kernel is to run: a model, and what has been added to it. hamsim_point.host points to
 * one. A general kernel calls everything through it; a compiled one has the same built in. */
#ifndef HS_MODELS_LINKAGE_H
#define HS_MODELS_LINKAGE_H

#include "models/formula/translation.h"

/* A function is compiled for the narrowest vector, and for the widest. */
enum { HS_NARROW, HS_FULL, HS_WIDTHS };
#define HS_WIDTH (HAMSIM_LANES == 2 ? HS_NARROW : HS_FULL)

/* The functions of a spec that run in every step, with the point behind a pointer. Passing it by
 * value would copy it in wider pieces than it was just stored in, which stalls the processor. */
typedef struct hs_entries {
    real (*energy)(const hamsim_point *x);
    real (*dH_dt)(const hamsim_point *x);
    void (*dH_dq)(const hamsim_point *x, real *out);
    void (*dH_dp)(const hamsim_point *x, real *out);
    void (*inverse_mass)(const hamsim_point *x, real *w);
    void (*gradient)(const hamsim_point *x, real *by_q, real *by_p);
} hs_entries;

#define HS_ENTER(entries, name, x, ...)                                                            \
    (entries)[HS_WIDTH]->name(                                                                     \
        &(const hamsim_point){(x).n, (x).k, (x).c, (x).t, (x).q, (x).p, (x).host}, ##__VA_ARGS__)

typedef struct hs_linkage {
    const hamsim_model_spec *specs[HS_WIDTHS];
    const hs_entries *entries[HS_WIDTHS];
    const struct hs_plugin *plugin;
    const hs_translation *formula, *wide, *scale, *events; /* each may be NULL */

    /* With tangent vectors, `specs` is the model with its variational equations. */
    struct {
        int count, dof; /* the second is the base model's */
        bool megno;
        const struct hs_linkage *base;
        const hs_translation *second_derivatives; /* or NULL */
    } tangents;
} hs_linkage;

#define HS_LINKAGE_OF(x) ((const hs_linkage *)(x).host)

/* The one that this thread's general kernel is running. */
extern _Thread_local const hs_linkage *hs_linked __attribute__((tls_model("initial-exec")));

#endif
