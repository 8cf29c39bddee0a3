#include "engine/analysis/warnings.h"

#include "output/scan.h"

#include <math.h>
#include <stdio.h>

enum { BLOCK = 4096 };

/* What a message is made from. */
typedef struct subject {
    const hs_reader *file;
    size_t method, member;
} subject;

static bool read_value(subject it, hs_dataset_id id, double *value, hamsim_error *err)
{
    return hs_reader_members(it.file, id, it.method, (hs_range){it.member, 1}, value, err);
}

hs_variable_name hs_body_name_of(const hs_reader *file, int dof)
{

    const int each = file->description.body_dof;
    if (dof >= 0 && each == 1)
        return hs_variables_label(&file->variables, false, dof);
    return dof < 0 ? (hs_variable_name){"the motion"}
                   : hs_body_label(&file->variables.bodies, dof / each);
}

static bool describe_unresolved(subject it, hs_warning *warning, hamsim_error *err)
{
    double dof, error, step;
    if (!read_value(it, HS_DATA_UNRESOLVED_DOF, &dof, err) ||
        !read_value(it, HS_DATA_UNRESOLVED_ERROR, &error, err) ||
        !hs_reader_doubles(it.file, "step", (hs_range){it.method, 1}, &step, err))
        return false;
    char remedy[96] = "a smaller step, or a step_scale that is smaller there";
    if (!isnan(step))
        snprintf(remedy, sizeof remedy, "%sa step well below %.3g",
                 hs_reader_find(it.file, HS_DATA_V) && it.file->variables.bodies.count
                     ? ""
                     : "a step_scale, or ",
                 fabs(step) / 2);
    snprintf(warning->message, sizeof warning->message,
             "the step does not resolve %s at t = %.6g, where it errs by %.2g%%, so what follows "
             "may be wrong whatever the energy says; use step = \"auto\", or %s",
             hs_body_name_of(it.file, (int)dof).text, warning->time, fmin(100 * error, 99), remedy);
    return true;
}

static bool describe_energy(subject it, hs_warning *warning, hamsim_error *err)
{
    (void)it, (void)err;
    char when[48] = "";
    if (!isnan(warning->time))
        snprintf(when, sizeof when, " by t = %.6g", warning->time);
    snprintf(warning->message, sizeof warning->message,
             "the energy error has passed %g%s, so this is no longer the orbit that was asked for; "
             "use step = \"auto\" without a tolerance, a smaller step or a better method",
             HS_LOST_ENERGY_ERROR, when);
    return true;
}

static bool describe_iteration(subject it, hs_warning *warning, hamsim_error *err)
{
    double residual;
    if (!read_value(it, HS_DATA_NOISE, &residual, err))
        return false;
    snprintf(
        warning->message, sizeof warning->message,
        "from t = %.6g, the model's own noise stops the implicit stages from converging beyond "
        "%.1e, so a drift need not be the method's; compute the gradient without cancellation, "
        "in double precision",
        warning->time, residual);
    return true;
}

static bool describe_indicators(subject it, hs_warning *warning, hamsim_error *err)
{
    (void)it, (void)err;
    snprintf(warning->message, sizeof warning->message,
             "the tangent vectors are lost at t = %.6g, as in a very close encounter or where H "
             "has no second derivative, so the indicators are NaN from there, and their means "
             "leave this member out",
             warning->time);
    return true;
}

static bool describe_particles(subject it, hs_warning *warning, hamsim_error *err)
{
    double count, dof;
    if (!read_value(it, HS_DATA_PARTICLES_LOST, &count, err) ||
        !read_value(it, HS_DATA_PARTICLE_LOST_DOF, &dof, err))
        return false;
    snprintf(
        warning->message, sizeof warning->message,
        "%.0f of the test particles failed, as in a collision, the first being %s at t = %.6g; "
        "their later rows are NaN, and the datasets body_status and body_ended_at have them all",
        count, hs_body_name_of(it.file, (int)dof).text, warning->time);
    return true;
}

static const struct {
    const char *name;
    hs_dataset_id time;
    bool (*describe)(subject it, hs_warning *warning, hamsim_error *err);
} kinds[HS_WARNING_KINDS] = {
    [HS_WARNING_UNRESOLVED] = {"unresolved", HS_DATA_UNRESOLVED_AT, describe_unresolved},
    [HS_WARNING_ENERGY] = {"energy", HS_DATA_ENERGY_LOST_AT, describe_energy},
    [HS_WARNING_ITERATION] = {"iteration", HS_DATA_NOISE_AT, describe_iteration},
    [HS_WARNING_INDICATORS] = {"indicators", HS_DATA_INDICATORS_LOST_AT, describe_indicators},
    [HS_WARNING_PARTICLES] = {"particles", HS_DATA_PARTICLE_LOST_AT, describe_particles},
};

const char *hs_warning_name(hs_warning_kind kind)
{
    return kinds[kind].name;
}

static bool describe(subject it, hs_warning_kind kind, hs_warning *warning, hamsim_error *err)
{
    return hs_reader_integers(it.file, "member", (hs_range){it.member, 1}, &warning->member, err) &&
           kinds[kind].describe(it, warning, err);
}

static bool read_warning(subject it, double start, hs_warning_kind kind, hs_warning *warning,
                         hamsim_error *err)
{
    double times[BLOCK];
    *warning = (hs_warning){0};
    for (size_t first = 0; first < it.file->members; first += BLOCK) {
        const hs_range part = hs_range_from(first, BLOCK, it.file->members);
        if (!hs_reader_members(it.file, kinds[kind].time, it.method, part, times, err))
            return false;
        for (size_t i = 0; i < part.count; i++) {
            if (!isnan(times[i]) &&
                (warning->members++ == 0 || fabs(times[i] - start) < fabs(warning->time - start))) {
                warning->time = times[i];
                it.member = first + i;
            }
        }
    }
    return !warning->members || describe(it, kind, warning, err);
}

bool hs_warnings_read(const hs_reader *file, size_t method, hs_warning *warnings, hamsim_error *err)
{
    double start, end;
    bool ok = hs_scan_span(file, &start, &end, err);
    for (hs_warning_kind kind = 0; ok && kind < HS_WARNING_KINDS; kind++)
        ok = read_warning((subject){file, method, 0}, start, kind, &warnings[kind], err);
    return ok;
}

bool hs_warning_of_energy(const hs_reader *file, size_t member, hs_warning *warning,
                          hamsim_error *err)
{
    *warning = (hs_warning){.members = 1, .time = NAN};
    return describe((subject){file, 0, member}, HS_WARNING_ENERGY, warning, err);
}
