#include "output/reader.h"

#include "output/h5.h"
#include "support/display.h"
#include "support/limits.h"
#include "support/text.h"

#include <math.h>
#include <string.h>

typedef struct name_list {
    char *text; /* which the names point into */
    int count;
    const char *names[HS_MAX_SWEEPS + HS_MAX_EVENTS];
} name_list;

struct hs_reader_handles {
    hid_t file;
    hid_t columns[HS_MAX_COLUMNS];
    name_list invariants, swept, events, extra;
    hs_dataset extra_datasets[HS_MAX_EXTRA_DATASETS];
};

static bool damaged(const hs_reader *reader, const char *name, hamsim_error *err)
{
    return hs_refuse(err, "%s is damaged: cannot read \"%s\"", reader->path, name);
}

/* The number of axes, or -1 if it is not a dataset of at most HS_MAX_RANK. */
static int shape_of(hid_t dataset, hsize_t shape[HS_MAX_RANK])
{
    HS_AUTO_H5 const hid_t space = H5Dget_space(dataset);
    const int rank = H5Sget_simple_extent_ndims(space);
    return rank < 0 || rank > HS_MAX_RANK ? -1 : H5Sget_simple_extent_dims(space, shape, NULL);
}

static bool read_length(const hs_reader *reader, const char *axis, double limit, size_t *length,
                        hamsim_error *err)
{
    HS_AUTO_H5 const hid_t dataset = H5Dopen2(reader->handles->file, axis, H5P_DEFAULT);
    hsize_t shape[HS_MAX_RANK];
    if (shape_of(dataset, shape) != 1 || (double)shape[0] > limit)
        return damaged(reader, axis, err);
    *length = shape[0];
    return true;
}

static bool read_range(const hs_reader *reader, const char *name, hid_t type, hs_range range,
                       void *values, hamsim_error *err)
{
    HS_AUTO_H5 const hid_t dataset = H5Dopen2(reader->handles->file, name, H5P_DEFAULT);
    const hsize_t first = range.first, count = range.count;
    hsize_t shape[HS_MAX_RANK];
    return (shape_of(dataset, shape) == 1 &&
            hs_h5_read_box(dataset, type, &first, &count, values)) ||
           damaged(reader, name, err);
}

static bool check_version(const hs_reader *reader, hamsim_error *err)
{
    int64_t version;
    if (!hs_reader_integer(reader, "format_version", &version) || version < 1 ||
        H5Aexists(reader->handles->file, "hamsim_version") <= 0)
        return hs_refuse(err, "%s is an HDF5 file, but not a result of hamsim", reader->path);
    if (version > HS_FORMAT_VERSION)
        return hs_refuse(err, "%s has format %lld, and this hamsim reads up to %d: use a newer one",
                         reader->path, (long long)version, HS_FORMAT_VERSION);
    return true;
}

static bool read_extent(hs_reader *reader, hamsim_error *err)
{
    if (!read_length(reader, "time", 2 * HS_MAX_SAMPLES, &reader->capacity, err) ||
        !read_length(reader, "method", HS_MAX_METHODS, &reader->methods, err) ||
        !read_length(reader, "member", HS_MAX_MEMBERS, &reader->members, err))
        return false;
    if (reader->methods == 0)
        return damaged(reader, "method", err);
    int64_t rows, complete;
    if (!hs_reader_integer(reader, "complete", &complete))
        return damaged(reader, "complete", err);
    if (!hs_reader_integer(reader, "rows", &rows) || rows < 0 || (size_t)rows > reader->capacity)
        return damaged(reader, "rows", err);
    reader->rows = rows;
    reader->complete = complete != 0;
    return true;
}

/* A dataset of strings, in one allocation. */
static bool read_strings(const hs_reader *reader, const char *name, size_t count,
                         hs_body_names *strings, hamsim_error *err)
{
    HS_AUTO_H5 const hid_t type = hs_h5_text_type();
    HS_AUTO_FREE char **stored = hs_alloc(count, sizeof *stored, err);
    HS_AUTO_FREE const char **texts = hs_alloc(count, sizeof *texts, err);
    bool ok = stored && texts && read_range(reader, name, type, (hs_range){0, count}, stored, err);
    for (size_t i = 0; ok && i < count; i++)
        texts[i] = stored[i] ? stored[i] : "";
    ok = ok && hs_body_names_make(texts, count, strings, err);
    for (size_t i = 0; stored && i < count; i++)
        H5free_memory(stored[i]);
    return ok;
}

