#include "output/plot/envelope.h"

#include <math.h>
#include <stddef.h>

static const double BAND_TAIL = 0.05;

/* Hoare's selection: puts the value of rank k in its place, with no larger one before it and no
 * smaller one after. */
static void select_rank(double *v, ptrdiff_t count, ptrdiff_t k)
{
    for (ptrdiff_t low = 0, high = count - 1; low < high;) {
        const double pivot = v[k];
        ptrdiff_t i = low, j = high;
        while (i <= j) {
            while (v[i] < pivot)
                i++;
            while (pivot < v[j])
                j--;
            if (i > j)
                break;
            const double held = v[i];
            v[i++] = v[j];
            v[j--] = held;
        }
        low = j < k ? i : low;
        high = k < i ? j : high;
    }
}

/* Interpolates between neighbouring ranks, as numpy.quantile does. */
static double quantile(double *values, size_t count, double share)
{
    const double place = share * (count - 1);
    const size_t rank = place;
    select_rank(values, count, rank);
    if (place == rank)
        return values[rank];
    double next = values[rank + 1];
    for (size_t i = rank + 2; i < count; i++)
        next = values[i] < next ? values[i] : next;
    return values[rank] + (place - rank) * (next - values[rank]);
}

static hs_strip *strip_at(hs_envelope *e, double x)
{
    const double share = e->log ? log(x / e->first) / log(e->last / e->first)
                                : (x - e->first) / (e->last - e->first);
    return &e->strips[share >= 1 ? HS_STRIPS - 1 : share > 0 ? (int)(share * HS_STRIPS) : 0];
}

void hs_envelope_add(hs_envelope *envelope, double x, double *values, size_t count)
{
    if (count == 0)
        return;
    const hs_xy median = {x, quantile(values, count, 0.5)};
    if (envelope->log && !(x > 0 && median.y > 0))
        return;
    double low = quantile(values, count, BAND_TAIL);
    const double high = quantile(values, count, 1 - BAND_TAIL);
    if (envelope->log && low <= 0) { /* the band then ends at the least that the axis can show */
        low = median.y;
        for (size_t i = 0; i < count; i++)
            low = values[i] > 0 && values[i] < low ? values[i] : low;
    }
    hs_strip *strip = strip_at(envelope, x);
    envelope->used = true;
    if (!strip->used)
        *strip = (hs_strip){true, median, median, low, high};
    if (median.y < strip->least.y)
        strip->least = median;
    if (median.y >= strip->greatest.y)
        strip->greatest = median;
    strip->band_low = low < strip->band_low ? low : strip->band_low;
    strip->band_high = high > strip->band_high ? high : strip->band_high;
}

void hs_envelope_draw_band(const hs_envelope *envelope, size_t look, hs_figure *figure)
{
    double x[HS_STRIPS], low[HS_STRIPS], high[HS_STRIPS];
    size_t count = 0;
    for (const hs_strip *s = envelope->strips; s < envelope->strips + HS_STRIPS; s++) {
        if (!s->used)
            continue;
        x[count] = s->greatest.x;
        low[count] = s->band_low;
        high[count++] = s->band_high;
    }
    hs_figure_add(figure, &(hs_series){NULL, HS_STYLE_BAND, look, count, x, low, high});
}

void hs_envelope_draw_line(const hs_envelope *envelope, const char *name, hs_style style,
                           size_t look, hs_figure *figure)
{
    double x[2 * HS_STRIPS], y[2 * HS_STRIPS];
    size_t count = 0;
    for (const hs_strip *s = envelope->strips; s < envelope->strips + HS_STRIPS; s++) {
        const bool rising = (s->least.x < s->greatest.x) == (envelope->first < envelope->last);
        const hs_xy in_order[] = {rising ? s->least : s->greatest, rising ? s->greatest : s->least};
        for (int i = s->least.x == s->greatest.x; s->used && i < 2; i++) {
            x[count] = in_order[i].x;
            y[count++] = in_order[i].y;
        }
    }
    hs_figure_add(figure, &(hs_series){name, style, look, count, x, y, NULL});
}
