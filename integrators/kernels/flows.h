/* Compositions of two flows that the model supplies: an exact drift, and a small push that depends
 * on the positions alone.
 *
 * The trajectory lives in the model's inner variables, in the record's memory. The last drift of a
 * step is joined to the first of the next, so those lag behind the clock. q and p are only shown,
 * from a copy, which is also where a corrector acts. A member whose memory is zero starts from
 * them.
 *
 * A model names its header in HS_FLOWS_HEADER. A state is four arrays of flow.length vectors:
 * positions, velocities and their rounding errors, each as x, y and z in turn. The header defines
 *
 *     hs_flow_prepare     makes an hs_flow for n degrees of freedom, in HS_FLOW_ROOM arrays
 *     hs_flow_enter       from q and p to the positions and velocities; hs_flow_leave goes back
 *     hs_flow_pack        from n values to an inner array, unchanged; hs_flow_unpack goes back
 *     hs_flow_drift       moves a state on by a time
 *     hs_flow_push        gives the accelerations
 *
 * Each also does the same to HS_FLOW_TANGENTS tangent vectors. */
#ifndef HS_KERNELS_FLOWS_H
#define HS_KERNELS_FLOWS_H

#include "integrators/kernels/resolution.h"

#ifdef HS_TANGENTS
#define HS_FLOW_TANGENTS HS_TANGENTS
#else
#define HS_FLOW_TANGENTS 0
#endif

#include HS_FLOWS_HEADER

typedef struct hs_flows {
    hs_flow flow;
    real *state, *copy, *push;
    real *kick, *last_kick, *bar; /* changes in the velocities, as in resolution.h */
    real first_drift;
    bool shown;
} hs_flows;

/* The two flows stay out of line: each is long, and has several callers. */
static __attribute__((noinline)) void hs_drift_state(const hs_flows *flows, real *state,
                                                     const real *t)
{
    const hs_flow flow = flows->flow;
    hs_flow_drift(&flow, state, *t);
}

static __attribute__((noinline)) void hs_kick_state(const hs_flows *flows, real *state, double t)
{
    const hs_flow flow = flows->flow;
    real *push = flows->push, *v = state + flow.length, *error = state + 3 * flow.length;
    hs_flow_push(&flow, state, push);
    for (int i = 0; i < flow.length; i++)
        hs_accumulate(&v[i], &error[i], real_fma(real_of(t), push[i], error[i]));
}

/* From the map's variables to the true ones, or with a `sense` of -1 exactly back. */
static inline void hs_correct(const hs_workspace *work, real *state, int sense)
{
    const hs_coefficients *method = hs_method_of(work);
    const double *times = work->input->scaled + 2 * method->kicks + 2;
    const int last = 2 * method->corrector_kicks;
    for (int i = 0; last && i <= last; i++) {
        const real t = real_of(sense * times[sense > 0 ? i : last - i]);
        if (i % 2)
            hs_kick_state(work->flows, state, t[0]);
        else
            hs_drift_state(work->flows, state, &t);
    }
}

/* Brings q and p up to the clock. Tangent vectors are shown at every step, and do without the
 * corrector, which changes no rate of growth. */
static __attribute__((noinline)) void hs_show_state(const hs_workspace *work)
{
    hs_flows *flows = work->flows;
    if (flows->shown)
        return;
    for (int i = 0; i < HS_ARRAYS * flows->flow.length; i++)
        flows->copy[i] = flows->state[i];
    const real lag = real_of(work->input->scaled[2 * hs_method_of(work)->kicks]);
    hs_drift_state(flows, flows->copy, &lag);
    if (!HS_FLOW_TANGENTS)
        hs_correct(work, flows->copy, 1);
    hs_flow_leave(&flows->flow, flows->copy, work->q, work->p);
    flows->shown = true;
}

static inline void hs_start_afresh(const hs_workspace *work, real_mask fresh)
{
    hs_flows *flows = work->flows;
    const int length = flows->flow.length;
    for (int i = 2 * length; i < HS_ARRAYS * length; i++)
        flows->copy[i] = real_of(0);
    hs_flow_enter(&flows->flow, work->q, work->p, flows->copy);
    for (int pass = 0; pass < 2 && hs_lanes_with(fresh); pass++) {
        const real_mask corrected = HS_FLOW_TANGENTS ? *hs_head(work, HS_STEPS, 0) == 0 : fresh;
        const real_mask now = fresh & (pass ? corrected : ~corrected);
        if (pass)
            hs_correct(work, flows->copy, -1);
        for (int i = 0; i < HS_ARRAYS * length; i++)
            flows->state[i] = real_select(now, flows->copy[i], flows->state[i]);
        fresh &= ~now;
    }
}

