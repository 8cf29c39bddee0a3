#include "integrators/catalogue/profile.h"

#include "integrators/analysis/structure.h"
#include "integrators/catalogue/catalogue.h"
#include "integrators/catalogue/expression.h"
#include "integrators/methods/adjoint.h"
#include "integrators/methods/sequence.h"
#include "integrators/methods/tableau.h"
#include "support/text.h"

#include <stdio.h>

static bool find_behaviour(const hs_method *method, bool separable, struct hs_behaviour *found,
                           hamsim_error *err)
{
    hs_splitting splitting;
    HS_AUTO_FREE hs_method *ordered = hs_alloc(1, sizeof *ordered, err);
    if (!ordered)
        return false;
    found->is_explicit = (separable && hs_method_as_splitting(method, &splitting)) ||
                         hs_method_as_explicit(method, separable, ordered);
    return hs_order_find(method, separable, &found->order, err) &&
           hs_method_test_symplectic(method, separable, &found->symplectic, err);
}

static bool compare_adjoints(const hs_method *method, bool *equal, hamsim_error *err)
{
    for (int i = 0; i < method->p.s; i++)
        if (method->partitioned || method->p.b[i] == 0)
            return true;
    HS_AUTO_FREE hs_method *star = hs_alloc(2, sizeof *star, err);
    if (!star)
        return false;
    hs_method_symmetric_adjoint(method, &star[0]);
    hs_method_inherit(method, &star[1]);
    hs_tableau_symplectic_adjoint(&method->p, &star[1].p);
    hs_tableau_copy(&star[1].p, &star[1].q);
    return hs_method_test_equal(&star[0], &star[1], equal, err);
}

static bool describe_halves(const hs_method *method, hs_profile *profile, hamsim_error *err)
{
    profile->halves = method->separable_only ? 0 : 1 + method->partitioned;
    HS_AUTO_FREE hs_method *reduced = hs_method_reduce(method, err);
    for (int half = 0; reduced && half < profile->halves; half++) {
        profile->simplifying[half] =
            hs_simplifying_find(hs_method_half(method, half), method->precision);
        if (!hs_stability_find(hs_method_half(reduced, half), method->precision,
                               &profile->stability[half], err))
            return false;
    }
    return reduced != NULL;
}

static bool try_name(const hs_method *method, hs_method_name name, hs_profile *profile,
                     hamsim_error *err)
{
    bool equal;
    HS_AUTO_FREE hs_method *known = hs_method_parse(name.text, NULL, 0, err);
    if (!known || !hs_method_test_equal(method, known, &equal, err))
        return false;
    if (equal && known->on_flows == method->on_flows && known->corrector == method->corrector &&
        profile->equal_count < HS_MAX_EQUALS)
        profile->equals[profile->equal_count++] = name;
    return true;
}

static bool find_equals(const hs_method *method, hs_profile *profile, hamsim_error *err)
{
    const int order = profile->general.order.order;
    const hs_catalogue_entry *entry;
    for (size_t i = 0; (entry = hs_catalogue_at(i)); i++) {
        hs_method_name name;
        snprintf(name.text, sizeof name.text, "%s", entry->name);
        if (entry->signature == HS_TAKES_NOTHING && !try_name(method, name, profile, err))
            return false;
        /* The families have the orders 2s - 2 to 2s. */
        for (int s = (order + 1) / 2; s <= order / 2 + 1; s++) {
            if (entry->signature != HS_TAKES_STAGES || s < entry->min_stages ||
                s > HS_MAX_COLLOCATION_STAGES)
                continue;
            snprintf(name.text, sizeof name.text, "%s(%d)", entry->name, s);
            if (!try_name(method, name, profile, err))
                return false;
        }
    }
    return true;
}

static bool fill(const hs_method *method, hs_profile *profile, hamsim_error *err)
{
    if (!find_behaviour(method, method->separable_only, &profile->general, err))
        return false;
    profile->separable = profile->general;
    if (method->partitioned && !method->separable_only &&
        !find_behaviour(method, true, &profile->separable, err))
        return false;
    const hs_order order = profile->general.order;
    return (!order.exact || hs_order_defects(method, method->separable_only, order.order + 1,
                                             &profile->defects, err)) &&
           hs_method_test_symmetric(method, &profile->symmetric, err) &&
           compare_adjoints(method, &profile->equal_adjoints, err) &&
           describe_halves(method, profile, err) && find_equals(method, profile, err);
}

hs_profile *hs_profile_new(const hs_method *method, hamsim_error *err)
{
    hs_profile *profile = hs_alloc(1, sizeof *profile, err);
    if (profile && fill(method, profile, err))
        return profile;
    free(profile);
    return NULL;
}

/* The convergents n/d of x's continued fraction, while a match could not be chance. */
static bool find_fraction(hs_quad x, hs_quad tolerance, hs_quad *n, hs_quad *d)
{
    const hs_quad most = fminq(1e12Q, 1e-6Q / tolerance);
    hs_quad n_before = 1, d_before = 0, rest = x;
    *n = floorq(x);
    *d = 1;
    while (fmaxq(*n, 1) * *d <= most) {
        if (fabsq(x - *n / *d) <= tolerance * x)
            return true;
        rest = 1 / (rest - floorq(rest));
        const hs_quad n_next = floorq(rest) * *n + n_before, d_next = floorq(rest) * *d + d_before;
        n_before = *n;
        d_before = *d;
        *n = n_next;
        *d = d_next;
    }
    return false;
}

hs_coefficient hs_coefficient_text(hs_quad x, hs_quad precision, int digits)
{
    hs_coefficient out;
    hs_quad n, d;
    const locale_t previous = hs_locale_enter();
    const char *sign = x < 0 ? "-" : "";
    if (!find_fraction(fabsq(x), fmaxq(100 * precision, 1e-24Q), &n, &d))
        hs_quad_print(out.text, sizeof out.text, digits, x);
    else if (d == 1)
        snprintf(out.text, sizeof out.text, "%s%lld", sign, (long long)n);
    else
        snprintf(out.text, sizeof out.text, "%s%lld/%lld", sign, (long long)n, (long long)d);
    hs_locale_leave(previous);
    return out;
}
