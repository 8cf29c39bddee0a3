/* The Kepler flow of many bodies at once, in the variables of universal.h. A cell is one vector of
 * bodies. The vector solver takes steps of up to a fifth of an orbit, and leaves the lanes that it
 * cannot finish to the scalar one. Which solver a body gets depends on that body alone.
 *
 * The new state is made from G_1 and G_2 only. So an error in X moves the body along its conic and
 * never off it, and only the rounding of those two can make the energy drift. */
#ifndef HS_MODELS_FLOWS_CONIC_H
#define HS_MODELS_FLOWS_CONIC_H

#include "models/flows/triple.h"
#include "models/flows/universal.h"

#define HS_LARGEST_Z 1.7 /* beta X^2, for the series */

typedef struct hs_cell_solution {
    real r, inverse_r, eta, beta, zeta;
    real X, G1, G2;
    real_mask open, hard; /* still being solved; left to the scalar solver */
} hs_cell_solution;

/* 1/n! for n from 0. */
static const long double hs_inverse_factorials[] = {1,
                                                    1,
                                                    1.0L / 2,
                                                    1.0L / 6,
                                                    1.0L / 24,
                                                    1.0L / 120,
                                                    1.0L / 720,
                                                    1.0L / 5040,
                                                    1.0L / 40320,
                                                    1.0L / 362880,
                                                    1.0L / 3628800,
                                                    1.0L / 39916800,
                                                    1.0L / 479001600,
                                                    1.0L / 6227020800,
                                                    1.0L / 87178291200,
                                                    1.0L / 1307674368000,
                                                    1.0L / 20922789888000,
                                                    1.0L / 355687428096000,
                                                    1.0L / 6402373705728000,
                                                    1 / 121645100408832000.0L,
                                                    1 / 2432902008176640000.0L,
                                                    1 / 51090942171709440000.0L,
                                                    1 / 1124000727777607680000.0L,
                                                    1 / 25852016738884976640000.0L};

HAMSIM_INLINE real hs_series_term(int n)
{
    return real_of((double)hs_inverse_factorials[n]);
}

/* A rounded coefficient would err the same way in every step, so what it has lost goes in too. */
HAMSIM_INLINE real hs_lost_of_term(int n)
{
    return real_of((double)(hs_inverse_factorials[n] - (double)hs_inverse_factorials[n]));
}

/* Stumpff's c_k(-w), for k from 2 to 5. */
HAMSIM_INLINE real hs_stumpff(int k, real w)
{
    const real square = w * w;
    real pairs[4];
#pragma GCC unroll 4
    for (int i = 0; i < 4; i++)
        pairs[i] = real_fma(w, hs_series_term(k + 4 * i + 6), hs_series_term(k + 4 * i + 4));
    const real tail = real_fma(square * square, real_fma(square, pairs[3], pairs[2]),
                               real_fma(square, pairs[1], pairs[0]));
    const real small = real_fma(w, real_fma(w, tail, hs_lost_of_term(k + 2)), hs_lost_of_term(k));
#ifdef HAMSIM_FUSES_
    return hs_series_term(k) + real_fma(w, hs_series_term(k + 2), small);
#else /* a product with nearly 1/24 rounds with a bias */
    const real product = w * hs_series_term(k + 2);
    return hs_series_term(k) +
           (product + (small + hs_product_error(w, hs_series_term(k + 2), product)));
#endif
}

/* The change in X that takes the time u r, from the reversed Taylor series of the time. `first` and
 * `second` are the derivatives of r by X, over r. `bend` gets the square of the series' ratio. */
HAMSIM_INLINE real hs_reversed_series(real u, real first, real second, real beta, real *bend)
{
    const real A = 0.5 * first, B = (1.0 / 6) * second, square = A * A, u2 = u * u;
    const real cubic = real_fma(real_of(2), square, -B);
    const real quartic = A * real_fma(real_of(5), B - square, (1.0 / 12) * beta);
    *bend = (square + real_abs(B)) * u2;
    return real_fma(u2, real_fma(u2, quartic, real_fma(u, cubic, -A)), u);
}

