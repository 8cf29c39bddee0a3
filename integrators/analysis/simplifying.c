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

hs_simplifying hs_simplifying_find(const hs_tableau *t, hs_quad precision)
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
