#include "tools/cli/dry_run.h"

#include "support/files.h"
#include "tools/cli/command.h"
#include "tools/cli/report.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static double tolerance_of(const hs_plan_method *method)
{
    return method->rule.stepping == HS_AUTOMATIC ? method->rule.tolerance : NAN;
}

static json_t *plan_json(const hs_run *run, const hs_run_needs *needs)
{
    const hs_plan *plan = hs_run_plan(run);
    json_t *methods = json_array();
    for (size_t m = 0; m < plan->method_count; m++) {
        const hs_plan_method *method = &plan->methods[m];
        const bool fixed = method->rule.stepping == HS_FIXED;
        json_t *steps =
            fixed ? json_integer(hs_schedule_steps(&plan->schedule, method->step)) : json_null();
        json_array_append_new(
            methods,
            json_pack("{so si sb so so so}", "name", json_text(method->name), "order",
                      method->traits.order, "symplectic", hs_plan_method_is_symplectic(method),
                      "step", json_number_or_null(fixed ? method->step : NAN), "tolerance",
                      json_number_or_null(tolerance_of(method)), "steps", steps));
    }
    json_t *forbidden = needs->forbidden.is_exact
                            ? json_integer((json_int_t)needs->forbidden.members)
                            : json_null();
    return json_pack(
        "{so si sI so sf sf sI ss so sf sf sf so}", "model", json_text(plan->model->spec->name),
        "dof", plan->dof, "members", (json_int_t)needs->members.count, "forbidden", forbidden,
        "start", plan->schedule.start, "end", plan->schedule.end, "rows",
        (json_int_t)plan->schedule.samples + 1, "isa", hs_isa_name(plan->model->isa), "file",
        json_text(hs_run_path(run)), "file_bytes", needs->file, "memory_bytes", needs->memory,
        "newton_memory_bytes", needs->newton_memory, "methods", methods);
}

static void print_methods(const hs_plan *plan)
{
    int width = (int)strlen("method");
    for (size_t m = 0; m < plan->method_count; m++)
        if ((int)strlen(plan->methods[m].name) > width)
            width = (int)strlen(plan->methods[m].name);
    printf("\n%-*s  order  symplectic  %12s  %14s\n", width, "method", "step", "steps");
    for (size_t m = 0; m < plan->method_count; m++) {
        const hs_plan_method *method = &plan->methods[m];
        printf("%-*s  %5d  %-10s  ", width, method->name, method->traits.order,
               hs_plan_method_is_symplectic(method) ? "yes" : "no");
        if (method->rule.stepping == HS_FIXED)
            printf("%12.6g  %14lld\n", method->step,
                   (long long)hs_schedule_steps(&plan->schedule, method->step));
        else
            printf("%12s  %14s\n", varying_step_text(tolerance_of(method)).text, "not known yet");
    }
}

static void print_plan(const hs_run *run, const hs_run_needs *needs)
{
    const hs_plan *plan = hs_run_plan(run);
    const char *model = plan->model->spec->name;
    printf("model    %s, %d degree%s of freedom, %s kernels\n", model ? model : "unnamed",
           plan->dof, plan->dof == 1 ? "" : "s", hs_isa_name(plan->model->isa));
    printf("members  %zu", needs->members.count);
    if (needs->members.count != plan->members)
        printf(" of %zu, from number %zu", plan->members, needs->members.first);
    if (needs->forbidden.members)
        printf(needs->forbidden.is_exact ? ", of which %.0f forbidden"
                                         : ", of which about %.2g forbidden",
               (double)needs->forbidden.members);
    printf("\ntime     %.10g to %.10g, in %lld rows\n", plan->schedule.start, plan->schedule.end,
           (long long)plan->schedule.samples + 1);
    printf("memory   about %s", hs_size_text(needs->memory).text);
    if (needs->newton_memory > 0)
        printf(", and up to %s more if a step needs Newton's method",
               hs_size_text(needs->newton_memory).text);
    printf("\nfile     %s, size %s%s\n", hs_run_path(run), hs_size_text(needs->file).text,
           plan->compression ? " before compression" : "");
    print_methods(plan);
}

int dry_run_print(hs_run *run, bool json)
{
    hamsim_error err;
    hs_run_needs needs;
    if (!hs_run_estimate(run, &needs, &err))
        return print_error(&err);
    if (json)
        return print_json(plan_json(run, &needs));
    print_plan(run, &needs);
    return HAMSIM_OK;
}
