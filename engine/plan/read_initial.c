/* The initial state: q and p, a model's elements, or the rows of a CSV file. */
#include "engine/config/csv.h"
#include "engine/config/decode.h"
#include "engine/plan/reader.h"

#include <math.h>
#include <string.h>

static bool set_dof(hs_plan_reader *r, double n, const hs_setting *where)
{
    if (n > HS_MAX_DOF)
        return hs_refuse_setting(where, r->err, "more degrees of freedom than the limit of %d",
                                 HS_MAX_DOF);
    r->plan->dof = (int)n;
    return hs_model_check_dof(r->plan->model, r->plan->dof, r->err) || hs_blame(where, r->err);
}

/* Flattening ((1, 2), (3, 4, 5, 6)) would silently give one body's numbers to another. */
static bool check_bodies(hs_plan_reader *r, const hs_setting *vector)
{
    const size_t each = r->plan->model->spec->dof_multiple;
    for (size_t i = 0; each > 1 && i < vector->count; i++) {
        const hs_setting *body = vector->items[i];
        if (body->kind == HS_LIST && hs_setting_leaf_count(body) != each)
            return hs_refuse_setting(body, r->err, "a body needs %zu numbers, not %zu", each,
                                     hs_setting_leaf_count(body));
    }
    return true;
}

/* A formula's arrays may each have an entry of their own: a list, or one value or formula for all.
 */
static bool is_by_array(const hs_model *model, const hs_setting *vector)
{
    return model->formula && vector->kind == HS_LIST &&
           vector->count == model->formula->coordinate_count &&
           (int)vector->count < model->spec->min_dof &&
           (int)hs_setting_leaf_count(vector) != model->spec->min_dof;
}

/* 0 if one value stands for any number. */
static size_t length_of(const hs_model *model, const hs_setting *vector)
{
    return is_by_array(model, vector)  ? (size_t)model->spec->min_dof
           : vector->kind == HS_SCALAR ? 0
                                       : hs_setting_leaf_count(vector);
}

static bool read_part(hs_plan_reader *r, hs_setting *part, hs_target target, int first, int count)
{
    if (part->kind == HS_SCALAR)
        return hs_take_initial_value(r, part, target, first, count);
    if ((int)hs_setting_leaf_count(part) != count)
        return hs_refuse_setting(part, r->err, "needs %d values or one for all, not %zu", count,
                                 hs_setting_leaf_count(part));
    HS_AUTO_FREE hs_setting **leaves = hs_setting_leaves(part, r->err);
    for (int i = 0; leaves && i < count; i++)
        if (!hs_take_initial_value(r, leaves[i], target, first + i, 1))
            return false;
    return leaves != NULL;
}

static bool read_vector(hs_plan_reader *r, hs_setting *vector, hs_target target)
{
    const hs_model *model = r->plan->model;
    if (!is_by_array(model, vector))
        return read_part(r, vector, target, 0, r->plan->dof);
    for (size_t i = 0, first = 0; i < vector->count; i++) {
        const int length = model->formula_lengths[i] ? model->formula_lengths[i] : 1;
        if (!read_part(r, vector->items[i], target, (int)first, length))
            return false;
        first += length;
    }
    return true;
}

static bool goes_with_any(const hs_plan_reader *r, const hs_setting *key)
{
    return key == r->solve || key == r->energy || key == hs_find_initial_key(r, "frame");
}

static bool make_states(hs_plan_reader *r, size_t rows)
{
    for (hs_ensemble *it = r->plan->ensemble; it; it = it->low)
        if (!(it->states = hs_alloc(rows, 2 * (size_t)r->plan->dof * sizeof(double), r->err)))
            return false;
    return true;
}

static bool read_vectors(hs_plan_reader *r, hs_setting *initial)
{
    const char *rate = r->plan->ensemble->by_velocity ? "v" : "p";
    for (size_t i = 0; i < initial->count; i++) {
        const hs_setting *item = initial->items[i];
        if (strcmp(item->name, "q") != 0 && strcmp(item->name, rate) != 0 &&
            !goes_with_any(r, item))
            return hs_refuse_at(item->location, r->err,
                                "give either initial.%s or q and %s, not both", item->name, rate);
    }
    hs_setting *q = hs_setting_require(initial, "q", "[1, 0]", r->err);
    hs_setting *p = q ? hs_setting_require(initial, rate, "[0, 1]", r->err) : NULL;
    if (!p || !check_bodies(r, q) || !check_bodies(r, p))
        return false;
    const hs_model *model = r->plan->model;
    const size_t of_q = length_of(model, q), of_p = length_of(model, p);
    if (q->kind == HS_LIST && p->kind == HS_LIST && of_q != of_p)
        return hs_refuse_at((q->location.source->is_file ? p : q)->location, r->err,
                            "initial.q and initial.%s must have the same length, but have %zu and "
                            "%zu values",
                            rate, of_q, of_p);
    const bool has_arrays =
        model->formula && (int)model->formula->coordinate_count < model->spec->min_dof;
    const size_t n = q->kind == HS_LIST   ? of_q
                     : p->kind == HS_LIST ? of_p
                     : has_arrays         ? (size_t)model->spec->min_dof
                                          : 1;
    if (!set_dof(r, (double)n, q->kind == HS_LIST ? q : p))
        return false;
    return make_states(r, 1) && read_vector(r, q, HS_COORDINATE) && read_vector(r, p, HS_MOMENTUM);
}

