/* Turns a figure into a gnuplot script. */
#include "output/plot/drawing.h"

#include <math.h>
#include <string.h>

/* The colour-blind-safe palette of Okabe and Ito, without its yellow. */
static const unsigned colours[HS_FIGURE_HUES] = {0x0072B2, 0xD55E00, 0x009E73, 0xCC79A7,
                                                 0xE69F00, 0x56B4E9, 0x555555};
static const int symbols[] = {7, 5, 9, 13, 11, 6, 4};
static const char *const guide_dashes[] = {"(10,6)", "(3,6)", "(10,5,2,5)"};

/* Inches, for 10-point type. */
static const double LETTER_WIDTH = 0.083, LEGEND_ROW = 0.2, LEGEND_SAMPLE = 0.82;

enum { MAX_LEGEND = 300 };

typedef struct script {
    hs_text text;
    const hs_figure *figure;
    const hs_canvas *canvas;
    size_t blocks; /* of data, so far */
    size_t entry_count;
    const hs_layer *entries[MAX_LEGEND];
} script;

#define emit(s, ...) hs_text_printf(&(s)->text, __VA_ARGS__)

/* Every byte goes as an octal escape. gnuplot decodes these after it has looked for quotes,
 * backquotes and macros, so no text can be taken for any of them. */
static void emit_quoted(script *s, const char *text)
{
    emit(s, "\"");
    for (const char *c = text ? text : ""; *c; c++) {
        emit(s, "\\%03o", (unsigned char)*c);
        if (s->canvas->xml && !strncmp(c, "&#x", 3)) /* which gnuplot leaves unescaped */
            emit(s, "#x26;");
    }
    emit(s, "\"");
}

static void emit_text(script *s, const char *before, const char *text)
{
    emit(s, "%s ", before);
    emit_quoted(s, text);
    emit(s, " noenhanced");
}

static void collect_legend(script *s)
{
    for (int guides = 0; guides < 2; guides++) {
        for (const hs_drawn_panel *drawn = s->figure->panels; drawn; drawn = drawn->next) {
            for (const hs_layer *layer = drawn->layers; layer; layer = layer->next) {
                bool wanted = layer->name && (layer->style == HS_STYLE_GUIDE) == guides;
                for (size_t i = 0; wanted && i < s->entry_count; i++)
                    wanted = s->entries[i]->look != layer->look ||
                             strcmp(s->entries[i]->name, layer->name) != 0;
                if (wanted && s->entry_count < MAX_LEGEND)
                    s->entries[s->entry_count++] = layer;
            }
        }
    }
}

static void emit_character_style(script *s, const hs_layer *layer)
{
    const size_t hue = layer->look % HS_FIGURE_HUES;
    if (layer->style == HS_STYLE_GUIDE)
        emit(s, " with lines lt 0");
    else if (layer->style == HS_STYLE_BOXES)
        emit(s, " with vectors nohead lt 0");
    else if (layer->style == HS_STYLE_DOTS)
        emit(s, " with points pt '%c'", HS_PENS[hue]);
    else
        emit(s, " with lines lt %zu", hue + 1);
}

static void emit_style(script *s, const hs_layer *layer, bool in_legend)
{
    const size_t hue = layer->look % HS_FIGURE_HUES;
    const size_t dashes = 1 + layer->look / HS_FIGURE_HUES % 5;
    const double dot = in_legend ? 0.6 : layer->points > 3000 ? 0.12 : 0.22;
    switch (layer->style) {
    case HS_STYLE_GUIDE:
        emit(s, " with lines lc rgb '#333333' lw 0.9 dt %s",
             guide_dashes[layer->look % HS_COUNT(guide_dashes)]);
        return;
    case HS_STYLE_BOXES:
        emit(s, " with boxxyerror fs solid noborder lc rgb '#C6E0F0'");
        return;
    case HS_STYLE_BAND:
        emit(s, " with filledcurves fs transparent solid 0.22 noborder");
        break;
    case HS_STYLE_DOTS:
        emit(s, " with points pt %d ps %g", dashes == 1 ? 7 : 4, dot);
        break;
    case HS_STYLE_MARKED:
        emit(s, " with linespoints lw 1.4 dt %zu pt %d ps 0.6", dashes, symbols[hue]);
        break;
    default:
        emit(s, " with lines lw %g dt %zu", in_legend ? 2.2 : 1.3, dashes);
    }
    emit(s, " lc rgb '#%06X'", colours[hue]);
}

