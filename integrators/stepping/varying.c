#include "integrators/stepping/varying.h"

#include "integrators/stepping/batch_state.h"

#include <math.h>

void hs_batch_empty(hs_batch *batch, const hs_grid *grid)
{
    hs_batch_set_grid(batch, grid);
    batch->count = hs_arena_capacity(&batch->arena);
    for (size_t place = 0; place < batch->count; place++)
        hs_batch_vacate(batch, place);
}

void hs_batch_put(hs_batch *batch, size_t place, const double *record, const double *k)
{
    hs_arena_put(&batch->arena, batch->base, place, record);
    hs_arena_put_parameters(&batch->arena, batch->base, place, k);
    batch->k[place] = k;
    batch->findings[place] = NULL;
    batch->unprepared = true;
}

/* A vacant lane holds a failed member, whose NaN costs no time, and whose predictor needs no care.
 */
void hs_batch_vacate(hs_batch *batch, size_t place)
{
    for (size_t i = 0; i < hs_scheme_record_length(batch->scheme, batch->arena.n); i++)
        batch->record[i] = NAN;
    batch->record[HS_STATUS] = HS_NOT_FINITE;
    batch->record[HS_STEPS] = HS_MAX_STEPS;
    hs_arena_put(&batch->arena, batch->base, place, batch->record);
}

static double *target_of(const hs_batch *batch, size_t place)
{
    return batch->base + batch->arena.target + place;
}

void hs_batch_aim(hs_batch *batch, size_t place, double time, const double *record)
{
    hs_arena_set(&batch->arena, target_of(batch, place), time - batch->members.input.origin);
    hs_arena_set(&batch->arena, head_of(&batch->members, place, HS_WORST), record[HS_WORST]);
}

void hs_batch_pursue(hs_batch *batch, int64_t most)
{
    const hs_member_set *members = &batch->members;
    if (batch->unprepared)
        batch->kernel->prepare(&members->input);
    batch->unprepared = false;
    unsigned were_good = 0;
    for (size_t place = 0; place < batch->count; place++)
        were_good |= (unsigned)is_good(members, place) << place;
    const int64_t attempts = batch->kernel->advance(&members->input, &alone, most);
    for (size_t place = 0; place < batch->count; place++) {
        double *evaluations = head_of(members, place, HS_EVALUATIONS);
        hs_arena_set(&batch->arena, evaluations,
                     *evaluations + (double)attempts * batch->scheme->fixed_evaluations);
        if ((were_good >> place & 1) && !is_good(members, place))
            hs_batch_diagnose(members, place);
    }
    if (batch->suspects)
        hs_batch_examine(batch);
}

/* As the kernel decides it, in clock.h. */
static bool has_arrived(double elapsed, double error, double target, double direction)
{
    return (elapsed - target + error) * copysign(1, direction) >= 0;
}

bool hs_batch_is_due(const hs_batch *batch, size_t place)
{
    const hs_member_set *members = &batch->members;
    return !is_good(members, place) || has_arrived(*head_of(members, place, HS_ELAPSED),
                                                   *head_of(members, place, HS_ELAPSED_ERROR),
                                                   *target_of(batch, place), members->input.step);
}

bool hs_record_is_due(const double *record, size_t pace, const hs_grid *grid, double time)
{
    const double *field = record + pace - HS_HEAD;
    return record[HS_STATUS] != HS_GOOD ||
           has_arrived(field[HS_ELAPSED], field[HS_ELAPSED_ERROR], time - grid->origin, grid->step);
}
