#include "engine/analysis/converge.h"
#include "output/plot/figure.h"

#include <math.h>

static void add_panel(hs_figure *figure, const hs_plan *plan, const hs_convergence *study,
                      bool against_work)
{
    const bool varies = plan->features & HS_WITH_VARYING_STEPS;
    const double span = plan->schedule.end - plan->schedule.start;
    hs_figure_panel(figure, &(hs_panel){
                                .x = {against_work ? "gradient evaluations"
                                      : varies     ? "mean step"
                                                   : "step",
                                      .log = true},
                                .y = {"error in (q, p) at the end", .log = true},
                            });
    for (size_t m = 0; m < plan->method_count; m++) {
        double x[HS_MAX_HALVINGS + 1], error[HS_MAX_HALVINGS + 1];
        for (int k = 0; k < study->rows; k++) {
            const hs_convergence_row *row = &study->row[m][k];
            x[k] = against_work ? row->evaluations
                                : fabs(varies ? span / (double)row->steps : row->step);
            error[k] = row->error;
        }
        hs_figure_add(figure, &(hs_series){.name = plan->methods[m].name,
                                           .style = HS_STYLE_MARKED,
                                           .look = m,
                                           .count = study->rows,
                                           .x = x,
                                           .y = error});
    }
}

bool hs_convergence_plot(const hs_plan *plan, const hs_convergence *study, const char *path,
                         hamsim_error *err)
{
    HS_AUTO_FIGURE hs_figure *figure = hs_figure_new(err);
    if (!figure)
        return false;
    add_panel(figure, plan, study, false);
    add_panel(figure, plan, study, true);
    return hs_figure_save(figure, path, err);
}