/* `marks` is about how many tick labels there is room for. */
static void emit_axis(script *s, char name, const hs_axis *axis, hs_extent range, int marks)
{
    const bool characters = s->canvas->columns > 0;
    emit(s, "%s logscale %c\nset %crange [%.17g:%.17g]\n", axis->log ? "set" : "unset", name, name,
         range.low, range.high);
    if (axis->log) {
        const double decades = ceil(fabs(log10(range.high) - log10(range.low)) / marks - 1e-9);
        emit(s, "set %ctics 1e%.0f\nset format %c '%s'\n", name, fmax(decades, 1), name,
             characters ? "1e%T" : "10^{%T}");
        emit(s, decades <= 1 && !characters ? "set m%ctics 10\n" : "unset m%ctics\n", name);
        return;
    }
    /* A step of 1, 2 or 5 times a power of ten. Labels with an exponent need more room. */
    const double size = fmax(fabs(range.low), fabs(range.high));
    const double least = fabs(range.high - range.low) / (size >= 1e4 || size < 1e-2 ? 5 : marks);
    const double power = pow(10, floor(log10(least))), lead = least / power;
    const double step = power * (lead <= 1 ? 1 : lead <= 2 ? 2 : lead <= 5 ? 5 : 10);
    const int digits = (int)fmax(5, ceil(log10(size / step)) + 1);
    emit(s, "set %ctics %.6e\nunset m%ctics\nset format %c '%%.%d%c'\n", name, step, name, name,
         digits, characters ? 'g' : 'h');
}

static void emit_layers(script *s, const hs_drawn_panel *drawn)
{
    const bool characters = s->canvas->columns > 0;
    size_t block = s->blocks;
    for (const hs_layer *layer = drawn->layers; layer; layer = layer->next) {
        emit(s, "$d%zu << END\n", s->blocks++);
        if (layer->points)
            hs_text_add(&s->text, layer->data.data, layer->data.length);
        emit(s, "END\n");
    }
    emit(s, "plot NaN notitle");
    for (const hs_layer *layer = drawn->layers; layer; layer = layer->next, block++) {
        if (!layer->points || (characters && layer->style == HS_STYLE_BAND))
            continue;
        const char *columns = layer->style == HS_STYLE_BAND    ? "1:2:3"
                              : layer->style != HS_STYLE_BOXES ? "1:2"
                              : characters                     ? "1:3:($2-$1):(0)"
                                                               : "1:3:1:2:3:4";
        emit(s, ", $d%zu using %s notitle", block, columns);
        if (characters)
            emit_character_style(s, layer);
        else
            emit_style(s, layer, false);
    }
    emit(s, "\n");
}

static void emit_frame(script *s, const hs_drawn_panel *drawn)
{
    const hs_panel *panel = &drawn->panel;
    hs_extent x, y;
    hs_drawn_panel_ranges(drawn, &x, &y);
    const bool characters = s->canvas->columns > 0;
    emit_axis(s, 'x', &panel->x, x, characters || s->figure->panel_count > 1 ? 7 : 9);
    emit_axis(s, 'y', &panel->y, y, characters ? 7 : 9);
    if (characters) { /* which cannot be turned on their side */
        emit(s, "print '  '.");
        emit_quoted(s, panel->y.label);
        emit(s, ".'%s'.", panel->title ? ": " : "");
        emit_quoted(s, panel->title);
    } else {
        emit_text(s, "set title", panel->title);
        emit_text(s, " offset 0, -0.5\nset ylabel", panel->y.label);
    }
    emit_text(s, "\nset xlabel", panel->x.label);
    emit(s, "\nset size %s\n", panel->same_scale ? "ratio -1" : "noratio");
    emit_layers(s, drawn);
}

