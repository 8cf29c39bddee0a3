#include "engine/analysis/converge.h"

#include "engine/driver/simulation.h"
#include "integrators/catalogue/catalogue.h"
#include "integrators/catalogue/expression.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* The first tolerance of a method that has none. */
static const double LOOSE_TOLERANCE = 1e-6;

/* One simulation of all the members to time.end, and what it leaves in memory. */
typedef struct trial {
    hs_plan *plan; /* the user's, with other methods */
    hs_simulation *simulation;
    double *q, *p, *exact_distance; /* of the last row, as [method][member][width] */
    double *q_low, *p_low;          /* zero, but in double-double */
} trial;

typedef struct survey {
    const hs_plan *plan;
    int threads;
    hs_convergence_progress *progress;
    double done, total; /* in units of a run at the config's steps */
    trial reference;    /* unless the solution is exact */
    hs_convergence *study;
    hamsim_error *err;
} survey;

static void trial_free(trial *run)
{
    hs_simulation_free(run->simulation);
    hs_plan_free(run->plan);
    free(run->q);
    *run = (trial){0};
}

#define AUTO_TRIAL __attribute__((cleanup(trial_free)))

static bool keep_last_row(void *context, const hs_block *block, hamsim_error *err)
{
    (void)err;
    const trial *run = context;
    double *const wanted[HS_DATASET_COUNT] = {[HS_DATA_Q] = run->q,
                                              [HS_DATA_P] = run->p,
                                              [HS_DATA_Q_LOW] = run->q_low,
                                              [HS_DATA_P_LOW] = run->p_low,
                                              [HS_DATA_GLOBAL_ERROR] = run->exact_distance};
    const hs_columns columns = hs_plan_columns(run->plan);
    for (size_t c = 0; c < columns.count && block->rows; c++) {
        const hs_column *column = &columns.items[c];
        const size_t length = run->plan->method_count * run->plan->members * column->width;
        if (wanted[column->id])
            memcpy(wanted[column->id], block->data[c] + (block->rows - 1) * length,
                   length * sizeof(double));
    }
    return true;
}

/* `cost` is the trial's part of the survey's total. */
static bool trial_run(trial *run, survey *all, const hs_plan_method *methods, size_t count,
                      double cost)
{
    const hs_plan *plan = run->plan = hs_plan_with_methods(all->plan, methods, count, all->err);
    const hs_schedule *span = &all->plan->schedule;
    const size_t values = count * all->plan->members * all->plan->dof;
    if (!plan || !(run->q = hs_alloc(4 * values + count * plan->members, sizeof(double), all->err)))
        return false;
    run->p = run->q + values;
    run->q_low = run->p + values;
    run->p_low = run->q_low + values;
    run->exact_distance = run->p_low + values;
    run->simulation = hs_simulation_new(plan, (hs_range){0, plan->members}, all->threads,
                                        (hs_notes){0}, all->err);
    if (!run->simulation)
        return false;
    const hs_sink sink = {keep_last_row, run, NULL};
    while (hs_simulation_trajectories(run->simulation)->next_sample <= 1) {
        if (!hs_simulation_round(run->simulation, 1, sink, NULL, all->err))
            return false;
        const double time = hs_simulation_time(run->simulation);
        if (all->progress)
            all->progress((all->done + cost * (time - span->start) / (span->end - span->start)) /
                          all->total);
    }
    all->done += cost;
    return hs_simulation_drain(run->simulation, sink, all->err);
}

static int64_t integer_of(const trial *run, hs_dataset_id id, size_t method, size_t member)
{
    return hs_simulation_value(run->simulation, (hs_cell){id, .method = method, member}).integer;
}

static bool is_forbidden(const trial *run, size_t member)
{
    return integer_of(run, HS_DATA_STATUS, 0, member) == HS_FORBIDDEN;
}

static size_t count_forbidden(const trial *run)
{
    size_t count = 0;
    for (size_t member = 0; member < run->plan->members; member++)
        count += is_forbidden(run, member);
    return count;
}

