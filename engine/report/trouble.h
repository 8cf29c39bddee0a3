/* A result's warnings and failures, as sentences. */
#ifndef HS_ENGINE_REPORT_TROUBLE_H
#define HS_ENGINE_REPORT_TROUBLE_H

#include "engine/analysis/summary.h"
#include "support/notes.h"

void hs_tell_warnings(const hs_summary *summary, hs_notes notes);

/* The first few, and as a plain note a hint for each cause. */
void hs_tell_failures(const hs_summary *summary, hs_notes notes);

#endif
