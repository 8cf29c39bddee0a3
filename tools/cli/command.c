#include "tools/cli/command.h"

#include "support/text.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

int print_error(const hamsim_error *err)
{
    print_note("%s", err->message);
    return err->status;
}

void print_note(const char *format, ...)
{
    char text[4096]; /* written at once, so that the lines of several ranks do not mingle */
    va_list args;
    va_start(args, format);
    vsnprintf(text, sizeof text, format, args);
    va_end(args);
    fprintf(stderr, "hamsim: %s\n", text);
}

int print_json(json_t *value)
{
    const bool printed = value && json_dumpf(value, stdout, JSON_INDENT(2)) == 0;
    json_decref(value);
    if (!printed) {
        print_note("cannot write the JSON output");
        return HAMSIM_ERROR_SYSTEM;
    }
    putchar('\n');
    return HAMSIM_OK;
}

const char *option_value(const arguments *args, int option)
{
    const size_t count = args->options[option].count;
    return count ? args->options[option].values[count - 1] : NULL;
}

bool option_integer(const arguments *args, int option, const char *name, long low, long high,
                    long *value, hamsim_error *err)
{
    const char *text = option_value(args, option);
    if (!text)
        return true;
    char *end;
    errno = 0;
    const long number = strtol(text, &end, 10);
    if (errno || end == text || *end || number < low || number > high)
        return hs_refuse(err, "--%s takes a whole number from %ld to %ld, not \"%s\"", name, low,
                         high, text);
    *value = number;
    return true;
}

static int option_count(const command *self)
{
    int count = 0;
    while (count < MAX_OPTIONS && self->options[count].name)
        count++;
    return count;
}

void command_print_help(const command *self)
{
    printf("usage: hamsim %s %s%s\n\n%s.\n", self->name, self->operands,
           option_count(self) ? " [OPTION]..." : "", self->summary);
    if (option_count(self))
        putchar('\n');
    for (int i = 0; i < option_count(self); i++) {
        const command_option *option = &self->options[i];
        char forms[64];
        snprintf(forms, sizeof forms, "--%s %s", option->name, option->value ? option->value : "");
        if (option->letter)
            printf("  -%c, %-18s %s\n", option->letter, forms, option->help);
        else
            printf("      %-18s %s\n", forms, option->help);
    }
    if (self->details)
        printf("\n%s", self->details);
}

/* Finds the option that "--name", "--name=value", "-n" or "-nvalue" means. */
static bool find_option(const command *self, const char *word, int *index, const char **value,
                        hamsim_error *err)
{
    const bool is_long = word[1] == '-';
    const char *name = word + 1 + is_long;
    const size_t length = strcspn(name, "=");
    const char *names[MAX_OPTIONS];
    for (*index = 0; *index < option_count(self); ++*index) {
        const command_option *option = &self->options[*index];
        names[*index] = option->name;
        if (is_long && strlen(option->name) == length && !strncmp(option->name, name, length)) {
            *value = name[length] ? name + length + 1 : NULL;
            return true;
        }
        if (!is_long && option->letter == name[0] && (option->value || !name[1])) {
            *value = name[1] ? name + 1 : NULL;
            return true;
        }
    }
    char bare[64];
    snprintf(bare, sizeof bare, "%.*s", (int)length, name);
    const char *near = hs_suggest(bare, names, option_count(self));
    if (near)
        return hs_refuse(err, "%s has no option %s; did you mean --%s?", self->name, word, near);
    return hs_refuse(err, "%s has no option %s; see hamsim %s --help", self->name, word,
                     self->name);
}

static bool parse(const command *self, arguments *args, bool *help, hamsim_error *err)
{
    bool options_ended = false;
    for (int i = 2; i < args->argc; i++) {
        const char *word = args->argv[i], *value;
        int index;
        if (options_ended || word[0] != '-' || !word[1]) {
            args->operands[args->operand_count++] = word;
        } else if (!strcmp(word, "--")) {
            options_ended = true;
        } else if (!strcmp(word, "--help") || !strcmp(word, "-h")) {
            *help = true;
            return true;
        } else if (!find_option(self, word, &index, &value, err)) {
            return false;
        } else {
            const command_option *option = &self->options[index];
            if (option->value && !value && i + 1 < args->argc)
                value = args->argv[++i];
            if (option->value && (!value || !*value))
                return hs_refuse(err, "--%s needs a value: %s", option->name, option->value);
            if (!option->value && value)
                return hs_refuse(err, "--%s takes no value", option->name);
            args->options[index].values[args->options[index].count++] = value ? value : "";
        }
    }
    if (args->operand_count < self->min_operands)
        return hs_refuse(err, "%s needs %s; see hamsim %s --help", self->name, self->operands,
                         self->name);
    if (args->operand_count > self->max_operands)
        return hs_refuse(err, "unexpected argument \"%s\"; see hamsim %s --help",
                         args->operands[self->max_operands], self->name);
    return true;
}

int command_main(const command *self, int argc, char **argv)
{
    hamsim_error err;
    HS_AUTO_FREE const char **words =
        hs_alloc((size_t)argc * (MAX_OPTIONS + 1), sizeof *words, &err);
    if (!words)
        return print_error(&err);
    arguments args = {.argc = argc, .argv = argv, .operands = words};
    for (int i = 0; i < MAX_OPTIONS; i++)
        args.options[i].values = words + (size_t)argc * (i + 1);
    bool help = false;
    if (!parse(self, &args, &help, &err))
        return print_error(&err);
    if (!help)
        return self->run(&args);
    command_print_help(self);
    return HAMSIM_OK;
}
