#include "engine/report/trouble.h"

#include "support/display.h"

#include <stdio.h>

static void tell_warning(const hs_summary *summary, size_t method, const hs_warning *warning,
                         hs_notes notes)
{
    char who[96] = "", whole[640];
    if (summary->file->members > 1)
        snprintf(who, sizeof who,
                 warning->members > 1 ? ", member %lld and %zu more" : ", member %lld",
                 (long long)warning->member, warning->members - 1);
    snprintf(whole, sizeof whole, "%.100s%s: %s", summary->methods[method].name, who,
             warning->message);
    hs_text_flatten(whole);
    hs_note(notes, HS_WARNING, "%s", whole);
}

void hs_tell_warnings(const hs_summary *summary, hs_notes notes)
{
    if (summary->file->perturbation_warning) {
        char stored[640];
        snprintf(stored, sizeof stored, "%s", summary->file->perturbation_warning);
        hs_text_flatten(stored);
        hs_note(notes, HS_WARNING, "%s", stored);
    }
    for (size_t m = 0; m < summary->file->methods; m++)
        for (int kind = 0; kind < HS_MAX_OBSERVERS; kind++)
            if (summary->methods[m].warnings[kind].members)
                tell_warning(summary, m, &summary->methods[m].warnings[kind], notes);
}

static const char *const hints[HS_CAUSES] = {
    [HS_CAUSE_UNKNOWN] =
        "this file does not record the cause; a run with step = \"auto\" would show it",
    [HS_CAUSE_DERIVATIVE] =
        "H is finite there but its derivative is not, which no step would cure; "
        "look for an overflow inside the model, such as exp of a large number, or for a cusp",
    [HS_CAUSE_DOMAIN] =
        "H has no finite value there, which no step would cure; look for an overflow "
        "inside the model, or the root or logarithm of a negative number",
    [HS_CAUSE_SUDDEN] =
        "the step did well until shortly before, so the orbit has met a singularity or "
        "a close approach, or is escaping to infinity; step = \"auto\" follows it as far as it "
        "exists",
    [HS_CAUSE_STEP] =
        "the step is too large for this method; take a smaller one, or step = \"auto\"",
    [HS_CAUSE_COLLAPSE] = "that is a collision or another singularity, unless a step_scale fell to "
                          "zero or changed too fast",
};

static const char *what_happened(int status)
{
    if (status == HS_NOT_CONVERGED)
        return "the implicit stages did not converge";
    return status == HS_STEP_COLLAPSED
               ? "the step fell below what the clock or the coordinates can resolve"
               : "the state is no longer finite";
}

void hs_tell_failures(const hs_summary *summary, hs_notes notes)
{
    bool seen[HS_CAUSES] = {false};
    for (size_t i = 0; i < summary->listed_count; i++) {
        const hs_failure *failure = &summary->listed[i];
        char name[104], culprit[104] = "";
        snprintf(name, sizeof name, "%s", summary->methods[failure->method].name);
        hs_text_flatten(name);
        if (failure->dof >= 0)
            snprintf(culprit, sizeof culprit, ", at %s",
                     hs_body_name_of(summary->file, failure->dof).text);
        hs_note(notes, HS_WARNING, "%s, member %lld, failed at t = %.10g: %s%s", name,
                (long long)failure->member, failure->time, what_happened(failure->status), culprit);
        if (!seen[failure->cause])
            hs_note(notes, HS_NOTE, "hint: %s", hints[failure->cause]);
        seen[failure->cause] = true;
    }
    const size_t more = hs_summary_failures(summary) - summary->listed_count;
    if (more)
        hs_note(notes, HS_WARNING,
                "and %zu more failed; the datasets status and failed_at have them all", more);
}
