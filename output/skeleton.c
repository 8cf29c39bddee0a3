#include "output/skeleton.h"

#include "build_config.h"
#include "support/text.h"

#include <hdf5_hl.h>
#include <math.h>
#include <string.h>

/* The first three are as in hs_dataset.axes. */
enum {
    TIME,
    METHOD,
    MEMBER,
    DOF,
    COMPONENT,
    INVARIANT,
    EXPONENT,
    EVENT,
    BODY,
    ALL_COMPONENTS,
    AXES
};
enum { CHUNK_VALUES = 1 << 15 };

/* Up to this size, rows yet to be written are NaN. Larger files are not written twice. */
static const double FILLED_BYTES = 64e6;

typedef struct builder {
    hid_t file, text_type;
    const hs_schema *schema;
    bool fills;
    hid_t scales[AXES];
    hsize_t lengths[AXES];
} builder;

void hs_skeleton_tile(hsize_t shape[HS_MAX_RANK], hsize_t values)
{
    for (int i = HS_MAX_RANK - 1; i >= 0; i--) {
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
    hsize_t chunk[HS_MAX_RANK];
    memcpy(chunk, shape, sizeof chunk);
    if (schema->chunk_members && chunk[2] > schema->chunk_members)
        chunk[2] = schema->chunk_members;
    hs_skeleton_tile(chunk, CHUNK_VALUES);
    return H5Pset_chunk(list, rank, chunk) >= 0 && H5Pset_shuffle(list) >= 0 &&
           H5Pset_deflate(list, schema->compression) >= 0;
}

static bool set_allocation(hid_t list, double fill)
{
    return (fill == 0 || H5Pset_fill_value(list, H5T_NATIVE_DOUBLE, &fill) >= 0) &&
           H5Pset_alloc_time(list, H5D_ALLOC_TIME_EARLY) >= 0;
}

static hid_t create(const builder *self, const char *name, hid_t type, double fill, int rank,
                    const int *axes)
{
    hsize_t shape[HS_MAX_RANK] = {1, 1, 1, 1};
    for (int i = 0; i < rank; i++)
        shape[i] = self->lengths[axes[i]];
    HS_AUTO_H5 const hid_t space = H5Screate_simple(rank, shape, NULL);
    HS_AUTO_H5 const hid_t list = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_obj_track_times(list, false);
    const bool ready = rank >= 3 && axes[0] == TIME && self->schema->compression && shape[2] > 0
                           ? set_compression(list, self->schema, rank, shape)
                           : set_allocation(list, self->fills || axes[0] != TIME ? fill : 0);
    return ready ? H5Dcreate2(self->file, name, type, space, H5P_DEFAULT, list, H5P_DEFAULT)
                 : H5I_INVALID_HID;
}

static bool add_scale(builder *self, int axis, const char *name, hid_t type, double fill,
                      size_t length)
{
    hs_h5_release(&self->scales[axis]);
    self->lengths[axis] = length;
    self->scales[axis] = create(self, name, type, fill, 1, &axis);
    return H5DSset_scale(self->scales[axis], name) >= 0;
}

/* A scale that numbers its axis from `range.first`. */
static bool add_counting_scale(builder *self, int axis, const char *name, hs_range range)
{
    return add_scale(self, axis, name, H5T_STD_I64LE, 0, range.count) &&
           hs_h5_write_counting(self->scales[axis], range);
}

/* Columns of different lengths cannot share an axis: all but the first get their own. */
static bool add_last_axis(builder *self, int axis, const hs_column *column)
{
    if (self->lengths[axis] == column->width)
        return true;
    char name[256];
    snprintf(name, sizeof name, "%.200s_%s", column->name, column->axis);
    return add_counting_scale(self, axis, self->lengths[axis] ? name : column->axis,
                              (hs_range){0, column->width});
}

static bool describe(const builder *self, hid_t dataset, const hs_column *column)
{
    return hs_h5_set_text(dataset, "description", column->dataset->description) &&
           (column->id != HS_DATA_INVARIANT ||
            hs_h5_set_integer(dataset, "factors",
                              self->schema->description.factors[column->number]));
}

static bool add_column(builder *self, const hs_column *column)
{
    const hid_t types[] = {[HS_REAL] = H5T_IEEE_F64LE,
                           [HS_INTEGER] = H5T_STD_I64LE,
                           [HS_SMALL_INTEGER] = H5T_STD_I32LE};
    const hs_dataset *row = column->dataset;
    if (column->id == HS_DATA_TIME) /* the scale of its own axis */
        return add_scale(self, TIME, column->name, types[row->type], row->fill,
                         self->schema->capacity) &&
               describe(self, self->scales[TIME], column);
    int axes[HS_MAX_RANK] = {0}, rank = 0;
    for (int axis = TIME; axis <= MEMBER; axis++)
        if (row->axes >> axis & 1)
            axes[rank++] = axis;
    if (column->axis) {
        axes[rank] = !strcmp(column->axis, "dof")            ? DOF
                     : hs_dataset_is_by_body(column->id)     ? BODY
                     : column->id == HS_DATA_INVARIANT_TERMS ? INVARIANT
                     : column->id == HS_DATA_INVARIANT_LOW   ? ALL_COMPONENTS
                     : column->id == HS_DATA_SPECTRUM        ? EXPONENT
                     : column->id == HS_DATA_EVENT_COUNT     ? EVENT
                                                             : COMPONENT;
        if (!add_last_axis(self, axes[rank++], column))
            return false;
    }
    HS_AUTO_H5 const hid_t dataset =
        create(self, column->name, types[row->type], row->fill, rank, axes);
    for (int i = 0; i < rank; i++)
        if (H5DSattach_scale(dataset, self->scales[axes[i]], i) < 0)
            return false;
    return describe(self, dataset, column);
}

static bool add_by_dof(const builder *self, const char *name, const char *description, hid_t type,
                       const void *values)
{
    HS_AUTO_H5 const hid_t dataset = create(self, name, type, 0, 1, (const int[]){DOF});
    return H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) >= 0 &&
           H5DSattach_scale(dataset, self->scales[DOF], 0) >= 0 &&
           hs_h5_set_text(dataset, "description", description);
}

