/* Every rank takes the same steps and agrees with the others after each, so that a failure is told
 * once and leaves nobody waiting. A run without MPI is a job of one rank. */
#include "tools/cli/job.h"

#include "engine/run/merge.h"
#include "support/threads.h"
#include "tools/cli/command.h"
#include "tools/cli/dry_run.h"
#include "tools/cli/progress.h"
#include "tools/cli/ranks.h"
#include "tools/cli/report.h"
#include "tools/cli/stop.h"

#include <stdio.h>
#include <unistd.h>

/* Not an exit status: the job has nothing left to do but report. */
enum { FINISHED_ALREADY = 255 };

typedef struct job {
    progress bar; /* first, so that a job also serves as the context of progress_note */
    const job_request *request;
    ranks ranks;
    hs_run *run;
    hamsim_error err;
    bool stop_announced;
    int refusal; /* the status, settled already, with which the ranks agreed not to begin */
} job;

static bool leads(const job *self)
{
    return self->ranks.rank == 0;
}

static void print_resume_command(const job *self, const char *reason)
{
    char launcher[64] = "";
    const bool srun = getenv("SLURM_STEP_NUM_TASKS") && !getenv("OMPI_COMM_WORLD_SIZE") &&
                      !getenv("MPI_LOCALNRANKS");
    if (self->ranks.count > 1)
        snprintf(launcher, sizeof launcher, "%s -n %d ", srun ? "srun" : "mpirun",
                 self->ranks.count);
    fprintf(stderr, "hamsim: %s; to go on, run\n  %s%s\n", reason, launcher,
            self->request->resume_command);
}

/* Also called while waiting: a launcher follows its SIGTERM with SIGKILL whether or not all the
 * ranks are alive to agree. */
static void announce_stop(void *context)
{
    job *self = context;
    if (stop_request <= 0 || !leads(self) || self->stop_announced)
        return;
    char reason[64];
    snprintf(reason, sizeof reason, "stopped by %s", stop_signal_name(stop_request));
    print_resume_command(self, reason);
    self->stop_announced = true;
}

/* Ends a step. Gives every rank the same status; the first rank that failed prints its error. */
static int settle(job *self, int status)
{
    progress_clear(&self->bar);
    const verdict all = ranks_agree(&self->ranks, status);
    if (all.status > SIGNAL_STATUS && all.status != FINISHED_ALREADY)
        announce_stop(self);
    if (all.status == HAMSIM_OK || all.status > SIGNAL_STATUS || all.rank != self->ranks.rank)
        return all.status;
    if (all.rank > 0)
        hs_error_prefix(&self->err, "rank %d", all.rank);
    print_error(&self->err);
    if (all.status == HAMSIM_ERROR_SYSTEM && self->run && hs_run_is_resumable(self->run))
        print_resume_command(self, "the work up to the last checkpoint is safe");
    return all.status;
}

static int status_of(const job *self, bool ok)
{
    return ok ? HAMSIM_OK : (int)self->err.status;
}

static void on_progress(void *context, double fraction)
{
    job *self = context;
    progress_update(&self->bar, fraction);
    ranks_poll(&self->ranks);
}

/* Ranks that the launcher has not bound to cores would each take all of the machine's. */
static int default_threads(const job *self)
{
    if (self->ranks.on_this_machine == 1 || getenv("OMP_NUM_THREADS"))
        return 0;
    const int share = (int)sysconf(_SC_NPROCESSORS_ONLN) / self->ranks.on_this_machine;
    return share < 1 ? 1 : share < hs_threads_allowed(0) ? share : 0;
}

/* No rank changes a file until all have passed their checks. One that has not does not get here,
 * and settles its failure in `execute`. */
static bool may_begin(void *context)
{
    job *self = context;
    stop_catch_signals();
    self->refusal = settle(self, HAMSIM_OK);
    if (self->refusal == HAMSIM_OK && self->ranks.count > 1)
        self->refusal = settle(
            self, status_of(self, !leads(self) || hs_run_vacate_whole(self->run, &self->err)));
    return self->refusal == HAMSIM_OK;
}

