#include "integrators/catalogue/catalogue.h"

#include "integrators/catalogue/composition.h"
#include "integrators/methods/adjoint.h"
#include "integrators/methods/classical.h"
#include "integrators/methods/collocation.h"
#include "integrators/methods/near_integrable.h"
#include "integrators/methods/rk5.h"
#include "integrators/methods/splitting.h"
#include "integrators/methods/tableau.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#define UNUSED __attribute__((unused))

static bool classical(const hs_call *call, hs_method *method, hamsim_error *err UNUSED)
{
    hs_classical_load(call->entry->data, method);
    return true;
}

static bool published(const hs_call *call, hs_method *method, hamsim_error *err UNUSED)
{
    hs_published_load(call->entry->data, method);
    return true;
}

static bool collocation(const hs_call *call, hs_method *method, hamsim_error *err UNUSED)
{
    call->entry->family((int)call->number[0], &method->p);
    return true;
}

static bool rk5(const hs_call *call, hs_method *method, hamsim_error *err)
{
    if (!hs_tableau_rk5(call->number[0], call->number[1], &method->p, err))
        return false;
    /* Near a singularity, as many digits cancel as the entries gain. */
    method->precision = fmaxq(method->precision, 1e-32Q * hs_tableau_size(&method->p));
    return true;
}

static bool saba(const hs_call *call, hs_method *method, hamsim_error *err UNUSED)
{
    hs_method_saba((int)call->number[0], method);
    return true;
}

static bool wisdom_holman(const hs_call *call, hs_method *method, hamsim_error *err)
{
    const hs_quad order = call->number[0];
    if (order != 0 && !(order >= 3 && order <= HS_MAX_CORRECTOR && fmodq(order, 2) == 1))
        return hs_refuse(
            err, "the order of a corrector is 3, 5, 7 and so on up to %d, or 0 for none, not %g",
            HS_MAX_CORRECTOR, (double)order);
    hs_method_saba(1, method);
    method->corrector = (int)order;
    return true;
}

static bool check_single(const hs_call *call, const hs_method *phi, hamsim_error *err)
{
    return !phi->partitioned ||
           hs_refuse(err, "%s needs a single Runge-Kutta tableau, not a pair or a splitting method",
                     call->entry->name);
}

/* Refuses a method that has none, and gives the result the precision that is left. */
static bool prepare_symplectic_adjoint(const hs_call *call, hs_method *method, hamsim_error *err)
{
    const hs_method *phi = call->method[0];
    if (!check_single(call, phi, err))
        return false;
    for (int i = 0; i < phi->p.s; i++)
        if (fabsq(phi->p.b[i]) <= phi->precision)
            return hs_refuse(err,
                             "the weight b%d is zero, and the symplectic adjoint divides by every "
                             "weight",
                             i + 1);
    if (!phi->rounding.digits)
        return true;
    method->precision *= hs_tableau_symplectic_adjoint_gain(&phi->p);
    return method->precision <= 1e-5Q ||
           hs_refuse(err,
                     "dividing by the weights leaves too few of the tableau's %d digits; give more",
                     phi->rounding.digits);
}

static bool symplectic_adjoint(const hs_call *call, hs_method *method, hamsim_error *err)
{
    if (!prepare_symplectic_adjoint(call, method, err))
        return false;
    hs_tableau_symplectic_adjoint(&call->method[0]->p, &method->p);
    return true;
}

static bool symplectic_average(const hs_call *call, hs_method *method, hamsim_error *err)
{
    if (!prepare_symplectic_adjoint(call, method, err))
        return false;
    hs_tableau_symplectic_average(&call->method[0]->p, &method->p);
    return true;
}

static bool symmetric_adjoint(const hs_call *call, hs_method *method, hamsim_error *err UNUSED)
{
    hs_method_symmetric_adjoint(call->method[0], method);
    return true;
}

static bool symmetric_average(const hs_call *call, hs_method *method, hamsim_error *err UNUSED)
{
    hs_tableau_symmetric_average(&call->method[0]->p, &method->p);
    hs_tableau_symmetric_average(&call->method[0]->q, &method->q);
    return true;
}

