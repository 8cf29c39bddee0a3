#include "output/events.h"
#include "output/plot/result.h"
#include "support/files.h"
#include "support/text.h"
#include "tools/cli/command.h"
#include "tools/cli/report.h"

#include <string.h>

enum { KIND, OUTPUT, METHOD, MEMBER, DOF, LINEAR, UNWRAPPED, EVENT, OF, BODY };

typedef struct plot_kind {
    const char *name;
    hs_plotter *draw;
    unsigned options; /* a bit for each that it takes, from MEMBER on */
} plot_kind;

enum { OF_SERIES = 1 << MEMBER | 1 << LINEAR, OF_STATES = 1 << MEMBER | 1 << DOF | 1 << UNWRAPPED };

static const plot_kind kinds[] = {
    {"energy", hs_plot_energy, OF_SERIES},
    {"invariants", hs_plot_invariants, OF_SERIES},
    {"orbit", hs_plot_orbit, OF_STATES},
    {"phase", hs_plot_phase, OF_STATES},
    {"error", hs_plot_global_error, OF_SERIES},
    {"step", hs_plot_step, OF_SERIES},
    {"section", hs_plot_section, OF_STATES | 1 << EVENT},
    {"chaos", hs_plot_chaos, OF_SERIES},
    {"map", hs_plot_map, 1 << LINEAR | 1 << OF},
    {"elements", hs_plot_elements, 1 << MEMBER | 1 << BODY},
};

extern const command command_plot;

static bool find_kind(const arguments *args, const plot_kind **kind, hamsim_error *err)
{
    const char *name = option_value(args, KIND) ? option_value(args, KIND) : kinds[0].name;
    for (*kind = kinds; *kind < kinds + HS_COUNT(kinds); ++*kind) {
        if (strcmp(name, (*kind)->name) != 0)
            continue;
        for (int option = MEMBER; option <= BODY; option++)
            if (option_value(args, option) && !((*kind)->options >> option & 1))
                return hs_refuse(err, "--%s does not apply to --kind %s",
                                 command_plot.options[option].name, name);
        return true;
    }
    return hs_refuse(err,
                     "--kind is energy, invariants, orbit, phase, error, step, section, chaos, "
                     "map or elements, not \"%s\"",
                     name);
}

static bool refuse_method(const hs_reader *reader, const char *word, hamsim_error *err)
{
    hs_text list = {0};
    for (size_t m = 0; m < reader->methods; m++)
        hs_text_printf(&list, "\n  %zu  %s", m, reader->method_names[m]);
    HS_AUTO_FREE char *names = hs_text_finish(&list, err);
    return names && hs_refuse(err, "%s has no method \"%s\"; give a number or a name:%s",
                              reader->path, word, names);
}

static bool choose_methods(const arguments *args, hs_plot_request *request, hamsim_error *err)
{
    const hs_reader *reader = request->reader;
    bool chosen[HS_MAX_METHODS] = {false};
    for (size_t i = 0; i < args->options[METHOD].count; i++) {
        const char *word = args->options[METHOD].values[i];
        bool found = false;
        for (size_t m = 0; m < reader->methods; m++)
            if (hs_text_same_expression(word, reader->method_names[m]) ||
                !strcmp(word, hs_number_text(m).text))
                found = chosen[m] = true;
        if (!found)
            return refuse_method(reader, word, err);
    }
    for (size_t m = 0; m < reader->methods; m++)
        if (chosen[m] || args->options[METHOD].count == 0)
            request->methods[request->method_count++] = m;
    return true;
}

/* A member goes by its number in the whole ensemble, also in a shard. */
static bool choose_members(const arguments *args, hs_plot_request *request, hamsim_error *err)
{
    const hs_reader *reader = request->reader;
    int64_t first;
    long member = -1;
    if (!hs_reader_integers(reader, "member", (hs_range){0, 1}, &first, err))
        return false;
    first = first < 0 || first > HS_MAX_MEMBERS ? 0 : first;
    if (!option_integer(args, MEMBER, "member", first, first + reader->members - 1, &member, err))
        return false;
    request->members = member < 0 ? (hs_range){0, reader->members} : (hs_range){member - first, 1};
    return true;
}

/* A number, or the name of a coordinate, or that of a momentum on an axis that shows one. */
static bool find_dof(const hs_reader *reader, const char *word, bool shows_momentum,
                     bool is_section, size_t *dof, hamsim_error *err)
{
    const hs_column *q = hs_reader_find(reader, HS_DATA_Q);
    *dof = strtoul(word, NULL, 10);
    hamsim_error ignored;
    if (word[strspn(word, "0123456789")] && is_section && reader->event_count && q &&
        q->width != hs_events_dof(reader, &ignored))
        return hs_refuse(err,
                         "--dof: an event holds only one of the test particles, so give a number");
    const int width = (int)(q                     ? q->width
                            : reader->event_count ? hs_events_dof(reader, &ignored)
                                                  : 0);
    if (!width || !word[strspn(word, "0123456789")]) /* the plot checks both */
        return true;

    const int coordinate = hs_variables_find(&reader->variables, width, false, word);
    const int momentum = hs_variables_find(&reader->variables, width, true, word);
    if (coordinate < 0 && momentum < 0) {
        hs_variables_refuse(&reader->variables, width, word, err);
        return hs_fail_within(err, "--dof");
    }
    *dof = coordinate < 0 ? momentum : coordinate;
    return coordinate >= 0 || shows_momentum ||
           hs_refuse(err,
                     "--dof: %s is a momentum, which only --kind phase and section draw, upward",
                     word);
}

