/* A figure of each member, as a heat map over two swept keys or a curve over one. Where several
 * members share a place, the largest figure is shown, and any that ended early counts before it. */
#include "output/plot/measure.h"
#include "output/plot/result.h"

#include <math.h>
#include <string.h>

enum { MOST_CELLS_ACROSS = 512, MOST_POINTS = 8192 };

/* The values of a swept key, or as many of them as can be shown, each for those up to the next. */
typedef struct sweep {
    const char *name;
    double *of_members, *values;
    size_t count;
} sweep;

typedef struct map {
    const hs_plot_request *request;
    hs_measure measure;
    int keys;
    sweep sweeps[2];
    double *values, *of_members; /* the first for each place */
    int *blanks, *member_blanks;
    hs_cell *cells;
    size_t shared; /* places with more than one member */
} map;

enum { EMPTY = HS_NOT_BLANK + 1 };

static void clear_map(map *self)
{
    void *const owned[] = {self->sweeps[0].of_members, self->sweeps[1].of_members, self->values,
                           self->blanks, self->cells};
    for (size_t i = 0; i < HS_COUNT(owned); i++)
        free(owned[i]);
}

static int rising(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static bool read_sweep(const hs_reader *reader, const hs_column *column, size_t most, sweep *it,
                       hamsim_error *err)
{
    const size_t members = reader->members;
    it->name = column->name;
    if (!(it->of_members = hs_alloc(members, 2 * sizeof(double), err)) ||
        !hs_reader_column(reader, column, hs_box_for(column, (hs_box){.members = {0, members}}),
                          it->of_members, err))
        return false;
    it->values = memcpy(it->of_members + members, it->of_members, members * sizeof(double));
    qsort(it->values, members, sizeof(double), rising);
    size_t distinct = 0;
    for (size_t i = 0; i < members; i++)
        if (i == 0 || it->values[i] != it->values[distinct - 1])
            it->values[distinct++] = it->values[i];
    it->count = distinct < most ? distinct : most;
    for (size_t i = 0; i < it->count; i++)
        it->values[i] = it->values[i * distinct / it->count];
    return true;
}

static size_t place_along(const sweep *it, size_t member)
{
    size_t low = 0;
    for (size_t high = it->count; high - low > 1;) {
        const size_t middle = (low + high) / 2;
        *(it->values[middle] <= it->of_members[member] ? &low : &high) = middle;
    }
    return low;
}

static size_t places_of(const map *self)
{
    return self->sweeps[0].count * (self->keys == 2 ? self->sweeps[1].count : 1);
}

static bool fill_places(map *self, size_t method, hamsim_error *err)
{
    const hs_reader *reader = self->request->reader;
    if (!hs_measure_read(reader, &self->measure, method, self->of_members, self->member_blanks,
                         err))
        return false;
    for (size_t place = 0; place < places_of(self); place++)
        self->blanks[place] = EMPTY;
    for (size_t member = 0; member < reader->members; member++) {
        const size_t place =
            place_along(&self->sweeps[0], member) +
            (self->keys == 2 ? self->sweeps[0].count * place_along(&self->sweeps[1], member) : 0);
        const int blank = self->member_blanks[member], before = self->blanks[place];
        self->shared += before != EMPTY;
        if (blank < before || (blank == before && self->of_members[member] > self->values[place])) {
            self->blanks[place] = blank;
            self->values[place] = self->of_members[member];
        }
    }
    return true;
}

/* Logarithmic if the figures span decades. A few outliers below do not set its end. */
static hs_axis scale_of(const map *self)
{
    double *sorted = self->of_members;
    size_t count = 0;
    for (size_t place = 0; place < places_of(self); place++)
        if (self->blanks[place] == HS_NOT_BLANK)
            sorted[count++] = self->values[place];
    hs_axis axis = {.label = self->measure.label, .high = 1};
    if (!count)
        return axis;
    qsort(sorted, count, sizeof *sorted, rising);
    const double low = sorted[count / 50];
    axis.high = sorted[count - 1];
    axis.log = !self->request->linear && low > 0 && axis.high > 30 * low;
    axis.low = axis.log ? low : sorted[0];
    if (!(axis.high - axis.low > 1e-12 * fabs(axis.high)))
        axis.high = axis.low + (axis.low != 0 ? fabs(axis.low) : 1);
    return axis;
}

/* Halfway to the neighbours. */
static double edge_of(const sweep *it, size_t i)
{
    const double *at = it->values;
    if (it->count == 1)
        return at[0] + (i ? 0.5 : -0.5) * (at[0] != 0 ? fabs(at[0]) : 1);
    if (i == 0 || i == it->count)
        return i ? 1.5 * at[i - 1] - 0.5 * at[i - 2] : 1.5 * at[0] - 0.5 * at[1];
    return (at[i - 1] + at[i]) / 2;
}

static size_t gather_cells(const map *self, int blank)
{
    const sweep *across = &self->sweeps[0], *up = &self->sweeps[1];
    size_t count = 0;
    for (size_t place = 0; place < places_of(self); place++) {
        const size_t i = place % across->count, j = place / across->count;
        if (self->blanks[place] == blank)
            self->cells[count++] = (hs_cell){{edge_of(across, i), edge_of(across, i + 1)},
                                             {edge_of(up, j), edge_of(up, j + 1)},
                                             self->values[place]};
    }
    return count;
}

static hs_axis axis_of(const sweep *it)
{
    return (hs_axis){.label = it->name, .low = edge_of(it, 0), .high = edge_of(it, it->count)};
}

static void draw_heat(const map *self, hs_panel panel, hs_figure *figure)
{
    const hs_axis bar = scale_of(self);
    panel.y = axis_of(&self->sweeps[1]);
    hs_figure_panel(figure, &panel);
    hs_figure_heat(figure, &bar, self->cells, gather_cells(self, HS_NOT_BLANK));
    for (int blank = 0; blank < HS_NOT_BLANK; blank++) {
        const size_t count = gather_cells(self, blank);
        if (count)
            hs_figure_blanks(figure, hs_blank_name(&self->measure, blank), blank, self->cells,
                             count);
    }
}

/* Members without a figure are a strip along the bottom. */
static void draw_curve(const map *self, hs_panel panel, size_t method, hs_figure *figure)
{
    const sweep *across = &self->sweeps[0];
    hs_axis *up = &panel.y;
    *up = scale_of(self);
    for (size_t i = 0; i < across->count; i++) {
        self->values[i] = self->blanks[i] == HS_NOT_BLANK ? self->values[i] : NAN;
        up->low = self->values[i] > 0 ? fmin(up->low, self->values[i]) : up->low;
    }
    const double margin = up->log ? pow(up->high / up->low, 0.04) : 0.04 * (up->high - up->low);
    const double top_of_strip = up->log ? up->low / margin : up->low - margin;
    up->low = up->log ? top_of_strip / margin : top_of_strip - margin;
    up->high = up->log ? up->high * margin : up->high + margin;
    hs_figure_panel(figure, &panel);
    hs_figure_add(figure, &(hs_series){NULL, across->count > 64 ? HS_STYLE_LINE : HS_STYLE_MARKED,
                                       method, across->count, across->values, self->values, NULL});
    for (int blank = 0; blank < HS_NOT_BLANK; blank++) {
        size_t count = 0;
        for (size_t i = 0; i < across->count; i++)
            if (self->blanks[i] == blank)
                self->cells[count++] = (hs_cell){
                    {edge_of(across, i), edge_of(across, i + 1)}, {up->low, top_of_strip}, 0};
        if (count)
            hs_figure_blanks(figure, hs_blank_name(&self->measure, blank), blank, self->cells,
                             count);
    }
}

static bool start_map(map *self, hamsim_error *err)
{
    const hs_reader *reader = self->request->reader;
    self->keys = hs_columns_count(&reader->columns, HS_DATA_SWEPT);
    if (self->keys < 1 || self->keys > 2)
        return hs_refuse(err, "a map is over one or two keys of ensemble.sweep, and %s has %d",
                         reader->path, self->keys);
    for (int key = 0; key < self->keys; key++)
        if (!read_sweep(reader, hs_reader_find(reader, HS_DATA_SWEPT) + key,
                        self->keys == 2 ? MOST_CELLS_ACROSS : MOST_POINTS, &self->sweeps[key], err))
            return false;
    const size_t places = places_of(self);
    if (!(self->values = hs_alloc(places + reader->members, sizeof *self->values, err)) ||
        !(self->blanks = hs_alloc(places + reader->members, sizeof *self->blanks, err)) ||
        !(self->cells = hs_alloc(places, sizeof *self->cells, err)))
        return false;
    self->of_members = self->values + places;
    self->member_blanks = self->blanks + places;
    return hs_measure_find(reader, self->request->dataset, &self->measure, err);
}

bool hs_plot_map(const hs_plot_request *request, hs_figure *figure, hamsim_error *err)
{
    __attribute__((cleanup(clear_map))) map self = {.request = request};
    if (!hs_plot_check_panels(request, err) || !start_map(&self, err))
        return false;
    for (size_t m = 0; m < request->method_count; m++) {
        const size_t method = request->methods[m];
        if (!fill_places(&self, method, err))
            return false;
        const hs_panel panel = {.title = request->reader->method_names[method],
                                .note =
                                    self.shared ? "the largest of the members at each place" : NULL,
                                .x = axis_of(&self.sweeps[0])};
        if (self.keys == 2)
            draw_heat(&self, panel, figure);
        else
            draw_curve(&self, panel, method, figure);
    }
    return true;
}
