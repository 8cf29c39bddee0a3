#include "engine/analysis/summary.h"

#include "engine/analysis/turns.h"
#include "output/scan.h"

#include <math.h>

enum { STATUS_BLOCK = 4096 };

/* Sums over the members of one row. They are taken about the first member's value, since the spread
 * may be far below the mean, and in long double, where squares do not overflow. */
typedef struct row_sums {
    size_t count;
    long double origin, sum, squares, peak_squares;
} row_sums;

/* What one pass over a column gathers for one method. */
typedef struct tally {
    hs_trace trace;
    double largest;
    size_t worst_member;
} tally;

typedef struct survey {
    hs_summary *summary;
    bool *left_out; /* [method][member] */
    tally *tallies;
    row_sums sums;
} survey;

static bool read_varying_steps(const hs_summary *summary, size_t index, hs_method_summary *method,
                               hamsim_error *err)
{
    const hs_reader *file = summary->file;
    const hs_column *taken = hs_reader_find(file, HS_DATA_STEPS_TAKEN),
                    *tolerance = hs_reader_find(file, HS_DATA_TOLERANCE);
    method->tolerance = NAN;
    method->all_steps = taken ? 0 : (double)method->steps * (double)hs_summary_started(summary);
    double steps[STATUS_BLOCK];
    for (size_t first = 0; taken && first < file->members; first += STATUS_BLOCK) {
        const hs_box box = {.methods = {index, 1},
                            .members = hs_range_from(first, STATUS_BLOCK, file->members)};
        if (!hs_reader_column(file, taken, box, steps, err))
            return false;
        for (size_t i = 0; i < box.members.count; i++)
            method->all_steps += steps[i];
    }
    return !tolerance || hs_reader_column(file, tolerance, (hs_box){.methods = {index, 1}},
                                          &method->tolerance, err);
}

static bool read_totals(const hs_summary *summary, size_t index, hamsim_error *err)
{
    const hs_reader *file = summary->file;
    hs_method_summary *method = &summary->methods[index];
    const hs_range one = {index, 1};
    method->name = file->method_names[index];
    return hs_reader_doubles(file, "step", one, &method->step, err) &&
           hs_reader_doubles(file, "seconds", one, &method->seconds, err) &&
           hs_reader_integers(file, "order", one, &method->order, err) &&
           hs_reader_integers(file, "symplectic", one, &method->symplectic, err) &&
           hs_reader_integers(file, "steps", one, &method->steps, err) &&
           hs_reader_integers(file, "evaluations", one, &method->evaluations, err) &&
           hs_reader_integers(file, "iterations", one, &method->iterations, err) &&
           read_varying_steps(summary, index, method, err) &&
           hs_dynamics_read(file, index, &method->dynamics, err);
}

/* Lists a failure if there is room. A method's first may take the place of another's later one. */
static bool list_failure(hs_summary *summary, size_t method, size_t member, hamsim_error *err)
{
    size_t at = summary->listed_count;
    if (at == HS_LISTED_FAILURES) {
        if (summary->methods[method].failures > 1)
            return true;
        do
            at--;
        while (at > 0 && summary->listed[at].method != summary->listed[at - 1].method);
        if (at == 0)
            return true;
        for (; at + 1 < HS_LISTED_FAILURES; at++)
            summary->listed[at] = summary->listed[at + 1];
    }
    summary->listed_count = at + 1;
    return hs_failure_read(summary->file, method, member, &summary->listed[at], err);
}