HAMSIM_INLINE void hs_conic_begin(hs_cell_solution *it, triple x, triple v, real mu, real t)
{
    const real square = dot(x, x);
    it->inverse_r = real_rsqrt(square);
    it->r = square * it->inverse_r;
    it->eta = dot(x, v);
    it->beta = real_fma(mu + mu, it->inverse_r, -dot(v, v));
    it->zeta = real_fma(-it->beta, it->r, mu);
    real bend;
    it->X = hs_reversed_series(t * it->inverse_r, it->eta * it->inverse_r, it->zeta * it->inverse_r,
                               it->beta, &bend);
    it->G1 = it->G2 = real_of(0);
    it->open = bend < 0.5;
    it->hard = ~it->open;
}

/* A last, small change in X goes into G_1 and G_2 by their addition theorems. */
HAMSIM_INLINE void hs_conic_improve(hs_cell_solution *it, real t)
{
    const real X = it->X, beta = it->beta, X2 = X * X, w = -beta * X2;
    const real G2 = X2 * hs_stumpff(2, w), G3 = X * X2 * hs_stumpff(3, w);
    const real G1 = real_fma(-beta, G3, X), G0 = real_fma(-beta, G2, real_of(1));
    const real inverse = 1.0 / real_fma(it->zeta, G2, real_fma(it->eta, G1, it->r));
    const real short_by = real_fma(-it->zeta, G3, real_fma(-it->eta, G2, real_fma(-it->r, X, t)));
    real bend;
    const real change =
        hs_reversed_series(short_by * inverse, real_fma(it->eta, G0, it->zeta * G1) * inverse,
                           real_fma(it->zeta, G0, -beta * it->eta * G1) * inverse, beta, &bend);
    const real square = change * change, small = -beta * square;
    const real g1 =
        real_fma(change * small, real_fma(small, hs_series_term(5), hs_series_term(3)), change);
    const real g2 = square * real_fma(small, hs_series_term(4), hs_series_term(2));
    it->G1 = real_select(it->open, G1 + real_fma(G0, g1, -beta * G1 * g2), it->G1);
    it->G2 = real_select(it->open, G2 + real_fma(G1, g1, G0 * g2), it->G2);
    it->X = real_select(it->open, X + change, X);
    it->hard |= it->open & ~((real_abs(w) <= HS_LARGEST_Z) & (bend < 0.5));
    it->open &= ~it->hard & (real_fma(real_of(1.0 / 12), real_abs(small), bend) > 0x1p-24);
}

HAMSIM_INLINE hs_conic hs_conic_through(long double mu, const long double *x, const long double *v)
{
    long double square = 0, eta = 0, speed = 0;
    for (int i = 0; i < 3; i++)
        square += x[i] * x[i], eta += x[i] * v[i], speed += v[i] * v[i];
    const long double r = __builtin_sqrtl(square);
    return (hs_conic){mu, r, eta, 2 * mu / r - speed};
}

HAMSIM_INLINE void hs_conic_follow(hs_conic o, hs_anomaly at, long double *x, long double *v)
{
    const long double later = o.r + o.eta * at.G1 + (o.mu - o.beta * o.r) * at.G2;
    for (int i = 0; i < 3; i++) {
        const long double start = x[i];
        x[i] = start + (-o.mu * at.G2 / o.r * start + (o.r * at.G1 + o.eta * at.G2) * v[i]);
        v[i] = v[i] - o.mu / later * (at.G1 / o.r * start + at.G2 * v[i]);
    }
}

/* On a hyperbola that comes in from afar, the terms of Kepler's equation are exponentials that
 * cancel. So the way in goes in legs of 1 in the hyperbolic anomaly, while `t` lasts. Returns their
 * X. */
