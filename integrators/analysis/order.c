#include "integrators/analysis/order.h"

#include "integrators/analysis/simplifying.h"
#include "integrators/analysis/structure.h"
#include "integrators/analysis/weights.h"
#include "integrators/methods/tableau.h"

#include <math.h>
#include <stdio.h>

#define AUTO_WEIGHTS __attribute__((cleanup(release_weights)))

static void release_weights(hs_weights **weights)
{
    hs_weights_free(*weights);
}

static int min(int a, int b)
{
    return a < b ? a : b;
}

static hs_colouring colouring_of(const hs_method *method, bool separable)
{
    if (hs_method_is_single(method))
        return HS_ONE_COLOUR;
    return separable ? HS_ALTERNATING : HS_TWO_COLOURS;
}

static bool halves_share_quadrature(const hs_method *method)
{
    hs_quad c[2][HS_MAX_STAGES];
    const hs_quad tolerance = hs_method_tolerance(method);
    hs_tableau_nodes(&method->p, c[HS_P_HALF]);
    hs_tableau_nodes(&method->q, c[HS_Q_HALF]);
    for (int i = 0; i < method->p.s; i++)
        if (fabsq(method->p.b[i] - method->q.b[i]) > tolerance ||
            fabsq(c[HS_P_HALF][i] - c[HS_Q_HALF][i]) > tolerance)
            return false;
    return true;
}

/* Butcher's theorem: B(p), C(eta) and D(zeta) give order min(p, eta + zeta + 1, 2 eta + 2), and no
 * method exceeds p. Its proof carries over to a pair with one b and one c. */
static void bound_order(const hs_method *method, hs_colouring colouring, int *low, int *high)
{
    *low = 0;
    *high = 4 * HS_MAX_STAGES;
    if (colouring != HS_ONE_COLOUR && !halves_share_quadrature(method))
        return;
    const hs_simplifying x = hs_simplifying_find(&method->p, method->precision);
    const hs_simplifying y =
        colouring == HS_ONE_COLOUR ? x : hs_simplifying_find(&method->q, method->precision);
    const int eta = min(x.eta, y.eta), zeta = min(x.zeta, y.zeta);
    *high = min(x.p, y.p);
    /* In a long composition of a high order, B can fail by less than binary128 resolves. The
     * classical families all have at least B(eta + zeta). */
    const int p = x.resolved && y.resolved ? *high : min(*high, eta + zeta);
    *low = min(p, min(eta + zeta + 1, 2 * eta + 2));
}

/* Whether all the conditions of order n hold. */
static hs_condition check_order(hs_weights *weights, int n)
{
    const hs_forest *forest = hs_weights_forest(weights);
    if (forest->order < n)
        return HS_CONDITION_UNKNOWN;
    hs_condition verdict = HS_CONDITION_HOLDS;
    for (int tree = forest->end[n - 1]; tree < forest->end[n]; tree++) {
        hs_quad residual;
        const hs_condition condition = hs_weights_check(weights, tree, &residual);
        if (condition == HS_CONDITION_FAILS)
            return condition;
        if (condition == HS_CONDITION_UNKNOWN)
            verdict = condition;
    }
    return verdict;
}

/* Raises a lower bound, order by order. A symmetric method's order is even. */
static bool climb(const hs_method *method, hs_colouring colouring, int high, hs_order *order,
                  hamsim_error *err)
{
    bool symmetric;
    if (!hs_method_test_symmetric(method, &symmetric, err))
        return false;
    AUTO_WEIGHTS hs_weights *weights = hs_weights_new(method, colouring, err);
    if (!weights)
        return false;
    for (; order->order < high; order->order++) {
        const int n = order->order + 1;
        if (symmetric && n % 2 == 0)
            continue;
        if (!hs_weights_reach(weights, n, err))
            return false;
        const hs_condition verdict = check_order(weights, n);
        if (verdict != HS_CONDITION_HOLDS) {
            order->exact = verdict == HS_CONDITION_FAILS;
            break;
        }
    }
    return true;
}

bool hs_order_find(const hs_method *method, bool separable, hs_order *order, hamsim_error *err)
{
    const hs_colouring colouring = colouring_of(method, separable);
    int low, high;
    bound_order(method, colouring, &low, &high);
    *order = (hs_order){low, true};
    return low == high || climb(method, colouring, high, order, err);
}

static bool list_defect(const hs_forest *forest, int tree, hs_quad residual, hs_defects *defects,
                        hamsim_error *err)
{
    hs_text text = {0};
    hs_tree_write(forest, tree, &text);
    HS_AUTO_FREE char *weight = hs_text_finish(&text, err);
    if (!weight)
        return false;
    snprintf(defects->first[defects->listed].condition, sizeof defects->first->condition,
             "sum %s = 1/%.0f", weight, forest->tree[tree].gamma);
    defects->first[defects->listed++].residual = (double)residual;
    return true;
}

/* Where the trees are too many, the quadrature condition can still be named. */
static void list_quadrature_defect(const hs_method *method, int order, hs_defects *defects)
{
    const hs_simplifying found = hs_simplifying_find(&method->p, method->precision);
    if (found.p + 1 != order || !halves_share_quadrature(method))
        return;
    snprintf(defects->first->condition, sizeof defects->first->condition, "sum b_i c_i^%d = 1/%d",
             order - 1, order);
    defects->first[defects->listed++].residual = (double)found.residual;
}

bool hs_order_defects(const hs_method *method, bool separable, int order, hs_defects *defects,
                      hamsim_error *err)
{
    *defects = (hs_defects){0};
    AUTO_WEIGHTS hs_weights *weights = hs_weights_new(method, colouring_of(method, separable), err);
    if (!weights || !hs_weights_reach(weights, order, err))
        return false;
    const hs_forest *forest = hs_weights_forest(weights);
    if (forest->order < order) {
        list_quadrature_defect(method, order, defects);
        return true;
    }
    defects->complete = true;
    defects->trees = forest->end[order] - forest->end[order - 1];
    for (int tree = forest->end[order - 1]; tree < forest->end[order]; tree++) {
        hs_quad residual;
        const hs_condition condition = hs_weights_check(weights, tree, &residual);
        defects->complete &= condition != HS_CONDITION_UNKNOWN;
        if (condition != HS_CONDITION_FAILS)
            continue;
        defects->failures++;
        defects->norm = hypot(defects->norm, (double)residual / forest->tree[tree].sigma);
        if (defects->listed < HS_LISTED_DEFECTS &&
            !list_defect(forest, tree, residual, defects, err))
            return false;
    }
    return true;
}

bool hs_method_find_traits(const hs_method *method, bool separable, hs_method_traits *traits,
                           hamsim_error *err)
{
    hs_order order;
    separable |= method->separable_only;
    if (!hs_order_find(method, separable, &order, err))
        return false;
    traits->order = order.order;
    return hs_method_test_symplectic(method, separable, &traits->symplectic, err);
}
