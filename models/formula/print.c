#include "models/formula/print.h"

#include <stdio.h>
#include <string.h>

const char *hs_routine_name(hs_routine_kind function)
{
    static const char *const names[HS_FUNCTIONS] = {"prepare",        "energy",
                                                    "dH_dq",          "dH_dp",
                                                    "dH_dt",          "inverse_mass",
                                                    "gradient",       "span_dH_dq",
                                                    "span_energy",    "hs_second_derivatives",
                                                    "hs_step_scale",  "hs_event_functions",
                                                    "hs_event_sizes", "invariant0",
                                                    "invariant1",     "invariant2",
                                                    "invariant3",     "invariant4",
                                                    "invariant5",     "invariant6",
                                                    "invariant7"};
    return names[function];
}

typedef struct printer {
    hs_emitter *e;
    const hs_routine *routine;
    const char *type;
    bool *declared[2]; /* the wholes and the values */
} printer;

#define print(p, ...) hs_text_printf(&(p)->e->text, __VA_ARGS__)

typedef struct word {
    char text[96];
} word;

static const char *const arrays[HS_PLACES] = {
    [HS_IN_K] = "x.k", "x.c", "x.q", "x.p", "(&x.t)", "dq", "dp", "out0", "out1", "strips"};

static word name_of(hs_operand it)
{
    word out = {"0"};
    if (it.place > HS_IN_VALUES)
        snprintf(out.text, sizeof out.text, "%s[%d]", arrays[it.place], it.index);
    else if (it.place == HS_IN_VALUES || it.index)
        snprintf(out.text, sizeof out.text, "%c%d", it.place == HS_IN_VALUES ? 'v' : 'i', it.index);
    return out;
}

static word element_of(const hs_instruction *it, hs_operand array)
{
    word out;
    snprintf(out.text, sizeof out.text, "%s[%d + %.16s + %.16s]", arrays[array.place], array.index,
             name_of(it->b).text, name_of(it->c).text);
    return out;
}

/* Begins an assignment, which declares a variable if it is the first. */
static void assign(const printer *p, hs_operand to)
{
    const bool is_new = to.place <= HS_IN_VALUES && !p->declared[to.place][to.index];
    if (is_new)
        p->declared[to.place][to.index] = true;
    print(p, "%s %s = ",
          !is_new                    ? ""
          : to.place == HS_IN_VALUES ? p->type
                                     : "long",
          name_of(to).text);
}

/* Puts the operands in place of the words a, b and c. */
static void print_expression(const printer *p, const hs_instruction *it, const char *text)
{
    for (size_t length; *text; text += length) {
        length = strspn(text, "abcdefghijklmnopqrstuvwxyz_0123456789");
        if (length == 1 && strchr("abc", *text))
            print(p, "%s", name_of(*text == 'a' ? it->a : *text == 'b' ? it->b : it->c).text);
        else
            hs_text_add(&p->e->text, text, length += !length);
    }
}

/* 0 and 1 stay in the text, as they are seldom the user's. */
static void print_number(const printer *p, const hs_instruction *it)
{
    hs_emitter *e = p->e;
    if (e->is_wide) {
        print(p, "wide_of(%a, %a)", it->number, it->low);
    } else if (!e->numbers_are_data || it->number == 0 || it->number == 1) {
        print(p, "real_of(%a)", it->number);
    } else {
        print(p, "real_of(HS_LINKAGE_OF(x)->events->numbers[%zu])",
              e->numbers.length / sizeof(double));
        hs_text_add(&e->numbers, (const char *)&it->number, sizeof(double));
    }
}