static bool read_method_names(hs_reader *reader, hamsim_error *err)
{
    hs_body_names strings = {0};
    const bool ok = read_strings(reader, "method", reader->methods, &strings, err);
    reader->method_names = strings.names;
    return ok;
}

static bool read_body_names(hs_reader *reader, hamsim_error *err)
{
    int64_t any = 0;
    size_t count = 0;
    if (hs_reader_integer(reader, "bodies", &any) &&
        !(read_length(reader, "body", HS_MAX_DOF, &count, err) &&
          read_strings(reader, "body", count, &reader->variables.bodies, err)))
        return false;
    for (const hs_column *it = reader->columns.items;
         it < reader->columns.items + reader->columns.count; it++)
        if ((hs_dataset_is_by_body(it->id) && it->width != count) ||
            (it->id == HS_DATA_Q && reader->variables.bodies.any_own && it->width != 3 * count))
            return damaged(reader, it->name, err);
    return true;
}

static bool has_shape(const hs_reader *reader, const hs_column *column, int rank,
                      const hsize_t *shape)
{
    const hs_box whole = {{0, reader->rows}, {0, reader->methods}, {0, reader->members}, {0, 0}};
    const hs_h5_slab expected = hs_h5_slab_of(column, whole);
    bool fits = rank == expected.rank && column->width <= HS_MAX_DOF;
    for (int axis = 0; fits && axis < rank; axis++) {
        const bool is_time = axis == 0 && (column->dataset->axes & HS_BY_TIME);
        fits = is_time ? shape[axis] >= expected.count[axis] : shape[axis] == expected.count[axis];
    }
    return fits;
}

static bool add_column(hs_reader *reader, hs_dataset_id id, const char *name, hamsim_error *err)
{
    const size_t index = reader->columns.count;
    const hid_t dataset = reader->handles->columns[index] =
        H5Dopen2(reader->handles->file, name, H5P_DEFAULT);
    hsize_t shape[HS_MAX_RANK] = {0};
    const int rank = shape_of(dataset, shape);
    const bool wide = hs_datasets[id].last_axis && rank > __builtin_popcount(hs_datasets[id].axes);
    if (id == HS_DATA_EXTRA) {
        hs_dataset *row = &reader->handles->extra_datasets[hs_columns_count(&reader->columns, id)];
        *row = (hs_dataset){name, rank == 3 ? HS_SERIES : HS_BY_METHOD | HS_BY_MEMBER, .fill = NAN,
                            .description = hs_h5_get_text(dataset, "description")};
        hs_columns_add_extra(&reader->columns, row);
        if (!row->description)
            return damaged(reader, name, err);
    } else {
        hs_columns_add(&reader->columns, id, name, wide ? shape[rank - 1] : 0);
    }
    return has_shape(reader, &reader->columns.items[index], rank, shape) ||
           damaged(reader, name, err);
}

/* Cuts an attribute into its names, of which there may be `most`. */
static bool read_names(const hs_reader *reader, const char *attribute, int most, name_list *list,
                       hamsim_error *err)
{
    char *rest = list->text = hs_reader_text(reader, attribute, err);
    for (char *name; list->text && (name = strtok_r(rest, ",", &rest));) {
        if (list->count == most)
            return damaged(reader, attribute, err);
        list->names[list->count++] = name;
    }
    return list->text != NULL;
}

static bool is_listed(const name_list *list, const char *name)
{
    for (int i = 0; i < list->count; i++)
        if (!strcmp(list->names[i], name))
            return true;
    return false;
}

/* An invariant or a swept key may have the name of a dataset that the result lacks. */
static bool has_optional(const struct hs_reader_handles *handles, const char *name)
{
    return H5Lexists(handles->file, name, H5P_DEFAULT) > 0 &&
           !is_listed(&handles->invariants, name) && !is_listed(&handles->swept, name);
}

