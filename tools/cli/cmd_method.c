#include "engine/analysis/stability_plot.h"
#include "engine/observers/list.h"
#include "integrators/catalogue/expression.h"
#include "output/plot/figure.h"
#include "tools/cli/command.h"
#include "tools/cli/method_report.h"

enum { CONFIG, DIGITS, JSON, PLOT };

static int run(const arguments *args)
{
    hamsim_error err;
    const char *name = args->operands[0];
    const char *config = option_value(args, CONFIG), *plot = option_value(args, PLOT);
    long digits = 10;
    if (!option_integer(args, DIGITS, "digits", 1, 33, &digits, &err) ||
        (plot && !hs_figure_check_path(plot, &err)))
        return print_error(&err);
    HS_AUTO_FREE hs_method *method =
        config
            ? hs_config_method(&(hs_plan_request){.config.path = config, .observers = hs_observers},
                               name, &err)
            : hs_method_parse(name, NULL, 0, &err);
    HS_AUTO_FREE hs_profile *profile = method ? hs_profile_new(method, &err) : NULL;
    if (!profile)
        return print_error(&err);

    if (method->warning[0])
        print_note("warning: %s: %s", name, method->warning);
    int status = HAMSIM_OK;
    if (option_value(args, JSON))
        status = print_json(hs_method_json(name, method, profile));
    else
        print_method(name, method, profile, (int)digits);
    if (plot && !hs_stability_plot(method, profile, name, plot, &err))
        return print_error(&err);
    return status;
}

const command command_method = {
    .name = "method",
    .operands = "EXPR",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Show a method's tableau, order, structure and stability",
    .details = "Every property is derived from the coefficients. hamsim list methods gives the\n"
               "names that EXPR may use; quote it, for the shell's sake:\n\n"
               "  hamsim method 'symplectic_average(rk5c)'\n"
               "  hamsim method 'symplectic_adjoint(rk4)' --plot region.png\n",
    .options =
        {
            [CONFIG] = {"config", 0, "FILE", "let EXPR name the tableaux of this config"},
            [DIGITS] = {"digits", 0, "N", "digits of the printed decimals (default 10, up to 33)"},
            [JSON] = {"json", 0, NULL, "print JSON"},
            [PLOT] = {"plot", 0, "FILE", "draw the stability region, as .png, .svg or .pdf"},
        },
    .run = run,
};
