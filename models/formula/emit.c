#include "models/formula/emit.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* A longer function is called rather than inlined: the call is then cheap, and the copies are not.
 */
enum { MOST_INLINED = 400 };

/* A model's text and a step scale's may meet in one unit. */
static const char preamble[] =
    "#include <hamsim/model.h>\n\n#ifndef HS_HAS_SIGN\n#define HS_HAS_SIGN\n"
    "HAMSIM_INLINE real hs_sign(real a)\n{\n"
    "    const real zero = real_of(0);\n"
    "    return real_select(a > zero, real_of(1), real_select(a < zero, real_of(-1), "
    "a));\n}\n#endif\n\n";

bool hs_emitter_init(hs_emitter *e, hs_graph *algebra)
{
    *e = (hs_emitter){.algebra = algebra};
    hs_text_printf(&e->text, "%s", preamble);
    e->constants = hs_alloc(HS_FORMULA_MAX_OPERATIONS, sizeof *e->constants, algebra->err);
    return e->constants && hs_graph_init(&e->code, algebra->err);
}

void hs_emitter_clear(hs_emitter *e)
{
    hs_graph_clear(&e->code);
    free(e->constants);
    free(e->text.data);
}

typedef struct function {
    hs_emitter *e;
    const hs_node *nodes; /* their tallies count their uses here */
    bool computes_constants;
    int (*sincos)[2]; /* for each node, its sine and cosine, where the function has them */
} function;

