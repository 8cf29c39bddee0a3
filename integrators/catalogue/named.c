#include "integrators/catalogue/named.h"

#include "integrators/catalogue/catalogue.h"
#include "integrators/methods/tableau.h"
#include "support/expr.h"

#include <ctype.h>
#include <string.h>

/* The significant digits of all the numbers in an entry: a long fraction is an approximation too.
 */
static int count_digits(const char *text)
{
    int digits = 0;
    bool significant = false, exponent = false;
    for (; *text; text++) {
        if (isdigit((unsigned char)*text)) {
            significant |= *text != '0';
            digits += significant && !exponent;
        } else if (significant && (*text == 'e' || *text == 'E')) {
            exponent = true;
            text += text[1] == '-' || text[1] == '+';
        } else if (*text != '.') {
            significant = exponent = false;
        }
    }
    return digits;
}

/* A short entry means what it says. Up to 21 digits may well have been printed from a double. */
static hs_quad entry_precision(const char *text)
{
    const int digits = count_digits(text);
    if (digits < 14)
        return 0;
    return digits <= 21 ? 5e-16Q : powq(10, 1 - digits);
}

static bool read_entry(const char *text, hs_quad *value, hs_method *method, hamsim_error *err)
{
    if (!hs_expr_constant(text, value, err))
        return false;
    if (fabsq(*value) > 1e15Q)
        return hs_refuse(err, "%.40s is too large for a coefficient", text);
    method->precision = fmaxq(method->precision, entry_precision(text));
    return true;
}

bool hs_named_tableau_load(const hs_named_tableau *tableau, hs_method *method, hamsim_error *err)
{
    const int s = tableau->s;
    if (s < 1 || s > HS_MAX_STAGES)
        return hs_refuse(err, "tableau \"%s\" has %d stages; it may have 1 to %d", tableau->name, s,
                         HS_MAX_STAGES);
    method->p.s = s;
    method->precision = HS_COMPUTED_PRECISION;
    hs_quad sum = 0, size = 0;
    for (int i = 0; i < s; i++) {
        if (!read_entry(tableau->b[i], &method->p.b[i], method, err))
            return hs_fail_within(err, "tableau \"%s\", weight %d", tableau->name, i + 1);
        sum += method->p.b[i];
        size += fabsq(method->p.b[i]);
        for (int j = 0; j < s; j++)
            if (!read_entry(tableau->A[i * s + j], &method->p.A[i][j], method, err))
                return hs_fail_within(err, "tableau \"%s\", row %d, entry %d", tableau->name, i + 1,
                                      j + 1);
    }
    if (fabsq(sum - 1) <= 2 * size * method->precision)
        return true;
    if (fabsq(sum - 1) > 1e-3Q)
        return hs_refuse(err, "the weights b of tableau \"%s\" sum to %.6g, not 1", tableau->name,
                         (double)sum);
    return hs_refuse(err,
                     "the weights b of tableau \"%s\" sum to 1 %c %.2g, not 1; give 16 digits, or "
                     "expressions in quotes such as \"1/6\"",
                     tableau->name, sum > 1 ? '+' : '-', (double)fabsq(sum - 1));
}

static bool is_name(const char *name)
{
    for (const char *at = name; *at; at++)
        if (!isalnum((unsigned char)*at) && *at != '_' && *at != '-')
            return false;
    return isalpha((unsigned char)*name) && strlen(name) < sizeof(hs_method_name);
}

bool hs_named_tableau_check(const hs_named_tableau *tableau, hamsim_error *err)
{
    if (!is_name(tableau->name))
        return hs_refuse(err,
                         "\"%.80s\" cannot name a tableau: use a letter, then up to %zu letters, "
                         "digits and underscores",
                         tableau->name, sizeof(hs_method_name) - 2);
    if (hs_catalogue_find(tableau->name))
        return hs_refuse(err, "the name \"%s\" is taken by a built-in method", tableau->name);
    HS_AUTO_FREE hs_method *method = hs_alloc(1, sizeof *method, err);
    return method && hs_named_tableau_load(tableau, method, err);
}
