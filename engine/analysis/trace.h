/* An error's history, reduced to a bounded number of bins, and the fits made to it. */
#ifndef HS_ENGINE_TRACE_H
#define HS_ENGINE_TRACE_H

#include <stdbool.h>
#include <stddef.h>

enum { HS_TRACE_BINS = 768 };

/* The error at one time, over the members of an ensemble or for a single trajectory. */
typedef struct hs_moments {
    double time; /* elapsed */
    double mean, spread, rms;
    double peak; /* the rms of the members' largest |error| since the time before */
} hs_moments;

typedef struct hs_bin {
    hs_moments last; /* of its last row, but with the largest peak of all */
    double record;   /* the largest peak so far */
    /* Averages over its rows. */
    double middle, average;
    size_t rows;
} hs_bin;

/* A bin is 1/256 of the run long, or early on, 1/16 of the time so far. Start from {.span = T}. */
typedef struct hs_trace {
    double span;
    size_t members;
    size_t count;
    double closes; /* the time that ends the last bin */
    /* The rows so far, and those with a peak that neither they nor the row before show. */
    size_t rows, hidden_peaks;
    hs_bin bins[HS_TRACE_BINS];
} hs_trace;

/* The same start, without the cost of clearing the bins. */
void hs_trace_begin(hs_trace *trace, double span, size_t members);

/* Rows come in order. Those at no elapsed time, or not finite, are ignored. */
void hs_trace_add(hs_trace *trace, hs_moments row);

/* Rows of a single trajectory, whose errors and peaks lie `stride` apart. */
void hs_trace_add_lone(hs_trace *trace, size_t rows, const double *times, const double *errors,
                       const double *peaks, size_t stride);

/* How many bins come before the record reaches `level`. */
size_t hs_trace_below(const hs_trace *trace, double level);

/* The record at the end of the first bin that reaches this time. */
double hs_trace_record_at(const hs_trace *trace, double time);

/* The slope of the record, or of the spread, on log-log axes, over the last factor 16 in time of
 * the first `count` bins. NaN if fewer than three bins there have a positive value. */
double hs_trace_exponent(const hs_trace *trace, size_t count);
double hs_trace_spread_exponent(const hs_trace *trace);

/* The least-squares slope of the mean against time. */
double hs_trace_rate(const hs_trace *trace);

#endif
