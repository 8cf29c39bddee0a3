/* The inside of a figure, for the files of this folder that build it and turn it into a script. */
#ifndef HS_OUTPUT_PLOT_DRAWING_H
#define HS_OUTPUT_PLOT_DRAWING_H

#include "output/plot/figure.h"
#include "support/display.h"
#include "support/text.h"

/* Beyond the styles of hs_style: boxes, given as x from, x to, y from and y to. Those of a heat map
 * also have their place on its bar, from 0 to 1. */
enum { HS_STYLE_BOXES = HS_STYLE_GUIDE + 1, HS_STYLE_HEAT, HS_STYLE_BLANKS };

/* The characters that gnuplot draws its line types with: one for each hue. */
#define HS_PENS "*#$%@&="

typedef struct hs_layer {
    struct hs_layer *next;
    char *name; /* or NULL */
    int style;
    size_t look;
    size_t points;
    hs_text data; /* a line for each point, and an empty one for a gap */
} hs_layer;

typedef struct hs_extent {
    double low, high; /* low > high while there is no data */
} hs_extent;

typedef struct hs_drawn_panel {
    struct hs_drawn_panel *next;
    hs_panel panel; /* owns its texts */
    hs_extent x, y; /* of the data */
    hs_axis bar;    /* of a heat map; its label is NULL otherwise */
    hs_layer *layers;
} hs_drawn_panel;

struct hs_figure {
    hs_drawn_panel *panels, *last;
    size_t panel_count;
    bool failed; /* memory ran out */
};

/* An empty layer at the end of the last panel, or NULL if memory has run out. */
hs_layer *hs_figure_layer(hs_figure *figure, const char *name, int style, size_t look);

/* Where a value lies along the bar of a heat map: 0 at its low end, and 1 at the other. */
double hs_bar_share(const hs_axis *bar, double value);

/* The ranges that a panel shows. */
void hs_drawn_panel_ranges(const hs_drawn_panel *drawn, hs_extent *x, hs_extent *y);

/* What a figure is drawn on: a gnuplot terminal with a size in `per_inch` units, or characters. */
typedef struct hs_canvas {
    const char *terminal, *options;
    double per_inch;
    bool xml;
    int columns, rows; /* characters if these are not 0 */

} hs_canvas;

/* A gnuplot script that draws the figure on standard output. For free(). */
char *hs_figure_script(const hs_figure *figure, const hs_canvas *canvas, hamsim_error *err);

#endif
