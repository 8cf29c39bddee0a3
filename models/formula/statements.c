#include "models/formula/statements.h"

#include <stdio.h>

static const char *const ARRAYS[] = {
    [HS_ON_K] = "x.k", [HS_ON_Q] = "x.q", [HS_ON_P] = "x.p", [HS_ON_DQ] = "dq", [HS_ON_DP] = "dp"};

bool hs_is_computed(const hs_writing *w, int id)
{
    const hs_node *node = &w->nodes[id];
    return node->tally && (node->op > HS_OP_NAME || node->subscript) &&
           (w->computes_constants || hs_graph_varies(&w->e->code, id));
}

static int constant_slot(hs_emitter *e, int id)
{
    int slot = 0;
    while (slot < e->constant_count && e->constants[slot] != id)
        slot++;
    if (slot == e->constant_count && slot < HS_FORMULA_MAX_OPERATIONS)
        e->constants[e->constant_count++] = id;
    return slot;
}

hs_operand hs_operand_of(const hs_writing *w, int id)
{
    const hs_node *node = &w->nodes[id];
    hs_operand out = {"x.t"};
    if (node->op == HS_OP_NUMBER && w->e->is_wide)
        snprintf(out.text, sizeof out.text, "wide_of(%a, %a)", (double)node->term.scale,
                 hs_low_part(node->term.scale));
    else if (node->op == HS_OP_NUMBER)
        snprintf(out.text, sizeof out.text, "real_of(%a)", (double)node->term.scale);
    else if (hs_is_computed(w, id))
        snprintf(out.text, sizeof out.text, "v%d", id);
    else if (node->op != HS_OP_NAME)
        snprintf(out.text, sizeof out.text, "x.c[%d]", constant_slot(w->e, id));
    else if (node->depends != HS_ON_T)
        snprintf(out.text, sizeof out.text, w->routine.parts ? "real_of(%s[%d])" : "%s[%d]",
                 ARRAYS[node->depends], node->index);
    return out;
}

void hs_write_whole(const hs_writing *w, int id)
{
    /* Before, between and after the operands. */
    static const char *const wholes[][3] = {
        [HS_OP_ADD] = {"(", " + ", ")"},
        [HS_OP_SUBTRACT] = {"(", " - ", ")"},
        [HS_OP_REMAINDER] = {"formula_wrap(", ", ", ")"},
        [HS_OP_CLAMP] = {"formula_clamp(", ", ", ")"},
        [HS_OP_ABS] = {"__builtin_labs(", " + ", ")"},
        [HS_OP_GATE] = {"(", " ? ", " : 0)"},
        [HS_OP_LESS] = {"(", " < ", ")"},
        [HS_OP_LESS_EQUAL] = {"(", " <= ", ")"},
        [HS_OP_EQUAL] = {"(", " == ", ")"},
        [HS_OP_NOT] = {"(", " == ", ")"},
        [HS_OP_AND] = {"(", " && ", ")"},
        [HS_OP_OR] = {"(", " || ", ")"},
    };
    const hs_node *node = &w->e->algebra->nodes[id];
    if (node->op == HS_OP_INDEX) {
        hs_write(w, "i%d", node->loop);
    } else if (node->op == HS_OP_NUMBER || node->op == HS_OP_PRODUCT) {
        hs_write(w, "(%ldL", (long)node->term.scale);
        for (int i = 0; i < node->term.count; i++) {
            const int exponent = node->term.factors[i].halves / 2;
            hs_write(w, exponent > 1 ? " * formula_power(" : " * (");
            hs_write_whole(w, node->term.factors[i].base);
            hs_write(w, exponent > 1 ? ", %d)" : ")", exponent);
        }
        hs_write(w, ")");
    } else {
        hs_write(w, "%s", wholes[node->op][0]);
        hs_write_whole(w, node->a);
        hs_write(w, "%s", wholes[node->op][1]);
        hs_write_whole(w, node->b);
        hs_write(w, "%s", wholes[node->op][2]);
    }
}

void hs_write_element(const hs_writing *w, const hs_node *node)
{
    const unsigned kind = node->depends & ~HS_ON_INDEX;
    if (kind)
        hs_write(w, "%s[%d + ", ARRAYS[kind], node->index);
    hs_write_whole(w, node->subscript);
    hs_write(w, "%s", kind ? "]" : "");
}

void hs_write_place(const hs_writing *w, const hs_output *output)
{
    hs_write(w, "out%d[%d + ", output->array, output->offset);
    hs_write_whole(w, output->subscript);
    hs_write(w, "]");
}

/* How much it gains to fuse this operand with a sum in `loop`: most if nothing else needs the
 * product, and then if it is the later one. Zero if it is no product. */
static int fusion_gain(const hs_writing *w, int id, int loop)
{
    const hs_node *node = &w->nodes[id];
    if (node->op != HS_OP_MULTIPLY || !hs_is_computed(w, id) || node->loop != loop)
        return 0;
    return 1 + node->latency + (node->tally == 1 ? 1 << 24 : 0);
}

static void write_fused(const hs_writing *w, bool negated, int product, bool subtracts,
                        const char *addend)
{
    const hs_operand a = hs_operand_of(w, w->nodes[product].a),
                     b = hs_operand_of(w, w->nodes[product].b);
    const char *minus = w->e->is_wide ? "wide_negate" : "-";
    hs_write(w, "%s_fma(%s(%s), %s, %s(%s))", hs_value_type_name(w), negated ? minus : "", a.text,
             b.text, subtracts ? minus : "", addend);
}

