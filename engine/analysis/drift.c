#include "engine/analysis/drift.h"

#include "support/quad.h"

#include <float.h>
#include <math.h>

enum { FEWEST_SAMPLES = HS_FEWEST_SAMPLES, FEWEST_STEPS = 100, FEWEST_MEMBERS = 8, BLOCKS = 16 };

static const double ROUND_OFF = 8 * DBL_EPSILON, NEAR_ROUND_OFF = 1e-11;
static const double LARGE_ERROR = 0.5, SMALL_ERROR = 0.1;
/* Student's t with 15 degrees of freedom: exceeded by chance about once in 10^5 and in 300. */
static const double CERTAIN = 6.5, SUSPECT = 3.5;

static const char NO_SURVIVOR[] = "no trajectory reached the end";

/* Consecutive bins taken together. Errors are in units of the final record. */
typedef struct blocks {
    size_t count;
    double time[HS_TRACE_BINS], mean[HS_TRACE_BINS], peak[HS_TRACE_BINS];
} blocks;

/* What the rules look at. Errors are in units of the final record. */
typedef struct evidence {
    const hs_trace *trace;
    double record, exponent;
    double rough_record; /* that of a run in double which is as far above round-off */
    double growth;       /* of the record, over the last factor 16 in time */
    double shift;        /* of the fitted line, over the run */
    double mean_trend;   /* significance of a steady change in the blocks' means */
    double peak_trend;   /* and in their peaks */
    double peak_change;  /* from the first block to the last */
    double least_peak;   /* over eighths of the run */
    double offset;       /* the largest |mean| of a block */
    double wander;       /* the sum of the squared changes between blocks */
    double jump;         /* the largest of those terms */
    double roughness;    /* the same sum between bins */
    bool monotone;
    bool long_run; /* the error is too large to come from a few oscillations */
} evidence;

static void group(const hs_trace *trace, double width, blocks *out)
{
    const hs_bin *last = &trace->bins[trace->count - 1];
    double from = 0, before = 0, time = 0, mean = 0, peak = 0;
    out->count = 0;
    for (const hs_bin *bin = trace->bins; bin <= last; bin++) {
        const double length = bin->last.time - before;
        before = bin->last.time;
        time += length * bin->middle;
        mean += length * (bin->average / last->record);
        peak = bin->last.peak > peak ? bin->last.peak : peak;
        if (bin < last && (before - from < 0.97 * width || last->last.time - before < width / 2))
            continue;
        out->time[out->count] = time / (before - from);
        out->mean[out->count] = mean / (before - from);
        out->peak[out->count++] = peak / last->record;
        from = before;
        time = mean = peak = 0;
    }
}

/* The net change of y over its standard error, were y a random walk with the steps that it shows.
 * A regression would not do: it takes the residuals for independent, and finds a trend in most
 * random walks. Scaled down where there are few blocks and Student's t has a longer tail. */
static double trend_of(const double *time, const double *y, size_t count)
{
    const double span = time[count - 1] - time[0], change = y[count - 1] - y[0];
    double scatter = 0;
    for (size_t i = 1; i < count; i++) {
        const double share = (time[i] - time[i - 1]) / span;
        scatter += pow(y[i] - y[i - 1] - share * change, 2) / share;
    }
    const double error = sqrt(scatter / (count - 2.0)) + DBL_EPSILON;
    return fabs(change) / error * fmin(1, (double)count / BLOCKS);
}

static void weigh_blocks(evidence *e, double span)
{
    blocks b;
    group(e->trace, span / 8, &b);
    e->least_peak = 1;
    for (size_t i = 0; i < b.count; i++)
        e->least_peak = b.peak[i] < e->least_peak ? b.peak[i] : e->least_peak;

    /* Log-spaced samples need shorter blocks to fill enough of them. */
    for (int halvings = 0; halvings == 0 || (b.count < FEWEST_SAMPLES && halvings < 48); halvings++)
        group(e->trace, ldexp(span / BLOCKS, -halvings), &b);
    e->mean_trend = trend_of(b.time, b.mean, b.count);
    e->peak_trend = trend_of(b.time, b.peak, b.count);
    e->peak_change = b.peak[b.count - 1] - b.peak[0];
    for (size_t i = 0; i < b.count; i++) {
        const double square = pow(b.mean[i] - (i ? b.mean[i - 1] : 0), 2);
        e->wander += square;
        e->jump = square > e->jump ? square : e->jump;
        e->offset = fabs(b.mean[i]) > e->offset ? fabs(b.mean[i]) : e->offset;
    }
}

static void weigh_bins(evidence *e)
{
    double before = 0, path = 0;
    int changes = 0; /* that are not negligible: one jump is not a drift */
    for (size_t i = 0; i < e->trace->count; i++) {
        const double now = e->trace->bins[i].last.mean / e->record;
        path += fabs(now - before);
        changes += fabs(now - before) > 1e-3;
        e->roughness += pow(now - before, 2);
        before = now;
    }
    e->monotone = fabs(before) > 0.98 * path && changes >= 24;
}

