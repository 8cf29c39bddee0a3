#include "output/csv.h"
#include "output/draft.h"
#include "output/events.h"
#include "tools/cli/command.h"
#include "tools/cli/report.h"

#include <string.h>

enum { OUTPUT, FORCE, EVENT };

/* The rows, or the crossings of an event if its name is not NULL. */
static bool write_csv(const hs_reader *reader, const char *name, FILE *stream, hamsim_error *err)
{
    int event;
    if (!name)
        return hs_csv_export(reader, stream, err);
    return hs_events_find(reader, name, &event, err) &&
           hs_csv_export_event(reader, event, stream, err);
}

static bool export_to_file(const hs_reader *reader, const char *event, const char *path, bool force,
                           hamsim_error *err)
{
    if (hs_file_same(reader->path, path))
        return hs_refuse(err, "%s is the result itself; give the CSV file another name", path);
    hs_draft draft;
    if (!hs_draft_open(&draft, path, err))
        return false;
    if (!write_csv(reader, event, draft.stream, err)) {
        hs_draft_discard(&draft);
        return false;
    }
    hs_path backup = {""};
    if (!hs_draft_commit(&draft, force ? NULL : &backup, err))
        return false;
    if (backup.text[0])
        print_note("the earlier %s is now %s", path, backup.text);
    return true;
}

static int run(const arguments *args)
{
    hamsim_error err;
    HS_AUTO_READER hs_reader *reader = hs_reader_open(args->operands[0], &err);
    if (!reader)
        return print_error(&err);
    report_if_incomplete(reader);
    const char *path = option_value(args, OUTPUT), *event = option_value(args, EVENT);
    const bool done =
        path && strcmp(path, "-") != 0
            ? export_to_file(reader, event, path, option_value(args, FORCE) != NULL, &err)
            : write_csv(reader, event, stdout, &err);
    return done ? HAMSIM_OK : print_error(&err);
}

const command command_export = {
    .name = "export",
    .operands = "FILE.h5",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Write a result as CSV",
    .details = "There is a line for each time, method and member. Every number reads back as the\n"
               "same double, and a run in double-double gets all its digits.\n\n"
               "  hamsim export kepler.h5 -o kepler.csv\n"
               "  hamsim export section.h5 --event section\n",
    .options =
        {
            [OUTPUT] = {"output", 'o', "FILE.csv", "write there, and not to standard output"},
            [FORCE] = {"force", 0, NULL, "replace that file, and keep no numbered backup"},
            [EVENT] = {"event", 0, "NAME", "a line for each crossing of this event instead"},
        },
    .run = run,
};
