#include "output/scale_census.h"

#include "output/invariant.h"
#include "output/scan.h"

#include <math.h>

enum { BLOCK = 1 << 14 };

/* Release 1.0 took |H0|, or else 1. `work` has room for three values of each member. */
static bool energy_scales(const hs_reader *reader, hs_range members, double *work, hs_scale *scales,
                          hamsim_error *err)
{
    const hs_box box = {.rows = {0, 1}, .methods = {0, 1}, .members = members};
    const hs_column *recorded = hs_reader_find(reader, HS_DATA_SCALE_KIND);
    double *sizes = work, *energies = sizes + members.count, *kinds = energies + members.count;
    if (!hs_reader_column(reader, hs_reader_find(reader, HS_DATA_ENERGY_SCALE), box, sizes, err) ||
        !hs_reader_column(reader, hs_reader_find(reader, HS_DATA_ENERGY), box, energies, err) ||
        (recorded && !hs_reader_column(reader, recorded, box, kinds, err)))
        return false;
    for (size_t i = 0; i < members.count; i++) {
        const bool known = recorded && kinds[i] >= HS_SCALE_INITIAL && kinds[i] < HS_SCALE_TERMS;
        const bool absolute = sizes[i] == 1 && fabs(energies[i]) != 1;
        scales[i] = (hs_scale){sizes[i], known      ? (hs_scale_kind)kinds[i]
                                         : absolute ? HS_SCALE_ABSOLUTE
                                                    : HS_SCALE_INITIAL};
    }
    return true;
}

/* In a file of release 1.0 the methods may differ; one absolute error then marks the member. */
static bool invariant_scales(const hs_reader *reader, const hs_column *column, hs_range members,
                             hs_scale *scales, hamsim_error *err)
{
    hs_scale *others = scales + members.count;
    for (size_t m = 0; m < reader->methods; m++) {
        const hs_box box = {.methods = {m, 1}, .members = members};
        if (!hs_invariant_scales(reader, column, box, m ? others : scales, err))
            return false;
        for (size_t i = 0; m && i < members.count; i++)
            if (others[i].kind == HS_SCALE_ABSOLUTE)
                scales[i] = others[i];
    }
    return true;
}

static void count(hs_scale_census *census, hs_scale scale)
{
    const bool first = census->members[scale.kind]++ == 0;
    if (first || scale.size < census->least[scale.kind])
        census->least[scale.kind] = scale.size;
    if (first || scale.size > census->largest[scale.kind])
        census->largest[scale.kind] = scale.size;
}

bool hs_scale_census_take(const hs_reader *reader, const hs_column *column, hs_range members,
                          hs_scale_census *census, hamsim_error *err)
{
    const size_t fit = hs_tile_cells(hs_columns_widest(&reader->columns));
    const size_t most = fit < BLOCK ? fit : BLOCK, end = members.first + members.count;
    HS_AUTO_FREE hs_scale *scales = hs_alloc(most, 2 * sizeof *scales, err);
    HS_AUTO_FREE double *work = hs_alloc(most, 3 * sizeof *work, err);
    HS_AUTO_FREE int *status = hs_alloc(most, sizeof *status, err);
    if (!scales || !work || !status)
        return false;
    *census = (hs_scale_census){0};
    for (size_t first = members.first; reader->rows && first < end; first += most) {
        const hs_range part = hs_range_from(first, most, end);
        if (column->id == HS_DATA_INVARIANT ? !invariant_scales(reader, column, part, scales, err)
                                            : !energy_scales(reader, part, work, scales, err))
            return false;
        if (!hs_reader_status(reader, 0, part, status, NULL, err))
            return false;
        for (size_t i = 0; i < part.count; i++)
            if (status[i] != HS_FORBIDDEN)
                count(census, scales[i]);
    }
    return true;
}
