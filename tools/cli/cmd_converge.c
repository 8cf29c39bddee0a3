#include "engine/analysis/converge.h"
#include "engine/driver/equal_cost.h"
#include "engine/observers/list.h"
#include "output/plot/figure.h"
#include "tools/cli/command.h"

#include <math.h>
#include <stdio.h>
#include <unistd.h>

enum { HALVINGS, SET, THREADS, JSON, PLOT };

static const struct {
    const char *key, *note;
    bool failed;
} statuses[] = {
    [HS_ROW_GOOD] = {"good", "", false},
    [HS_ROW_ROUND_OFF] = {"round-off", "  round-off", false},
    [HS_ROW_UNRESOLVED] = {"unresolved", "  within the reference's error", false},
    [HS_ROW_NOT_FINITE] = {"not-finite", "  failed: the state turned non-finite", true},
    [HS_ROW_NOT_CONVERGED] = {"not-converged", "  failed: the stages did not converge", true},
    [HS_ROW_COLLAPSED] = {"collapsed", "  failed: the step collapsed, as at a collision", true},
};

static void print_heading(const hs_plan *plan, const hs_convergence *study)
{
    printf("Distance in (q, p) at t = %.10g from ", plan->schedule.end);
    if (study->exact)
        puts("the exact solution.");
    else if (isnan(study->reference_step))
        printf("a reference: %s with automatic steps, good to about %.1e.\n", study->reference.text,
               study->reference_error);
    else
        printf("a reference: %s with step %.6g, good to about %.1e.\n", study->reference.text,
               study->reference_step, study->reference_error);
    if (study->forbidden)
        printf("Each is the largest of %zu members; %zu more are forbidden.\n",
               plan->members - study->forbidden, study->forbidden);
    else if (plan->members > 1)
        printf("Each is the largest of the %zu members.\n", plan->members);
}

static void print_cell(int width, const char *format, double value)
{
    char text[32] = "-";
    if (!isnan(value))
        snprintf(text, sizeof text, format, value);
    printf("%*s", width, text);
}

static void print_tables(const hs_plan *plan, const hs_convergence *study)
{
    print_heading(plan, study);
    for (size_t m = 0; m < plan->method_count; m++) {
        const bool automatic = plan->methods[m].rule.stepping == HS_AUTOMATIC;
        printf("\n%s, of order %d\n", plan->methods[m].name, plan->methods[m].traits.order);
        printf("%14s%18s%8s%14s\n", automatic ? "tolerance" : "step", "error", "order",
               "evaluations");
        for (int k = 0; k < study->rows; k++) {
            const hs_convergence_row *row = &study->row[m][k];
            print_cell(14, "%.6g", automatic ? row->tolerance : row->step);
            print_cell(18, "%.9e", row->error);
            print_cell(8, "%.3f", row->order);
            print_cell(14, "%.0f", row->evaluations);
            puts(statuses[row->status].note);
        }
    }
}

static json_t *row_json(const hs_convergence_row *row)
{
    return json_pack("{so so so so sI sf ss}", "step", json_number_or_null(row->step), "tolerance",
                     json_number_or_null(row->tolerance), "error", json_number_or_null(row->error),
                     "order", json_number_or_null(row->order), "steps", (json_int_t)row->steps,
                     "evaluations", row->evaluations, "status", statuses[row->status].key);
}

static json_t *study_json(const hs_plan *plan, const hs_convergence *study)
{
    json_t *methods = json_array();
    for (size_t m = 0; m < plan->method_count; m++) {
        json_t *rows = json_array();
        for (int k = 0; k < study->rows; k++)
            json_array_append_new(rows, row_json(&study->row[m][k]));
        json_array_append_new(methods,
                              json_pack("{so si so}", "name", json_text(plan->methods[m].name),
                                        "order", plan->methods[m].traits.order, "rows", rows));
    }
    json_t *reference = study->exact
                            ? json_pack("{ss}", "method", "exact")
                            : json_pack("{ss so so}", "method", study->reference.text, "step",
                                        json_number_or_null(study->reference_step), "error",
                                        json_number_or_null(study->reference_error));
    return json_pack("{so sI so}", "reference", reference, "forbidden",
                     (json_int_t)study->forbidden, "methods", methods);
}

