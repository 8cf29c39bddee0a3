#include "models/description/variables.h"

#include "support/display.h"
#include "support/limits.h"
#include "support/text.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

/* One item of a list: "r", "x[3]" or "x[0..31]". */
typedef struct item {
    hs_variable_name stem;
    int first; /* -1 without brackets */
    int count;
} item;

/* Moves past the digits of an index. Negative if there are none, or they make too much. */
static int read_index(const char **text)
{
    if (!isdigit((unsigned char)**text))
        return -1;
    char *end;
    const long index = strtol(*text, &end, 10);
    *text = end;
    return index < HS_MAX_DOF ? (int)index : -1;
}

/* Anything but well-formed brackets at the end is part of the stem. */
static item parse_item(const char *text, size_t length)
{
    item it = {.first = -1, .count = 1};
    const char *bracket = memrchr(text, '[', length);
    if (bracket) {
        const char *rest = bracket + 1;
        const int first = read_index(&rest);
        int last = first;
        if (!strncmp(rest, "..", 2)) {
            rest += 2;
            last = read_index(&rest);
        }
        if (first >= 0 && last >= first && *rest == ']' && rest + 1 == text + length) {
            it = (item){.first = first, .count = last - first + 1};
            length = bracket - text;
        }
    }
    memcpy(it.stem.text, text, length < sizeof it.stem.text ? length : sizeof it.stem.text - 1);
    return it;
}

static item parse_name(const char *name)
{
    return parse_item(name, strlen(name));
}

static bool next_item(const char **list, item *it)
{
    if (!*list || !**list)
        return false;
    const size_t length = strcspn(*list, ",");
    *it = parse_item(*list, length);
    *list += length + ((*list)[length] == ',');
    return true;
}

static bool same_stem(const item *a, const item *b)
{
    return !strcmp(a->stem.text, b->stem.text);
}

/* Whether an item is this single name, or has it among its elements. */
static bool holds(const item *it, const item *name)
{
    return same_stem(it, name) && name->first >= it->first && name->first < it->first + it->count;
}

bool hs_body_names_make(const char *const *names, size_t count, hs_body_names *made,
                        hamsim_error *err)
{
    size_t bytes = count * sizeof(char *);
    for (size_t i = 0; i < count; i++)
        bytes += strlen(names[i]) + 1;
    *made = (hs_body_names){count, hs_alloc(bytes, 1, err), false};
    if (!made->names)
        return false;
    char *next = (char *)(made->names + count);
    for (size_t i = 0; i < count; i++) {
        made->names[i] = next;
        next = stpcpy(next, names[i]) + 1;
        made->any_own = made->any_own || strcmp(names[i], hs_number_text((double)i).text) != 0;
    }
    return true;
}

int hs_body_named(const hs_body_names *bodies, const char *name, size_t length)
{
    for (size_t i = 0; i < bodies->count; i++)
        if (!strncmp(bodies->names[i], name, length) && !bodies->names[i][length])
            return (int)i;
    return -1;
}

hs_variable_name hs_body_label(const hs_body_names *bodies, size_t body)
{
    const hs_number number = hs_number_text((double)body);
    const char *own = body < bodies->count ? bodies->names[body] : number.text;
    hs_variable_name label;
    snprintf(label.text, sizeof label.text, "%s%.80s",
             own[strspn(own, "0123456789")] ? "" : "body ", own);
    hs_text_flatten(label.text);
    return label;
}

void hs_variables_clear(hs_variables *variables)
{
    free(variables->bodies.names);
    free(variables->names[0]);
    free(variables->names[1]);
    free(variables->angles);
    *variables = (hs_variables){0};
}

/* By bisection, since an array may have millions of elements. */
static int array_length(hs_namer *namer, const void *context, int start, int end)
{
    const item first = parse_name(namer(context, start).text);
    int inside = start;
    for (int outside = end; first.first >= 0 && outside - inside > 1;) {
        const int middle = inside + (outside - inside) / 2;
        const item it = parse_name(namer(context, middle).text);
        const bool belongs = same_stem(&it, &first) && it.first - first.first == middle - start;
        *(belongs ? &inside : &outside) = middle;
    }
    return inside - start + 1;
}

char *hs_variables_list(hs_namer *namer, const void *context, int count, hamsim_error *err)
{
    hs_text list = {0};
    for (int i = 0, length; i < count; i += length) {
        const hs_variable_name name = namer(context, i);
        const item it = parse_name(name.text);
        length = array_length(namer, context, i, count);
        hs_text_printf(&list, "%s%s", i ? "," : "", length > 1 ? it.stem.text : name.text);
        if (length > 1)
            hs_text_printf(&list, "[%d..%d]", it.first, it.first + length - 1);
    }
    return hs_text_finish(&list, err);
}

