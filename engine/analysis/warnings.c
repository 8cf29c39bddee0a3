#include "engine/analysis/warnings.h"

#include "output/scan.h"

#include <string.h>

enum { BLOCK = 4096 };

static bool describe(const hs_observer *observer, hs_warning *it, hamsim_error *err)
{
    return hs_reader_integers(it->file, "member", (hs_range){it->index, 1}, &it->member, err) &&
           observer->warning.describe(it, err);
}

static const hs_column *column_of(const hs_reader *file, const hs_dataset *dataset)
{
    for (const hs_column *it = file->columns.items;
         dataset && it < file->columns.items + file->columns.count; it++)
        if (it->dataset->name && !strcmp(it->dataset->name, dataset->name))
            return it;
    return NULL;
}

static bool read_warning(const hs_observer *observer, double start, hs_warning *it,
                         hamsim_error *err)
{
    const hs_column *column = column_of(it->file, observer->warning.time);
    double times[BLOCK];
    for (size_t first = 0; column && first < it->file->members; first += BLOCK) {
        const hs_box box = {.methods = {it->method, 1},
                            .members = hs_range_from(first, BLOCK, it->file->members)};
        if (!hs_reader_column(it->file, column, box, times, err))
            return false;
        for (size_t i = 0; i < box.members.count; i++) {
            if (!isnan(times[i]) &&
                (it->members++ == 0 || fabs(times[i] - start) < fabs(it->time - start))) {
                it->time = times[i];
                it->index = first + i;
            }
        }
    }
    return !it->members || describe(observer, it, err);
}

bool hs_warnings_read(const hs_reader *file, size_t method, hs_warning *warnings, hamsim_error *err)
{
    double start, end;
    bool ok = hs_scan_span(file, &start, &end, err);
    for (size_t i = 0; ok && hs_observers[i]; i++) {
        warnings[i] = (hs_warning){file, .method = method};
        ok = read_warning(hs_observers[i], start, &warnings[i], err);
    }
    return ok;
}

bool hs_warnings_add_energy(const hs_reader *file, size_t member, hs_warning *warnings,
                            hamsim_error *err)
{
    size_t i = 0;
    while (hs_observers[i]->warning.time != &hs_datasets[HS_DATA_ENERGY_LOST_AT])
        i++;
    if (warnings[i].members)
        return true;
    warnings[i] = (hs_warning){file, .index = member, .members = 1, .time = NAN};
    return describe(hs_observers[i], &warnings[i], err);
}