static inline long double hs_conic_approach(long double mu, long double *x, long double *v,
                                            long double *t)
{
    long double X = 0;
    for (int leg = 0; leg < 64; leg++) {
        const hs_conic o = hs_conic_through(mu, x, v);
        const long double sinh_squared = o.eta * o.eta * -o.beta, /* times (mu e)^2, which is: */
            mu_e_squared = mu * mu - o.beta * (o.r * (2 * mu - o.beta * o.r) - o.eta * o.eta);
        if (!(o.beta < 0 && o.eta * *t < 0 && sinh_squared > 16 * mu_e_squared))
            break;
        const hs_anomaly at = hs_anomaly_at(o.beta, (*t < 0 ? -1 : 1) / __builtin_sqrtl(-o.beta));
        const long double time = o.r * at.G1 + o.eta * at.G2 + mu * at.G3;
        if (!(time / *t < 1))
            break;
        hs_conic_follow(o, at, x, v);
        *t -= time;
        X += at.X;
    }
    return X;
}

/* Solves the hard lanes, and gives their new position, velocity, and the errors of those. */
static __attribute__((noinline, cold)) void hs_conic_rescue(hs_cell_solution *it, const real *cell,
                                                            int length, const real *mu,
                                                            const real *t, real *out)
{
    for (int lane = 0; lane < HAMSIM_LANES; lane++) {
        if (!it->hard[lane])
            continue;
        long double state[6], left = (*t)[lane];
        for (int i = 0; i < 6; i++)
            state[i] = (long double)cell[i / 3 * length + i % 3][lane] +
                       cell[(2 + i / 3) * length + i % 3][lane];
        const long double legs = hs_conic_approach((*mu)[lane], state, state + 3, &left);
        const hs_conic orbit = hs_conic_through((*mu)[lane], state, state + 3);
        hs_anomaly at = __builtin_isfinite(orbit.beta + orbit.r)
                            ? hs_solve_kepler(orbit, left)
                            : (hs_anomaly){0, __builtin_nanl(""), 0, 0};
        hs_conic_follow(orbit, at, state, state + 3);
        for (int i = 0; i < 6; i++) {
            out[i][lane] = (double)state[i];
            out[6 + i][lane] = (double)(state[i] - (double)state[i]);
        }
        if (legs != 0)
            at = hs_anomaly_at(orbit.beta, legs + at.X);
        it->X[lane] = (double)at.X, it->G1[lane] = (double)at.G1, it->G2[lane] = (double)at.G2;
    }
}

/* The new position is x + f x + g v, and the new velocity v + df x + dg v. */
typedef struct hs_lagrange {
    real f, g, df, dg;
    real inverse_r; /* at the end */
} hs_lagrange;

HAMSIM_INLINE hs_lagrange hs_lagrange_of(const hs_cell_solution *it, real mu)
{
    const real inverse = 1.0 / real_fma(it->zeta, it->G2, real_fma(it->eta, it->G1, it->r));
    const real pull = -mu * it->inverse_r;
    return (hs_lagrange){pull * it->G2, real_fma(it->r, it->G1, it->eta * it->G2),
                         pull * it->G1 * inverse, -mu * it->G2 * inverse, inverse};
}

