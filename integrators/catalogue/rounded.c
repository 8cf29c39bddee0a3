/* A decimal does not say whether it is exact, but the conditions do: a tableau is rounded if,
 * within its last digits, it has an order or a structure that it lacks as written. */
#include "integrators/catalogue/rounded.h"

#include "integrators/analysis/order.h"
#include "integrators/analysis/structure.h"
#include "integrators/catalogue/digits.h"
#include "integrators/methods/tableau.h"

#include <stdio.h>

/* The good digits of coefficients that were computed in double precision. */
enum { COMPUTED_IN_DOUBLE = 14 };

/* What the method is if its entries are good to so many digits, or with 0 as they are written. */
typedef struct reading {
    int digits;
    hs_quad precision;
    int order;  /* 0 if the weights do not sum to 1 */
    bool exact; /* the order is not just a lower bound */
    bool symplectic, symmetric;
} reading;

typedef struct judge {
    const char *name;
    const char *const *A, *const *b;
    hs_method *method;
    hs_quad written; /* the precision on the face of it */
    hamsim_error *err;
} judge;

/* Entry k of A by rows, and then of b. */
static hs_digits entry_at(const judge *j, int k, hs_quad *value)
{
    const hs_tableau *t = &j->method->p;
    const int row = k / t->s, column = k % t->s;
    *value = row < t->s ? t->A[row][column] : t->b[column];
    return hs_digits_find(row < t->s ? j->A[k] : j->b[column]);
}

/* Of the decimals that may be rounded, counting no more digits than a double has. */
typedef struct lengths {
    int longest; /* in significant digits */
    int usual;   /* the median of those that are long enough, or 0 */
} lengths;

static int at_most(int x, int limit)
{
    return x < limit ? x : limit;
}

static lengths find_lengths(const judge *j)
{
    lengths found = {0};
    int from[HS_DOUBLE_DIGITS + 1] = {0}; /* the entries of so many digits or more */
    for (int k = 0, s = j->method->p.s; k < s * (s + 1); k++) {
        hs_quad value;
        const hs_digits entry = entry_at(j, k, &value);
        if (entry.significant > found.longest)
            found.longest = at_most(entry.significant, HS_DOUBLE_DIGITS);
        for (int d = 0; d <= at_most(entry.count, HS_DOUBLE_DIGITS); d++)
            from[d]++;
    }
    for (int d = HS_FEWEST_DIGITS; d <= found.longest; d++)
        if (2 * from[d] > from[HS_FEWEST_DIGITS])
            found.usual = d;
    return found;
}

/* Takes every entry of `least` digits or more as rounded. */
static reading rounded_from(const judge *j, int least)
{
    reading r = {.digits = HS_DOUBLE_DIGITS - 1, .precision = HS_DOUBLE_PRECISION};
    for (int k = 0, s = j->method->p.s; k < s * (s + 1); k++) {
        hs_quad value;
        const hs_digits entry = entry_at(j, k, &value);
        if (entry.count < least)
            continue;
        r.digits = entry.count < r.digits ? entry.count : r.digits;
        r.precision = fmaxq(r.precision, entry.error / fmaxq(1, fabsq(value)));
    }
    return r;
}

static void adopt(const judge *j, reading r)
{
    j->method->precision = r.precision;
    j->method->rounding = (hs_rounding){r.digits, j->written};
}

static hs_quad weights_excess(const hs_tableau *t)
{
    hs_quad sum = 0;
    for (int i = 0; i < t->s; i++)
        sum += t->b[i];
    return sum - 1;
}

static bool weights_sum_to_one(const hs_method *method)
{
    hs_quad size = 0;
    for (int i = 0; i < method->p.s; i++)
        size += fmaxq(fabsq(method->p.b[i]), method->rounding.digits ? 1 : 0);
    return fabsq(weights_excess(&method->p)) <= 2 * size * method->precision;
}

static bool examine(const judge *j, reading *r)
{
    adopt(j, *r);
    if (!weights_sum_to_one(j->method))
        return true;
    hs_order order;
    if (!hs_order_find(j->method, false, &order, j->err))
        return false;
    r->order = order.order > 1 ? order.order : 1;
    r->exact = order.exact;
    return hs_method_test_symplectic(j->method, false, &r->symplectic, j->err) &&
           hs_method_test_symmetric(j->method, &r->symmetric, j->err);
}

/* An optimised method nearly meets the conditions of the next order. So where much precision is
 * given up, one order more is no proof, unless it is one of the first, which rounding breaks. */
static bool is_better(reading coarse, reading fine)
{
    if (fine.order && !fine.exact)
        return false; /* no condition was seen to fail */
    if (coarse.digits < HS_FEWEST_DIGITS && !coarse.exact && coarse.order && fine.order <= 2)
        return coarse.order >= fine.order; /* enough for a hint: rounding explains the failure */
    const bool near = coarse.precision < 1000 * fine.precision;
    return coarse.order > fine.order + (fine.order > 2 && !near) ||
           (coarse.order >= fine.order &&
            (coarse.symplectic > fine.symplectic || coarse.symmetric > fine.symmetric));
}

