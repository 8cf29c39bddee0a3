#include "engine/config/keys.h"
#include "tools/cli/command.h"
#include "tools/cli/examples.h"

enum { MOST_EXAMPLES = 64 };

static int run(const arguments *args)
{
    const example_name wanted = example_name_of(args->operands[0]);
    example_name names[MOST_EXAMPLES];
    const char *choices[MOST_EXAMPLES];
    size_t count = 0;
    for (; count < MOST_EXAMPLES && hs_examples[count].path; count++) {
        names[count] = example_name_of(hs_examples[count].path);
        choices[count] = names[count].text;
        if (!strcasecmp(wanted.text, choices[count])) {
            fputs(hs_examples[count].text, stdout);
            return HAMSIM_OK;
        }
    }
    hamsim_error err;
    hs_set_unknown("example", wanted.text, choices, count, &err);
    return print_error(&err);
}

const command command_example = {
    .name = "example",
    .operands = "NAME",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Print a commented config to start from",
    .details = "`hamsim list examples` shows the names.\n\n"
               "  hamsim example kepler > kepler.cfg\n",
    .run = run,
};
