/* A unit is the step kernels for one instruction set and one layout. Its whole source is
 *
 *     #define HS_UNIT name_of_the_exported_hs_unit
 *     #define HS_DOF 2               (or 0: any number, known only at run time)
 *     #define HS_LAYOUT 1            (an hs_layout)
 *     #define HS_STEPPING 0          (an hs_stepping)
 *     #define HS_SHAPES 5            (bit 1 << shape for each hs_shape wanted)
 *     #include "integrators/kernels/before_model.h"
 *     #include "the_model.c"
 *     #include "integrators/kernels/after_model.h"
 *
 * The build makes general units, which have general.h for their model; and for each built-in model,
 * units without shapes, which only offer its functions.
 *
 * A long run compiles its own. Before the model may come one method's coefficients as constants
 * (integrators/stepping/tailoring.h). After it may come the model in double-double, its variational
 * equations (models/tangent/model.h), a step scale and events (models/formula.h). Every unit has
 * the flags HS_KERNEL_FLAGS and those of its instruction set (tools/cmake/Kernels.cmake). */
#ifndef HS_KERNELS_UNIT_H
#define HS_KERNELS_UNIT_H

#include <stddef.h>

/* What the lanes of a vector hold. Macros, as the kernels test them with #if. */
#define HS_SINGLE 0  /* one member, in the narrowest vector; explicit and splitting only */
#define HS_MEMBERS 1 /* a member each */
#define HS_STAGES 2  /* the stages of one member, or under HS_FLOWS its bodies */
#define HS_SPANS 3   /* the degrees of freedom of one large member */
#define HS_LAYOUTS 4
typedef int hs_layout;

/* How the length of each step is chosen. All but the first are said to vary. */
#define HS_FIXED 0
#define HS_AUTOMATIC 1   /* from an estimate of the error */
#define HS_REVERSIBLE 2  /* a splitting method follows a step scale */
#define HS_TRANSFORMED 3 /* any other method does, with fixed steps of a transformed H */
typedef int hs_stepping;

#define HS_EXPLICIT 0
#define HS_SPLITTING 1
#define HS_IMPLICIT 2
#define HS_FLOWS 3 /* in a unit of its own, for a model that has them */
#define HS_SHAPE_COUNT 4
typedef int hs_shape;

/* How many vectors of members with so many degrees of freedom take fixed steps side by side, in an
 * explicit or a splitting kernel. */
#define HS_VECTORS_FOR(dof) ((dof) == 0 || (dof) > 4 ? 1 : (dof) > 2 ? 2 : 4)

/* What is known of an event's expression at a point (event_values.h). */
enum { HS_EVENT_VALUE, HS_EVENT_RATE, HS_EVENT_TURNING, HS_EVENT_SIZE, HS_EVENT_PARTS };

/* The ends of a stretch say nothing of what lies between them, if its angles turn further. */
#define HS_TRUSTED_TURN 2.0

/* A model at one point, in plain doubles. Results that are not wanted may be NULL. */
typedef struct hs_evaluation {
    int n;
    const void *host;
    const double *k, *q, *p;
    double t;
    double *energy, *dH_dq, *dH_dp, *dH_dt;
    double *invariants;      /* all their components, one after another */
    double *inverse_mass;    /* only of a model that has it */
    double *events;          /* only of a unit that has them: [part][event] */
    const double *direction; /* dq and then dp, for: */
    double *hessian_times;   /* only of a model that has it; q's part and then p's */
    /* For a unit in double-double, or NULL. k is then followed by its low parts, and only H and the
     * inverse masses are wanted. */
    const struct hs_low_parts *low;
} hs_evaluation;

typedef struct hs_low_parts {
    const double *q, *p;
    double t;
    double *energy, *inverse_mass;
} hs_low_parts;

typedef struct hs_kernel hs_kernel; /* integrators/kernels/kernel.h */

typedef struct hs_unit {
    const char *(*find_fault)(void);      /* in its own arithmetic; NULL if there is none */
    const struct hamsim_model_spec *spec; /* of a unit without shapes */
    const struct hs_entries *entries;     /* likewise */

    /* Not in every unit. `scratch` is from hs_alloc_aligned and the caller's thread's own. */
    size_t (*scratch_bytes)(int n, const void *host);
    void (*evaluate)(const hs_evaluation *at, void *scratch);

    const hs_kernel *kernels[HS_SHAPE_COUNT];
} hs_unit;

#endif
