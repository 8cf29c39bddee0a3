/* Plots against time: the errors in the energy, the invariants and the state, and the indicators.
 */
#include "output/plot/envelope.h"
#include "output/plot/result.h"
#include "output/scale_census.h"
#include "output/scan.h"

#include <math.h>
#include <string.h>

typedef struct slope {
    const char *name;
    double power;
} slope;

/* A slope's place here is its look. */
static const slope slopes[] = {{"∝ t", 1}, {"∝ √t", 0.5}, {"∝ t²", 2}};

typedef struct history {
    const hs_column *column;
    size_t component;
    const char *label;
    bool log;
    hs_style style;
    bool sizes; /* absolute values on a logarithmic axis, whatever that of the time */
} history;

typedef struct gathering {
    bool log, sizes;
    hs_envelope *envelopes[HS_MAX_METHODS]; /* NULL for a method that is not drawn */
    double *members;                        /* the finite values of the row under way */
    size_t count;
    hs_range drawn;
    int *left_out; /* [method][member drawn] */
} gathering;

static void gather(void *context, const hs_slice *slice)
{
    gathering *g = context;
    if (!g->envelopes[slice->method])
        return;
    const int *left_out =
        g->left_out + slice->method * g->drawn.count + (slice->members.first - g->drawn.first);
    for (size_t i = 0; i < slice->members.count; i++)
        if (!left_out[i] && isfinite(slice->values[i]))
            g->members[g->count++] = g->sizes ? fabs(slice->values[i]) : slice->values[i];
    if (slice->last) {
        hs_envelope_add(g->envelopes[slice->method], g->log ? slice->elapsed : slice->time,
                        g->members, g->count);
        g->count = 0;
    }
}

/* A part of a curve, some strips long. */
typedef struct stretch {
    int length;
    double from;
    hs_xy to;
} stretch;

/* Updates the longest stretch over which the highest value so far grows with about this power. Slow
 * growth counts only late in the run: early on, it is the first oscillation. */
static void find_stretch(const hs_envelope *envelope, double power, stretch *longest)
{
    enum { STRIDE = HS_STRIPS / 8 };
    hs_xy record = {NAN, 0};
    stretch now = {.to = record};
    int before = -STRIDE;
    for (int i = 0; i < HS_STRIPS; i++) {
        const hs_strip *strip = &envelope->strips[i];
        if (!strip->used)
            continue;
        record = (hs_xy){strip->greatest.x, fmax(record.y, strip->greatest.y)};
        if (i - before < STRIDE && i < HS_STRIPS - 1)
            continue;
        const double slope = log(record.y / now.to.y) / log(record.x / now.to.x);
        now = fabs(slope - power) < 0.3 * sqrt(power)
                  ? (stretch){now.length + i - before, now.from, record}
                  : (stretch){0, record.x, record};
        if (now.length > longest->length && (power > 1 || i > 0.6 * HS_STRIPS))
            *longest = now;
        before = i;
    }
}

/* A guide runs a little above the curve that follows its slope the longest, so that the eye can
 * compare them. It is left out if none does for a fifth of the axis. */
static void draw_guide(const hs_envelope *envelopes, size_t count, size_t look, hs_figure *figure)
{
    const double power = slopes[look].power, lift = 2.5;
    stretch best = {.length = HS_STRIPS / 5};
    for (size_t i = 0; i < count; i++)
        find_stretch(&envelopes[i], power, &best);
    if (best.from == 0)
        return;
    const double x[] = {best.from, best.to.x};
    const double y[] = {lift * best.to.y * pow(x[0] / x[1], power), lift * best.to.y};
    hs_figure_add(figure, &(hs_series){slopes[look].name, HS_STYLE_GUIDE, look, 2, x, y, NULL});
}

static void draw_curves(const hs_plot_request *request, const history *h,
                        const hs_envelope *envelopes, hs_figure *figure)
{
    for (size_t i = 0; request->members.count > 1 && i < request->method_count; i++)
        hs_envelope_draw_band(&envelopes[i], request->methods[i], figure);
    for (size_t i = 0; h->log && i < HS_COUNT(slopes); i++)
        draw_guide(envelopes, request->method_count, i, figure);
    for (size_t i = 0; i < request->method_count; i++)
        hs_envelope_draw_line(&envelopes[i], request->reader->method_names[request->methods[i]],
                              h->style, request->methods[i], figure);
}

/* The time axis: elapsed time from the first sample on if it is logarithmic. */
static bool time_axis(const hs_reader *reader, bool log, hs_axis *axis, hamsim_error *err)
{
    double start, end, second;
    if (!hs_scan_span(reader, &start, &end, err) ||
        !hs_reader_doubles(reader, "time", (hs_range){reader->rows > 1, 1}, &second, err))
        return false;
    const char *elapsed = start == 0 && end >= 0 ? "time t" : "elapsed time |t − t₀|";
    *axis =
        log ? (hs_axis){.label = elapsed, .low = fabs(second - start), .high = fabs(end - start)}
            : (hs_axis){.label = "time t", .low = start, .high = end};
    return true;
}

