#include "engine/analysis/summary.h"
#include "engine/report/json.h"

#include <math.h>

static const char *const scale_names[HS_SCALE_KINDS] = {
    [HS_SCALE_INITIAL] = "initial", [HS_SCALE_CONSTANT] = "constant", [HS_SCALE_MOTION] = "motion",
    [HS_SCALE_RUN] = "run",         [HS_SCALE_ABSOLUTE] = "absolute", [HS_SCALE_TERMS] = "terms"};

static json_t *verdicts_json(const hs_member_verdicts *verdicts)
{
    json_t *counts = json_object();
    for (size_t i = 0; i < HS_COUNT(hs_shown_verdicts); i++)
        json_object_set_new(counts, hs_verdict_name(hs_shown_verdicts[i]),
                            json_integer((json_int_t)verdicts->counts[hs_shown_verdicts[i]]));
    return counts;
}

static json_t *worst_member_json(const hs_reader *file, const hs_worst_member *worst)
{
    if (file->members < 2)
        return json_null();
    json_t *swept = json_object();
    for (int s = 0; s < hs_columns_count(&file->columns, HS_DATA_SWEPT); s++)
        json_set_named(swept, hs_reader_find(file, HS_DATA_SWEPT)[s].name,
                       json_number_or_null(worst->swept[s]));
    return json_pack("{sI sb ss so so}", "member", (json_int_t)worst->number, "failed",
                     worst->failed, "drift", hs_verdict_name(worst->verdict), "max_energy_error",
                     json_number_or_null(worst->error), "swept", swept);
}

static json_t *warnings_json(const hs_summary *summary)
{
    const hs_reader *file = summary->file;
    json_t *list = json_array();
    if (file->perturbation_warning)
        json_array_append_new(list, json_pack("{ss sn sn sI sn so}", "kind", "perturbation",
                                              "method", "member", "members",
                                              (json_int_t)hs_summary_started(summary), "time",
                                              "message", json_text(file->perturbation_warning)));
    for (size_t m = 0; m < file->methods; m++) {
        for (int kind = 0; kind < HS_MAX_OBSERVERS; kind++) {
            const hs_warning *warning = &summary->methods[m].warnings[kind];
            if (warning->members)
                json_array_append_new(list, json_pack("{ss so sI sI so so}", "kind",
                                                      hs_observers[kind]->warning.kind, "method",
                                                      json_text(summary->methods[m].name), "member",
                                                      (json_int_t)warning->member, "members",
                                                      (json_int_t)warning->members, "time",
                                                      json_number_or_null(warning->time), "message",
                                                      json_text(warning->message)));
        }
    }
    return list;
}

static json_t *census_json(const hs_scale_census *census)
{
    json_t *members = json_object();
    const char *name = NULL;
    double least = NAN, largest = NAN;
    for (hs_scale_kind kind = HS_SCALE_INITIAL; kind < HS_SCALE_KINDS; kind++) {
        if (!census->members[kind])
            continue;
        name = name ? "mixed" : scale_names[kind];
        json_object_set_new(members, scale_names[kind],
                            json_integer((json_int_t)census->members[kind]));
        least = fmin(least, census->least[kind]);
        largest = fmax(largest, census->largest[kind]);
    }
    return json_pack("{ss? so so so}", "kind", name, "members", members, "min",
                     json_number_or_null(least), "max", json_number_or_null(largest));
}

static json_t *with_scales_json(json_t *object, const hs_summary *summary)
{
    const hs_reader *file = summary->file;
    json_t *invariants = json_object();
    for (int i = 0; i < hs_columns_count(&file->columns, HS_DATA_INVARIANT); i++)
        json_set_named(invariants, hs_reader_find(file, HS_DATA_INVARIANT)[i].name,
                       census_json(&summary->invariant_scales[i]));
    json_object_set_new(object, "energy_scale", census_json(&summary->energy_scale));
    json_object_set_new(object, "invariant_scales", invariants);
    return object;
}

