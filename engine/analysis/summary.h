/* The verdict on each method of a result file. */
#ifndef HS_ENGINE_SUMMARY_H
#define HS_ENGINE_SUMMARY_H

#include "engine/analysis/dynamics.h"
#include "engine/analysis/failure.h"
#include "engine/analysis/member_verdicts.h"
#include "engine/analysis/warnings.h"
#include "integrators/kernels/record.h"
#include "output/scale_census.h"

enum { HS_LISTED_FAILURES = 5 };

/* A figure that the file cannot give is NaN. */
typedef struct hs_method_summary {
    const char *name;
    double step, seconds;
    double tolerance; /* NaN unless the steps are automatic */
    double all_steps; /* summed over the members */
    int64_t order, symplectic, steps, evaluations, iterations;
    size_t failures;
    hs_dynamics dynamics;
    hs_warning warnings[HS_MAX_OBSERVERS];
    double max_error_estimate, trusted_until; /* of the worst members, under verification */

    /* The largest error in each of the file's columns that has one, failed members included. */
    double max_energy_error, max_global_error, max_invariant_error[HAMSIM_MAX_INVARIANTS];

    hs_member_verdicts verdicts;

    /* The rest leaves out the members that failed, unless all did. */
    hs_verdict drift;
    double global_error_exponent;
    size_t members;
    hs_moments final; /* the energy error in the last row */
    double standard_error, spread_exponent;
} hs_method_summary;

typedef struct hs_summary {
    hs_reader *file;
    double start, end; /* of the rows written */
    size_t forbidden;  /* members that never started; no other figure counts them */
    hs_method_summary *methods;
    hs_scale_census energy_scale, invariant_scales[HAMSIM_MAX_INVARIANTS];
    size_t listed_count;
    hs_failure listed[HS_LISTED_FAILURES]; /* the first of each method, then others */
} hs_summary;

/* Reads the rows written so far, in fixed memory plus a byte for each trajectory. */
hs_summary *hs_summary_read(const char *path, hamsim_error *err);
/* The totals, failures and warnings alone, which takes no pass over the rows. */
hs_summary *hs_summary_read_totals(const char *path, hamsim_error *err);
void hs_summary_free(hs_summary *summary);

/* The members that are not forbidden. */
static inline size_t hs_summary_started(const hs_summary *summary)
{
    return summary->file->members - summary->forbidden;
}

/* How many trajectories failed. */
size_t hs_summary_failures(const hs_summary *summary);

/* How many warnings there are, of any method or of none. */
size_t hs_summary_warnings(const hs_summary *summary);

/* NaN if the method does not iterate, or some members have ended early. */
double hs_iterations_per_step(const hs_method_summary *method);

/* The order in which the verdicts on members are shown. */
extern const hs_verdict_kind hs_shown_verdicts[HS_DRIFT_SECULAR + 1];

#endif
