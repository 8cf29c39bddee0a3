#include "engine/api/handles.h"

#include "build_config.h"
#include "engine/analysis/summary.h"
#include "engine/run/run.h"

const char *hamsim_version(void)
{
    return HS_VERSION;
}

static bool all_went_well(const char *path, hamsim_error *err)
{
    hs_summary *summary = hs_summary_read_totals(path, err);
    if (!summary)
        return false;
    const size_t failures = hs_summary_failures(summary);
    hs_summary_free(summary);
    return failures == 0 || hs_fail(err, HAMSIM_ERROR_TRAJECTORY,
                                    "%s: %zu of the trajectories failed; see its datasets status "
                                    "and failed_at",
                                    path, failures);
}

hamsim_status hamsim_run_config(const char *path, const char *output, const char *const *settings,
                                unsigned flags, hamsim_error *err)
{
    err = HS_ERROR_OR_SPARE(err);
    if (!path || (flags & ~(unsigned)(HAMSIM_RUN_FORCE | HAMSIM_RUN_RESUME))) {
        hs_refuse(err, "hamsim_run_config was given no path, or an unknown flag");
        return err->status;
    }
    hs_run_options options = {.config = path,
                              .settings = settings,
                              .output = output,
                              .force = flags & HAMSIM_RUN_FORCE,
                              .resume = flags & HAMSIM_RUN_RESUME};
    while (settings && settings[options.setting_count])
        options.setting_count++;
    hs_run_outcome outcome;
    hs_run *run = hs_run_new(&options, err);
    const bool done =
        run && hs_run_execute(run, &outcome, err) && all_went_well(hs_run_path(run), err);
    hs_run_free(run);
    return done ? HAMSIM_OK : err->status;
}