/* The first failure among a method's members. */
static hs_row_status trial_status(const trial *run, size_t method)
{
    for (size_t member = 0; member < run->plan->members; member++) {
        const int64_t status = integer_of(run, HS_DATA_STATUS, method, member);
        if (status != HS_GOOD && status != HS_FORBIDDEN)
            return status == HS_NOT_FINITE      ? HS_ROW_NOT_FINITE
                   : status == HS_NOT_CONVERGED ? HS_ROW_NOT_CONVERGED
                                                : HS_ROW_COLLAPSED;
    }
    return HS_ROW_GOOD;
}

/* The largest distance of a method's end states from those of `other`, or from 0 if it is NULL.
 * A forbidden member's is NaN, which fmax passes over. */
static double largest_distance(const trial *run, size_t method, const trial *other)
{
    const size_t n = run->plan->dof, members = run->plan->members;
    const double *q = run->q + method * members * n, *p = run->p + method * members * n;
    const double *q_low = run->q_low + method * members * n,
                 *p_low = run->p_low + method * members * n;
    double largest = 0;
    for (size_t member = 0; member < members; member++) {
        double distance = 0;
        for (size_t i = member * n; i < (member + 1) * n; i++)
            distance =
                hypot(distance, other ? hypot((q[i] - other->q[i]) + (q_low[i] - other->q_low[i]),
                                              (p[i] - other->p[i]) + (p_low[i] - other->p_low[i]))
                                      : hypot(q[i], p[i]));
        largest = fmax(largest, distance);
    }
    return largest;
}

/* NaN if the exact solution does not cover some member. */
static double largest_exact_distance(const trial *run, size_t method)
{
    const double *error = run->exact_distance + method * run->plan->members;
    double largest = 0;
    for (size_t member = 0; member < run->plan->members; member++)
        if (error[member] > largest || (isnan(error[member]) && !is_forbidden(run, member)))
            largest = error[member];
    return largest;
}

/* A few roundings of the state are always round-off. Up to Brouwer's steps^(3/2) of them may be,
 * and are taken to be if the error has stopped falling as it should. */
static hs_row_status judge_row(const hs_convergence_row *row, const hs_convergence_row *before,
                               int order, double rounding, double reference_error)
{
    const bool stalled = before && (before->status == HS_ROW_ROUND_OFF ||
                                    row->order < fmin(order - 0.5, 0.7 * order));
    if (row->error <= rounding * (stalled ? 100 + pow((double)row->steps, 1.5) : 8))
        return HS_ROW_ROUND_OFF;
    return row->error <= 4 * reference_error ? HS_ROW_UNRESOLVED : HS_ROW_GOOD;
}

static void fill_row(const survey *all, const trial *run, size_t method, int halving)
{
    hs_convergence_row *row = &all->study->row[method][halving], *before = halving ? row - 1 : NULL;
    const hs_plan_method *tried = &run->plan->methods[method];
    const bool automatic = tried->rule.stepping == HS_AUTOMATIC;
    *row = (hs_convergence_row){
        .step = automatic ? NAN : tried->step,
        .tolerance = automatic ? tried->rule.tolerance : NAN,
        .error = NAN,
        .order = NAN,
        .evaluations = (double)integer_of(run, HS_DATA_EVALUATIONS, method, 0) /
                       (double)(run->plan->members - all->study->forbidden),
        .steps = integer_of(run, HS_DATA_STEPS, method, 0),
        .status = trial_status(run, method),
    };
    if (row->status != HS_ROW_GOOD)
        return;
    row->error = all->study->exact ? largest_exact_distance(run, method)
                                   : largest_distance(run, method, &all->reference);
    /* Counts of automatic steps are too rough for a small difference to mean anything. */
    if (before && before->error > 0 && row->error > 0 &&
        row->steps > before->steps + (automatic ? 8 : 0))
        row->order = log2(before->error / row->error) /
                     (automatic ? log2((double)row->steps / (double)before->steps) : 1);
    row->status = judge_row(row, before, tried->traits.order,
                            (hs_plan_is_wide(all->plan) ? HS_WIDE_EPSILON : DBL_EPSILON) *
                                largest_distance(run, method, NULL),
                            all->study->reference_error);
}

