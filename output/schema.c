#include "output/schema.h"

#include "output/h5.h"
#include "support/limits.h"

#include <math.h>
#include <string.h>

hs_range hs_shard_members(hs_shard shard, size_t total_members)
{
    if (shard.count == 0)
        return (hs_range){0, total_members};
    const size_t each = total_members / shard.count, extra = total_members % shard.count;
    const bool longer = shard.index < extra;
    return (hs_range){shard.index * each + (longer ? shard.index : extra), each + longer};
}

hs_box hs_schema_box(const hs_schema *schema)
{
    return (hs_box){.rows = {0, schema->capacity},
                    .methods = {0, schema->methods},
                    .members = {0, hs_shard_members(schema->shard, schema->total_members).count}};
}

/* Those of one row, or else those of the columns without rows. */
static double value_bytes(const hs_schema *schema, bool by_time)
{
    double bytes = 0;
    for (size_t c = 0; c < schema->columns.count; c++) {
        const hs_column *column = &schema->columns.items[c];
        const hs_box box = hs_box_for(column, hs_schema_box(schema));
        if (by_time == (bool)(column->dataset->axes & HS_BY_TIME))
            bytes += (column->dataset->type == HS_SMALL_INTEGER ? 4 : 8) *
                     (double)box.methods.count * (double)box.members.count * (double)column->width;
    }
    return bytes;
}

double hs_schema_row_bytes(const hs_schema *schema)
{
    return value_bytes(schema, true);
}

size_t hs_schema_spelled_dof(const hs_schema *schema)
{
    const hs_column *q = hs_columns_find(&schema->columns, HS_DATA_Q);
    return schema->variables.angles && q && q->width <= HS_MAX_SPELLED_DOF ? q->width : 0;
}

/* A string has a reference, and a place on a heap that may be half empty. */
static double name_bytes(const hs_schema *schema)
{
    const hs_variables *variables = &schema->variables;
    if (!variables->angles)
        return 0;
    const size_t dof = hs_schema_spelled_dof(schema);
    size_t bytes = strlen(variables->angles) + (dof ? 3 * 1200 + dof : 0);
    for (size_t i = 0; i < variables->bodies.count; i++)
        bytes += (i ? 64 : 4000) + 2 * strlen(variables->bodies.names[i]);
    for (int momentum = 0; momentum < 2; momentum++) {
        bytes += strlen(variables->names[momentum]);
        for (size_t i = 0; i < dof; i++)
            bytes += 64 + 2 * strlen(hs_variables_label(variables, momentum, (int)i).text);
    }
    return (double)bytes;
}

double hs_schema_bytes(const hs_schema *schema)
{
    /* HDF5's own structures: a part for every file, and a part for each dataset and string. */
    double bytes = 12e3 + 1.2e3 * (double)schema->columns.count;
    bytes += (double)(strlen(schema->config) + strlen(schema->fingerprint) + strlen(schema->model));
    for (size_t m = 0; m < schema->methods; m++)
        bytes += 128 + 2 * (double)strlen(schema->method_names[m]);
    bytes +=
        name_bytes(schema) + (schema->event_names ? 2e3 + (double)strlen(schema->event_names) : 0);

    bytes += 8 * (double)hs_schema_box(schema).members.count + value_bytes(schema, false);
    for (size_t c = 0; c < schema->columns.count; c++)
        bytes += 8 * (double)schema->columns.items[c].width;
    return bytes + (double)schema->capacity * hs_schema_row_bytes(schema);
}

static int compression_of(const char *path)
{
    hamsim_error ignored;
    HS_AUTO_H5 const hid_t file = hs_h5_open(path, false, &ignored);
    HS_AUTO_H5 const hid_t dataset = H5Dopen2(file, "energy", H5P_DEFAULT);
    HS_AUTO_H5 const hid_t list = H5Dget_create_plist(dataset);
    unsigned level = 0;
    size_t count = 1;
    if (H5Pget_filter_by_id2(list, H5Z_FILTER_DEFLATE, NULL, &count, &level, 0, NULL, NULL) < 0)
        return 0;
    return level <= 9 ? (int)level : 0;
}

static bool read_shard(const hs_reader *reader, hs_schema *schema, hamsim_error *err)
{
    int64_t index = -1, count, total = -1;
    if (!hs_reader_integer(reader, "shard_count", &count))
        return true;
    hs_reader_integer(reader, "shard_index", &index);
    hs_reader_integer(reader, "total_members", &total);
    schema->shard = (hs_shard){index, count};
    schema->total_members = total;
    if (index < 0 || index >= count || count > HS_MAX_MEMBERS || total < 0 ||
        total > HS_MAX_MEMBERS || hs_shard_members(schema->shard, total).count != reader->members)
        return hs_refuse(err, "%s is damaged: its shard attributes contradict its members",
                         reader->path);
    return true;
}

bool hs_stored_open(hs_stored *stored, const char *path, hamsim_error *err)
{
    static const char *const names[HS_COUNT(stored->texts)] = {"isa", "config", "physics",
                                                               "event_names"};
    const hs_reader *reader = stored->reader = hs_reader_open(path, err);
    if (!reader)
        return false;
    for (size_t i = 0; i < HS_COUNT(names) - !reader->event_count; i++) {
        stored->texts[i] = hs_reader_text(reader, names[i], err);
        if (!stored->texts[i])
            return false;
    }
    stored->schema = (hs_schema){
        .isa = stored->texts[0],
        .config = stored->texts[1],
        .fingerprint = stored->texts[2],
        .event_names = stored->texts[3],
        .model = reader->model,
        .perturbation_warning = reader->perturbation_warning,
        .total_members = reader->members,
        .capacity = reader->capacity,
        .methods = reader->methods,
        .method_names = (const char *const *)reader->method_names,
        .description = reader->description,
        .variables = reader->variables,
        .columns = reader->columns,
        .compression = compression_of(path),
    };
    return read_shard(reader, &stored->schema, err);
}

void hs_stored_close(hs_stored *stored)
{
    hs_reader_close(stored->reader);
    for (size_t i = 0; i < HS_COUNT(stored->texts); i++)
        free(stored->texts[i]);
    *stored = (hs_stored){0};
}

double hs_stored_time(const hs_stored *stored, size_t row)
{
    hamsim_error ignored;
    double time;
    const bool known =
        row < stored->reader->rows &&
        hs_reader_doubles(stored->reader, "time", (hs_range){row, 1}, &time, &ignored);
    return known ? time : NAN;
}
