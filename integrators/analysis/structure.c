#include "integrators/analysis/structure.h"

#include "integrators/methods/adjoint.h"
#include "integrators/methods/sequence.h"
#include "integrators/methods/tableau.h"

#include <string.h>

static bool all_near(const hs_quad *x, const hs_quad *y, int n, hs_quad tolerance)
{
    for (int i = 0; i < n; i++)
        if (fabsq(x[i] - y[i]) > tolerance)
            return false;
    return true;
}

bool hs_method_is_single(const hs_method *method)
{
    if (!method->partitioned)
        return true;
    const int s = method->p.s;
    const hs_quad tolerance = hs_method_tolerance(method);
    for (int i = 0; i < s; i++)
        if (!all_near(method->p.A[i], method->q.A[i], s, tolerance))
            return false;
    return all_near(method->p.b, method->q.b, s, tolerance);
}

/* The stages of one or two methods, numbered on from the first into the second, in classes. Stages
 * take equal values if their rows have equal sums over every class (S-reducibility: Hairer and
 * Wanner, Solving Ordinary Differential Equations II, section IV.12). */
typedef struct partition {
    const hs_method *method[2];
    hs_quad tolerance;
    int stages, classes;
    int class_of[2 * HS_MAX_STAGES], first[2 * HS_MAX_STAGES];
} partition;

enum { WEIGHTS = -1 };

/* Row i of a method, or its WEIGHTS, summed by class: sums[2 * class + half]. */
static void sum_by_class(const partition *part, int which, int i, hs_quad *sums)
{
    const int *class_of = part->class_of + which * part->method[0]->p.s;
    memset(sums, 0, 2 * sizeof *sums * part->classes);
    for (int half = 0; half < 2; half++) {
        const hs_tableau *t = hs_method_half(part->method[which], half);
        for (int j = 0; j < t->s; j++)
            sums[2 * class_of[j] + half] += i == WEIGHTS ? t->b[j] : t->A[i][j];
    }
}

/* Splits the classes whose members disagree. `sums` has room for all the rows. */
static void split_classes(partition *part, hs_quad *sums)
{
    const int width = 2 * part->classes, s = part->method[0]->p.s;
    for (int i = 0; i < part->stages; i++)
        sum_by_class(part, i >= s, i >= s ? i - s : i, sums + i * width);
    const partition old = *part;
    part->classes = 0;
    for (int i = 0; i < part->stages; i++) {
        int k = 0;
        while (k < part->classes &&
               (old.class_of[part->first[k]] != old.class_of[i] ||
                !all_near(sums + i * width, sums + part->first[k] * width, width, part->tolerance)))
            k++;
        if (k == part->classes)
            part->first[part->classes++] = i;
        part->class_of[i] = k;
    }
}

/* The coarsest partition; b may be NULL. */
static bool find_partition(partition *part, const hs_method *a, const hs_method *b,
                           hamsim_error *err)
{
    *part = (partition){
        .method = {a, b},
        .tolerance = hs_method_tolerance(a) + (b ? hs_method_tolerance(b) : 0),
        .stages = a->p.s + (b ? b->p.s : 0),
        .classes = 1,
    };
    HS_AUTO_FREE hs_quad *sums = hs_alloc(2 * part->stages * part->stages, sizeof *sums, err);
    if (!sums)
        return false;
    for (int before = 0; part->classes > before && part->classes < part->stages;) {
        before = part->classes;
        split_classes(part, sums);
    }
    return true;
}

hs_method *hs_method_reduce(const hs_method *method, hamsim_error *err)
{
    partition part;
    if (!find_partition(&part, method, NULL, err))
        return NULL;
    hs_method *reduced = hs_alloc(1, sizeof *reduced, err);
    if (!reduced)
        return NULL;
    hs_method_inherit(method, reduced);
    reduced->p.s = reduced->q.s = part.classes;
    for (int i = WEIGHTS; i < part.classes; i++) {
        hs_quad sums[2 * HS_MAX_STAGES];
        sum_by_class(&part, 0, i == WEIGHTS ? i : part.first[i], sums);
        for (int half = 0; half < 2; half++) {
            hs_tableau *t = hs_method_edit_half(reduced, half);
            for (int k = 0; k < part.classes; k++)
                (i == WEIGHTS ? t->b : t->A[i])[k] = sums[2 * k + half];
        }
    }
    return reduced;
}

hs_method *hs_method_as_written(const hs_method *method, hamsim_error *err)
{
    hs_method *copy = hs_alloc(1, sizeof *copy, err);
    if (!copy)
        return NULL;
    *copy = *method;
    copy->precision = hs_method_written_precision(method);
    copy->rounding.digits = 0;
    return copy;
}

static bool splittings_equal(const hs_splitting *x, const hs_splitting *y, hs_quad tolerance)
{
    return x->kicks == y->kicks && all_near(x->kick, y->kick, x->kicks, tolerance) &&
           all_near(x->drift, y->drift, x->kicks + 1, tolerance);
}

bool hs_method_test_equal(const hs_method *a, const hs_method *b, bool *equal, hamsim_error *err)
{
    hs_splitting x, y;
    if ((a->separable_only || b->separable_only) && hs_method_as_splitting(a, &x) &&
        hs_method_as_splitting(b, &y)) {
        *equal = splittings_equal(&x, &y, hs_method_tolerance(a) + hs_method_tolerance(b));
        return true;
    }
    partition part;
    if (!find_partition(&part, a, b, err))
        return false;
    hs_quad weights[2][4 * HS_MAX_STAGES];
    sum_by_class(&part, 0, WEIGHTS, weights[0]);
    sum_by_class(&part, 1, WEIGHTS, weights[1]);
    *equal = all_near(weights[0], weights[1], 2 * part.classes, part.tolerance);
    return true;
}

bool hs_method_test_symmetric(const hs_method *method, bool *symmetric, hamsim_error *err)
{
    HS_AUTO_FREE hs_method *star = hs_alloc(1, sizeof *star, err);
    if (!star)
        return false;
    hs_method_symmetric_adjoint(method, star);
    return hs_method_test_equal(method, star, symmetric, err);
}

/* m_ij = b_i abar_ij + bbar_j a_ji - b_i bbar_j = 0, which is enough on a separable H. */
static bool m_vanishes(const hs_method *method)
{
    const hs_tableau *p = &method->p, *q = &method->q;
    const hs_quad tolerance = hs_method_tolerance(method);
    for (int i = 0; i < p->s; i++)
        for (int j = 0; j < p->s; j++) {
            const hs_quad m = p->b[i] * q->A[i][j] + q->b[j] * p->A[j][i] - p->b[i] * q->b[j];
            if (fabsq(m) > tolerance * (fabsq(p->b[i]) + fabsq(q->b[j])))
                return false;
        }
    return true;
}

bool hs_method_is_symplectic(const hs_method *method)
{
    return all_near(method->p.b, method->q.b, method->p.s, hs_method_tolerance(method)) &&
           m_vanishes(method);
}

bool hs_method_test_symplectic(const hs_method *method, bool separable, bool *symplectic,
                               hamsim_error *err)
{
    bool (*const holds)(const hs_method *) = separable ? m_vanishes : hs_method_is_symplectic;
    *symplectic = holds(method);
    if (*symplectic)
        return true;
    HS_AUTO_FREE hs_method *reduced = hs_method_reduce(method, err);
    if (!reduced)
        return false;
    *symplectic = holds(reduced);
    return true;
}
