#include "output/writer.h"

#include "output/skeleton.h"
#include "support/os.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

enum { PAGE_BYTES = 4096, WRITEBACK_BYTES = 16 << 20 };

struct hs_writer {
    hid_t file;
    int descriptor; /* HDF5's own */
    const char *name;
    const hs_schema *schema;
    size_t unsent; /* bytes written since the system was last asked to send them to the disk */
};

/* HDF5 reports no cause, but leaves errno as the system call that failed set it. */
bool hs_writer_failed(const hs_writer *writer, hamsim_error *err)
{
    if (errno)
        return hs_fail_errno(err, "cannot write %s", writer->name);
    return hs_fail(err, HAMSIM_ERROR_SYSTEM, "cannot write %s: HDF5 failed", writer->name);
}

static hid_t access_list(void)
{

    const hid_t list = hs_h5_access();
    /* The oldest structures have no checksums, which a reader could catch half updated. */
    H5Pset_libver_bounds(list, H5F_LIBVER_EARLIEST, H5F_LIBVER_V18);
    H5Pset_sieve_buf_size(list, PAGE_BYTES);
    /* Without a chunk cache, a write that fails does so at once and not when the file closes. */
    H5Pset_cache(list, 0, 0, 0, 1);
    return list;
}

static bool find_descriptor(hs_writer *writer, hamsim_error *err)
{
    writer->descriptor = hs_h5_descriptor(writer->file);
    return writer->descriptor >= 0 || hs_writer_failed(writer, err);
}

static bool reserve(const hs_writer *writer)
{
    struct stat about;
    return fstat(writer->descriptor, &about) == 0 &&
           hs_os_reserve(writer->descriptor, about.st_size);
}

static bool build(const hs_writer *writer, hamsim_error *err)
{
    errno = 0;
    return (hs_skeleton_build(writer->file, writer->schema) &&
            H5Fflush(writer->file, H5F_SCOPE_LOCAL) >= 0 && reserve(writer)) ||
           hs_writer_failed(writer, err);
}

static hs_writer *start(const char *path, const char *name, const hs_schema *schema, bool create,
                        hamsim_error *err)
{
    hs_writer *writer = hs_alloc(1, sizeof *writer, err);
    if (!writer)
        return NULL;
    HS_AUTO_H5 const hid_t list = access_list();
    errno = 0;
    const hid_t file = create ? H5Fcreate(path, H5F_ACC_EXCL, H5P_DEFAULT, list)
                              : H5Fopen(path, H5F_ACC_RDWR, list);
    *writer = (hs_writer){.file = file, .name = name, .schema = schema};
    if (!find_descriptor(writer, err) || (create && !build(writer, err)))
        hs_writer_close(&writer);
    return writer;
}

hs_writer *hs_writer_create(const char *path, const char *name, const hs_schema *schema,
                            hamsim_error *err)
{
    return start(path, name, schema, true, err);
}

hs_writer *hs_writer_open(const char *path, const char *name, const hs_schema *schema,
                          hamsim_error *err)
{
    return start(path, name, schema, false, err);
}

/* HDF5 cannot close a file that it cannot write, and then crashes at exit. So once all that matters
 * has been flushed, or cannot be, whatever more it writes goes to memory. */
void hs_writer_close(hs_writer **writer)
{
    if (*writer && (*writer)->descriptor >= 0) {
        H5Fflush((*writer)->file, H5F_SCOPE_LOCAL);
        hs_os_divert((*writer)->descriptor);
        H5Fflush((*writer)->file, H5F_SCOPE_LOCAL); /* a failed flush spoils the next one too */
    }
    if (*writer)
        hs_h5_release(&(*writer)->file);
    free(*writer);
    *writer = NULL;
}

bool hs_writer_read(hs_writer *writer, const hs_column *column, hs_box box, hs_value *values,
                    hamsim_error *err)
{
    const hs_h5_slab slab = hs_h5_slab_of(column, box);
    errno = 0;
    HS_AUTO_H5 const hid_t dataset = H5Dopen2(writer->file, column->name, H5P_DEFAULT);
    return hs_h5_read_box(dataset, hs_h5_value_type(column), slab.first, slab.count, values) ||
           hs_writer_failed(writer, err);
}

bool hs_writer_column(hs_writer *writer, const hs_column *column, hs_box box, const void *values,
                      hamsim_error *err)
{
    const hs_h5_slab slab = hs_h5_slab_of(column, box);
    const hsize_t *count = slab.count;
    errno = 0;
    const hid_t dataset = H5Dopen2(writer->file, column->name, H5P_DEFAULT);
    const bool written =
        hs_h5_write_box(dataset, hs_h5_value_type(column), slab.first, count, values);
    if (H5Dclose(dataset) < 0 || !written)
        return hs_writer_failed(writer, err);
    /* Gigabytes could pile up in memory, and the sync after a signal would then take too long. */
    writer->unsent += sizeof(double) * count[0] * count[1] * count[2] * count[3];
    if (writer->unsent >= WRITEBACK_BYTES) {
        hs_os_start_writing(writer->descriptor);
        writer->unsent = 0;
    }
    return true;
}

bool hs_writer_block(hs_writer *writer, size_t first_row, const hs_block *block, hamsim_error *err)
{
    const hs_columns *columns = &writer->schema->columns;
    hs_box box = hs_schema_box(writer->schema);
    box.rows = (hs_range){first_row, block->rows};
    for (size_t c = 0; c < columns->count; c++)
        if (hs_column_is_series(&columns->items[c]) &&
            !hs_writer_column(writer, &columns->items[c], box, block->data[c], err))
            return false;
    const hs_column *low = hs_columns_find(columns, HS_DATA_TIME_LOW);
    return (!low || hs_writer_column(writer, low, box, block->time_low, err)) &&
           hs_writer_column(writer, hs_columns_find(columns, HS_DATA_TIME), box, block->time, err);
}

bool hs_writer_commit(hs_writer *writer, size_t rows, bool complete, hamsim_error *err)
{
    struct stat about;
    if (fstat(writer->descriptor, &about) == 0 && about.st_nlink == 0)
        return hs_fail(err, HAMSIM_ERROR_SYSTEM, "%s was deleted during the run", writer->name);
    /* Closing a dataset has already handed its values to the system. */
    errno = 0;
    return (hs_h5_set_integer(writer->file, "rows", (int64_t)rows) &&
            hs_h5_set_integer(writer->file, "complete", complete) &&
            H5Fflush(writer->file, H5F_SCOPE_LOCAL) >= 0) ||
           hs_writer_failed(writer, err);
}

bool hs_writer_sync(hs_writer *writer, hamsim_error *err)
{
    return fdatasync(writer->descriptor) == 0 || hs_writer_failed(writer, err);
}

hid_t hs_writer_file(const hs_writer *writer)
{
    return writer->file;
}
