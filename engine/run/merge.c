#include "engine/run/merge.h"

#include "engine/run/checkpoint.h"
#include "engine/run/fingerprint_json.h"
#include "engine/run/result_files.h"
#include "output/copy.h"
#include "output/event_log.h"
#include "output/events.h"

#include <math.h>
#include <string.h>
#include <unistd.h>

bool hs_merge_default_output(const char *shard, hs_path *output, hamsim_error *err)
{
    hs_shard ignored;
    return hs_result_whole_path(shard, output, &ignored) ||
           hs_refuse(err, "%s is not named like FILE.shard-I-of-N.h5; name the result with -o",
                     shard);
}

static bool open_shard(hs_stored *shard, const char *path, hamsim_error *err)
{
    if (!hs_stored_open(shard, path, err))
        return false;
    if (shard->schema.shard.count == 0)
        return hs_refuse(err, "%s is not a shard, but the result for a whole ensemble", path);
    if (!shard->reader->complete || shard->reader->rows != shard->reader->capacity)
        return hs_refuse(err, "%s is unfinished (%zu of %zu rows); finish it with --resume", path,
                         shard->reader->rows, shard->reader->capacity);
    return true;
}

/* Whether the first `count` values of a dataset with one axis are the same in both files. */
static bool same_values(const hs_reader *a, const hs_reader *b, const char *name, size_t count)
{
    double first[4096], second[4096];
    hamsim_error ignored;
    for (size_t done = 0; done < count; done += HS_COUNT(first)) {
        const hs_range range = hs_range_from(done, HS_COUNT(first), count);
        if (!hs_reader_doubles(a, name, range, first, &ignored) ||
            !hs_reader_doubles(b, name, range, second, &ignored))
            return false;
        for (size_t i = 0; i < range.count; i++)
            if (first[i] != second[i] && !(isnan(first[i]) && isnan(second[i])))
                return false;
    }
    return true;
}

static bool same_datasets(const hs_schema *a, const hs_schema *b)
{
    return a->total_members == b->total_members && a->methods == b->methods &&
           hs_columns_equal(&a->columns, &b->columns);
}

static bool check_alike(const hs_stored *a, const hs_stored *b, const char *b_name,
                        hamsim_error *err)
{
    const char *name = a->reader->path, *difference = NULL;
    if (!hs_fingerprint_compare(a->schema.fingerprint, name, b->schema.fingerprint, b_name, err))
        return hs_fail_within(err, "the shards do not belong together");
    if (!same_datasets(&a->schema, &b->schema))
        difference = "datasets";
    else if (!same_values(a->reader, b->reader, "step", a->schema.methods))
        difference = "steps";
    else if (a->schema.capacity != b->schema.capacity ||
             !same_values(a->reader, b->reader, "time", a->schema.capacity))
        difference = "sample times (time.end, output.samples)";
    return !difference ||
           hs_refuse(err, "the shards do not belong together: %s and %s have different %s", name,
                     b_name, difference);
}

bool hs_merge_begin(const hs_merge *merge, const char *path, int compression, hamsim_error *err)
{
    HS_AUTO_STORED hs_stored shard = {0};
    if (!open_shard(&shard, path, err))
        return false;
    hs_schema schema = shard.schema;
    /* A chunk that many shards shared would be compressed anew for each. */
    schema.chunk_members =
        hs_shard_members((hs_shard){0, schema.shard.count}, schema.total_members).count;
    schema.shard = (hs_shard){0};
    hs_columns_add_later_ones(&schema.columns); /* other shards may have them */
    if (compression >= 0)
        schema.compression = compression;
    if (!schema.compression &&
        !hs_result_check_disk_space(merge->output, hs_schema_bytes(&schema), err))
        return false;
    HS_AUTO_WRITER hs_writer *writer =
        hs_writer_create(hs_path_with(merge->output, HS_DRAFT).text, merge->output, &schema, err);
    return writer != NULL;
}