static bool open_columns(hs_reader *reader, hamsim_error *err)
{
    struct hs_reader_handles *handles = reader->handles;
    bool ok = read_names(reader, "invariants", HAMSIM_MAX_INVARIANTS, &handles->invariants, err) &&
              read_names(reader, "swept", HS_MAX_SWEEPS, &handles->swept, err) &&
              (H5Aexists(handles->file, "extra") <= 0 ||
               read_names(reader, "extra", HS_MAX_EXTRA_DATASETS, &handles->extra, err));
    for (hs_dataset_id id = 0; ok && id < HS_DATASET_COUNT; id++) {
        const char *name = hs_datasets[id].name;
        const name_list *list = id == HS_DATA_SWEPT   ? &handles->swept
                                : id == HS_DATA_EXTRA ? &handles->extra
                                                      : &handles->invariants;
        for (int i = 0; ok && !name && i < list->count; i++)
            ok = add_column(reader, id, list->names[i], err);
        const bool optional = hs_datasets[id].needs || hs_datasets[id].added_later;
        if (name && (!optional || has_optional(handles, name)))
            ok = add_column(reader, id, name, err);
    }
    const hs_column *terms = hs_reader_find(reader, HS_DATA_INVARIANT_TERMS);
    return ok && (!terms || terms->width == (size_t)handles->invariants.count ||
                  damaged(reader, terms->name, err));
}

static hid_t handle_of(const hs_reader *reader, const hs_column *column)
{
    return reader->handles->columns[column - reader->columns.items];
}

static bool read_description(hs_reader *reader, hamsim_error *err)
{
    const name_list *invariants = &reader->handles->invariants;
    int64_t value;
    if (!hs_reader_integer(reader, "body_dof", &value)) {
        reader->description =
            hs_describe_by_name(reader->model, invariants->names, invariants->count);
        return true;
    }
    if (value < 1 || value > HS_MAX_DOF)
        return damaged(reader, "body_dof", err);
    reader->description.body_dof = (int)value;
    if (hs_reader_integer(reader, "first_particle", &value) && value >= 0 && value < HS_MAX_DOF)
        reader->description.first_particle = (int)value;
    for (int i = 0; i < invariants->count; i++)
        if (hs_h5_get_integer(handle_of(reader, hs_reader_find(reader, HS_DATA_INVARIANT) + i),
                              "factors", &value))
            reader->description.factors[i] = (unsigned)value;
    return true;
}

static bool read_variables(hs_reader *reader, hamsim_error *err)
{
    static const char *const attributes[] = {"coordinate_names", "momentum_names"};
    hs_variables *variables = &reader->variables;
    const hs_column *q = hs_reader_find(reader, HS_DATA_Q);
    variables->angles = hs_h5_get_text(reader->handles->file, "angles");
    for (int i = 0; variables->angles && i < 2; i++) {
        char *list = variables->names[i] = hs_reader_text(reader, attributes[i], err);
        if (!list)
            return false;
        hs_text_flatten(list);
        const size_t count = hs_variables_count(list);
        if (count > HS_MAX_DOF || (count && q && count != q->width))
            return damaged(reader, attributes[i], err);
    }
    return true;
}

static bool read_event_names(hs_reader *reader, hamsim_error *err)
{
    const hs_column *counts = hs_reader_find(reader, HS_DATA_EVENT_COUNT);
    name_list *list = &reader->handles->events;
    if (counts && !read_names(reader, "event_names", HS_MAX_EVENTS, list, err))
        return false;
    reader->event_count = list->count;
    reader->event_names = list->names;
    return !counts || counts->width == (size_t)list->count || damaged(reader, counts->name, err);
}

static bool load(hs_reader *reader, const char *path, hamsim_error *err)
{
    reader->handles = hs_alloc(1, sizeof *reader->handles, err);
    if (!reader->handles)
        return false;
    reader->handles->file = hs_h5_open(path, false, err);
    if (reader->handles->file < 0)
        return false;
    reader->path = hs_format(err, "%s", path);
    if (!reader->path || !check_version(reader, err) || !read_extent(reader, err))
        return false;
    reader->perturbation_warning = hs_h5_get_text(reader->handles->file, "perturbation_warning");
    reader->model = hs_reader_text(reader, "model", err);
    return reader->model && read_method_names(reader, err) && open_columns(reader, err) &&
           read_description(reader, err) && read_variables(reader, err) &&
           read_body_names(reader, err) && read_event_names(reader, err);
}

hs_reader *hs_reader_open(const char *path, hamsim_error *err)
{
    hs_reader *reader = hs_alloc(1, sizeof *reader, err);
    if (reader && load(reader, path, err))
        return reader;
    hs_reader_close(reader);
    return NULL;
}

