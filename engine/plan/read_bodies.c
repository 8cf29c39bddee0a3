/* initial.bodies: groups, tables and files from Horizons. */
#include "engine/config/body_table.h"
#include "engine/config/decode.h"
#include "engine/config/horizons.h"
#include "engine/plan/reader.h"
#include "support/display.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum { LONGEST_NAME = 80 };

typedef struct gathering {
    hs_plan_reader *r;
    size_t count, capacity;
    hs_text words;              /* each body's name, and then its primary's */
    const hs_setting *horizons; /* the first such key, and its table */
    hs_horizons reference;
} gathering;

bool hs_blame_body(hs_plan_reader *r, size_t body, const char *name)
{
    const hs_body_origin *origin = &r->origins[body];
    if (name[strspn(name, "0123456789")])
        hs_error_prefix(r->err, "%.80s", name);
    hs_text_flatten(r->err->message);
    return origin->line ? hs_fail_within(r->err, "%s:%d", origin->setting->text, origin->line)
                        : hs_blame(origin->setting, r->err);
}

static bool grow(gathering *g)
{
    g->capacity = 2 * g->capacity + 8;
    for (hs_ensemble *it = g->r->plan->ensemble; it; it = it->low) {
        hs_body *bodies = reallocarray(it->bodies, g->capacity, sizeof *bodies);
        if (!bodies)
            return hs_fail(g->r->err, HAMSIM_ERROR_SYSTEM, "out of memory");
        it->bodies = bodies;
    }
    hs_body_origin *origins = reallocarray(g->r->origins, g->capacity, sizeof *origins);
    g->r->origins = origins ? origins : g->r->origins;
    return origins || hs_fail(g->r->err, HAMSIM_ERROR_SYSTEM, "out of memory");
}

/* A table gives the Sun's row zeros for the elements that it does not have. */
static void drop_zero_elements(double *fields)
{
    for (int field = 0; field < HS_FIELD_X; field++)
        if (fields[field] == 0)
            fields[field] = NAN;
}

/* An empty name or primary is none. `low` is for double-double. */
static bool add_body(gathering *g, hs_body_origin origin, const double *fields, const double *low,
                     const char *name, const char *primary)
{
    hs_plan_reader *r = g->r;
    if (g->count == g->capacity && !grow(g))
        return false;
    hs_body *body = &r->plan->ensemble->bodies[g->count];
    *body = (hs_body){.relative = *primary};
    memcpy(body->fields, fields, sizeof body->fields);
    if (low)
        memcpy(r->plan->ensemble->low->bodies[g->count].fields, low, sizeof body->fields);
    if (g->count == 0)
        drop_zero_elements(body->fields);
    r->origins[g->count] = origin;
    const hs_number number = hs_number_text((double)g->count);
    hs_text_add(&g->words, *name ? name : number.text, strlen(*name ? name : number.text) + 1);
    hs_text_add(&g->words, primary, strlen(primary) + 1);
    if (++g->count > HS_MAX_DOF / 3)
        hs_refuse(r->err, "more bodies than the limit of %d", HS_MAX_DOF / 3);
    else if (strlen(name) > LONGEST_NAME)
        hs_refuse(r->err, "a name has at most %d bytes", LONGEST_NAME);
    else if (!(origin.mass >= 0))
        hs_refuse(r->err, "the mass is %s; that of a test particle is 0",
                  isnan(origin.mass) ? "missing" : "negative");
    else if (g->count == 1 && origin.mass == 0)
        hs_refuse(r->err, "the first body must have mass");
    else
        return true;
    return hs_blame_body(r, g->count - 1, strlen(name) > LONGEST_NAME ? "" : name);
}

static bool add_rows(gathering *g, const hs_setting *file, const hs_csv *csv)
{
    const bool has_masses = *csv->headings[HS_FIELD_MASS].text;
    for (const double *row = csv->states; row < csv->states + csv->rows * HS_TABLE_WIDTH;
         row += HS_TABLE_WIDTH) {
        const char *words[2];
        for (int i = 0; i < 2; i++)
            words[i] = isnan(row[HS_TABLE_NAME + i])
                           ? ""
                           : csv->words.data + (size_t)row[HS_TABLE_NAME + i];
        if (!add_body(g,
                      (hs_body_origin){file, (int)row[HS_TABLE_LINE],
                                       has_masses ? row[HS_FIELD_MASS] : 0},
                      row, csv->low ? csv->low + (row - csv->states) : NULL, words[0], words[1]))
            return false;
    }
    return true;
}

/* A column that is not understood may have been an element, or the masses. */
static bool warn_of_columns(hs_plan_reader *r, const hs_setting *file, hs_csv *csv)
{
    hs_text list = {0};
    for (const char *name = csv->ignored; *name && list.length < 400; name += strlen(name) + 1)
        hs_text_printf(&list, "%s\"%s\"", list.length ? ", " : "", name);
    HS_AUTO_FREE char *names = hs_text_finish(&list, r->err);
    *csv->ignored = '\0';
    return names &&
           (!*names ||
            hs_add_warning(r, file->location,
                           "%s: ignoring the columns %s; elements that have no column are 0%s",
                           file->text, names,
                           *csv->headings[HS_FIELD_MASS].text
                               ? ""
                               : ", and without a column mass, these bodies are test particles")) &&
           hs_warn_of_table(r, file, csv);
}