static bool read_elements(hs_plan_reader *r, hs_setting *initial)
{
    const hamsim_model_spec *spec = r->plan->model->spec;
    const int each = spec->dof_multiple ? spec->dof_multiple : 1;
    r->plan->dof = spec->min_dof ? spec->min_dof : each;
    for (int i = 0; i < HAMSIM_MAX_ELEMENTS && spec->elements[i].name; i++) {
        const hamsim_parameter *element = &spec->elements[i];
        const hs_setting *setting =
            hs_setting_default(initial, element->name, hs_number_text(element->value).text, r->err);
        if (!setting || !hs_take_initial_value(r, setting, HS_ELEMENT, i, 1))
            return false;
        int64_t bodies = 0;
        if ((element->flags & HAMSIM_BODY_COUNT) &&
            !(hs_setting_integer(setting, 1, HS_MAX_DOF, &bodies, r->err) &&
              set_dof(r, (double)bodies * each, setting)))
            return false;
    }
    return true;
}

/* A column named after a parameter was surely meant to set it. */
static bool report_ignored(hs_plan_reader *r, const hs_setting *file, const hs_csv *csv)
{
    const hamsim_model_spec *spec = r->plan->model->spec;
    for (const char *name = csv->ignored; *name; name += strlen(name) + 1) {
        for (int i = 0; i < hs_spec_parameters(spec); i++)
            if (!strcasecmp(name, spec->parameters[i].name))
                return hs_refuse(r->err,
                                 "%s:%d: the column \"%s\" is a parameter, but this file gives "
                                 "only q and p; use ensemble.sweep for it",
                                 file->text, csv->header_line, name);
    }
    return hs_warn_of_table(r, file, csv);
}

static bool read_file(hs_plan_reader *r, const hs_setting *file)
{
    HS_AUTO_FREE char *text = hs_decode_file(file->text, HS_MAX_CSV_BYTES, r->err);
    if (!text)
        return hs_blame(file, r->err);
    const hs_model *model = r->plan->model;
    const int n = model->formula ? model->spec->min_dof : 0;
    HS_AUTO_FREE hs_variable_name *own = hs_alloc(2 * (size_t)n, sizeof *own, r->err);
    HS_AUTO_FREE const char **list = hs_alloc(2 * (size_t)n, sizeof *list, r->err);
    if (!own || !list)
        return false;
    for (int i = 0; i < 2 * n; i++) {
        own[i] = hs_model_variable(model, i >= n, i % n);
        list[i] = own[i].text;
    }
    const hs_csv_names names = {n, list, list + n};
    hs_csv csv = {.wants_low = hs_plan_is_wide(r->plan)};
    const bool ok = hs_csv_parse(file->text, text, names, &csv, r->err) &&
                    report_ignored(r, file, &csv) && set_dof(r, csv.dof, file);
    r->plan->ensemble->states = csv.states;
    r->plan->ensemble->rows = csv.rows;
    if (csv.wants_low)
        r->plan->ensemble->low->states = csv.low;
    free(csv.ignored);
    return ok && hs_fingerprint_numbers(r, "ensemble.file", csv.states, csv.rows * 2 * csv.dof);
}

/* The effective config gets a path that leads nowhere, so that it is not run without them. */
static hs_setting *stand_for_arrays(hs_plan_reader *r)
{
    hs_setting *ensemble = hs_read_section(r, "ensemble");
    const hs_setting *file = hs_setting_find(ensemble, "file");
    if (file)
        (void)hs_refuse_setting(file, r->err, "give either this or arrays of q and p, not both");
    return ensemble && !file ? hs_setting_default(ensemble, "file", "the arrays of q and p", r->err)
                             : NULL;
}

static bool read_arrays(hs_plan_reader *r)
{
    const hs_given_states given = r->request->states;
    const size_t n = given.dof;
    hs_ensemble *ensemble = r->plan->ensemble;
    if (!set_dof(r, (double)n, r->state->parent) || !make_states(r, given.members))
        return false;
    ensemble->rows = given.members;
    const double *const leads[] = {given.q, given.p}, *const lows[] = {given.q_low, given.p_low};
    for (size_t i = 0; i < given.members * n; i++) {
        for (size_t part = 0; part < 2; part++) {
            const size_t at = (i / n + part) * n + i;
            const double lead = leads[part][i], low = lows[part] ? lows[part][i] : 0;
            if (!isfinite(lead + low))
                return hs_refuse(r->err, "%c[%zu] of member %zu is not a finite number", "qp"[part],
                                 i % n, i / n);
            ensemble->states[at] = low != 0 ? lead + low : lead;
            if (ensemble->low)
                ensemble->low->states[at] = hs_rest_of(hs_joined(lead, low), ensemble->states[at]);
        }
    }
    return hs_fingerprint_numbers(r, "ensemble.file", ensemble->states, given.members * 2 * n);
}

