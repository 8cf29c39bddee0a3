#include "integrators/stepping/sections.h"

#include <string.h>

/* A run can go on without these: they only seed an iteration, or feed a warning. */
static bool is_optional(const hs_section *section)
{
    static const char *const names[] = {"predictor", "examination", "kicks", "findings"};
    for (size_t i = 0; i < HS_COUNT(names); i++)
        if (!strncmp(section->name, names[i], sizeof section->name))
            return true;
    return false;
}

static hs_sections without_empty(const hs_section *list, size_t count)
{
    hs_sections sections = {0};
    for (size_t i = 0; i < count; i++)
        if (list[i].length)
            sections.items[sections.count++] = list[i];
    return sections;
}

enum { STOP_LENGTH = sizeof(hs_stop) / sizeof(double) };

/* Returns where it begins. */
static size_t append(hs_record_layout *layout, hs_section section)
{
    if (section.length)
        layout->sections.items[layout->sections.count++] = section;
    layout->length += section.length;
    return layout->length - section.length;
}

hs_record_layout hs_record_layout_of(const hs_scheme *scheme, int n, const hs_monitors *monitors,
                                     const hs_section *observers, size_t count)
{
    static const hs_section monitored[] = {[HS_KEEPS_KICKS] = {"kicks", 1, HS_KICK_ARRAYS},
                                           [HS_KEEPS_EXTENT] = {"extent", 1, HS_EXTENT_ARRAYS},
                                           [HS_KEEPS_TANGENTS] = {"growth", 1, HS_TANGENT_ARRAYS}};
    const size_t dof = n, varies = scheme->stepping != HS_FIXED;
    const size_t memory = dof * hs_scheme_memory_arrays(scheme) * scheme->coefficients.stages;
    const hs_section first[] = {
        {"energy", 1, HS_EVALUATIONS - HS_ENERGY0},
        {"effort", 1, HS_STATUS - HS_EVALUATIONS},
        {"status", 1, HS_STEPS - HS_STATUS},
        {"clock", 1, HS_EXAMINATION_DUE - HS_STEPS},
        {"examination", 1, HS_HEAD - HS_EXAMINATION_DUE},
        {"state", 1, 2 * dof},
        {"compensation", 1, 2 * dof},
        {"predictor", 1, scheme->shape == HS_FLOWS ? 0 : memory},
        {"inner state", 1, scheme->shape == HS_FLOWS ? memory : 0},
    };
    hs_section arrays = monitored[monitors->arrays];
    hs_record_layout it = {.monitored_arrays = (int)arrays.length};
    arrays.length *= dof;
    for (size_t i = 0; i < HS_COUNT(first); i++)
        append(&it, first[i]);
    it.monitored = append(&it, arrays);
    it.controller = append(&it, (hs_section){"elapsed", 1, varies * (HS_NEXT_STEP - HS_ELAPSED)});
    append(&it, (hs_section){"controller", 1, varies * (HS_LONG_HEAD - HS_NEXT_STEP)});
    if (monitors->events || monitors->may_stop)
        it.stop = append(&it, (hs_section){"stop", 1, STOP_LENGTH});
    it.observers = it.length;
    for (size_t i = 0; i < count; i++)
        append(&it, observers[i]);
    it.particles = append(&it, (hs_section){"particles", 1, monitors->particles});
    it.diagnostics = append(&it, (hs_section){"findings", 1, HS_DIAGNOSTICS});
    return it;
}

void hs_record_clear(const hs_record_layout *layout, double *record)
{
    for (size_t i = 0; i < layout->length; i++)
        record[i] = i < layout->particles ? 0 : NAN;
    if (layout->stop)
        *(hs_stop *)(record + layout->stop) = (hs_stop){NAN, NAN, 0};
}

void hs_sections_upgrade(hs_sections *saved)
{
    for (size_t i = 0; i < saved->count && saved->count < HS_MAX_SECTIONS; i++) {
        hs_section *it = &saved->items[i];
        if (strncmp(it->name, "events", sizeof it->name) != 0 || it->length < STOP_LENGTH)
            continue;
        memmove(it + 1, it, (saved->count++ - i) * sizeof *it);
        it[1] = (hs_section){"crossings", it->version, it->length - STOP_LENGTH};
        it[0] = (hs_section){"stop", 1, STOP_LENGTH};
    }
}

hs_sections hs_sections_of_format_1(size_t length, int n)
{
    const size_t dof = n, others = 8 + 4 * dof;
    const hs_section list[] = {
        {"energy", 1, 4},
        {"effort", 1, 2},
        {"status", 1, 2},
        {"state", 1, 2 * dof},
        {"compensation", 1, 2 * dof},
        {"predictor", 1, length > others ? length - others : 0},
        {"clock", 1, 1},
    };
    return without_empty(list, length < others ? 0 : HS_COUNT(list));
}

size_t hs_sections_length(const hs_sections *sections)
{
    size_t length = 0;
    for (size_t i = 0; i < sections->count; i++)
        length += sections->items[i].length;
    return length;
}

/* Where the section with this name, version and length begins, or -1. */
static ptrdiff_t offset_of(const hs_sections *sections, const hs_section *section)
{
    size_t offset = 0;
    for (size_t i = 0; i < sections->count; offset += sections->items[i++].length)
        if (memcmp(&sections->items[i], section, sizeof *section) == 0)
            return (ptrdiff_t)offset;
    return -1;
}

static const hs_section *first_lacking(const hs_sections *needed, const hs_sections *given)
{
    for (size_t i = 0; i < needed->count; i++)
        if (offset_of(given, &needed->items[i]) < 0 && !is_optional(&needed->items[i]))
            return &needed->items[i];
    return NULL;
}

bool hs_sections_check(const hs_sections *saved, const hs_sections *wanted, hamsim_error *err)
{
    const hs_section *odd = first_lacking(saved, wanted);
    if (odd)
        return hs_refuse(err,
                         "the saved state has a section \"%.15s\" that this hamsim cannot use; a "
                         "newer one may have written it",
                         odd->name);
    odd = first_lacking(wanted, saved);
    return !odd || hs_refuse(err, "the saved state lacks its section \"%s\"", odd->name);
}

void hs_sections_copy(const hs_sections *saved, const double *from, const hs_sections *wanted,
                      double *to)
{
    for (size_t i = 0; i < wanted->count; to += wanted->items[i++].length) {
        const ptrdiff_t offset = offset_of(saved, &wanted->items[i]);
        if (offset >= 0)
            memcpy(to, from + offset, wanted->items[i].length * sizeof *to);
    }
}