static bool choose_dof(const char *text, const plot_kind *kind, hs_plot_request *request,
                       hamsim_error *err)
{
    HS_AUTO_FREE char *words = text ? hs_format(err, "%s", text) : NULL;
    for (char *rest = words, *word; (word = strsep(&rest, ","));) {
        if (!*word || (rest && request->dof_count == 1))
            return hs_refuse(err,
                             "--dof takes a number or two, or names, such as 0,2 or x,y, not "
                             "\"%s\"",
                             text);
        if (!find_dof(request->reader, word, kind->draw != hs_plot_orbit && !rest,
                      kind->draw == hs_plot_section, &request->dof[request->dof_count++], err))
            return false;
    }
    return words || !text;
}

static bool check_reader(const hs_reader *reader, const char *output, hamsim_error *err)
{
    if (output && hs_file_same(reader->path, output))
        return hs_refuse(err, "%s is the result itself; give the plot another name", output);
    if (reader->members == 0)
        return hs_refuse(err, "%s is a shard without members: nothing to plot", reader->path);
    if (reader->rows < 2)
        return hs_refuse(err, "%s has no samples yet: nothing to plot", reader->path);
    report_if_incomplete(reader);
    report_warnings(reader->path);
    return true;
}

static bool plot(const arguments *args, hamsim_error *err)
{
    const char *output = option_value(args, OUTPUT);
    const plot_kind *kind;
    if (!find_kind(args, &kind, err) || (output && !hs_figure_check_path(output, err)))
        return false;
    HS_AUTO_READER hs_reader *reader = hs_reader_open(args->operands[0], err);
    hs_plot_request request = {.reader = reader,
                               .linear = option_value(args, LINEAR) != NULL,
                               .unwrapped = option_value(args, UNWRAPPED) != NULL,
                               .event = option_value(args, EVENT),
                               .dataset = option_value(args, OF),
                               .body = option_value(args, BODY)};
    if (!reader || !check_reader(reader, output, err) || !choose_methods(args, &request, err) ||
        !choose_members(args, &request, err) ||
        !choose_dof(option_value(args, DOF), kind, &request, err))
        return false;
    HS_AUTO_FIGURE hs_figure *figure = hs_figure_new(err);
    return figure && kind->draw(&request, figure, err) &&
           (output ? hs_figure_save(figure, output, err) : hs_figure_print(figure, stdout, err));
}

static int run(const arguments *args)
{
    hamsim_error err;
    return plot(args, &err) ? HAMSIM_OK : print_error(&err);
}

const command command_plot = {
    .name = "plot",
    .operands = "FILE.h5",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Draw a result with gnuplot, in the terminal or to a file",
    .details =
        "The kinds:\n"
        "  energy      the largest energy error between samples, on log-log axes\n"
        "  invariants  the same, beside the error in each of the model's other invariants\n"
        "  error       the distance from the exact solution\n"
        "  step        the length of the step, where that varies\n"
        "  orbit       q[J] against q[I], or one coordinate against time; every body of nbody\n"
        "  phase       p[I] against q[I]\n"
        "  section     the same at the crossings of an event, coloured by member\n"
        "  chaos       the indicators against time\n"
        "  map         a figure of each member, over one or two swept keys\n"
        "  elements    the osculating elements of the bodies against time\n"
        "The errors of an ensemble are drawn as a median and a band.\n\n"
        "  hamsim plot kepler.h5 -o drift.pdf\n"
        "  hamsim plot kepler.h5 --kind phase --method 'pair(rk5c)' --dof 1\n",
    .options =
        {
            [KIND] = {"kind", 0, "KIND", "one of the kinds above; energy by default"},
            [OUTPUT] = {"output", 'o', "FILE", "write or replace a .png, .svg or .pdf file"},
            [METHOD] = {"method", 0, "NAME",
                        "only this method, by name or number; may be repeated"},
            [MEMBER] = {"member", 0, "N", "only this member of an ensemble"},
            [DOF] = {"dof", 0, "I[,J]", "the coordinates to draw, by name or number"},
            [LINEAR] = {"linear", 0, NULL, "errors on linear axes, the energy's with its sign"},
            [UNWRAPPED] = {"unwrapped", 0, NULL, "angles as they are stored, not modulo 2 pi"},
            [EVENT] = {"event", 0, "NAME", "the event of a section, if not the first"},
            [OF] = {"of", 0, "DATASET", "what a map shows, such as megno or stopped_at"},
            [BODY] = {"body", 0, "NAME", "the elements of this body only, under every method"},
        },
    .run = run,
};
