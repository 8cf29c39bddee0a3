/* For q'' = -omega^2 sin q, the numbers S = sin(q/2), V = q' / (2 omega) and C = cos(q/2) move as
 * sqrt(m) sn, sqrt(m) cn and dn of omega t, with the parameter m = S^2 + V^2. The addition theorems
 * (DLMF 22.8) advance them without any elliptic integral, whether m is below, at or above 1. */
#include "models/exact/exact.h"

typedef struct jacobi {
    double sn, cn, dn;
    long double phase; /* pi u / (2 K), not reduced */
} jacobi;

/* By descending Landen transformations (DLMF 22.7). It takes 1 - m, whose relative accuracy decides
 * the period near the separatrix. */
static jacobi jacobi_at(long double u, long double complement)
{
    if (complement == 0) {
        const double sech = 1 / cosh((double)u);
        return (jacobi){tanh((double)u), sech, sech, 0};
    }
    enum { LEVELS = 20 };
    double modulus[LEVELS], rest[LEVELS]; /* k and 1 - k */
    long double a = 1, b = sqrtl(complement);
    int levels = 0;
    for (;;) {
        const long double mean = (a + b) / 2;
        modulus[levels] = (double)((a - b) / 2) / (double)mean;
        rest[levels] = (double)b / (double)mean;
        const bool last = modulus[levels] < 3e-10 || levels == LEVELS - 1;
        levels++;
        b = last ? mean : sqrtl(a * b);
        a = mean;
        if (last)
            break;
    }
    const double angle = hs_angle_reduce(a * u);
    jacobi f = {sin(angle), cos(angle), 1, a * u};
    while (levels--) {
        const double k = modulus[levels], scale = 1 / (1 + k * f.sn * f.sn);
        f = (jacobi){(1 + k) * f.sn * scale, f.cn * f.dn * scale,
                     (rest[levels] + k * f.cn * f.cn) * scale, f.phase};
    }
    return f;
}

/* For m > 1, by the reciprocal modulus (DLMF 22.17). */
static jacobi jacobi_rotating(long double u, long double m, long double complement)
{
    const long double k = sqrtl(m);
    const jacobi f = jacobi_at(k * u, -complement / m);
    return (jacobi){f.sn / (double)k, f.dn, f.cn, f.phase};
}

bool hs_exact_pendulum(int n, const double *k, long double elapsed, double *q, double *p)
{
    (void)n;
    const double w = 1 / (k[0] * k[1] * k[1]), torque = k[0] * k[2] * k[1];
    if (torque == 0) {
        *q = (double)(*q + elapsed * w * *p);
        return true;
    }
    const long double omega = sqrtl((long double)w * torque), unit = 2 * omega / w;
    long double sine, cosine;
    sincosl(*q / 2, &sine, &cosine);
    const long double speed = *p / unit, complement = (cosine - speed) * (cosine + speed);
    const bool rotating = complement < 0;
    const jacobi f = rotating ? jacobi_rotating(omega * elapsed, 1 - complement, complement)
                              : jacobi_at(omega * elapsed, complement);

    const double S = (double)sine, C = (double)cosine, V = (double)speed;
    const double cn = f.cn,
                 half = atan2(S * cn * f.dn + V * C * f.sn, C * f.dn - S * V * f.sn * cn);
    /* q/2 stays within pi of this, which settles the number of turns. */
    const long double near =
        rotating ? *q / 2 + (V > 0 ? f.phase : -f.phase) : M_PIl * rintl(*q / HS_TWO_PI);
    *q = (double)(2 * (half + HS_TWO_PI * rintl((near - half) / HS_TWO_PI)));
    *p = (double)unit * (V * cn - S * C * f.sn * f.dn) / (C * C + S * S * cn * cn);
    return true;
}
