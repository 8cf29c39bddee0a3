#include "engine/config/keys.h"
#include "engine/model/model.h"
#include "integrators/catalogue/catalogue.h"
#include "support/text.h"
#include "tools/cli/command.h"
#include "tools/cli/examples.h"

enum { NAME_WIDTH = 23 };

static void print_row(const char *name, const char *description)
{
    printf("  %-*s %.*s\n", NAME_WIDTH, name, (int)strcspn(description, "\n"), description);
}

static void print_defaults(const char *label, const hamsim_parameter *list, int most)
{
    if (!list[0].name)
        return;
    printf("  %-*s   %s", NAME_WIDTH, "", label);
    for (int i = 0; i < most && list[i].name; i++)
        printf("%s %s = %s%s", i ? "," : "", list[i].name, hs_number_text(list[i].value).text,
               list[i].flags & HAMSIM_PER_BODY ? " (one for each body)" : "");
    putchar('\n');
}

static bool list_models(hamsim_error *err)
{
    for (size_t i = 0; hs_model_builtin_name(i); i++) {
        hs_isa isa = HS_ISA_BASELINE; /* any that was built, as no kernel runs */
        while (isa + 1 < HS_ISA_COUNT && !hs_isa_supported(isa))
            isa++;
        hs_model *model = hs_model_builtin(hs_model_builtin_name(i), isa, err);
        if (!model)
            return false;
        print_row(model->spec->name, model->spec->summary);
        print_defaults("parameters:", model->spec->parameters, HAMSIM_MAX_PARAMETERS);
        print_defaults("initial: q and p, or", model->spec->elements, HAMSIM_MAX_ELEMENTS);
        hs_model_free(model);
    }
    print_row("(your own)", "model.hamiltonian, model.source or model.library");
    return true;
}

static bool list_methods(hamsim_error *err)
{
    (void)err;
    for (size_t i = 0; hs_catalogue_at(i); i++)
        print_row(hs_catalogue_at(i)->usage, hs_catalogue_at(i)->description);
    return true;
}

static bool list_examples(hamsim_error *err)
{
    (void)err;
    for (const hs_embedded *example = hs_examples; example->path; example++)
        print_row(example_name_of(example->path).text, example->text + strspn(example->text, "# "));
    return true;
}

static const struct {
    const char *name, *heading;
    bool (*print)(hamsim_error *err);
} topics[] = {
    {"models", "Models, with their defaults:", list_models},
    {"methods",
     "Methods, which nest as in pair(rk4); `hamsim method EXPR` analyses one:", list_methods},
    {"examples", "Examples; `hamsim example NAME` prints one:", list_examples},
};

static int run(const arguments *args)
{
    hamsim_error err;
    const char *names[HS_COUNT(topics)];
    size_t shown = 0;
    for (size_t i = 0; i < HS_COUNT(topics); i++) {
        names[i] = topics[i].name;
        if (args->operand_count && strcasecmp(args->operands[0], names[i]) != 0)
            continue;
        printf("%s%s\n", shown++ ? "\n" : "", topics[i].heading);
        if (!topics[i].print(&err))
            return print_error(&err);
    }
    if (shown)
        return HAMSIM_OK;
    hs_set_unknown("list", args->operands[0], names, HS_COUNT(names), &err);
    return print_error(&err);
}

const command command_list = {
    .name = "list",
    .operands = "[models|methods|examples]",
    .max_operands = 1,
    .summary = "Show the built-in models, methods and examples",
    .details = "Without an argument, it shows all three.\n\n"
               "  hamsim list methods\n",
    .run = run,
};
