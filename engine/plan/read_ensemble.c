/* ensemble.sweep and ensemble.perturb */
#include "engine/plan/reader.h"

#include "support/datasets.h"

#include <stdio.h>
#include <string.h>

/* A swept key taken apart: "initial.q[1][2]" is the name "initial.q" with two indexes. */
typedef struct sweep_key {
    const hs_setting *setting;
    char name[160];
    int index_count;
    long indexes[2];
    const hamsim_parameter *parameter;
    int start;            /* of the parameter, among the values of its kind */
    const char *section;  /* "model" or "initial" */
    hamsim_parameter own; /* what `parameter` points to, for a field of a body */
} sweep_key;

static bool split_key(sweep_key *key, hamsim_error *err)
{
    const char *text = key->setting->text, *rest = strchrnul(text, '[');
    const char *long_form = "model.parameters.";
    const bool is_long = !strncmp(text, long_form, strlen(long_form));
    text += is_long ? strlen(long_form) : 0;
    snprintf(key->name, sizeof key->name, "%s%.*s", is_long ? "model." : "", (int)(rest - text),
             text);
    while (*rest) {
        const size_t length = hs_index_length(rest);
        if (!length || key->index_count == 2)
            return hs_refuse_setting(key->setting, err, "expected a key such as initial.q[0]");
        key->indexes[key->index_count++] = strtol(rest + 1, NULL, 10);
        rest += length;
    }
    return true;
}

enum { MOST_TARGETS = HAMSIM_MAX_PARAMETERS + HAMSIM_MAX_ELEMENTS + 3 };

static bool find_target(hs_plan_reader *r, sweep_key *key, hs_sweep *sweep)
{
    static const hamsim_parameter q[2] = {{.name = "q"}}, p[2] = {{.name = "p"}};
    static const hamsim_parameter v[2] = {{.name = "v"}};
    static const hamsim_parameter energy[2] = {{.name = "energy"}};
    const hamsim_model_spec *spec = r->plan->model->spec;
    const struct {
        const char *section;
        const hamsim_parameter *list;
        int most;
    } targets[] = {
        [HS_PARAMETER] = {"model", spec->parameters, HAMSIM_MAX_PARAMETERS},
        [HS_ENERGY] = {"initial", energy, r->solve != NULL},
        [HS_ELEMENT] = {"initial", spec->elements, spec->start ? HAMSIM_MAX_ELEMENTS : 0},
        [HS_COORDINATE] = {"initial", q, 1},
        [HS_MOMENTUM] = {"initial", r->plan->ensemble->by_velocity ? v : p, 1},
    };
    char texts[MOST_TARGETS][sizeof key->name];
    const char *names[MOST_TARGETS];
    size_t count = 0;
    for (size_t t = 0; t < HS_COUNT(targets); t++) {
        for (int i = 0; i < targets[t].most && targets[t].list[i].name; i++, count++) {
            key->parameter = &targets[t].list[i];
            key->section = targets[t].section;
            snprintf(texts[count], sizeof texts[count], "%s.%s", key->section,
                     key->parameter->name);
            names[count] = texts[count];
            *sweep = (hs_sweep){.target = (hs_target)t, .first = i, .width = 1};
            if (!strcmp(key->name, names[count]))
                return true;
            if (!strcmp(key->name, key->parameter->name))
                return hs_refuse_setting(key->setting, r->err,
                                         "unknown key \"%s\"; did you mean %s?", key->name,
                                         names[count]);
        }
    }
    const char *last = strrchr(key->name, '.');
    if (last && hs_setting_find(hs_setting_find(r->model, "sizes"), last + 1))
        return hs_refuse_setting(key->setting, r->err,
                                 "%s cannot be swept: all members have the same size", key->name);
    if (!strncmp(key->name, "time.", strlen("time.")))
        return hs_refuse_setting(key->setting, r->err,
                                 "only parameters and initial values can be swept; to compare "
                                 "steps, list a method several times with a step each");
    if (!strcmp(key->name, "initial.energy"))
        return hs_refuse_setting(key->setting, r->err, "initial.energy needs initial.solve");
    hs_set_unknown("key", key->name, names, count, r->err);
    return hs_blame(key->setting, r->err);
}

