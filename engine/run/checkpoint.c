#include "engine/run/checkpoint.h"

#include "engine/run/fingerprint_json.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__,
               "numbers are stored as they lie in memory");

enum { VERSION = 2 };
static const char MAGIC[8] = {'H', 'A', 'M', 'S', 'I', 'M', 'C', 'K'};

/* The layout on disk. A part is a header, an entry and its sections for each method, the
 * fingerprint, a checksum of those, the records as [method][member], and a checksum of them. */
typedef struct header {
    char magic[8];
    uint64_t version;
    char isa[16];
    uint64_t first_member, members, rows;
    double last_row_time;
    uint64_t methods, fingerprint_bytes;
} header;

typedef struct entry {
    double step, seconds;
    uint64_t sections;
} entry;

/* Format 1 had no sections, and one count of steps for all the members of a method. */
typedef struct entry_of_format_1 {
    double step;
    int64_t steps;
    double seconds;
    uint64_t record_length;
} entry_of_format_1;

/* A file with a running checksum. The first failure sticks, and later transfers do nothing. */
typedef struct stream {
    FILE *file;
    const char *path;
    uint64_t checksum;
    double size;
    bool failed;
} stream;

#define AUTO_STREAM __attribute__((cleanup(stream_close)))

static bool stream_open(stream *self, const char *path, const char *mode, hamsim_error *err)
{
    *self = (stream){.file = fopen(path, mode), .path = path};
    struct stat about;
    if (!self->file || fstat(fileno(self->file), &about) != 0)
        return hs_fail_errno(err, "cannot open the checkpoint %s", path);
    self->size = (double)about.st_size;
    return true;
}

static void stream_close(stream *self)
{
    if (self->file)
        fclose(self->file);
}

static void put(stream *self, const void *bytes, size_t length)
{
    self->checksum = crc32_z(self->checksum, bytes, length);
    self->failed = self->failed || fwrite(bytes, 1, length, self->file) != length;
}

static void put_checksum(stream *self)
{
    const uint64_t checksum = self->checksum;
    put(self, &checksum, sizeof checksum);
    self->checksum = 0;
}

static bool stream_sync(stream *self, hamsim_error *err)
{
    return (!self->failed && fflush(self->file) == 0 && fsync(fileno(self->file)) == 0) ||
           hs_fail_errno(err, "cannot write the checkpoint %s", self->path);
}

static bool get(stream *self, void *bytes, size_t length)
{
    self->failed = self->failed || fread(bytes, 1, length, self->file) != length;
    if (!self->failed)
        self->checksum = crc32_z(self->checksum, bytes, length);
    return !self->failed;
}

static bool get_checksum(stream *self)
{
    const uint64_t expected = self->checksum;
    uint64_t stored;
    const bool same = get(self, &stored, sizeof stored) && stored == expected;
    self->checksum = 0;
    return same;
}

static double bytes_left(const stream *self)
{
    return self->size - (double)ftello(self->file);
}

static bool damaged(const stream *self, hamsim_error *err)
{
    return hs_refuse(err, "the checkpoint %s is truncated or damaged", self->path);
}

/* A member's record is those of its parts, of which only the first is divided into sections. */
static const char OTHER_PARTS[] = "other parts";

static hs_sections sections_of(const hs_trajectories *all, size_t track)
{
    const hs_record_layout *layout = &all->tracks[track].spec.steps.record;
    hs_sections sections = layout->sections;
    if (all->parts > 1) {
        sections.items[sections.count] =
            (hs_section){.version = 1, (all->parts - 1) * layout->length};
        memcpy(sections.items[sections.count++].name, OTHER_PARTS, sizeof OTHER_PARTS);
    }
    return sections;
}

bool hs_checkpoint_write(const hs_checkpoint *checkpoint, const char *fingerprint,
                         const hs_simulation *simulation, hamsim_error *err)
{
    AUTO_STREAM stream out = {0};
    const hs_trajectories *all = hs_simulation_trajectories(simulation);
    if (!stream_open(&out, checkpoint->path.text, "wbxe", err))
        return false;
    header head = {.version = VERSION,
                   .first_member = checkpoint->members.first,
                   .members = checkpoint->members.count,
                   .rows = checkpoint->rows,
                   .last_row_time = checkpoint->last_row_time,
                   .methods = checkpoint->methods,
                   .fingerprint_bytes = strlen(fingerprint)};
    memcpy(head.magic, MAGIC, sizeof MAGIC);
    memcpy(head.isa, checkpoint->isa, sizeof head.isa);
    put(&out, &head, sizeof head);
    for (size_t m = 0; m < head.methods; m++) {
        const hs_sections sections = sections_of(all, m);
        const entry method = {
            checkpoint->steps[m],
            hs_simulation_value(simulation, (hs_cell){HS_DATA_SECONDS, .method = m}).real,
            sections.count};
        put(&out, &method, sizeof method);
        put(&out, sections.items, sections.count * sizeof *sections.items);
    }
    put(&out, fingerprint, head.fingerprint_bytes);
    put_checksum(&out);
    for (size_t m = 0; m < head.methods; m++)
        put(&out, all->tracks[m].records,
            all->members * all->tracks[m].spec.steps.record.length * sizeof(double));
    put_checksum(&out);
    return stream_sync(&out, err);
}