static bool add_names(const builder *self, const char *name, bool momentum, size_t dof)
{
    const hs_variables *variables = &self->schema->variables;
    HS_AUTO_FREE hs_variable_name *names = calloc(dof, sizeof *names);
    HS_AUTO_FREE const char **texts = calloc(dof, sizeof *texts);
    if (!names || !texts)
        return false;
    for (int i = 0; i < (int)dof; i++) {
        names[i] = hs_variables_named(variables) || variables->bodies.any_own
                       ? hs_variables_label(variables, momentum, i)
                       : hs_variable_numbered(momentum, i);
        texts[i] = names[i].text;
    }
    return add_by_dof(self, name, momentum ? "the names of p" : "the names of q", self->text_type,
                      texts);
}

/* Like the scales, these say what lies along an axis, and are no columns. They come last, since an
 * invariant or a swept key that is called "coordinate" keeps that name. */
static bool add_variables(const builder *self)
{
    const size_t dof = hs_schema_spelled_dof(self->schema);
    if (!dof)
        return true;
    int8_t angles[HS_MAX_SPELLED_DOF];
    for (size_t i = 0; i < dof; i++)
        angles[i] = (int8_t)hs_variables_is_angle(&self->schema->variables, (int)i);
    const bool taken = H5Lexists(self->file, "coordinate", H5P_DEFAULT) > 0;
    return add_names(self, taken ? "coordinate.name" : "coordinate", false, dof) &&
           add_names(self, "coordinate.momentum", true, dof) &&
           add_by_dof(self, "coordinate.angle", "1 if the coordinate is an angle", H5T_STD_I8LE,
                      angles);
}

static bool add_bodies(builder *self)
{
    const hs_body_names *bodies = &self->schema->variables.bodies;
    if (!bodies->count)
        return true;
    HS_AUTO_H5 const hid_t list = H5Pcreate(H5P_GROUP_CREATE);
    H5Pset_obj_track_times(list, false);
    const bool has_elements = hs_columns_find(&self->schema->columns, HS_DATA_ELEMENTS);
    HS_AUTO_H5 const hid_t group =
        has_elements ? H5Gcreate2(self->file, "elements", H5P_DEFAULT, list, H5P_DEFAULT)
                     : H5I_INVALID_HID;
    return (group >= 0 || !has_elements) &&
           hs_h5_set_integer(self->file, "bodies", (int64_t)bodies->count) &&
           add_scale(self, BODY, "body", self->text_type, 0, bodies->count) &&
           H5Dwrite(self->scales[BODY], self->text_type, H5S_ALL, H5S_ALL, H5P_DEFAULT,
                    bodies->names) >= 0;
}