/* Returns the exit status. */
static int note_failures(const hs_plan *plan, const hs_convergence *study)
{
    int status = HAMSIM_OK;
    for (size_t m = 0; m < plan->method_count; m++)
        for (int k = study->rows - 1; k >= 0; k--)
            if (statuses[study->row[m][k].status].failed) {
                const hs_convergence_row *row = &study->row[m][k];
                if (isnan(row->step))
                    print_note("%s failed with tolerance %g", plan->methods[m].name,
                               row->tolerance);
                else
                    print_note("%s failed with step %g; try a smaller one", plan->methods[m].name,
                               row->step);
                status = HAMSIM_ERROR_TRAJECTORY;
                break;
            }
    return status;
}

static void show_progress(double fraction)
{
    fprintf(stderr, "\r%3.0f%% of the steps", 100 * fraction);
}

static void print_warning(void *context, hs_note_level level, const char *text)
{
    (void)context;
    print_note("%s%s", level == HS_WARNING ? "warning: " : "", text);
}

static int converge(const arguments *args, const hs_plan *plan, int halvings, int threads)
{
    hamsim_error err;
    const char *plot = option_value(args, PLOT);
    const bool terminal = isatty(STDERR_FILENO);
    HS_AUTO_FREE hs_convergence *study =
        hs_convergence_measure(plan, halvings, threads, terminal ? show_progress : NULL, &err);
    if (terminal)
        fputs("\r\033[K", stderr);
    if (!study)
        return print_error(&err);

    if (!option_value(args, JSON))
        print_tables(plan, study);
    else if (print_json(study_json(plan, study)) != HAMSIM_OK)
        return HAMSIM_ERROR_SYSTEM;
    fflush(stdout);
    const int status = note_failures(plan, study);
    return plot && !hs_convergence_plot(plan, study, plot, &err) ? print_error(&err) : status;
}

static int run(const arguments *args)
{
    hamsim_error err;
    hs_isa isa;
    long halvings = 5, threads = 0;
    const char *plot = option_value(args, PLOT);
    if (!option_integer(args, HALVINGS, "halvings", 0, HS_MAX_HALVINGS, &halvings, &err) ||
        !option_integer(args, THREADS, "threads", 1, HS_MAX_THREADS, &threads, &err) ||
        (plot && !hs_figure_check_path(plot, &err)) || !hs_isa_choose(&isa, &err))
        return print_error(&err);
    const hs_config_input input = {.path = args->operands[0],
                                   .settings = args->options[SET].values,
                                   .setting_count = args->options[SET].count};
    const hs_notes notes = {print_warning, NULL};
    hs_plan *given =
        hs_plan_read(&(hs_plan_request){HS_FOR_END_STATES, input, .isa = isa, hs_observers}, &err);
    if (!given)
        return print_error(&err);
    hs_plan_tell(given, notes);
    hs_plan *plan = hs_cost_equalize(given, notes, &err);
    const int status = plan ? converge(args, plan, (int)halvings, (int)threads) : print_error(&err);
    hs_plan_free(plan);
    hs_plan_free(given);
    return status;
}

const command command_converge = {
    .name = "converge",
    .operands = "FILE.cfg",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Measure errors and orders as the step is halved",
    .details = "The error is the distance in (q, p) at time.end from the exact solution, or else\n"
               "from a much finer reference. It writes no result file. Keep the time short:\n\n"
               "  hamsim converge kepler.cfg --set time.end=10 --plot orders.png\n",
    .options =
        {
            [HALVINGS] = {"halvings", 0, "N",
                          "halve the step, or divide the tolerance by 10, N times (default 5)"},
            [SET] = {"set", 0, "KEY=VALUE", "override a key of the config; may be repeated"},
            [THREADS] = {"threads", 0, "N", "use N threads (default: all)"},
            [JSON] = {"json", 0, NULL, "print JSON"},
            [PLOT] = {"plot", 0, "FILE", "draw error against step and work: .png, .svg or .pdf"},
        },
    .run = run,
};
