#include "models/exact/exact.h"

bool hs_exact_oscillator(int n, const double *k, long double elapsed, double *q, double *p)
{
    const double w = 1 / k[0], stiffness = k[1];
    const long double omega = sqrtl((long double)w * stiffness);
    const double phase = hs_angle_reduce(omega * elapsed), c = cos(phase);
    const double s = (double)(omega > 0 ? sin(phase) / omega : elapsed);
    for (int i = 0; i < n; i++) {
        const double start = q[i];
        q[i] = c * start + s * w * p[i];
        p[i] = c * p[i] - s * stiffness * start;
    }
    return true;
}