static bool add_datasets(builder *self)
{
    const hs_schema *schema = self->schema;
    bool ok = add_scale(self, METHOD, "method", self->text_type, 0, schema->methods) &&
              H5Dwrite(self->scales[METHOD], self->text_type, H5S_ALL, H5S_ALL, H5P_DEFAULT,
                       schema->method_names) >= 0 &&
              add_counting_scale(self, MEMBER, "member",
                                 hs_shard_members(schema->shard, schema->total_members)) &&
              add_bodies(self);
    for (size_t c = 0; ok && c < schema->columns.count; c++)
        ok = add_column(self, &schema->columns.items[c]);
    return ok && add_variables(self);
}

/* The names of one dataset's columns. */
static bool set_list(hid_t file, const char *name, const hs_columns *columns, hs_dataset_id id)
{
    hs_text text = {0};
    for (int i = 0; i < hs_columns_count(columns, id); i++)
        hs_text_printf(&text, "%s%s", i ? "," : "", hs_columns_find(columns, id)[i].name);
    hamsim_error ignored;
    HS_AUTO_FREE char *list = hs_text_finish(&text, &ignored);
    return list && hs_h5_set_text(file, name, list);
}

/* A copy of a result of release 1.0 has none. */
static bool set_variables(hid_t file, const hs_variables *variables)
{
    return !variables->angles || (hs_h5_set_text(file, "coordinate_names", variables->names[0]) &&
                                  hs_h5_set_text(file, "momentum_names", variables->names[1]) &&
                                  hs_h5_set_text(file, "angles", variables->angles));
}

static bool add_attributes(hid_t file, const hs_schema *schema)
{
    /* The two that change come first, so that they lie within the file's first page. */
    const bool ok =
        hs_h5_set_integer(file, "rows", 0) && hs_h5_set_integer(file, "complete", 0) &&
        hs_h5_set_integer(file, "format_version", HS_FORMAT_VERSION) &&
        hs_h5_set_text(file, "hamsim_version", HS_VERSION) &&
        hs_h5_set_text(file, "isa", schema->isa) && hs_h5_set_text(file, "model", schema->model) &&
        hs_h5_set_integer(file, "body_dof", schema->description.body_dof) &&
        (!hs_columns_find(&schema->columns, HS_DATA_BODY_STATUS) ||
         hs_h5_set_integer(file, "first_particle", schema->description.first_particle)) &&
        set_variables(file, &schema->variables) &&
        set_list(file, "invariants", &schema->columns, HS_DATA_INVARIANT) &&
        set_list(file, "swept", &schema->columns, HS_DATA_SWEPT) &&
        (!hs_columns_find(&schema->columns, HS_DATA_EXTRA) ||
         set_list(file, "extra", &schema->columns, HS_DATA_EXTRA)) &&
        (!schema->event_names || hs_h5_set_text(file, "event_names", schema->event_names)) &&
        hs_h5_set_text(file, "physics", schema->fingerprint) &&
        hs_h5_set_text(file, "config", schema->config) &&
        (!schema->perturbation_warning ||
         hs_h5_set_text(file, "perturbation_warning", schema->perturbation_warning));
    if (!ok || schema->shard.count == 0)
        return ok;
    return hs_h5_set_integer(file, "shard_index", (int64_t)schema->shard.index) &&
           hs_h5_set_integer(file, "shard_count", (int64_t)schema->shard.count) &&
           hs_h5_set_integer(file, "total_members", (int64_t)schema->total_members);
}

bool hs_skeleton_build(hid_t file, const hs_schema *schema)
{
    HS_AUTO_H5 const hid_t text_type = hs_h5_text_type();
    builder self = {file, text_type, schema, .fills = hs_schema_bytes(schema) <= FILLED_BYTES};
    for (int axis = 0; axis < AXES; axis++)
        self.scales[axis] = H5I_INVALID_HID;
    const bool built = add_attributes(file, schema) && add_datasets(&self);
    for (int axis = 0; axis < AXES; axis++)
        hs_h5_release(&self.scales[axis]);
    return built;
}
