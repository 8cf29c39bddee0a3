#include "engine/config/csv.h"
#include "engine/plan/reader.h"

#include <string.h>

bool hs_warn_of_table(hs_plan_reader *r, const hs_setting *file, const hs_csv *csv)
{
    for (const hs_csv_note *note = csv->notes; note < csv->notes + HS_CSV_NOTES; note++)
        if (note->count &&
            !hs_add_warning(r, file->location, "%s:%d: %s%s", file->text, note->line, note->text,
                            note->count > 1 ? " (and likewise further down)" : ""))
            return false;
    return !*csv->ignored ||
           hs_add_warning(r, file->location, "ignoring the column \"%.60s\"%s of %s", csv->ignored,
                          csv->ignored[strlen(csv->ignored) + 1] ? " and others" : "", file->text);
}
