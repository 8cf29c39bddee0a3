#include "support/spelling.h"

#include "support/text.h"

#include <string.h>

/* The code of a character of up to three bytes; 0 for any other. */
static unsigned code_at(const char *text, size_t *length)
{
    const unsigned char *bytes = (const unsigned char *)text;
    *length = bytes[0] < 0x80 ? 1 : bytes[0] < 0xE0 ? 2 : 3;
    if (*length == 1)
        return bytes[0];
    unsigned code = bytes[0] & (0x7F >> *length);
    for (size_t i = 1; i < *length; i++) {
        if ((bytes[i] & 0xC0) != 0x80)
            return 0;
        code = code << 6 | (bytes[i] & 0x3F);
    }
    return bytes[0] < 0xC2 || bytes[0] > 0xEF || (*length == 3 && code < 0x800) ? 0 : code;
}

static bool is_in_name(unsigned code, bool first)
{
    static const struct {
        unsigned from, to;
        bool may_begin;
    } ranges[] = {
        {'a', 'z', true},        {'A', 'Z', true},        {'_', '_', true},
        {'0', '9', false},       {0xB5, 0xB5, true},      {0xC0, 0xD6, true},
        {0xD8, 0xF6, true},      {0xF8, 0x17F, true},     {0x391, 0x3F5, true},
        {0x210F, 0x210F, true},  {0x2113, 0x2113, true},  {0x2126, 0x2126, true},
        {0x2080, 0x2089, false}, {0x2090, 0x209C, false},
    };
    for (size_t i = 0; i < HS_COUNT(ranges); i++)
        if (code >= ranges[i].from && code <= ranges[i].to)
            return ranges[i].may_begin || !first;
    return false;
}

size_t hs_name_length(const char *text)
{
    size_t total = 0, length;
    while (is_in_name(code_at(text + total, &length), total == 0))
        total += length;
    return total;
}

size_t hs_module_length(const char *text)
{
    static const char *const modules[] = {"np.",    "numpy.",         "jnp.",     "math.", "sp.",
                                          "sympy.", "scipy.special.", "special.", "std::"};
    for (size_t i = 0; i < HS_COUNT(modules); i++) {
        const size_t length = strlen(modules[i]);
        if (!strncmp(text, modules[i], length) && hs_name_length(text + length))
            return length;
    }
    return 0;
}

bool hs_expr_is_name(const char *text)
{
    const size_t length = hs_name_length(text);
    return length > 0 && length <= HS_EXPR_MAX_NAME && !text[length];
}

bool hs_expr_is_reserved(const char *name)
{
    for (hs_op op = HS_OP_POW; op < HS_OP_SIGN; op++)
        if (!strcmp(name, hs_op_name(op)))
            return true;
    return !strcmp(name, "pi") || !strcmp(name, "ln");
}

#define MINIMUM .meaning = "if(a < b, a, b)", .repeats = true
#define MAXIMUM .meaning = "if(a > b, a, b)", .repeats = true

/* Near 0, the series keeps every derivative accurate. */
#define SINC                                                                                       \
    "if(abs(a) < 1/2, 1 - a^2/6*(1 - a^2/20*(1 - a^2/42*(1 - a^2/72*(1 - a^2/110*(1 - a^2/156*"    \
    "(1 - a^2/210*(1 - a^2/272*(1 - a^2/342*(1 - a^2/420*(1 - a^2/506*(1 - a^2/600))))))))))), "   \
    "sin(a)/a)"

/* Ours, beyond the operations. */
static const hs_function own[] = {
    {"if", 3, .op = HS_OP_IF},
    {"sum", 2, .op = HS_OP_SUM},
    {"ln", 1, .op = HS_OP_LOG},
    {"min", 2, MINIMUM},
    {"max", 2, MAXIMUM},
    {"step", 1, .meaning = "(a >= 0)"},
    {"hypot", 2, .meaning = "sqrt(a^2 + b^2)", .repeats = true},
    {"sec", 1, .meaning = "1/cos(a)"},
    {"csc", 1, .meaning = "1/sin(a)"},
    {"cot", 1, .meaning = "cos(a)/sin(a)"},
    {"sech", 1, .meaning = "1/cosh(a)"},
    {"csch", 1, .meaning = "1/sinh(a)"},
    {"coth", 1, .meaning = "1/tanh(a)"},
    {"log2", 1, .meaning = "log(a)/log(2)"},
    {"sinc", 1, .meaning = SINC},
};

