/* The inside of a run, shared by the files of this folder. */
#ifndef HS_ENGINE_RUN_STATE_H
#define HS_ENGINE_RUN_STATE_H

#include "engine/run/checkpoint.h"
#include "engine/run/result_files.h"
#include "engine/run/run.h"
#include "output/event_log.h"
#include "output/library.h"
#include "output/writer.h"

typedef enum hs_start { HS_START_AFRESH, HS_START_CHECKPOINT, HS_START_FINISHED } hs_start;

/* What --resume finds. */
typedef struct hs_resume_point {
    hs_start start;
    hs_stored result;
    hs_checkpoint checkpoint;
    bool is_whole;  /* a shard takes its members from the result for all of them */
    bool worthless; /* needs no backup: a result without rows, or a rank's barely begun shard */
} hs_resume_point;

struct hs_run {
    hs_run_options options;
    hs_plan *given; /* as it was read */
    hs_plan *plan;  /* the same, until its steps are settled */
    char *fingerprint, *perturbation_warning;

    const char *method_names[HS_MAX_METHODS];
    hs_schema schema;
    hs_range members;

    hs_path path, whole_path;
    int lock, whole_lock;
    bool whole_goes_on; /* a job continues the whole result, rather than replacing it */

    bool prepared;
    hs_resume_point resume;
    hs_simulation *simulation;
    int64_t last_sample; /* that the file has room for */
    bool in_place;       /* the result that is resumed has the right schema already */
    bool totals_final;   /* it has all its rows too, and the cost of the last, shorter step */
    bool vacate_first;   /* there is room only once the earlier result is gone */

    hs_writer *writer;
    hs_event_log *log; /* if there are events */
    size_t rows;
    double last_row_time;
};

static inline bool hs_run_stopped(const hs_run *run)
{
    return run->options.stop && *run->options.stop;
}

static inline bool hs_run_has_work(const hs_run *run)
{
    return hs_simulation_trajectories(run->simulation)->next_sample <= run->last_sample;
}

/* Reads the config, again if it has been read, and derives the schema of the file. */
bool hs_run_read_plan(hs_run *run, hs_isa isa, hamsim_error *err);

/* Replaces run->plan with one whose steps are those of time.equal_cost, or of the checkpoint. */
bool hs_run_settle_steps(hs_run *run, hamsim_error *err);

/* What --resume would go on from, for these members of the file at `path`, which holds `shard`. */
bool hs_resume_point_find(const hs_run *run, const char *path, hs_shard shard, hs_range members,
                          hs_resume_point *resume, hamsim_error *err);

/* Fills run->resume: from the run's own file, or for a new shard from that of the whole. */
bool hs_run_find_resume_point(hs_run *run, hamsim_error *err);

/* Refuse a run that this machine's memory cannot hold. */
bool hs_run_check_memory(const hs_run *run, hamsim_error *err);

/* Decides how many rows the file gets, and checks that the disk can hold them. */
bool hs_run_size_file(hs_run *run, hamsim_error *err);

/* Opens run->writer on a result that holds the rows that are resumed. */
bool hs_run_open_result(hs_run *run, hamsim_error *err);

/* Brings `rows`, the statuses and the totals of the result up to date. */
bool hs_run_publish(hs_run *run, hamsim_error *err);

/* Writes the waiting rows, and then a checkpoint. */
bool hs_run_save(hs_run *run, hamsim_error *err);

/* Works in rounds until the last row or a stop, publishing and saving on the way and at the end. */
bool hs_run_integrate(hs_run *run, hamsim_error *err);

/* Replaces the result, whose writer is closed, with a complete copy that has the events. */
bool hs_run_complete_copy(hs_run *run, int compression, hamsim_error *err);

/* Of a run with events. The first makes a draft of the log, from the crossings that are resumed,
 * unless the log is there to go on with. The second puts that in place, and opens run->log. */
bool hs_run_draft_log(hs_run *run, hamsim_error *err);
bool hs_run_open_log(hs_run *run, hamsim_error *err);

#endif
