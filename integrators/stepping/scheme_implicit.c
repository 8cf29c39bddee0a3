/* Rounding an implicit method so that it stays symplectic, and choosing its first guess.
 *
 * Plainly rounded coefficients miss the symplecticity condition by an ulp, and the energy then
 * drifts linearly (Hairer, McLachlan and Razakarivony, "Achieving Brouwer's law with implicit
 * Runge-Kutta methods", 2008). In the increments L_j = h b_j f_j, the condition is a sum, which
 * doubles can meet exactly. In double-double, plain rounding serves. */
#include "integrators/stepping/scheme_implicit.h"

#include "integrators/stepping/scheme_tables.h"
#include "integrators/stepping/scheme_wide.h"

#include <math.h>

enum {
    WIDEST_VECTOR = 8,
    HISTORY_DEPTH = 6,
    FEWEST_STAGES_TO_INTERPOLATE = 5,
};

/* mu_ij = a_ij / b_j, with mu_ij + mubar_ji = 1. Of two numbers that add up to 1, the larger is at
 * least 1/2, and subtracting its rounded value from 1 is exact. */
static bool round_first_order(hs_scheme *scheme, const hs_method *method, bool symplectic,
                              hamsim_error *err)
{
    const int s = method->q.s, pitch = scheme->coefficients.pitch;
    double *mu[2];
    for (int part = HS_Q; part <= HS_P; part++) {
        const hs_tableau *tableau = hs_tableau_of(method, part);
        if (!(mu[part] = hs_scheme_table(scheme, (s + 1) * pitch, sizeof(double), err)))
            return false;
        double *omega = mu[part] + s * pitch;
        for (int j = 0; j < s; j++) {
            omega[j] = tableau->b[j] != 0;
            for (int i = 0; i < s; i++)
                mu[part][j * pitch + i] =
                    (double)(tableau->A[i][j] / hs_increment_scale(tableau, j));
        }
        scheme->mu[part] = mu[part];
        scheme->omega[part] = omega;
    }
    for (int i = 0; symplectic && i < s; i++) {
        for (int j = 0; j < s; j++) {
            double *a = &mu[HS_Q][j * pitch + i], *b = &mu[HS_P][i * pitch + j];
            if (method->q.b[j] == 0 || method->p.b[i] == 0)
                continue;
            if (*a >= *b)
                *b = 1 - *a;
            else
                *a = 1 - *b;
        }
    }
    hs_pad_columns(mu[HS_Q], s, s, pitch);
    hs_pad_columns(mu[HS_P], s, s, pitch);
    return true;
}

/* In second-order form, with eta_ij = (Abar A)_ij / b_j and beta its row for the update, the
 * conditions are beta_j = 1 - c_j and eta_ij - eta_ji = c_i - c_j. They hold exactly once all these
 * numbers lie on one binary grid, as fine as the largest of them allows.
 *
 * Steps of varying length keep only what the method's symmetry keeps, so there c_j + c_(s-1-j) = 1
 * must hold exactly too. Rounding twice, to a double and then to the grid, would spoil that. */
static void make_second_order_symplectic(const hs_method *method, bool varies, double *c,
                                         double *eta, double *beta, int pitch)
{
    const int s = method->q.s;
    double largest = 0.5;
    for (int j = 0; j < s; j++) {
        largest = fmax(largest, fmax(fabs(c[j]), fabs(beta[j])));
        for (int i = 0; i < s; i++)
            largest = fmax(largest, fmax(fabs(eta[j * pitch + i]), fabs(c[i] - c[j])));
    }
    const double grid = ldexp(1, ilogb(largest * (1 + 0x1p-40)) - 52);
    for (int j = 0; j < s; j++)
        c[j] = grid * (varies ? (double)rintl((long double)hs_row_sum(&method->q, j) / grid)
                              : rint(c[j] / grid));
    for (int j = 0; j < s; j++) {
        if (method->p.b[j] == 0)
            continue;
        beta[j] = 1 - c[j];
        for (int i = 0; i < j; i++) {
            double *ij = &eta[j * pitch + i], *ji = &eta[i * pitch + j];
            if (method->p.b[i] == 0)
                continue;
            if (fabs(*ij) <= fabs(*ji)) { /* round the smaller, so that a zero stays one */
                *ij = rint(*ij / grid) * grid;
                *ji = *ij - (c[i] - c[j]);
            } else {
                *ji = rint(*ji / grid) * grid;
                *ij = *ji + (c[i] - c[j]);
            }
        }
    }
}

