#include "engine/analysis/dynamics.h"

#include <math.h>

enum { BLOCK = 4096 };

const hs_dataset_id hs_summed_indicators[HS_SUMMED_INDICATORS] = {
    HS_DATA_LYAPUNOV, HS_DATA_MEGNO, HS_DATA_SALI, HS_DATA_SYMPLECTICITY};

typedef struct total {
    double sum;
    size_t count;
} total;

/* Over the members that have a value in the last row, if the file has the dataset. */
static bool add_up(const hs_reader *file, hs_dataset_id id, size_t method, size_t component,
                   total *found, hamsim_error *err)
{
    const hs_column *column = hs_reader_find(file, id);
    double values[BLOCK];
    *found = (total){0};
    if (!column || (hs_column_is_series(column) && !file->rows))
        return true;
    for (size_t first = 0; first < file->members; first += BLOCK) {
        const hs_box box = {{file->rows - 1, 1},
                            {method, 1},
                            hs_range_from(first, BLOCK, file->members),
                            {component, 1}};
        if (!hs_reader_column(file, column, box, values, err))
            return false;
        for (size_t i = 0; i < box.members.count; i++)
            if (!isnan(values[i]))
                *found = (total){found->sum + values[i], found->count + 1};
    }
    return true;
}

bool hs_dynamics_read(const hs_reader *file, size_t method, hs_dynamics *dynamics,
                      hamsim_error *err)
{
    total found;
    if (!add_up(file, HS_DATA_STOPPED_AT, method, 0, &found, err))
        return false;
    dynamics->stopped = found.count;
    dynamics->mean_stop = found.count ? found.sum / (double)found.count : NAN;
    for (int event = 0; event < file->event_count; event++) {
        if (!add_up(file, HS_DATA_EVENT_COUNT, method, event, &found, err))
            return false;
        dynamics->crossings[event] = (int64_t)fmin(fabs(found.sum), 0x1p62);
    }
    for (int i = 0; i < HS_SUMMED_INDICATORS; i++) {
        if (!add_up(file, hs_summed_indicators[i], method, 0, &found, err))
            return false;
        dynamics->indicators[i] = found.count ? found.sum / (double)found.count : NAN;
    }
    return true;
}
