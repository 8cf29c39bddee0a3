/* What a step kernel is given, and what it offers. integrators/stepping/ is the one caller.
 */
#ifndef HS_KERNELS_KERNEL_H
#define HS_KERNELS_KERNEL_H

#include "integrators/kernels/record.h"
#include "integrators/kernels/unit.h"

#include <stdbool.h>
#include <stdint.h>

/* Where an automatic step gets its estimate of the error. */
typedef enum hs_estimator { HS_BY_DOUBLING, HS_BY_EMBEDDING, HS_BY_POLYNOMIAL } hs_estimator;

/* A method's coefficients, rounded (integrators/stepping/scheme.c). Those that carry the step are
 * in `scaled` tables. The equation for p has a minus sign, which is folded into its scaled
 * coefficients.
 *
 * Where the model has inverse_mass, explicit and implicit methods are in second-order form: the
 * stages of p are eliminated, and the q coefficients act on the forces. */
typedef struct hs_coefficients {
    int stages;
    const double *c; /* stage times, as fractions of the step */

    /* Splitting. Scaled: drift[0], kick[0], drift[1], ..., drift[stages]. */

    /* Flows. Scaled: the same for so many kicks, then the first and last drifts joined, and then
     * the corrector in the same form. The memory is that of one stage. */
    int kicks, corrector_kicks;

    /* Explicit. Row 2i makes Q_i, row 2i + 1 makes P_i, and i = stages is the update. Row r sums
     * scaled[k] times stage source[k], for row_start[r] <= k < row_start[r + 1]. From `leads` on,
     * scaled also holds h c_i for each row pair, then -h b_i for each stage. */
    const int *row_start, *source;
    int leads;

    /* Implicit, in the increments L_j = h b_j f_j; an index [2] is HS_Q or HS_P. Scaled: h b for q,
     * then -h b for p, `pitch` apart. Matrices are by columns, `pitch` apart, and every column is
     * padded by repeating its last entry. */
    int pitch;
    int live;                /* the stages from here on feed no stage */
    int depth;               /* steps of history to extrapolate; 0: `guess` uses the last L */
    const double *matrix[2]; /* stage = state + matrix L */
    const double *guess[2];  /* the same, for the first iterate */
    const double *update[2]; /* new state = state + update . L */

    /* Varying steps. Where the length varies, `scaled` is for a step of 1, and from `remainders` on
     * it holds what rounding each entry lost. */
    int remainders;
    hs_estimator estimator;
    int order;
    int error_power; /* the estimate grows as the step to this power */
    /* Embedded estimates are further row pairs after the update's. Their stage number `stages` is
     * the gradient at the new state. */
    int estimates;
    /* From increments to the coefficients of h f(x), for x from -1 to 1 over the step; like
     * `matrix`. */
    const double *to_polynomial;
    double noise_gain; /* the square of how much that magnifies noise in f */

    /* In double-double, what the tables above lack of the true values. `scaled` then always has its
     * remainders. */
    struct {
        const double *c, *matrix[2], *update[2], *to_polynomial;
    } low;
} hs_coefficients;

/* What a tailored unit is told of each parameter. */
enum { HS_OWN = 'o', HS_SHARED = 's', HS_ALWAYS_ONE = '1' };

/* The threads that share one HS_SPANS member, as one of them sees it. */
typedef struct hs_team {
    int index, count;
    void (*barrier)(const struct hs_team *team);
    void *gate; /* the barrier's own */
} hs_team;

/* A batch of members in lanes. Each pointer is to aligned vectors. An array has `size` of them:
 * [vector][dof], or under HS_SPANS the padded degrees of freedom and a vector of zeros. */
typedef struct hs_kernel_input {
    int n, size;
    const void *host;

    void *head;   /* [HS_HEAD or HS_LONG_HEAD][vector] */
    void *state;  /* HS_ARRAYS arrays */
    void *memory; /* [depth][part][stage or group of stages] arrays */
    void *k, *c;  /* [vector][value]; k is plain doubles under HS_SPANS */
    void *w;      /* an array of inverse masses */
    void *wide;   /* k, w and c once more, in double-double */
    void *scratch;
    void *observed; /* [vector][H, invariants...], and in double-double then their low parts */
    void *parts;    /* an array for each of the model's force_parts */
    double *shared; /* for a team: a value for each span, and for each thread */

    const hs_coefficients *coefficients;
    const double *scaled;
    double origin, grid_step; /* a member that has taken i steps stands at origin + i grid_step */
    double step;              /* the length of the next ones, which `scaled` is for */
    double origin_low, grid_step_low, step_low; /* in double-double */
    bool aside; /* a copy takes one step off the grid, which has no history and is not counted */
    int64_t energy_every;

    void *watched;      /* the watchers' arrays, or NULL if they are not to be kept */
    void *momenta;      /* an array for the watchers to work in */
    unsigned *suspects; /* gets a bit for each member whose last step should be examined */

    /* A unit with events or tangent vectors watches those, unless `flagged` is NULL. That gets a
     * bit for each member whose last step needs attention. */
    unsigned *flagged;
    void *before;       /* events: q and p before that step, and a vector of its starting times */
    double tangent_bar; /* the squared length that a vector may grow to, or 1 over the least */

    /* Varying steps. */
    void *target;     /* a vector: the elapsed time that each member is to reach */
    void *trial;      /* automatic steps: HS_TRIAL_ARRAYS arrays, and two stage arrays, or four */
    double tolerance; /* 0: round-off */
    double max_step;  /* positive */

    /* An implicit kernel calls `keep` before it updates the state in a step that some members, a
     * bit each, could not solve, and `rescue` afterwards. That step came after `since` others in
     * this call. */
    void (*keep)(const struct hs_kernel_input *input);
    void (*rescue)(const struct hs_kernel_input *input, unsigned members, int64_t since);
    int max_sweeps;
} hs_kernel_input;

/* Scratch arrays that a kernel may use: so many, and so many more for each stage. */
enum { HS_SCRATCH_ARRAYS = 6, HS_EXPLICIT_STAGE_ARRAYS = 2, HS_IMPLICIT_STAGE_ARRAYS = 8 };

/* In double-double, it may use twice as many, and an implicit one so many more for each stage. */
enum { HS_REFINING_STAGE_ARRAYS = 8 };
enum { HS_FLOWS_ARRAYS = 7 + 18, HS_TRIAL_ARRAYS = 22 };

/* To bound their cost, examinations come at most once in so many steps, but for a burst of 64:
 * an approach may be suspect for many steps before it is too much. */
enum { HS_STEPS_PER_EXAMINATION = 64, HS_EXAMINATION_CREDIT = 64 * HS_STEPS_PER_EXAMINATION };

struct hs_kernel {
    hs_layout layout;
    int lanes;   /* doubles in a vector */
    int vectors; /* interleaved, to hide the latency of the force */

    /* Fills c and w from k. */
    void (*prepare)(const hs_kernel_input *input);
    /* Every member takes so many more steps, from wherever it stands, and a rejected one counts.
     * They end sooner if some member is suspect or flagged, or if steps vary and one fails or
     * reaches its target. Returns the count. */
    int64_t (*advance)(const hs_kernel_input *input, const hs_team *team, int64_t count);
    /* Fills `observed`, at `rest` past each member's clock. Under HS_SPANS, H alone. */
    void (*observe)(const hs_kernel_input *input, const hs_team *team, double rest);
};

#endif