static bool pair(const hs_call *call, hs_method *method, hamsim_error *err)
{
    const hs_method *M = call->method[0], *N = call->method[1];
    method->partitioned = true;
    hs_tableau_copy(&M->p, &method->p);
    if (!N) {
        if (!prepare_symplectic_adjoint(call, method, err))
            return false;
        hs_tableau_symplectic_adjoint(&M->p, &method->q);
        return true;
    }
    if (!check_single(call, M, err) || !check_single(call, N, err))
        return false;
    if (M->p.s != N->p.s)
        return hs_refuse(err, "the two methods of a pair need as many stages, but have %d and %d",
                         M->p.s, N->p.s);
    hs_tableau_copy(&N->p, &method->q);
    method->precision = fmaxq(M->precision, N->precision);
    if (N->rounding.digits && (!M->rounding.digits || N->rounding.digits < M->rounding.digits))
        method->rounding.digits = N->rounding.digits;
    method->rounding.written =
        fmaxq(hs_method_written_precision(M), hs_method_written_precision(N));
    if (strcmp(M->warning, N->warning) != 0 && *N->warning)
        hs_method_warn(method, "%s", N->warning);
    return true;
}

static bool symmetrize(const hs_call *call, hs_method *method, hamsim_error *err)
{
    return hs_method_symmetrize(call->method[0], method, err);
}

static bool triple_jump(const hs_call *call, hs_method *method, hamsim_error *err)
{
    return hs_method_triple_jump(call->method[0], method, err);
}

#define NAMED(name_, text) .name = #name_, .usage = #name_, .description = (text)
#define STAGES(name_, min, text)                                                                   \
    .name = #name_, .usage = #name_ "(s)", .description = (text), .signature = HS_TAKES_STAGES,    \
    .min_stages = (min)
#define OPERATOR(name_, text)                                                                      \
    .name = #name_, .usage = #name_ "(M)", .description = (text), .signature = HS_TAKES_METHOD,    \
    .build = (name_)
#define CLASSICAL(name_, text) NAMED(name_, text), .build = classical, .data = &hs_##name_
#define SPLITTING(name_, text)                                                                     \
    NAMED(name_, text), .separable_only = true, .build = published, .data = &hs_##name_

#define ON_FLOWS .separable_only = true, .on_flows = true