static inline void hs_flows_load(hs_workspace *work, hs_flows *flows)
{
    const real *memory = (real *)work->input->members.memory;
    real *room = work->scratch + HS_SCRATCH_ARRAYS * work->size;
    flows->flow = hs_flow_prepare(work->n / (1 + HS_FLOW_TANGENTS), work->k, room);
    const int length = flows->flow.length;
    real *inner = room + HS_FLOW_ROOM * work->size;
    flows->state = inner + HS_FLOW_STATE * length;
    flows->copy = inner + HS_FLOW_COPY * length;
    flows->push = inner + HS_FLOW_PUSH * length;
    flows->kick = inner + HS_FLOW_KICK * length;
    flows->last_kick = inner + HS_FLOW_LAST_KICK * length;
    flows->bar = inner + HS_FLOW_BAR * length;
    flows->shown = true;
    work->flows = flows;

    real_mask fresh = ~(real_mask){0};
    EACH_DOF (i, work)
        fresh &= memory[i] == 0;
    for (int array = 0; array < HS_ARRAYS; array++)
        hs_flow_pack(&flows->flow, memory + array * work->size, flows->state + array * length);
    if (hs_lanes_with(fresh))
        hs_start_afresh(work, fresh);
    const double *times = work->input->scaled;
    flows->first_drift =
        real_select(fresh, real_of(times[0]), real_of(times[2 * hs_method_of(work)->kicks + 1]));
    if (HS_FLOW_TANGENTS || !work->input->members.monitored)
        flows->kick = NULL;
    for (int array = 0; flows->kick && array < HS_KICK_ARRAYS; array++)
        hs_flow_pack(&flows->flow, hs_monitored(work, array), flows->last_kick + array * length);
    for (int i = 0; flows->kick && i < length; i++)
        flows->last_kick[i] = real_select(fresh, real_of(0), flows->last_kick[i]);
}

static inline void hs_flows_store(const hs_workspace *work)
{
    const hs_flows *flows = work->flows;
    const int length = flows->flow.length;
    hs_show_state(work);
    for (int array = 0; array < HS_ARRAYS; array++)
        hs_flow_unpack(&flows->flow, flows->state + array * length,
                       (real *)work->input->members.memory + array * work->size);
    for (int array = 0; flows->kick && array < HS_KICK_ARRAYS; array++)
        hs_flow_unpack(&flows->flow, flows->last_kick + array * length, hs_monitored(work, array));
}

HAMSIM_INLINE void hs_flows_step(const hs_workspace *work)
{
    hs_flows *flows = work->flows;
    const double *times = work->input->scaled;
    const int kicks = hs_method_of(work)->kicks;
    for (int stage = 0; stage < kicks; stage++) {
        const real t = stage ? real_of(times[2 * stage]) : flows->first_drift;
        hs_drift_state(flows, flows->state, &t);
        hs_kick_state(flows, flows->state, times[2 * stage + 1]);
        for (int i = 0; flows->kick && i < flows->flow.length; i++)
            flows->kick[i] = real_fma(real_of(times[2 * stage + 1]), flows->push[i],
                                      stage ? flows->kick[i] : real_of(0));
    }
    flows->first_drift = real_of(times[2 * kicks + 1]);
    flows->shown = false;
}

/* The check of resolution.h, on the pushes alone: the drift is exact however long it is. A large
 * first kick is suspect too. */
HAMSIM_INLINE hs_members hs_monitor_pushes(const hs_workspace *work, const hs_step *next)
{
    const hs_flows *flows = work->flows;
    const real *v = flows->state + flows->flow.length;
    real_mask suspect = {0};
    for (int i = 0; flows->kick && i < flows->flow.length; i++) {
        const real kick = flows->kick[i], last = flows->last_kick[i],
                   change = real_abs(kick - last);
        const real_mask over = change > flows->bar[i];
        flows->last_kick[i] = kick;
        if (__builtin_expect(!hs_lanes_with(over), 1))
            continue;
        const real *own = v + i / 3 * 3,
                   speed = real_abs(own[0]) + real_abs(own[1]) + real_abs(own[2]);
        flows->bar[i] = real_select(over, 1.25 * change, flows->bar[i]);
        suspect |= over & (change > 0.25 * real_max(real_abs(kick), real_abs(last))) &
                   (change > 0x1p-12 * speed);
    }
    if (!hs_lanes_with(suspect))
        return 0;
    const real steps = next->before[0] + (double)next->since;
    return hs_members_with(
        work, suspect & hs_is_good(work, 0) &
                  (steps + (double)HS_EXAMINATION_CREDIT >= *hs_head(work, HS_EXAMINATION_DUE, 0)));
}

#endif
