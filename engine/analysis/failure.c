#include "engine/analysis/failure.h"

#include "integrators/kernels/record.h"
#include "integrators/stepping/diagnostics.h"
#include "output/scan.h"

#include <math.h>

/* An orbit that meets a singularity overflows within about this many steps of being lost. */
enum { STEPS_TO_OVERFLOW = 32, FIRST_STEPS = 3 };

/* With an energy error beyond this, the state is no longer an ordinary one. */
static const double RUNAWAY = 1e6;

typedef struct evidence {
    double start, step;
    double ahead, energy_error, unresolved_at;
} evidence;

static hs_cause cause_of(const hs_failure *failure, evidence e)
{

    const bool resolved = isnan(e.unresolved_at), ordinary = e.energy_error < RUNAWAY;
    if (ordinary && e.ahead == HS_AHEAD_BAD_GRADIENT)
        return HS_CAUSE_DERIVATIVE;
    if (ordinary && e.ahead == HS_AHEAD_BAD_ENERGY && resolved)
        return HS_CAUSE_DOMAIN;
    if (failure->status == HS_STEP_COLLAPSED)
        return HS_CAUSE_COLLAPSE;
    if (isnan(e.energy_error))
        return HS_CAUSE_UNKNOWN;
    /* A step that varies is NaN here, and then only the first of these tests can hold. */
    const double lost_at = resolved ? failure->time : e.unresolved_at;
    const bool step_at_fault = (resolved && !ordinary) ||
                               (lost_at - e.start) / e.step <= FIRST_STEPS ||
                               (failure->time - lost_at) / e.step > STEPS_TO_OVERFLOW;
    return step_at_fault ? HS_CAUSE_STEP : HS_CAUSE_SUDDEN;
}

bool hs_failure_read(const hs_reader *file, size_t method, size_t member, hs_failure *failure,
                     hamsim_error *err)
{
    const hs_range one = {member, 1};
    evidence e;
    double end, dof, unresolved_dof;
    failure->method = method;
    if (!hs_reader_status(file, method, one, &failure->status, &failure->time, err) ||
        !hs_reader_integers(file, "member", one, &failure->member, err) ||
        !hs_reader_doubles(file, "step", (hs_range){method, 1}, &e.step, err) ||
        !hs_scan_span(file, &e.start, &end, err) ||
        !hs_reader_members(file, HS_DATA_FAILURE_DOF, method, one, &dof, err) ||
        !hs_reader_members(file, HS_DATA_UNRESOLVED_DOF, method, one, &unresolved_dof, err) ||
        !hs_reader_members(file, HS_DATA_FAILURE_AHEAD, method, one, &e.ahead, err) ||
        !hs_reader_members(file, HS_DATA_FAILURE_ERROR, method, one, &e.energy_error, err) ||
        !hs_reader_members(file, HS_DATA_UNRESOLVED_AT, method, one, &e.unresolved_at, err))
        return false;
    failure->cause = cause_of(failure, e);
    failure->dof = (int)(dof >= 0 ? dof : unresolved_dof);
    return true;
}
