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

double hs_schema_row_bytes(const hs_schema *schema)
{
    const double members = (double)hs_shard_members(schema->shard, schema->total_members).count;
    double width = 0;
    for (size_t c = 0; c < schema->column_count; c++)
        width += (double)schema->columns[c].width;
    return 8 * (1 + width * members * (double)schema->methods);
}

double hs_schema_bytes(const hs_schema *schema)
{
    /* HDF5's own structures: a part for every file, and a part for each dataset and string. */
    double bytes = 24e3 + 1.2e3 * (double)(schema->column_count + schema->swept_count);
    bytes += (double)(strlen(schema->config) + strlen(schema->facts) + strlen(schema->model));
    for (size_t m = 0; m < schema->methods; m++)
        bytes += 128 + 2 * (double)strlen(schema->method_names[m]);

    const double members = (double)hs_shard_members(schema->shard, schema->total_members).count;
    bytes += members * (8 * (double)(2 + schema->swept_count) + 12 * (double)schema->methods);
    for (size_t c = 0; c < schema->column_count; c++)
        bytes += 8 * (double)schema->columns[c].width;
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
    static const char *const names[HS_COUNT(stored->texts)] = {"isa", "config", "physics"};
    const hs_reader *reader = stored->reader = hs_reader_open(path, err);
    if (!reader)
        return false;
    for (size_t i = 0; i < HS_COUNT(names); i++) {
        stored->texts[i] = hs_reader_text(reader, names[i], err);
        if (!stored->texts[i])
            return false;
    }
    stored->schema = (hs_schema){
        .isa = stored->texts[0],
        .config = stored->texts[1],
        .facts = stored->texts[2],
        .model = reader->model,
        .total_members = reader->members,
        .capacity = reader->capacity,
        .methods = reader->methods,
        .method_names = (const char *const *)reader->method_names,
        .column_count = reader->column_count,
        .first_invariant = reader->first_invariant,
        .columns = reader->columns,
        .swept_count = reader->swept_count,
        .swept_names = (const char *const *)reader->swept_names,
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