static void open_panel(const hs_plot_request *request, const history *h, const char *time_label,
                       const hs_envelope *envelopes, hs_plot_tally fewest, hs_figure *figure)
{
    char title[96] = "";
    size_t hidden = 0;
    for (size_t i = 0; i < request->method_count; i++)
        hidden += !envelopes[i].used;
    if (hidden)
        snprintf(title, sizeof title, "%zu not drawn: zero or failed throughout", hidden);
    else if (fewest.drawn < fewest.started)
        snprintf(title, sizeof title, "median and 5–95%% band, without failed members");
    else if (fewest.started > 1)
        snprintf(title, sizeof title, "median and 5–95%% band of %zu members", fewest.started);
    hs_figure_panel(figure, &(hs_panel){.title = title[0] ? title : NULL,
                                        .x = {.label = time_label, .log = h->log, .tight = true},
                                        .y = {.label = h->label, .log = h->log || h->sizes}});
}

static bool plot_history(const hs_plot_request *request, const history *h, hs_figure *figure,
                         hamsim_error *err)
{
    HS_AUTO_FREE hs_envelope *envelopes = hs_alloc(request->method_count, sizeof *envelopes, err);
    HS_AUTO_FREE double *members = hs_alloc(request->members.count, sizeof *members, err);
    HS_AUTO_FREE int *left_out =
        hs_alloc(request->reader->methods, request->members.count * sizeof *left_out, err);
    hs_axis time;
    if (!envelopes || !members || !left_out || !time_axis(request->reader, h->log, &time, err))
        return false;
    gathering g = {.log = h->log,
                   .sizes = h->sizes,
                   .members = members,
                   .drawn = request->members,
                   .left_out = left_out};
    hs_plot_tally fewest = {.drawn = SIZE_MAX};
    for (size_t i = 0; i < request->method_count; i++) {
        hs_plot_tally tally;
        if (!hs_plot_leave_out(request, request->methods[i],
                               left_out + request->methods[i] * request->members.count, &tally,
                               err))
            return false;
        fewest = tally.drawn < fewest.drawn ? tally : fewest;
        envelopes[i].first = time.low;
        envelopes[i].last = time.high;
        envelopes[i].log = h->log;
        g.envelopes[request->methods[i]] = &envelopes[i];
    }
    hs_scan scan = {
        .box = hs_box_whole(request->reader), .column = h->column, .visit = gather, .context = &g};
    scan.box.members = request->members;
    if (h->column->id != HS_DATA_INVARIANT)
        scan.box.components = (hs_range){h->component, 1};
    if (!hs_scan_run(request->reader, &scan, err))
        return false;
    if (h->component == 0 || h->column->id != HS_DATA_SPECTRUM) /* which shares one panel */
        open_panel(request, h, time.label, envelopes, fewest, figure);
    draw_curves(request, h, envelopes, figure);
    return true;
}

/* What a label must add, if some of the errors drawn have no scale; NULL on failure. */
static const char *absolute_mark(const hs_plot_request *request, const hs_column *column,
                                 hamsim_error *err)
{
    hs_scale_census census;
    if (!hs_scale_census_take(request->reader, column, request->members, &census, err))
        return NULL;
    size_t counted = 0;
    for (size_t kind = 0; kind < HS_COUNT(census.members); kind++)
        counted += census.members[kind];
    const size_t absolute = census.members[HS_SCALE_ABSOLUTE];
    return !absolute ? "" : absolute == counted ? " (absolute)" : " (some absolute)";
}

bool hs_plot_energy(const hs_plot_request *request, hs_figure *figure, hamsim_error *err)
{
    const hs_column *column = hs_reader_find(
        request->reader, request->linear ? HS_DATA_ENERGY_ERROR : HS_DATA_ENERGY_ERROR_MAX);
    const char *mark = absolute_mark(request, column, err);
    if (!mark)
        return false;
    char label[96];
    snprintf(label, sizeof label, "%s%senergy error%s", request->linear ? "" : "peak ",
             *mark ? "" : "relative ", mark);
    const history h = {
        .column = column, .label = label, .log = !request->linear, .style = HS_STYLE_LINE};
    return plot_history(request, &h, figure, err);
}

bool hs_plot_invariants(const hs_plot_request *request, hs_figure *figure, hamsim_error *err)
{
    const hs_reader *reader = request->reader;
    bool ok = hs_plot_energy(request, figure, err);
    for (int i = 0; ok && i < hs_columns_count(&reader->columns, HS_DATA_INVARIANT); i++) {
        const hs_column *column = hs_reader_find(reader, HS_DATA_INVARIANT) + i;
        const char *mark = absolute_mark(request, column, err);
        if (!mark)
            return false;
        char label[96];
        snprintf(label, sizeof label, "%s error%s", column->name, mark);
        for (char *gap = label; (gap = strchr(gap, '_'));)
            *gap = ' ';
        const history h = {column, 0, label, !request->linear, HS_STYLE_LINE, false};
        ok = plot_history(request, &h, figure, err);
    }
    return ok;
}