/* Moves a tangent vector of the cell (Mikkola and Innanen 1999). */
HAMSIM_INLINE void hs_conic_move_tangent(const hs_cell_solution *it, hs_lagrange map, real mu,
                                         triple x, triple v, real *tangent, int length)
{
    const real X = it->X, X2 = X * X, beta = it->beta, w = -beta * X2, G1 = it->G1, G2 = it->G2;
    const real_mask near = real_abs(w) <= HS_LARGEST_Z;
    const real G3 = real_select(near, X * X2 * hs_stumpff(3, w), (X - G1) / beta);
    const real G4 = real_select(near, X2 * X2 * hs_stumpff(4, w), (0.5 * X2 - G2) / beta);
    const real G5 = real_select(near, X * X2 * X2 * hs_stumpff(5, w), (X * X2 / 6 - G3) / beta);
    const real by_beta[] = {0.5 * (G3 - X * G2), G4 - 0.5 * X * G3, 0.5 * (3 * G5 - X * G4)};

    const triple dx = body(tangent, 0), dv = body(tangent + length, 0);
    const real dr = dot(x, dx) * it->inverse_r, deta = dot(x, dv) + dot(v, dx);
    const real dbeta = -2 * (mu * it->inverse_r * it->inverse_r * dr + dot(v, dv));
    const real dX = -(G1 * dr + G2 * deta +
                      (it->r * by_beta[0] + it->eta * by_beta[1] + mu * by_beta[2]) * dbeta) *
                    map.inverse_r;
    const real dG1 = (1 - beta * G2) * dX + by_beta[0] * dbeta, dG2 = G1 * dX + by_beta[1] * dbeta;
    const real first = dr * it->inverse_r;
    const real last =
        (dr + G1 * deta - G2 * (beta * dr + it->r * dbeta) + it->eta * dG1 + it->zeta * dG2) *
        map.inverse_r;
    const real f = -mu * it->inverse_r * dG2 - map.f * first,
               g = -mu * (G2 * dX + by_beta[2] * dbeta);
    const real df = -mu * it->inverse_r * map.inverse_r * dG1 - map.df * (first + last);
    const real dg = -mu * map.inverse_r * dG2 - map.dg * last;
    set_body(
        tangent, 0,
        plus(dx, add_scaled(map.f, dx, add_scaled(map.g, dv, add_scaled(f, x, scaled(g, v))))));
    set_body(
        tangent + length, 0,
        plus(dv, add_scaled(map.df, dx, add_scaled(map.dg, dv, add_scaled(df, x, scaled(dg, v))))));
}

HAMSIM_INLINE void hs_conic_finish(hs_cell_solution *it, real *cell, int length, real mu, real t)
{
    real rescued[12];
    const bool any_hard = __builtin_expect(hs_lanes_with(it->hard |= it->open) != 0, 0);
    if (any_hard)
        hs_conic_rescue(it, cell, length, &mu, &t, __builtin_memset(rescued, 0, sizeof rescued));
    const hs_lagrange map = hs_lagrange_of(it, mu);
    for (int vector = 1; vector <= HS_FLOW_TANGENTS; vector++)
        hs_conic_move_tangent(it, map, mu, body(cell, 0), body(cell + length, 0),
                              cell + vector * (length / (1 + HS_FLOW_TANGENTS)), length);
#pragma GCC unroll 3
    for (int i = 0; i < 3; i++) {
        real *x = cell + i, *v = x + length, *x_error = v + length, *v_error = x_error + length;
        const real dx = real_fma(map.g, *v, real_fma(map.f, *x, *x_error));
        const real dv = real_fma(map.df, *x, real_fma(map.dg, *v, *v_error));
        hs_accumulate(x, x_error, dx);
        hs_accumulate(v, v_error, dv);
    }
    for (int i = 0; any_hard && i < 12; i++)
        cell[i / 3 * length + i % 3] =
            real_select(it->hard, rescued[i], cell[i / 3 * length + i % 3]);
}

/* `cells` is in the first of a state's four arrays, which are `length` apart. A solution is a long
 * chain of operations, so each part of it goes over several cells, whose chains then overlap. */
HAMSIM_INLINE void hs_move_along_conics(real *cells, int count, int length, const real *mu, real t)
{
    enum { AT_ONCE = 8, MOST_IMPROVEMENTS = 4 };
    hs_cell_solution solutions[AT_ONCE];
    for (; count > 0; count -= AT_ONCE, cells += 3 * AT_ONCE, mu += AT_ONCE) {
        const int now = count < AT_ONCE ? count : AT_ONCE;
        for (int i = 0; i < now; i++)
            hs_conic_begin(&solutions[i], body(cells, i), body(cells + length, i), mu[i], t);
        for (int pass = 0; pass < MOST_IMPROVEMENTS; pass++) {
            real_mask open = {0};
            for (int i = 0; i < now; i++) {
                if (pass == 0 || hs_lanes_with(solutions[i].open))
                    hs_conic_improve(&solutions[i], t);
                open |= solutions[i].open;
            }
            if (!hs_lanes_with(open))
                break;
        }
        for (int i = 0; i < now; i++)
            hs_conic_finish(&solutions[i], cells + 3 * i, length, mu[i], t);
    }
}

#endif