static bool is_computed(const function *f, int id)
{
    const hs_node *node = &f->nodes[id];
    return node->tally && node->op > HS_OP_NAME &&
           (f->computes_constants || hs_graph_varies(&f->e->code, id));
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

typedef struct operand {
    char text[48];
} operand;

static operand operand_of(const function *f, int id)
{
    static const char arrays[] = {[HS_ON_K] = 'k', [HS_ON_Q] = 'q', [HS_ON_P] = 'p'};
    const hs_node *node = &f->nodes[id];
    operand out = {"x.t"};
    if (node->op == HS_OP_NUMBER)
        snprintf(out.text, sizeof out.text, "real_of(%a)", (double)node->term.scale);
    else if (is_computed(f, id))
        snprintf(out.text, sizeof out.text, "v%d", id);
    else if (node->op != HS_OP_NAME)
        snprintf(out.text, sizeof out.text, "x.c[%d]", constant_slot(f->e, id));
    else if (node->depends != HS_ON_T)
        snprintf(out.text, sizeof out.text, "x.%c[%d]", arrays[node->depends], node->index);
    return out;
}

/* How much it gains to fuse this operand with its sum: most if nothing else needs the product, and
 * then if it is the later one. Zero if it is no product. */
static int fusion_gain(const function *f, int id)
{
    const hs_node *node = &f->nodes[id];
    if (node->op != HS_OP_MULTIPLY || !is_computed(f, id))
        return 0;
    return 1 + node->latency + (node->tally == 1 ? 1 << 24 : 0);
}

static void emit_sum(const function *f, const hs_node *node)
{
    const bool minus = node->op == HS_OP_SUBTRACT;
    const int left = fusion_gain(f, node->a), right = fusion_gain(f, node->b);
    if (!left && !right) {
        const operand a = operand_of(f, node->a), b = operand_of(f, node->b);
        hs_text_printf(&f->e->text, "%s %c %s", a.text, minus ? '-' : '+', b.text);
        return;
    }
    const bool first = left > right;
    const hs_node *product = &f->nodes[first ? node->a : node->b];
    const operand a = operand_of(f, product->a), b = operand_of(f, product->b);
    const operand c = operand_of(f, first ? node->b : node->a);
    hs_text_printf(&f->e->text, "real_fma(%s%s, %s, %s%s)", minus && !first ? "-" : "", a.text,
                   b.text, minus && first ? "-" : "", c.text);
}

static void emit_value(const function *f, const hs_node *node)
{
    hs_text *text = &f->e->text;
    const operand a = operand_of(f, node->a), b = operand_of(f, node->b);
    switch (node->op) {
    case HS_OP_NEGATE:
        hs_text_printf(text, "-%s", a.text);
        break;
    case HS_OP_ADD:
    case HS_OP_SUBTRACT:
        emit_sum(f, node);
        break;
    case HS_OP_MULTIPLY:
    case HS_OP_DIVIDE:
        hs_text_printf(text, "%s %c %s", a.text, node->op == HS_OP_DIVIDE ? '/' : '*', b.text);
        break;
    case HS_OP_POW:
    case HS_OP_ATAN2:
        hs_text_printf(text, "real_%s(%s, %s)", hs_op_name(node->op), a.text, b.text);
        break;
    case HS_OP_SIGN:
        hs_text_printf(text, "hs_sign(%s)", a.text);
        break;
    case HS_OP_RSQRT:
    case HS_OP_RSQRT3:
        hs_text_printf(text, "real_rsqrt%s(%s)", node->op == HS_OP_RSQRT ? "" : "3", a.text);
        break;
    default:
        hs_text_printf(text, "real_%s(%s)", hs_op_name(node->op), a.text);
    }
}

static bool is_trigonometric(const hs_node *node)
{
    return node->op == HS_OP_SIN || node->op == HS_OP_COS;
}

static void emit_statement(const function *f, int id)
{
    hs_text *text = &f->e->text;
    const hs_node *node = &f->nodes[id];
    const int sine = f->sincos[node->a][0], cosine = f->sincos[node->a][1];
    if (!is_trigonometric(node) || !sine || !cosine) {
        hs_text_printf(text, "    const real v%d = ", id);
        emit_value(f, node);
        hs_text_printf(text, ";\n");
    } else if (id == (sine < cosine ? sine : cosine)) {
        hs_text_printf(text, "    const real_sine_cosine s%d = real_sincos(%s);\n", id,
                       operand_of(f, node->a).text);
        hs_text_printf(text, "    const real v%d = s%d.sin, v%d = s%d.cos;\n", sine, id, cosine,
                       id);
    }
}

/* Counts the operations, pairs sines with cosines, and refuses what cannot be written. */
static bool survey(const function *f, int *operations)
{
    const hs_graph *code = &f->e->code;
    for (int id = 0; id < code->count; id++) {
        const hs_node *node = &f->nodes[id];
        const double number = (double)node->term.scale;
        if (node->tally && node->term.scale != 0 && (!isfinite(number) || number == 0))
            return hs_refuse(code->err,
                             "a constant in the formula is beyond the range of a double");
        *operations += is_computed(f, id);
        if (is_computed(f, id) && is_trigonometric(node))
            f->sincos[node->a][node->op == HS_OP_COS] = id;
    }
    if ((f->e->operations += *operations) > HS_FORMULA_MAX_OPERATIONS ||
        f->e->constant_count == HS_FORMULA_MAX_OPERATIONS)
        return hs_refuse(code->err,
                         "the formula is too large: with its derivatives it takes more than %d "
                         "operations; write the model in C (model.source)",
                         HS_FORMULA_MAX_OPERATIONS);
    return true;
}

static bool emit(hs_emitter *e, const char *name, const int *roots, int arrays, int length)
{
    static const char *const outputs[] = {"", ", real *out0", ", real *out0, real *out1"};
    const int count = arrays ? arrays * length : 1;
    HS_AUTO_FREE int(*sincos)[2] = hs_alloc(e->code.count, sizeof *sincos, e->code.err);
    const function f = {e, e->code.nodes, roots == e->constants || e->without_constants, sincos};
    int operations = 0;
    hs_graph_count_uses(&e->code, roots, count);
    if (!sincos || !survey(&f, &operations))
        return false;

    locale_t previous = hs_locale_enter();
    hs_text_printf(&e->text, "%s %s %s(hamsim_point x%s)\n{\n",
                   operations > MOST_INLINED ? "static __attribute__((noinline))" : "HAMSIM_INLINE",
                   arrays ? "void" : "real", name, outputs[arrays]);
    for (int id = 0; id < e->code.count; id++)
        if (is_computed(&f, id))
            emit_statement(&f, id);
    for (int i = 0; i < arrays * length; i++)
        hs_text_printf(&e->text, "    out%d[%d] = %s;\n", i / length, i % length,
                       operand_of(&f, roots[i]).text);
    if (!arrays)
        hs_text_printf(&e->text, "    return %s;\n", operand_of(&f, roots[0]).text);
    hs_text_printf(&e->text, "}\n\n");
    hs_locale_leave(previous);
    return true;
}

bool hs_emit_function(hs_emitter *e, const char *name, const int *roots, int arrays, int length)
{
    const int count = arrays ? arrays * length : 1;
    HS_AUTO_FREE int *lowered = hs_alloc(count, sizeof *lowered, e->code.err);
    if (!lowered)
        return false;
    memcpy(lowered, roots, count * sizeof *lowered);
    return hs_graph_lower(e->algebra, lowered, count, &e->code) &&
           emit(e, name, lowered, arrays, length);
}

bool hs_emit_prepare(hs_emitter *e)
{
    return emit(e, "prepare", e->constants, 1, e->constant_count);
}