static bool apply_indexes(hs_plan_reader *r, sweep_key *key, hs_sweep *sweep)
{
    const hamsim_model_spec *spec = r->plan->model->spec;
    const bool is_state = sweep->target >= HS_COORDINATE;
    const int n = r->plan->dof, which = sweep->first;
    const bool is_list = sweep->target == HS_PARAMETER && hs_spec_parameter_is_list(spec, which);
    const int length = is_list ? hs_spec_parameter_length(spec, which, n) : n;
    if (sweep->target == HS_PARAMETER)
        key->start = sweep->first = hs_spec_parameter_first(spec, which);
    if (!key->index_count) {
        sweep->width = is_list ? length : 1;
        return !is_state || n == 1 ||
               hs_refuse_setting(key->setting, r->err, "choose a component, such as %s[0]",
                                 key->name);
    }
    const bool two = key->index_count == 2;
    if (two ? !is_state || spec->dof_multiple < 2 : !is_state && !is_list)
        return hs_refuse_setting(key->setting, r->err, "too many indexes for %s", key->name);
    const long index =
        two ? key->indexes[0] * spec->dof_multiple + key->indexes[1] : key->indexes[0];
    if (index >= length || (two && key->indexes[1] >= spec->dof_multiple))
        return hs_refuse_setting(key->setting, r->err,
                                 "there is no %s; %s has %d value%s, counted from 0",
                                 key->setting->text, key->name, length, length == 1 ? "" : "s");
    sweep->first += (int)index;
    return true;
}

static bool check_target(hs_plan_reader *r, const sweep_key *key, const hs_sweep *sweep)
{
    const hs_ensemble *ensemble = r->plan->ensemble;
    if (key->parameter->flags & HAMSIM_BODY_COUNT)
        return hs_refuse_setting(key->setting, r->err,
                                 "%s cannot be swept: all members have the same size", key->name);
    if (sweep->target >= HS_ELEMENT &&
        (ensemble->bodies ? sweep->target != HS_ORBIT
                          : (sweep->target == HS_ELEMENT) != !ensemble->states))
        return hs_refuse_setting(key->setting, r->err,
                                 "%s cannot be swept, as the initial state is given by %s",
                                 key->name,
                                 ensemble->states ? "q and p"
                                 : r->origins     ? "initial.bodies"
                                                  : "the model's elements");
    for (const hs_sweep *other = ensemble->sweeps; other < sweep; other++)
        if (other->target == sweep->target && other->first < sweep->first + sweep->width &&
            sweep->first < other->first + other->width)
            return hs_refuse_setting(key->setting, r->err, "%s is already swept",
                                     key->setting->text);
    const hs_setting *base = hs_setting_find(
        sweep->target == HS_PARAMETER ? r->parameters : r->state, key->parameter->name);
    return !base || key->index_count || base->location.source->is_file ||
           base->location.source == base->parent->location.source ||
           hs_add_warning(r, base->location, "this has no effect, as %s is swept", key->name);
}

static bool name_is_taken(const hs_plan *plan, const char *name)
{
    const hamsim_model_spec *spec = plan->model->spec;
    bool taken = hs_is_result_name(name);
    for (int i = 0; i < hs_spec_invariants(spec); i++)
        taken |= !strcmp(name, spec->invariants[i].name);
    for (size_t i = 0; i < plan->swept_count; i++)
        taken |= !strcmp(name, plan->swept_names[i]);
    return taken;
}

/* "mu", "q0" or "masses1"; where that is taken, the section goes in front: "model_energy". */
static bool add_name(hs_plan_reader *r, const sweep_key *key, const hs_sweep *sweep)
{
    hs_plan *plan = r->plan;
    char *name = key->index_count || sweep->target == HS_COORDINATE || sweep->target == HS_MOMENTUM
                     ? hs_format(r->err, "%s%d", key->parameter->name, sweep->first - key->start)
                     : hs_format(r->err, "%s", key->parameter->name);
    while (name && name_is_taken(plan, name)) {
        HS_AUTO_FREE char *taken = name;
        name = hs_format(r->err, "%s_%s", key->section, taken);
    }
    return (plan->swept_names[plan->swept_count++] = hs_plan_keep(r, name));
}

/* "e", "mass" or "position[0]". Returns -1 for any other. */
static int field_of_body(const char *name)
{
    static const char *const others[] = {"position[0]", "position[1]", "position[2]", "velocity[0]",
                                         "velocity[1]", "velocity[2]", "mass"};
    for (size_t i = 0; i < HS_COUNT(others); i++)
        if (!strcmp(name, others[i]))
            return HS_FIELD_X + (int)i;
    return hs_element_named(name);
}

