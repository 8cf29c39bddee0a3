/* For q'' = -omega^2 sin q, the numbers S = HS_MATH(sin)(q/2), V = q' / (2 omega) and C =
 * HS_MATH(cos)(q/2) move as sqrt(m) sn, sqrt(m) cn and dn of omega t, with the parameter m = S^2 +
 * V^2. The addition theorems (DLMF 22.8) advance them without any elliptic integral, whether m is
 * below, at or above 1. */
#include "models/exact/exact.h"

typedef struct jacobi {
    hs_scalar sn, cn, dn;
    hs_extended phase; /* pi u / (2 K), not reduced */
} jacobi;

/* By descending Landen transformations (DLMF 22.7). It takes 1 - m, whose relative accuracy decides
 * the period near the separatrix. */
static jacobi jacobi_at(hs_extended u, hs_extended complement)
{
    if (complement == 0) {
        const hs_scalar sech = 1 / HS_MATH(cosh)((hs_scalar)u);
        return (jacobi){HS_MATH(tanh)((hs_scalar)u), sech, sech, 0};
    }
    enum { LEVELS = 20 };
    hs_scalar modulus[LEVELS], rest[LEVELS]; /* k and 1 - k */
    hs_extended a = 1, b = HS_EXTENDED_MATH(sqrt)(complement);
    int levels = 0;
    for (;;) {
        const hs_extended mean = (a + b) / 2;
        modulus[levels] = (hs_scalar)((a - b) / 2) / (hs_scalar)mean;
        rest[levels] = (hs_scalar)b / (hs_scalar)mean;
        const bool last = modulus[levels] < HS_BY_PRECISION(3e-10, 1e-18) || levels == LEVELS - 1;
        levels++;
        b = last ? mean : HS_EXTENDED_MATH(sqrt)(a * b);
        a = mean;
        if (last)
            break;
    }
    const hs_scalar angle = hs_angle_reduce(a * u);
    jacobi f = {HS_MATH(sin)(angle), HS_MATH(cos)(angle), 1, a * u};
    while (levels--) {
        const hs_scalar k = modulus[levels], scale = 1 / (1 + k * f.sn * f.sn);
        f = (jacobi){(1 + k) * f.sn * scale, f.cn * f.dn * scale,
                     (rest[levels] + k * f.cn * f.cn) * scale, f.phase};
    }
    return f;
}

/* For m > 1, by the reciprocal modulus (DLMF 22.17). */
static jacobi jacobi_rotating(hs_extended u, hs_extended m, hs_extended complement)
{
    const hs_extended k = HS_EXTENDED_MATH(sqrt)(m);
    const jacobi f = jacobi_at(k * u, -complement / m);
    return (jacobi){f.sn / (hs_scalar)k, f.dn, f.cn, f.phase};
}

bool HS_FOR_SCALAR(hs_exact_pendulum)(int n, const hs_scalar *k, hs_extended elapsed, hs_scalar *q,
                                      hs_scalar *p)
{
    (void)n;
    const hs_scalar w = 1 / (k[0] * k[1] * k[1]), torque = k[0] * k[2] * k[1];
    if (torque == 0) {
        *q = (hs_scalar)(*q + elapsed * w * *p);
        return true;
    }
    const hs_extended omega = HS_EXTENDED_MATH(sqrt)((hs_extended)w * torque), unit = 2 * omega / w;
    const hs_extended sine = HS_EXTENDED_MATH(sin)(*q / 2), cosine = HS_EXTENDED_MATH(cos)(*q / 2);
    const hs_extended speed = *p / unit, complement = (cosine - speed) * (cosine + speed);
    const bool rotating = complement < 0;
    const jacobi f = rotating ? jacobi_rotating(omega * elapsed, 1 - complement, complement)
                              : jacobi_at(omega * elapsed, complement);

    const hs_scalar S = (hs_scalar)sine, C = (hs_scalar)cosine, V = (hs_scalar)speed;
    const hs_scalar cn = f.cn, half = HS_MATH(atan2)(S * cn * f.dn + V * C * f.sn,
                                                     C * f.dn - S * V * f.sn * cn);
    /* q/2 stays within pi of this, which settles the number of turns. */
    const hs_extended near = rotating ? *q / 2 + (V > 0 ? f.phase : -f.phase)
                                      : HS_EXTENDED_PI * HS_EXTENDED_MATH(rint)(*q / HS_TWO_PI);
    *q = (hs_scalar)(2 * (half + HS_TWO_PI * HS_EXTENDED_MATH(rint)((near - half) / HS_TWO_PI)));
    *p = (hs_scalar)unit * (V * cn - S * C * f.sn * f.dn) / (C * C + S * S * cn * cn);
    return true;
}