static json_t *ensemble_json(const hs_method_summary *method)
{
    return json_pack("{sI so so so so so}", "members", (json_int_t)method->members, "mean",
                     json_number_or_null(method->final.mean), "standard_error",
                     json_number_or_null(method->standard_error), "rms",
                     json_number_or_null(method->final.rms), "spread",
                     json_number_or_null(method->final.spread), "spread_exponent",
                     json_number_or_null(method->spread_exponent));
}

static json_t *events_json(const hs_reader *file, const hs_dynamics *dynamics)
{
    json_t *counts = json_object();
    for (int event = 0; event < file->event_count; event++)
        json_set_named(counts, file->event_names[event], json_integer(dynamics->crossings[event]));
    return counts;
}

static json_t *indicators_json(const hs_reader *file, const hs_dynamics *dynamics)
{
    json_t *means = json_object();
    for (int i = 0; i < HS_SUMMED_INDICATORS; i++)
        if (hs_reader_find(file, hs_summed_indicators[i]))
            json_object_set_new(means, hs_datasets[hs_summed_indicators[i]].name,
                                json_number_or_null(dynamics->indicators[i]));
    return means;
}

static json_t *method_json(const hs_summary *summary, const hs_method_summary *method)
{
    const hs_reader *file = summary->file;
    const struct {
        const char *key;
        json_t *value;
    } fields[] = {
        {"name", json_text(method->name)},
        {"order", json_integer(method->order)},
        {"symplectic", json_boolean(method->symplectic)},
        {"step", json_number_or_null(method->step)},
        {"tolerance", json_number_or_null(method->tolerance)},
        {"steps", json_integer(method->steps)},
        {"evaluations", json_integer(method->evaluations)},
        {"iterations_per_step", json_number_or_null(hs_iterations_per_step(method))},
        {"seconds", json_number_or_null(method->seconds)},
        {"failed", json_integer(method->failures)},
        {"stopped", json_integer((json_int_t)method->dynamics.stopped)},
        {"events", events_json(file, &method->dynamics)},
        {"indicators", indicators_json(file, &method->dynamics)},
        {"max_energy_error", json_number_or_null(method->max_energy_error)},
        {"drift", json_text(hs_verdict_name(method->drift.kind))},
        {"drift_exponent", json_number_or_null(method->drift.exponent)},
        {"drift_rate", json_number_or_null(method->drift.rate)},
        {"verdicts", verdicts_json(&method->verdicts)},
        {"worst_member",
         method->verdicts.judged ? worst_member_json(file, &method->verdicts.worst) : json_null()},
        {"max_global_error", json_number_or_null(method->max_global_error)},
        {"global_error_exponent", json_number_or_null(method->global_error_exponent)},
        {"max_error_estimate", json_number_or_null(method->max_error_estimate)},
        {"trusted_until", json_number_or_null(method->trusted_until)},
        {"max_invariant_errors", json_object()},
        {"ensemble", file->members > 1 ? ensemble_json(method) : json_null()},
    };
    json_t *object = json_object();
    for (size_t i = 0; i < HS_COUNT(fields); i++)
        json_object_set_new(object, fields[i].key, fields[i].value);
    for (int i = 0; i < hs_columns_count(&file->columns, HS_DATA_INVARIANT); i++)
        json_set_named(json_object_get(object, "max_invariant_errors"),
                       hs_reader_find(file, HS_DATA_INVARIANT)[i].name,
                       json_number_or_null(method->max_invariant_error[i]));
    return object;
}

static json_t *summary_json(const hs_summary *summary)
{
    const hs_reader *file = summary->file;
    json_t *methods = json_array();
    for (size_t i = 0; i < file->methods; i++)
        json_array_append_new(methods, method_json(summary, &summary->methods[i]));
    return json_pack("{so so sb sI sI sI so so so so}", "file", json_text(file->path), "model",
                     json_text(file->model), "complete", file->complete, "rows",
                     (json_int_t)file->rows, "members", (json_int_t)file->members, "forbidden",
                     (json_int_t)summary->forbidden, "start", json_number_or_null(summary->start),
                     "end", json_number_or_null(summary->end), "warnings", warnings_json(summary),
                     "methods", methods);
}

json_t *hs_summary_json(const hs_summary *summary)
{
    return with_scales_json(summary_json(summary), summary);
}