static const hs_function foreign[] = {
    {"where", 3, .op = HS_OP_IF},
    {"power", 2, .op = HS_OP_POW},
    {"fabs", 1, .op = HS_OP_ABS},
    {"absolute", 1, .op = HS_OP_ABS},
    {"square", 1, .meaning = "a^2"},
    {"minimum", 2, MINIMUM},
    {"maximum", 2, MAXIMUM},
    {"fmin", 2, MINIMUM},
    {"fmax", 2, MAXIMUM},
    {"unitstep", 1, .meaning = "step(a)"},
    {"heavisidetheta", 1, .meaning = "(1 + sign(a))/2"},
    {"heaviside", 1, .meaning = "(1 + sign(a))/2"},
    {"heaviside", 2, .meaning = "if(a == 0, b, step(a))"},
};

/* Spelt just so, these differ from ours in more than the name. */
static const hs_function false_friends[] = {
    {"ArcTan", 2, .meaning = "atan2(b, a)"},
    {"Log", 2, .meaning = "log(b)/log(a)"},
    {"math.log", 2, .meaning = "log(a)/log(b)"},
    {"np.sinc", 1, .meaning = "sinc(pi*a)"},
    {"numpy.sinc", 1, .meaning = "sinc(pi*a)"},
    {"jnp.sinc", 1, .meaning = "sinc(pi*a)"},
    {"special.sinc", 1, .meaning = "sinc(pi*a)"},
    {"scipy.special.sinc", 1, .meaning = "sinc(pi*a)"},
};

static bool find_in(const hs_function *list, size_t count, const char *name, int arguments,
                    hs_function *function)
{
    bool found = false;
    for (size_t i = 0; i < count; i++) {
        if (!strcasecmp(name, list[i].name) && (!found || list[i].arguments == arguments)) {
            *function = list[i];
            found = true;
        }
    }
    return found;
}

static bool find_own(const char *name, hs_function *function)
{
    for (hs_op op = HS_OP_POW; op < HS_OP_COUNT; op++) {
        *function = (hs_function){hs_op_name(op), hs_op_arguments(op), .op = op};
        if (!strcasecmp(name, function->name))
            return true;
    }
    return find_in(own, HS_COUNT(own), name, 0, function);
}

/* arcsin is asin. */
static const char *without_arc(const char *name, char *room, size_t size)
{
    if (strncasecmp(name, "arc", 3) != 0 || strlen(name) >= size)
        return name;
    room[0] = 'a';
    memcpy(room + 1, name + 3, strlen(name + 3) + 1);
    return room;
}

bool hs_function_find(const char *word, int arguments, hs_function *function)
{
    for (size_t i = 0; i < HS_COUNT(false_friends); i++) {
        *function = false_friends[i];
        if (!strcmp(word, function->name) && arguments == function->arguments)
            return true;
    }
    char room[HS_EXPR_MAX_NAME + 1];
    const char *name = without_arc(word + hs_module_length(word), room, sizeof room);
    if (find_own(name, function) || find_in(foreign, HS_COUNT(foreign), name, arguments, function))
        return true;
    /* Fortran's DSQRT and DCOS. In lower case, dsin might be a derivative. */
    return (*name == 'D' || !strcmp(name, "dsqrt")) && find_own(name + 1, function) &&
           function->op >= HS_OP_POW;
}

const char *hs_function_nearest(const char *word)
{
    const char *names[HS_OP_COUNT - HS_OP_POW + HS_COUNT(own)];
    size_t count = 0;
    for (hs_op op = HS_OP_POW; op < HS_OP_COUNT; op++)
        names[count++] = hs_op_name(op);
    for (size_t i = 0; i < HS_COUNT(own); i++)
        names[count++] = own[i].name;
    char room[HS_EXPR_MAX_NAME + 1];
    const char *name = without_arc(word + hs_module_length(word), room, sizeof room);
    return strlen(name) > 1 ? hs_suggest(name, names, count) : NULL;
}

bool hs_constant_find(const char *word, bool exponential, hs_quad *value)
{
    const size_t module = hs_module_length(word);
    const char *name = word + module;
    if (!strcasecmp(name, "pi") || !strcmp(name, "M_PI") || !strcmp(name, "π"))
        *value = acosq(-1);
    else if (!strcmp(name, "deg") || !strcmp(name, "Degree"))
        *value = acosq(-1) / 180;
    /* Anywhere else, e is likelier to be a charge or an energy that was never declared. */
    else if (!strcasecmp(name, "e") && (module || exponential))
        *value = expq(1);
    else
        return false;
    return true;
}

static bool is_word_byte(char byte)
{
    return byte & 0x80 || is_in_name(byte, false);
}

bool hs_byte_matters(const char *text, const char *byte)
{
    const size_t spaces = strspn(byte, " \t\r\n");
    return !spaces || (byte > text && is_word_byte(byte[-1]) && is_word_byte(byte[spaces]));
}
