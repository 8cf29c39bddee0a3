/* The files that go with a result, and putting a new result in the place of an old one.
 * Whoever changes any of them holds the result's lock (hs_file_lock). */
#ifndef HS_ENGINE_RUN_RESULT_FILES_H
#define HS_ENGINE_RUN_RESULT_FILES_H

#include "output/schema.h"
#include "support/files.h"
#include "support/notes.h"

/* Suffixes to a result's name. */
#define HS_DRAFT ".hamsim-tmp"
#define HS_CHECKPOINT ".ckpt"
#define HS_CHECKPOINT_BEFORE ".ckpt.prev"
#define HS_CHECKPOINT_DRAFT ".ckpt.hamsim-tmp"
#define HS_EVENT_LOG ".events"
#define HS_EVENT_LOG_DRAFT ".log.hamsim-tmp"

/* The file that a symbolic link leads to, so that the link stays and has one lock; else `path`. */
hs_path hs_result_resolve(const char *path);

/* Takes the lock, once the name is known to be fit, and removes the drafts of a killed run.
 * Returns the lock, or -1. hs_result_release removes the drafts again. */
int hs_result_claim(const char *path, hamsim_error *err);
void hs_result_release(const char *path, int lock);

/* Fails if the disk cannot hold this many more bytes for the result at `path`. */
bool hs_result_check_disk_space(const char *path, double bytes, hamsim_error *err);

/* Moves a result, its checkpoints and its log to a numbered backup, or deletes them if `discard`.
 */
bool hs_result_vacate(const char *path, bool discard, hs_notes notes, hamsim_error *err);

/* FILE.shard-I-of-N.h5 for FILE.h5, and the reverse, which is false for any other name. */
hs_path hs_result_shard_path(const char *whole, hs_shard shard);
bool hs_result_whole_path(const char *shard_path, hs_path *whole, hs_shard *shard);

/* Refuses to resume `whole` in `count` shards (0: undivided) where the latest work on it was
 * divided otherwise. */
bool hs_result_check_division(const char *whole, size_t count, hamsim_error *err);

#endif
