#include "tools/cli/command.h"
#include "tools/cli/report.h"

enum { JSON, STRICT };

static int run(const arguments *args)
{
    return report_result(
        args->operands[0],
        (report_options){.json = args->options[JSON].count, .strict = args->options[STRICT].count});
}

const command command_summary = {
    .name = "summary",
    .operands = "FILE.h5",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Say how well each method of a result kept the energy, and at what cost",
    .details = "The drift is bounded, random-walk (growing as the root of t), secular (growing\n"
               "steadily) or undetermined. The exponent is the slope of the largest error so far\n"
               "on log-log axes. Under an invariant's name is its largest relative error.\n"
               "A run can be summarised while it goes on. Exits with 3 if a trajectory failed.\n\n"
               "  hamsim summary kepler.h5\n",
    .options =
        {
            [JSON] = {"json", 0, NULL, "print JSON in place of the tables"},
            [STRICT] = {"strict", 0, NULL, "exit with 3 if the report has a warning"},
        },
    .run = run,
};
