/* Plots of one part of the state against another: orbits and phase portraits. Each method has a
 * panel of its own, since the curves of good methods would hide each other. An angle that goes
 * round is drawn against time here too, since wrapped values have no median. */
#include "output/plot/result.h"
#include "output/scan.h"

#include <math.h>
#include <string.h>

enum {
    MAX_PANELS = 12,
    MAX_MEMBERS = 16,
    MAX_BODIES = 64,
    MAX_JOINED = 40000, /* points in a panel that are drawn as lines */
    GRID = 360,         /* beyond that, one dot stands for each cell of a grid that is visited */
    SPACE = 3,          /* dimensions */
};

/* Which of the state's numbers go on the two axes. Both components count from the first of a body.
 */
typedef struct projection {
    const hs_column *columns[2];
    size_t components[2];
    size_t bodies;
    bool same_scale;
} projection;

/* The points of one body and member. */
typedef struct track {
    size_t count;
    double *x, *y;
    bool wraps[2];
    double previous[2]; /* not wrapped */
} track;

typedef struct portrait {
    const hs_plot_request *request;
    projection projection;
    size_t method, members;
    size_t started;             /* the members that might have been drawn */
    size_t chosen[MAX_MEMBERS]; /* within the file */

    /* From the first pass. */
    hs_plot_span raw[2], shown[2]; /* before and after wrapping */
    bool wrapped[2];               /* which changed some value */
    double path[2];                /* the distance covered from sample to sample, along each axis */
    double jump[2];                /* the longest part of it */
    size_t points;

    /* For the second. */
    bool joined;
    unsigned char *visited; /* [GRID][GRID] */
    track current;
} portrait;

typedef void point_visitor(portrait *p, const double point[2]);

double hs_plot_wrap(double angle)
{
    const double rest = remainder(angle, 2 * M_PI);
    return rest == -M_PI ? M_PI : rest;
}

static bool wraps(const hs_plot_request *request, const hs_column *column, size_t dof)
{
    return !request->unwrapped && column->id == HS_DATA_Q &&
           hs_variables_is_angle(&request->reader->variables, (int)dof);
}

static double shown_value(const portrait *p, const double point[2], int axis)
{
    return p->current.wraps[axis] ? hs_plot_wrap(point[axis]) : point[axis];
}

static void extend(hs_plot_span *s, double value)
{
    *s = (hs_plot_span){value < s->low ? value : s->low, value > s->high ? value : s->high};
}

static double width_of(hs_plot_span s)
{
    return s.high - s.low;
}

static void measure(portrait *p, const double point[2])
{
    for (int axis = 0; axis < 2; axis++) {
        const double shown = shown_value(p, point, axis);
        extend(&p->raw[axis], point[axis]);
        extend(&p->shown[axis], shown);
        p->wrapped[axis] |= shown != point[axis];
        const double jump = fabs(point[axis] - p->current.previous[axis]);
        p->path[axis] += isnan(jump) ? 0 : jump;
        p->jump[axis] = jump > p->jump[axis] ? jump : p->jump[axis];
        p->current.previous[axis] = point[axis];
    }
    p->points++;
}

static void append(track *t, double x, double y)
{
    if (t->count == (size_t)GRID * GRID)
        return;
    t->x[t->count] = x;
    t->y[t->count++] = y;
}

/* A line breaks where an angle leaves at one edge and comes back at the other. The samples of a
 * line are close, so nothing else moves an angle by more than pi. */
static void collect(portrait *p, const double point[2])
{
    track *t = &p->current;
    const double shown[] = {shown_value(p, point, 0), shown_value(p, point, 1)};
    unsigned char *cell = &p->visited[hs_plot_cell(p->shown[1], shown[1], GRID) * GRID +
                                      hs_plot_cell(p->shown[0], shown[0], GRID)];
    if (*cell && !p->joined)
        return;
    *cell = 1;
    if (p->joined && t->count &&
        ((t->wraps[0] && fabs(shown[0] - t->x[t->count - 1]) > M_PI) ||
         (t->wraps[1] && fabs(shown[1] - t->y[t->count - 1]) > M_PI)))
        append(t, NAN, NAN);
    append(t, shown[0], shown[1]);
}

