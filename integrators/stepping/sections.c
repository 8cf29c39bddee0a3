#include "integrators/stepping/sections.h"

#include <string.h>

/* A run can go on without these: they only seed an iteration, or watch. */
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

hs_sections hs_sections_of(const hs_scheme *scheme, int n)
{
    const size_t dof = n;
    const bool varies = scheme->stepping != HS_FIXED, automatic = scheme->stepping == HS_AUTOMATIC;
    const bool tangents = scheme->flagging == HS_FLAGS_TANGENTS;
    const size_t watched = dof * scheme->watched_arrays;
    const size_t memory = dof * hs_scheme_memory_arrays(scheme) * scheme->coefficients.stages;
    const hs_section list[] = {
        {"energy", 1, HS_EVALUATIONS - HS_ENERGY0},
        {"effort", 1, HS_STATUS - HS_EVALUATIONS},
        {"status", 1, HS_STEPS - HS_STATUS},
        {"clock", 1, HS_EXAMINATION_DUE - HS_STEPS},
        {"examination", 1, HS_HEAD - HS_EXAMINATION_DUE},
        {"state", 1, 2 * dof},
        {"compensation", 1, 2 * dof},
        {"predictor", 1, scheme->shape == HS_FLOWS ? 0 : memory},
        {"inner state", 1, scheme->shape == HS_FLOWS ? memory : 0},
        {"kicks", 1, automatic || tangents ? 0 : watched},
        {"extent", 1, automatic && !tangents ? watched : 0},
        {"growth", 1, tangents ? watched : 0},
        {"elapsed", 1, varies ? HS_NEXT_STEP - HS_ELAPSED : 0},
        {"controller", 1, varies ? HS_LONG_HEAD - HS_NEXT_STEP : 0},
        {"events", 1, scheme->flagging == HS_FLAGS_EVENTS ? scheme->tally_length : 0},
        {"particles", 1, scheme->particles},
        {"stretching", 1, tangents ? scheme->tally_length : 0},
        {"findings", 1, HS_FINDINGS},
    };
    return without_empty(list, HS_COUNT(list));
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
