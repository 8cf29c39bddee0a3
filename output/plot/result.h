/* The plots of a result file. Each takes one or two passes over it, in bounded memory. */
#ifndef HS_OUTPUT_PLOT_RESULT_H
#define HS_OUTPUT_PLOT_RESULT_H

#include "output/plot/figure.h"
#include "output/reader.h"
#include "support/limits.h"

/* What to draw of a file that has at least one row and one member. */
typedef struct hs_plot_request {
    const hs_reader *reader;
    size_t method_count;
    size_t methods[HS_MAX_METHODS];
    hs_range members;
    size_t dof_count; /* 0 leaves the choice to the plot */
    size_t dof[2];
    bool linear;         /* errors on linear axes, the energy's with its sign */
    bool unwrapped;      /* angles as the file has them */
    const char *event;   /* of a section; NULL for the first */
    const char *dataset; /* of a map; NULL leaves the choice to it */
    const char *body;    /* of the elements, by name or number; NULL for all */
} hs_plot_request;

/* Each adds its panels to the figure, or refuses a file that lacks what it needs. */
typedef bool hs_plotter(const hs_plot_request *request, hs_figure *figure, hamsim_error *err);

hs_plotter hs_plot_energy, hs_plot_invariants, hs_plot_global_error, hs_plot_step; /* history.c */
hs_plotter hs_plot_chaos;                                                          /* history.c */
hs_plotter hs_plot_section;                                                        /* section.c */
hs_plotter hs_plot_elements;                                                       /* elements.c */
hs_plotter hs_plot_map;                                                            /* map.c */
hs_plotter hs_plot_orbit, hs_plot_phase;                                           /* portrait.c */

/* One coordinate against time, as it stands in the file. */
bool hs_plot_coordinate(const hs_plot_request *request, size_t dof, hs_style style,
                        hs_figure *figure, hamsim_error *err);

/* The label of a component of q or p. */
hs_variable_name hs_plot_label(const hs_reader *reader, const hs_column *column, size_t dof);

typedef struct hs_plot_tally {
    size_t started; /* the members that have an initial state */
    size_t drawn;   /* those of them that are not left out */
} hs_plot_tally;

/* Sets left_out[member of the view] for those without an initial state, and for those that failed,
 * whose last values would dwarf all else, unless all did. Refuses a view that leaves none. */
bool hs_plot_leave_out(const hs_plot_request *request, size_t method, int *left_out,
                       hs_plot_tally *tally, hamsim_error *err);

/* Refuses more methods than a plot with a panel for each has room for. */
bool hs_plot_check_panels(const hs_plot_request *request, hamsim_error *err);

/* Refuses a view's degrees of freedom unless they are among so many. */
bool hs_plot_check_dof(const hs_plot_request *request, size_t dof, hamsim_error *err);

/* Into (-pi, pi]. */
double hs_plot_wrap(double angle);

typedef struct hs_plot_span {
    double low, high;
} hs_plot_span;

/* Which of so many cells across the span holds the value. */
static inline size_t hs_plot_cell(hs_plot_span span, double value, size_t cells)
{
    const double share = (value - span.low) / (span.high - span.low);
    return share >= 1 ? cells - 1 : share > 0 ? (size_t)(share * (double)cells) : 0;
}

#endif