size_t hs_variables_count(const char *list)
{
    size_t count = 0;
    for (item it; next_item(&list, &it);)
        count += it.count;
    return count;
}

hs_variable_name hs_variable_numbered(bool momentum, int index)
{
    hs_variable_name name;
    snprintf(name.text, sizeof name.text, "%c%d", "qp"[momentum], index);
    return name;
}

static hs_variable_name element(const char *stem, int index)
{
    hs_variable_name name;
    snprintf(name.text, sizeof name.text, "%.82s[%d]", stem, index);
    return name;
}

hs_variable_name hs_variables_label(const hs_variables *variables, bool momentum, int index)
{
    if (variables->bodies.any_own && (size_t)index / 3 < variables->bodies.count) {
        hs_variable_name name;
        snprintf(name.text, sizeof name.text, "%.80s.%s%c", variables->bodies.names[index / 3],
                 momentum ? "p" : "", "xyz"[index % 3]);
        return name;
    }
    const char *list = variables->names[momentum];
    int rest = index;
    for (item it; next_item(&list, &it); rest -= it.count)
        if (rest < it.count)
            return it.first < 0 ? it.stem : element(it.stem.text, it.first + rest);
    return element(momentum ? "p" : "q", index);
}

static int find_numbered(int dof, bool momentum, const char *name)
{
    if (*name++ != "qp"[momentum])
        return -1;
    if (!*name)
        return dof == 1 ? 0 : -1;
    const bool bracket = *name == '[';
    name += bracket;
    const int index = read_index(&name);
    return index < dof && !strcmp(name, bracket ? "]" : "") ? index : -1;
}

int hs_variables_find(const hs_variables *variables, int dof, bool momentum, const char *name)
{
    const char *dot = strrchr(name, '.');
    const int body = dot ? hs_body_named(&variables->bodies, name, dot - name) : -1;
    for (int index = 3 * body; body >= 0 && index < 3 * body + 3; index++)
        if (!strcmp(name, hs_variables_label(variables, momentum, index).text))
            return index;
    if (!hs_variables_named(variables))
        return find_numbered(dof, momentum, name);
    const item wanted = parse_name(name);
    const char *list = variables->names[momentum];
    int index = 0;
    for (item it; wanted.count == 1 && next_item(&list, &it); index += it.count)
        if (holds(&it, &wanted))
            return index + wanted.first - it.first;
    return -1;
}

bool hs_variables_is_array(const hs_variables *variables, const char *name)
{
    const char *list = hs_variables_named(variables) ? variables->names[0] : "q[0]";
    for (item it; next_item(&list, &it);)
        if (it.first >= 0 && !strcmp(it.stem.text, name))
            return true;
    return false;
}

bool hs_variables_is_angle(const hs_variables *variables, int index)
{
    const item name = parse_name(hs_variables_label(variables, false, index).text);
    const char *list = variables->angles;
    for (item it; next_item(&list, &it);)
        if (it.first < 0 ? same_stem(&it, &name) : holds(&it, &name))
            return true;
    return false;
}

/* The item whose stem the name's is most likely a misspelling of. */
static bool find_nearest(const char *list, const item *name, item *nearest)
{
    bool found = false;
    for (item it; next_item(&list, &it);) {
        const char *const stems[] = {it.stem.text, nearest->stem.text};
        if (hs_suggest(name->stem.text, stems, 1 + found) == stems[0]) {
            *nearest = it;
            found = true;
        }
    }
    /* Any one letter is a single edit from any other. */
    return found && !same_stem(nearest, name) && strlen(name->stem.text) > 1;
}

bool hs_variables_refuse(const hs_variables *variables, int dof, const char *name,
                         hamsim_error *err)
{
    enum { LONGEST_LIST = 200 };
    if (!hs_variables_named(variables))
        return hs_refuse(err, "unknown coordinate \"%.200s\"; this model has %sq%d", name,
                         dof > 1 ? "q0 to " : "only ", dof - 1);
    const char *list = variables->names[0];
    const item wanted = parse_name(name);
    item nearest = {0};
    if (find_nearest(list, &wanted, &nearest)) {
        const bool indexed = nearest.first >= 0 && wanted.first >= 0;
        return hs_refuse(err, "unknown coordinate \"%.200s\"; did you mean %s?", name,
                         (indexed ? element(nearest.stem.text, wanted.first) : nearest.stem).text);
    }
    const char *cut = strlen(list) > LONGEST_LIST ? memrchr(list, ',', LONGEST_LIST) : NULL;
    return hs_refuse(err, "unknown coordinate \"%.200s\"; this model has %.*s%s", name,
                     cut ? (int)(cut - list) : LONGEST_LIST, list, cut ? ",..." : "");
}
