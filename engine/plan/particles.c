/* Which bodies are test particles, and how they are divided into parts. */
#include "engine/plan/reader.h"
#include "integrators/stepping/scheme_choice.h"

/* So many particles in a part fit in the first cache, and outweigh their copy of the other bodies.
 */
enum { GROUP = 24, GROUP_FOR_EACH_MASS = 4, WIDEST_VECTOR = 8 };

/* A body whose mass is swept has mass, even in the members where that is 0. */
static bool is_particle(const hs_plan *plan, size_t body)
{
    const int parameter = HS_GRAVITY_MASSES + (int)body;
    bool massless = body > 0 && plan->ensemble->k[parameter] == 0;
    for (const hs_sweep *it = plan->ensemble->sweeps;
         massless && it < plan->ensemble->sweeps + plan->swept_count; it++)
        massless = it->target != HS_PARAMETER || parameter < it->first ||
                   parameter >= it->first + it->width;
    return massless;
}

bool hs_order_bodies(hs_plan_reader *r)
{
    hs_plan *plan = r->plan;
    hs_plan_bodies *bodies = &plan->bodies;
    size_t next = 0;
    for (int particles = 0; particles < 2; particles++) {
        for (size_t body = 0; body < bodies->count; body++) {
            if (is_particle(plan, body) != particles)
                continue;
            bodies->numbers[next] = (int)body;
            bodies->places[body] = (int)next++;
            bodies->particles += particles;
        }
    }
    size_t moon = 1;
    while (moon < bodies->count && bodies->primaries[moon] <= 0)
        moon++;
    const bool moons = moon < bodies->count;
    if (moons)
        r->uses.names[HS_USES_MOONS] =
            hs_plan_keep(r, hs_format(r->err, "a moon, such as %s",
                                      hs_body_label(&plan->variables.bodies, moon).text));
    const hs_setting *perturb = hs_setting_find(hs_setting_find(r->root, "ensemble"), "perturb");
    if ((moons && !hs_use(r, NULL, HS_USES_MOONS, r->state)) ||
        (bodies->particles && !hs_use(r, NULL, HS_USES_PARTICLES, r->state)) ||
        (bodies->particles > 1 && !hs_use(r, NULL, HS_USES_SEVERAL_PARTICLES, r->state)) ||
        (plan->ensemble->bodies && !hs_use(r, NULL, HS_USES_ORBITS, r->state)) ||
        (r->solve && !hs_use(r, NULL, HS_USES_SOLVE, r->solve)) ||
        (plan->ensemble->scale > 0 && !hs_use(r, NULL, HS_USES_PERTURBED_MOMENTA, perturb)))
        return false;
    if (!bodies->particles)
        return true;
    plan->features |= HS_WITH_PARTICLES;
    plan->parts = (hs_plan_parts){.count = bodies->particles + 1, .each = 1, .apart = true};
    hs_model_drop_spans(plan->model);
    return true;
}

int hs_part_body(const hs_plan *plan, size_t part, int place)
{
    const int massive = (int)hs_plan_massive(plan);
    place = place < massive ? place : hs_plan_particle(plan, part, place - massive);
    return place < 0 ? -1 : plan->bodies.numbers[place];
}

static size_t divide_up(size_t a, size_t b)
{
    return (a + b - 1) / b;
}

/* With explicit fixed steps, a particle has the same bits whichever others are in its part. */
bool hs_divide_particles(hs_plan_reader *r)
{
    hs_plan *plan = r->plan;
    const size_t particles = plan->bodies.particles;
    if (!particles || plan->features & (HS_WITH_VARYING_STEPS | HS_WITH_VERIFICATION |
                                        HS_WITH_EVENTS | HS_WITH_TANGENTS | HS_WITH_LOW_PARTS))
        return true;
    for (const hs_plan_method *it = plan->methods; it < plan->methods + plan->method_count; it++) {
        hs_scheme *scheme = hs_scheme_new(it->method, it->traits, (hs_structure){true, true, false},
                                          HS_FIXED, r->err);
        const bool iterates = scheme && scheme->shape == HS_IMPLICIT;
        hs_scheme_free(scheme);
        if (!scheme || iterates)
            return iterates;
    }
    const size_t most = GROUP_FOR_EACH_MASS * hs_plan_massive(plan) > GROUP
                            ? GROUP_FOR_EACH_MASS * hs_plan_massive(plan)
                            : GROUP;
    const size_t multiple =
        plan->members < WIDEST_VECTOR && particles > WIDEST_VECTOR ? WIDEST_VECTOR : 1;
    const size_t each = divide_up(particles, multiple * divide_up(particles, multiple * most));
    plan->parts = (hs_plan_parts){.count = divide_up(particles, each), .each = (int)each};
    return true;
}
