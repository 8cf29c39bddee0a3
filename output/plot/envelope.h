/* A long series cut down to what a plot can show: the least and the greatest value in each narrow
 * strip of the axis, so that no peak is lost. An ensemble is drawn as its median and a band. */
#ifndef HS_OUTPUT_PLOT_ENVELOPE_H
#define HS_OUTPUT_PLOT_ENVELOPE_H

#include "output/plot/figure.h"

enum { HS_STRIPS = 1000 };

typedef struct hs_xy {
    double x, y;
} hs_xy;

typedef struct hs_strip {
    bool used;
    hs_xy least, greatest; /* of the median */
    double band_low, band_high;
} hs_strip;

/* Start from all zero but `first`, `last` and `log`. */
typedef struct hs_envelope {
    double first, last; /* the ends of the x axis */
    bool log;           /* both axes */
    bool used;          /* some strip is */
    hs_strip strips[HS_STRIPS];
} hs_envelope;

/* Adds the members' values at x, which must be finite, and which it reorders. */
void hs_envelope_add(hs_envelope *envelope, double x, double *values, size_t count);

/* The band runs from the 5th to the 95th percentile. */
void hs_envelope_draw_band(const hs_envelope *envelope, size_t look, hs_figure *figure);
void hs_envelope_draw_line(const hs_envelope *envelope, const char *name, hs_style style,
                           size_t look, hs_figure *figure);

#endif