static bool try_reading(const judge *j, reading next, reading *best)
{
    if (best->digits && next.precision <= best->precision)
        return true;
    if (!examine(j, &next))
        return false;
    if (is_better(next, *best))
        *best = next;
    return true;
}

static reading good_to(int digits)
{
    return (reading){.digits = digits, .precision = powq(10, -digits) / 2};
}

/* Some published coefficients have fewer good digits than are printed. So has a mistyped one. */
static bool count_good_digits(const judge *j, int longest, reading *best)
{
    reading limit = *best;
    if (!try_reading(j, good_to(HS_FEWEST_DIGITS), &limit))
        return false;
    for (int d = longest - 1; d >= HS_FEWEST_DIGITS && is_better(limit, *best); d--)
        if (!try_reading(j, good_to(d), best))
            return false;
    return true;
}

static bool refuse_weights(const judge *j, reading hint)
{
    const hs_quad excess = weights_excess(&j->method->p);
    if (fabsq(excess) > 1e-3Q)
        return hs_refuse(j->err, "the weights b of tableau \"%s\" sum to %.6g, not 1", j->name,
                         (double)(1 + excess));
    char cause[64] = "look for a mistyped digit";
    if (hint.order)
        snprintf(cause, sizeof cause, "its entries look rounded to %d digits", hint.digits);
    return hs_refuse(j->err,
                     "the weights b of tableau \"%s\" sum to 1 %c %.2g, not 1: %s; give 16 digits "
                     "(at least %d), or expressions in quotes such as \"1/6\"",
                     j->name, excess > 0 ? '+' : '-', (double)fabsq(excess), cause,
                     HS_FEWEST_DIGITS);
}

static void write_hint(const judge *j, reading best, reading hint)
{
    char gain[64] = "be symmetric";
    if (!hint.exact)
        snprintf(gain, sizeof gain, "probably have an order above %d", best.order);
    else if (hint.order > best.order)
        snprintf(gain, sizeof gain, "have order %d, not %d", hint.order, best.order);
    else if (hint.symplectic > best.symplectic)
        snprintf(gain, sizeof gain, "be symplectic");
    if (hint.digits < HS_FEWEST_DIGITS)
        hs_method_warn(
            j->method,
            "tableau \"%s\" looks rounded to %d digits, but is taken as exact; with %d digits "
            "or more, or expressions such as \"1/6\", it would %s",
            j->name, hint.digits, HS_FEWEST_DIGITS, gain);
    else
        hs_method_warn(
            j->method,
            "tableau \"%s\" seems good to only %d digits, fewer than are written; look for a "
            "mistyped one, or round it to %d and it will %s",
            j->name, hint.digits, hint.digits, gain);
}

/* The finest reading that makes the best method, with no more error than the digits allow. */
static bool choose_reading(const judge *j, lengths digits, reading *best)
{
    /* Decimals of 14 digits meet some conditions to the precision of a double, by luck. */
    const bool lucky = digits.usual && digits.longest <= COMPUTED_IN_DOUBLE;
    *best = (reading){.precision = lucky ? HS_COMPUTED_PRECISION : j->written};
    if (!examine(j, best))
        return false;
    /* An entry that is shorter than usual may have lost its last zeros, or be exact. */
    if (digits.usual && !(try_reading(j, rounded_from(j, digits.usual), best) &&
                          try_reading(j, rounded_from(j, HS_FEWEST_DIGITS), best)))
        return false;
    best->precision = fmaxq(best->precision, j->written);
    return true;
}

bool hs_rounded_judge(const char *name, const char *const *A, const char *const *b,
                      hs_method *method, hamsim_error *err)
{
    const judge j = {name, A, b, method, method->precision, err};
    const lengths digits = find_lengths(&j);
    if (!digits.longest)
        return weights_sum_to_one(method) || refuse_weights(&j, (reading){0});
    hs_tableau_copy(&method->p, &method->q);
    reading best;
    if (!choose_reading(&j, digits, &best))
        return false;
    reading hint = best;
    if (digits.usual && !count_good_digits(&j, digits.longest, &hint))
        return false;
    /* Fewer good digits than are written are believed if the weights show it, or the loss is
     * slight. */
    if (hint.order && (!best.order || hint.digits >= COMPUTED_IN_DOUBLE)) {
        if (hint.digits && hint.digits < COMPUTED_IN_DOUBLE)
            hs_method_warn(
                method,
                "tableau \"%s\" is good to fewer digits than are written, so one may be mistyped",
                name);
        best = hint;
    }
    if (!try_reading(&j, rounded_from(&j, HS_FEWEST_HINT_DIGITS), &hint))
        return false;
    if (!best.order)
        return refuse_weights(&j, hint);
    if (is_better(hint, best))
        write_hint(&j, best, hint);
    adopt(&j, best);
    return true;
}
