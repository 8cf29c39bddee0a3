/* Osculating elements against time, for one member: of several bodies under one method, or of one
 * body under several. */
#include "output/plot/envelope.h"
#include "output/plot/result.h"
#include "output/scan.h"

#include <math.h>
#include <string.h>

enum {
    MOST_NAMED = 2 * HS_FIGURE_HUES,
    MOST_BODIES = 32,
    PANELS = 5,
    FIRST_ANGLE = 2,
    FIRST_TURNING = 3
};

static const char *const labels[PANELS] = {"semi-major axis", "eccentricity",
                                           "inclination (degrees)", "node (degrees)",
                                           "argument of periapsis (degrees)"};

typedef struct curve {
    hs_envelope envelope;
    double factor, low, high;
} curve;

static void gather(void *context, const hs_slice *slice)
{
    curve *it = context;
    double value = it->factor * slice->values[0];
    if (!isfinite(value))
        return;
    it->low = fmin(it->low, value);
    it->high = fmax(it->high, value);
    hs_envelope_add(&it->envelope, slice->time, &value, 1);
}

typedef struct view {
    const hs_plot_request *request;
    hs_range bodies;
    size_t count; /* of the curves */
    char title[200];
} view;

static size_t body_of(const view *self, size_t i)
{
    return self->bodies.first +
           (i && self->bodies.count > 1 ? i * (self->bodies.count - 1) / (self->count - 1) : 0);
}

static bool draw_panel(const view *self, int element, hs_figure *figure, hamsim_error *err)
{
    const hs_plot_request *request = self->request;
    const hs_reader *reader = request->reader;
    const bool by_method = self->bodies.count == 1;
    HS_AUTO_FREE curve *curves = hs_alloc(self->count, sizeof *curves, err);
    double start, end, low = INFINITY, high = 0;
    if (!curves || !hs_scan_span(reader, &start, &end, err))
        return false;
    for (size_t i = 0; i < self->count; i++) {
        curves[i] = (curve){{.first = start, .last = end},
                            element < FIRST_ANGLE ? 1 : 180 / M_PI,
                            INFINITY,
                            -INFINITY};
        const hs_box box = {{0, reader->rows},
                            {request->methods[by_method ? i : 0], 1},
                            {request->members.first, 1},
                            {body_of(self, i), 1}};
        const hs_scan scan = {box, hs_reader_find(reader, HS_DATA_ELEMENTS + element), NULL, gather,
                              &curves[i]};
        if (!hs_scan_run(reader, &scan, err))
            return false;
        low = fmin(low, curves[i].low);
        high = fmax(high, curves[i].high);
    }
    hs_figure_panel(figure, &(hs_panel){.title = element ? NULL : self->title,
                                        .x = {.label = "time t", .tight = true},
                                        .y = {.label = labels[element],
                                              .log = element == 0 && low > 0 && high > 30 * low}});
    for (size_t i = 0; i < self->count; i++) {
        const hs_variable_name body = hs_body_label(&reader->variables.bodies, body_of(self, i));
        const char *name = by_method                   ? reader->method_names[request->methods[i]]
                           : self->count <= MOST_NAMED ? body.text
                                                       : NULL;
        const bool turns = element >= FIRST_TURNING && curves[i].high - curves[i].low > 180;
        hs_envelope_draw_line(&curves[i].envelope, turns ? NULL : name,
                              turns ? HS_STYLE_SPECKS : HS_STYLE_LINE,
                              by_method ? request->methods[i] : i, figure);
    }
    return true;
}

static bool choose_bodies(const hs_plot_request *request, hs_range *chosen, hamsim_error *err)
{
    const hs_body_names *bodies = &request->reader->variables.bodies;
    const size_t first = bodies->count > 1;
    *chosen = (hs_range){first, bodies->count - first};
    if (!request->body)
        return true;
    const bool is_number = *request->body && !request->body[strspn(request->body, "0123456789")];
    const long named = hs_body_named(bodies, request->body, strlen(request->body));
    *chosen = (hs_range){named < 0 && is_number ? strtol(request->body, NULL, 10) : named, 1};
    return (chosen->first >= first && chosen->first < bodies->count) ||
           hs_refuse(
               err,
               "%s has no elements of a body \"%.80s\"; give a name, or a number from %zu to %zu",
               request->reader->path, request->body, first, bodies->count - 1);
}

bool hs_plot_elements(const hs_plot_request *request, hs_figure *figure, hamsim_error *err)
{
    const hs_reader *reader = request->reader;
    view self = {.request = request};
    int64_t member;
    for (hs_dataset_id id = HS_DATA_ELEMENTS; id <= HS_DATA_LAST_ELEMENT; id++)
        if (!hs_reader_find(reader, id))
            return hs_refuse(err, "%s has no elements: run with output.elements = true",
                             reader->path);
    if (!choose_bodies(request, &self.bodies, err) ||
        !hs_reader_integers(reader, "member", (hs_range){request->members.first, 1}, &member, err))
        return false;
    self.count = self.bodies.count == 1 ? request->method_count
                                        : hs_range_from(0, MOST_BODIES, self.bodies.count).count;
    int used = snprintf(self.title, sizeof self.title, "%.100s",
                        self.bodies.count == 1
                            ? hs_body_label(&reader->variables.bodies, self.bodies.first).text
                            : reader->method_names[request->methods[0]]);
    if (reader->members > 1)
        used += snprintf(self.title + used, sizeof self.title - used, ", member %lld",
                         (long long)member);
    if (self.count < self.bodies.count)
        snprintf(self.title + used, sizeof self.title - used, ", %zu of %zu bodies", self.count,
                 self.bodies.count);
    for (int element = 0; element < PANELS; element++)
        if (!draw_panel(&self, element, figure, err))
            return false;
    return true;
}
