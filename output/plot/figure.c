/* Collects panels and series, and fits the axes to them. */
#include "output/plot/drawing.h"

#include <math.h>
#include <string.h>

enum { LONGEST_TEXT = 72 }; /* bytes */

/* Keeps ranges and their rounding finite. */
static const double LARGEST = 1e290;

hs_figure *hs_figure_new(hamsim_error *err)
{
    return hs_alloc(1, sizeof(hs_figure), err);
}

static void free_frame(hs_drawn_panel *drawn)
{
    for (hs_layer *layer = drawn->layers, *next; layer; layer = next) {
        next = layer->next;
        free(layer->name);
        free(layer->data.data);
        free(layer);
    }
    free((char *)drawn->panel.title);
    free((char *)drawn->panel.note);
    free((char *)drawn->panel.x.label);
    free((char *)drawn->panel.y.label);
    free((char *)drawn->bar.label);
    free(drawn);
}

void hs_figure_free(hs_figure *figure)
{
    for (hs_drawn_panel *drawn = figure ? figure->panels : NULL, *next; drawn; drawn = next) {
        next = drawn->next;
        free_frame(drawn);
    }
    free(figure);
}

void hs_figure_free_indirect(hs_figure **figure)
{
    hs_figure_free(*figure);
}

/* A copy on one line, cut short between characters if it would not fit a figure. */
static char *copy_text(hs_figure *figure, const char *text)
{
    if (!text)
        return NULL;
    size_t length = strnlen(text, LONGEST_TEXT);
    while (length > 0 && (text[length] & 0xC0) == 0x80)
        length--;
    hamsim_error unused;
    char *copy = hs_format(&unused, "%.*s%s", (int)length, text, text[length] ? "…" : "");
    figure->failed |= !copy;
    if (copy)
        hs_text_flatten(copy);
    return copy;
}

static void *allocate(hs_figure *figure, size_t size)
{
    void *memory = figure->failed ? NULL : calloc(1, size);
    figure->failed = !memory;
    return memory;
}

void hs_figure_panel(hs_figure *figure, const hs_panel *panel)
{
    hs_drawn_panel *drawn = allocate(figure, sizeof *drawn);
    if (!drawn)
        return;
    drawn->panel = *panel;
    drawn->panel.title = copy_text(figure, panel->title);
    drawn->panel.note = copy_text(figure, panel->note);
    drawn->panel.x.label = copy_text(figure, panel->x.label);
    drawn->panel.y.label = copy_text(figure, panel->y.label);
    drawn->x = drawn->y = (hs_extent){INFINITY, -INFINITY};
    *(figure->last ? &figure->last->next : &figure->panels) = drawn;
    figure->last = drawn;
    figure->panel_count++;
}

hs_layer *hs_figure_layer(hs_figure *figure, const char *name, int style, size_t look)
{
    hs_layer *layer = allocate(figure, sizeof *layer);
    if (!layer)
        return NULL;
    *layer = (hs_layer){.name = copy_text(figure, name), .style = style, .look = look};
    hs_layer **end = &figure->last->layers;
    while (*end)
        end = &(*end)->next;
    return *end = layer;
}

static bool drawable(const hs_axis *axis, double value)
{
    return fabs(value) <= LARGEST && (!axis->log || value >= 1 / LARGEST);
}

static void extend(hs_extent *extent, double value)
{
    *extent = (hs_extent){fmin(extent->low, value), fmax(extent->high, value)};
}

