#include "tools/cli/report.h"

#include "engine/analysis/summary.h"
#include "support/display.h"
#include "tools/cli/command.h"
#include "tools/cli/report_members.h"
#include "tools/cli/report_scales.h"
#include "tools/cli/report_trouble.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { PAGE_WIDTH = 100, NAME_WIDTH = 28, CELL_WIDTH = 32, MAX_CELLS = HS_MAX_EVENTS + 8 };

typedef struct cell {
    char text[4 * CELL_WIDTH];
    const char *heading;
} cell;

/* A table's line for one method. */
typedef struct line {
    size_t count;
    cell cells[MAX_CELLS];
} line;

typedef void line_maker(const hs_summary *summary, const hs_method_summary *method, line *out);

static void add_text(line *out, const char *heading, const char *text)
{
    cell *c = &out->cells[out->count++];
    c->heading = heading;
    snprintf(c->text, sizeof c->text, "%s", text);
}

static void add_number(line *out, const char *heading, char style, int digits, double x)
{
    char text[CELL_WIDTH] = "-";
    if (style == 'f' && fabs(x) < 0.5 * pow(10, -digits))
        x = 0; /* and not -0.00 */
    if (!isnan(x))
        snprintf(text, sizeof text,
                 style == 'e'   ? "%.*e"
                 : style == 'f' ? "%.*f"
                                : "%.*g",
                 digits, x);
    add_text(out, heading, text);
}

static void add_count(line *out, const char *heading, int64_t count)
{
    add_number(out, heading, count < 10000000 ? 'f' : 'e', count < 10000000 ? 0 : 2, count);
}

static bool has_stops(const hs_summary *summary)
{
    for (size_t m = 0; m < summary->file->methods; m++)
        if (summary->methods[m].dynamics.stopped)
            return true;
    return false;
}

static void verdict_line(const hs_summary *summary, const hs_method_summary *method, line *out)
{
    add_number(out, "max energy error", 'e', 3, method->max_energy_error);
    add_text(out, "drift", hs_verdict_name(method->drift.kind));
    add_number(out, "exponent", 'f', 2, method->drift.exponent);
    add_number(out, "per unit time", 'e', 1, method->drift.rate);
    if (hs_summary_failures(summary))
        add_count(out, "failed", method->failures);
    if (has_stops(summary))
        add_count(out, "stopped", (int64_t)method->dynamics.stopped);
    const char *warning = summary->file->perturbation_warning ? "perturbation" : "-";
    for (int kind = HS_MAX_OBSERVERS - 1; kind >= 0; kind--)
        warning = method->warnings[kind].members ? hs_observers[kind]->warning.kind : warning;
    if (hs_summary_warnings(summary))
        add_text(out, "warning", warning);
}

static void trust_line(const hs_summary *summary, const hs_method_summary *method, line *out)
{
    if (!hs_reader_find(summary->file, HS_DATA_ERROR_ESTIMATE))
        return;
    add_number(out, "max error estimate", 'e', 2, method->max_error_estimate);
    add_number(out, "right digits", 'f', 0,
               isnan(method->max_error_estimate)
                   ? NAN
                   : fmin(hs_reader_is_wide(summary->file) ? 31 : 15,
                          fmax(0, floor(-log10(method->max_error_estimate)))));
    if (method->trusted_until == summary->end)
        add_text(out, "trusted until", "the end");
    else
        add_number(out, "trusted until", 'g', 6, method->trusted_until);
}

static void members_line(const hs_summary *summary, const hs_method_summary *method, line *out)
{
    if (summary->file->members < 2)
        return;
    add_count(out, "members", (int64_t)method->verdicts.judged);
    for (size_t i = 0; i < HS_COUNT(hs_shown_verdicts); i++)
        add_count(out, hs_verdict_name(hs_shown_verdicts[i]),
                  (int64_t)method->verdicts.counts[hs_shown_verdicts[i]]);
}

static void ensemble_line(const hs_summary *summary, const hs_method_summary *method, line *out)
{
    if (summary->file->members < 2)
        return;
    add_number(out, "final mean", 'e', 2, method->final.mean);
    add_number(out, "std error", 'e', 2, method->standard_error);
    add_number(out, "rms", 'e', 2, method->final.rms);
    add_number(out, "spread", 'e', 2, method->final.spread);
    add_number(out, "spread exponent", 'f', 2, method->spread_exponent);
}