/* What a part says of one method, in any format. */
typedef struct saved_method {
    double step, seconds;
    size_t record_length;
    hs_sections sections; /* from format 2 on */
    int64_t steps;        /* in format 1 */
} saved_method;

/* A part up to its records. */
typedef struct part {
    header head;
    saved_method *methods;
    char *fingerprint;
    double record_bytes; /* of all its records */
} part;

static void part_free(part *self)
{
    free(self->methods);
    free(self->fingerprint);
}

static bool get_method_of_format_1(stream *in, saved_method *method)
{
    entry_of_format_1 stored;
    if (!get(in, &stored, sizeof stored))
        return false;
    *method =
        (saved_method){stored.step, stored.seconds, stored.record_length, .steps = stored.steps};
    return stored.steps >= 0;
}

static bool get_method(stream *in, saved_method *method)
{
    entry stored;
    if (!get(in, &stored, sizeof stored) || stored.sections > HS_MAX_SECTIONS)
        return false;
    *method = (saved_method){stored.step, stored.seconds, .sections.count = stored.sections};
    if (!get(in, method->sections.items, stored.sections * sizeof(hs_section)))
        return false;
    method->record_length = hs_sections_length(&method->sections);
    return true;
}

static bool get_part(stream *in, part *self, hamsim_error *err)
{
    header *head = &self->head;
    if (!get(in, head, sizeof *head) || memcmp(head->magic, MAGIC, sizeof MAGIC) != 0)
        return damaged(in, err);
    if (head->version > VERSION)
        return hs_refuse(err, "the checkpoint %s has format %llu, and this hamsim reads up to %d",
                         in->path, (unsigned long long)head->version, VERSION);
    if (head->methods > HS_MAX_METHODS || (double)head->fingerprint_bytes > bytes_left(in))
        return damaged(in, err);
    self->fingerprint = hs_alloc(head->fingerprint_bytes + 1, 1, err);
    self->methods = hs_alloc(head->methods, sizeof *self->methods, err);
    if (!self->fingerprint || !self->methods)
        return false;
    for (size_t m = 0; m < head->methods; m++)
        if (!(head->version == 1 ? get_method_of_format_1 : get_method)(in, &self->methods[m]))
            return damaged(in, err);
    if (!get(in, self->fingerprint, head->fingerprint_bytes) || !get_checksum(in))
        return damaged(in, err);
    for (size_t m = 0; m < head->methods; m++)
        self->record_bytes += 8 * (double)self->methods[m].record_length * (double)head->members;
    return self->record_bytes + 8 <= bytes_left(in) || damaged(in, err);
}

/* How many of the part's members are among these. */
static size_t overlap(const header *head, hs_range members)
{
    const size_t end = head->first_member + head->members, last = members.first + members.count;
    const size_t low = head->first_member > members.first ? head->first_member : members.first;
    const size_t high = end < last ? end : last;
    return high > low ? high - low : 0;
}

/* The sections of one part of a member, if a track can go on from them. */
static bool find_sections(const part *self, size_t m, const hs_trajectories *all,
                          hs_sections *saved, hamsim_error *err)
{
    const saved_method *method = &self->methods[m];
    const bool is_first_format = self->head.version == 1;
    *saved = is_first_format ? hs_sections_of_format_1(method->record_length, all->plan->dof)
                             : method->sections;
    saved->count -= saved->count &&
                    !memcmp(saved->items[saved->count - 1].name, OTHER_PARTS, sizeof OTHER_PARTS);
    hs_sections_upgrade(saved);
    return hs_sections_check(saved, &all->tracks[m].spec.steps.record.sections, err) &&
           (hs_sections_length(saved) * all->parts == method->record_length + is_first_format ||
            hs_refuse(err, "the saved state divides the test particles in another way"));
}

/* Reads one method's records, and loads those of the members if there are trajectories for them. */
static bool get_records(stream *in, const part *self, size_t m, hs_range members,
                        const hs_trajectories *all, hamsim_error *err)
{
    const size_t length = self->methods[m].record_length;
    HS_AUTO_FREE double *record = hs_alloc(length + 1, sizeof *record, err);
    hs_sections saved = {0};
    if (!record || (all && !find_sections(self, m, all, &saved, err)))
        return false;
    record[length] = (double)self->methods[m].steps;
    for (size_t i = 0; i < self->head.members; i++) {
        const size_t member = self->head.first_member + i - members.first; /* may wrap */
        if (!get(in, record, length * sizeof *record))
            return damaged(in, err);
        for (size_t j = 0; all && member < members.count && j < all->parts; j++)
            hs_sections_copy(&saved, record + j * (length / all->parts),
                             &all->tracks[m].spec.steps.record.sections,
                             hs_track_record(&all->tracks[m], member * all->parts + j));
    }
    return true;
}

