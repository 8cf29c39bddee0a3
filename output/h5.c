#include "output/h5.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

void hs_h5_release(const hid_t *id)
{
    if (*id >= 0 && H5Iget_type(*id) == H5I_DATASET)
        H5Dclose(*id); /* which alone forgets one whose last write fails */
    else if (*id >= 0)
        H5Idec_ref(*id);
}

hid_t hs_h5_access(void)
{
    const hid_t list = H5Pcreate(H5P_FILE_ACCESS);
    H5Pset_libver_bounds(list, H5F_LIBVER_V18, H5F_LIBVER_V18);
    H5Pset_fapl_sec2(list); /* whatever HDF5_DRIVER says */
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && !H5_VERSION_GE(1, 11, 0))
    H5Pset_file_locking(list, false, true);
#endif
    return list;
}

/* HDF5_USE_FILE_LOCKING overrides the access list, so a lock may have been taken after all. */
int hs_h5_descriptor(hid_t file)
{
    void *handle;
    if (H5Fget_vfd_handle(file, H5P_DEFAULT, &handle) < 0)
        return -1;
    const int descriptor = *(int *)handle;
    flock(descriptor, LOCK_UN);
    fcntl(descriptor, F_SETFD, FD_CLOEXEC);
    return descriptor;
}

/* HDF5 does not say why it could not open a file, and would wait for ever on a pipe. */
static bool check_signature(const char *path, bool writable, hamsim_error *err)
{
    static const char signature[8] = {'\211', 'H', 'D', 'F', '\r', '\n', '\032', '\n'};
    const int file = open(path, (writable ? O_RDWR : O_RDONLY) | O_CLOEXEC | O_NONBLOCK);
    if (file < 0) {
        const bool absent = errno == ENOENT;
        hs_error_set_errno(err, "cannot open %s", path);
        if (absent)
            err->status = HAMSIM_ERROR_INPUT;
        return false;
    }
    struct stat status;
    char start[sizeof signature];
    const bool found = fstat(file, &status) == 0 && S_ISREG(status.st_mode) &&
                       read(file, start, sizeof start) == sizeof start &&
                       !memcmp(start, signature, sizeof start);
    close(file);
    return found ||
           hs_refuse(err, "%s is not an HDF5 file; give the file that hamsim run wrote", path);
}

hid_t hs_h5_open(const char *path, bool writable, hamsim_error *err)
{
    if (!check_signature(path, writable, err))
        return H5I_INVALID_HID;

    HS_AUTO_H5 const hid_t list = hs_h5_access();
    if (!writable) /* a user may have repacked the file in a later format */
        H5Pset_libver_bounds(list, H5F_LIBVER_EARLIEST, H5F_LIBVER_LATEST);
    H5Pset_sieve_buf_size(list, 8192); /* one member of a long row should not cost 64 kB */
    const unsigned mode = writable ? H5F_ACC_RDWR : H5F_ACC_RDONLY;
    hid_t file = H5Fopen(path, mode, list);
    if (file >= 0)
        hs_h5_descriptor(file);
    else /* a host may have it open, and HDF5 then insists on the host's settings */
        file = H5Fopen(path, mode, H5P_DEFAULT);
    if (file < 0)
        hs_error_set(err, HAMSIM_ERROR_INPUT, "%s is truncated or damaged: HDF5 cannot open it",
                     path);
    return file;
}

hid_t hs_h5_text_type(void)
{
    const hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, H5T_VARIABLE);
    H5Tset_cset(type, H5T_CSET_UTF8);
    return type;
}

