#include "engine/plan/capabilities.h"

#include "integrators/catalogue/catalogue.h"

#include <string.h>

const char *const hs_feature_names[HS_FEATURES] = {
    [HS_USES_C_MODEL] = "a model in C",
    [HS_USES_NO_CENTRE] = "a model other than nbody or kepler",
    [HS_USES_NO_BODIES] = "a model other than nbody",
    [HS_USES_NO_SEPARATION] = "an H that is not separable",
    [HS_USES_NO_MASSES] = "an H without constant masses",
    [HS_USES_DOUBLE_DOUBLE] = "precision = \"double-double\"",
    [HS_USES_STATE_FILE] = "ensemble.file",
    [HS_USES_BODY_LIST] = "initial.bodies",
    [HS_USES_ORBITS] = "bodies or their full elements",
    [HS_USES_FRAME] = "initial.frame",
    [HS_USES_BARYCENTRE] = "initial.frame = \"barycentric\"",
    [HS_USES_VELOCITIES] = "initial.v",
    [HS_USES_SOLVE] = "initial.solve",
    [HS_USES_PERTURBED_MOMENTA] = "ensemble.perturb.scale",
    [HS_USES_PARTICLES] = "test particles",
    [HS_USES_SEVERAL_PARTICLES] = "several test particles",
    [HS_USES_MOONS] = "a moon",
    [HS_USES_FLOWS] = "the Wisdom-Holman and SABA methods",
    [HS_USES_SPLITTING] = "a splitting method",
    [HS_USES_VARYING_STEPS] = "steps that vary",
    [HS_USES_STEP_SCALE] = "a step_scale",
    [HS_USES_COUNTED_STEPS] = "time.steps",
    [HS_USES_EQUAL_COST] = "time.equal_cost",
    [HS_USES_ELEMENTS] = "output.elements",
    [HS_USES_INDICATORS] = "indicators",
};

/* A reason that ends in a space is followed by a method of the same order that works on any H. */
static const hs_conflict conflicts[] = {
    {HS_USES_C_MODEL, HS_USES_DOUBLE_DOUBLE,
     "it computes in double; give its H as model.hamiltonian"},
    {HS_USES_STEP_SCALE, HS_USES_DOUBLE_DOUBLE,
     "the scale is computed in double; use step = \"auto\""},
    {HS_USES_INDICATORS, HS_USES_DOUBLE_DOUBLE,
     "the tangent vectors follow an orbit of their own, in double"},
    {HS_USES_FLOWS, HS_USES_DOUBLE_DOUBLE, "their Kepler solver works in double; use gauss(16)"},
    {HS_USES_FLOWS, HS_USES_NO_CENTRE,
     "they need a dominant centre of gravity; blanes_moan4 is symplectic for a separable H, and "
     "gauss(2) for any"},
    {HS_USES_FLOWS, HS_USES_MOONS,
     "they need one dominant centre; use gauss(8) with step = \"auto\""},
    {HS_USES_FLOWS, HS_USES_VARYING_STEPS,
     "they need a fixed step, such as a twentieth of the shortest period; gauss(8) takes steps "
     "that vary"},
    {HS_USES_SPLITTING, HS_USES_NO_SEPARATION,
     "it needs a separable H = T(p) + V(q); a symplectic method for this H is "},
    {HS_USES_COUNTED_STEPS, HS_USES_VARYING_STEPS, "their number sets no end; give time.end"},
    {HS_USES_EQUAL_COST, HS_USES_VARYING_STEPS,
     "their cost is not known beforehand; put a method with a fixed step first, and give this one "
     "a step of its own"},
    {HS_USES_STATE_FILE, HS_USES_BODY_LIST, "it gives q and p as they are"},
    {HS_USES_STATE_FILE, HS_USES_BARYCENTRE, "it gives q and p as they are"},
    {HS_USES_FRAME, HS_USES_NO_BODIES, "only its bodies have a barycentre"},
    {HS_USES_VELOCITIES, HS_USES_NO_MASSES,
     "it needs a kinetic energy that is a sum of p^2/(2 m) with constant masses; for this H, give "
     "p"},
    {HS_USES_SOLVE, HS_USES_PARTICLES, "they have no part in H"},
    {HS_USES_SOLVE, HS_USES_ORBITS, "it adjusts one of q and p; give those"},
    {HS_USES_PERTURBED_MOMENTA, HS_USES_PARTICLES,
     "scale is added to p, and a test particle has none; use relative"},
    {HS_USES_ELEMENTS, HS_USES_NO_CENTRE, "an orbit needs a centre of gravity"},
    {HS_USES_INDICATORS, HS_USES_SEVERAL_PARTICLES,
     "they describe one orbit; give one, and sweep its elements"},
};

const hs_conflict *hs_conflict_at(size_t index)
{
    return index < HS_COUNT(conflicts) ? &conflicts[index] : NULL;
}

static const char *name_of(const hs_features *of_plan, hs_feature feature)
{
    return of_plan->names[feature] ? of_plan->names[feature] : hs_feature_names[feature];
}

/* A plan's features are all known before those of a method that they could conflict with. */
bool hs_features_add(hs_features *of_plan, hs_plan_method *method, hs_feature feature,
                     hamsim_error *err)
{
    *(method ? &method->uses : &of_plan->bits) |= UINT64_C(1) << feature;
    const uint64_t uses = of_plan->bits | (method ? method->uses : 0);
    for (const hs_conflict *it = conflicts; it < conflicts + HS_COUNT(conflicts); it++) {
        if (!(uses >> it->one & uses >> it->other & 1))
            continue;
        const bool advises = method && it->why[strlen(it->why) - 1] == ' ';
        hs_refuse(err, "%s cannot be used with %s: %s%s", name_of(of_plan, it->one),
                  name_of(of_plan, it->other), it->why,
                  advises ? hs_method_alternative(method->traits.order).text : "");
        return method && hs_fail_within(err, "%s", method->name);
    }
    return true;
}
