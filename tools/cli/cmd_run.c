/* hamsim run: integrates a config into a result file. */
#include "support/limits.h"
#include "support/text.h"
#include "tools/cli/command.h"
#include "tools/cli/job.h"

#include <ctype.h>
#include <string.h>

enum { OUTPUT, SET, THREADS, FORCE, RESUME, SHARD, DRY_RUN, QUIET, JSON, VERIFY, STRICT };
enum { MAX_SHARDS = 1000000 };

static bool parse_shard(const char *text, hs_shard *shard, hamsim_error *err)
{
    if (!text)
        return true;
    char *end;
    shard->index = strtoull(text, &end, 10);
    if (isdigit((unsigned char)text[0]) && end[0] == '/' && isdigit((unsigned char)end[1]))
        shard->count = strtoull(end + 1, &end, 10);
    if (*end || shard->index >= shard->count || shard->count > MAX_SHARDS)
        return hs_refuse(err,
                         "--shard takes I/N, with I from 0 to N - 1 and N up to %d, not \"%s\"",
                         MAX_SHARDS, text);
    return true;
}

static void add_shell_word(hs_text *text, const char *word)
{
    static const char plain[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=.,/:@%";
    if (*word && !word[strspn(word, plain)]) {
        hs_text_printf(text, "%s", word);
        return;
    }
    hs_text_printf(text, "'");
    for (; *word; word++)
        hs_text_add(text, *word == '\'' ? "'\\''" : word, *word == '\'' ? 4 : 1);
    hs_text_printf(text, "'");
}

/* Whether the parser took this very word as an operand or as an option's value. */
static bool is_value(const arguments *args, const char *word)
{
    for (int option = 0; option < MAX_OPTIONS; option++)
        for (size_t i = 0; i < args->options[option].count; i++)
            if (args->options[option].values[i] == word)
                return true;
    return args->operands[0] == word;
}

/* The command as it was typed, with --resume and without --force. */
static char *resume_command(const arguments *args, hamsim_error *err)
{
    hs_text text = {0};
    bool placed = false;
    for (int i = 0; i < args->argc; i++) {
        const char *word = args->argv[i];
        const bool is_flag = !is_value(args, word);
        if (is_flag && (!strcmp(word, "--force") || !strcmp(word, "--resume")))
            continue;
        if (is_flag && !strcmp(word, "--")) {
            hs_text_printf(&text, " --resume");
            placed = true;
        }
        hs_text_printf(&text, "%s", i ? " " : "");
        add_shell_word(&text, word);
    }
    hs_text_printf(&text, "%s", placed ? "" : " --resume");
    return hs_text_finish(&text, err);
}

static int run(const arguments *args)
{
    hamsim_error err;
    long threads = 0;
    hs_shard shard = {0};
    HS_AUTO_FREE char *again = resume_command(args, &err);
    if (!again || !option_integer(args, THREADS, "threads", 1, HS_MAX_THREADS, &threads, &err) ||
        !parse_shard(option_value(args, SHARD), &shard, &err))
        return print_error(&err);
    size_t setting_count = args->options[SET].count;
    HS_AUTO_FREE const char **settings = hs_alloc(setting_count + 1, sizeof *settings, &err);
    if (!settings)
        return print_error(&err);
    for (size_t i = 0; i < setting_count; i++)
        settings[i] = args->options[SET].values[i];
    if (args->options[VERIFY].count)
        settings[setting_count++] = "output.verify=true";
    const job_request request = {
        .run = {.config = {args->operands[0], NULL, settings, setting_count},
                .output = option_value(args, OUTPUT),
                .force = args->options[FORCE].count,
                .resume = args->options[RESUME].count,
                .threads = (int)threads,
                .shard = shard},
        .dry_run = args->options[DRY_RUN].count,
        .report = {.json = args->options[JSON].count,
                   .quiet = args->options[QUIET].count,
                   .strict = args->options[STRICT].count},
        .resume_command = again,
    };
    return job_run(&request);
}

const command command_run = {
    .name = "run",
    .operands = "FILE.cfg",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Integrate a config and write the result as HDF5",
    .details =
        "An earlier result becomes FILE.h5.1, FILE.h5.2 and so on. SIGINT and SIGTERM stop the\n"
        "run at a checkpoint. Under mpirun, the members are divided among the ranks.\n\n"
        "  hamsim run kepler.cfg --set initial.eccentricity=0.9 -o eccentric.h5\n"
        "  hamsim run kepler.cfg --resume --set time.end=1e6\n\n"
        "Exit status: 0 done, 1 system failure, 2 bad command or config, 3 some trajectory\n"
        "failed, 128+N stopped by signal N.\n",
    .options =
        {
            [OUTPUT] = {"output", 'o', "FILE.h5", "where to write, in place of output.file"},
            [SET] = {"set", 0, "KEY=VALUE", "change a key of the config; may be repeated"},
            [THREADS] = {"threads", 0, "N", "how many threads to use (default: one for each core)"},
            [FORCE] = {"force", 0, NULL, "replace an earlier result without a backup"},
            [RESUME] = {"resume", 0, NULL, "go on from the last checkpoint, if there is one"},
            [SHARD] = {"shard", 0, "I/N", "run part I (from 0) of N of the members; see merge"},
            [DRY_RUN] = {"dry-run", 0, NULL, "print the steps, memory and file size, and stop"},
            [QUIET] = {"quiet", 'q', NULL, "print only warnings and errors"},
            [JSON] = {"json", 0, NULL, "print the report as JSON"},
            [VERIFY] = {"verify", 0, NULL, "estimate the error, from more accurate twin runs"},
            [STRICT] = {"strict", 0, NULL, "exit with 3 if the report has a warning"},
        },
    .run = run,
};