/* `rest` is what follows "initial.bodies[": a number or a name, and a field. */
static bool find_body_target(hs_plan_reader *r, sweep_key *key, const char *rest, hs_sweep *sweep)
{
    const char *end = strstr(rest, "].");
    const int field = end ? field_of_body(end + 2) : -1;
    if (field < 0 || end == rest)
        return hs_refuse_setting(key->setting, r->err,
                                 "expected a key such as initial.bodies[1].e, "
                                 "initial.bodies[Mars].mass or initial.bodies[1].position[0]");
    const long body = rest + strspn(rest, "0123456789") == end
                          ? strtol(rest, NULL, 10)
                          : hs_body_named(&r->plan->variables.bodies, rest, end - rest);
    if ((size_t)body >= r->plan->bodies.count)
        return hs_refuse_setting(key->setting, r->err,
                                 "there is no body %.*s; there are %zu, counted from 0",
                                 (int)(end - rest), rest, r->plan->bodies.count);
    const bool is_mass = field == HS_FIELD_MASS;
    *sweep = (hs_sweep){is_mass ? HS_PARAMETER : HS_ORBIT,
                        is_mass ? HS_GRAVITY_MASSES + (int)body : (int)body * HS_FIELDS + field,
                        .width = 1};
    key->own = (hamsim_parameter){.name = hs_fields[field].name,
                                  .flags = is_mass ? HAMSIM_NONNEGATIVE : 0};
    key->index_count = 1;
    key->start = sweep->first - (int)body;
    return hs_check_body_number(r, key->setting->location, rest, end - rest);
}

static bool resolve_key(hs_plan_reader *r, sweep_key *key, hs_sweep *sweep)
{
    static const char initial[] = "initial.", bodies[] = "initial.bodies[";
    const char *text = key->setting->text;
    key->parameter = &key->own;
    key->section = "initial";
    if (r->origins && !strncmp(text, bodies, strlen(bodies)))
        return find_body_target(r, key, text + strlen(bodies), sweep);
    const int field = r->plan->ensemble->bodies && !strncmp(text, initial, strlen(initial))
                          ? hs_orbit_field(r->plan, text + strlen(initial))
                          : -1;
    if (field < 0)
        return split_key(key, r->err) && find_target(r, key, sweep) && apply_indexes(r, key, sweep);
    *sweep = (hs_sweep){HS_ORBIT, field, .width = 1};
    key->own.name = text + strlen(initial);
    return true;
}

static bool read_list(hs_plan_reader *r, hs_setting *list, const sweep_key *key, hs_sweep *sweep)
{
    sweep->count = hs_setting_leaf_count(list);
    if (!sweep->count)
        return hs_refuse_setting(list, r->err, "must not be empty");
    sweep->values = hs_setting_numbers(list, hs_plan_is_wide(r->plan), r->err);
    sweep->low = sweep->values ? HS_IF_WIDE(r, sweep->values + sweep->count) : NULL;
    for (size_t i = 0; sweep->values && i < sweep->count; i++)
        if (!hs_parameter_check(key->parameter, sweep->values[i], list, r->err))
            return false;
    return sweep->values &&
           hs_fingerprint_numbers(r, hs_setting_key(list).text, sweep->values, sweep->count);
}

/* Its low part goes two places after the value. */
static bool read_end(hs_plan_reader *r, const hs_setting *end, const sweep_key *key, double *value,
                     long double *unrounded)
{
    hs_quad exact = 0;
    if (!hs_setting_number(end, value, r->err) || !hs_setting_quad(end, &exact, r->err))
        return false;
    *unrounded = (long double)exact;
    value[2] = hs_rest_of(exact, *value);
    return hs_parameter_check(key->parameter, *value, end, r->err);
}

static bool read_range(hs_plan_reader *r, hs_setting *group, const sweep_key *key, hs_sweep *sweep)
{
    int64_t count = 0;
    sweep->is_range = true;
    sweep->values = hs_alloc(4, sizeof *sweep->values, r->err);
    sweep->low = sweep->values ? sweep->values + 2 : NULL;
    const bool ok = sweep->values &&
                    read_end(r, hs_setting_require(group, "from", "0", r->err), key,
                             &sweep->values[0], &sweep->from) &&
                    read_end(r, hs_setting_require(group, "to", "1", r->err), key,
                             &sweep->values[1], &sweep->to) &&
                    hs_read_integer(r, hs_setting_require(group, "count", "11", r->err), &count);
    sweep->count = count;
    return ok;
}

