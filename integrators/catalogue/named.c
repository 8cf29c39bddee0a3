#include "integrators/catalogue/named.h"

#include "integrators/catalogue/catalogue.h"
#include "integrators/catalogue/digits.h"
#include "integrators/catalogue/rounded.h"
#include "integrators/methods/tableau.h"
#include "support/expr.h"

#include <ctype.h>
#include <string.h>

static bool read_entry(const char *text, hs_quad *value, hs_method *method, hamsim_error *err)
{
    if (!hs_expr_constant(text, value, err))
        return false;
    if (fabsq(*value) > 1e15Q)
        return hs_refuse(err, "%.40s is too large for a coefficient", text);
    method->precision = fmaxq(method->precision, hs_digits_precision(text));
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
    for (int i = 0; i < s; i++) {
        if (!read_entry(tableau->b[i], &method->p.b[i], method, err))
            return hs_fail_within(err, "tableau \"%s\", weight %d", tableau->name, i + 1);
        for (int j = 0; j < s; j++)
            if (!read_entry(tableau->A[i * s + j], &method->p.A[i][j], method, err))
                return hs_fail_within(err, "tableau \"%s\", row %d, entry %d", tableau->name, i + 1,
                                      j + 1);
    }
    return hs_rounded_judge(tableau->name, tableau->A, tableau->b, method, err);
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
