/* Joining finished shards into one result, and their checkpoints into one that can extend it. */
#ifndef HS_ENGINE_RUN_MERGE_H
#define HS_ENGINE_RUN_MERGE_H

#include "support/files.h"
#include "support/notes.h"

#include <signal.h>

typedef struct hs_merge {
    const char *output;
    bool force;
    const volatile sig_atomic_t *stop; /* may be NULL; once nonzero, the merge fails soon */
    hs_notes notes;
} hs_merge;

/* FILE.h5 for FILE.shard-I-of-N.h5. Refuses any other name. */
bool hs_merge_default_output(const char *shard, hs_path *output, hamsim_error *err);

/* The whole task, for shards in any order. Refuses any but a full and finished set. */
bool hs_merge_files(const hs_merge *merge, const char *const *shards, size_t count,
                    hamsim_error *err);

/* The same in steps, which different processes may take in turn while one holds the output's lock:
 * begin with any shard, add each in order, and finish. A negative compression is the shard's. */
bool hs_merge_begin(const hs_merge *merge, const char *shard, int compression, hamsim_error *err);
bool hs_merge_add(const hs_merge *merge, const char *shard, hamsim_error *err);
bool hs_merge_finish(const hs_merge *merge, bool may_continue, hamsim_error *err);

/* Deletes a shard that has been merged, with its checkpoints. */
bool hs_merge_discard(const char *shard, hamsim_error *err);

#endif
