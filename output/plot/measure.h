/* One figure for each member, out of any dataset that has the member axis. */
#ifndef HS_OUTPUT_PLOT_MEASURE_H
#define HS_OUTPUT_PLOT_MEASURE_H

#include "output/reader.h"

/* Why a member has no figure. These are also looks of hs_figure_blanks. */
enum { HS_BLANK_FAILED, HS_BLANK_STOPPED, HS_BLANK_FORBIDDEN, HS_BLANK_OTHER, HS_NOT_BLANK };

typedef struct hs_measure {
    const hs_column *column;
    size_t component;
    bool largest; /* over the rows, of an error; otherwise a series gives its last row */
    char label[128];
} hs_measure;

/* A name such as "megno" or "q[1]". NULL chooses the most telling that the file has. */
bool hs_measure_find(const hs_reader *reader, const char *name, hs_measure *measure,
                     hamsim_error *err);

/* Fills both arrays, for all the members of a method. */
bool hs_measure_read(const hs_reader *reader, const hs_measure *measure, size_t method,
                     double *values, int *blanks, hamsim_error *err);

const char *hs_blank_name(const hs_measure *measure, int blank);

#endif