/* Round-off does not fall with the step. So a row that the finer ones lie far below has only an
 * order that wavers, as it does where the leading terms of the error nearly cancel. */
static void clear_false_stalls(hs_convergence_row *rows, int count, double reference_error)
{
    double finer = NAN;
    for (hs_convergence_row *row = rows + count; row-- > rows;) {
        if (row->status == HS_ROW_ROUND_OFF && row->error > 16 * finer && finer > 0)
            row->status = row->error <= 4 * reference_error ? HS_ROW_UNRESOLVED : HS_ROW_GOOD;
        finer = fmax(finer, row->error);
    }
}

static bool measure_rows(survey *all)
{
    const size_t count = all->plan->method_count;
    HS_AUTO_FREE hs_plan_method *methods = hs_alloc(count, sizeof *methods, all->err);
    for (int halving = 0; methods && halving < all->study->rows; halving++) {
        for (size_t m = 0; m < count; m++) {
            methods[m] = all->plan->methods[m];
            hs_step_rule *rule = &methods[m].rule;
            if (rule->stepping == HS_AUTOMATIC)
                rule->tolerance =
                    fmax(hs_plan_is_wide(all->plan) ? HS_MIN_WIDE_TOLERANCE : HS_MIN_TOLERANCE,
                         (double)((rule->tolerance > 0 ? rule->tolerance : LOOSE_TOLERANCE) /
                                  powl(10, halving)));
            else
                methods[m].step = ldexp(methods[m].step, -halving);
            methods[m].step_low = ldexp(methods[m].step_low, -halving);
        }
        AUTO_TRIAL trial run = {0};
        if (!trial_run(&run, all, methods, count, ldexp(1, halving)))
            return false;
        all->study->forbidden = count_forbidden(&run);
        for (size_t m = 0; m < count; m++)
            fill_row(all, &run, m, halving);
    }
    for (size_t m = 0; methods && m < count; m++)
        clear_false_stalls(all->study->row[m], all->study->rows, all->study->reference_error);
    return methods != NULL;
}

/* Infinite if no method has a fixed step. */
static double finest_step(const hs_plan *plan, int halvings)
{
    double step = INFINITY;
    for (size_t m = 0; m < plan->method_count; m++)
        if (plan->methods[m].rule.stepping == HS_FIXED && fabs(plan->methods[m].step) < fabs(step))
            step = plan->methods[m].step;
    return ldexp(step, -halvings);
}

/* Keeps only the end states. */
static bool run_reference(survey *all, trial *run, hs_plan_method reference, double cost)
{
    const bool ran = trial_run(run, all, &reference, 1, cost);
    const bool good = ran && trial_status(run, 0) == HS_ROW_GOOD;
    hs_simulation_free(run->simulation);
    run->simulation = NULL;
    if (ran && !good && reference.rule.stepping == HS_AUTOMATIC)
        return hs_fail(all->err, HAMSIM_ERROR_TRAJECTORY,
                       "the reference solution, %s with automatic steps, met a singularity; try an "
                       "earlier time.end",
                       reference.name);
    if (ran && !good)
        return hs_fail(all->err, HAMSIM_ERROR_TRAJECTORY,
                       "the reference solution, %s with step %g, failed; try a smaller time.step, "
                       "or an earlier time.end if the solution is singular",
                       reference.name, reference.step);
    return good;
}

static bool run_automatic_reference(survey *all, trial *run, hs_method_name name)
{
    const hs_schedule *span = &all->plan->schedule;
    HS_AUTO_FREE hs_method *gauss = hs_method_parse(name.text, NULL, 0, all->err);
    hs_plan_method method = {.name = name.text,
                             .method = gauss,
                             .rule = {.stepping = HS_AUTOMATIC},
                             .step = copysign(1, span->end - span->start)};
    return gauss && hs_method_find_traits(gauss, false, &method.traits, all->err) &&
           run_reference(all, run, method, 1);
}

