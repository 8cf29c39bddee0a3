/* What `hamsim run --dry-run` prints. */
#ifndef HS_CLI_DRY_RUN_H
#define HS_CLI_DRY_RUN_H

#include "engine/run/run.h"

/* Prints the plan on stdout. Returns an exit status. */
int dry_run_print(hs_run *run, bool json);

#endif