void hs_figure_add(hs_figure *figure, const hs_series *series)
{
    hs_layer *layer = hs_figure_layer(figure, series->name, series->style, series->look);
    if (!layer)
        return;
    hs_drawn_panel *drawn = figure->last;
    const double *y_high = series->style == HS_STYLE_BAND ? series->y_high : series->y;
    bool joined = false;
    size_t longest = 0, run = 0;
    for (size_t i = 0; i < series->count; i++) {
        const double x = series->x[i], y = series->y[i];
        const bool good = drawable(&drawn->panel.x, x) && drawable(&drawn->panel.y, y) &&
                          drawable(&drawn->panel.y, y_high[i]);
        if (good)
            hs_text_printf(&layer->data, "%.17g %.17g %.17g\n", x, y, y_high[i]);
        else if (joined)
            hs_text_add(&layer->data, "\n", 1);
        joined = good;
        layer->points += good;
        run = good ? run + 1 : 0;
        longest = run > longest ? run : longest;
        if (good && series->style != HS_STYLE_GUIDE) {
            extend(&drawn->x, x);
            extend(&drawn->y, y);
            extend(&drawn->y, y_high[i]);
        }
    }
    if (longest == 1 && series->style == HS_STYLE_LINE) /* a line would show nothing */
        layer->style = HS_STYLE_MARKED;
    figure->failed |= layer->data.failed;
}

double hs_bar_share(const hs_axis *bar, double value)
{
    return bar->log ? log(value / bar->low) / log(bar->high / bar->low)
                    : (value - bar->low) / (bar->high - bar->low);
}

static void add_cells(hs_figure *figure, hs_layer *layer, const hs_axis *bar, const hs_cell *cells,
                      size_t count)
{
    for (const hs_cell *it = cells; layer && it < cells + count; it++) {
        const double share = bar ? hs_bar_share(bar, it->value) : 0;
        hs_text_printf(&layer->data, "%.17g %.17g %.17g %.17g %.4f\n", it->x[0], it->x[1], it->y[0],
                       it->y[1], fmin(fmax(share, 0), 1));
        layer->points++;
    }
    figure->failed |= layer && layer->data.failed;
}

void hs_figure_heat(hs_figure *figure, const hs_axis *bar, const hs_cell *cells, size_t count)
{
    hs_layer *layer = hs_figure_layer(figure, NULL, HS_STYLE_HEAT, 0);
    if (!layer)
        return;
    figure->last->bar = *bar;
    figure->last->bar.label = copy_text(figure, bar->label);
    add_cells(figure, layer, bar, cells, count);
}

void hs_figure_blanks(hs_figure *figure, const char *name, size_t look, const hs_cell *cells,
                      size_t count)
{
    add_cells(figure, hs_figure_layer(figure, name, HS_STYLE_BLANKS, look), NULL, cells, count);
}

/* `margin` is the share of the range that is added at each end. */
static hs_extent fit(const hs_axis *axis, hs_extent data, double margin)
{
    if (axis->low != axis->high)
        return (hs_extent){axis->low, axis->high};
    if (data.low > data.high)
        return axis->log ? (hs_extent){1, 10} : (hs_extent){0, 1};
    if (axis->log) {
        const double low = log10(data.low), high = log10(data.high);
        const double extra = fmin(margin * (high - low), 1);
        if (high - low >= 1.9) /* which holds enough tick marks */
            return (hs_extent){pow(10, low - extra), pow(10, high + extra)};
        const double clear = margin > 0 || high - low < 0.01 ? 0.02 : -1e-9;
        return (hs_extent){pow(10, floor(low - clear)), pow(10, ceil(high + clear))};
    }
    const double size = fmax(fabs(data.low), fabs(data.high)), width = data.high - data.low;
    if (size < 1 / LARGEST)
        return (hs_extent){-1, 1};
    const double extra = width > 1e-12 * size ? margin * width : 0.1 * size;
    return (hs_extent){data.low - extra, data.high + extra};
}

static void widen(hs_extent *extent, double width)
{
    const double extra = fmax(0, width - (extent->high - extent->low)) / 2;
    *extent = (hs_extent){extent->low - extra, extent->high + extra};
}

void hs_drawn_panel_ranges(const hs_drawn_panel *drawn, hs_extent *x, hs_extent *y)
{
    const hs_panel *panel = &drawn->panel;
    *x = fit(&panel->x, drawn->x, panel->x.tight ? 0 : 0.05);
    *y = fit(&panel->y, drawn->y, 0.05);
    if (panel->same_scale && panel->x.low == panel->x.high && panel->y.low == panel->y.high) {
        widen(x, y->high - y->low);
        widen(y, 0.6 * (x->high - x->low));
    }
}
