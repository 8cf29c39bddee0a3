/* On a separable H a stage falls into two half-stages. Half HS_P_HALF has the weight b_i and the
 * column i of the tableau on p: it is the force at Q_i, so what it needs is row i of the tableau on
 * q. Half HS_Q_HALF is the velocity at P_i, the other way round. */
#include "integrators/methods/sequence.h"

#include "integrators/methods/tableau.h"

#include <string.h>

typedef bool stage_set[HS_MAX_STAGES];

static const hs_quad *needs_of(const hs_method *method, int half, int i)
{
    return hs_method_half(method, !half)->A[i];
}

bool hs_splitting_append(hs_splitting *splitting, hs_quad drift, hs_quad kick)
{
    int n = splitting->kicks;
    splitting->drift[n] += drift;
    if (fabsq(kick) < HS_COMPUTED_PRECISION)
        return true;
    if (n > 0 && fabsq(splitting->drift[n]) < HS_COMPUTED_PRECISION)
        kick += splitting->kick[--n];
    if (fabsq(kick) >= HS_COMPUTED_PRECISION) {
        if (n + 2 > HS_MAX_STAGES)
            return false;
        splitting->kick[n++] = kick;
        splitting->drift[n] = 0;
    }
    splitting->kicks = n;
    return true;
}

/* Q_i = q + h sum_(j <= i) drift_j v(P_j),  P_i = p + h sum_(j < i) kick_j f(Q_j) */
void hs_method_from_splitting(const hs_splitting *splitting, hs_method *method)
{
    const int s = splitting->kicks + (splitting->drift[splitting->kicks] != 0);
    hs_tableau_clear(&method->p, s);
    hs_tableau_clear(&method->q, s);
    for (int j = 0; j < s; j++) {
        method->q.b[j] = splitting->drift[j];
        method->p.b[j] = j < splitting->kicks ? splitting->kick[j] : 0;
        for (int i = j; i < s; i++) {
            method->q.A[i][j] = method->q.b[j];
            method->p.A[i][j] = i > j ? method->p.b[j] : 0;
        }
    }
    method->partitioned = method->separable_only = true;
}

/* In a splitting, a half-stage takes each other one with its whole weight, or not at all. */
static bool find_predecessors(const hs_method *method, int half, stage_set *before)
{
    const hs_quad tolerance = hs_method_tolerance(method), *b = hs_method_half(method, !half)->b;
    for (int i = 0; i < method->p.s; i++) {
        const hs_quad *a = needs_of(method, half, i);
        for (int j = 0; j < method->p.s; j++) {
            before[i][j] = a[j] != 0;
            if (before[i][j] && hs_method_half(method, half)->b[i] != 0 &&
                (b[j] == 0 || fabsq(a[j] - b[j]) > tolerance))
                return false;
        }
    }
    return true;
}

/* Applies the half-stages that are evaluated at the present state; adds up their weights. */
static bool apply_ready(const hs_tableau *t, stage_set *before, const bool *other_done, bool *done,
                        hs_quad *weight)
{
    bool any = false;
    for (int i = 0; i < t->s; i++)
        if (!done[i] && !memcmp(before[i], other_done, t->s) && t->b[i] != 0) {
            any = done[i] = true;
            *weight += t->b[i];
        }
    return any;
}

bool hs_method_as_splitting(const hs_method *method, hs_splitting *splitting)
{
    stage_set before[2][HS_MAX_STAGES], done[2] = {{0}};
    if (!find_predecessors(method, HS_P_HALF, before[HS_P_HALF]) ||
        !find_predecessors(method, HS_Q_HALF, before[HS_Q_HALF]))
        return false;
    *splitting = (hs_splitting){0};
    for (bool moved = true; moved;) {
        hs_quad drift = 0, kick = 0;
        moved =
            apply_ready(&method->q, before[HS_Q_HALF], done[HS_P_HALF], done[HS_Q_HALF], &drift);
        moved |=
            apply_ready(&method->p, before[HS_P_HALF], done[HS_Q_HALF], done[HS_P_HALF], &kick);
        if (!hs_splitting_append(splitting, drift, kick))
            return false;
    }
    for (int i = 0; i < method->p.s; i++)
        if ((!done[HS_P_HALF][i] && method->p.b[i] != 0) ||
            (!done[HS_Q_HALF][i] && method->q.b[i] != 0))
            return false;
    return true;
}

/* An order of evaluation in the making. */
typedef struct ordering {
    const hs_method *method;
    bool separable;
    stage_set used[2];
    int place[2][HS_MAX_STAGES]; /* the new stage of each half-stage, or -1 */
    int stages, waiting;
} ordering;

/* Marks a half-stage and all that it needs. Unless H is separable, the halves stay together. */
static void mark_used(ordering *order, int half, int i)
{
    if (order->used[half][i])
        return;
    order->used[half][i] = true;
    order->waiting++;
    if (!order->separable)
        mark_used(order, !half, i);
    for (int j = 0; j < order->method->p.s; j++)
        if (needs_of(order->method, half, i)[j] != 0)
            mark_used(order, !half, j);
}

static void ordering_init(ordering *order, const hs_method *method, bool separable)
{
    *order = (ordering){.method = method, .separable = separable};
    memset(order->place, -1, sizeof order->place);
    for (int half = 0; half < 2; half++)
        for (int i = 0; i < method->p.s; i++)
            if (hs_method_half(method, half)->b[i] != 0)
                mark_used(order, half, i);
}

static bool is_ready(const ordering *order, int half, int i)
{
    if (!order->used[half][i] || order->place[half][i] >= 0)
        return false;
    for (int j = 0; j < order->method->p.s; j++)
        if (order->place[!half][j] < 0 && needs_of(order->method, half, i)[j] != 0)
            return false;
    return true;
}

static int first_ready(const ordering *order, int half)
{
    for (int i = 0; i < order->method->p.s; i++)
        if (is_ready(order, half, i) && (order->separable || is_ready(order, !half, i)))
            return i;
    return -1;
}

static bool find_ordering(ordering *order, const hs_method *method, bool separable)
{
    ordering_init(order, method, separable);
    for (; order->waiting; order->stages++) {
        const int next[2] = {first_ready(order, HS_P_HALF), first_ready(order, HS_Q_HALF)};
        if ((next[HS_P_HALF] < 0 && next[HS_Q_HALF] < 0) || order->stages == HS_MAX_STAGES)
            return false;
        for (int half = 0; half < 2; half++)
            if (next[half] >= 0) {
                order->place[half][next[half]] = order->stages;
                order->waiting--;
            }
    }
    return true;
}

static void reorder(const ordering *order, int half, hs_tableau *to)
{
    const hs_tableau *from = hs_method_half(order->method, half);
    const int *column = order->place[half], *row = order->place[!half];
    hs_tableau_clear(to, order->stages);
    for (int j = 0; j < from->s; j++) {
        if (column[j] < 0)
            continue;
        to->b[column[j]] = from->b[j];
        for (int i = 0; i < from->s; i++)
            if (row[i] >= 0)
                to->A[row[i]][column[j]] = from->A[i][j];
    }
}

bool hs_method_as_explicit(const hs_method *method, bool separable, hs_method *ordered)
{
    ordering order;
    if (!find_ordering(&order, method, false) &&
        !(separable && find_ordering(&order, method, true)))
        return false;
    hs_method_inherit(method, ordered);
    reorder(&order, HS_P_HALF, &ordered->p);
    reorder(&order, HS_Q_HALF, &ordered->q);
    return true;
}
