/* hamsim merge: joins the shards of an ensemble. */
#include "engine/run/merge.h"
#include "tools/cli/command.h"
#include "tools/cli/progress.h"
#include "tools/cli/report.h"
#include "tools/cli/stop.h"

#include <stdint.h>

enum { OUTPUT, FORCE, QUIET, JSON, STRICT };

static int run(const arguments *args)
{
    hamsim_error err;
    hs_path output;
    if (option_value(args, OUTPUT))
        output = hs_path_with(option_value(args, OUTPUT), "");
    else if (!hs_merge_default_output(args->operands[0], &output, &err))
        return print_error(&err);
    progress messages = {.quiet = args->options[QUIET].count};
    const hs_merge merge = {output.text, args->options[FORCE].count, &stop_request,
                            (hs_notes){progress_note, &messages}};
    stop_catch_signals();
    if (!hs_merge_files(&merge, args->operands, args->operand_count, &err)) {
        const int status = print_error(&err);
        return stop_request ? SIGNAL_STATUS + stop_request : status;
    }
    stop_at_once();
    return report_result(output.text, (report_options){args->options[JSON].count, messages.quiet,
                                                       args->options[STRICT].count});
}

const command command_merge = {
    .name = "merge",
    .operands = "SHARD.h5...",
    .min_operands = 1,
    .max_operands = SIZE_MAX,
    .summary = "Join the shards of an ensemble into one result",
    .details =
        "The shards must belong together and be finished, with none missing. They are kept.\n\n"
        "  hamsim run sweep.cfg --shard 0/2\n"
        "  hamsim run sweep.cfg --shard 1/2\n"
        "  hamsim merge sweep.shard-*.h5\n",
    .options =
        {
            [OUTPUT] = {"output", 'o', "FILE.h5",
                        "where to write (default: the shards' name without .shard-I-of-N)"},
            [FORCE] = {"force", 0, NULL, "replace an earlier result without a backup"},
            [QUIET] = {"quiet", 'q', NULL, "print only warnings and errors"},
            [JSON] = {"json", 0, NULL, "print the report as JSON"},
            [STRICT] = {"strict", 0, NULL, "exit with 3 if the report has a warning"},
        },
    .run = run,
};
