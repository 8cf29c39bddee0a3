#include "output/skeleton.h"

#include "build_config.h"
#include "support/text.h"

#include <hdf5_hl.h>
#include <math.h>
#include <string.h>

enum { TIME, METHOD, MEMBER, DOF, COMPONENT, AXES };
enum { CHUNK_VALUES = 1 << 15 };

/* Up to this size, rows yet to be written are NaN. Larger files are not written twice. */
static const double FILLED_BYTES = 64e6;

typedef enum kind { REAL, INTEGER, SMALL_INTEGER, TEXT } kind;

static const struct {
    const char *name;
    kind kind;
    int rank, axes[2];
} fixed_datasets[] = {
    {"energy_scale", REAL, 1, {MEMBER}},      {"status", SMALL_INTEGER, 2, {METHOD, MEMBER}},
    {"failed_at", REAL, 2, {METHOD, MEMBER}}, {"step", REAL, 1, {METHOD}},
    {"order", SMALL_INTEGER, 1, {METHOD}},    {"symplectic", SMALL_INTEGER, 1, {METHOD}},
    {"steps", INTEGER, 1, {METHOD}},          {"evaluations", INTEGER, 1, {METHOD}},
    {"iterations", INTEGER, 1, {METHOD}},     {"seconds", REAL, 1, {METHOD}},
};

typedef struct builder {
    hid_t file, text_type;
    const hs_schema *schema;
    bool fill_rows;
    hid_t scales[AXES];
    hsize_t lengths[AXES];
} builder;

void hs_skeleton_tile(hsize_t shape[HS_COLUMN_RANK], hsize_t values)
{
    for (int i = HS_COLUMN_RANK - 1; i >= 0; i--) {
        if (shape[i] > values) {
            shape[i] = 1;
            while (2 * shape[i] <= values)
                shape[i] *= 2;
            values = 1;
        } else if (shape[i] > 0) {
            values /= shape[i];
        }
    }
}

static bool set_compression(hid_t list, const hs_schema *schema, int rank, const hsize_t *shape)
{
    hsize_t chunk[HS_COLUMN_RANK];
    memcpy(chunk, shape, sizeof chunk);
    if (schema->chunk_members && chunk[2] > schema->chunk_members)
        chunk[2] = schema->chunk_members;
    hs_skeleton_tile(chunk, CHUNK_VALUES);
    return H5Pset_chunk(list, rank, chunk) >= 0 && H5Pset_shuffle(list) >= 0 &&
           H5Pset_deflate(list, schema->compression) >= 0;
}

static bool set_allocation(hid_t list, kind kind, bool fill)
{
    const double missing = NAN;
    if (kind == REAL && fill && H5Pset_fill_value(list, H5T_NATIVE_DOUBLE, &missing) < 0)
        return false;
    return H5Pset_alloc_time(list, H5D_ALLOC_TIME_EARLY) >= 0;
}

static hid_t create(const builder *self, const char *name, kind kind, int rank, const int *axes)
{
    const hid_t types[] = {H5T_IEEE_F64LE, H5T_STD_I64LE, H5T_STD_I32LE, self->text_type};
    hsize_t shape[HS_COLUMN_RANK] = {1, 1, 1, 1};
    for (int i = 0; i < rank; i++)
        shape[i] = self->lengths[axes[i]];
    HS_AUTO_H5 const hid_t space = H5Screate_simple(rank, shape, NULL);
    HS_AUTO_H5 const hid_t list = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_obj_track_times(list, false);
    const bool ready = rank >= 3 && self->schema->compression && shape[2] > 0
                           ? set_compression(list, self->schema, rank, shape)
                           : set_allocation(list, kind, axes[0] == TIME && self->fill_rows);
    return ready ? H5Dcreate2(self->file, name, types[kind], space, H5P_DEFAULT, list, H5P_DEFAULT)
                 : H5I_INVALID_HID;
}

static bool add_dataset(const builder *self, const char *name, kind kind, int rank, const int *axes)
{
    HS_AUTO_H5 const hid_t dataset = create(self, name, kind, rank, axes);
    for (int i = 0; i < rank; i++)
        if (H5DSattach_scale(dataset, self->scales[axes[i]], i) < 0)
            return false;
    return true;
}

static bool add_scale(builder *self, int axis, const char *name, kind kind, size_t length)
{
    hs_h5_release(&self->scales[axis]);
    self->lengths[axis] = length;
    self->scales[axis] = create(self, name, kind, 1, &axis);
    return H5DSset_scale(self->scales[axis], name) >= 0;
}

