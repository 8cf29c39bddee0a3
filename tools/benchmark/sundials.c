/* SUNDIALS' ERKStep with the tableau of rk4 and a fixed step, on one Kepler orbit; see problem.h.
 */
#include "problem.h"

#include <arkode/arkode_erkstep.h>
#include <nvector/nvector_serial.h>

static int rate(sunrealtype t, N_Vector y, N_Vector out, void *unused)
{
    (void)t, (void)unused;
    kepler_rate(NV_DATA_S(y), NV_DATA_S(out));
    return 0;
}

int main(int argc, char **argv)
{
    (void)argc;
    const work w = work_from(argv);
    /* ERKStep 6.4 takes any last stage with c = 1 for the next step's first. A fifth stage at the
     * new state makes that true, still with four evaluations a step. */
    double c[] = {0, 0.5, 0.5, 1, 1};
    double A[25] = {[5] = 0.5, [11] = 0.5, [17] = 1, [20] = 1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6};
    double *b = &A[20], y[4], t, error = 0;
    SUNContext context;
    SUNContext_Create(0, &context);
    kepler_start(value_of(&w, 0), y);
    N_Vector state = N_VMake_Serial(4, y, context);
    void *stepper = ERKStepCreate(rate, 0, state, context);
    ERKStepSetTable(stepper, ARKodeButcherTable_Create(5, 4, 0, c, A, b, NULL));
    ERKStepSetFixedStep(stepper, w.step);
    ERKStepSetMaxNumSteps(stepper, -1);
    const double started = now();
    for (long sample = 1; sample <= w.samples; sample++) {
        const long steps = w.steps / w.samples * sample;
        ERKStepSetStopTime(stepper, (double)steps * w.step);
        if (ERKStepEvolve(stepper, (double)steps * w.step, state, &t, ARK_NORMAL) < 0)
            return 1;
        error = fmax(error, kepler_error(y[0], y[1], y[2], y[3]));
    }
    return report(started, error);
}
