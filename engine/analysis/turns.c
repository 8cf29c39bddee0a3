#include "engine/analysis/turns.h"

#include "output/scan.h"

#include <math.h>
#include <string.h>

enum { FEW_TURNS = 4, WATCHED_DOF = 6 };

typedef struct swing {
    double low, high, last, path;
} swing;

/* A swing travels twice its range. */
static bool stays_few(swing *seen, double p, bool first)
{
    if (first)
        *seen = (swing){p, p, p, 0};
    seen->low = p < seen->low ? p : seen->low;
    seen->high = p > seen->high ? p : seen->high;
    seen->path += fabs(p - seen->last);
    seen->last = p;
    return !(seen->path > 2 * FEW_TURNS * (seen->high - seen->low));
}

bool hs_turns_are_few(const hs_reader *file, size_t method, hs_range members, bool *few,
                      hamsim_error *err)
{
    const hs_column *column = hs_reader_find(file, HS_DATA_P);
    if (!column)
        memset(few, 0, members.count);
    if (!column || !memchr(few, true, members.count))
        return true;
    hs_box box = {.methods = {method, 1},
                  .members = members,
                  .components = hs_range_from(0, WATCHED_DOF, column->width)};
    const size_t dof = box.components.count, rows = hs_tile_cells(members.count * dof);
    HS_AUTO_FREE swing *seen = hs_alloc(members.count * dof, sizeof *seen, err);
    HS_AUTO_FREE double *values = hs_alloc(rows * members.count * dof, sizeof *values, err);
    if (!seen || !values)
        return false;
    for (size_t first = 0; first < file->rows && memchr(few, true, members.count); first += rows) {
        box.rows = hs_range_from(first, rows, file->rows);
        if (!hs_reader_column(file, column, box, values, err))
            return false;
        const double *p = values;
        for (size_t row = first; row < first + box.rows.count; row++)
            for (size_t i = 0; i < members.count; i++, p += dof)
                for (size_t k = 0; few[i] && k < dof; k++)
                    few[i] = stays_few(&seen[i * dof + k], p[k], row == 0);
    }
    return true;
}