/* Where a step varies, no fixed one would do, and in double-double it would cost too much. Gauss
 * methods of two orders then check each other. */
static bool make_automatic_reference(survey *all)
{
    hs_convergence *study = all->study;
    const bool wide = hs_plan_is_wide(all->plan);
    study->reference = hs_method_alternative(wide ? 32 : 16);
    study->reference_step = NAN;
    all->total += 2;
    AUTO_TRIAL trial check = {0};
    if (!run_automatic_reference(all, &check, hs_method_alternative(wide ? 28 : 20)) ||
        !run_automatic_reference(all, &all->reference, study->reference))
        return false;
    study->reference_error = largest_distance(&check, 0, &all->reference);
    return true;
}

/* Gauss, of order 16 or that of the best method, at a quarter of the finest step. */
static bool make_reference(survey *all)
{
    const hs_plan *plan = all->plan;
    hs_convergence *study = all->study;
    int order = 16;
    for (size_t m = 0; m < plan->method_count; m++)
        order = plan->methods[m].traits.order > order ? plan->methods[m].traits.order : order;
    study->reference = hs_method_alternative(order);
    study->reference_step = finest_step(plan, study->rows + 1);

    HS_AUTO_FREE hs_method *gauss = hs_method_parse(study->reference.text, NULL, 0, all->err);
    hs_plan_method fine = {.name = study->reference.text, .method = gauss};
    if (!gauss || !hs_method_find_traits(gauss, false, &fine.traits, all->err))
        return false;
    hs_plan_method coarse = fine;
    fine.step = study->reference_step;
    coarse.step = 2 * fine.step;
    const double cost = ldexp(1, study->rows + 1);
    all->total += 1.5 * cost;
    AUTO_TRIAL trial check = {0};
    if (!run_reference(all, &check, coarse, cost / 2) ||
        !run_reference(all, &all->reference, fine, cost))
        return false;
    study->reference_error = largest_distance(&check, 0, &all->reference);
    return true;
}

static bool exact_solution_lacking(const survey *all)
{
    for (size_t m = 0; m < all->plan->method_count; m++)
        for (int k = 0; k < all->study->rows; k++)
            if (all->study->row[m][k].status == HS_ROW_GOOD && isnan(all->study->row[m][k].error))
                return true;
    return false;
}

static bool survey_run(survey *all)
{
    if (all->study->exact) {
        if (!measure_rows(all))
            return false;
        if (!exact_solution_lacking(all))
            return true;
        all->study->exact = false;
        all->done = 0;
    }
    const bool varies = all->plan->features & (HS_WITH_VARYING_STEPS | HS_WITH_LOW_PARTS);
    return (varies ? make_automatic_reference : make_reference)(all) && measure_rows(all);
}

hs_convergence *hs_convergence_measure(const hs_plan *plan, int halvings, int threads,
                                       hs_convergence_progress *progress, hamsim_error *err)
{
    const double span = plan->schedule.end - plan->schedule.start;
    if (fabs(span / finest_step(plan, halvings + 2)) > HS_MAX_STEPS) {
        hs_refuse(err, "%d halvings would need more than %g steps", halvings, HS_MAX_STEPS);
        return NULL;
    }
    hs_convergence *study =
        hs_alloc(1, sizeof *study + plan->method_count * sizeof study->row[0], err);
    if (!study)
        return NULL;
    study->rows = halvings + 1;
    study->exact = plan->features & HS_WITH_EXACT_SOLUTION;
    survey all = {
        .plan = plan,
        .threads = threads,
        .progress = progress,
        .total = ldexp(1, halvings + 1) - 1,
        .study = study,
        .err = err,
    };
    const bool ok = survey_run(&all);
    trial_free(&all.reference);
    if (ok)
        return study;
    free(study);
    return NULL;
}