static evidence record_of(const hs_trace *trace, hs_verdict_context context)
{
    const double record = trace->bins[trace->count - 1].record;
    const double roughening = context.wide ? DBL_EPSILON / HS_WIDE_EPSILON : 1;
    return (evidence){.trace = trace, .record = record, .rough_record = record * roughening};
}

static evidence weigh(const hs_trace *trace, const hs_verdict *fits, hs_verdict_context context)
{
    const hs_bin *last = &trace->bins[trace->count - 1];
    evidence e = record_of(trace, context);
    e.exponent = fits->exponent;
    e.growth = e.record / hs_trace_record_at(trace, last->last.time / 16);
    e.shift = fabs(fits->rate / e.record * last->last.time);
    /* The error is about (h omega)^order, so that root of it is roughly the angle of a step. */
    e.long_run = context.steps * pow(e.record, 1 / fmax(1, context.order)) > 500;
    weigh_blocks(&e, last->last.time);
    weigh_bins(&e);
    return e;
}

/* The error has become as large as the energy, and has not come back. */
static bool has_run_away(const evidence *e)
{
    const hs_trace *trace = e->trace;
    if (e->record < LARGE_ERROR)
        return false;
    for (size_t i = hs_trace_below(trace, LARGE_ERROR); i < trace->count; i++)
        if (trace->bins[i].last.rms < LARGE_ERROR / 2)
            return false;
    const bool all_lost = fabs(trace->bins[trace->count - 1].last.mean + 1) < 1e-3;
    return all_lost || e->record > 1.5 * trace->bins[0].record;
}

/* A large error that came all at once and then stayed, as in a close approach. */
static bool has_jumped(const evidence *e)
{
    const hs_trace *trace = e->trace;
    const size_t at = hs_trace_below(trace, LARGE_ERROR);
    return at > 0 && at + FEWEST_SAMPLES <= trace->count &&
           trace->bins[at].record > 100 * trace->bins[at - 1].record &&
           e->record < 1.25 * trace->bins[at + 1].record;
}

/* Samples that alias the period can drift while the peaks stay put, so both must move. */
static bool mean_drifts(const evidence *e)
{
    return e->growth > 1.25 && e->shift > 0.2 && (e->mean_trend > CERTAIN || e->monotone);
}

static bool members_differ(const evidence *e)
{
    const hs_moments *end = &e->trace->bins[e->trace->count - 1].last;
    return e->trace->members >= FEWEST_MEMBERS && end->spread > fabs(end->mean);
}

static bool ensemble_diffuses(const evidence *e)
{
    return members_differ(e) && e->exponent > 0.2 && e->mean_trend < CERTAIN &&
           fabs(hs_trace_spread_exponent(e->trace) - 0.5) < 0.2;
}

/* A drift under an oscillation hardly shows in the means, but it lifts the peaks steadily. So do
 * a growing oscillation, and drifts whose signs differ among the members. */
static bool peaks_drift(const evidence *e)
{
    return e->peak_trend > 2 * CERTAIN && e->peak_change > 0.2 &&
           (e->shift > e->peak_change / 2 || e->exponent > 0.8);
}

static bool is_at_round_off(const evidence *e)
{
    return e->rough_record <= ROUND_OFF;
}

/* A random walk can also go long without a new record. But it does not return to its peak again and
 * again, and its squared steps add up to about its squared size, not to many times that. */
static bool is_level(const evidence *e)
{
    const double change = fabs(e->peak_change);
    const bool creeps = e->peak_trend > CERTAIN && change > 0.05 && e->shift > change / 2;
    const bool returns = e->roughness > fmax(1, 12 * e->offset * e->offset);
    return e->exponent < 0.15 && !creeps &&
           (returns || (e->least_peak > 0.8 && e->record < LARGE_ERROR));
}

/* A few irregular oscillations look like a walk too. */
static bool walks(const evidence *e)
{
    return (e->long_run || e->rough_record < NEAR_ROUND_OFF) && !members_differ(e) &&
           e->exponent > 0.2 && e->exponent < 0.85 && e->mean_trend < SUSPECT &&
           e->peak_trend < CERTAIN && e->offset > 0.4 && e->wander > 0.15 &&
           e->jump < 0.5 * e->wander && e->roughness > 0.1;
}

/* The first that holds decides. */
static const struct {
    bool (*holds)(const evidence *e);
    hs_verdict_kind kind;
} rules[] = {
    {is_at_round_off, HS_DRIFT_BOUNDED}, {has_run_away, HS_DRIFT_SECULAR},
    {mean_drifts, HS_DRIFT_SECULAR},     {ensemble_diffuses, HS_DRIFT_RANDOM_WALK},
    {peaks_drift, HS_DRIFT_SECULAR},     {is_level, HS_DRIFT_BOUNDED},
    {walks, HS_DRIFT_RANDOM_WALK},
};