static bool read_failures(survey *s, size_t method, hamsim_error *err)
{
    const hs_reader *file = s->summary->file;
    size_t *failures = &s->summary->methods[method].failures;
    bool *left_out = s->left_out + method * file->members;
    int status[STATUS_BLOCK];
    for (size_t first = 0; first < file->members; first += STATUS_BLOCK) {
        const hs_range part = hs_range_from(first, STATUS_BLOCK, file->members);
        if (!hs_reader_status(file, method, part, status, NULL, err))
            return false;
        for (size_t i = 0; i < part.count; i++) {
            s->summary->forbidden += method == 0 && status[i] == HS_FORBIDDEN;
            if (status[i] == HS_GOOD || status[i] == HS_FORBIDDEN)
                continue;
            left_out[first + i] = true;
            ++*failures;
            if (!list_failure(s->summary, method, first + i, err))
                return false;
        }
    }
    for (size_t i = 0; *failures == hs_summary_started(s->summary) && i < file->members; i++)
        left_out[i] = false;
    return true;
}

static void note_largest(void *context, const hs_slice *slice)
{
    tally *t = &((survey *)context)->tallies[slice->method];
    for (size_t i = 0; i < slice->members.count; i++) {
        const double size = fabs(slice->companions[i]);
        if (size > t->largest) {
            t->largest = size;
            t->worst_member = slice->members.first + i;
        }
    }
}

static hs_moments moments_of(const row_sums *sums, double time)
{
    const long double n = sums->count, shift = sums->sum / n, mean = sums->origin + shift;
    const long double scatter = fabsl(sums->squares - shift * sums->sum);
    return (hs_moments){.time = time,
                        .mean = mean,
                        .spread = sums->count > 1 ? sqrtl(scatter / (n - 1)) : 0,
                        .rms = sqrtl(mean * mean + scatter / n),
                        .peak = sqrtl(sums->peak_squares / n)};
}

static void note_member(void *context, const hs_slice *slice)
{
    note_largest(context, slice);
    const double value = slice->values[0];
    hs_trace *trace = &((survey *)context)->tallies[slice->method].trace;
    hs_trace_add(trace, (hs_moments){slice->elapsed, value, 0, fabs(value), slice->companions[0]});
    trace->members = 1;
}

static void note_ensemble(void *context, const hs_slice *slice)
{
    note_largest(context, slice);
    survey *s = context;
    const bool *left_out =
        s->left_out + slice->method * s->summary->file->members + slice->members.first;
    row_sums sums = s->sums;
    for (size_t i = 0; i < slice->members.count; i++) {
        const long double value = slice->values[i], peak = slice->companions[i];
        if (left_out[i] || !isfinite(slice->values[i]) || !isfinite(slice->companions[i]))
            continue;
        if (sums.count++ == 0)
            sums.origin = value;
        sums.sum += value - sums.origin;
        sums.squares += (value - sums.origin) * (value - sums.origin);
        sums.peak_squares += peak * peak;
    }
    s->sums = slice->last ? (row_sums){0} : sums;
    if (slice->last && sums.count) {
        hs_trace *trace = &s->tallies[slice->method].trace;
        hs_trace_add(trace, moments_of(&sums, slice->elapsed));
        trace->members = sums.count;
    }
}

static bool pass(survey *s, const hs_column *column, const hs_column *companion, hamsim_error *err)
{
    const hs_reader *file = s->summary->file;
    for (size_t i = 0; i < file->methods; i++)
        s->tallies[i] =
            (tally){.trace.span = fabs(s->summary->end - s->summary->start), .largest = -1};
    const hs_scan scan = {.box = hs_box_whole(file),
                          .column = column,
                          .companion = companion,
                          .visit = column->id == HS_DATA_INVARIANT ||
                                           column->id == HS_DATA_ERROR_ESTIMATE
                                       ? note_largest
                                   : file->members == 1 ? note_member
                                                        : note_ensemble,
                          .context = s};
    return hs_scan_run(file, &scan, err);
}

static double largest_of(const tally *t)
{
    return t->largest < 0 ? NAN : t->largest;
}