static bool check_names(hs_plan_reader *r, const hs_setting *initial, size_t *elements)
{
    const hamsim_model_spec *spec = r->plan->model->spec;
    const char *names[HAMSIM_MAX_ELEMENTS + HS_FIELDS];
    size_t count = *elements =
        hs_parameter_names(spec->elements, spec->start ? HAMSIM_MAX_ELEMENTS : 0, names);
    for (int field = 0; r->plan->bodies.gravity == HS_FIXED_CENTRE && field < HS_FIELD_X; field++)
        names[count++] = hs_fields[field].name;
    return !initial || hs_keys_check_names(r->config, initial, names, count, r->err);
}

/* Bodies exclude q, p and v, and v excludes p and a model's elements. */
static void settle_all_rivals(const hs_plan_reader *r, hs_setting *initial)
{
    static const char *const keys[] = {"bodies", "v"};
    for (size_t k = 0; k < HS_COUNT(keys); k++)
        for (size_t i = initial ? initial->count : 0; i-- > 0 && hs_find_initial_key(r, keys[k]);)
            if (!goes_with_any(r, initial->items[i]) &&
                (k == 0 || strcmp(initial->items[i]->name, "q") != 0))
                hs_settle_rivals(initial, keys[k], initial->items[i]->name);
}

static bool read_frame(hs_plan_reader *r, const hs_setting *frame, bool has_bodies)
{
    size_t choice = has_bodies;
    if (frame && !(hs_use(r, NULL, HS_USES_FRAME, frame) && hs_read_choice(r, frame, &choice)))
        return false;
    r->plan->ensemble->barycentric = choice;
    return !choice || (hs_fingerprint_add(r, "initial.frame", "barycentric") &&
                       (!frame || hs_use(r, NULL, HS_USES_BARYCENTRE, frame)));
}

static bool read_by_velocity(hs_plan_reader *r, hs_setting *bodies, const hs_setting *velocity)
{
    hs_plan *plan = r->plan;
    const bool mutual = plan->bodies.gravity == HS_MUTUAL_GRAVITY;
    plan->ensemble->by_velocity = true;
    plan->features |= HS_WITH_VELOCITIES;
    if (mutual)
        hs_model_allow_massless(plan->model);
    for (size_t i = 0; bodies && i < r->state->count; i++)
        if (r->state->items[i] != bodies && !goes_with_any(r, r->state->items[i]))
            return hs_refuse_at(r->state->items[i]->location, r->err,
                                "give either initial.bodies or initial.%s, not both",
                                r->state->items[i]->name);
    if (bodies)
        return hs_read_bodies(r, bodies);
    return hs_use(r, NULL, HS_USES_VELOCITIES, velocity) && read_vectors(r, r->state) &&
           (!mutual || hs_list_bodies(r, plan->dof / 3, NULL));
}

bool hs_read_initial(hs_plan_reader *r)
{
    hs_setting *initial = hs_setting_find(r->root, "initial");
    size_t elements;
    if (!check_names(r, initial, &elements))
        return false;
    settle_all_rivals(r, initial);
    hs_setting *bodies = hs_find_initial_key(r, "bodies");
    if (!read_frame(r, hs_find_initial_key(r, "frame"), bodies) ||
        (bodies && !hs_use(r, NULL, HS_USES_BODY_LIST, bodies)))
        return false;

    const hs_setting *ensemble = hs_setting_find(r->root, "ensemble");
    r->state = r->request->states.members ? stand_for_arrays(r) : hs_setting_find(ensemble, "file");
    if (r->request->states.members && !r->state)
        return false;
    if (r->state)
        return hs_use(r, NULL, HS_USES_STATE_FILE, r->state) && hs_drop_initial_state(r, initial) &&
               (r->request->states.members ? read_arrays(r) : read_file(r, r->state));

    r->plan->ensemble->rows = 1;
    r->state = elements && hs_setting_find(ensemble, "sweep")
                   ? hs_read_section(r, "initial")
                   : hs_setting_require(r->root, "initial", "{ q = [1, 0]; p = [0, 1]; }", r->err);
    if (!r->state)
        return false;
    const hs_setting *velocity = hs_find_initial_key(r, "v");
    if (bodies || velocity)
        return read_by_velocity(r, bodies, velocity);
    if (hs_setting_find(r->state, "q") || hs_setting_find(r->state, "p") || !elements)
        return read_vectors(r, r->state);
    return (hs_gives_orbit(r) ? hs_read_orbit : read_elements)(r, r->state);
}
