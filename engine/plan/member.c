/* One member's parameters and initial state. */
#include "engine/plan/ensemble.h"

#include "engine/plan/solve.h"

#include <math.h>
#include <string.h>

#ifndef HS_IN_BINARY128
const char hs_no_solution[] = "no value gives the energy", hs_no_memory[] = "out of memory";
#endif

/* Output number `counter` of SplitMix64 (Steele, Lea and Flood 2014). */
static uint64_t split_mix(uint64_t seed, uint64_t counter)
{
    uint64_t z = seed + (counter + 1) * UINT64_C(0x9E3779B97F4A7C15);
    z = (z ^ z >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
    z = (z ^ z >> 27) * UINT64_C(0x94D049BB133111EB);
    return z ^ z >> 31;
}

/* Uniform on (-1, 1), symmetric, and free of libm, so that every machine draws the same bits. */
static hs_scalar uniform(uint64_t stream, uint64_t counter)
{
    return (hs_scalar)(split_mix(stream, counter) >> 11 | 1) * 0x1p-52 - 1;
}

/* A component that is 0 borrows the size of its body's largest, the only others known to have its
 * units. `part` is 0 for q and 1 for p. */
static void perturb_body(hs_scalar relative, uint64_t stream, int part, int first, int last,
                         hs_scalar *y)
{
    hs_scalar largest = 0;
    for (int i = first; i < last; i++)
        largest = HS_MATH(fmax)(largest, HS_MATH(fabs)(y[i]));
    for (int i = first; i < last; i++)
        y[i] +=
            relative * (y[i] != 0 ? HS_MATH(fabs)(y[i]) : largest) * uniform(stream, 2 * i + part);
}

static void perturb(const hs_plan *plan, size_t index, hs_scalar *q, hs_scalar *p)
{
    const hs_ensemble *ensemble = plan->ensemble;
    const int n = plan->dof, body = hs_spec_body_dof(plan->model->spec, n);
    const uint64_t stream = split_mix(split_mix(ensemble->seed, 0), index);
    for (int i = 0; ensemble->scale > 0 && i < n; i++) {
        q[i] += ensemble->scale * uniform(stream, 2 * i);
        p[i] += ensemble->scale * uniform(stream, 2 * i + 1);
    }
    for (int i = 0; ensemble->relative > 0 && i < n; i += body) {
        perturb_body(ensemble->relative, stream, 0, i, i + body, q);
        perturb_body(ensemble->relative, stream, 1, i, i + body, p);
    }
}

static void apply_sweeps(const hs_plan *plan, size_t member, hs_scalar *const *targets)
{
    for (size_t s = 0; s < plan->swept_count; s++) {
        const hs_sweep *sweep = &plan->ensemble->sweeps[s];
        const hs_scalar value = HS_FOR_SCALAR(hs_plan_swept_value)(plan, s, member);
        for (int i = 0; sweep->target != HS_ORBIT && i < sweep->width; i++)
            targets[sweep->target][sweep->first + i] = value;
    }
}

/* A value that is swept itself overrides its expression. Returns NULL or what is wrong. */
static const char *follow_parameters(const hs_plan *plan, size_t member, hs_scalar *const *targets)
{
    const hs_ensemble *ensemble = plan->ensemble;
    if (!HS_FOR_SCALAR(hs_values_compute)(ensemble->values, targets[HS_PARAMETER], targets))
        return "an initial value is not a finite number";
    apply_sweeps(plan, member, targets);
    const hamsim_parameter *elements = plan->model->spec->elements;
    for (int i = 0; !ensemble->states && i < HAMSIM_MAX_ELEMENTS && elements[i].name; i++)
        if (hs_parameter_rule(&elements[i], (double)targets[HS_ELEMENT][i]))
            return "an initial value that must be positive, or not negative, is out of range";
    return NULL;
}

static const char *find_momenta(const hs_plan *plan, hs_scalar *k, hs_scalar *q, hs_scalar *p)
{
    if (plan->bodies.gravity == HS_MUTUAL_GRAVITY)
        return HS_FOR_SCALAR(hs_settle_bodies)(plan, k, q, p);
    HS_AUTO_FREE hs_scalar *w = calloc(plan->dof, sizeof *w);
    if (!w || !HS_FOR_SCALAR(hs_find_inverse_masses)(plan, k, q, p, w))
        return hs_no_memory;
    for (int i = 0; i < plan->dof; i++)
        p[i] /= w[i];
    return NULL;
}

const char *HS_FOR_SCALAR(hs_ensemble_member)(const hs_plan *plan, hs_solver *solver, size_t member,
                                              hs_scalar *k, hs_scalar *q, hs_scalar *p)
{
    const hs_ensemble *ensemble = plan->ensemble;
    const int n = plan->dof;
    hs_scalar elements[HAMSIM_MAX_ELEMENTS],
        energy = HS_GIVEN(ensemble->energy, ensemble->low->energy);
    for (int i = 0; i < HAMSIM_MAX_ELEMENTS; i++)
        elements[i] = HS_GIVEN(ensemble->elements[i], ensemble->low->elements[i]);
    for (int i = 0; i < plan->parameter_values; i++)
        k[i] = HS_GIVEN(ensemble->k[i], ensemble->low->k[i]);
    const size_t row = member / (plan->members / ensemble->rows) * 2 * n;
    for (int i = 0; ensemble->states && i < 2 * n; i++)
        *(i < n ? q + i : p + i - n) =
            HS_GIVEN(ensemble->states[row + i], ensemble->low->states[row + i]);
    hs_scalar *const targets[] = {[HS_PARAMETER] = k,
                                  [HS_ENERGY] = &energy,
                                  [HS_ELEMENT] = elements,
                                  [HS_COORDINATE] = q,
                                  [HS_MOMENTUM] = p};
    apply_sweeps(plan, member, targets);
    const char *reason = ensemble->values ? follow_parameters(plan, member, targets) : NULL;
    size_t culprit;
    if (ensemble->bodies) {
        reason = HS_FOR_SCALAR(hs_place_bodies)(plan, member, k, q, p, &culprit);
    } else if (!reason && !ensemble->states) {
        memset(q, 0, n * sizeof *q);
        memset(p, 0, n * sizeof *p);
        reason = HS_BY_PRECISION(plan->model->spec->start,
                                 plan->model->exact.start_binary128)(n, k, elements, q, p);
    }
    if (!reason && (ensemble->by_velocity || ensemble->barycentric))
        reason = find_momenta(plan, k, q, p);
    if (ensemble->scale > 0 || ensemble->relative > 0)
        perturb(plan, member % ensemble->perturbations, q, p);
    if (!reason && plan->bodies.particles && !HS_FOR_SCALAR(hs_sort_bodies)(plan, k, q, p))
        reason = hs_no_memory;
    if (!reason && ensemble->unknown.is_set &&
        !HS_FOR_SCALAR(hs_solve)(plan, solver, energy, k, q, p))
        reason = hs_no_solution;
    for (int i = 0; reason && i < n; i++)
        q[i] = p[i] = NAN;
    return reason;
}
