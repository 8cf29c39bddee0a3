/* A subcommand is one file that defines one `command`. Its table of options drives the parser and
 * --help. */
#ifndef HS_CLI_COMMAND_H
#define HS_CLI_COMMAND_H

#include "engine/report/json.h"

enum { MAX_OPTIONS = 12 };

typedef struct command_option {
    const char *name;  /* without the dashes */
    char letter;       /* its short form, or 0 */
    const char *value; /* what its value is called, or NULL for a flag */
    const char *help;
} command_option;

typedef struct arguments {
    int argc; /* the whole command line, as it was typed */
    char **argv;
    size_t operand_count;
    const char **operands;
    struct {
        size_t count;
        const char **values; /* "" for a flag */
    } options[MAX_OPTIONS];  /* in the order of the command's table */
} arguments;

typedef struct command {
    const char *name;
    const char *operands; /* as the usage line shows them */
    size_t min_operands, max_operands;
    const char *summary; /* one line */
    const char *details; /* lines for --help, with an example */
    command_option options[MAX_OPTIONS];
    int (*run)(const arguments *args); /* returns the exit status */
} command;

/* The last value given for an option, or NULL. */
const char *option_value(const arguments *args, int option);

/* Reads a whole number in [low, high]; leaves *value alone if the option was not given. */
bool option_integer(const arguments *args, int option, const char *name, long low, long high,
                    long *value, hamsim_error *err);

/* Parses the words after the command's name and runs it. */
int command_main(const command *self, int argc, char **argv);
void command_print_help(const command *self);

/* Print "hamsim: ..." on stderr. The first returns the error's exit status. */
int print_error(const hamsim_error *err);
void print_note(const char *format, ...) HS_PRINTF(1, 2);

/* Prints a JSON value on stdout and releases it. Returns an exit status. */
int print_json(json_t *value);

#endif
