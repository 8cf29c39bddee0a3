#include "tools/cli/report_trouble.h"

#include "support/display.h"
#include "tools/cli/command.h"

#include <stdio.h>
#include <string.h>

typedef struct sentence {
    char text[640];
} sentence;

static sentence with_subject(const hs_summary *summary, size_t method, const hs_warning *warning)
{
    char who[96] = "";
    if (summary->file->members > 1)
        snprintf(who, sizeof who,
                 warning->members > 1 ? ", member %lld and %zu more" : ", member %lld",
                 (long long)warning->member, warning->members - 1);
    sentence whole;
    snprintf(whole.text, sizeof whole.text, "%.100s%s: %s", summary->methods[method].name, who,
             warning->message);
    hs_text_flatten(whole.text);
    return whole;
}

static void print_wrapped(const char *text, int page_width)
{
    int column = printf("  warning:");
    for (int length; *text; text += length + (text[length] == ' ')) {
        length = (int)strcspn(text, " ");
        if (column + 1 + length > page_width)
            column = printf("\n   ") - 1;
        column += printf(" %.*s", length, text);
    }
    putchar('\n');
}

static void say(const char *text, int page_width)
{
    if (page_width)
        print_wrapped(text, page_width);
    else
        print_note("warning: %s", text);
}

void print_warnings(const hs_summary *summary, int page_width)
{
    if (summary->file->perturbation_warning) {
        sentence stored;
        snprintf(stored.text, sizeof stored.text, "%s", summary->file->perturbation_warning);
        hs_text_flatten(stored.text);
        say(stored.text, page_width);
    }
    for (size_t m = 0; m < summary->file->methods; m++)
        for (hs_warning_kind kind = 0; kind < HS_WARNING_KINDS; kind++)
            if (summary->methods[m].warnings[kind].members)
                say(with_subject(summary, m, &summary->methods[m].warnings[kind]).text, page_width);
}

void note_warnings(const hs_summary *summary)
{
    print_warnings(summary, 0);
}

json_t *warnings_json(const hs_summary *summary)
{
    const hs_reader *file = summary->file;
    json_t *list = json_array();
    if (file->perturbation_warning)
        json_array_append_new(list, json_pack("{ss sn sn sI sn so}", "kind", "perturbation",
                                              "method", "member", "members",
                                              (json_int_t)hs_summary_started(summary), "time",
                                              "message", json_text(file->perturbation_warning)));
    for (size_t m = 0; m < file->methods; m++) {
        for (hs_warning_kind kind = 0; kind < HS_WARNING_KINDS; kind++) {
            const hs_warning *warning = &summary->methods[m].warnings[kind];
            if (warning->members)
                json_array_append_new(list, json_pack("{ss so sI sI so so}", "kind",
                                                      hs_warning_name(kind), "method",
                                                      json_text(summary->methods[m].name), "member",
                                                      (json_int_t)warning->member, "members",
                                                      (json_int_t)warning->members, "time",
                                                      json_number_or_null(warning->time), "message",
                                                      json_text(warning->message)));
        }
    }
    return list;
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

void note_failures(const hs_summary *summary)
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
        print_note("%s, member %lld, failed at t = %.10g: %s%s", name, (long long)failure->member,
                   failure->time, what_happened(failure->status), culprit);
        if (!seen[failure->cause])
            print_note("hint: %s", hints[failure->cause]);
        seen[failure->cause] = true;
    }
    const size_t more = hs_summary_failures(summary) - summary->listed_count;
    if (more)
        print_note("and %zu more failed; the datasets status and failed_at have them all", more);
}
