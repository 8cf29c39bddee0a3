#include "engine/analysis/trace.h"

#include <math.h>

enum { LINEAR_BINS = 256, EARLY_BINS = 16, FIT_WINDOW = 16 };

/* Everything before this share of the run is one bin, which bounds the number of bins. */
static const double EARLIEST = 1e-12;

static double larger(double a, double b)
{
    return a > b ? a : b;
}

static void open_bin(hs_trace *trace, double time)
{
    const double record = trace->count ? trace->bins[trace->count - 1].record : 0;
    trace->bins[trace->count++] = (hs_bin){.record = record};
    const double longest = trace->span / LINEAR_BINS, early = time / EARLY_BINS;
    trace->closes = larger(time + (longest < early ? longest : early), EARLIEST * trace->span);
}

void hs_trace_begin(hs_trace *trace, double span, size_t members)
{
    trace->span = span;
    trace->members = members;
    trace->count = trace->rows = trace->hidden_peaks = 0;
}

__attribute__((always_inline)) static inline void add_row(hs_trace *trace, hs_moments row)
{
    if (!(row.time > 0) || !isfinite(row.time) || !isfinite(row.rms) || !isfinite(row.peak))
        return;
    const double before = trace->count ? trace->bins[trace->count - 1].last.rms : 0;
    trace->hidden_peaks += row.peak > 1.1 * larger(before, row.rms);
    trace->rows++;
    if (trace->count == 0 || (row.time >= trace->closes && trace->count < HS_TRACE_BINS))
        open_bin(trace, row.time);
    hs_bin *bin = &trace->bins[trace->count - 1];
    row.peak = larger(larger(row.peak, row.rms), bin->last.peak);
    bin->last = row;
    bin->record = larger(bin->record, row.peak);
    const double share = 1.0 / ++bin->rows;
    bin->middle += share * (row.time - bin->middle);
    bin->average += share * (row.mean - bin->average);
}

void hs_trace_add(hs_trace *trace, hs_moments row)
{
    add_row(trace, row);
}

void hs_trace_add_lone(hs_trace *trace, size_t rows, const double *times, const double *errors,
                       const double *peaks, size_t stride)
{
    for (size_t i = 0; i < rows; i++, errors += stride, peaks += stride)
        add_row(trace, (hs_moments){times[i], *errors, 0, fabs(*errors), *peaks});
}

size_t hs_trace_below(const hs_trace *trace, double level)
{
    size_t count = 0;
    while (count < trace->count && trace->bins[count].record < level)
        count++;
    return count;
}

double hs_trace_record_at(const hs_trace *trace, double time)
{
    size_t i = 0;
    while (i + 1 < trace->count && trace->bins[i].last.time < time)
        i++;
    return trace->bins[i].record;
}

/* Weighted least squares. The sums are about the first point, so that little cancels. */
typedef struct line_fit {
    double x0, y0, weight, x, y, xx, xy;
    size_t points;
} line_fit;

static inline void fit_add(line_fit *fit, double x, double y, double weight)
{
    if (!(weight > 0))
        return;
    if (fit->points++ == 0) {
        fit->x0 = x;
        fit->y0 = y;
    }
    const double dx = x - fit->x0, dy = y - fit->y0;
    fit->weight += weight;
    fit->x += weight * dx;
    fit->y += weight * dy;
    fit->xx += weight * dx * dx;
    fit->xy += weight * dx * dy;
}

static inline double fit_slope(const line_fit *fit)
{
    const double middle = fit->x / fit->weight;
    return fit->points >= 3 ? (fit->xy - middle * fit->y) / (fit->xx - middle * fit->x) : NAN;
}

/* Each bin weighs as much as it is long on the log axis, so the sampling does not matter. */
static double exponent_of(const hs_trace *trace, size_t count, bool of_spread)
{
    if (count == 0)
        return NAN;
    const hs_bin *bins = trace->bins;
    const double end = bins[count - 1].last.time;
    size_t first = count < 3 ? 0 : count - 3;
    while (first > 0 && bins[first - 1].last.time * FIT_WINDOW >= end)
        first--;
    if (!of_spread && count >= 3 && bins[first].record > 0 &&
        bins[first].record == bins[count - 1].record)
        return 0; /* as for most bounded errors, and without the logarithms */
    line_fit fit = {0};
    double from = log(bins[first ? first - 1 : 0].last.time / end);
    double x = log(bins[first].last.time / end), y = 0, logged = 1;
    for (size_t i = first; i < count; i++) {
        const double value = of_spread ? bins[i].last.spread : bins[i].record;
        const double to = i + 1 < count ? log(bins[i + 1].last.time / end) : x;
        if (value > 0 && value != logged)
            y = log(logged = value);
        if (value > 0)
            fit_add(&fit, x, y, to - from);
        from = x;
        x = to;
    }
    return fit_slope(&fit);
}

double hs_trace_exponent(const hs_trace *trace, size_t count)
{
    return exponent_of(trace, count, false);
}

double hs_trace_spread_exponent(const hs_trace *trace)
{
    return exponent_of(trace, trace->count, true);
}

/* In units of the last time, so that no sum leaves the range of a double. */
double hs_trace_rate(const hs_trace *trace)
{
    if (trace->count == 0)
        return NAN;
    const double unit = 1 / trace->bins[trace->count - 1].last.time;
    line_fit fit = {0};
    for (size_t i = 0; i < trace->count; i++) {
        const hs_bin *bin = &trace->bins[i];
        fit_add(&fit, bin->middle * unit, bin->average,
                (bin->last.time - (i ? bin[-1].last.time : 0)) * unit);
    }
    return fit_slope(&fit) * unit;
}