static void errors_line(const hs_summary *summary, const hs_method_summary *method, line *out)
{
    const hs_reader *file = summary->file;
    if (hs_reader_find(file, HS_DATA_GLOBAL_ERROR)) {
        add_number(out, "max global error", 'e', 2, method->max_global_error);
        add_number(out, "exponent", 'f', 2, method->global_error_exponent);
    }
    for (int i = 0; i < hs_columns_count(&file->columns, HS_DATA_INVARIANT); i++)
        add_number(out, hs_reader_find(file, HS_DATA_INVARIANT)[i].name, 'e', 2,
                   method->max_invariant_error[i]);
}

static void dynamics_line(const hs_summary *summary, const hs_method_summary *method, line *out)
{
    const hs_reader *file = summary->file;
    for (int event = 0; event < file->event_count; event++)
        add_count(out, file->event_names[event], method->dynamics.crossings[event]);
    if (file->members == 1 && has_stops(summary))
        add_number(out, "stopped at", 'g', 10, method->dynamics.mean_stop);
    for (int i = 0; i < HS_SUMMED_INDICATORS; i++)
        if (hs_reader_find(file, hs_summed_indicators[i]))
            add_number(out, hs_datasets[hs_summed_indicators[i]].name, 'g', 4,
                       method->dynamics.indicators[i]);
}

static void print_dynamics_note(const hs_reader *file)
{
    bool indicators = false;
    for (int i = 0; i < HS_SUMMED_INDICATORS; i++)
        indicators |= hs_reader_find(file, hs_summed_indicators[i]) != NULL;
    if (file->event_count)
        puts("  under the name of each event is the number of its crossings");
    if (indicators && file->members > 1)
        puts("  the indicators are means over the members, at the end");
}

hs_number varying_step_text(double tolerance)
{
    hs_number words;
    snprintf(words.text, sizeof words.text,
             isnan(tolerance) ? "scaled"
             : tolerance == 0 ? "auto"
                              : "auto, %.3g",
             tolerance);
    return words;
}

static void cost_line(const hs_summary *summary, const hs_method_summary *method, line *out)
{
    (void)summary;
    add_count(out, "order", method->order);
    if (isnan(method->step))
        add_text(out, "step", varying_step_text(method->tolerance).text);
    else
        add_number(out, "step", 'g', 4, method->step);
    add_count(out, "steps", method->steps);
    add_count(out, "evaluations", method->evaluations);
    add_number(out, "iterations/step", 'f', 1, hs_iterations_per_step(method));
    add_number(out, "seconds", 'f', 3, method->seconds);
}

/* Users' text, on one line and at most `most` characters long. */
static cell shown(const char *text, size_t most)
{
    cell c = {0};
    snprintf(c.text, sizeof c.text, "%s", text);
    hs_text_flatten(c.text);
    if (hs_text_width(c.text) <= most)
        return c;
    size_t length = most - 3;
    while (length > 0 && (c.text[length] & 0xC0) == 0x80)
        length--;
    memcpy(c.text + length, "...", 4);
    return c;
}

static void print_line(const char *name, size_t name_width, const line *l, hs_range cells,
                       const int *widths, bool headings)
{
    const cell first = shown(name, NAME_WIDTH);
    printf("%s%*s", first.text, (int)(name_width - hs_text_width(first.text)), "");
    for (size_t i = cells.first; i < cells.first + cells.count; i++)
        printf("  %*s", widths[i],
               shown(headings ? l->cells[i].heading : l->cells[i].text, CELL_WIDTH).text);
    putchar('\n');
}

static line make_line(const hs_summary *summary, size_t method, line_maker *make)
{
    line out = {0};
    make(summary, &summary->methods[method], &out);
    return out;
}

/* Columns that do not fit the page go on in another table. */
static void print_table(const hs_summary *summary, line_maker *make)
{
    size_t name_width = strlen("method");
    int widths[MAX_CELLS] = {0};
    line l = {0};
    for (size_t m = 0; m < summary->file->methods; m++) {
        l = make_line(summary, m, make);
        name_width =
            fmax(name_width, hs_text_width(shown(summary->methods[m].name, NAME_WIDTH).text));
        for (size_t i = 0; i < l.count; i++)
            widths[i] =
                fmin(CELL_WIDTH,
                     fmax(widths[i], fmax(strlen(l.cells[i].text), strlen(l.cells[i].heading))));
    }
    for (hs_range cells = {0}; (cells.first += cells.count) < l.count;) {
        size_t used = name_width;
        for (cells.count = 0; cells.first + cells.count < l.count; cells.count++)
            if ((used += 2 + widths[cells.first + cells.count]) > PAGE_WIDTH)
                break;
        putchar('\n');
        print_line("method", name_width, &l, cells, widths, true);
        for (size_t m = 0; m < summary->file->methods; m++) {
            const line row = make_line(summary, m, make);
            print_line(summary->methods[m].name, name_width, &row, cells, widths, false);
        }
    }
}

