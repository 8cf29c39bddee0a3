/* What the tests of method algebra share. */
#ifndef HS_TESTS_INTEGRATORS_METHODS_H
#define HS_TESTS_INTEGRATORS_METHODS_H

#include "integrators/analysis/order.h"
#include "integrators/analysis/structure.h"
#include "integrators/catalogue/expression.h"
#include "tests/check.h"

#include <stdio.h>

static inline hs_method *parse_with(const char *expression, const hs_named_tableau *tableau)
{
    hamsim_error err;
    hs_method *method = hs_method_parse(expression, tableau, tableau != NULL, &err);
    assert_ok(method, err);
    return method;
}

static inline hs_method *parse(const char *expression)
{
    return parse_with(expression, NULL);
}

static inline int exact_order(const hs_method *method, bool separable)
{
    hamsim_error err;
    hs_order order;
    assert_ok(hs_order_find(method, separable, &order, &err), err);
    assert_true(order.exact);
    return order.order;
}

static inline void assert_order(const char *expression, int expected)
{
    HS_AUTO_FREE hs_method *method = parse(expression);
    const int order = exact_order(method, method->separable_only);
    if (order != expected)
        stop_test("%s has order %d, not %d\n", expression, order, expected);
}

static inline bool is_symmetric(const hs_method *method)
{
    hamsim_error err;
    bool symmetric;
    assert_ok(hs_method_test_symmetric(method, &symmetric, &err), err);
    return symmetric;
}

static inline bool are_equal(const hs_method *a, const hs_method *b)
{
    hamsim_error err;
    bool equal;
    assert_ok(hs_method_test_equal(a, b, &equal, &err), err);
    return equal;
}

/* Entry by entry. */
static inline void assert_same_tableau(const hs_tableau *x, const hs_tableau *y, double tolerance)
{
    assert_int_equal(x->s, y->s);
    for (int i = 0; i < x->s; i++) {
        assert_near(x->b[i] - y->b[i], 0, tolerance);
        for (int j = 0; j < x->s; j++)
            assert_near(x->A[i][j] - y->A[i][j], 0, tolerance);
    }
}

/* A tableau as a user would give it: in decimals of so many digits. */
typedef struct written_tableau {
    hs_named_tableau named;
    char text[17 * 16][48];
    const char *entry[17 * 16];
} written_tableau;

static inline void write_tableau(const hs_tableau *t, int digits, written_tableau *out)
{
    const int s = t->s;
    for (int k = 0; k < (s + 1) * s; k++) {
        const hs_quad x = k < s * s ? t->A[k / s][k % s] : t->b[k % s];
        hs_quad_print(out->text[k], sizeof out->text[k], digits, x);
        out->entry[k] = out->text[k];
    }
    out->named = (hs_named_tableau){"mine", s, out->entry, out->entry + s * s};
}

#endif
