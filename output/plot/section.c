/* A Poincare section: an event's crossings in a plane of one coordinate and one momentum. */
#include "output/events.h"
#include "output/plot/result.h"

#include <math.h>
#include <stdio.h>

/* One dot stands for each cell of a grid that is visited. */
enum { GRID = 800, CELLS = GRID * GRID };

/* A value that ranges over less than this share of the widest of its kind is fixed by the surface.
 */
static const double FIXED = 1e-7;

typedef struct dot {
    double at[2];
    size_t look; /* from 1; 0 where there is no dot */
} dot;

typedef struct section {
    const hs_plot_request *request;
    size_t dof, method;
    double first_member;
    int *left_out;       /* for each member of the view */
    hs_plot_span *spans; /* of q and then p, as shown */
    bool *wrapped;
    size_t count;
    size_t axes[2]; /* within the state */
    dot *dots;
} section;

static bool is_drawn(const section *self, const double *record)
{
    const double member = record[HS_EVENT_MEMBER] - self->first_member;
    return record[HS_EVENT_METHOD] == (double)self->method && member >= 0 &&
           member < (double)self->request->members.count && !self->left_out[(size_t)member];
}

static double shown_value(const section *self, const double *record, size_t i)
{
    const double value = record[HS_EVENT_STATE + i];
    const bool wraps = i < self->dof && fabs(value) > M_PI && !self->request->unwrapped &&
                       hs_variables_is_angle(&self->request->reader->variables, (int)i);
    return wraps ? hs_plot_wrap(value) : value;
}

static bool measure(void *context, double *records, size_t count, hamsim_error *err)
{
    (void)err;
    section *self = context;
    for (const double *it = records; count-- > 0; it += hs_event_width(self->dof)) {
        self->count += is_drawn(self, it);
        for (size_t i = 0; is_drawn(self, it) && i < 2 * self->dof; i++) {
            const double value = shown_value(self, it, i);
            self->spans[i] =
                (hs_plot_span){fmin(value, self->spans[i].low), fmax(value, self->spans[i].high)};
            self->wrapped[i] |= value != it[HS_EVENT_STATE + i];
        }
    }
    return true;
}

static bool varies(const section *self, size_t i)
{
    const hs_plot_span *kind = self->spans + i / self->dof * self->dof;
    double widest = fmax(fabs(self->spans[i].low), fabs(self->spans[i].high));
    for (size_t d = 0; d < self->dof; d++)
        widest = fmax(widest, kind[d].high - kind[d].low);
    return self->spans[i].high - self->spans[i].low > FIXED * widest;
}

/* Unless told, the first degree of freedom that the surface leaves free; or else the last. An event
 * of test particles shows the particle. */
static void choose_axes(section *self)
{
    const hs_plot_request *request = self->request;
    const size_t slot = 3 * (size_t)request->reader->description.first_particle;
    const bool of_particles = hs_reader_find(request->reader, HS_DATA_BODY_STATUS) &&
                              slot + 3 <= self->dof &&
                              self->spans[slot].low <= self->spans[slot].high;
    size_t dof = of_particles ? slot : 0;
    while (dof + 1 < (of_particles ? slot + 3 : self->dof) &&
           !(varies(self, dof) && varies(self, self->dof + dof)))
        dof++;
    self->axes[0] = request->dof_count ? request->dof[0] : dof;
    self->axes[1] = self->dof + (request->dof_count ? request->dof[request->dof_count - 1] : dof);
}

static bool collect(void *context, double *records, size_t count, hamsim_error *err)
{
    (void)err;
    const section *self = context;
    for (const double *it = records; count-- > 0; it += hs_event_width(self->dof)) {
        if (!is_drawn(self, it))
            continue;
        const dot found = {
            {shown_value(self, it, self->axes[0]), shown_value(self, it, self->axes[1])},
            1 + (size_t)it[HS_EVENT_MEMBER] % HS_FIGURE_HUES};
        dot *cell = &self->dots[hs_plot_cell(self->spans[self->axes[1]], found.at[1], GRID) * GRID +
                                hs_plot_cell(self->spans[self->axes[0]], found.at[0], GRID)];
        *cell = cell->look ? *cell : found;
    }
    return true;
}

