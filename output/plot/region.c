/* A region f <= 0 on a grid: filled by rows, and outlined by marching squares. */
#include "output/plot/drawing.h"

#include <math.h>

typedef struct grid {
    const double *f;
    size_t n;
    double x0, dx, y0, dy;
} grid;

static bool inside(double f)
{
    return f <= 0;
}

/* Where f crosses zero between two neighbours, as a share of the way from the first. */
static double crossing(double from, double to)
{
    const double share = from / (from - to);
    return isfinite(from) && isfinite(to) && isfinite(share) ? share : 0.5;
}

/* The boxes overlap a little, or antialiasing would show seams between them. */
static void fill_row(const grid *g, size_t j, hs_layer *layer)
{
    const double *f = g->f + j * g->n;
    for (size_t i = 0; i < g->n; i++) {
        if (!inside(f[i]))
            continue;
        const double from = i ? i - crossing(f[i], f[i - 1]) : 0;
        while (i + 1 < g->n && inside(f[i + 1]))
            i++;
        const double to = i + (i + 1 < g->n ? crossing(f[i], f[i + 1]) : 0);
        hs_text_printf(&layer->data, "%.9g %.9g %.9g %.9g\n", g->x0 + from * g->dx,
                       g->x0 + to * g->dx, g->y0 + fmax(j - 0.8, 0) * g->dy,
                       g->y0 + fmin(j + 0.8, g->n - 1) * g->dy);
        layer->points++;
    }
}

static void outline_cell(const grid *g, size_t i, size_t j, hs_layer *layer)
{
    static const int di[] = {0, 1, 1, 0, 0}, dj[] = {0, 0, 1, 1, 0};
    for (int k = 0; k < 4; k++) {
        const double from = g->f[(j + dj[k]) * g->n + i + di[k]];
        const double to = g->f[(j + dj[k + 1]) * g->n + i + di[k + 1]];
        if (inside(from) == inside(to))
            continue;
        const double s = crossing(from, to);
        const bool ends_segment = layer->points++ % 2;
        hs_text_printf(
            &layer->data, "%.9g %.9g\n%s", g->x0 + (i + di[k] + s * (di[k + 1] - di[k])) * g->dx,
            g->y0 + (j + dj[k] + s * (dj[k + 1] - dj[k])) * g->dy, ends_segment ? "\n" : "");
    }
}

void hs_figure_region(hs_figure *figure, const char *name, const double *f, size_t n)
{
    hs_layer *fill = hs_figure_layer(figure, name, HS_STYLE_BOXES, 0);
    hs_layer *outline = hs_figure_layer(figure, NULL, HS_STYLE_LINE, 0);
    if (!fill || !outline || n < 2)
        return;
    const hs_axis x = figure->last->panel.x, y = figure->last->panel.y;
    const grid g = {f, n, x.low, (x.high - x.low) / (n - 1), y.low, (y.high - y.low) / (n - 1)};
    for (size_t j = 0; j < n; j++)
        fill_row(&g, j, fill);
    for (size_t j = 0; j + 1 < n; j++)
        for (size_t i = 0; i + 1 < n; i++)
            outline_cell(&g, i, j, outline);
    figure->failed |= fill->data.failed || outline->data.failed;
}
