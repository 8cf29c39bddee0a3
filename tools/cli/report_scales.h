/* Saying what the errors of a summary are relative to. */
#ifndef HS_CLI_REPORT_SCALES_H
#define HS_CLI_REPORT_SCALES_H

#include "engine/analysis/summary.h"

void print_energy_scale(const hs_summary *summary);

/* Of those invariants whose errors are not simply relative to the initial value. */
void print_invariant_scales(const hs_summary *summary);

#endif
