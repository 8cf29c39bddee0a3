/* Taking a run from its config to the closing report, alone or as one of several ranks. */
#ifndef HS_CLI_JOB_H
#define HS_CLI_JOB_H

#include "engine/run/run.h"
#include "tools/cli/report.h"

typedef struct job_request {
    hs_run_options run; /* but for its stop flag and callbacks */
    bool dry_run;
    report_options report;
    const char *resume_command; /* quoted for a shell, without a launcher */
} job_request;

/* Returns the exit status, which is the same on every rank. */
int job_run(const job_request *request);

#endif