#define EXPRESSION(name, operands, in_double, in_wide)                                             \
    [HS_DO_##name] = {#in_double #operands, #in_wide #operands},
#define WHOLE_EXPRESSION(name, expression) [HS_DO_WHOLE_##name] = {#expression, #expression},

static void print_value(const printer *p, const hs_instruction *it)
{
    static const char *const expressions[HS_OPCODES][2] = {
        [HS_DO_COPY] = {"a", "a"},
        [HS_DO_OF_WHOLE] = {"real_of(a)", "wide_of(a, 0)"},
        [HS_DO_PART] = {"x.first / HAMSIM_SPAN"},
        [HS_DO_LANE_NUMBERS] = {"formula_lane_numbers()"},
        [HS_DO_TOTAL] = {"formula_total(a)"},
        HS_ARITHMETIC(EXPRESSION) HS_ALL_WHOLE_ARITHMETIC(WHOLE_EXPRESSION)};
    static const char *const loads[HS_OPCODES] = {
        [HS_DO_LOAD] = "(", [HS_DO_SPREAD] = "real_of(", [HS_DO_LOAD_LANES] = "real_load(&"};
    assign(p, it->to);
    if (it->op == HS_DO_NUMBER)
        print_number(p, it);
    else if (it->op == HS_DO_WHOLE_NUMBER)
        print(p, "%ld", (long)it->number);
    else if (loads[it->op])
        print(p, "%s%s)", loads[it->op], element_of(it, it->a).text);
    else
        print_expression(p, it, expressions[it->op][p->e->is_wide]);
    print(p, ";\n");
}

static void print_instruction(const printer *p, const hs_instruction *it)
{
    const word to = name_of(it->to), a = name_of(it->a);
    switch (it->op) {
    case HS_DO_SINCOS:
        print(p, "const %s_sine_cosine s%s = %s_sincos(%s);\n", p->type, to.text, p->type, a.text);
        print(p, "const %s %s = s%s.sin, %s = s%s.cos;\n", p->type, to.text, to.text,
              name_of(it->c).text, to.text);
        break;
    case HS_DO_STORE:
    case HS_DO_STORE_FIRST:
        print(p, "%s = %s%s;\n", element_of(it, it->to).text, a.text,
              it->op == HS_DO_STORE ? "" : "[0]");
        break;
    case HS_DO_STORE_LANES:
        print(p, "real_store(&%s, %s);\n", element_of(it, it->to).text, a.text);
        break;
    case HS_DO_CLEAR:
        print(p, "#pragma GCC unroll %d\nfor (int i = 0; i < %d; i++)\n%s[i] = (%s){0};\n",
              p->routine->parts ? 1 : 8, (int)it->number, arrays[it->to.place],
              p->routine->parts ? "double" : p->type);
        break;
    case HS_DO_LOOP:
        if (it->number > 1)
            print(p, "#pragma GCC unroll %d\n", (int)it->number);
        print(p, "for (long %s = %s; %s <= %s; %s += %s) {\n", to.text, a.text, to.text,
              name_of(it->b).text, to.text, name_of(it->c).text);
        break;
    case HS_DO_END:
        print(p, "}\n");
        break;
    case HS_DO_RETURN:
        if (!p->routine->arrays)
            print(p, "return %s%s;\n", a.text, p->routine->parts ? "[0]" : "");
        break;
    default:
        print_value(p, it);
    }
}

static void print_head(const printer *p, const hs_code *code, bool inlined)
{
    const hs_routine *r = p->routine;
    const hs_emitter *e = p->e;
    const char *type = r->parts ? "double" : p->type;
    const bool is_second =
        r->function == HS_FN_PREPARE && e->translation->functions[HS_FN_SECOND_DERIVATIVES].items;
    bool has_loops = false;
    for (int i = 0; i < code->count; i++)
        has_loops |= code->items[i].op == HS_DO_LOOP;
    print(p, "%s %s %s%s(%s x", inlined ? "HAMSIM_INLINE" : "static __attribute__((noinline))",
          r->arrays ? "void" : type, e->is_wide ? HS_WIDE_PREFIX : "",
          is_second ? "hs_prepare_second_derivatives" : hs_routine_name(r->function),
          r->parts     ? "hamsim_span"
          : e->is_wide ? "wide_point"
                       : "hamsim_point");
    print(p, "%s", r->directed ? ", const real *dq, const real *dp" : "");
    for (int array = 0; array < r->arrays; array++)
        print(p, ", %s *%sout%d", type, has_loops ? "restrict " : "", array);
    print(p, ")\n{\n");
    if (code->strips)
        print(p, "_Alignas(real) double strips[%d];\n", code->strips * HS_STRIP);
}

bool hs_print_function(hs_emitter *e, const hs_routine *routine, const hs_code *code, bool inlined)
{
    HS_AUTO_FREE bool *declared = hs_alloc(code->wholes + code->values, 1, e->code.err);
    if (!declared)
        return false;
    const printer p = {
        e, routine, e->is_wide ? "wide" : "real", {declared, declared + code->wholes}};
    print_head(&p, code, inlined);
    for (int i = 0; i < code->count; i++)
        print_instruction(&p, &code->items[i]);
    print(&p, "}\n\n");
    return true;
}
