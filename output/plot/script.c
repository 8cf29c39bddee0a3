/* Turns a figure into a gnuplot script. */
#include "output/plot/drawing.h"
#include "output/plot/ticks.h"

#include <math.h>
#include <string.h>

/* The colour-blind-safe palette of Okabe and Ito, without its yellow. */
static const unsigned colours[HS_FIGURE_HUES] = {0x0072B2, 0xD55E00, 0x009E73, 0xCC79A7,
                                                 0xE69F00, 0x56B4E9, 0x555555};
static const int symbols[] = {7, 5, 9, 13, 11, 6, 4};
static const char *const guide_dashes[] = {"(10,6)", "(3,6)", "(10,5,2,5)"};

/* A heat map runs from dark blue through green to yellow, with its lightness rising throughout. */
static const char HEAT[] = "0 '#30125A', 1 '#34558B', 2 '#1F918C', 3 '#62C560', 4 '#FBE626'";
static const unsigned blank_colours[HS_FIGURE_BLANKS] = {0xD7191C, 0x9A9A9A, 0xF0F0F0, 0xF3C7E0};
static const char HEAT_PENS[] = ".:-=+*#@", BLANK_PENS[HS_FIGURE_BLANKS] = {'X', 'S', '/', '?'};

/* Inches, for 10-point type. */
static const double LETTER_WIDTH = 0.083, LEGEND_ROW = 0.2, LEGEND_SAMPLE = 0.82;
static const double DIGIT_WIDTH = 0.09, LINE_HEIGHT = 0.17;

enum { MAX_LEGEND = 300 };

typedef struct script {
    hs_text text;
    const hs_figure *figure;
    const hs_canvas *canvas;
    double width, height; /* of a panel, in digits and in lines */
    size_t blocks;        /* of data, so far */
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
    else if (layer->style == HS_STYLE_HEAT)
        emit(s, " with labels");
    else if (layer->style == HS_STYLE_BLANKS)
        emit(s, " with points pt '%c'", BLANK_PENS[layer->look]);
    else if (layer->style == HS_STYLE_DOTS || layer->style == HS_STYLE_SPECKS)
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
    case HS_STYLE_HEAT:
        emit(s, " with boxxyerror fs solid border lw 0.5 lc palette");
        return;
    case HS_STYLE_BLANKS:
        emit(s, " with boxxyerror fs solid border lw 0.5 lc rgb '#%06X'",
             blank_colours[layer->look]);
        return;
    case HS_STYLE_BAND:
        emit(s, " with filledcurves fs transparent solid 0.22 noborder");
        break;
    case HS_STYLE_DOTS:
        emit(s, " with points pt %d ps %g", dashes == 1 ? 7 : 4, dot);
        break;
    case HS_STYLE_SPECKS:
        emit(s, " with points pt 7 ps 0.06 lw 0.3");
        break;
    case HS_STYLE_MARKED:
        emit(s, " with linespoints lw 1.4 dt %zu pt %d ps 0.6", dashes, symbols[hue]);
        break;
    default:
        emit(s, " with lines lw %g dt %zu", in_legend ? 2.2 : 1.3, dashes);
    }
    emit(s, " lc rgb '#%06X'", colours[hue]);
}

static void emit_minor_ticks(script *s, hs_extent range)
{
    for (int power = (int)floor(log10(range.low)); power < log10(range.high); power++)
        for (int digit = 2; digit < 10; digit++)
            emit(s, ", '' %de%d 1", digit, power);
}

/* Returns the text that goes with the axis. */
static hs_axis_title emit_axis(script *s, const hs_axis *axis, hs_extent range, hs_axis_room room)
{
    const bool characters = s->canvas->columns > 0;
    const char name = room.upright ? 'y' : 'x';
    emit(s, "%s logscale %c\nset %crange [%.17g:%.17g]\n", axis->log ? "set" : "unset", name, name,
         range.low, range.high);
    const hs_ticks ticks = hs_ticks_choose(axis, range, room, !characters);
    emit(s, "unset m%ctics\nset %ctics (", name, name);
    for (size_t i = 0; i < ticks.count; i++)
        emit(s, "%s'%s' %.17g", i ? ", " : "", ticks.items[i].text, ticks.items[i].at);
    if (ticks.every_decade && !characters)
        emit_minor_ticks(s, range);
    emit(s, ")\n");
    return hs_ticks_title(axis, &ticks, !characters);
}

/* gnuplot chooses the margins, so these are the most that it takes. Equal scales then shorten one
 * of the axes. */