bool hs_drift_is_resolved(const hs_trace *trace)
{
    return 4 * trace->hidden_peaks < trace->rows;
}

/* Samples taken once a period also seem to make few turns. A straight or a large error gives such a
 * run away. */
static bool is_part_of_a_cycle(const evidence *e, hs_verdict_context context)
{
    const bool straight = e->mean_trend > 1000;
    return context.few_turns && hs_drift_is_resolved(e->trace) && !straight && !e->long_run &&
           !is_at_round_off(e) && !has_run_away(e);
}

static hs_verdict in_doubt(hs_verdict drift, const char *doubt)
{
    drift.kind = HS_DRIFT_UNDETERMINED;
    drift.doubt = doubt;
    return drift;
}

static hs_verdict apply_rules(const evidence *e, hs_verdict drift, hs_verdict_context context)
{
    if (is_part_of_a_cycle(e, context))
        return in_doubt(drift, "the samples cover only a few oscillations; run for longer");
    if (has_jumped(e))
        return in_doubt(drift, "the error jumped, as in a close approach; take a smaller step");
    for (size_t i = 0; i < sizeof rules / sizeof *rules; i++) {
        if (!rules[i].holds(e))
            continue;
        drift.kind = rules[i].kind;
        if (context.all_failed && drift.kind != HS_DRIFT_SECULAR)
            return in_doubt(drift, NO_SURVIVOR);
        return drift;
    }
    if (context.all_failed)
        return in_doubt(drift, NO_SURVIVOR);
    if (e->record >= LARGE_ERROR)
        return in_doubt(drift, "the error is as large as the energy; take a smaller step");
    if (e->rough_record < NEAR_ROUND_OFF && e->trace->members == 1)
        return in_doubt(drift, "the error is near round-off; a perturbed ensemble shows its law");
    return in_doubt(drift, "no law fits clearly; run for longer");
}

hs_verdict hs_verdict_reach(const hs_trace *trace, hs_verdict_context context)
{
    hs_verdict drift = {.exponent = hs_trace_exponent(trace, trace->count),
                        .rate = hs_trace_rate(trace)};
    if (trace->count < FEWEST_SAMPLES)
        return in_doubt(drift, context.all_failed ? NO_SURVIVOR : "it takes at least 8 samples");
    if (context.steps < FEWEST_STEPS)
        return in_doubt(drift, context.all_failed ? NO_SURVIVOR : "it takes at least 100 steps");
    if (trace->bins[trace->count - 1].record == 0)
        return apply_rules(&(evidence){.trace = trace}, (hs_verdict){0}, context);
    const evidence e = weigh(trace, &drift, context);
    const size_t small = hs_trace_below(trace, SMALL_ERROR);
    if (has_run_away(&e) && small >= FEWEST_SAMPLES / 2)
        drift.exponent = hs_trace_exponent(trace, small);
    return apply_rules(&e, drift, context);
}

hs_verdict_kind hs_verdict_kind_of(const hs_trace *trace, hs_verdict_context context,
                                   bool *turns_matter)
{
    *turns_matter = false;
    if (trace->count < FEWEST_SAMPLES || context.steps < FEWEST_STEPS)
        return HS_DRIFT_UNDETERMINED;
    evidence e = record_of(trace, context);
    if (!is_at_round_off(&e)) {
        const hs_verdict fits = {.exponent = hs_trace_exponent(trace, trace->count),
                                 .rate = hs_trace_rate(trace)};
        e = weigh(trace, &fits, context);
    }
    context.few_turns = false;
    const hs_verdict_kind kind = apply_rules(&e, (hs_verdict){0}, context).kind;
    context.few_turns = true;
    *turns_matter = kind != HS_DRIFT_UNDETERMINED && is_part_of_a_cycle(&e, context);
    return kind;
}

double hs_drift_early_exponent(const hs_trace *trace)
{
    if (trace->count == 0)
        return NAN;
    const hs_bin *last = &trace->bins[trace->count - 1];
    const double time = last->last.time;
    const double late = last->record / hs_trace_record_at(trace, time / 2);
    const double early = hs_trace_record_at(trace, time / 4) / hs_trace_record_at(trace, time / 8);
    const bool saturated = late < fmax(1.7, 0.7 * early);
    return hs_trace_exponent(trace, saturated ? hs_trace_below(trace, SMALL_ERROR * last->record)
                                              : trace->count);
}

const char *hs_verdict_name(hs_verdict_kind kind)
{
    static const char *const names[] = {"undetermined", "bounded", "random-walk", "secular"};
    return names[kind];
}