static void open_panel(const section *self, int event, hs_figure *figure)
{
    const hs_reader *reader = self->request->reader;
    const hs_variable_name x =
        hs_plot_label(reader, &(hs_column){.id = HS_DATA_Q, .width = self->dof}, self->axes[0]);
    const hs_variable_name y = hs_plot_label(
        reader, &(hs_column){.id = HS_DATA_P, .width = self->dof}, self->axes[1] - self->dof);
    char note[128];
    snprintf(note, sizeof note, "%zu crossing%s of %.64s", self->count, self->count == 1 ? "" : "s",
             reader->event_names[event]);
    hs_figure_panel(figure,
                    &(hs_panel){.title = reader->method_names[self->method],
                                .note = note,
                                .x = {.label = x.text, .wrapped = self->wrapped[self->axes[0]]},
                                .y = {.label = y.text}});
}

static bool draw(section *self, int event, hs_figure *figure, hamsim_error *err)
{
    HS_AUTO_FREE dot *dots = self->dots = hs_alloc(CELLS, sizeof *dots, err);
    HS_AUTO_FREE double *points = hs_alloc(CELLS, 2 * sizeof *points, err);
    if (!dots || !points ||
        !hs_events_scan(self->request->reader, event, (hs_event_visitor){collect, self}, err))
        return false;
    open_panel(self, event, figure);
    for (size_t look = 0; look < HS_FIGURE_HUES; look++) {
        size_t count = 0;
        for (const dot *it = dots; it < dots + CELLS; it++) {
            if (it->look != look + 1)
                continue;
            points[count] = it->at[0];
            points[CELLS + count++] = it->at[1];
        }
        hs_figure_add(figure,
                      &(hs_series){NULL, self->count > 2000 ? HS_STYLE_SPECKS : HS_STYLE_DOTS, look,
                                   count, points, points + CELLS, NULL});
    }
    return true;
}

bool hs_plot_section(const hs_plot_request *request, hs_figure *figure, hamsim_error *err)
{
    const hs_reader *reader = request->reader;
    section self = {.request = request};
    int event;
    if (!hs_events_find(reader, request->event, &event, err) ||
        !(self.dof = hs_events_dof(reader, err)) || !hs_plot_check_panels(request, err) ||
        !hs_plot_check_dof(request, self.dof, err) ||
        !hs_reader_doubles(reader, "member", (hs_range){request->members.first, 1},
                           &self.first_member, err))
        return false;
    HS_AUTO_FREE hs_plot_span *spans = self.spans = hs_alloc(2 * self.dof, sizeof *spans, err);
    HS_AUTO_FREE bool *wrapped = self.wrapped = hs_alloc(2 * self.dof, sizeof *wrapped, err);
    HS_AUTO_FREE int *left_out = self.left_out =
        hs_alloc(request->members.count, sizeof *left_out, err);
    if (!spans || !wrapped || !left_out)
        return false;
    size_t total = 0;
    for (size_t m = 0; m < request->method_count; m++) {
        self.method = request->methods[m];
        self.count = 0;
        for (size_t i = 0; i < 2 * self.dof; i++)
            spans[i] = (hs_plot_span){INFINITY, -INFINITY};
        hs_plot_tally tally;
        if (!hs_plot_leave_out(request, self.method, left_out, &tally, err) ||
            !hs_events_scan(reader, event, (hs_event_visitor){measure, &self}, err))
            return false;
        if (!total)
            choose_axes(&self);
        total += self.count;
        if (!draw(&self, event, figure, err))
            return false;
    }
    return total || hs_refuse(err, "%s: nothing here has crossed \"%s\": nothing to plot",
                              reader->path, reader->event_names[event]);
}
