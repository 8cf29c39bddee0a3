#include "tools/cli/report_members.h"

#include "support/display.h"
#include "tools/cli/command.h"

#include <math.h>
#include <stdio.h>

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