/* The errors between a member's last row and its failure or stop count too. */
static bool add_last_errors(const hs_reader *file, size_t method, tally *t, hamsim_error *err)
{
    double errors[STATUS_BLOCK];
    for (size_t first = 0; first < file->members; first += STATUS_BLOCK) {
        const hs_range part = hs_range_from(first, STATUS_BLOCK, file->members);
        if (!hs_reader_members(file, HS_DATA_FAILURE_ERROR, method, part, errors, err))
            return false;
        for (size_t i = 0; i < part.count; i++)
            t->largest = errors[i] > t->largest ? errors[i] : t->largest;
    }
    return true;
}

static bool judge_energy(const survey *s, size_t index, hamsim_error *err)
{
    const hs_reader *file = s->summary->file;
    tally *t = &s->tallies[index];
    const hs_trace *trace = &t->trace;
    hs_method_summary *method = &s->summary->methods[index];
    const hs_moments none = {NAN, NAN, NAN, NAN, NAN};
    method->final = trace->count ? trace->bins[trace->count - 1].last : none;
    hs_verdict_context context = {
        .steps = isnan(method->step) ? (double)method->steps
                                     : method->final.time / fabs(method->step) + 0.5,
        .order = method->order,
        .wide = hs_reader_is_wide(file),
        .all_failed = method->failures && method->failures == hs_summary_started(s->summary)};
    context.few_turns = hs_drift_is_resolved(trace);
    if ((context.few_turns &&
         !hs_turns_are_few(file, index, (hs_range){t->worst_member, 1}, &context.few_turns, err)) ||
        ((method->failures || method->dynamics.stopped) && !add_last_errors(file, index, t, err)))
        return false;
    if (t->largest > HS_LOST_ENERGY_ERROR &&
        !hs_warnings_add_energy(file, t->worst_member, method->warnings, err))
        return false;
    method->drift = hs_verdict_reach(trace, context);
    method->max_energy_error = largest_of(t);
    method->members = trace->members;
    if (trace->members < 2)
        method->final.spread = NAN;
    method->standard_error = method->final.spread / sqrt(trace->members);
    method->spread_exponent = hs_trace_spread_exponent(trace);
    if (!hs_summary_started(s->summary))
        return true;
    return hs_member_verdicts_count(file, index, method->drift.kind, &method->verdicts, err);
}

static bool read_trusted_until(const hs_summary *summary, size_t method, hamsim_error *err)
{
    const hs_reader *file = summary->file;
    double times[STATUS_BLOCK], *earliest = &summary->methods[method].trusted_until;
    *earliest = NAN;
    for (size_t first = 0; first < file->members; first += STATUS_BLOCK) {
        const hs_range part = hs_range_from(first, STATUS_BLOCK, file->members);
        if (!hs_reader_members(file, HS_DATA_TRUSTED_UNTIL, method, part, times, err))
            return false;
        for (size_t i = 0; i < part.count; i++)
            *earliest = (summary->end < summary->start ? fmax : fmin)(*earliest, times[i]);
    }
    return true;
}

static bool survey_errors(survey *s, hamsim_error *err)
{
    const hs_reader *file = s->summary->file;
    hs_method_summary *methods = s->summary->methods;
    if (!pass(s, hs_reader_find(file, HS_DATA_ENERGY_ERROR),
              hs_reader_find(file, HS_DATA_ENERGY_ERROR_MAX), err))
        return false;
    for (size_t i = 0; i < file->methods; i++)
        if (!judge_energy(s, i, err))
            return false;

    const hs_column *global = hs_reader_find(file, HS_DATA_GLOBAL_ERROR);
    if (global && !pass(s, global, NULL, err))
        return false;
    for (size_t i = 0; i < file->methods; i++) {
        const tally *t = &s->tallies[i];
        methods[i].max_global_error = !global ? NAN : largest_of(t);
        methods[i].global_error_exponent = !global ? NAN : hs_drift_early_exponent(&t->trace);
    }

    const hs_column *estimate = hs_reader_find(file, HS_DATA_ERROR_ESTIMATE);
    if (estimate && !pass(s, estimate, NULL, err))
        return false;
    for (size_t i = 0; i < file->methods; i++) {
        methods[i].max_error_estimate = estimate ? largest_of(&s->tallies[i]) : NAN;
        if (!read_trusted_until(s->summary, i, err))
            return false;
    }

    for (int k = 0; k < hs_columns_count(&file->columns, HS_DATA_INVARIANT); k++) {
        if (!pass(s, hs_reader_find(file, HS_DATA_INVARIANT) + k, NULL, err))
            return false;
        for (size_t i = 0; i < file->methods; i++)
            methods[i].max_invariant_error[k] = largest_of(&s->tallies[i]);
    }
    return true;
}

