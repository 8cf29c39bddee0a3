/* The warnings that a result holds: at most one of each kind for each method. */
#ifndef HS_ENGINE_ANALYSIS_WARNINGS_H
#define HS_ENGINE_ANALYSIS_WARNINGS_H

#include "output/reader.h"

typedef enum hs_warning_kind {
    HS_WARNING_UNRESOLVED,
    HS_WARNING_ENERGY,
    HS_WARNING_ITERATION,
    HS_WARNING_INDICATORS,
    HS_WARNING_PARTICLES,
    HS_WARNING_KINDS
} hs_warning_kind;

/* It describes the member that it struck first. */
typedef struct hs_warning {
    size_t members; /* how many it holds for; 0 if there is no such warning */
    int64_t member; /* its number in the whole ensemble */
    double time;    /* NaN in a file of release 1.0 */
    char message[400];
} hs_warning;

const char *hs_warning_name(hs_warning_kind kind);

/* Fills one warning of each kind. Takes no pass over the rows. */
bool hs_warnings_read(const hs_reader *file, size_t method, hs_warning *warnings,
                      hamsim_error *err);

/* For a file of release 1.0, which did not record when the energy was lost. */
bool hs_warning_of_energy(const hs_reader *file, size_t member, hs_warning *warning,
                          hamsim_error *err);

/* "Mars" or "body 2", a coordinate's name or "q[5]", or "the motion" for a `dof` of -1. */
hs_variable_name hs_body_name_of(const hs_reader *file, int dof);

#endif