/* Skips a part that has none of the members, so that a rank reads little more than its share. */
static bool get_all_records(stream *in, const part *self, hs_range members,
                            const hs_trajectories *all, hamsim_error *err)
{
    if (all && self->head.methods != all->plan->track_count)
        return damaged(in, err);
    if (!overlap(&self->head, members))
        return fseeko(in->file, (off_t)self->record_bytes + 8, SEEK_CUR) == 0 || damaged(in, err);
    for (size_t m = 0; m < self->head.methods; m++)
        if (!get_records(in, self, m, members, all, err))
            return false;
    return get_checksum(in) || damaged(in, err);
}

static bool check_part(const stream *in, const part *self, const hs_stored *result,
                       hamsim_error *err)
{
    const char *name = result->reader->path;
    if (!hs_fingerprint_compare(self->fingerprint, in->path, result->schema.fingerprint, name, err))
        return hs_fail_within(err, "the checkpoint is from another run");
    if (self->head.methods < result->reader->methods ||
        hs_stored_time(result, self->head.rows - 1) != self->head.last_row_time)
        return hs_refuse(err, "the checkpoint %s follows rows that %s does not have", in->path,
                         name);
    return true;
}

/* A part gives its seconds in proportion to the members that are taken from it. */
static void take_part(hs_checkpoint *checkpoint, const part *self)
{
    const header *head = &self->head;
    const size_t taken = overlap(head, checkpoint->members);
    if (!taken && checkpoint->rows)
        return;
    memcpy(checkpoint->isa, head->isa, sizeof head->isa - 1);
    checkpoint->rows = head->rows;
    checkpoint->last_row_time = head->last_row_time;
    checkpoint->methods = head->methods;
    for (size_t m = 0; m < head->methods; m++) {
        const saved_method *method = &self->methods[m];
        checkpoint->steps[m] = method->step;
        if (taken)
            checkpoint->seconds[m] += method->seconds * (double)taken / (double)head->members;
    }
}

bool hs_checkpoint_read(hs_checkpoint *checkpoint, const char *path, const hs_stored *result,
                        hs_range members, hamsim_error *err)
{
    *checkpoint = (hs_checkpoint){.path = hs_path_with(path, ""), .members = members};
    AUTO_STREAM stream in = {0};
    if (!stream_open(&in, path, "rbe", err))
        return false;
    size_t found = 0;
    do {
        __attribute__((cleanup(part_free))) part next = {0};
        if (!get_part(&in, &next, err) || !check_part(&in, &next, result, err) ||
            !get_all_records(&in, &next, members, NULL, err))
            return false;
        take_part(checkpoint, &next);
        found += overlap(&next.head, members);
    } while (bytes_left(&in) > 0);
    return found == members.count ||
           hs_refuse(err, "the checkpoint %s does not hold the members of %s", path,
                     result->reader->path);
}

bool hs_checkpoint_load(const hs_checkpoint *checkpoint, hs_simulation *simulation,
                        hamsim_error *err)
{
    const hs_trajectories *all = hs_simulation_trajectories(simulation);
    for (size_t m = 0; m < all->plan->track_count; m++)
        hs_simulation_add_seconds(simulation, m, checkpoint->seconds[m]);
    AUTO_STREAM stream in = {0};
    if (!stream_open(&in, checkpoint->path.text, "rbe", err))
        return false;
    do {
        __attribute__((cleanup(part_free))) part next = {0};
        if (!get_part(&in, &next, err) ||
            !get_all_records(&in, &next, checkpoint->members, all, err))
            return false;
    } while (bytes_left(&in) > 0);
    return hs_simulation_resume(simulation, checkpoint->last_row_time, err);
}

bool hs_checkpoint_append(const char *from, const char *to, hamsim_error *err)
{
    AUTO_STREAM stream in = {0};
    AUTO_STREAM stream out = {0};
    if (!stream_open(&in, from, "rbe", err) || !stream_open(&out, to, "abe", err))
        return false;
    char buffer[1 << 16];
    for (size_t length; !out.failed && (length = fread(buffer, 1, sizeof buffer, in.file)) > 0;)
        put(&out, buffer, length);
    if (ferror(in.file))
        return hs_fail_errno(err, "cannot read the checkpoint %s", from);
    return stream_sync(&out, err);
}