static bool read_sweep(hs_plan_reader *r, hs_setting *group, hs_sweep *sweep)
{
    sweep_key key = {.setting = hs_setting_require(group, "key", "\"initial.q[0]\"", r->err)};
    if (!key.setting || !resolve_key(r, &key, sweep) || !check_target(r, &key, sweep) ||
        !add_name(r, &key, sweep) ||
        !hs_fingerprint_add(r, hs_setting_key(key.setting).text, "%s",
                            r->plan->swept_names[r->plan->swept_count - 1]))
        return false;
    hs_setting *list = hs_setting_find(group, "values");
    return list ? read_list(r, list, &key, sweep) : read_range(r, group, &key, sweep);
}

static bool read_sweeps(hs_plan_reader *r, const hs_setting *list)
{
    if (list->count > HS_MAX_SWEEPS)
        return hs_refuse_setting(list, r->err, "more keys than the limit of %d", HS_MAX_SWEEPS);
    for (size_t i = 0; i < list->count; i++)
        if (!read_sweep(r, list->items[i], &r->plan->ensemble->sweeps[i]))
            return false;
    return true;
}

static bool read_size(hs_plan_reader *r, const hs_setting *setting, double *size)
{
    static const hamsim_parameter rule = {.flags = HAMSIM_NONNEGATIVE};
    return hs_setting_number(setting, size, r->err) &&
           hs_parameter_check(&rule, *size, setting, r->err);
}

static bool starts_at_zero(const hs_plan *plan)
{
    const hs_ensemble *ensemble = plan->ensemble;
    bool zero = ensemble->states;
    for (size_t s = 0; s < plan->swept_count; s++)
        zero &= ensemble->sweeps[s].target < HS_ELEMENT;
    for (size_t i = 0; zero && i < ensemble->rows * 2 * plan->dof; i++)
        zero = ensemble->states[i] == 0;
    return zero;
}

static bool read_perturb(hs_plan_reader *r, hs_setting *group)
{
    hs_ensemble *ensemble = r->plan->ensemble;
    int64_t count = 0, seed = 0;
    if (!hs_read_integer(r, hs_setting_require(group, "count", "100", r->err), &count) ||
        !hs_read_integer(r, hs_read_key(r, group, "seed"), &seed))
        return false;
    ensemble->perturbations = count;
    ensemble->seed = seed;
    const hs_setting *scale = hs_setting_find(group, "scale");
    if (scale)
        return read_size(r, scale, &ensemble->scale);
    const hs_setting *relative = hs_setting_find(group, "relative");
    if (!relative)
        return hs_refuse_setting(
            group, r->err, "relative or scale is missing; add, for example, relative = 1e-12;");
    return read_size(r, relative, &ensemble->relative) &&
           (!starts_at_zero(r->plan) ||
            hs_add_warning(
                r, relative->location,
                "ensemble.perturb.relative has no effect, as q and p are all 0; use scale"));
}

bool hs_read_ensemble(hs_plan_reader *r)
{
    hs_ensemble *ensemble = r->plan->ensemble;
    const hs_setting *group = hs_setting_find(r->root, "ensemble");
    const hs_setting *sweeps = hs_setting_find(group, "sweep");
    hs_setting *perturb = hs_setting_find(group, "perturb");
    ensemble->perturbations = 1;
    if ((sweeps && !read_sweeps(r, sweeps)) || (perturb && !read_perturb(r, perturb)))
        return false;
    double members = (double)ensemble->perturbations * (double)ensemble->rows;
    for (size_t s = 0; s < r->plan->swept_count; s++)
        members *= (double)ensemble->sweeps[s].count;
    if (members > HS_MAX_MEMBERS)
        return hs_refuse_setting(group, r->err, "%.4g members are beyond the limit of %d", members,
                                 HS_MAX_MEMBERS);
    r->plan->members = (size_t)members;
    size_t stride = ensemble->perturbations;
    for (size_t s = r->plan->swept_count; s-- > 0; stride *= ensemble->sweeps[s].count)
        ensemble->sweeps[s].stride = stride;
    return true;
}