static bool read_table(gathering *g, hs_setting *file)
{
    hs_plan_reader *r = g->r;
    HS_AUTO_FREE char *text = hs_setting_make_absolute(file, r->err)
                                  ? hs_decode_file(file->text, HS_MAX_CSV_BYTES, r->err)
                                  : NULL;
    if (!text)
        return hs_blame(file, r->err);
    if (strstr(text, "\n$$SOE"))
        return hs_refuse_setting(file, r->err,
                                 "this is a table from Horizons, which holds one body; write { "
                                 "mass = ...; horizons = \"FILE\"; } for it");
    hs_csv csv = {.wants_low = hs_plan_is_wide(r->plan)};
    const char *doubtful;
    const bool ok =
        hs_body_table_parse(file->text, text, &r->units, &csv, &doubtful, r->err) &&
        add_rows(g, file, &csv) && warn_of_columns(r, file, &csv) &&
        (!doubtful || hs_add_warning(r, file->location,
                                     "%s:%d: the column %.40s is taken as radians, but looks like "
                                     "degrees; head it \"%.40s (deg)\" or \"%.40s (rad)\"",
                                     file->text, csv.header_line, doubtful, doubtful, doubtful));
    free(csv.states);
    free(csv.low);
    free(csv.ignored);
    free(csv.words.data);
    return ok;
}

/* Here and below, each field has its low part HS_FIELDS places after it. */
static bool read_horizons(gathering *g, const hs_setting *file, double *state)
{
    static const char *const traits[HS_HORIZONS_TRAITS] = {"epoch", "centre", "frame"};
    hs_plan_reader *r = g->r;
    if (r->units.sizes[HS_LENGTH] == 0)
        return hs_refuse_setting(file, r->err,
                                 "the run needs units to convert this table to; add, for example, "
                                 "units = \"au, day, msun\"; to the model");
    HS_AUTO_FREE char *text = hs_decode_file(file->text, HS_MAX_CSV_BYTES, r->err);
    hs_horizons table;
    if (!text)
        return hs_blame(file, r->err);
    hs_decode_plain(text);
    if (!hs_horizons_parse(file->text, text, &table, r->err))
        return false;
    if (!g->horizons) {
        g->horizons = file;
        g->reference = table;
    }
    for (int i = 0; i < HS_HORIZONS_TRAITS; i++)
        if (strcmp(table.traits[i].text, g->reference.traits[i].text) != 0)
            return hs_refuse_setting(
                file, r->err, "its %s is %s, but that of %s is %s; all bodies need the same",
                traits[i], table.traits[i].text, g->horizons->text, g->reference.traits[i].text);
    for (int i = 0; i < 6; i++) {
        const hs_quad value = table.state[i] / r->units.sizes[i < 3 ? HS_LENGTH : HS_SPEED];
        state[i] = (double)value;
        state[HS_FIELDS + i] = hs_low_part(value);
    }
    return true;
}

static bool read_vector(hs_plan_reader *r, hs_setting *setting, double *vector)
{
    const size_t count = hs_setting_leaf_count(setting);
    if (count != 2 && count != 3)
        return hs_refuse_setting(setting, r->err, "needs 3 numbers, or 2 in the plane, not %zu",
                                 count);
    HS_AUTO_FREE double *values = hs_setting_numbers(setting, true, r->err);
    return values && memcpy(vector, values, count * sizeof *values) &&
           memcpy(vector + HS_FIELDS, values + count, count * sizeof *values);
}

static bool read_key(gathering *g, hs_setting *key, double *fields)
{
    const int element = hs_element_named(key->name);
    if (element >= 0)
        return hs_read_field(g->r, key, element, &fields[element], &fields[HS_FIELDS + element]);
    if (!strcmp(key->name, "position") || !strcmp(key->name, "velocity"))
        return read_vector(g->r, key, fields + (*key->name == 'p' ? HS_FIELD_X : HS_FIELD_VX));
    if (!strcmp(key->name, "horizons"))
        return read_horizons(g, key, fields + HS_FIELD_X);
    return strcmp(key->name, "mass") != 0 ||
           hs_setting_parts(key, &fields[HS_FIELD_MASS], &fields[HS_FIELDS + HS_FIELD_MASS],
                            g->r->err);
}

static bool read_group(gathering *g, const hs_setting *group)
{
    double fields[2 * HS_FIELDS] = {0};
    for (int field = 0; field < HS_FIELDS; field++)
        fields[field] = NAN;
    const hs_setting *name = hs_setting_find(group, "name"),
                     *primary = hs_setting_find(group, "primary");
    const bool has_table = hs_setting_find(group, "horizons");
    if (has_table && (hs_setting_find(group, "position") || hs_setting_find(group, "velocity")))
        return hs_refuse_setting(group, g->r->err,
                                 "give either horizons or a position and a velocity, not both");
    for (size_t i = 0; i < group->count; i++)
        if (!read_key(g, group->items[i], fields))
            return false;
    if (!add_body(g, (hs_body_origin){group, 0, fields[HS_FIELD_MASS]}, fields,
                  HS_IF_WIDE(g->r, fields + HS_FIELDS), name ? name->text : "",
                  primary ? primary->text : ""))
        return false;
    g->r->plan->ensemble->bodies[g->count - 1].relative &= !has_table;
    return true;
}

