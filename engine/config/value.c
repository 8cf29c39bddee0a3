#include "engine/config/value.h"

#include "support/expr.h"
#include "support/text.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

static size_t skip_digits(const char **text)
{
    const char *start = *text;
    while (**text >= '0' && **text <= '9')
        ++*text;
    return *text - start;
}

bool hs_is_decimal(const char *text)
{
    text += *text == '+' || *text == '-';
    size_t digits = skip_digits(&text);
    if (*text == '.') {
        text++;
        digits += skip_digits(&text);
    }
    if (digits && (*text == 'e' || *text == 'E')) {
        text += 1 + (text[1] == '+' || text[1] == '-');
        digits = skip_digits(&text);
    }
    return digits && !*text;
}

size_t hs_index_length(const char *text)
{
    if (*text++ != '[')
        return 0;
    const size_t digits = skip_digits(&text);
    return digits && digits <= 9 && *text == ']' ? digits + 2 : 0;
}

bool hs_setting_quad(const hs_setting *setting, hs_quad *value, hamsim_error *err)
{
    if (!setting)
        return false;
    if (setting->kind != HS_SCALAR)
        return hs_refuse_setting(setting, err, "must be one number");
    if (!hs_expr_constant(setting->text, value, err))
        return hs_blame(setting, err);
    const double rounded = (double)*value;
    if (!isfinite(rounded) || (rounded == 0 && *value != 0))
        return hs_refuse_setting(setting, err, "%.80s is too %s for double precision",
                                 setting->text, rounded == 0 ? "small" : "large");
    return true;
}

bool hs_setting_number(const hs_setting *setting, double *value, hamsim_error *err)
{
    /* Rounding a decimal once, not by way of binary128, gives the double that C or Python would. */
    if (setting && setting->kind == HS_SCALAR && hs_is_decimal(setting->text)) {
        locale_t previous = hs_locale_enter();
        *value = strtod(setting->text, NULL);
        hs_locale_leave(previous);
        if (isnormal(*value) || !setting->text[strspn(setting->text, "+-0.")])
            return true;
    }
    hs_quad exact = 0;
    if (!hs_setting_quad(setting, &exact, err))
        return false;
    *value = (double)exact;
    return true;
}

bool hs_setting_parts(const hs_setting *setting, double *value, double *low, hamsim_error *err)
{
    hs_quad exact = 0;
    if (!hs_setting_number(setting, value, err) || (low && !hs_setting_quad(setting, &exact, err)))
        return false;
    if (low)
        *low = hs_rest_of(exact, *value);
    return true;
}

bool hs_setting_integer(const hs_setting *setting, int64_t low, int64_t high, int64_t *value,
                        hamsim_error *err)
{
    hs_quad exact = 0;
    if (!hs_setting_quad(setting, &exact, err))
        return false;
    const hs_quad whole = roundq(exact);
    if (fabsq(exact - whole) > 1e-28 * fabsq(whole)) /* "0.1 * 30" is whole but for rounding */
        return hs_refuse_setting(setting, err, "must be a whole number, not %.80s", setting->text);
    if (whole < low)
        return hs_refuse_setting(setting, err, "must be at least %" PRId64 ", not %.80s", low,
                                 setting->text);
    if (whole > high)
        return hs_refuse_setting(setting, err, "%.80s is beyond the limit of %" PRId64,
                                 setting->text, high);
    *value = (int64_t)whole;
    return true;
}

bool hs_setting_flag(const hs_setting *setting, bool *value, hamsim_error *err)
{
    static const char *const words[] = {"false", "true", "no", "yes", "off", "on", "0", "1"};
    if (!setting)
        return false;
    for (size_t i = 0; setting->kind == HS_SCALAR && i < HS_COUNT(words); i++) {
        if (!strcasecmp(setting->text, words[i])) {
            *value = i % 2;
            return true;
        }
    }
    return hs_refuse_setting(setting, err, "must be true or false");
}

size_t hs_setting_leaf_count(const hs_setting *setting)
{
    size_t count = setting->kind == HS_SCALAR;
    for (size_t i = 0; i < setting->count; i++)
        count += hs_setting_leaf_count(setting->items[i]);
    return count;
}

static hs_setting **gather(hs_setting *setting, hs_setting **next)
{
    if (setting->kind == HS_SCALAR)
        *next++ = setting;
    for (size_t i = 0; i < setting->count; i++)
        next = gather(setting->items[i], next);
    return next;
}

/* Ends with NULL. */
hs_setting **hs_setting_leaves(hs_setting *setting, hamsim_error *err)
{
    if (!setting)
        return NULL;
    hs_setting **leaves = hs_alloc(hs_setting_leaf_count(setting) + 1, sizeof(hs_setting *), err);
    if (leaves)
        gather(setting, leaves);
    return leaves;
}

const char **hs_setting_texts(hs_setting *setting, hamsim_error *err)
{
    HS_AUTO_FREE hs_setting **leaves = hs_setting_leaves(setting, err);
    const char **texts =
        leaves ? hs_alloc(hs_setting_leaf_count(setting), sizeof *texts, err) : NULL;
    for (size_t i = 0; texts && leaves[i]; i++)
        texts[i] = leaves[i]->text;
    return texts;
}

double *hs_setting_numbers(hs_setting *setting, bool with_low, hamsim_error *err)
{
    HS_AUTO_FREE hs_setting **leaves = hs_setting_leaves(setting, err);
    const size_t count = leaves ? hs_setting_leaf_count(setting) : 0;
    double *values = leaves ? hs_alloc((1 + with_low) * count, sizeof *values, err) : NULL;
    for (size_t i = 0; values && i < count; i++) {
        if (!hs_setting_parts(leaves[i], &values[i], with_low ? &values[count + i] : NULL, err)) {
            free(values);
            return NULL;
        }
    }
    return values;
}
