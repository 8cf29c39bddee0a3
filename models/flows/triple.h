/* Vectors in space, a lane each. */
#ifndef HS_MODELS_FLOWS_TRIPLE_H
#define HS_MODELS_FLOWS_TRIPLE_H

#include <hamsim/real.h>

typedef struct triple {
    real x, y, z;
} triple;

HAMSIM_INLINE triple body(const real *v, int i)
{
    return (triple){v[3 * i], v[3 * i + 1], v[3 * i + 2]};
}

HAMSIM_INLINE void set_body(real *v, int i, triple a)
{
    v[3 * i] = a.x;
    v[3 * i + 1] = a.y;
    v[3 * i + 2] = a.z;
}

HAMSIM_INLINE triple plus(triple a, triple b)
{
    return (triple){a.x + b.x, a.y + b.y, a.z + b.z};
}

HAMSIM_INLINE triple minus(triple a, triple b)
{
    return (triple){a.x - b.x, a.y - b.y, a.z - b.z};
}

HAMSIM_INLINE triple scaled(real s, triple a)
{
    return (triple){s * a.x, s * a.y, s * a.z};
}

/* s a + b */
HAMSIM_INLINE triple add_scaled(real s, triple a, triple b)
{
    return (triple){real_fma(s, a.x, b.x), real_fma(s, a.y, b.y), real_fma(s, a.z, b.z)};
}

HAMSIM_INLINE real dot(triple a, triple b)
{
    return real_fma(a.z, b.z, real_fma(a.y, b.y, a.x * b.x));
}

/* |a|^2 + extra */
HAMSIM_INLINE real softened_square(triple a, real extra)
{
    return real_fma(a.z, a.z, real_fma(a.y, a.y, real_fma(a.x, a.x, extra)));
}

#endif
