#include "tools/cli/report_members.h"

#include "support/display.h"
#include "tools/cli/command.h"

#include <math.h>
#include <stdio.h>

const hs_verdict_kind shown_verdicts[HS_DRIFT_SECULAR + 1] = {
    HS_DRIFT_BOUNDED, HS_DRIFT_RANDOM_WALK, HS_DRIFT_SECULAR, HS_DRIFT_UNDETERMINED};

void print_worst_member(const hs_reader *file, const char *method, const hs_worst_member *worst,
                        int page_width)
{
    if (file->members < 2 || isnan(worst->error))
        return;
    int column = printf("  worst for %s: member %lld, %s at %.3e", method, (long long)worst->number,
                        worst->failed ? "failed" : hs_verdict_name(worst->verdict), worst->error);
    for (int s = 0; s < hs_columns_count(&file->columns, HS_DATA_SWEPT); s++) {
        char value[128];
        const int length = snprintf(value, sizeof value, "%s%.72s = %.10g", s ? "" : "with ",
                                    hs_reader_find(file, HS_DATA_SWEPT)[s].name, worst->swept[s]);
        hs_text_flatten(value);
        const bool fits = column + length + 3 <= page_width;
        printf(fits ? ", %s" : ",\n    %s", value);
        column = length + (fits ? column + 2 : 4);
    }
    putchar('\n');
}

json_t *verdicts_json(const hs_member_verdicts *verdicts)
{
    json_t *counts = json_object();
    for (size_t i = 0; i < HS_COUNT(shown_verdicts); i++)
        json_object_set_new(counts, hs_verdict_name(shown_verdicts[i]),
                            json_integer((json_int_t)verdicts->counts[shown_verdicts[i]]));
    return counts;
}

json_t *worst_member_json(const hs_reader *file, const hs_worst_member *worst)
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
