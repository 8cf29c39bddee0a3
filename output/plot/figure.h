/* Figures, drawn by gnuplot: panels of series over one shared legend.
 *
 * Every text is UTF-8 and is drawn as it stands, so write "t²" and "H₀". Texts and data are copied.
 * Running out of memory while a figure is built is reported when it is drawn. */
#ifndef HS_OUTPUT_PLOT_FIGURE_H
#define HS_OUTPUT_PLOT_FIGURE_H

#include "support/error.h"

#include <stdio.h>

typedef struct hs_figure hs_figure;

/* Looks differ in colour up to this many, and then in dashes. */
enum { HS_FIGURE_HUES = 7 };

typedef struct hs_axis {
    const char *label;
    bool log;
    double low, high; /* if they are equal, the axis fits the data */
    bool tight;       /* and then leaves no margin */
    bool wrapped;     /* it shows an angle that has been brought into (-pi, pi] */
} hs_axis;

typedef struct hs_panel {
    const char *title; /* or NULL */
    const char *note;  /* in brackets after the label of x; or NULL */
    hs_axis x, y;
    bool same_scale; /* a circle looks round */
} hs_panel;

typedef enum hs_style {
    HS_STYLE_LINE,
    HS_STYLE_MARKED, /* a line with a symbol at each point */
    HS_STYLE_DOTS,
    HS_STYLE_SPECKS, /* the smallest dots */
    HS_STYLE_BAND,   /* a translucent fill between y and y_high */
    HS_STYLE_GUIDE,  /* a grey dashed line, which the axes need not fit */
} hs_style;

/* A point that is not finite, or not positive on a log axis, leaves a gap. */
typedef struct hs_series {
    const char *name; /* for the legend, which shows a name and look once; or NULL */
    hs_style style;
    size_t look; /* series with the same number share colour, dashes and symbol */
    size_t count;
    const double *x, *y, *y_high;
} hs_series;

hs_figure *hs_figure_new(hamsim_error *err);
void hs_figure_free(hs_figure *figure);

/* `HS_AUTO_FIGURE hs_figure *figure = ...;` is freed when it goes out of scope. */
#define HS_AUTO_FIGURE __attribute__((cleanup(hs_figure_free_indirect)))
void hs_figure_free_indirect(hs_figure **figure);

/* Begins the next panel. Panels fill rows from the left. */
void hs_figure_panel(hs_figure *figure, const hs_panel *panel);

/* These four add to the last panel. */
void hs_figure_add(hs_figure *figure, const hs_series *series);

/* Fills and outlines the region where f <= 0; NaN is outside. f[j * n + i] is the value at point
 * (i, j) of an n by n grid that spans the panel's axes, ends included, which must have been given.
 * The outline is interpolated linearly, so f should be smooth where it is near 0. */
void hs_figure_region(hs_figure *figure, const char *name, const double *f, size_t n);

/* A rectangle of a heat map. */
typedef struct hs_cell {
    double x[2], y[2], value;
} hs_cell;

/* Colours the cells by their values, beside a bar with this axis, whose ends must be given. */
void hs_figure_heat(hs_figure *figure, const hs_axis *bar, const hs_cell *cells, size_t count);

/* Fills cells that have no value, in one of HS_FIGURE_BLANKS colours that no value has. */
enum { HS_FIGURE_BLANKS = 4 };
void hs_figure_blanks(hs_figure *figure, const char *name, size_t look, const hs_cell *cells,
                      size_t count);

/* Refuses a path that does not end in .png, .svg or .pdf, so that a caller can ask early. */
bool hs_figure_check_path(const char *path, hamsim_error *err);

/* The file appears whole or not at all. An earlier one of that name is replaced. */
bool hs_figure_save(const hs_figure *figure, const char *path, hamsim_error *err);

/* Draws with characters, in colour and to fit if `stream` is a terminal. */
bool hs_figure_print(const hs_figure *figure, FILE *stream, hamsim_error *err);

#endif
