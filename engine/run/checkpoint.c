#include "engine/run/checkpoint.h"

#include "engine/run/facts_json.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__,
               "numbers are stored as they lie in memory");

enum { VERSION = 2 };
static const char MAGIC[8] = {'H', 'A', 'M', 'S', 'I', 'M', 'C', 'K'};

/* The layout on disk. A part is a header, an entry and its sections for each method, the facts, a
 * checksum of those, the records as [method][member], and a checksum of them. */
typedef struct header {
    char magic[8];
    uint64_t version;
    char isa[16];
    uint64_t first_member, members, rows;
    double last_row_time;
    uint64_t methods, facts_bytes;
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

bool hs_checkpoint_write(const hs_checkpoint *checkpoint, const char *facts,
                         const hs_simulation *simulation, hamsim_error *err)
{
    AUTO_STREAM stream out = {0};
    if (!stream_open(&out, checkpoint->path.text, "wbxe", err))
        return false;
    header head = {.version = VERSION,
                   .first_member = checkpoint->members.first,
                   .members = checkpoint->members.count,
                   .rows = checkpoint->rows,
                   .last_row_time = checkpoint->last_row_time,
                   .methods = checkpoint->methods,
                   .facts_bytes = strlen(facts)};
    memcpy(head.magic, MAGIC, sizeof MAGIC);
    memcpy(head.isa, checkpoint->isa, sizeof head.isa);
    put(&out, &head, sizeof head);
    for (size_t m = 0; m < head.methods; m++) {
        const hs_sections sections = hs_simulation_sections(simulation, m);
        const entry method = {checkpoint->steps[m],
                              hs_simulation_value(simulation, HS_DATA_SECONDS, m, 0).real,
                              sections.count};
        put(&out, &method, sizeof method);
        put(&out, sections.items, sections.count * sizeof *sections.items);
    }
    put(&out, facts, head.facts_bytes);
    put_checksum(&out);
    for (size_t m = 0; m < head.methods; m++) {
        const hs_sections sections = hs_simulation_sections(simulation, m);
        const size_t bytes = hs_sections_length(&sections) * sizeof(double);
        for (size_t i = 0; i < head.members && !out.failed; i++)
            put(&out, hs_simulation_record(simulation, m, i), bytes);
    }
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
    char *facts;
    double record_bytes; /* of all its records */
} part;

static void part_free(part *self)
{
    free(self->methods);
    free(self->facts);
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
    if (head->methods > HS_MAX_METHODS || (double)head->facts_bytes > bytes_left(in))
        return damaged(in, err);
    self->facts = hs_alloc(head->facts_bytes + 1, 1, err);
    self->methods = hs_alloc(head->methods, sizeof *self->methods, err);
    if (!self->facts || !self->methods)
        return false;
    for (size_t m = 0; m < head->methods; m++)
        if (!(head->version == 1 ? get_method_of_format_1 : get_method)(in, &self->methods[m]))
            return damaged(in, err);
    if (!get(in, self->facts, head->facts_bytes) || !get_checksum(in))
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

/* Reads one method's records, and loads those of the members into the simulation if there is one.
 */
static bool get_records(stream *in, const part *self, size_t m, hs_range members,
                        hs_simulation *simulation, hamsim_error *err)
{
    const saved_method *method = &self->methods[m];
    const size_t length = method->record_length;
    HS_AUTO_FREE double *record = hs_alloc(length + 1, sizeof *record, err);
    if (!record)
        return false;
    hs_sections saved = method->sections, wanted = {0};
    if (simulation) {
        if (self->head.version == 1) {
            saved = hs_sections_of_format_1(length, hs_simulation_plan(simulation)->dof);
            record[length] = (double)method->steps;
        }
        wanted = hs_simulation_sections(simulation, m);
        if (!hs_sections_check(&saved, &wanted, err))
            return false;
    }
    for (size_t i = 0; i < self->head.members; i++) {
        const size_t member = self->head.first_member + i - members.first; /* may wrap */
        if (!get(in, record, length * sizeof *record))
            return damaged(in, err);
        if (simulation && member < members.count)
            hs_sections_copy(&saved, record, &wanted, hs_simulation_record(simulation, m, member));
    }
    return true;
}

/* Skips a part that has none of the members, so that a rank reads little more than its share. */
static bool get_all_records(stream *in, const part *self, hs_range members,
                            hs_simulation *simulation, hamsim_error *err)
{
    if (!overlap(&self->head, members))
        return fseeko(in->file, (off_t)self->record_bytes + 8, SEEK_CUR) == 0 || damaged(in, err);
    for (size_t m = 0; m < self->head.methods; m++)
        if (!get_records(in, self, m, members, simulation, err))
            return false;
    return get_checksum(in) || damaged(in, err);
}

static size_t tracks_of(const hs_reader *result)
{
    unsigned features = 0;
    for (size_t c = 0; c < result->columns.count; c++)
        features |= result->columns.items[c].dataset->needs;
    return hs_plan_tracks(&(hs_plan){.method_count = result->methods, .features = features});
}

static bool check_part(const stream *in, const part *self, const hs_stored *result,
                       hamsim_error *err)
{
    const char *name = result->reader->path;
    if (!hs_facts_compare(self->facts, in->path, result->schema.facts, name, err))
        return hs_fail_within(err, "the checkpoint is from another run");
    if (self->head.methods != tracks_of(result->reader) ||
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
    for (size_t m = 0; m < checkpoint->methods; m++)
        hs_simulation_add_seconds(simulation, m, checkpoint->seconds[m]);
    AUTO_STREAM stream in = {0};
    if (!stream_open(&in, checkpoint->path.text, "rbe", err))
        return false;
    do {
        __attribute__((cleanup(part_free))) part next = {0};
        if (!get_part(&in, &next, err) ||
            !get_all_records(&in, &next, checkpoint->members, simulation, err))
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
