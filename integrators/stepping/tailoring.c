#include "integrators/stepping/tailoring.h"

#include "support/text.h"

#include <inttypes.h>
#include <math.h>

/* As whole numbers times a power of two, which is exact and needs no decimal point from the locale.
 */
static void add_number(hs_text *text, double x)
{
    int exponent;
    const double digits = ldexp(frexp(fabs(x), &exponent), 53);
    hs_text_printf(text, "%s0x%" PRIx64 "p%d,", signbit(x) ? "-" : "", (uint64_t)digits,
                   exponent - 53);
}

static void add_doubles(hs_text *text, const char *field, const double *values, int count)
{
    if (!values)
        return;
    hs_text_printf(text, ".%s = (const double[]){", field);
    for (int i = 0; i < count; i++)
        add_number(text, values[i]);
    hs_text_printf(text, "},\n");
}

static void add_integers(hs_text *text, const char *field, const int *values, int count)
{
    if (!values)
        return;
    hs_text_printf(text, ".%s = (const int[]){", field);
    for (int i = 0; i < count; i++)
        hs_text_printf(text, "%d,", values[i]);
    hs_text_printf(text, "},\n");
}

static void add_method(hs_text *text, const hs_coefficients *it)
{
    const int s = it->stages, matrix = s * it->pitch;
    hs_text_printf(text,
                   "#define HS_TAILORED %d\n"
                   "static const hs_coefficients hs_tailored_method = {\n"
                   ".stages = %d, .leads = %d, .pitch = %d, .live = %d, .depth = %d,\n"
                   ".remainders = %d, .estimator = %d, .order = %d, .error_power = %d,\n"
                   ".estimates = %d, .noise_gain = ",
                   s, s, it->leads, it->pitch, it->live, it->depth, it->remainders, it->estimator,
                   it->order, it->error_power, it->estimates);
    add_number(text, it->noise_gain);
    add_doubles(text, "c", it->c, it->pitch ? it->pitch : s);
    add_integers(text, "row_start", it->row_start, 2 * (s + 1 + it->estimates) + 1);
    add_integers(text, "source", it->source, it->leads);
    add_doubles(text, "matrix[HS_Q]", it->matrix[HS_Q], matrix);
    add_doubles(text, "matrix[HS_P]", it->matrix[HS_P], matrix);
    add_doubles(text, "guess[HS_Q]", it->guess[HS_Q], matrix);
    add_doubles(text, "guess[HS_P]", it->guess[HS_P], matrix);
    add_doubles(text, "update[HS_Q]", it->update[HS_Q], s);
    add_doubles(text, "update[HS_P]", it->update[HS_P], s);
    add_doubles(text, "to_polynomial", it->to_polynomial, matrix);
    hs_text_printf(text, "};\n");
}

static char kind_of(const double *values, size_t stride, size_t members)
{
    for (size_t member = 1; member < members; member++)
        if (values[member * stride] != values[0])
            return HS_OWN;
    return values[0] == 1 ? HS_ALWAYS_ONE : HS_SHARED;
}

char *hs_tailoring_text(const hs_system *system, const hs_scheme *scheme, const double *k,
                        size_t members, hamsim_error *err)
{
    hs_text text = {0};
    add_method(&text, &scheme->coefficients);
    hs_text_printf(
        &text, "#define HS_TAILORED_CONSTANTS %d\nstatic const char hs_tailored_parameters[] = \"",
        system->spec->constants);
    for (int i = 0; i < system->parameters && i < HAMSIM_MAX_PARAMETERS; i++)
        hs_text_printf(&text, "%c", kind_of(k + i, system->parameters, members));
    hs_text_printf(&text, "\";\n");
    return hs_text_finish(&text, err);
}