static bool count_scales(hs_summary *summary, hamsim_error *err)
{
    const hs_reader *file = summary->file;
    const hs_range all = {0, file->members};
    for (int k = 0; k < hs_columns_count(&file->columns, HS_DATA_INVARIANT); k++)
        if (!hs_scale_census_take(file, hs_reader_find(file, HS_DATA_INVARIANT) + k, all,
                                  &summary->invariant_scales[k], err))
            return false;
    return hs_scale_census_take(file, hs_reader_find(file, HS_DATA_ENERGY), all,
                                &summary->energy_scale, err);
}

static bool fill(hs_summary *summary, const char *path, bool errors, hamsim_error *err)
{
    const hs_reader *file = summary->file = hs_reader_open(path, err);
    if (!file || !hs_scan_span(file, &summary->start, &summary->end, err))
        return false;
    summary->methods = hs_alloc(file->methods, sizeof *summary->methods, err);
    HS_AUTO_FREE bool *left_out = hs_alloc(file->methods, file->members, err);
    HS_AUTO_FREE tally *tallies = hs_alloc(file->methods, sizeof *tallies, err);
    if (!summary->methods || !left_out || !tallies)
        return false;
    survey s = {.summary = summary, .left_out = left_out, .tallies = tallies};
    for (size_t i = 0; i < file->methods; i++)
        if (!read_failures(&s, i, err) || !read_totals(summary, i, err) ||
            !hs_warnings_read(file, i, summary->methods[i].warnings, err))
            return false;
    return !errors || (survey_errors(&s, err) && count_scales(summary, err));
}

static hs_summary *summarise(const char *path, bool errors, hamsim_error *err)
{
    hs_summary *summary = hs_alloc(1, sizeof *summary, err);
    if (summary && fill(summary, path, errors, err))
        return summary;
    hs_summary_free(summary);
    return NULL;
}

hs_summary *hs_summary_read(const char *path, hamsim_error *err)
{
    return summarise(path, true, err);
}

hs_summary *hs_summary_read_totals(const char *path, hamsim_error *err)
{
    return summarise(path, false, err);
}

void hs_summary_free(hs_summary *summary)
{
    if (!summary)
        return;
    hs_reader_close(summary->file);
    free(summary->methods);
    free(summary);
}

size_t hs_summary_failures(const hs_summary *summary)
{
    size_t failures = 0;
    for (size_t i = 0; i < summary->file->methods; i++)
        failures += summary->methods[i].failures;
    return failures;
}

size_t hs_summary_warnings(const hs_summary *summary)
{
    size_t warnings = summary->file->perturbation_warning != NULL;
    for (size_t i = 0; i < summary->file->methods; i++)
        for (int kind = 0; kind < HS_MAX_OBSERVERS; kind++)
            warnings += summary->methods[i].warnings[kind].members > 0;
    return warnings;
}

double hs_iterations_per_step(const hs_method_summary *method)
{
    const bool ended = method->failures || (method->dynamics.stopped && !isnan(method->step));
    return method->iterations && !ended ? (double)method->iterations / method->all_steps : NAN;
}

const hs_verdict_kind hs_shown_verdicts[HS_DRIFT_SECULAR + 1] = {
    HS_DRIFT_BOUNDED, HS_DRIFT_RANDOM_WALK, HS_DRIFT_SECULAR, HS_DRIFT_UNDETERMINED};