static int read_config(job *self)
{
    hs_run_options options = self->request->run;
    options.stop = &stop_request;
    options.notes = (hs_notes){progress_note, self};
    options.progress = on_progress;
    options.may_begin = may_begin;
    if (!options.threads)
        options.threads = default_threads(self);
    options.in_job = self->ranks.count > 1;
    if (options.in_job)
        options.shard = (hs_shard){self->ranks.rank, self->ranks.count};
    self->run = hs_run_new(&options, &self->err);
    const int status = settle(self, status_of(self, self->run != NULL));
    if (status == HAMSIM_OK && leads(self)) {
        hs_plan_tell(hs_run_plan(self->run), options.notes);
        /* Unless the report is going to put it on stderr too. */
        const char *warning = hs_run_perturbation_warning(self->run);
        const report_options report = self->request->report;
        if (warning && (self->request->dry_run || !(report.quiet || report.json)))
            progress_note(self, HS_WARNING, warning);
    }
    return status;
}

static int claim_whole(job *self)
{
    bool finished = false;
    const bool ok = !leads(self) || hs_run_claim_whole(self->run, &finished, &self->err);
    if (ok && finished)
        hs_note((hs_notes){progress_note, self}, HS_NOTE, "%s is finished already",
                hs_run_whole_path(self->run));
    return ok && finished ? FINISHED_ALREADY : status_of(self, ok);
}

static int execute(job *self)
{
    hs_run_outcome outcome;
    if (!hs_run_execute(self->run, &outcome, &self->err))
        return (int)self->err.status;
    /* A rank that stops for another's failure leaves the status to that one. */
    return outcome == HS_RUN_STOPPED && stop_request > 0 ? SIGNAL_STATUS + stop_request : HAMSIM_OK;
}

static hs_merge merge_of(job *self)
{
    return (hs_merge){hs_run_whole_path(self->run), self->request->run.force, &stop_request,
                      (hs_notes){progress_note, self}};
}

/* Each rank in turn copies its own shard, so no trajectory passes through another rank. */
static int add_shard(job *self)
{
    const hs_merge merge = merge_of(self);
    const char *shard = hs_run_path(self->run);
    const int compression = hs_run_plan(self->run)->compression;
    const bool wanted = ranks_await_turn(&self->ranks);
    const bool added = wanted &&
                       (!leads(self) || hs_merge_begin(&merge, shard, compression, &self->err)) &&
                       hs_merge_add(&merge, shard, &self->err);
    ranks_pass_turn(&self->ranks, added);
    if (added || !wanted)
        return HAMSIM_OK;
    return stop_request > 0 ? SIGNAL_STATUS + stop_request : (int)self->err.status;
}

static int finish_whole(job *self)
{
    const hs_merge merge = merge_of(self);
    return status_of(self, !leads(self) || hs_merge_finish(&merge, true, &self->err));
}

static int discard_shard(job *self)
{
    return status_of(self, hs_merge_discard(hs_run_path(self->run), &self->err));
}

static const struct {
    int (*take)(job *self);
    bool several_ranks_only;
} steps[] = {
    {claim_whole, true},  {execute, false},      {add_shard, true},
    {finish_whole, true}, {discard_shard, true},
};

static int work(job *self)
{
    const job_request *request = self->request;
    stop_at_once();
    int status = read_config(self);
    if (status != HAMSIM_OK)
        return status;
    if (request->dry_run)
        return leads(self) ? dry_run_print(self->run, request->report.json) : HAMSIM_OK;

    self->ranks.while_waiting = announce_stop;
    for (size_t i = 0; i < HS_COUNT(steps) && status == HAMSIM_OK; i++) {
        if (self->ranks.count == 1 && steps[i].several_ranks_only)
            continue;
        status = steps[i].take(self);
        status = self->refusal ? self->refusal : settle(self, status);
    }
    if (status != HAMSIM_OK && status != FINISHED_ALREADY)
        return status;
    if (!leads(self))
        return HAMSIM_OK;

    /* The result is safe, and the report on a large one takes a while. */
    const hs_path result = hs_path_with(
        self->ranks.count > 1 ? hs_run_whole_path(self->run) : hs_run_path(self->run), "");
    hs_run_free(self->run);
    self->run = NULL;
    stop_at_once();
    return report_result(result.text, request->report);
}

int job_run(const job_request *request)
{
    job self = {.request = request, .ranks = {.count = 1, .on_this_machine = 1}};
    if (!request->run.shard.count && !ranks_start(&self.ranks, &self.err))
        return print_error(&self.err);
    self.ranks.context = &self;
    self.bar.quiet = request->report.quiet || !leads(&self);
    int status = work(&self);
    hs_run_free(self.run);
    /* A launcher ends every rank once one exits with an error, so all must have had their say. */
    if (self.ranks.count > 1) {
        fflush(stdout);
        self.ranks.while_waiting = NULL;
        status = ranks_agree(&self.ranks, status).status;
    }
    ranks_end(&self.ranks);
    return status;
}