static bool round_second_order(hs_scheme *scheme, const hs_method *method, bool symplectic,
                               double *c, hamsim_error *err)
{
    const int s = method->q.s, pitch = scheme->coefficients.pitch;
    double *eta = hs_scheme_table(scheme, (s + 1) * pitch, sizeof *eta, err);
    if (!eta)
        return false;
    double *beta = eta + s * pitch;
    for (int j = 0; j < s; j++) {
        const hs_quad scale = hs_increment_scale(&method->p, j);
        beta[j] = (double)(hs_second_order_entry(method, s, j) / scale);
        for (int i = 0; i < s; i++)
            eta[j * pitch + i] = (double)(hs_second_order_entry(method, i, j) / scale);
    }
    if (symplectic)
        make_second_order_symplectic(method, scheme->stepping != HS_FIXED, c, eta, beta, pitch);
    hs_pad_columns(eta, s, s, pitch);
    scheme->coefficients.matrix[HS_Q] = scheme->coefficients.matrix[HS_P] = eta;
    scheme->coefficients.update[HS_Q] = beta;
    return true;
}

/* An explicit tableau's last stage feeds no other, and the same goes for pair(rk5c) in second-order
 * form. Such stages are evaluated once, after the rest have converged. */
static int live_stages(const hs_coefficients *method)
{
    for (int j = method->stages - 1; j > 0; j--)
        for (int i = 0; i < method->stages; i++)
            if (method->matrix[HS_Q][j * method->pitch + i] != 0 ||
                method->matrix[HS_P][j * method->pitch + i] != 0)
                return j + 1;
    return 1;
}

/* Whether the stages lie on a smooth curve, so that a polynomial through them is of use: distinct
 * nodes, and stages that are accurate to this order, C(order). */
static bool interpolates(const hs_tableau *tableau, const double *c, int order)
{
    const int s = tableau->s;
    for (int i = 0; i < s; i++) {
        for (int j = 0; j < i; j++)
            if (fabs(c[i] - c[j]) < 1e-3)
                return false;
        for (int k = 2; k <= order; k++) {
            double sum = 0;
            for (int j = 0; j < s; j++)
                sum += (double)tableau->A[i][j] * pow(c[j], k - 1);
            if (fabs(sum - pow(c[i], k) / k) > 1e-10)
                return false;
        }
    }
    return s >= FEWEST_STAGES_TO_INTERPOLATE;
}

/* Column j is the Lagrange polynomial of stage j, in x = 2 c - 1, divided by the weight b_j. */
static bool make_polynomial(hs_scheme *scheme, const hs_tableau *tableau, hamsim_error *err)
{
    hs_coefficients *out = &scheme->coefficients;
    const int s = tableau->s;
    double *matrix = hs_scheme_table(scheme, s * out->pitch, sizeof *matrix, err);
    if (!matrix)
        return false;
    for (int j = 0; j < s; j++) {
        hs_quad d[HS_MAX_STAGES];
        hs_lagrange_polynomial(out->c, NULL, s, j, d);
        for (int k = 0; k < s; k++)
            matrix[j * out->pitch + k] = (double)(d[k] / hs_increment_scale(tableau, j));
        out->noise_gain += (double)(d[s - 1] * d[s - 1]);
    }
    hs_pad_columns(matrix, s, s, out->pitch);
    out->to_polynomial = matrix;
    out->estimator = HS_BY_POLYNOMIAL;
    return true;
}

/* An automatic step leaves its own guess in the predictor's memory. */
static bool prepare_automatic(hs_scheme *scheme, const hs_method *method, hamsim_error *err)
{
    hs_coefficients *out = &scheme->coefficients;
    const int s = out->stages;
    out->guess[HS_Q] = out->matrix[HS_Q];
    out->guess[HS_P] = out->matrix[HS_P];
    const bool collocation = out->live == s && s <= HS_MAX_COLLOCATION_STAGES &&
                             interpolates(&method->q, out->c, s) &&
                             interpolates(&method->p, out->c, s);
    return !collocation || make_polynomial(scheme, &method->q, err);
}