bool hs_plot_global_error(const hs_plot_request *request, hs_figure *figure, hamsim_error *err)
{
    const history panels[] = {{hs_reader_find(request->reader, HS_DATA_GLOBAL_ERROR), 0,
                               "global error in (q, p)", !request->linear, HS_STYLE_LINE, false},
                              {hs_reader_find(request->reader, HS_DATA_ERROR_ESTIMATE), 0,
                               "estimated relative error", !request->linear, HS_STYLE_LINE, false}};
    if (!panels[0].column && !panels[1].column)
        return hs_refuse(err,
                         "%s has no global_error, which takes a model with an exact solution; "
                         "hamsim run --verify and hamsim converge measure the error of any model",
                         request->reader->path);
    for (size_t i = 0; i < HS_COUNT(panels); i++)
        if (panels[i].column && !plot_history(request, &panels[i], figure, err))
            return false;
    return true;
}

/* Samples mostly fall many steps apart, so a line would show swings that are not there. */
bool hs_plot_step(const hs_plot_request *request, hs_figure *figure, hamsim_error *err)
{
    const hs_column *column = hs_reader_find(request->reader, HS_DATA_STEP_SIZE);
    if (!column)
        return hs_refuse(err,
                         "%s has only fixed steps; this plot is for step = \"auto\" and step_scale",
                         request->reader->path);
    const history h = {column, 0, "length of the step", false, HS_STYLE_DOTS, !request->linear};
    return plot_history(request, &h, figure, err);
}

/* On logarithmic axes a regular orbit's exponent falls as 1/t, and a chaotic one's levels off. */
bool hs_plot_chaos(const hs_plot_request *request, hs_figure *figure, hamsim_error *err)
{
    enum { MOST_EXPONENTS = 24 };
    const hs_reader *reader = request->reader;
    const bool log = !request->linear;
    const history panels[] = {
        {hs_reader_find(reader, HS_DATA_LYAPUNOV), 0, "largest Lyapunov exponent", log,
         HS_STYLE_LINE, false},
        {hs_reader_find(reader, HS_DATA_MEGNO), 0, "mean MEGNO", false, HS_STYLE_LINE, false},
        {hs_reader_find(reader, HS_DATA_SALI), 0, "SALI", false, HS_STYLE_LINE, log},
        {hs_reader_find(reader, HS_DATA_SPECTRUM), 0, "Lyapunov spectrum", log, HS_STYLE_LINE,
         false},
        {hs_reader_find(reader, HS_DATA_SYMPLECTICITY), 0, "symplecticity error", log,
         HS_STYLE_LINE, log}};
    bool any = false;
    for (size_t i = 0; i < HS_COUNT(panels); i++) {
        history h = panels[i];
        /* The second half of a spectrum is negative. */
        const size_t all = h.column ? (h.column->width + log) / (1 + log) : 0,
                     shown = hs_range_from(0, MOST_EXPONENTS, all).count;
        for (size_t k = 0; k < shown; k++) {
            h.component = k ? k * (all - 1) / (shown - 1) : 0;
            if (!plot_history(request, &h, figure, err))
                return false;
            any = true;
        }
    }
    return any || hs_refuse(err,
                            "%s has no indicators; give the config some, such as indicators = "
                            "[\"lyapunov\", \"megno\"];",
                            reader->path);
}

hs_variable_name hs_plot_label(const hs_reader *reader, const hs_column *column, size_t dof)
{
    const bool momentum = column->id == HS_DATA_P;
    const hs_body_names *bodies = &reader->variables.bodies;
    hs_variable_name name;
    if (column->id == HS_DATA_V) {
        snprintf(name.text, sizeof name.text, "v%c of %.80s", "xyz"[dof % 3],
                 hs_body_label(bodies, dof / 3).text);
        return name;
    }
    if (bodies->any_own && column->width != 3 * bodies->count) /* an event has one test particle */
        return hs_variable_numbered(momentum, (int)dof);
    if (column->width == 1 && !hs_variables_named(&reader->variables))
        return momentum ? (hs_variable_name){"p"} : (hs_variable_name){"q"};
    return hs_variables_label(&reader->variables, momentum, (int)dof);
}

bool hs_plot_coordinate(const hs_plot_request *request, size_t dof, hs_style style,
                        hs_figure *figure, hamsim_error *err)
{
    const hs_column *column = hs_reader_find(request->reader, HS_DATA_Q);
    const hs_variable_name label = hs_plot_label(request->reader, column, dof);
    const history h = {column, dof, label.text, false, style, false};
    return plot_history(request, &h, figure, err);
}
