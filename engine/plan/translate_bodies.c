/* Rewriting the references to bodies in an expression of the state: distance(Sun, "Comet 1"),
 * Mars.x, particle.vz, and with test particles also q[9], p9 and masses[3]. */
#include "engine/plan/reader.h"
#include "support/expr.h"

#include <ctype.h>
#include <string.h>

typedef struct translation {
    hs_plan_reader *r;
    hs_location location;
    const char *at;
    hs_text out;
    int particle;
} translation;

static bool is_word(const char *text, size_t length, const char *word)
{
    return length == strlen(word) && !strncmp(text, word, length);
}

/* The body's place in a part, or -1. */
static int place_of(translation *t, long body)
{
    const hs_plan *plan = t->r->plan;
    const int massive = (int)hs_plan_massive(plan);
    if (body != HS_EVERY_PARTICLE && (size_t)body >= plan->bodies.count) {
        hs_refuse(t->r->err, "there is no body %ld: the model has %zu, counted from 0", body,
                  plan->bodies.count);
        return -1;
    }
    const int place = body == HS_EVERY_PARTICLE ? HS_EVERY_PARTICLE : plan->bodies.places[body];
    if (place >= 0 && place < massive)
        return place;
    if (t->particle != HS_NO_PARTICLE && t->particle != place) {
        hs_refuse(t->r->err, "test particles are integrated apart, so an expression may speak of "
                             "only one, or of `particle` for each");
        return -1;
    }
    t->particle = place;
    return massive;
}

static int place_named(translation *t, const char *name, size_t length, bool quoted)
{
    const hs_plan *plan = t->r->plan;
    const hs_body_names *bodies = &plan->variables.bodies;
    if (!quoted && length && strspn(name, "0123456789") >= length)
        return hs_check_body_number(t->r, t->location, name, length)
                   ? place_of(t, strtol(name, NULL, 10))
                   : -1;
    const int body = hs_body_named(bodies, name, length);
    if (body >= 0 || (plan->bodies.particles && is_word(name, length, "particle")))
        return place_of(t, body >= 0 ? body : HS_EVERY_PARTICLE);
    HS_AUTO_FREE char *word = hs_format(t->r->err, "%.*s", (int)length, name);
    if (word)
        hs_set_unknown("body", word, (const char *const *)bodies->names, bodies->count, t->r->err);
    return -1;
}

/* One argument of distance(), and the character that ends it. */
static bool translate_argument(translation *t, char closer)
{
    const char *name = t->at + strspn(t->at, " ");
    const bool quoted = *name == '"' || *name == '\'';
    const char *end = quoted ? strchrnul(name + 1, *name) : name + strcspn(name, ",)");
    t->at = end + (quoted && *end);
    t->at += strspn(t->at, " ");
    if (*t->at != closer)
        return hs_refuse(t->r->err,
                         "write distance(i, j), with the names or numbers of two bodies");
    t->at++;
    while (!quoted && end > name && end[-1] == ' ')
        end--;
    const int place = place_named(t, name + quoted, end - name - quoted, quoted);
    hs_text_printf(&t->out, "%d%c", place, closer);
    return place >= 0;
}

static void add_velocity(translation *t, int place, int axis)
{
    hs_text_printf(&t->out, "(p[%d]/abs(%s[%d]))", 3 * place + axis,
                   t->r->plan->model->spec->parameters[HS_GRAVITY_MASSES].name, place);
}

/* t->at is at the dot of NAME.x. */
static bool translate_component(translation *t, const char *name, size_t length, int field)
{
    const int place = place_named(t, name, length, false);
    t->at += 1 + strlen(hs_fields[field].name);
    if (field < HS_FIELD_VX)
        hs_text_printf(&t->out, "q[%d]", 3 * place + field - HS_FIELD_X);
    else
        add_velocity(t, place, field - HS_FIELD_VX);
    return place >= 0;
}

static bool read_subscript(translation *t, long *index)
{
    const size_t length = strcspn(t->at, "]");
    HS_AUTO_FREE char *text = hs_format(t->r->err, "%.*s", (int)length - 1, t->at + 1);
    hs_quad value;
    if (!text || !t->at[length] || !hs_expr_constant(text, &value, t->r->err) ||
        !(value >= 0 && value < HS_MAX_DOF) || value != floorq(value))
        return hs_refuse(t->r->err, "with test particles, an index must be a whole number; for "
                                    "each particle, write particle.x or distance(0, particle)");
    t->at += length + 1;
    *index = (long)value;
    return true;
}

/* `stem` is q, p, or the name of the masses. A test particle's p stands for its velocity. */
static bool translate_element(translation *t, const char *name, size_t stem)
{
    const bool is_mass = stem > 1;
    long index = strtol(name + stem, NULL, 10);
    if (t->at == name + stem && !read_subscript(t, &index))
        return false;
    const int place = place_of(t, is_mass ? index : index / 3);
    const bool is_particle = place == (int)hs_plan_massive(t->r->plan);
    if (is_particle && is_mass)
        hs_text_printf(&t->out, "0");
    else if (is_particle && *name == 'p')
        add_velocity(t, place, (int)(index % 3));
    else
        hs_text_printf(&t->out, "%.*s[%ld]", (int)stem, name,
                       is_mass ? place : 3L * place + index % 3);
    return place >= 0;
}

static bool translate_name(translation *t, size_t length)
{
    const char *name = t->at, *after = name + length + strspn(name + length, " ");
    t->at += length;
    if (is_word(name, length, "distance") && *after == '(') {
        t->at = after + 1;
        hs_text_printf(&t->out, "distance(");
        return translate_argument(t, ',') && translate_argument(t, ')');
    }
    for (int field = HS_FIELD_X; *t->at == '.' && field < HS_FIELD_MASS; field++)
        if (is_word(t->at + 1, hs_name_length(t->at + 1), hs_fields[field].name))
            return translate_component(t, name, length, field);
    size_t stem = length;
    while (isdigit((unsigned char)name[stem - 1]))
        stem--;
    const char *masses = t->r->plan->model->spec->parameters[HS_GRAVITY_MASSES].name;
    const bool is_array =
        is_word(name, stem, "q") || is_word(name, stem, "p") || is_word(name, stem, masses);
    if (t->r->plan->bodies.particles && is_array && (stem < length || *t->at == '['))
        return translate_element(t, name, stem);
    if (t->r->plan->bodies.particles && is_array)
        return hs_refuse(
            t->r->err,
            "with test particles, write an index straight after %.*s, in square brackets",
            (int)length, name);
    hs_text_add(&t->out, name, length);
    return true;
}

char *hs_translate_bodies(hs_plan_reader *r, const hs_setting *expression, int *particle)
{
    translation t = {.r = r,
                     .location = expression->location,
                     .at = expression->text,
                     .particle = HS_NO_PARTICLE};
    const bool has_bodies = r->plan->bodies.gravity == HS_MUTUAL_GRAVITY && r->plan->bodies.count;
    while (*t.at) {
        const size_t length = has_bodies ? hs_name_length(t.at) : 0;
        if (!length) {
            hs_text_add(&t.out, t.at++, 1);
        } else if (!translate_name(&t, length)) {
            free(t.out.data);
            (void)hs_blame(expression, r->err);
            return NULL;
        }
    }
    *particle = t.particle;
    return hs_text_finish(&t.out, r->err);
}
