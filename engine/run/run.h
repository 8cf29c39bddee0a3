/* Running a config into a result file, with checkpoints. Prints nothing.
 *
 * hs_run_new reads the config, and hs_run_execute does the rest. Under a file-size limit, the
 * caller should ignore SIGXFSZ. */
#ifndef HS_ENGINE_RUN_RUN_H
#define HS_ENGINE_RUN_RUN_H

#include "engine/plan/plan.h"
#include "output/schema.h"
#include "support/notes.h"

#include <signal.h>

/* What it points to must outlive the run. Zero is a fit default for all but `config`. */
typedef struct hs_run_options {
    hs_config_input config;
    hs_given_states states;
    const char *output; /* in place of output.file, and of a shard's usual name */
    bool force, resume;
    bool temporary; /* the result need not survive a kill, and gets no checkpoints */
    int threads;
    hs_shard shard;
    bool in_job; /* all the shards run at once and are then merged: `output` names the whole */

    /* Once this is nonzero, the run writes a checkpoint and ends. */
    const volatile sig_atomic_t *stop;
    hs_notes notes;
    /* Called about every 50 ms with notes.context and the part of the time span that is done. */
    void (*progress)(void *context, double fraction);
    /* Called with notes.context once every check has passed, before any file changes. If it returns
     * false, the run stops there. */
    bool (*may_begin)(void *context);
} hs_run_options;

typedef struct hs_run hs_run;

hs_run *hs_run_new(const hs_run_options *options, hamsim_error *err);
void hs_run_free(hs_run *run);

/* Valid until hs_run_execute, which may read the config again for another instruction set. */
const hs_plan *hs_run_plan(const hs_run *run);

/* The one warning of the summary that is known beforehand, or NULL. */
const char *hs_run_perturbation_warning(const hs_run *run);

/* The file that this run writes, and the one for all the members: the same, but for a shard. */
const char *hs_run_path(const hs_run *run);
const char *hs_run_whole_path(const hs_run *run);

typedef struct hs_run_needs {
    hs_range members;
    hs_forbidden_count forbidden; /* among them */
    double memory, file;          /* bytes; the file before compression */
    double newton_memory;         /* besides, if steps need Newton's method */
} hs_run_needs;

/* For a dry run. Settles the plan's steps, and warns of what a real run would be refused for. */
bool hs_run_estimate(hs_run *run, hs_run_needs *needs, hamsim_error *err);

typedef enum hs_run_outcome { HS_RUN_FINISHED, HS_RUN_STOPPED } hs_run_outcome;

/* Failed trajectories are not an error here: the
 * result's `status` has them. */
bool hs_run_execute(hs_run *run, hs_run_outcome *outcome, hamsim_error *err);

/* After a failure: whether this run has a checkpoint to go on from. */
bool hs_run_is_resumable(const hs_run *run);

/* For the one run of a job that answers for the whole result. The first comes before any shard is
 * executed: it locks the whole until hs_run_free and says if --resume finds it finished. The second
 * comes before any begins, and moves an earlier result out of the way. */
bool hs_run_claim_whole(hs_run *run, bool *finished, hamsim_error *err);
bool hs_run_vacate_whole(hs_run *run, hamsim_error *err);

#endif
