/* The hamsim command: picks the subcommand. */
#include "build_config.h"
#include "output/library.h"
#include "support/text.h"
#include "tools/cli/command.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

/* The build lists one command_NAME for each tools/cli/cmd_NAME.c. */
#define DECLARE(name) extern const command command_##name;
#define ADDRESS(name) &command_##name,
HS_EACH_COMMAND(DECLARE)
static const command *const commands[] = {HS_EACH_COMMAND(ADDRESS) NULL};

static void print_usage(FILE *to)
{
    fputs("usage: hamsim COMMAND [ARGUMENT]...\n\n"
          "Integrates Hamiltonian systems and measures how well each method keeps the energy.\n\n",
          to);
    for (size_t i = 0; commands[i]; i++)
        fprintf(to, "  %-9s %s\n", commands[i]->name, commands[i]->summary);
    fputs("\nhamsim COMMAND --help describes a command, and hamsim --version this build. To "
          "start:\n\n"
          "  hamsim example kepler > kepler.cfg\n"
          "  hamsim run kepler.cfg\n"
          "  hamsim plot kepler.h5\n",
          to);
}

static const command *find_command(const char *name)
{
    const char *names[HS_COUNT(commands)] = {0};
    size_t count = 0;
    for (; commands[count]; count++) {
        names[count] = commands[count]->name;
        if (!strcmp(name, names[count]))
            return commands[count];
    }
    const char *near = hs_suggest(name, names, count);
    if (near)
        print_note("unknown command \"%s\"; did you mean %s?", name, near);
    else
        print_note("unknown command \"%s\"; see hamsim --help", name);
    return NULL;
}

static int dispatch(int argc, char **argv)
{
    if (argc < 2) {
        print_usage(stderr);
        return HAMSIM_ERROR_INPUT;
    }
    if (!strcmp(argv[1], "--version")) {
        puts("hamsim " HS_VERSION);
        return HAMSIM_OK;
    }
    const bool help =
        !strcmp(argv[1], "--help") || !strcmp(argv[1], "-h") || !strcmp(argv[1], "help");
    if (help && argc == 2) {
        print_usage(stdout);
        return HAMSIM_OK;
    }
    const command *chosen = find_command(argv[1 + help]);
    if (!chosen)
        return HAMSIM_ERROR_INPUT;
    if (!help)
        return command_main(chosen, argc, argv);
    command_print_help(chosen);
    return HAMSIM_OK;
}

int main(int argc, char **argv)
{
    hs_hdf5_own();
    const int status = dispatch(argc, argv);
    if (fflush(stdout) == 0 && !ferror(stdout))
        return status;
    print_note("cannot write to standard output: %s", strerror(errno));
    return HAMSIM_ERROR_SYSTEM;
}
