/* Checkpoints: all that a simulation carries from step to step. docs/long-runs.md has the format.
 *
 * A file is a sequence of parts, each for a range of members. A run writes one part. The parts of
 * finished shards, one after another, are the checkpoint of the merged result. */
#ifndef HS_ENGINE_RUN_CHECKPOINT_H
#define HS_ENGINE_RUN_CHECKPOINT_H

#include "engine/driver/simulation.h"
#include "output/schema.h"
#include "support/files.h"

/* What a checkpoint says of some members, apart from their records. */
typedef struct hs_checkpoint {
    hs_path path;
    char isa[16];
    hs_range members; /* numbered within the whole ensemble */
    size_t rows;      /* of the result */
    double last_row_time;
    size_t methods;
    double steps[HS_MAX_METHODS];
    double seconds[HS_MAX_METHODS]; /* as read */
} hs_checkpoint;

/* Writes and syncs checkpoint->path. Takes the records from the drained simulation. */
bool hs_checkpoint_write(const hs_checkpoint *checkpoint, const char *fingerprint,
                         const hs_simulation *simulation, hamsim_error *err);

/* Verifies that the file is whole, goes with `result`, and holds these members. */
bool hs_checkpoint_read(hs_checkpoint *checkpoint, const char *path, const hs_stored *result,
                        hs_range members, hamsim_error *err);

/* Restores a new simulation of the members that were read, and resumes it. */
bool hs_checkpoint_load(const hs_checkpoint *checkpoint, hs_simulation *simulation,
                        hamsim_error *err);

/* Adds the parts of one file to the end of another, and syncs it. */
bool hs_checkpoint_append(const char *from, const char *to, hamsim_error *err);

#endif