static const hs_catalogue_entry catalogue[] = {
    {CLASSICAL(euler, "explicit, order 1")},
    {CLASSICAL(heun, "explicit, order 2")},
    {CLASSICAL(kutta3, "explicit, order 3")},
    {CLASSICAL(ssprk3, "explicit, order 3, strong-stability preserving")},
    {CLASSICAL(rk4, "explicit, order 4: the classical Runge-Kutta method")},
    {CLASSICAL(rk38, "explicit, order 4: Kutta's 3/8 rule")},
    {CLASSICAL(dopri5, "explicit, order 5: Dormand and Prince, at a fixed step")},
    {CLASSICAL(dop853, "explicit, order 8: Dormand and Prince, at a fixed step")},

    {.name = "rk5",
     .usage = "rk5(c2=0.25, alpha=0.5)",
     .description = "explicit, order 5: the 6-stage family of Sun, Gan, Liu and Shang",
     .signature = HS_TAKES_C2_ALPHA,
     .build = rk5},
    {NAMED(rk5a, "explicit, order 5: their RK1"), .definition = "rk5(c2=(1-sqrt(5)/3)/2)"},
    {NAMED(rk5b, "explicit, order 5: their RK2"), .definition = "rk5(c2=(1-2/sqrt(5))/2)"},
    {NAMED(rk5c, "explicit, order 5: their RK3"), .definition = "rk5(c2=1/4)"},

    {NAMED(midpoint, "implicit, order 2, symplectic, symmetric"), .definition = "gauss(1)"},
    {STAGES(gauss, 1, "implicit, order 2s, symplectic, symmetric; s up to 16, as below"),
     .build = collocation, .family = hs_tableau_gauss},
    {STAGES(radau_ia, 1, "implicit, order 2s - 1, L-stable"),
     .definition = "symplectic_adjoint(symmetric_adjoint(radau_iia(#)))"},
    {STAGES(radau_iia, 1, "implicit, order 2s - 1, L-stable"), .build = collocation,
     .family = hs_tableau_radau_iia},
    {STAGES(radau_ib, 1, "implicit, order 2s - 1, symplectic"),
     .definition = "symplectic_average(radau_ia(#))"},
    {STAGES(radau_iib, 1, "implicit, order 2s - 1, symplectic"),
     .definition = "symplectic_average(radau_iia(#))"},
    {STAGES(lobatto_iiia, 2, "implicit, order 2s - 2, symmetric"), .build = collocation,
     .family = hs_tableau_lobatto_iiia},
    {STAGES(lobatto_iiib, 2, "implicit, order 2s - 2, symmetric"),
     .definition = "symplectic_adjoint(lobatto_iiia(#))"},
    {STAGES(lobatto_iiic, 2, "implicit, order 2s - 2, L-stable"), .build = collocation,
     .family = hs_tableau_lobatto_iiic},

    {NAMED(symplectic_euler, "order 1, symplectic; explicit if H is separable"),
     .definition = "pair(euler)"},
    {NAMED(verlet, "splitting (separable H only), order 2, 1 force a step"), .separable_only = true,
     .definition = "pair(lobatto_iiia(2))"},
    {NAMED(yoshida4, "splitting, order 4, 3 forces"), .separable_only = true,
     .definition = "triple_jump(verlet)"},
    {SPLITTING(mclachlan4, "splitting, order 4, 5 forces: McLachlan's SB3A")},
    {SPLITTING(blanes_moan4, "splitting, order 4, 6 forces")},
    {SPLITTING(yoshida6, "splitting, order 6, 7 forces")},
    {SPLITTING(blanes_moan6, "splitting, order 6, 10 forces")},
    {SPLITTING(kahan_li8, "splitting, order 8, 17 forces")},
    {SPLITTING(sofroniou10, "splitting, order 10, 35 forces")},

    {.name = "wisdom_holman",
     .usage = "wisdom_holman(corrector=0)",
     .description = "for planets: exact Kepler orbits and 1 kick; a corrector has order 3 to 17",
     .signature = HS_TAKES_CORRECTOR,
     ON_FLOWS,
     .build = wisdom_holman},
    {STAGES(saba, 1, "for planets: s kicks, order (2s, 2)"), ON_FLOWS, .build = saba},
    {SPLITTING(saba104, "for planets: 7 kicks, order (10, 4)"), .on_flows = true},
    {SPLITTING(saba864, "for planets: 7 kicks, order (8, 6, 4)"), .on_flows = true},
    {SPLITTING(saba1064, "for planets: 8 kicks, order (10, 6, 4)"), .on_flows = true},
    {.name = "pair",
     .usage = "pair(M), pair(M, N)",
     .description = "M on p; on q, N or else symplectic_adjoint(M), which makes it symplectic",
     .signature = HS_TAKES_ONE_OR_TWO_METHODS,
     .may_lose_order = true,
     .build = pair},
    {OPERATOR(symplectic_adjoint, "the tableau b_j (1 - a_ji / b_i)"), .may_lose_order = true},
    {OPERATOR(symmetric_adjoint, "the inverse of a step of M backward")},
    {OPERATOR(symplectic_average, "the mean of M and its symplectic adjoint: symplectic"),
     .may_lose_order = true},
    {OPERATOR(symmetric_average, "the mean of M and its symmetric adjoint: symmetric"),
     .may_lose_order = true},
    {OPERATOR(symmetrize, "half a step of symmetric_adjoint(M), then half of M: symmetric")},
    {OPERATOR(triple_jump, "three steps of a symmetric M, two orders higher")},
};

const hs_catalogue_entry *hs_catalogue_at(size_t index)
{
    return index < HS_COUNT(catalogue) ? &catalogue[index] : NULL;
}

const hs_catalogue_entry *hs_catalogue_find(const char *name)
{
    for (size_t i = 0; i < HS_COUNT(catalogue); i++)
        if (!strcasecmp(name, catalogue[i].name))
            return &catalogue[i];
    return NULL;
}

hs_method_name hs_method_alternative(int order)
{
    const int s =
        order < 2 * HS_MAX_COLLOCATION_STAGES ? (order + 1) / 2 : HS_MAX_COLLOCATION_STAGES;
    hs_method_name name = {"midpoint"};
    if (s > 1)
        snprintf(name.text, sizeof name.text, "gauss(%d)", s);
    return name;
}