static void measure_axes(const script *s, const hs_panel *panel, hs_extent x, hs_extent y,
                         hs_axis_room *across, hs_axis_room *up)
{
    const bool characters = s->canvas->columns > 0;
    const double line = characters ? 2 : LINE_HEIGHT / DIGIT_WIDTH; /* in digits */
    double width = s->width - HS_TICK_LETTERS - (characters ? 7 : 10);
    double height = s->height - (characters ? 5 : 6);
    if (panel->same_scale) {
        const double shape = (x.high - x.low) / (y.high - y.low) * line;
        width = fmin(width, height * shape);
        height = width / shape;
    }
    *across = (hs_axis_room){width, false, characters || s->figure->panel_count > 1 ? 7 : 9};
    *up = (hs_axis_room){height, true, characters ? 7 : 9};
}

static const char *columns_of(const hs_layer *layer, bool characters)
{
    switch (layer->style) {
    case HS_STYLE_BAND:
        return "1:2:3";
    case HS_STYLE_BOXES:
        return characters ? "1:3:($2-$1):(0)" : "1:3:1:2:3:4";
    case HS_STYLE_BLANKS:
        return characters ? "($1/2+$2/2):($3/2+$4/2)" : "1:3:1:2:3:4";
    case HS_STYLE_HEAT:
        return characters ? "($1/2+$2/2):($3/2+$4/2):(pen($5))" : "1:3:1:2:3:4:5";
    default:
        return "1:2";
    }
}

/* The bar runs from 0 to 1 for gnuplot, with our own ticks along it. */
static void emit_bar(script *s, const hs_axis *bar, hs_axis_room room)
{
    if (s->canvas->columns) {
        emit(s, "pen(share) = '%s'[1+int(7.99*share):1+int(7.99*share)]\nprint '  %s  '.",
             HEAT_PENS, HEAT_PENS);
        emit_quoted(s, bar->label);
        emit(s, ".', from %.3g to %.3g%s'\n", bar->low, bar->high,
             bar->log ? " by equal factors" : "");
        return;
    }
    const hs_ticks ticks = hs_ticks_choose(bar, (hs_extent){bar->low, bar->high}, room, true);
    emit(s, "set palette defined (%s)\nset cbrange [0:1]\nunset grid\nunset rmargin\nset cbtics (",
         HEAT);
    for (size_t i = 0; i < ticks.count; i++)
        emit(s, "%s'%s' %.6f", i ? ", " : "", ticks.items[i].text,
             hs_bar_share(bar, ticks.items[i].at));
    emit_text(s, ")\nset cblabel", hs_ticks_title(bar, &ticks, true).text);
    emit(s, "\n");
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
        emit(s, ", $d%zu using %s notitle", block, columns_of(layer, characters));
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
    hs_axis_room across, up;
    measure_axes(s, panel, x, y, &across, &up);
    hs_axis_title x_title = emit_axis(s, &panel->x, x, across);
    const hs_axis_title y_title = emit_axis(s, &panel->y, y, up);
    const size_t used = strlen(x_title.text);
    if (panel->note)
        snprintf(x_title.text + used, sizeof x_title.text - used, "   (%s)", panel->note);
    if (characters) { /* which cannot be turned on their side */
        emit(s, "print '  '.");
        emit_quoted(s, y_title.text);
        emit(s, ".'%s'.", panel->title ? ": " : "");
        emit_quoted(s, panel->title);
    } else {
        emit_text(s, "set title", panel->title);
        emit_text(s, " offset 0, -0.5\nset ylabel", y_title.text);
    }
    emit_text(s, "\nset xlabel", x_title.text);
    emit(s, "\nset size %s\n", panel->same_scale ? "ratio -1" : "noratio");
    if (drawn->bar.label)
        emit_bar(s, &drawn->bar, up);
    emit_layers(s, drawn);
}

static void emit_characters(script *s)
{
    const hs_canvas *canvas = s->canvas;
    emit(s, "set terminal dumb nofeed noenhanced size %d, %d aspect 2, 1 mono\n", canvas->columns,
         canvas->rows);
    emit(s, "set tics nomirror scale 0\nunset key\nset tmargin 0\nset rmargin 4\nset print '-'\n");
    s->width = canvas->columns;
    s->height = canvas->rows;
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
        const char pen = layer->style == HS_STYLE_BLANKS ? BLANK_PENS[layer->look]
                         : grey                          ? '.'
                                                         : HS_PENS[hue];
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
    s->width = width / across / DIGIT_WIDTH;
    s->height = each / LINE_HEIGHT;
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
