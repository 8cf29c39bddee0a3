#include "output/plot/measure.h"

#include "output/scan.h"
#include "support/text.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static bool is_by_member(const hs_column *column)
{
    return column->dataset->axes & HS_BY_MEMBER && column->id != HS_DATA_SWEPT;
}

static const hs_column *most_telling(const hs_reader *reader)
{
    static const hs_dataset_id choices[] = {HS_DATA_MEGNO, HS_DATA_LYAPUNOV, HS_DATA_SALI,
                                            HS_DATA_SPECTRUM, HS_DATA_STOPPED_AT};
    for (size_t i = 0; i < HS_COUNT(choices); i++)
        if (hs_reader_find(reader, choices[i]))
            return hs_reader_find(reader, choices[i]);
    return hs_reader_find(reader, HS_DATA_ENERGY_ERROR_MAX);
}

static bool find_named(const hs_reader *reader, const char *name, hs_measure *measure,
                       hamsim_error *err)
{
    const size_t length = strcspn(name, "[");
    hs_text list = {0};
    for (const hs_column *it = reader->columns.items;
         it < reader->columns.items + reader->columns.count; it++) {
        if (is_by_member(it) && strlen(it->name) == length && !strncmp(it->name, name, length))
            measure->column = it;
        if (is_by_member(it) && !it->dataset->added_later)
            hs_text_printf(&list, "%s%s", list.length ? ", " : "", it->name);
    }
    HS_AUTO_FREE char *names = hs_text_finish(&list, err);
    if (!measure->column)
        return names &&
               hs_refuse(err, "--of: %s has no dataset \"%.80s\" for each member; it has %s",
                         reader->path, name, names);
    char *end = NULL;
    measure->component = name[length] ? strtoul(name + length + 1, &end, 10) : 0;
    if (end && measure->column->id == HS_DATA_INVARIANT)
        return hs_refuse(err, "--of: the map shows the error of %s as a whole; leave out the index",
                         measure->column->name);
    return !end || (!strcmp(end, "]") && measure->component < measure->column->width) ||
           hs_refuse(err, "--of: write %s[0], with an index from 0 to %zu", measure->column->name,
                     measure->column->width - 1);
}

bool hs_measure_find(const hs_reader *reader, const char *name, hs_measure *measure,
                     hamsim_error *err)
{
    *measure = (hs_measure){.column = name ? NULL : most_telling(reader)};
    if (name && !find_named(reader, name, measure, err))
        return false;
    const hs_column *column = measure->column;
    const hs_dataset_id id = column->id;
    measure->largest = id == HS_DATA_ENERGY_ERROR || id == HS_DATA_ENERGY_ERROR_MAX ||
                       id == HS_DATA_GLOBAL_ERROR || id == HS_DATA_ERROR_ESTIMATE ||
                       id == HS_DATA_SYMPLECTICITY || id == HS_DATA_INVARIANT;
    char index[32] = "";
    if (column->width > 1 && id != HS_DATA_INVARIANT)
        snprintf(index, sizeof index, "[%zu]", measure->component);
    snprintf(measure->label, sizeof measure->label, "%s%.64s%s%s",
             measure->largest ? "largest " : "", column->name, index,
             id == HS_DATA_INVARIANT                            ? " error"
             : hs_column_is_series(column) && !measure->largest ? " at the end"
                                                                : "");
    return true;
}

static void note_largest(void *context, const hs_slice *slice)
{
    double *largest = (double *)context + slice->members.first;
    for (size_t i = 0; i < slice->members.count; i++)
        largest[i] = fmax(largest[i], fabs(slice->values[i]));
}

static bool read_values(const hs_reader *reader, const hs_measure *measure, size_t method,
                        double *values, hamsim_error *err)
{
    hs_box box = hs_box_whole(reader);
    box.methods = (hs_range){method, 1};
    if (measure->column->id != HS_DATA_INVARIANT)
        box.components = (hs_range){measure->component, 1};
    if (!measure->largest) {
        box.rows = (hs_range){reader->rows - 1, 1};
        return hs_reader_column(reader, measure->column, box, values, err);
    }
    for (size_t i = 0; i < reader->members; i++)
        values[i] = NAN;
    return hs_scan_run(reader, &(hs_scan){box, measure->column, NULL, note_largest, values}, err);
}

/* A member that ended early has no part in a series, whose figure would be for a shorter run. */
bool hs_measure_read(const hs_reader *reader, const hs_measure *measure, size_t method,
                     double *values, int *blanks, hamsim_error *err)
{
    const hs_range all = {0, reader->members};
    if (!hs_reader_status(reader, method, all, blanks, NULL, err) ||
        !hs_reader_members(reader, HS_DATA_STOPPED_AT, method, all, values, err))
        return false;
    for (size_t i = 0; i < all.count; i++)
        blanks[i] = blanks[i] == HS_FORBIDDEN ? HS_BLANK_FORBIDDEN
                    : blanks[i]               ? HS_BLANK_FAILED
                    : isnan(values[i])        ? HS_NOT_BLANK
                                              : HS_BLANK_STOPPED;
    if (!read_values(reader, measure, method, values, err))
        return false;
    const bool series = hs_column_is_series(measure->column);
    for (size_t i = 0; i < all.count; i++) {
        if (!series && isfinite(values[i]) &&
            (blanks[i] == HS_BLANK_STOPPED || measure->column->id == HS_DATA_FAILED_AT))
            blanks[i] = HS_NOT_BLANK;
        if (blanks[i] == HS_NOT_BLANK && !isfinite(values[i]))
            blanks[i] = HS_BLANK_OTHER;
    }
    return true;
}

const char *hs_blank_name(const hs_measure *measure, int blank)
{
    static const char *const names[] = {"failed", "stopped", "forbidden", "no value"};
    const hs_dataset_id id = measure->column->id;
    return blank == HS_BLANK_OTHER && (id == HS_DATA_STOPPED_AT || id == HS_DATA_FAILED_AT)
               ? "ran to the end"
               : names[blank];
}