static void emit_characters(script *s)
{
    const hs_canvas *canvas = s->canvas;
    emit(s, "set terminal dumb nofeed noenhanced size %d, %d aspect 2, 1 mono\n", canvas->columns,
         canvas->rows);
    emit(s, "set tics nomirror scale 0\nunset key\nset tmargin 0\nset print '-'\n");
    for (const hs_drawn_panel *drawn = s->figure->panels; drawn; drawn = drawn->next) {
        emit_frame(s, drawn);
        emit(s, "print ''\n");
    }
    /* The legend is printed, because gnuplot's own takes its room from the plot. */
    for (size_t i = 0; i < s->entry_count; i++) {
        const hs_layer *layer = s->entries[i];
        const size_t hue = layer->look % HS_FIGURE_HUES;
        const bool grey = layer->style == HS_STYLE_GUIDE || layer->style == HS_STYLE_BOXES;
        if (layer->style == HS_STYLE_BAND)
            continue;
        const char pen = grey ? '.' : HS_PENS[hue];
        emit(s, "print '    %c%c%c '.", pen, pen, pen);
        emit_quoted(s, layer->name);
        emit(s, "\n");
    }
}

static size_t legend_rows(const script *s, double width)
{
    size_t longest = 0;
    for (size_t i = 0; i < s->entry_count; i++)
        longest = fmax(longest, hs_text_width(s->entries[i]->name));
    const size_t columns = fmax(1, width / (longest * LETTER_WIDTH + LEGEND_SAMPLE));
    return (s->entry_count + columns - 1) / columns;
}

/* The legend is a plot of its own, with no data, in a strip under the panels. */
static void emit_legend(script *s, size_t rows, double top)
{
    emit(s, "reset\nunset border\nunset tics\nset origin 0, 0\nset size 1, 1\n");
    emit(s, "set key at screen 0.5, screen %g center top vertical maxrows %zu", top, rows);
    emit(s, " Left reverse samplen 2.5 width 1 spacing 1.15\nplot [0:1][0:1] NaN notitle");
    for (size_t i = 0; i < s->entry_count; i++) {
        emit(s, ", keyentry");
        emit_style(s, s->entries[i], true);
        emit_text(s, " title", s->entries[i]->name);
    }
    emit(s, "\n");
}

static void emit_picture(script *s)
{
    const size_t count = s->figure->panel_count;
    const size_t across = count == 1 ? 1 : count == 2 || count == 4 ? 2 : 3;
    const size_t down = (count + across - 1) / across;
    const double width = count == 1 ? 6.4 : 4.4 * across, each = count == 1 ? 4 : 3.5;
    const size_t rows = legend_rows(s, width);
    const double legend = rows ? LEGEND_ROW * rows + 0.16 : 0, height = each * down + legend;
    const hs_canvas *canvas = s->canvas;
    emit(s, "set terminal %s size %g, %g %s\n", canvas->terminal,
         canvas->per_inch > 1 ? round(width * canvas->per_inch) : width,
         canvas->per_inch > 1 ? round(height * canvas->per_inch) : height, canvas->options);
    emit(s, "set multiplot\nunset key\nset border lw 0.8\nset tics scale 0.7, 0.35 front\n"
            "set grid back lt 1 lc rgb '#E6E6E6' lw 0.6 dt solid\nset rmargin 3.5\n");
    size_t index = 0;
    for (const hs_drawn_panel *drawn = s->figure->panels; drawn; drawn = drawn->next, index++) {
        const size_t below = down - 1 - index / across;
        emit(s, "set origin %g, %g\nset size %g, %g\n", (double)(index % across) / across,
             (legend + each * below) / height, 1.0 / across, each / height);
        emit_frame(s, drawn);
    }
    if (rows)
        emit_legend(s, rows, (legend - 0.08) / height);
    emit(s, "unset multiplot\n");
}

char *hs_figure_script(const hs_figure *figure, const hs_canvas *canvas, hamsim_error *err)
{
    script s = {.text.failed = figure->failed, .figure = figure, .canvas = canvas};
    if (!figure->failed) {
        collect_legend(&s);
        emit(&s, "set encoding utf8\nset clip two\n");
        (canvas->columns ? emit_characters : emit_picture)(&s);
    }
    return hs_text_finish(&s.text, err);
}