static bool set_attribute(hid_t object, const char *name, hid_t type, const void *value)
{
    HS_AUTO_H5 const hid_t space = H5Screate(H5S_SCALAR);
    HS_AUTO_H5 const hid_t attribute =
        H5Aexists(object, name) > 0
            ? H5Aopen(object, name, H5P_DEFAULT)
            : H5Acreate2(object, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
    return H5Awrite(attribute, type, value) >= 0;
}

bool hs_h5_set_integer(hid_t object, const char *name, int64_t value)
{
    return set_attribute(object, name, H5T_NATIVE_INT64, &value);
}

bool hs_h5_set_text(hid_t object, const char *name, const char *text)
{
    HS_AUTO_H5 const hid_t type = hs_h5_text_type();
    return set_attribute(object, name, type, &text);
}

static bool get_attribute(hid_t object, const char *name, hid_t type, void *value)
{
    HS_AUTO_H5 const hid_t attribute = H5Aopen(object, name, H5P_DEFAULT);
    HS_AUTO_H5 const hid_t space = H5Aget_space(attribute);
    return H5Sget_simple_extent_npoints(space) == 1 && H5Aread(attribute, type, value) >= 0;
}

bool hs_h5_get_integer(hid_t object, const char *name, int64_t *value)
{
    return get_attribute(object, name, H5T_NATIVE_INT64, value);
}

char *hs_h5_get_text(hid_t object, const char *name)
{
    HS_AUTO_H5 const hid_t type = hs_h5_text_type();
    char *stored = NULL;
    if (!get_attribute(object, name, type, &stored))
        return NULL;
    char *text = strdup(stored ? stored : "");
    H5free_memory(stored);
    return text;
}

/* Reads into `to` if it is given, and otherwise writes `from`. */
static bool transfer_box(hid_t dataset, hid_t type, const hsize_t *first, const hsize_t *count,
                         void *to, const void *from)
{
    HS_AUTO_H5 const hid_t in_file = H5Dget_space(dataset);
    const int rank = H5Sget_simple_extent_ndims(in_file);
    for (int i = 0; i < rank; i++)
        if (count[i] == 0)
            return true;
    if (rank < 1 || H5Sselect_hyperslab(in_file, H5S_SELECT_SET, first, NULL, count, NULL) < 0)
        return false;
    /* With the same shape on both sides, HDF5 maps whole chunks and not single elements. */
    HS_AUTO_H5 const hid_t in_memory = H5Screate_simple(rank, count, NULL);
    return (to ? H5Dread(dataset, type, in_memory, in_file, H5P_DEFAULT, to)
               : H5Dwrite(dataset, type, in_memory, in_file, H5P_DEFAULT, from)) >= 0;
}

bool hs_h5_read_box(hid_t dataset, hid_t type, const hsize_t *first, const hsize_t *count,
                    void *values)
{
    return transfer_box(dataset, type, first, count, values, NULL);
}

bool hs_h5_write_box(hid_t dataset, hid_t type, const hsize_t *first, const hsize_t *count,
                     const void *values)
{
    return transfer_box(dataset, type, first, count, NULL, values);
}

hs_h5_slab hs_h5_slab_of(const hs_column *column, hs_box box)
{
    box = hs_box_for(column, box);
    const unsigned axes = column->dataset->axes;
    const hs_range ranges[] = {box.rows, box.methods, box.members, box.components};
    const bool has[] = {axes & HS_BY_TIME, axes & HS_BY_METHOD, axes & HS_BY_MEMBER, column->axis};
    hs_h5_slab slab = {.count = {1, 1, 1, 1}};
    for (int axis = 0; axis < HS_MAX_RANK; axis++) {
        if (has[axis]) {
            slab.first[slab.rank] = ranges[axis].first;
            slab.count[slab.rank++] = ranges[axis].count;
        }
    }
    return slab;
}

hid_t hs_h5_value_type(const hs_column *column)
{
    return column->dataset->type == HS_REAL ? H5T_NATIVE_DOUBLE : H5T_NATIVE_INT64;
}

bool hs_h5_write_counting(hid_t dataset, hs_range range)
{
    int64_t numbers[4096];
    for (hsize_t first = 0; first < range.count; first += HS_COUNT(numbers)) {
        const hsize_t count = hs_range_from(first, HS_COUNT(numbers), range.count).count;
        for (hsize_t i = 0; i < count; i++)
            numbers[i] = (int64_t)(range.first + first + i);
        if (!hs_h5_write_box(dataset, H5T_NATIVE_INT64, &first, &count, numbers))
            return false;
    }
    return true;
}
