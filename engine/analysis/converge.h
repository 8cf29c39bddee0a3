/* Errors at time.end, and the orders that they show, as every method's step is halved, or its
 * tolerance divided by ten. */
#ifndef HS_ENGINE_CONVERGE_H
#define HS_ENGINE_CONVERGE_H

#include "engine/plan/plan.h"
#include "integrators/catalogue/catalogue.h"

enum { HS_MAX_HALVINGS = 30 };

typedef enum hs_row_status {
    HS_ROW_GOOD,
    HS_ROW_ROUND_OFF,  /* the error is the arithmetic's, not the method's */
    HS_ROW_UNRESOLVED, /* the reference's own error is about as large */
    HS_ROW_NOT_FINITE,
    HS_ROW_NOT_CONVERGED,
    HS_ROW_COLLAPSED,
} hs_row_status;

typedef struct hs_convergence_row {
    double step, tolerance; /* one of them is NaN */
    double error;       /* the distance in (q, p), and the largest of an ensemble; NaN if failed */
    double order;       /* how the error falls with the length of the steps, or NaN */
    double evaluations; /* per trajectory */
    int64_t steps;
    hs_row_status status;
} hs_convergence_row;

typedef struct hs_convergence {
    bool exact; /* against the model's exact solution; otherwise against this: */
    hs_method_name reference;
    double reference_step;  /* NaN if it is automatic */
    double reference_error; /* how far the same method ends from it with twice the step, or one of
                               another order */

    size_t forbidden; /* members, which are left out */
    int rows;
    hs_convergence_row row[][HS_MAX_HALVINGS + 1]; /* for each of the plan's methods */
} hs_convergence;

/* Called now and then with the fraction of the steps that is done. */
typedef void hs_convergence_progress(double fraction);

/* Of a plan that was read HS_FOR_END_STATES. Release with free(). `threads` 0 is the default;
 * `progress` may be NULL. */
hs_convergence *hs_convergence_measure(const hs_plan *plan, int halvings, int threads,
                                       hs_convergence_progress *progress, hamsim_error *err);

/* Draws the error against the step and against the work. */
bool hs_convergence_plot(const hs_plan *plan, const hs_convergence *study, const char *path,
                         hamsim_error *err);

#endif
