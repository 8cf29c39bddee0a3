/* The model interface. A model is one C file that ends in
 *
 *     static const hamsim_model_spec model = { ... };
 *
 * and is compiled into the step kernels, so declare its vector functions HAMSIM_INLINE. Use
 * designated initialisers: fields may be added, and zero will always mean "not given". */
#ifndef HAMSIM_MODEL_H
#define HAMSIM_MODEL_H

#include <hamsim/real.h>

#include <stdbool.h>
#include <stddef.h>

enum { HAMSIM_MAX_PARAMETERS = 64, HAMSIM_MAX_ELEMENTS = 8, HAMSIM_MAX_INVARIANTS = 8 };

/* Where a model is evaluated. Each lane is a point of its own. */
typedef struct hamsim_point {
    int n;             /* degrees of freedom */
    const real *k;     /* parameters, in the order of hamsim_model_spec.parameters */
    const real *c;     /* constants, as `prepare` left them */
    real t;            /* time */
    const real *q, *p; /* n values each */
    const void *host;  /* hamsim's own */
} hamsim_point;

/* A stretch of one large system, in plain doubles: the degrees of freedom [first, last).
 * `first` is a multiple of HAMSIM_SPAN. Arrays are padded with zeros up to such a multiple, and
 * may be read for HAMSIM_LANES doubles beyond either end, where they hold zeros too. */
enum { HAMSIM_SPAN = 96 };

typedef struct hamsim_span {
    int n, first, last;
    const double *k;
    const double *q, *p;
} hamsim_span;

enum {
    HAMSIM_POSITIVE = 1,    /* must be > 0 */
    HAMSIM_NONNEGATIVE = 2, /* must be >= 0 */
    HAMSIM_PER_BODY = 4,    /* n / dof_multiple values; only the last parameter may be */
    HAMSIM_BODY_COUNT = 8,  /* an element that sets n, to its value times dof_multiple */
};

typedef struct hamsim_parameter {
    const char *name;
    double value; /* the default */
    unsigned flags;
} hamsim_parameter;

/* A conserved quantity other than H. It becomes a dataset of the result file. */
typedef struct hamsim_invariant {
    const char *name;
    void (*value)(hamsim_point x, real *out);
    int (*components)(int n); /* optional; one without it */
} hamsim_invariant;

typedef struct hamsim_model_spec {
    const char *name;
    const char *summary; /* one line for `hamsim list` */

    /* n lies in [min_dof, max_dof] and is a multiple of dof_multiple. Zero sets no condition. */
    int min_dof, max_dof, dof_multiple;
    hamsim_parameter parameters[HAMSIM_MAX_PARAMETERS];

    /* Optional: `constants` values computed once from x.k, to keep divisions out of the step. */
    int constants;
    void (*prepare)(hamsim_point x, real *c);

    real (*energy)(hamsim_point x);
    void (*dH_dq)(hamsim_point x, real *out);
    void (*dH_dp)(hamsim_point x, real *out);

    /* Required exactly when H depends on t. */
    real (*dH_dt)(hamsim_point x);

    /* Claims that H = T(p) + V(q, t), which opens the splitting methods. */
    bool separable;

    /* In place of dH_dp and `separable`, where T = sum w[i] p[i]^2 / 2 with w computed from x.k
     * and x.c. This is the fastest form. */
    void (*inverse_mass)(hamsim_point x, real *w);

    /* In place of dH_dq and dH_dp, where H is not separable and the two share work. */
    void (*gradient)(hamsim_point x, real *dH_dq, real *dH_dp);

    hamsim_invariant invariants[HAMSIM_MAX_INVARIANTS];

    /* Optional: another way to give the initial state. `start` turns the elements into q and p,
     * and returns NULL or the reason why it cannot. n is min_dof unless an element sets it. */
    hamsim_parameter elements[HAMSIM_MAX_ELEMENTS];
    const char *(*start)(int n, const double *k, const double *elements, double *q, double *p);

    /* Optional: advances (q, p) in place along the exact flow of an autonomous H. Returns false
     * where it has no solution for this state. */
    bool (*exact)(int n, const double *k, long double elapsed, double *q, double *p);

    /* Optional, for an autonomous model with inverse_mass: from span_from degrees of freedom on,
     * these two replace dH_dq and energy, and one system is spread over lanes and threads.
     * span_dH_dq sets out[first..last) and leaves the padding zero. span_energy gives a share of
     * H, such that the shares of all the spans add up to H. */
    int span_from;
    void (*span_dH_dq)(hamsim_span x, double *out);
    double (*span_energy)(hamsim_span x);

    /* Automatic steps judge each body on its own scale. A body is dof_multiple consecutive degrees
     * of freedom, or with this all of them, as for a particle in 2 or 3 dimensions. */
    bool one_body;

    /* Optional: from this many degrees of freedom up to span_from, the span functions give the very
     * bits of dH_dq and energy. A lone system then uses them, and still agrees with an ensemble. */
    int span_exact_from;

    /* Optional, for the indicators: the Hessian of H times the direction (dq, dp), which is by how
     * much dH_dq and dH_dp change along it. Without it, they use differences of the gradient. */
    void (*hessian_times)(hamsim_point x, const real *dq, const real *dp, real *out_q, real *out_p);

    /* hamsim's own. Leave it out. */
    struct {
        int parameter_ends[HAMSIM_MAX_PARAMETERS]; /* in k, where any parameter may be a list */
        int force_parts; /* span_dH_dq gives so many shares of the whole gradient, one for each span
                          */
        bool has_flows;  /* for the Wisdom-Holman methods */
    } own;
} hamsim_model_spec;

#endif