/* matrix nu, where nu takes the last step's L through the polynomial of its f to the nodes 1 + c.
 */
static const double *extrapolating(hs_scheme *scheme, const double *matrix,
                                   const hs_tableau *tableau, hamsim_error *err)
{
    const int s = tableau->s, pitch = scheme->coefficients.pitch;
    const double *c = scheme->coefficients.c;
    double *guess = hs_scheme_table(scheme, s * pitch, sizeof *guess, err);
    for (int j = 0; guess && j < s; j++) {
        long double nu[HS_MAX_STAGES];
        for (int k = 0; k < s; k++) {
            nu[k] = (long double)(hs_increment_scale(tableau, k) / hs_increment_scale(tableau, j));
            for (int m = 0; m < s; m++)
                if (m != j)
                    nu[k] *= (1.0L + c[k] - c[m]) / ((long double)c[j] - c[m]);
        }
        for (int i = 0; i < pitch; i++) {
            long double sum = 0;
            for (int k = 0; k < s; k++)
                sum += matrix[k * pitch + i] * nu[k];
            guess[j * pitch + i] = (double)sum;
        }
    }
    return guess;
}

/* The stages of other methods scatter about the solution, but each does so smoothly from step to
 * step, and is predicted from its own history. */
static bool choose_guess(hs_scheme *scheme, const hs_method *method, bool quadratic,
                         hamsim_error *err)
{
    hs_coefficients *out = &scheme->coefficients;
    out->depth = out->live == out->stages && interpolates(&method->q, out->c, out->stages - 2)
                     ? 0
                     : HISTORY_DEPTH;
    for (int part = HS_Q; part <= HS_P; part++) {
        const hs_tableau *tableau = hs_tableau_of(method, quadratic ? HS_P : part);
        out->guess[part] =
            out->depth ? out->matrix[part] : extrapolating(scheme, out->matrix[part], tableau, err);
        if (!out->guess[part])
            return false;
    }
    return true;
}

bool hs_scheme_make_implicit(hs_scheme *scheme, const hs_method *method, bool symplectic,
                             hs_structure structure, hamsim_error *err)
{
    const int s = method->q.s, pitch = (s + WIDEST_VECTOR - 1) / WIDEST_VECTOR * WIDEST_VECTOR;
    double *c = hs_scheme_table(scheme, pitch, sizeof *c, err);
    scheme->scaled_count = 2 * pitch;
    scheme->scaled = hs_scheme_table(scheme, scheme->scaled_count, sizeof *scheme->scaled, err);
    hs_coefficients *out = &scheme->coefficients;
    *out = (hs_coefficients){.stages = s, .c = c, .pitch = pitch};
    symplectic &= !scheme->wide;
    if (!c || !scheme->scaled || !round_first_order(scheme, method, symplectic, err))
        return false;
    for (int i = 0; i < pitch; i++) {
        const int stage = i < s ? i : s - 1;
        c[i] = (double)hs_row_sum(&method->q, stage);
        scheme->scaled[i] = hs_scalable(hs_increment_scale(&method->q, stage), 1);
        scheme->scaled[pitch + i] = hs_scalable(-hs_increment_scale(&method->p, stage), 1);
    }
    for (int part = HS_Q; part <= HS_P; part++) {
        out->matrix[part] = scheme->mu[part];
        out->update[part] = scheme->omega[part];
    }
    if (structure.quadratic && !round_second_order(scheme, method, symplectic, c, err))
        return false;
    hs_pad_columns(c, 1, s, pitch);
    out->live = live_stages(out);
    scheme->shape = HS_IMPLICIT;
    scheme->parts = structure.quadratic ? 1 : 2;
    scheme->fixed_evaluations = s - out->live;
    const bool guessed = scheme->stepping == HS_AUTOMATIC
                             ? prepare_automatic(scheme, method, err)
                             : choose_guess(scheme, method, structure.quadratic, err);
    return guessed &&
           (!scheme->wide || hs_scheme_add_low_parts(scheme, method, structure.quadratic, err));
}