/* The draft of the checkpoint exists for as long as every shard so far has had a last one. */
static bool add_checkpoint(const hs_merge *merge, const hs_stored *shard, hamsim_error *err)
{
    const hs_path draft = hs_path_with(merge->output, HS_CHECKPOINT_DRAFT);
    const hs_path own = hs_path_with(shard->reader->path, HS_CHECKPOINT);
    if (shard->schema.shard.index > 0 && !hs_file_exists(draft.text))
        return true;
    const hs_range members = hs_shard_members(shard->schema.shard, shard->schema.total_members);
    hs_checkpoint checkpoint;
    hamsim_error ignored;
    if (hs_checkpoint_read(&checkpoint, own.text, shard, members, &ignored) &&
        checkpoint.rows == shard->reader->rows)
        return hs_checkpoint_append(own.text, draft.text, err);
    unlink(draft.text);
    hs_note(merge->notes, HS_NOTE, "without a good %s, --resume cannot extend %s", own.text,
            merge->output);
    return true;
}

static bool check_against_draft(const char *draft, const hs_stored *shard, hamsim_error *err)
{
    HS_AUTO_STORED hs_stored others = {0};
    return hs_stored_open(&others, draft, err) && check_alike(shard, &others, "shard 0", err);
}

static bool append_to_log(void *log, double *records, size_t count, hamsim_error *err)
{
    return hs_event_log_append(log, records, count, err);
}

/* The shards' events gather in a log, since their places are known only with the last shard. */
static bool add_events(const hs_merge *merge, const hs_stored *shard, const hs_schema *schema,
                       hs_writer *writer, hamsim_error *err)
{
    const hs_shard part = shard->schema.shard;
    const hs_path path = hs_path_with(merge->output, HS_EVENT_LOG_DRAFT);
    const size_t dof = hs_events_dof(shard->reader, err);
    HS_AUTO_EVENT_LOG hs_event_log *log =
        dof ? hs_event_log_open(path.text, dof, part.index ? HS_KEEP_ALL_EVENTS : 0, err) : NULL;
    bool ok = log != NULL;
    for (int event = 0; ok && event < shard->reader->event_count; event++)
        ok = hs_events_scan(shard->reader, event, (hs_event_visitor){append_to_log, log}, err);
    if (!ok || part.index + 1 < part.count)
        return ok && hs_event_log_sync(log, err);
    return hs_events_fold(&(hs_fold){path.text, dof, schema, writer, merge->stop}, err);
}

bool hs_merge_add(const hs_merge *merge, const char *path, hamsim_error *err)
{
    const hs_path draft = hs_path_with(merge->output, HS_DRAFT);
    HS_AUTO_STORED hs_stored shard = {0};
    if (!open_shard(&shard, path, err))
        return false;
    const hs_shard part = shard.schema.shard;
    if (part.index > 0 && !check_against_draft(draft.text, &shard, err))
        return false;
    hs_schema schema = shard.schema;
    schema.shard = (hs_shard){0};
    HS_AUTO_WRITER hs_writer *writer = hs_writer_open(draft.text, merge->output, &schema, err);
    const hs_copy copy = {.from = shard.reader,
                          .to = writer,
                          .rows = schema.capacity,
                          .members = {0, shard.reader->members},
                          .to_member = hs_shard_members(part, schema.total_members).first,
                          .stop = merge->stop,
                          .merges = part.index > 0};
    return writer && hs_copy_result(&copy, err) &&
           (!schema.event_names || add_events(merge, &shard, &schema, writer, err)) &&
           hs_writer_commit(writer, copy.rows, part.index + 1 == part.count, err) &&
           hs_writer_sync(writer, err) && add_checkpoint(merge, &shard, err);
}

/* Whether the draft has every row that the checkpoint of the earlier result vouches for. */
static bool continues(const char *draft, const char *earlier)
{
    HS_AUTO_STORED hs_stored merged = {0};
    hs_checkpoint checkpoint;
    hamsim_error ignored;
    return hs_stored_open(&merged, draft, &ignored) &&
           hs_checkpoint_read(&checkpoint, hs_path_with(earlier, HS_CHECKPOINT).text, &merged,
                              (hs_range){0}, &ignored);
}