/* Visits a track's finite points in order. Tracks are bodies within members. */
static bool follow(portrait *p, size_t index, point_visitor *visit, hamsim_error *err)
{
    const hs_plot_request *request = p->request;
    const projection *axes = &p->projection;
    const size_t body = index % axes->bodies, member = p->chosen[index / axes->bodies];
    const size_t rows = request->reader->rows, most = hs_range_from(0, HS_TILE_VALUES, rows).count;
    HS_AUTO_FREE double *values = hs_alloc(most, 2 * sizeof *values, err);
    if (!values)
        return false;
    p->current.count = 0;
    size_t components[2];
    for (int axis = 0; axis < 2; axis++) {
        components[axis] = axes->components[axis] + request->reader->description.body_dof * body;
        p->current.wraps[axis] = wraps(request, axes->columns[axis], components[axis]);
        p->current.previous[axis] = NAN;
    }
    for (size_t first = 0; first < rows; first += most) {
        hs_box box = {.rows = hs_range_from(first, most, rows),
                      .methods = {p->method, 1},
                      .members = {member, 1}};
        for (int axis = 0; axis < 2; axis++) {
            box.components = (hs_range){components[axis], 1};
            if (!hs_reader_column(request->reader, axes->columns[axis], box, values + axis * most,
                                  err))
                return false;
        }
        for (size_t i = 0; i < box.rows.count; i++)
            if (isfinite(values[i]) && isfinite(values[most + i]))
                visit(p, (const double[]){values[i], values[most + i]});
    }
    return true;
}

/* Lines between samples that are far apart would be chords, not the orbit. */
static bool is_smooth(const portrait *p)
{
    for (int axis = 0; axis < 2; axis++) {
        const double width = fmin(width_of(p->raw[axis]), width_of(p->shown[axis]));
        const double mean = p->path[axis] / p->points;
        if (mean * p->projection.bodies > 0.04 * width || p->jump[axis] > 0.2 * width)
            return false;
    }
    return true;
}

static void open_panel(const portrait *p, const char *title, hs_figure *figure)
{
    const hs_reader *reader = p->request->reader;
    const projection *axes = &p->projection;
    const bool against_time = axes->columns[0]->id == HS_DATA_TIME;
    hs_variable_name labels[2] = {{"time t"}};
    for (int axis = against_time; axis < 2; axis++) {
        if (axes->bodies > 1)
            labels[axis] = (hs_variable_name){{"xyz"[axes->components[axis]]}};
        else
            labels[axis] = hs_plot_label(reader, axes->columns[axis], axes->components[axis]);
    }
    const size_t bodies = axes->columns[0]->width / reader->description.body_dof;
    char note[64] = "";
    if (axes->bodies > 1 && axes->bodies < bodies)
        snprintf(note, sizeof note, "%zu of %zu bodies", axes->bodies, bodies);
    else if (p->members < p->started)
        snprintf(note, sizeof note, "%zu of %zu members", p->members, p->started);
    hs_figure_panel(
        figure,
        &(hs_panel){.title = title,
                    .note = note[0] ? note : NULL,
                    .x = {.label = labels[0].text, .tight = against_time, .wrapped = p->wrapped[0]},
                    .y = {.label = labels[1].text, .wrapped = p->wrapped[1]},
                    .same_scale = axes->same_scale});
}

static bool measure_tracks(portrait *p, hamsim_error *err)
{
    for (size_t i = 0; i < p->members * p->projection.bodies; i++)
        if (!follow(p, i, measure, err))
            return false;
    return true;
}

/* Once they are measured. In a panel that the methods share, all have their method's look. */
static bool draw_tracks(portrait p, bool shared, hs_figure *figure, hamsim_error *err)
{
    const size_t tracks = p.members * p.projection.bodies;
    p.joined = p.points <= MAX_JOINED && is_smooth(&p);
    HS_AUTO_FREE double *points = hs_alloc((size_t)GRID * GRID, 2 * sizeof(double) + 1, err);
    if (!points)
        return false;
    p.current.x = points;
    p.current.y = p.current.x + (size_t)GRID * GRID;
    p.visited = (unsigned char *)(p.current.y + (size_t)GRID * GRID);
    for (size_t i = 0; i < tracks; i++) {
        if (!follow(&p, i, collect, err))
            return false;
        const hs_variable_name body = hs_body_label(&p.request->reader->variables.bodies, i);
        const bool named =
            p.projection.bodies > 1 && tracks <= (size_t)(p.joined ? 2 : 1) * HS_FIGURE_HUES;
        const char *name = shared  ? p.request->reader->method_names[p.method]
                           : named ? body.text
                                   : NULL;
        const size_t look = shared  ? p.method
                            : named ? i
                                    : (tracks > 1 ? i : p.method) % HS_FIGURE_HUES;
        hs_figure_add(figure, &(hs_series){name, p.joined ? HS_STYLE_LINE : HS_STYLE_DOTS, look,
                                           p.current.count, p.current.x, p.current.y, NULL});
    }
    return true;
}

