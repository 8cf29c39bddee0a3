/* Where an axis gets its tick labels, and what they say, so that they have room.
 * gnuplot's own choice will not do: its labels overlap, and it may count the ticks of a logarithmic
 * axis from the end of the range, and then write 10^5 at 3.2e5. */
#ifndef HS_OUTPUT_PLOT_TICKS_H
#define HS_OUTPUT_PLOT_TICKS_H

#include "output/plot/drawing.h"

enum { HS_MAX_TICKS = 12, HS_TICK_LETTERS = 6 /* in the longest label */ };

typedef struct hs_axis_room {
    double length; /* in widths of a digit, or in lines if the axis is upright */
    bool upright;
    int marks; /* the most intervals that are wanted, below HS_MAX_TICKS */
} hs_axis_room;

typedef struct hs_tick {
    double at;
    char text[32];
} hs_tick;

/* A label reads (value - offset) / 10^power, which keeps it short. */
typedef struct hs_ticks {
    size_t count;
    hs_tick items[HS_MAX_TICKS];
    int64_t offset; /* times 10^offset_power */
    int offset_power, power;
    bool every_decade; /* of a logarithmic axis */
} hs_ticks;

/* The labels of a logarithmic axis are "10^{-3}" with superscripts, and "1e-3" without. */
hs_ticks hs_ticks_choose(const hs_axis *axis, hs_extent range, hs_axis_room room,
                         bool superscripts);

/* The axis's label with all that the ticks leave out, such as "(x − 1.496×10¹¹) / 10³". */
typedef struct hs_axis_title {
    char text[256];
} hs_axis_title;

hs_axis_title hs_ticks_title(const hs_axis *axis, const hs_ticks *ticks, bool superscripts);

#endif
