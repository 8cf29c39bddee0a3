/* The keys that are about orbits but for initial.bodies: model.units, the full elements of an orbit
 * about a fixed centre, and output.elements. */
#include "engine/plan/reader.h"

#include <math.h>
#include <string.h>

bool hs_read_units(hs_plan_reader *r)
{
    if (r->plan->bodies.gravity != HS_MUTUAL_GRAVITY)
        return true;
    const char *gravity = r->plan->model->spec->parameters[HS_GRAVITY_G].name;
    hs_settle_rivals(r->model, "units", gravity);
    hs_setting *units = hs_setting_find(r->model, "units");
    if (!units)
        return true;
    if (hs_setting_find(r->model, gravity))
        return hs_refuse_setting(units, r->err, "sets %s; give only one of the two", gravity);
    HS_AUTO_FREE const char **words = hs_setting_texts(units, r->err);
    hs_text joined = {0};
    for (size_t i = 0; words && i < hs_setting_leaf_count(units); i++)
        hs_text_printf(&joined, "%s%s", i ? " " : "", words[i]);
    HS_AUTO_FREE char *text = hs_text_finish(&joined, r->err);
    return words && text && (hs_units_parse(text, &r->units, r->err) || hs_blame(units, r->err));
}

bool hs_read_field(hs_plan_reader *r, const hs_setting *setting, int field, double *value,
                   double *low)
{
    if (!hs_setting_parts(setting, value, low, r->err))
        return false;
    const bool is_large = fabs(*value) > (field == HS_FIELD_INCLINATION ? 1 : 2) * M_PI * 1.001;
    return hs_fields[field].dimension != HS_ANGLE || !is_large || !hs_is_decimal(setting->text) ||
           hs_add_warning(r, setting->location,
                          "%s is %s radians, which looks like degrees; for those, write \"%s*deg\"",
                          hs_setting_key(setting).text, setting->text, setting->text);
}

/* The model's own elements are e and a, in that order. */
int hs_orbit_field(const hs_plan *plan, const char *name)
{
    const hamsim_parameter *own = plan->model->spec->elements;
    if (plan->bodies.gravity != HS_FIXED_CENTRE)
        return -1;
    return !strcmp(name, own[0].name)   ? HS_FIELD_E
           : !strcmp(name, own[1].name) ? HS_FIELD_A
                                        : hs_element_named(name);
}

/* Whether `initial` has this key, or a sweep does. */
static bool is_given(const hs_plan_reader *r, const char *name)
{
    const hs_setting *sweeps = hs_setting_find(hs_setting_find(r->root, "ensemble"), "sweep");
    bool given = hs_setting_find(hs_setting_find(r->root, "initial"), name);
    for (size_t i = 0; sweeps && i < sweeps->count; i++) {
        const hs_setting *key = hs_setting_find(sweeps->items[i], "key");
        given |= key && !strncmp(key->text, "initial.", strlen("initial.")) &&
                 !strcmp(key->text + strlen("initial."), name);
    }
    return given;
}

bool hs_gives_orbit(const hs_plan_reader *r)
{
    if (r->plan->bodies.gravity != HS_FIXED_CENTRE)
        return false;
    const hs_setting *initial = hs_setting_find(r->root, "initial"), *own = NULL;
    double sizes[2] = {0};
    hamsim_error ignored;
    for (int i = 0; i < 2; i++)
        if (!(own = hs_setting_find(initial, r->plan->model->spec->elements[i].name)) ||
            !hs_setting_number(own, &sizes[i], &ignored))
            sizes[i] = 0;
    bool gives = sizes[0] > 1 && sizes[1] < 0; /* a hyperbola */
    for (int field = 0; field < HS_FIELD_X; field++)
        gives |= is_given(r, hs_fields[field].name);
    return gives;
}

bool hs_read_orbit(hs_plan_reader *r, hs_setting *initial)
{
    hs_plan *plan = r->plan;
    hs_body *body = plan->ensemble->bodies = hs_alloc(1, sizeof *body, r->err);
    hs_ensemble *low = plan->ensemble->low;
    if (!body || (low && !(low->bodies = hs_alloc(1, sizeof *body, r->err))))
        return false;
    for (int field = 0; field < HS_FIELDS; field++)
        body->fields[field] = NAN;
    for (int i = 0; i < 2; i++)
        hs_settle_rivals(initial, plan->model->spec->elements[i].name,
                         hs_fields[i ? HS_FIELD_A : HS_FIELD_E].name);
    for (size_t i = 0; i < initial->count; i++) {
        const hs_setting *key = initial->items[i];
        const int field = hs_orbit_field(plan, key->name);
        if (field >= 0 && !isnan(body->fields[field]))
            return hs_refuse_setting(key, r->err, "is given already, under its other name");
        if (field >= 0 &&
            !(hs_read_field(r, key, field, &body->fields[field],
                            low ? &low->bodies->fields[field] : NULL) &&
              hs_fingerprint_numbers(r, hs_setting_key(key).text, &body->fields[field], 1)))
            return false;
    }
    plan->dof = is_given(r, hs_fields[HS_FIELD_INCLINATION].name) ? 3 : 2;
    plan->ensemble->by_velocity = true;
    return true;
}

bool hs_list_bodies(hs_plan_reader *r, size_t count, const char *const *names)
{
    hs_plan_bodies *bodies = &r->plan->bodies;
    HS_AUTO_FREE hs_number *numbers = hs_alloc(names ? 0 : count, sizeof *numbers, r->err);
    HS_AUTO_FREE const char **texts = hs_alloc(names ? 0 : count, sizeof *texts, r->err);
    if (!numbers || !texts || !(bodies->primaries = hs_plan_alloc(r, count, 3 * sizeof(int))))
        return false;
    bodies->count = count;
    bodies->numbers = bodies->primaries + count;
    bodies->places = bodies->numbers + count;
    bodies->primaries[0] = -1;
    for (size_t i = 0; i < count; i++) {
        bodies->numbers[i] = bodies->places[i] = (int)i;
        if (!names) {
            numbers[i] = hs_number_text((double)i);
            texts[i] = numbers[i].text;
        }
    }
    return hs_body_names_make(names ? names : texts, count, &r->plan->variables.bodies, r->err);
}

bool hs_check_body_number(hs_plan_reader *r, hs_location where, const char *digits, size_t length)
{
    const int named = hs_body_named(&r->plan->variables.bodies, digits, length);
    return named < 0 || strspn(digits, "0123456789") < length ||
           named == strtol(digits, NULL, 10) ||
           hs_add_warning(r, where,
                          "%.*s counts the bodies from 0; the one that is called so is number %d",
                          (int)length, digits, named);
}

bool hs_read_elements(hs_plan_reader *r)
{
    hs_plan *plan = r->plan;
    bool wanted = false;
    const hs_setting *setting = hs_read_key(r, hs_read_section(r, "output"), "elements");
    if (!hs_setting_flag(setting, &wanted, r->err))
        return false;
    if (!wanted || plan->purpose != HS_FOR_RESULT)
        return true;
    plan->features |= HS_WITH_ELEMENTS;
    return hs_use(r, NULL, HS_USES_ELEMENTS, setting) &&
           (plan->bodies.count ||
            hs_list_bodies(r, plan->bodies.gravity == HS_FIXED_CENTRE ? 1 : plan->dof / 3, NULL));
}
