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
    const double width = fmin(trace->span / LINEAR_BINS, time / EARLY_BINS);
    trace->closes = fmax(time + width, EARLIEST * trace->span);
}

void hs_trace_add(hs_trace *trace, hs_moments row)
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

/* Weighted least squares, by West's update of the centred sums. */
typedef struct line_fit {
    long double weight, x, y, xx, xy;
    size_t points;
} line_fit;

static void fit_add(line_fit *fit, double x, double y, double weight)
{
    if (!(weight > 0))
        return;
    const long double dx = x - fit->x;
    fit->weight += weight;
    fit->x += dx * weight / fit->weight;
    fit->y += (y - fit->y) * weight / fit->weight;
    fit->xx += weight * dx * (x - fit->x);
    fit->xy += weight * dx * (y - fit->y);
    fit->points++;
}

static double fit_slope(const line_fit *fit)
{
    return fit->points >= 3 ? (double)(fit->xy / fit->xx) : NAN;
}

/* Each bin weighs as much as it is long on the log axis, so the sampling does not matter. */
static double exponent_of(const hs_trace *trace, size_t count, bool of_spread)
{
    line_fit fit = {0};
    const hs_bin *bins = trace->bins;
    for (size_t i = 0; i < count; i++) {
        const double time = bins[i].last.time;
        const double value = of_spread ? bins[i].last.spread : bins[i].record;
        const double from = bins[i ? i - 1 : i].last.time;
        const double to = bins[i + 1 < count ? i + 1 : i].last.time;
        if (value > 0 && (time * FIT_WINDOW >= bins[count - 1].last.time || i + 3 >= count))
            fit_add(&fit, log(time), log(value), log(to / from));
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

double hs_trace_rate(const hs_trace *trace)
{
    line_fit fit = {0};
    for (size_t i = 0; i < trace->count; i++) {
        const hs_bin *bin = &trace->bins[i];
        fit_add(&fit, bin->middle, bin->average, bin->last.time - (i ? bin[-1].last.time : 0));
    }
    return fit_slope(&fit);
}
