/* A run has a thread of its own, on which none of the host's settings or signals apply. The
 * caller's thread only waits and calls back, and so can cancel in the middle of a round or a
 * compilation. */
#include "engine/api/handles.h"

#include "build_config.h"
#include "engine/report/trouble.h"
#include "engine/run/run.h"
#include "output/library.h"
#include "support/process.h"
#include "support/threads.h"

#include <semaphore.h>
#include <string.h>

enum { TICK_NANOSECONDS = 50000000 };

typedef struct background_run {
    hs_run_options options;
    volatile sig_atomic_t stop;
    sem_t done;
    pthread_mutex_t lock; /* of the next two */
    double fraction;
    hs_text warnings; /* one string after another */
    char *file;
    bool succeeded;
    hamsim_error err;
} background_run;

const char *hamsim_version(void)
{
    return HS_VERSION;
}

static void keep_note(void *context, hs_note_level level, const char *text)
{
    background_run *self = context;
    pthread_mutex_lock(&self->lock);
    if (level == HS_WARNING)
        hs_text_add(&self->warnings, text, strlen(text) + 1);
    pthread_mutex_unlock(&self->lock);
}

static void keep_fraction(void *context, double fraction)
{
    background_run *self = context;
    pthread_mutex_lock(&self->lock);
    self->fraction = fraction;
    pthread_mutex_unlock(&self->lock);
}

static bool all_went_well(background_run *self)
{
    hs_hdf5_enter();
    hs_summary *summary = hs_summary_read_totals(self->file, &self->err);
    const size_t failures = summary ? hs_summary_failures(summary) : 0;
    if (summary) {
        hs_tell_warnings(summary, self->options.notes);
        hs_tell_failures(summary, self->options.notes);
    }
    hs_summary_free(summary);
    hs_hdf5_leave();
    return summary &&
           (failures == 0 ||
            hs_fail(&self->err, HAMSIM_ERROR_TRAJECTORY,
                    "%s: %zu of the trajectories failed; see its datasets status and failed_at",
                    self->file, failures));
}

static void *work(void *context)
{
    HS_IN_DEFAULT_ENVIRONMENT;
    background_run *self = context;
    hs_run_outcome outcome = HS_RUN_STOPPED;
    hs_process_heed(self->options.stop);
    hs_run *run = hs_run_new(&self->options, &self->err);
    if (run)
        hs_plan_tell(hs_run_plan(run), self->options.notes);
    const bool executed = run && (self->file = hs_format(&self->err, "%s", hs_run_path(run))) &&
                          hs_run_execute(run, &outcome, &self->err);
    const bool is_resumable = run && hs_run_is_resumable(run);
    hs_run_free(run);
    if (outcome == HS_RUN_STOPPED && self->stop &&
        (executed || self->err.status != HAMSIM_ERROR_SYSTEM || !is_resumable))
        hs_error_set(&self->err, HAMSIM_CANCELLED, "the run was cancelled%s",
                     is_resumable ? ", and can be resumed" : "");
    self->succeeded = executed && outcome == HS_RUN_FINISHED && all_went_well(self);
    sem_post(&self->done);
    return NULL;
}

static bool is_done_within_a_tick(background_run *self)
{
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_sec += (until.tv_nsec + TICK_NANOSECONDS) / 1000000000;
    until.tv_nsec = (until.tv_nsec + TICK_NANOSECONDS) % 1000000000;
    return sem_timedwait(&self->done, &until) == 0;
}

static void call_back(background_run *self, const hamsim_run_options *given, bool done)
{
    pthread_mutex_lock(&self->lock);
    const hs_text warnings = self->warnings;
    const double fraction = self->fraction;
    self->warnings = (hs_text){0};
    pthread_mutex_unlock(&self->lock);
    for (size_t at = 0; given->warning && at < warnings.length;
         at += strlen(warnings.data + at) + 1)
        given->warning(given->context, warnings.data + at);
    free(warnings.data);
    if (!done && !self->stop && given->progress && given->progress(given->context, fraction))
        self->stop = 1;
}

static bool check_options(const hamsim_run_options *given, hamsim_error *err)
{
    if (!given || given->size != sizeof *given)
        return hs_refuse(
            err,
            "hamsim_run was given no options, or a size that is not theirs in release " HS_VERSION);
    if ((!given->path && !given->text) ||
        (given->flags & ~(unsigned)(HAMSIM_RUN_FORCE | HAMSIM_RUN_RESUME | HAMSIM_RUN_TEMPORARY)))
        return hs_refuse(err, "the run was given no config, or an unknown flag");
    if (given->threads < 0 || given->threads > HS_MAX_THREADS)
        return hs_refuse(err, "the threads must number from 1 to %d", HS_MAX_THREADS);
    const bool any = given->members || given->q || given->p;
    return !any ||
           (given->members && given->members <= HS_MAX_MEMBERS && given->dof && given->q &&
            given->p) ||
           hs_refuse(err,
                     "an ensemble needs both q and p, with from 1 to %d members and at least one "
                     "degree of freedom",
                     HS_MAX_MEMBERS);
}

hamsim_status hamsim_run(const hamsim_run_options *options, char **file, hamsim_error *err)
{
    err = HS_ERROR_OR_SPARE(err);
    if (file)
        *file = NULL;
    if (!check_options(options, err))
        return err->status;
    background_run self = {.lock = PTHREAD_MUTEX_INITIALIZER};
    self.options = (hs_run_options){
        .config = {options->path ? options->path : "config", options->text, options->settings, 0},
        .states = {options->members, options->dof, options->q, options->p, options->q_low,
                   options->p_low},
        .output = options->output,
        .force = options->flags & HAMSIM_RUN_FORCE,
        .resume = options->flags & HAMSIM_RUN_RESUME,
        .temporary = options->flags & HAMSIM_RUN_TEMPORARY,
        .threads = options->threads,
        .stop = options->progress ? &self.stop : NULL,
        .notes = {keep_note, &self},
        .progress = keep_fraction};
    while (options->settings && options->settings[self.options.config.setting_count])
        self.options.config.setting_count++;

    pthread_t thread;
    sem_init(&self.done, 0, 0);
    if (hs_thread_start(&thread, work, &self)) {
        while (!is_done_within_a_tick(&self))
            call_back(&self, options, false);
        pthread_join(thread, NULL);
        call_back(&self, options, true);
    } else {
        hs_error_set(&self.err, HAMSIM_ERROR_SYSTEM, "cannot start a thread");
    }
    sem_destroy(&self.done);
    if (file)
        *file = self.file;
    else
        free(self.file);
    if (!self.succeeded)
        *err = self.err;
    return self.succeeded ? HAMSIM_OK : err->status;
}

hamsim_status hamsim_run_config(const char *path, const char *output, const char *const *settings,
                                unsigned flags, hamsim_error *err)
{
    const hamsim_run_options options = {sizeof options, .path = path, .settings = settings,
                                        .output = output, .flags = flags};
    return hamsim_run(&options, NULL, err);
}
