/* The plane double pendulum. q0 is the first rod's angle from the downward vertical, and q1 the
 * second rod's angle from the first. With u = p0 - p1 and v = p1,
 *
 *     H = (A u^2 + B v^2 - 2 C u v cos q1) / (2 (m1 + m2 sin^2 q1))
 *         - g (m1 + m2) l1 cos q0 - g m2 l2 cos(q0 + q1),
 *
 * where A = 1 / l1^2, B = (m1 + m2) / (m2 l2^2) and C = 1 / (l1 l2). */
#include <hamsim/model.h>

enum { GRAVITY, MASS1, MASS2, LENGTH1, LENGTH2 }; /* parameters */
enum { A, B, C, TORQUE1, TORQUE2 };               /* constants */

HAMSIM_INLINE void prepare(hamsim_point x, real *c)
{
    const real total = x.k[MASS1] + x.k[MASS2], l1 = x.k[LENGTH1], l2 = x.k[LENGTH2];
    c[A] = 1.0 / (l1 * l1);
    c[B] = total / (x.k[MASS2] * l2 * l2);
    c[C] = 1.0 / (l1 * l2);
    c[TORQUE1] = x.k[GRAVITY] * total * l1;
    c[TORQUE2] = x.k[GRAVITY] * x.k[MASS2] * l2;
}

typedef struct motion {
    real inverse;      /* 1 / (m1 + m2 sin^2 q1) */
    real rate1, rate2; /* the rods' angular velocities, divided by `inverse` */
    real twice_kinetic;
} motion;

HAMSIM_INLINE motion motion_at(hamsim_point x, real_sine_cosine bend)
{
    const real u = x.p[0] - x.p[1], v = x.p[1], coupling = x.c[C] * bend.cos;
    const real inverse = 1.0 / real_fma(x.k[MASS2] * bend.sin, bend.sin, x.k[MASS1]);
    const real rate1 = real_fma(-coupling, v, x.c[A] * u);
    const real rate2 = real_fma(-coupling, u, x.c[B] * v);
    return (motion){inverse, rate1, rate2, real_fma(u, rate1, v * rate2) * inverse};
}

HAMSIM_INLINE real energy(hamsim_point x)
{
    const real_sine_cosine bend = real_sincos(x.q[1]), first = real_sincos(x.q[0]);
    const real cos_second = real_fma(first.cos, bend.cos, -first.sin * bend.sin);
    const real depth = real_fma(x.c[TORQUE1], first.cos, x.c[TORQUE2] * cos_second);
    return real_fma(real_of(0.5), motion_at(x, bend).twice_kinetic, -depth);
}

HAMSIM_INLINE void gradient(hamsim_point x, real *dH_dq, real *dH_dp)
{
    const real_sine_cosine bend = real_sincos(x.q[1]), first = real_sincos(x.q[0]);
    const motion m = motion_at(x, bend);
    const real torque2 = x.c[TORQUE2] * real_fma(first.sin, bend.cos, first.cos * bend.sin);
    const real cross = x.c[C] * (x.p[0] - x.p[1]) * x.p[1];
    const real inertial = real_fma(-x.k[MASS2] * bend.cos, m.twice_kinetic, cross);
    dH_dq[0] = real_fma(x.c[TORQUE1], first.sin, torque2);
    dH_dq[1] = real_fma(bend.sin * m.inverse, inertial, torque2);
    dH_dp[0] = m.rate1 * m.inverse;
    dH_dp[1] = (m.rate2 - m.rate1) * m.inverse;
}

static const hamsim_model_spec model = {
    .name = "double_pendulum",
    .summary = "one pendulum hung from another; not separable",
    .min_dof = 2,
    .max_dof = 2,
    .parameters = {{"gravity", 9.8, HAMSIM_NONNEGATIVE},
                   {"mass1", 1, HAMSIM_POSITIVE},
                   {"mass2", 1, HAMSIM_POSITIVE},
                   {"length1", 1, HAMSIM_POSITIVE},
                   {"length2", 1, HAMSIM_POSITIVE}},
    .constants = 5,
    .prepare = prepare,
    .energy = energy,
    .gradient = gradient,
};