/* A first body without a state stands at the origin, which the tables must then have as their
 * centre. */
static bool check_centre(const gathering *g)
{
    hs_plan_reader *r = g->r;
    const char *centre = g->reference.traits[HS_HORIZONS_CENTRE].text,
               *first = r->plan->variables.bodies.names[0];
    if (!g->horizons || hs_fields_given(r->plan->ensemble->bodies[0].fields, 0, HS_FIELD_MASS))
        return true;
    if (strcasestr(centre, "barycenter") && !strcasestr(first, "bary"))
        return hs_refuse_setting(
            g->horizons, r->err,
            "its centre is %s, where the first body is not; give that body its own table", centre);
    return !strncasecmp(centre, first, strlen(first)) ||
           hs_add_warning(
               r, g->horizons->location,
               "the first body has no position, so it is taken to be %s, the centre of this table",
               centre);
}

static int by_text(const void *a, const void *b)
{
    const char *x = *(const char *const *)a, *y = *(const char *const *)b;
    const int order = strcmp(x, y);
    return order ? order : (x > y) - (x < y);
}

/* `room` is for a pointer to each. */
static bool check_unique(hs_plan_reader *r, const char **room)
{
    const hs_body_names *bodies = &r->plan->variables.bodies;
    qsort(memcpy(room, bodies->names, bodies->count * sizeof *room), bodies->count, sizeof *room,
          by_text);
    for (size_t i = 1, body = 0; i < bodies->count; i++) {
        if (strcmp(room[i - 1], room[i]) != 0)
            continue;
        while (bodies->names[body] != room[i])
            body++;
        hs_refuse(r->err, "another body is called \"%s\" already", room[i]);
        return hs_blame_body(r, body, "");
    }
    return true;
}

static bool find_primary(hs_plan_reader *r, size_t body, const char *name)
{
    const hs_body_names *bodies = &r->plan->variables.bodies;
    long primary = hs_body_named(bodies, name, strlen(name));
    if (primary < 0 && !name[strspn(name, "0123456789")])
        primary = strtol(name, NULL, 10);
    if (primary >= 0 && (size_t)primary < body) {
        r->plan->bodies.primaries[body] = (int)primary;
        return true;
    }
    if (primary < 0)
        hs_set_unknown("primary", name, (const char *const *)bodies->names, body, r->err);
    else
        hs_refuse(r->err, "its primary, %.80s, must come before it", name);
    return hs_blame_body(r, body, bodies->names[body]);
}

static bool name_bodies(const gathering *g, const char *words)
{
    hs_plan_reader *r = g->r;
    HS_AUTO_FREE const char **names = hs_alloc(g->count, sizeof *names, r->err);
    for (size_t i = 0; names && i < g->count; i++) {
        names[i] = words;
        words = strchr(strchr(words, '\0') + 1, '\0') + 1;
    }
    if (!names || !hs_list_bodies(r, g->count, names))
        return false;
    for (size_t i = 0; i < g->count; i++) {
        const char *primary = strchr(names[i], '\0') + 1;
        if (*primary && !find_primary(r, i, primary))
            return false;
    }
    return check_unique(r, names);
}

bool hs_read_bodies(hs_plan_reader *r, hs_setting *bodies)
{
    hs_plan *plan = r->plan;
    if (plan->bodies.gravity != HS_MUTUAL_GRAVITY)
        return hs_refuse_setting(bodies, r->err, "needs the model nbody");
    gathering g = {.r = r};
    bool ok = bodies->kind == HS_LIST || read_table(&g, bodies);
    for (size_t i = 0; ok && i < bodies->count; i++)
        ok = bodies->items[i]->kind == HS_GROUP ? read_group(&g, bodies->items[i])
                                                : read_table(&g, bodies->items[i]);
    uint64_t hash = hs_hash(HS_HASH_START, g.words.data, g.words.length);
    hamsim_error spare;
    HS_AUTO_FREE char *words = hs_text_finish(&g.words, ok ? r->err : &spare);
    if (!ok || !words)
        return false;
    if (g.count < 2)
        return hs_refuse_setting(bodies, r->err, "needs at least two bodies");
    for (size_t i = 0; i < g.count; i++)
        hash = hs_hash(hash, plan->ensemble->bodies[i].fields, HS_FIELD_MASS * sizeof(double));
    plan->dof = 3 * (int)g.count;
    return name_bodies(&g, words) && check_centre(&g) &&
           hs_fingerprint_add(r, "initial.bodies", "%zu bodies with hash %016" PRIx64, g.count,
                              hash);
}
