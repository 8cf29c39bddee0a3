#include "output/reader.h"

#include "output/h5.h"
#include "support/limits.h"
#include "support/text.h"

#include <string.h>

enum { MAX_RANK = 4 };

struct hs_reader_handles {
    hid_t file;
    hid_t columns[HS_MAX_COLUMNS];
    char *invariants, *swept; /* the lists that the names point into */
};

static const struct {
    const char *name, *axis;
    bool required;
} standard_columns[] = {
    {"q", "dof", false},
    {"p", "dof", false},
    {"energy", NULL, true},
    {"energy_error", NULL, true},
    {"energy_error_max", NULL, true},
    {"global_error", NULL, false},
};

static bool damaged(const hs_reader *reader, const char *name, hamsim_error *err)
{
    return hs_refuse(err, "%s is damaged: cannot read \"%s\"", reader->path, name);
}

/* The number of axes, or -1 if it is not a dataset of at most MAX_RANK. */
static int shape_of(hid_t dataset, hsize_t shape[MAX_RANK])
{
    HS_AUTO_H5 const hid_t space = H5Dget_space(dataset);
    const int rank = H5Sget_simple_extent_ndims(space);
    return rank < 0 || rank > MAX_RANK ? -1 : H5Sget_simple_extent_dims(space, shape, NULL);
}

static bool read_length(const hs_reader *reader, const char *axis, double limit, size_t *length,
                        hamsim_error *err)
{
    HS_AUTO_H5 const hid_t dataset = H5Dopen2(reader->handles->file, axis, H5P_DEFAULT);
    hsize_t shape[MAX_RANK];
    if (shape_of(dataset, shape) != 1 || (double)shape[0] > limit)
        return damaged(reader, axis, err);
    *length = shape[0];
    return true;
}

static bool read_named(const hs_reader *reader, const char *name, hid_t type, int rank,
                       const hsize_t *first, const hsize_t *count, void *values, hamsim_error *err)
{
    HS_AUTO_H5 const hid_t dataset = H5Dopen2(reader->handles->file, name, H5P_DEFAULT);
    hsize_t shape[MAX_RANK];
    if (shape_of(dataset, shape) == rank && hs_h5_read_box(dataset, type, first, count, values))
        return true;
    return damaged(reader, name, err);
}

static bool read_range(const hs_reader *reader, const char *name, hid_t type, hs_range range,
                       void *values, hamsim_error *err)
{
    const hsize_t first = range.first, count = range.count;
    return read_named(reader, name, type, 1, &first, &count, values, err);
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

static bool read_method_names(hs_reader *reader, hamsim_error *err)
{
    HS_AUTO_H5 const hid_t type = hs_h5_text_type();
    char *stored[HS_MAX_METHODS] = {0};
    reader->method_names = hs_alloc(reader->methods, sizeof(char *), err);
    bool ok = reader->method_names &&
              read_range(reader, "method", type, (hs_range){0, reader->methods}, stored, err);
    for (size_t i = 0; i < reader->methods; i++) {
        if (ok) {
            reader->method_names[i] = hs_format(err, "%s", stored[i] ? stored[i] : "");
            ok = reader->method_names[i] != NULL;
        }
        H5free_memory(stored[i]);
    }
    return ok;
}

/* `axis` is what the fourth axis is called, if the dataset may have one. */
static bool add_column(hs_reader *reader, const char *name, const char *axis, hamsim_error *err)
{
    if (reader->column_count == HS_MAX_COLUMNS)
        return damaged(reader, "invariants", err);
    const size_t index = reader->column_count++;
    const hid_t dataset = H5Dopen2(reader->handles->file, name, H5P_DEFAULT);
    reader->handles->columns[index] = dataset;
    hsize_t shape[MAX_RANK] = {0, 0, 0, 1};
    const int rank = shape_of(dataset, shape);
    if (rank < 3 || (rank == 4 && !axis) || shape[0] < reader->rows ||
        shape[1] != reader->methods || shape[2] != reader->members || shape[3] < 1 ||
        shape[3] > HS_MAX_DOF)
        return damaged(reader, name, err);
    reader->columns[index] = (hs_column){name, rank == 4 ? axis : NULL, shape[3]};
    return true;
}

static bool open_columns(hs_reader *reader, hamsim_error *err)
{
    for (size_t i = 0; i < HS_COUNT(standard_columns); i++) {
        const char *name = standard_columns[i].name;
        const bool wanted =
            standard_columns[i].required || H5Lexists(reader->handles->file, name, H5P_DEFAULT) > 0;
        if (wanted && !add_column(reader, name, standard_columns[i].axis, err))
            return false;
    }
    reader->first_invariant = reader->column_count;
    char *list = reader->handles->invariants = hs_reader_text(reader, "invariants", err), *rest;
    if (!list)
        return false;
    for (char *name = strtok_r(list, ",", &rest); name; name = strtok_r(NULL, ",", &rest))
        if (!add_column(reader, name, "component", err))
            return false;
    return true;
}

static bool read_swept_names(hs_reader *reader, hamsim_error *err)
{
    char *list = reader->handles->swept = hs_reader_text(reader, "swept", err), *rest;
    if (!list)
        return false;
    reader->swept_names = hs_alloc(strlen(list) / 2 + 1, sizeof(char *), err);
    if (!reader->swept_names)
        return false;
    for (char *name = strtok_r(list, ",", &rest); name; name = strtok_r(NULL, ",", &rest))
        reader->swept_names[reader->swept_count++] = name;
    return true;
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
    reader->model = hs_reader_text(reader, "model", err);
    return reader->model && read_method_names(reader, err) && open_columns(reader, err) &&
           read_swept_names(reader, err);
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
        for (size_t i = 0; i < reader->column_count; i++)
            hs_h5_release(&reader->handles->columns[i]);
        hs_h5_release(&reader->handles->file);
        free(reader->handles->invariants);
        free(reader->handles->swept);
    }
    for (size_t i = 0; reader->method_names && i < reader->methods; i++)
        free(reader->method_names[i]);
    free(reader->method_names);
    free(reader->swept_names);
    free(reader->model);
    free(reader->path);
    free(reader->handles);
    free(reader);
}

void hs_reader_close_indirect(hs_reader **reader)
{
    hs_reader_close(*reader);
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

int hs_reader_find(const hs_reader *reader, const char *name)
{
    for (size_t i = 0; i < reader->column_count; i++)
        if (!strcmp(reader->columns[i].name, name))
            return (int)i;
    return -1;
}

bool hs_reader_column(const hs_reader *reader, size_t column, hs_box box, double *values,
                      hamsim_error *err)
{
    if (box.components.count == 0)
        box.components = (hs_range){0, reader->columns[column].width};
    const hsize_t first[] = {box.rows.first, box.methods.first, box.members.first,
                             box.components.first};
    const hsize_t count[] = {box.rows.count, box.methods.count, box.members.count,
                             box.components.count};
    return hs_h5_read_box(reader->handles->columns[column], H5T_NATIVE_DOUBLE, first, count,
                          values) ||
           damaged(reader, reader->columns[column].name, err);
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

bool hs_reader_status(const hs_reader *reader, size_t method, hs_range members, int *status,
                      double *failed_at, hamsim_error *err)
{
    const hsize_t first[] = {method, members.first}, count[] = {1, members.count};
    return (!status ||
            read_named(reader, "status", H5T_NATIVE_INT, 2, first, count, status, err)) &&
           (!failed_at ||
            read_named(reader, "failed_at", H5T_NATIVE_DOUBLE, 2, first, count, failed_at, err));
}
