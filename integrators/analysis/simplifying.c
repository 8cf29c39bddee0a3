#include "integrators/analysis/simplifying.h"

#include "integrators/methods/tableau.h"

/* The left side of a condition minus its right, and the size of its terms. */
typedef struct balance {
    hs_quad residual, size;
} balance;

/* The conditions for one k. */
typedef struct level {
    const hs_tableau *t;
    int k;
    hs_quad tolerance;
    hs_quad c[HS_MAX_STAGES], power[HS_MAX_STAGES]; /* c^(k-1) */
} level;

static void add(balance *sum, hs_quad term)
{
    sum->residual += term;
    sum->size += fabsq(term);
}

static hs_quad noise(const level *at, balance sum)
{
    return at->tolerance * (1 + at->k * sum.size);
}

static bool holds(const level *at, balance sum)
{
    return fabsq(sum.residual) <= noise(at, sum);
}

/* B: sum_i b_i c_i^(k-1) = 1 / k */
static balance B(const level *at)
{
    balance sum = {0};
    add(&sum, -1.0Q / at->k);
    for (int i = 0; i < at->t->s; i++)
        add(&sum, at->t->b[i] * at->power[i]);
    return sum;
}

/* C: sum_j a_ij c_j^(k-1) = c_i^k / k */
static balance C(const level *at, int i)
{
    balance sum = {0};
    add(&sum, -at->power[i] * at->c[i] / at->k);
    for (int j = 0; j < at->t->s; j++)
        add(&sum, at->t->A[i][j] * at->power[j]);
    return sum;
}

/* D: sum_i b_i c_i^(k-1) a_ij = b_j (1 - c_j^k) / k */
static balance D(const level *at, int j)
{
    balance sum = {0};
    add(&sum, -at->t->b[j] * (1 - at->power[j] * at->c[j]) / at->k);
    for (int i = 0; i < at->t->s; i++)
        add(&sum, at->t->b[i] * at->power[i] * at->t->A[i][j]);
    return sum;
}

static bool holds_at_every_stage(const level *at, balance (*condition)(const level *, int))
{
    for (int i = 0; i < at->t->s; i++) {
        const balance sum = condition(at, i);
        if (!holds(at, sum) || noise(at, sum) > 1e-6Q) /* so much noise would let anything pass */
            return false;
    }
    return true;
}

static hs_simplifying find_in_powers(const hs_tableau *t, hs_quad precision)
{
    level at = {.t = t, .tolerance = 4 * precision * hs_tableau_size(t)};
    hs_simplifying found = {0};
    hs_tableau_nodes(t, at.c);
    for (int i = 0; i < t->s; i++)
        at.power[i] = 1;
    for (at.k = 1;; at.k++) {
        const balance quadrature = B(&at);
        found.residual = quadrature.residual;
        found.resolved = fabsq(found.residual) > 1000 * noise(&at, quadrature);
        if (at.k > 2 * t->s || !holds(&at, quadrature))
            return found;
        found.p++;
        found.eta += found.eta == at.k - 1 && holds_at_every_stage(&at, C);
        found.zeta += found.zeta == at.k - 1 && holds_at_every_stage(&at, D);
        for (int i = 0; i < t->s; i++)
            at.power[i] *= at.c[i];
    }
}

/* The conditions say that sums integrate polynomials exactly, and any basis of these will do. High
 * powers of c are so nearly dependent that a few digits cannot show a failure. With Legendre's
 * polynomials on [0, 1], a condition that fails does so by far. */
typedef struct basis {
    const hs_tableau *t;
    hs_quad precision, total;  /* the integral of f from 0 to 1 */
    hs_quad f[HS_MAX_STAGES];  /* at the nodes */
    hs_quad F[HS_MAX_STAGES];  /* the integral up to each */
    hs_quad df[HS_MAX_STAGES]; /* the errors that a node's own error makes in f */
    hs_quad dF[HS_MAX_STAGES]; /* and in F */
} basis;

static hs_quad entry_error(const basis *at, hs_quad x)
{
    return x == 0 ? 0 : at->precision * fmaxq(1, fabsq(x));
}

/* f = P_n(2 c - 1), from (m + 1) P_(m+1) = (2 m + 1) x P_m - m P_(m-1). */
static void evaluate_basis(basis *at, const hs_quad *c, int n)
{
    at->total = n == 0;
    for (int i = 0; i < at->t->s; i++) {
        const hs_quad x = 2 * c[i] - 1;
        hs_quad before = 0, P = 1, slope = 0, dc = 0;
        for (int m = 0; m < n; m++) {
            const hs_quad next = ((2 * m + 1) * x * P - m * before) / (m + 1);
            slope = (m + 1) * P + x * slope;
            before = P;
            P = next;
        }
        for (int j = 0; j < at->t->s; j++)
            dc += entry_error(at, at->t->A[i][j]);
        at->f[i] = P;
        at->F[i] = n ? (x * P - before) / (2 * (n + 1)) : c[i];
        at->df[i] = 2 * dc * (fabsq(slope) + dc * n * n * n * n);
        at->dF[i] = dc * (fabsq(P) + at->df[i]);
    }
}

/* Adds x y, where y is off by up to dy. Here `size` is the error of the sum. */
static void add_product(const basis *at, balance *sum, hs_quad x, hs_quad y, hs_quad dy)
{
    sum->residual += x * y;
    sum->size += entry_error(at, x) * fabsq(y) + fabsq(x) * dy;
}

static bool within_error(balance sum)
{
    return fabsq(sum.residual) <= 4 * sum.size + HS_COMPUTED_PRECISION && sum.size < 1e-3Q;
}

static void check_stages(const basis *at, bool *C_holds, bool *D_holds)
{
    const hs_tableau *t = at->t;
    for (int i = 0; i < t->s; i++) {
        balance row = {-at->F[i], at->dF[i]}, column = {0};
        add_product(at, &column, t->b[i], at->F[i] - at->total, at->dF[i]);
        for (int j = 0; j < t->s; j++) {
            add_product(at, &row, t->A[i][j], at->f[j], at->df[j]);
            add_product(at, &column, t->A[j][i], t->b[j] * at->f[j],
                        entry_error(at, t->b[j]) * fabsq(at->f[j]) + fabsq(t->b[j]) * at->df[j]);
        }
        *C_holds &= within_error(row);
        *D_holds &= within_error(column);
    }
}

static hs_simplifying find_in_legendre(const hs_tableau *t, hs_quad precision)
{
    basis at = {.t = t, .precision = precision};
    hs_simplifying found = {0};
    hs_quad c[HS_MAX_STAGES], leading = 1; /* the coefficient of c^n in f */
    bool C_holds = true, D_holds = true;
    hs_tableau_nodes(t, c);
    for (int n = 0;; n++) {
        evaluate_basis(&at, c, n);
        balance sum = {-at.total, 0};
        for (int i = 0; i < t->s; i++)
            add_product(&at, &sum, t->b[i], at.f[i], at.df[i]);
        found.residual = sum.residual / leading;
        found.resolved = fabsq(sum.residual) > 100 * sum.size;
        if (n == 2 * t->s || fabsq(sum.residual) > 4 * sum.size)
            return found;
        check_stages(&at, &C_holds, &D_holds);
        found.p++;
        found.eta += C_holds;
        found.zeta += D_holds;
        leading *= 2 * (2 * n + 1.0Q) / (n + 1);
    }
}

hs_simplifying hs_simplifying_find(const hs_tableau *t, hs_quad precision)
{
    return precision > 5e-16Q ? find_in_legendre(t, precision) : find_in_powers(t, precision);
}