bool hs_merge_finish(const hs_merge *merge, bool may_continue, hamsim_error *err)
{
    const char *output = merge->output;
    const hs_path draft = hs_path_with(output, HS_DRAFT);
    const hs_path checkpoint = hs_path_with(output, HS_CHECKPOINT_DRAFT);
    const bool discard = merge->force || (may_continue && continues(draft.text, output));
    return hs_result_vacate(output, discard, merge->notes, err) &&
           hs_file_rename(draft.text, output, err) &&
           (!hs_file_exists(checkpoint.text) ||
            hs_file_rename(checkpoint.text, hs_path_with(output, HS_CHECKPOINT).text, err)) &&
           hs_file_sync(hs_path_folder(output).text, err);
}

bool hs_merge_discard(const char *shard, hamsim_error *err)
{
    return hs_result_vacate(shard, true, (hs_notes){0}, err);
}

typedef struct listed_shard {
    size_t index;
    const char *path;
} listed_shard;

static int by_index(const void *a, const void *b)
{
    const listed_shard *first = a, *second = b;
    return (first->index > second->index) - (first->index < second->index);
}

static bool check_none_missing(listed_shard *list, size_t given, size_t count, hamsim_error *err)
{
    qsort(list, given, sizeof *list, by_index);
    for (size_t i = 1; i < given; i++)
        if (list[i].index == list[i - 1].index)
            return hs_refuse(err, "shard %zu/%zu is given twice: as %s and as %s", list[i].index,
                             count, list[i - 1].path, list[i].path);
    size_t missing = 0;
    while (missing < given && list[missing].index == missing)
        missing++;
    if (count - given > 1)
        return hs_refuse(err, "shard %zu/%zu and %zu more are missing", missing, count,
                         count - given - 1);
    return given == count || hs_refuse(err, "shard %zu/%zu is missing", missing, count);
}

/* Fills the list in the order of the shards. */
static bool check_set(const hs_merge *merge, const char *const *paths, size_t given,
                      listed_shard *list, hamsim_error *err)
{
    HS_AUTO_STORED hs_stored first = {0};
    if (!open_shard(&first, paths[0], err))
        return false;
    bool warned = false;
    for (size_t i = 0; i < given; i++) {
        HS_AUTO_STORED hs_stored shard = {0};
        if (hs_file_same(paths[i], merge->output))
            return hs_refuse(err, "the output %s is one of the files to merge", merge->output);
        if (!open_shard(&shard, paths[i], err) || !check_alike(&shard, &first, paths[0], err))
            return false;
        if (shard.schema.shard.count != first.schema.shard.count)
            return hs_refuse(err,
                             "the shards do not belong together: %s is one of %zu, and %s "
                             "one of %zu",
                             paths[i], shard.schema.shard.count, paths[0],
                             first.schema.shard.count);
        if (!warned && strcmp(shard.schema.isa, first.schema.isa) != 0) {
            hs_note(merge->notes, HS_WARNING,
                    "%s ran with %s and %s with %s, which round differently", paths[0],
                    first.schema.isa, paths[i], shard.schema.isa);
            warned = true;
        }
        list[i] = (listed_shard){shard.schema.shard.index, paths[i]};
    }
    return check_none_missing(list, given, first.schema.shard.count, err);
}

bool hs_merge_files(const hs_merge *options, const char *const *shards, size_t count,
                    hamsim_error *err)
{
    const hs_path output = hs_result_resolve(options->output);
    hs_merge merge = *options;
    merge.output = output.text;
    HS_AUTO_FREE listed_shard *list = hs_alloc(count, sizeof *list, err);
    if (!list || !check_set(&merge, shards, count, list, err))
        return false;
    const int lock = hs_result_claim(output.text, err);
    bool ok = lock >= 0 && hs_merge_begin(&merge, list[0].path, -1, err);
    for (size_t i = 0; ok && i < count; i++)
        ok = hs_merge_add(&merge, list[i].path, err);
    ok = ok && hs_merge_finish(&merge, false, err);
    hs_result_release(output.text, lock);
    return ok;
}