/* Chooses evenly spaced members from those that are not left out. */
static bool start_portrait(portrait *p, const hs_plot_request *request, projection axes,
                           size_t method, hamsim_error *err)
{
    HS_AUTO_FREE int *left_out = hs_alloc(request->members.count, sizeof *left_out, err);
    hs_plot_tally tally;
    if (!left_out || !hs_plot_leave_out(request, method, left_out, &tally, err))
        return false;
    const size_t most = axes.bodies > 1 ? 1 : MAX_MEMBERS;
    const hs_plot_span empty = {INFINITY, -INFINITY};
    *p = (portrait){.request = request,
                    .projection = axes,
                    .method = method,
                    .members = hs_range_from(0, most, tally.drawn).count,
                    .started = tally.started,
                    .raw = {empty, empty},
                    .shown = {empty, empty}};
    for (size_t i = 0, rank = 0, next = 0; next < p->members; i++) {
        const size_t wanted = next ? next * (tally.drawn - 1) / (p->members - 1) : 0;
        if (!left_out[i] && rank++ == wanted)
            p->chosen[next++] = request->members.first + i;
    }
    return true;
}

bool hs_plot_check_panels(const hs_plot_request *request, hamsim_error *err)
{
    return request->method_count <= MAX_PANELS ||
           hs_refuse(
               err,
               "this plot has a panel for each method, and room for %d; choose some with --method",
               MAX_PANELS);
}

bool hs_plot_check_dof(const hs_plot_request *request, size_t dof, hamsim_error *err)
{
    for (size_t i = 0; i < request->dof_count; i++)
        if (request->dof[i] >= dof)
            return hs_refuse(err, "%s has no degree of freedom %zu: they go from 0 to %zu",
                             request->reader->path, request->dof[i], dof - 1);
    return true;
}

static bool draw_methods(const hs_plot_request *request, projection axes, hs_figure *figure,
                         hamsim_error *err)
{
    if (!hs_plot_check_panels(request, err))
        return false;
    for (size_t i = 0; i < request->method_count; i++) {
        portrait p;
        if (!start_portrait(&p, request, axes, request->methods[i], err) ||
            !measure_tracks(&p, err))
            return false;
        open_panel(&p, request->reader->method_names[p.method], figure);
        if (!draw_tracks(p, false, figure, err))
            return false;
    }
    return true;
}

/* Checks the view's degrees of freedom too. */
static bool find_states(const hs_plot_request *request, const hs_column **q, const hs_column **p,
                        hamsim_error *err)
{
    const hs_reader *reader = request->reader;
    *q = hs_reader_find(reader, HS_DATA_Q);
    *p = hs_reader_find(reader, HS_DATA_P);
    if (!*q || !*p)
        return hs_refuse(err, "%s has no q and p: run with output.states = true", reader->path);
    return hs_plot_check_dof(request, (*q)->width, err);
}

/* Of three coordinates, drops the one that varies least, so that no orbit is seen edge on. */
static bool choose_plane(const hs_plot_request *request, projection *axes, hamsim_error *err)
{
    double widths[3];
    for (size_t i = 0; i < 3; i++) {
        axes->components[0] = axes->components[1] = i;
        portrait p;
        if (!start_portrait(&p, request, *axes, request->methods[0], err) ||
            !follow(&p, axes->bodies - 1, measure, err))
            return false;
        widths[i] = width_of(p.shown[0]);
    }
    const size_t flat = widths[0] < fmin(widths[1], widths[2]) ? 0 : widths[1] < widths[2] ? 1 : 2;
    axes->components[0] = flat == 0;
    axes->components[1] = flat == 2 ? 1 : 2;
    return true;
}

