#include "integrators/analysis/stability.h"

#include "integrators/methods/tableau.h"

#include <math.h>

enum { MAX = HS_MAX_STAGES };

/* Routh's test, on Q(-z). */
static bool has_left_pole(const hs_polynomial *Q)
{
    hs_quad a[MAX + 3] = {0};
    for (int k = 0; k <= Q->degree; k++)
        a[k] = k % 2 ? -Q->c[k] : Q->c[k];
    for (int k = 0; k < Q->degree; k++) {
        if (a[k + 1] <= 0)
            return true;
        const hs_quad ratio = a[k] / a[k + 1];
        for (int j = k + 2; j <= Q->degree; j += 2)
            a[j] -= ratio * a[j + 1];
    }
    return false;
}

static hs_quad limit_at_infinity(const hs_rational *R)
{
    if (R->P.degree != R->Q.degree)
        return R->P.degree > R->Q.degree ? INFINITY : 0;
    return fabsq(R->P.c[R->P.degree] / R->Q.c[R->Q.degree]);
}

/* The maximum of |R(iy)| between low and high, by ternary search. */
static hs_quad refine_peak(const hs_rational *R, hs_quad low, hs_quad high)
{
    for (int i = 0; i < 60; i++) {
        const hs_quad left = (2 * low + high) / 3, right = (low + 2 * high) / 3;
        if (hs_rational_modulus(R, 0, left) < hs_rational_modulus(R, 0, right))
            low = left;
        else
            high = right;
    }
    return hs_rational_modulus(R, 0, low);
}

/* Scans y = 1e-4 to 1e6 in steps of 1%, and refines each maximum that rises above the noise. */
static hs_quad find_peak(const hs_rational *R, hs_quad noise)
{
    const hs_quad ratio = 1.01Q;
    hs_quad peak = fmaxq(1, limit_at_infinity(R)), before = 1, last = 1, y = 1e-4Q;
    while (y < 1e6Q && finiteq(peak)) {
        const hs_quad value = hs_rational_modulus(R, 0, y);
        if (last >= fmaxq(before, value) && last > fminq(before, value) + noise)
            peak = fmaxq(peak, refine_peak(R, y / (ratio * ratio), y));
        peak = fmaxq(peak, value);
        before = last;
        last = value;
        y *= ratio;
    }
    return peak;
}

/* Whether M + shift I is positive definite: every pivot of its elimination is positive. */
static bool is_definite(hs_quad (*M)[MAX], int s, hs_quad shift)
{
    for (int k = 0; k < s; k++) {
        const hs_quad pivot = M[k][k] + shift;
        if (pivot <= 0)
            return false;
        for (int i = k + 1; i < s; i++) {
            const hs_quad factor = M[i][k] / pivot;
            for (int j = k + 1; j <= i; j++)
                M[i][j] -= factor * M[j][k];
        }
    }
    return true;
}

/* b_i >= 0, and m_ij = b_i a_ij + b_j a_ji - b_i b_j is positive semidefinite. */
static bool is_algebraically_stable(const hs_tableau *t, hs_quad tolerance, hs_quad (*M)[MAX])
{
    for (int i = 0; i < t->s; i++) {
        if (t->b[i] < -tolerance)
            return false;
        for (int j = 0; j <= i; j++)
            M[i][j] = t->b[i] * t->A[i][j] + t->b[j] * t->A[j][i] - t->b[i] * t->b[j];
    }
    return is_definite(M, t->s, tolerance);
}

bool hs_stability_find(const hs_tableau *t, hs_quad precision, hs_stability *stability,
                       hamsim_error *err)
{
    HS_AUTO_FREE hs_quad(*M)[MAX] = hs_alloc(MAX, sizeof *M, err);
    if (!M || !hs_rational_find(t, precision, &stability->R, err))
        return false;
    /* R is less well known than the entries, and its terms cancel more as its degree grows. */
    const hs_quad noise = ldexpq(sqrtq(precision) / 100, stability->R.Q.degree / 4);
    const hs_quad peak = find_peak(&stability->R, noise);
    stability->peak = peak <= 1 + noise ? 1 : (double)peak;
    stability->at_infinity = (double)limit_at_infinity(&stability->R);
    stability->left_pole = has_left_pole(&stability->R.Q);
    stability->a_stable = !stability->left_pole && peak <= 1 + noise;
    stability->l_stable = stability->a_stable && stability->at_infinity == 0;
    stability->algebraically_stable =
        is_algebraically_stable(t, 16 * precision * hs_tableau_size(t), M);
    return true;
}

/* The stages of the oscillator solve (I + h^2 A_q A_p) Q = q e + h p c_q, and P = p e - h A_p Q. */
typedef struct oscillator {
    int s;
    double AA[MAX][MAX], c_q[MAX], b_p[MAX], bA[MAX]; /* bA = b_q^T A_p */
    double system[MAX][MAX + 2];                      /* the right sides are for q and for p */
} oscillator;

static void oscillator_init(oscillator *o, const hs_method *method)
{
    o->s = method->p.s;
    for (int i = 0; i < o->s; i++) {
        o->b_p[i] = (double)method->p.b[i];
        for (int k = 0; k < o->s; k++) {
            const double a_p = (double)method->p.A[i][k];
            o->c_q[i] += (double)method->q.A[i][k];
            o->bA[k] += (double)method->q.b[i] * a_p;
            for (int j = 0; j < o->s && a_p != 0; j++)
                o->AA[j][k] += (double)method->q.A[j][i] * a_p;
        }
    }
}

/* Gauss-Jordan elimination with row pivoting, which leaves the solutions in the last columns. */
static void solve(double (*rows)[MAX + 2], int s)
{
    for (int k = 0; k < s; k++) {
        int best = k;
        for (int i = k + 1; i < s; i++)
            best = fabs(rows[i][k]) > fabs(rows[best][k]) ? i : best;
        const double pivot = rows[best][k];
        for (int j = k; j < s + 2; j++) {
            const double value = rows[best][j] / pivot;
            rows[best][j] = rows[k][j];
            rows[k][j] = value;
        }
        for (int i = 0; i < s; i++)
            for (int j = s + 1; j >= k && i != k; j--)
                rows[i][j] -= rows[i][k] * rows[k][j];
    }
}

static double spectral_radius(oscillator *o, double h)
{
    const int s = o->s;
    for (int i = 0; i < s; i++) {
        for (int j = 0; j < s; j++)
            o->system[i][j] = (i == j) + h * h * o->AA[i][j];
        o->system[i][s] = 1;
        o->system[i][s + 1] = h * o->c_q[i];
    }
    solve(o->system, s);
    double M[2][2] = {{1, h}, {0, 1}};
    for (int i = 0; i < s; i++)
        for (int column = 0; column < 2; column++) {
            M[0][column] -= h * h * o->bA[i] * o->system[i][s + column];
            M[1][column] -= h * o->b_p[i] * o->system[i][s + column];
        }
    const double mean = (M[0][0] + M[1][1]) / 2, det = M[0][0] * M[1][1] - M[0][1] * M[1][0];
    return mean * mean > det ? fabs(mean) + sqrt(mean * mean - det) : sqrt(det);
}

bool hs_stability_on_oscillator(const hs_method *method, const double *h, double *radius,
                                size_t count, hamsim_error *err)
{
    HS_AUTO_FREE oscillator *o = hs_alloc(1, sizeof *o, err);
    if (!o)
        return false;
    oscillator_init(o, method);
    for (size_t k = 0; k < count; k++)
        radius[k] = spectral_radius(o, h[k]);
    return true;
}
