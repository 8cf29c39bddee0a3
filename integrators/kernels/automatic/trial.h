/* What the parts of an automatic step share: its arrays, its bodies, and how an error is weighed.
 *
 * Each body is judged on its own scale, by ratios of like quantities, so neither the units nor the
 * other bodies' masses matter. Errors are kept as squares, and compared as their logarithms. */
#ifndef HS_KERNELS_AUTOMATIC_TRIAL_H
#define HS_KERNELS_AUTOMATIC_TRIAL_H

#include "integrators/kernels/shapes.h"

#include <float.h>

/* The probe's arrays, of `precise`: a state [2], the gradient there [2] and at the start [2]. */
enum { HS_PROBED_STATE = 0, HS_PROBED_RATES = 2, HS_FIRST_RATES = 4, HS_PROBE_ARRAYS = 6 };

/* Where each thing begins among the trial's arrays. An index [2] is HS_Q or HS_P. */
enum {
    HS_BEFORE = 0,                         /* the state: HS_ARRAYS of them */
    HS_DIFFERENCE = HS_BEFORE + HS_ARRAYS, /* [estimate][2] */
    HS_NOISE = HS_DIFFERENCE + 4,          /* [2] */
    HS_PROBE = HS_NOISE + 2,
    /* [2] stage arrays, and in double-double their low parts. A `precise` may take two arrays. */
    HS_POLYNOMIAL = HS_PROBE + 2 * HS_PROBE_ARRAYS,
};
_Static_assert((int)HS_POLYNOMIAL == (int)HS_TRIAL_ARRAYS, "the engine makes room for these");

HAMSIM_INLINE real *hs_trial(const hs_workspace *work, int array)
{
    return (real *)work->input->arrays.trial + array * work->size;
}

/* The state before the step: q and then p. */
HAMSIM_INLINE precise hs_value_before(const hs_workspace *work, size_t i)
{
    return precise_of(hs_trial(work, HS_BEFORE)[i], hs_trial(work, HS_BEFORE + HS_Q_ERROR)[i]);
}

/* `body` is the body's first degree of freedom. */
#define EACH_BODY(body, work)                                                                      \
    for (int body = 0; (body) < (work)->n; (body) += hs_spec_body_dof(&model, (work)->n))
#define EACH_OF_BODY(i, body, work)                                                                \
    for (int i = (body); (i) < (body) + hs_spec_body_dof(&model, (work)->n); (i)++)

/* A body's squared length in an array. */
HAMSIM_INLINE real hs_body_square(const hs_workspace *work, const real *array, int body)
{
    real sum = array[body] * array[body];
    EACH_OF_BODY (i, body, work)
        sum = i == body ? sum : real_fma(array[i], array[i], sum);
    return sum;
}

/* The square of how far the step has moved a body's q or p. */
HAMSIM_INLINE real hs_body_change(const hs_workspace *work, int part, int body)
{
    const real *now = hs_state_part(work, part), *before = hs_trial(work, HS_BEFORE + part);
    real sum = real_of(0);
    EACH_OF_BODY (i, body, work) {
        real change = now[i] - before[i];
        if (HS_WIDE)
            change +=
                hs_error_part(work, part)[i] - hs_trial(work, HS_BEFORE + HS_Q_ERROR + part)[i];
        sum = real_fma(change, change, sum);
    }
    return sum;
}

/* The square of what an error in a body's q or p is relative to: its `change` and its size. To stay
 * below round-off, the error must be small beside the change, so the size then counts for little.
 */
HAMSIM_INLINE real hs_error_scale(const hs_workspace *work, int part, int body, real change)
{
    const real size = hs_body_square(work, hs_trial(work, HS_BEFORE + part), body);
    return real_fma(real_of(work->input->grid.tolerance > 0 ? 1 : 0x1p-16), size, change + DBL_MIN);
}

/* log2 x to within 0.05, for x >= 0, from its bits. Infinity and NaN give 1024 or more. */
HAMSIM_INLINE real hs_rough_log2(real x)
{
    typedef uint64_t bits __attribute__((vector_size(sizeof(real))));
    return (real)((bits)x >> 20 | (bits)real_of(0x1p20)) - (0x1p20 + 1023 - 0.043);
}

/* 2^x to within 3% near 0 and 25% at -3. */
HAMSIM_INLINE real hs_rough_exp2(real x)
{
    const real eighth = real_fma(x, real_of(0.6931471805599453 / 8), real_of(1));
    const real quarter = eighth * eighth, half = quarter * quarter;
    return half * half;
}

/* The tolerance that stands for round-off, as log2 of its square. The polynomial's estimate is that
 * of the error itself. The others are differences, which rounding blurs sooner. */
enum {
    HS_POLYNOMIAL_ROUND_OFF = -2 * (57 + HS_EXTRA_BITS),
    HS_DIFFERENCE_ROUND_OFF = -2 * (52 + HS_EXTRA_BITS)
};

/* What an estimator makes of a step. */
typedef struct hs_judgement {
    real log_error;   /* log2 of the largest squared relative error of any body */
    real_mask missed; /* something has happened that the stages did not see */
} hs_judgement;

#define HS_NO_ERROR ((hs_judgement){.log_error = real_of(-4096)})

#endif
