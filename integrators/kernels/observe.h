/* A kernel's two jobs besides stepping: working out the constants, and reading H and the
 * invariants. */
#ifndef HS_KERNELS_OBSERVE_H
#define HS_KERNELS_OBSERVE_H

#include "integrators/kernels/clock.h"
#include "integrators/kernels/forces.h"

#if HS_WIDE
HAMSIM_INLINE void hs_prepare_wide_batch(const hs_workspace *work)
{
    wide *k = (wide *)work->input->arrays.wide, *w = k + work->parameters;
    for (int i = 0; i < work->parameters; i++)
        k[i] = (wide){work->k[i], work->k[work->parameters + i]};
    hs_prepare_wide(hs_wide_arguments(work, PRECISE_ZERO, NULL, NULL), w + work->n, w);
}

/* A `rest` is the step of the copy that is being read. */
HAMSIM_INLINE void hs_observe_wide(const hs_workspace *work, double rest, int values)
{
    HS_PRECISE_ARRAY(q, work, 1);
    HS_PRECISE_ARRAY(p, work, 2);
    const hs_step step = hs_clock_load(work);
    const wide_point x =
        hs_wide_state(work, hs_precise_time(work, &step, 0, wide_of(rest != 0, 0)), q, p);
    real *out = (real *)work->input->arrays.observed;
    for (int i = 0; i < values; i++) {
        wide value;
        if (i == 0)
            value = hs_wide_energy(x);
        else
            hs_wide_invariant(i - 1, x, &value);
        out[i] = value.lead;
        out[values + i] = value.low;
    }
}
#else
#define hs_prepare_wide_batch(work) (void)0
#define hs_observe_wide(work, rest, values) (void)0
#endif

static inline void hs_prepare(const hs_kernel_input *input)
{
    HS_LINK(input->host);
    const hs_team alone = {.count = 1};
    const hs_workspace work = hs_workspace_of(input, &alone, 1);
    for (int u = 0; HS_LAYOUT != HS_SPANS && u < input->size / work.n; u++) {
        const hamsim_point x =
            hs_model_arguments(&work, u, real_of(input->grid.origin), work.q, work.q + input->size);
        if (model.prepare)
            model.prepare(hs_model_point(x), work.c + u * model.constants);
        if (HS_QUADRATIC)
            HS_CALL(inverse_mass, x, work.w + u * work.n);
    }
    hs_prepare_wide_batch(&work);
    hs_leave();
}

static inline void hs_observe(const hs_kernel_input *input, const hs_team *team, double rest)
{
    HS_LINK(input->host);
    const int n = HS_DOF ? HS_DOF : input->n, values = 1 + hs_spec_invariant_values(&model, n);
    const hs_workspace work =
        hs_workspace_of(input, team, HS_LAYOUT == HS_MEMBERS ? input->size / n : 1);
    real *out = (real *)input->arrays.observed;
    hs_observe_wide(&work, rest, values);
    for (int u = 0; !HS_WIDE && u < work.vectors; u++, out += values) {
        const real t = hs_grid_time(&work, *hs_head(&work, HS_STEPS, u)) + rest;
        const real H = hs_state_energy(&work, u, t);
        if (hs_leads(&work))
            out[0] = H;
        if (HS_LAYOUT != HS_SPANS)
            hs_invariants(hs_model_arguments(&work, u, t, work.q, work.p), out + 1);
    }
    hs_leave();
}

#endif