/* A scale that numbers its axis from `range.first`. */
static bool add_counting_scale(builder *self, int axis, const char *name, hs_range range)
{
    if (!add_scale(self, axis, name, INTEGER, range.count))
        return false;
    int64_t numbers[4096];
    for (hsize_t first = 0; first < range.count; first += HS_COUNT(numbers)) {
        const hsize_t count = hs_range_from(first, HS_COUNT(numbers), range.count).count;
        for (hsize_t i = 0; i < count; i++)
            numbers[i] = (int64_t)(range.first + first + i);
        if (!hs_h5_write_box(self->scales[axis], H5T_NATIVE_INT64, &first, &count, numbers))
            return false;
    }
    return true;
}

/* Invariants of different lengths cannot share an axis: all but the first get their own. */
static bool add_column(builder *self, const hs_column *column)
{
    const int last = column->axis && !strcmp(column->axis, "dof") ? DOF : COMPONENT;
    if (column->axis && self->lengths[last] != column->width) {
        char name[256];
        snprintf(name, sizeof name, "%.200s_%s", column->name, column->axis);
        if (!add_counting_scale(self, last, self->lengths[last] ? name : column->axis,
                                (hs_range){0, column->width}))
            return false;
    }
    return add_dataset(self, column->name, REAL, column->axis ? 4 : 3,
                       (int[]){TIME, METHOD, MEMBER, last});
}

static bool add_datasets(builder *self)
{
    const hs_schema *schema = self->schema;
    bool ok = add_scale(self, TIME, "time", REAL, schema->capacity) &&
              add_scale(self, METHOD, "method", TEXT, schema->methods) &&
              H5Dwrite(self->scales[METHOD], self->text_type, H5S_ALL, H5S_ALL, H5P_DEFAULT,
                       schema->method_names) >= 0 &&
              add_counting_scale(self, MEMBER, "member",
                                 hs_shard_members(schema->shard, schema->total_members));
    for (size_t i = 0; ok && i < HS_COUNT(fixed_datasets); i++)
        ok = add_dataset(self, fixed_datasets[i].name, fixed_datasets[i].kind,
                         fixed_datasets[i].rank, fixed_datasets[i].axes);
    for (size_t i = 0; ok && i < schema->swept_count; i++)
        ok = add_dataset(self, schema->swept_names[i], REAL, 1, (int[]){MEMBER});
    for (size_t i = 0; ok && i < schema->column_count; i++)
        ok = add_column(self, &schema->columns[i]);
    return ok;
}

static bool set_list(hid_t file, const char *name, const char *const *items, size_t count)
{
    hs_text text = {0};
    for (size_t i = 0; i < count; i++)
        hs_text_printf(&text, "%s%s", i ? "," : "", items[i]);
    hamsim_error ignored;
    HS_AUTO_FREE char *list = hs_text_finish(&text, &ignored);
    return list && hs_h5_set_text(file, name, list);
}

static bool add_attributes(hid_t file, const hs_schema *schema)
{
    const char *invariants[HS_MAX_COLUMNS] = {0};
    for (size_t c = schema->first_invariant; c < schema->column_count; c++)
        invariants[c - schema->first_invariant] = schema->columns[c].name;
    /* The two that change come first, so that they lie within the file's first page. */
    const bool ok =
        hs_h5_set_integer(file, "rows", 0) && hs_h5_set_integer(file, "complete", 0) &&
        hs_h5_set_integer(file, "format_version", HS_FORMAT_VERSION) &&
        hs_h5_set_text(file, "hamsim_version", HS_VERSION) &&
        hs_h5_set_text(file, "isa", schema->isa) && hs_h5_set_text(file, "model", schema->model) &&
        set_list(file, "invariants", invariants, schema->column_count - schema->first_invariant) &&
        set_list(file, "swept", schema->swept_names, schema->swept_count) &&
        hs_h5_set_text(file, "physics", schema->facts) &&
        hs_h5_set_text(file, "config", schema->config);
    if (!ok || schema->shard.count == 0)
        return ok;
    return hs_h5_set_integer(file, "shard_index", (int64_t)schema->shard.index) &&
           hs_h5_set_integer(file, "shard_count", (int64_t)schema->shard.count) &&
           hs_h5_set_integer(file, "total_members", (int64_t)schema->total_members);
}

bool hs_skeleton_build(hid_t file, const hs_schema *schema)
{
    HS_AUTO_H5 const hid_t text_type = hs_h5_text_type();
    builder self = {file, text_type, schema, .fill_rows = hs_schema_bytes(schema) <= FILLED_BYTES};
    for (int axis = 0; axis < AXES; axis++)
        self.scales[axis] = H5I_INVALID_HID;
    const bool built = add_attributes(file, schema) && add_datasets(&self);
    for (int axis = 0; axis < AXES; axis++)
        hs_h5_release(&self.scales[axis]);
    return built;
}
