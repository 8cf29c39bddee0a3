/* The verdict on each method of a result file. */
#ifndef HS_ENGINE_SUMMARY_H
#define HS_ENGINE_SUMMARY_H

#include "support/error.h"

typedef struct hs_summary hs_summary;

/* Reads the rows written so far, in bounded memory. */
hs_summary *hs_summary_read(const char *path, hamsim_error *err);
void hs_summary_free(hs_summary *summary);

/* How many trajectories failed. */
size_t hs_summary_failures(const hs_summary *summary);

#endif
