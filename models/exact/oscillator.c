#include "models/exact/exact.h"

bool HS_FOR_SCALAR(hs_exact_oscillator)(int n, const hs_scalar *k, hs_extended elapsed,
                                        hs_scalar *q, hs_scalar *p)
{
    const hs_scalar w = 1 / k[0], stiffness = k[1];
    const hs_extended omega = HS_EXTENDED_MATH(sqrt)((hs_extended)w * stiffness);
    const hs_scalar phase = hs_angle_reduce(omega * elapsed), c = HS_MATH(cos)(phase);
    const hs_scalar s = (hs_scalar)(omega > 0 ? HS_MATH(sin)(phase) / omega : elapsed);
    for (int i = 0; i < n; i++) {
        const hs_scalar start = q[i];
        q[i] = c * start + s * w * p[i];
        p[i] = c * p[i] - s * stiffness * start;
    }
    return true;
}