static void note_turn(void *context, const hs_slice *slice)
{
    for (size_t i = 0; i < slice->members.count; i++)
        *(bool *)context |= fabs(slice->values[i]) > M_PI;
}

/* Whether the coordinate is an angle that wrapping would change, for some method and member. */
static bool find_turn(const hs_plot_request *request, const hs_column *q, bool *turns,
                      hamsim_error *err)
{
    hs_scan scan = {
        .box = hs_box_whole(request->reader), .column = q, .visit = note_turn, .context = turns};
    scan.box.members = request->members;
    scan.box.components = (hs_range){request->dof[0], 1};
    *turns = false;
    return !wraps(request, q, request->dof[0]) || hs_scan_run(request->reader, &scan, err);
}

static bool draw_angle(const hs_plot_request *request, const hs_column *q, hs_figure *figure,
                       hamsim_error *err)
{
    const hs_column *time = hs_reader_find(request->reader, HS_DATA_TIME);
    const projection axes = {{time, q}, {0, request->dof[0]}, 1, false};
    for (size_t i = 0; i < request->method_count; i++) {
        portrait p;
        if (!start_portrait(&p, request, axes, request->methods[i], err) ||
            !measure_tracks(&p, err))
            return false;
        p.wrapped[1] = true; /* for the label, which all the methods share */
        if (i == 0)
            open_panel(&p, NULL, figure);
        if (!draw_tracks(p, true, figure, err))
            return false;
    }
    return true;
}

/* Samples that skip half an oscillation would join up into a wave that is not there. */
static bool draw_coordinate(const hs_plot_request *request, const hs_column *q, hs_figure *figure,
                            hamsim_error *err)
{
    const projection axes = {{q, q}, {request->dof[0], request->dof[0]}, 1, false};
    portrait p;
    if (!start_portrait(&p, request, axes, request->methods[0], err) ||
        !follow(&p, 0, measure, err))
        return false;
    const double width = width_of(p.raw[0]);
    const bool sparse = p.jump[0] > 0.5 * width && p.path[0] > 4 * width;
    return hs_plot_coordinate(request, request->dof[0], sparse ? HS_STYLE_DOTS : HS_STYLE_LINE,
                              figure, err);
}

bool hs_plot_orbit(const hs_plot_request *request, hs_figure *figure, hamsim_error *err)
{
    const hs_column *q, *p;
    if (!find_states(request, &q, &p, err))
        return false;
    const size_t dof = q->width, body_dof = request->reader->description.body_dof;
    if (dof == 1 || request->dof_count == 1) {
        bool turns;
        return find_turn(request, q, &turns, err) &&
               (turns ? draw_angle : draw_coordinate)(request, q, figure, err);
    }
    projection axes = {{q, q}, {0, 1}, 1, true};
    if (request->dof_count == 2)
        memcpy(axes.components, request->dof, sizeof request->dof);
    else if (body_dof > 1 && body_dof <= SPACE && dof % body_dof == 0)
        axes.bodies = hs_range_from(0, MAX_BODIES, dof / body_dof).count;
    const bool spatial = request->dof_count == 0 && (axes.bodies > 1 ? body_dof : dof) == SPACE;
    if (spatial && !choose_plane(request, &axes, err))
        return false;
    /* An angle and a length have no scale in common. */
    const hs_variables *variables = &request->reader->variables;
    axes.same_scale = hs_variables_is_angle(variables, (int)axes.components[0]) ==
                      hs_variables_is_angle(variables, (int)axes.components[1]);
    return draw_methods(request, axes, figure, err);
}

bool hs_plot_phase(const hs_plot_request *request, hs_figure *figure, hamsim_error *err)
{
    const hs_column *q, *p;
    if (!find_states(request, &q, &p, err))
        return false;
    const size_t momentum = request->dof[request->dof_count == 2];
    if (hs_reader_find(request->reader, HS_DATA_BODY_STATUS)) /* a test particle has no p */
        p = hs_reader_find(request->reader, HS_DATA_V);
    if (!p)
        return hs_refuse(err, "%s is damaged: it has no v", request->reader->path);
    return draw_methods(request, (projection){{q, p}, {request->dof[0], momentum}, 1, false},
                        figure, err);
}
