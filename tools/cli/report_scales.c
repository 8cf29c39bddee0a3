#include "tools/cli/report_scales.h"

#include "support/display.h"
#include "tools/cli/command.h"

#include <stdio.h>
#include <string.h>

static const char *const meanings[HS_SCALE_KINDS] = {
    [HS_SCALE_INITIAL] = "relative to the initial value",
    [HS_SCALE_CONSTANT] = "relative to the initial value",
    [HS_SCALE_MOTION] = "relative to the energy of the motion",
    [HS_SCALE_RUN] = "relative to the work done in the run",
    [HS_SCALE_ABSOLUTE] = "absolute, as it starts at 0 and has no scale",
    [HS_SCALE_TERMS] = "relative to the size of its terms",
};

static void print_census(const char *name, const hs_scale_census *census, size_t members)
{
    for (hs_scale_kind kind = HS_SCALE_INITIAL; kind < HS_SCALE_KINDS; kind++) {
        if (!census->members[kind])
            continue;
        char least[32], largest[32];
        snprintf(least, sizeof least, "%.3g", census->least[kind]);
        snprintf(largest, sizeof largest, "%.3g", census->largest[kind]);
        printf("  %s error", name);
        if (census->members[kind] < members)
            printf(" of %zu member%s", census->members[kind], census->members[kind] > 1 ? "s" : "");
        printf(": %s", meanings[kind]);
        if (kind != HS_SCALE_ABSOLUTE)
            printf(strcmp(least, largest) ? ", %s to %s" : ", %s", least, largest);
        putchar('\n');
        if (kind == HS_SCALE_CONSTANT)
            puts("  that is over 1e6 times the energy of the early motion, so the errors look "
                 "small");
    }
}

void print_energy_scale(const hs_summary *summary)
{
    print_census("energy", &summary->energy_scale, hs_summary_started(summary));
    if (hs_reader_find(summary->file, HS_DATA_BODY_STATUS))
        puts("  test particles have no part in the energy; --verify measures their errors");
}

void print_invariant_scales(const hs_summary *summary)
{
    const hs_reader *file = summary->file;
    for (int i = 0; i < hs_columns_count(&file->columns, HS_DATA_INVARIANT); i++) {
        char name[80];
        snprintf(name, sizeof name, "%s", hs_reader_find(file, HS_DATA_INVARIANT)[i].name);
        hs_text_flatten(name);
        if (summary->invariant_scales[i].members[HS_SCALE_INITIAL] < hs_summary_started(summary))
            print_census(name, &summary->invariant_scales[i], hs_summary_started(summary));
    }
}