static void write_plain_sum(const hs_writing *w, const char *a, bool minus, const char *b)
{
    if (w->e->is_wide)
        hs_write(w, "wide_%s(%s, %s)", minus ? "subtract" : "add", a, b);
    else
        hs_write(w, "%s %c %s", a, minus ? '-' : '+', b);
}

static void write_sum(const hs_writing *w, const hs_node *node)
{
    const bool minus = node->op == HS_OP_SUBTRACT;
    const int left = fusion_gain(w, node->a, node->loop),
              right = fusion_gain(w, node->b, node->loop);
    const hs_operand a = hs_operand_of(w, node->a), b = hs_operand_of(w, node->b);
    if (!left && !right)
        write_plain_sum(w, a.text, minus, b.text);
    else if (left > right)
        write_fused(w, false, node->a, minus, b.text);
    else
        write_fused(w, minus, node->b, false, a.text);
}

void hs_write_addition(const hs_writing *w, const char *target, int id)
{
    const bool minus = w->nodes[id].op == HS_OP_NEGATE && hs_is_computed(w, id);
    id = minus ? w->nodes[id].a : id;
    hs_write(w, "%s = ", target);
    if (fusion_gain(w, id, w->nodes[id].loop))
        write_fused(w, minus, id, false, target);
    else
        write_plain_sum(w, target, minus, hs_operand_of(w, id).text);
    hs_write(w, ";\n");
}

typedef struct form {
    const char *before, *between, *after; /* the operands; with nothing between, there is one */
    const char *wide;                     /* the function in double-double */
} form;

/* An operation that is not here is a function of one operand, under its own name. */
static const form forms[HS_OP_RARE_EXP + 1] = {
    [HS_OP_NEGATE] = {"-", NULL, "", "negate"},
    [HS_OP_MULTIPLY] = {"", " * ", "", "times"},
    [HS_OP_DIVIDE] = {"", " / ", "", "divide"},
    [HS_OP_LESS] = {"(real)(", " < ", ")", "less"},
    [HS_OP_LESS_EQUAL] = {"(real)(", " <= ", ")", "less_equal"},
    [HS_OP_EQUAL] = {"(real)(", " == ", ")", "equal"},
    [HS_OP_AND] = {"formula_gate(", ", ", ")", "gate"},
    [HS_OP_OR] = {"formula_or(", ", ", ")", "or"},
    [HS_OP_NOT] = {"formula_not(", NULL, ")", "not"},
    [HS_OP_POW] = {"real_pow(", ", ", ")", "pow"},
    [HS_OP_ATAN2] = {"real_atan2(", ", ", ")", "atan2"},
    [HS_OP_SIGN] = {"formula_sign(", NULL, ")", "sign"},
    [HS_OP_GATE] = {"formula_gate(", ", ", ")", "gate"},
    [HS_OP_EXCESS] = {"formula_excess(", ", ", ")", "excess"},
    [HS_OP_RSQRT] = {"real_rsqrt(", NULL, ")", "rsqrt"},
    [HS_OP_RSQRT3] = {"real_rsqrt3(", NULL, ")", "rsqrt3"},
    [HS_OP_RARE_EXP] = {"formula_rare_exp(", NULL, ")", "exp"},
};

static void write_operation(const hs_writing *w, const hs_node *node)
{
    const form *it = &forms[node->op];
    const bool is_call = w->e->is_wide || !it->before;
    if (is_call)
        hs_write(w, "%s_%s(", hs_value_type_name(w), it->wide ? it->wide : hs_op_name(node->op));
    hs_write(w, "%s%s", is_call ? "" : it->before, hs_operand_of(w, node->a).text);
    if (it->between)
        hs_write(w, "%s%s", is_call ? ", " : it->between, hs_operand_of(w, node->b).text);
    hs_write(w, "%s", is_call ? ")" : it->after);
}

static void write_value(const hs_writing *w, const hs_node *node)
{
    if (node->op == HS_OP_NAME) {
        const bool spreads = w->routine.parts || node->depends == HS_ON_INDEX;
        hs_write(w, "%s(", !spreads ? "" : w->e->is_wide ? "wide_of" : "real_of");
        hs_write_element(w, node);
        hs_write(w, "%s)", spreads && w->e->is_wide ? ", 0" : "");
    } else if (node->op == HS_OP_ADD || node->op == HS_OP_SUBTRACT) {
        write_sum(w, node);
    } else {
        write_operation(w, node);
    }
}

void hs_write_statement(const hs_writing *w, int id)
{
    const hs_node *node = &w->nodes[id];
    const int sine = w->sincos[node->a][0], cosine = w->sincos[node->a][1];
    const char *type = hs_value_type_name(w);
    w->in_scope[id] = true;
    w->e->operations++;
    if (sine && cosine && (id == sine || id == cosine)) {
        hs_write(w, "    const %s_sine_cosine s%d = %s_sincos(%s);\n", type, id, type,
                 hs_operand_of(w, node->a).text);
        hs_write(w, "    const %s v%d = s%d.sin, v%d = s%d.cos;\n", type, sine, id, cosine, id);
        w->in_scope[sine] = w->in_scope[cosine] = true;
        return;
    }
    hs_write(w, "    const %s v%d = ", type, id);
    write_value(w, node);
    hs_write(w, ";\n");
}