void hs_reader_close(hs_reader *reader)
{
    if (!reader)
        return;
    if (reader->handles) {
        for (size_t i = 0; i < reader->columns.count; i++)
            hs_h5_release(&reader->handles->columns[i]);
        hs_h5_release(&reader->handles->file);
        free(reader->handles->invariants.text);
        free(reader->handles->swept.text);
        free(reader->handles->events.text);
        free(reader->handles->extra.text);
        for (int i = 0; i < reader->handles->extra.count; i++)
            free((char *)reader->handles->extra_datasets[i].description);
    }

    free(reader->method_names);
    hs_variables_clear(&reader->variables);
    free(reader->model);
    free(reader->perturbation_warning);
    free(reader->path);
    free(reader->handles);
    free(reader);
}

void hs_reader_close_indirect(hs_reader **reader)
{
    hs_reader_close(*reader);
}

hs_variable_name hs_body_name_of(const hs_reader *file, int dof)
{
    const int each = file->description.body_dof;
    if (dof >= 0 && each == 1)
        return hs_variables_label(&file->variables, false, dof);
    return dof < 0 ? (hs_variable_name){"the motion"}
                   : hs_body_label(&file->variables.bodies, dof / each);
}

hid_t hs_reader_file(const hs_reader *reader)
{
    return reader->handles->file;
}

bool hs_reader_integer(const hs_reader *reader, const char *name, int64_t *value)
{
    return hs_h5_get_integer(reader->handles->file, name, value);
}

char *hs_reader_text(const hs_reader *reader, const char *name, hamsim_error *err)
{
    char *text = hs_h5_get_text(reader->handles->file, name);
    if (!text)
        damaged(reader, name, err);
    return text;
}

static bool read_column(const hs_reader *reader, const hs_column *column, hs_box box, hid_t type,
                        void *values, hamsim_error *err)
{
    const hs_h5_slab slab = hs_h5_slab_of(column, box);
    return hs_h5_read_box(handle_of(reader, column), type, slab.first, slab.count, values) ||
           damaged(reader, column->name, err);
}

bool hs_reader_column(const hs_reader *reader, const hs_column *column, hs_box box, double *values,
                      hamsim_error *err)
{
    return read_column(reader, column, box, H5T_NATIVE_DOUBLE, values, err);
}

const hs_column *hs_reader_low_parts(const hs_reader *reader, const hs_column *column, hs_box *box)
{
    const bool invariant = column->id == HS_DATA_INVARIANT;
    box->components = (hs_range){invariant ? hs_invariant_offset(column) : 0, column->width};
    switch (column->id) {
    case HS_DATA_TIME:
        return hs_reader_find(reader, HS_DATA_TIME_LOW);
    case HS_DATA_Q:
        return hs_reader_find(reader, HS_DATA_Q_LOW);
    case HS_DATA_P:
        return hs_reader_find(reader, HS_DATA_P_LOW);
    default:
        return invariant ? hs_reader_find(reader, HS_DATA_INVARIANT_LOW) : NULL;
    }
}

bool hs_reader_values(const hs_reader *reader, const hs_column *column, hs_box box,
                      hs_value *values, hamsim_error *err)
{
    return read_column(reader, column, box, hs_h5_value_type(column), values, err);
}

bool hs_reader_doubles(const hs_reader *reader, const char *name, hs_range range, double *values,
                       hamsim_error *err)
{
    return read_range(reader, name, H5T_NATIVE_DOUBLE, range, values, err);
}

bool hs_reader_integers(const hs_reader *reader, const char *name, hs_range range, int64_t *values,
                        hamsim_error *err)
{
    return read_range(reader, name, H5T_NATIVE_INT64, range, values, err);
}

bool hs_reader_members(const hs_reader *reader, hs_dataset_id id, size_t method, hs_range members,
                       double *values, hamsim_error *err)
{
    const hs_column *column = hs_reader_find(reader, id);
    for (size_t i = 0; !column && i < members.count; i++)
        values[i] = hs_datasets[id].fill;
    return !column ||
           hs_reader_column(reader, column, (hs_box){.methods = {method, 1}, .members = members},
                            values, err);
}

bool hs_reader_status(const hs_reader *reader, size_t method, hs_range members, int *status,
                      double *failed_at, hamsim_error *err)
{
    const hs_box box = {.methods = {method, 1}, .members = members};
    return (!status || read_column(reader, hs_reader_find(reader, HS_DATA_STATUS), box,
                                   H5T_NATIVE_INT, status, err)) &&
           (!failed_at || hs_reader_column(reader, hs_reader_find(reader, HS_DATA_FAILED_AT), box,
                                           failed_at, err));
}