static void print_doubts(const hs_summary *summary)
{
    for (size_t m = 0; m < summary->file->methods; m++) {
        const char *doubt = summary->methods[m].drift.doubt;
        for (size_t before = 0; doubt && before < m; before++)
            if (summary->methods[before].drift.doubt == doubt)
                doubt = NULL;
        if (doubt)
            printf("  undetermined: %s\n", doubt);
    }
}

static bool has_partial_failure(const hs_summary *summary)
{
    for (size_t m = 0; m < summary->file->methods; m++)
        if (summary->methods[m].failures &&
            summary->methods[m].failures < hs_summary_started(summary))
            return true;
    return false;
}

static cell progress_of(const hs_reader *file)
{
    cell c = {0};
    char total[32] = ""; /* a file that a size limit cut short is full, and yet incomplete */
    if (file->rows < file->capacity)
        snprintf(total, sizeof total, " of %zu", file->capacity);
    snprintf(c.text, sizeof c.text, "%zu%s rows so far; the run is going on, or was stopped",
             file->rows, total);
    return c;
}

void report_if_incomplete(const hs_reader *file)
{
    if (!file->complete)
        print_note("%s is incomplete: %s", file->path, progress_of(file).text);
}

static void print_tables(const hs_summary *summary)
{
    const hs_reader *file = summary->file;
    printf("%s: %s", file->path, shown(file->model, CELL_WIDTH).text);
    if (file->members != 1)
        printf(", %zu members", file->members);
    if (file->rows)
        printf(", t = %g to %g", summary->start, summary->end);
    printf(", %zu row%s\n", file->rows, file->rows == 1 ? "" : "s");
    if (!file->complete)
        printf("incomplete: %s\n", progress_of(file).text);
    if (summary->forbidden == file->members && file->members) {
        puts("every member here is forbidden, with no solution for the energy");
        return;
    }
    if (summary->forbidden)
        printf("forbidden: %zu member%s, with no solution for the energy, and left out below\n",
               summary->forbidden, summary->forbidden == 1 ? "" : "s");
    print_table(summary, verdict_line);
    print_warnings(summary, PAGE_WIDTH);
    print_doubts(summary);
    if (has_partial_failure(summary))
        puts("  the maxima count failed members up to their failure; the rest leaves them out");
    print_energy_scale(summary);
    print_table(summary, trust_line);
    print_table(summary, members_line);
    for (size_t m = 0; m < file->methods; m++)
        print_worst_member(file, shown(summary->methods[m].name, NAME_WIDTH).text,
                           &summary->methods[m].verdicts.worst, PAGE_WIDTH);
    print_table(summary, ensemble_line);
    print_table(summary, errors_line);
    print_invariant_scales(summary);
    print_table(summary, dynamics_line);
    print_dynamics_note(file);
    print_table(summary, cost_line);
}

int report_result(const char *path, report_options options)
{
    hamsim_error err;
    const bool totals_only = options.quiet && !options.json && !options.strict;
    hs_summary *summary =
        totals_only ? hs_summary_read_totals(path, &err) : hs_summary_read(path, &err);
    if (!summary)
        return print_error(&err);
    int status = HAMSIM_OK;
    if (options.json)
        status = print_json(hs_summary_json(summary));
    else if (!options.quiet)
        print_tables(summary);
    fflush(stdout);
    if (options.json || options.quiet)
        note_warnings(summary);
    note_failures(summary);
    if (status == HAMSIM_OK &&
        (hs_summary_failures(summary) || (options.strict && hs_summary_warnings(summary))))
        status = HAMSIM_ERROR_TRAJECTORY;
    hs_summary_free(summary);
    return status;
}

void report_warnings(const char *path)
{
    hamsim_error ignored;
    hs_summary *summary = hs_summary_read_totals(path, &ignored);
    if (summary)
        note_warnings(summary);
    hs_summary_free(summary);
}
