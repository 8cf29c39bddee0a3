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

/* Fixed step number i starts at origin + i step. An automatic `step` gives only the direction. */
typedef struct hs_grid {
    double origin, step;
    double origin_low, step_low; /* in double-double */
    double tolerance, max_step;  /* of automatic steps; 0 for round-off, and for no limit */
} hs_grid;

/* Each pointer below is to aligned vectors. An array has hs_kernel_input.size of them:
 * [vector][dof], or under HS_SPANS the padded degrees of freedom and a vector of zeros. */

/* The members' records (record.h), as they lie in the lanes. */
typedef struct hs_member_arrays {
    double *head;      /* [HS_HEAD or HS_LONG_HEAD][vector] */
    double *state;     /* HS_ARRAYS arrays */
    double *monitored; /* the monitors' arrays, or NULL if none are to be kept */
    double *memory;    /* [depth][part][stage or group of stages] arrays */
} hs_member_arrays;

/* The model's constants, and the room that a kernel works in. */
typedef struct hs_work_arrays {
    double *k, *c; /* [vector][value]; k is plain doubles under HS_SPANS */
    double *w;     /* an array of inverse masses */
    double *wide;  /* k, w and c once more, in double-double */
    double *scratch;
    double *observed; /* [vector][H, invariants...], and in double-double then their low parts */
    double *force_parts, *shared; /* for a team: an array for each part; a value for each span, and
                                     for each thread */
    double *target, *trial; /* for a controller: the elapsed time that each member is to reach; and
                               HS_TRIAL_ARRAYS arrays, and two stage arrays, or four */
    double *momenta, *before; /* for the monitors: an array; and q and p before the last step, with
                                 a vector of its starting times */
} hs_work_arrays;

typedef struct hs_kernel_input {
    int n, size;
    const void *host;
    hs_member_arrays members;
    hs_work_arrays arrays;

    hs_grid grid;
    const hs_coefficients *coefficients;
    const double *scaled;
    double step, step_low; /* the length of the next steps, which `scaled` is for */
    bool aside; /* a copy takes one step off the grid, which has no history and is not counted */

    /* The two masks get a bit for each member whose last step should be examined, or has been
     * flagged for its events or tangent vectors. Without `flagged`, those are not monitored. */
    struct {
        int64_t energy_every;
        unsigned *suspects, *flagged;
        double tangent_bar; /* the squared length that a vector may grow to, or 1 over the least */
    } monitors;

    /* An implicit kernel calls `keep` before it updates the state in a step that some members, a
     * bit each, could not solve, and `rescue` afterwards. That step came after `since` others in
     * this call. */
    struct {
        void (*keep)(const struct hs_kernel_input *input);
        void (*rescue)(const struct hs_kernel_input *input, unsigned members, int64_t since);
        int max_sweeps;
    } iteration;
} hs_kernel_input;

/* Scratch arrays that a kernel may use: so many, and so many more for each stage. */
enum { HS_SCRATCH_ARRAYS = 6, HS_EXPLICIT_STAGE_ARRAYS = 2, HS_IMPLICIT_STAGE_ARRAYS = 8 };

/* In double-double, it may use twice as many, and an implicit one so many more for each stage. */
enum { HS_REFINING_STAGE_ARRAYS = 8, HS_TRIAL_ARRAYS = 22 };

/* Flows use the model's own room, and then these inner arrays. One of those has x, y and z even in
 * a plane, and so may be half as long again. */
enum { HS_FLOW_STATE, HS_FLOW_COPY = HS_ARRAYS, HS_FLOW_PUSH = 2 * HS_ARRAYS, HS_FLOW_KICK };
enum { HS_FLOW_LAST_KICK = HS_FLOW_KICK + 1, HS_FLOW_BAR, HS_FLOW_INNER_ARRAYS };
enum { HS_FLOW_ROOM = 7, HS_FLOWS_ARRAYS = HS_FLOW_ROOM + HS_FLOW_INNER_ARRAYS * 3 / 2 };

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
