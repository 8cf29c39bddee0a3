#include "models/formula/emit.h"

#include "models/formula/loops.h"

#include <math.h>

/* A longer function is called rather than inlined: the call is then cheap, and the copies are not.
 */
enum { MOST_INLINED = 400, LONGEST_INLINED_ARRAY = 16 };

bool hs_emitter_init(hs_emitter *e, hs_graph *algebra)
{
    *e = (hs_emitter){.algebra = algebra};
    hs_text_printf(&e->text, "#include \"models/formula/runtime.h\"\n\n");
    e->constants = hs_alloc(HS_FORMULA_MAX_OPERATIONS, sizeof *e->constants, algebra->err);
    return e->constants && hs_graph_init(&e->code, algebra->err);
}

void hs_emitter_clear(hs_emitter *e)
{
    hs_graph_clear(&e->code);
    free(e->constants);
    free(e->text.data);
}

static bool check_size(const hs_emitter *e, int more)
{
    return (e->operations + more <= HS_FORMULA_MAX_OPERATIONS &&
            e->constant_count < HS_FORMULA_MAX_OPERATIONS) ||
           hs_refuse(e->code.err,
                     "the formula is too large: with its derivatives it takes more than %d "
                     "operations; write what repeats in it with sum()",
                     HS_FORMULA_MAX_OPERATIONS);
}

typedef struct outline {
    int operations;
    bool has_loops;
    bool adds_up; /* its outputs are added to their places, rather than stored there once */
} outline;

/* Also pairs sines with cosines, and refuses what cannot be written. */
static bool survey(const hs_writing *w, outline *found)
{
    const hs_graph *code = &w->e->code;
    for (int id = 0; id < code->count; id++) {
        const hs_node *node = &w->nodes[id];
        const double number = (double)node->term.scale;
        if (node->tally && node->term.scale != 0 && (!isfinite(number) || number == 0))
            return hs_refuse(code->err,
                             "a constant in the formula is beyond the range of a double");
        if (!hs_is_computed(w, id))
            continue;
        found->operations++;
        found->has_loops |= node->op == HS_OP_SUM;
        if (node->op == HS_OP_SIN || node->op == HS_OP_COS)
            w->sincos[node->a][node->op == HS_OP_COS] = id;
    }
    found->adds_up = w->routine.parts;
    for (int i = 0; i < w->routine.count; i++)
        found->adds_up |= w->routine.outputs[i].loop != HS_NO_LOOP;
    found->has_loops |= found->adds_up;
    return check_size(w->e, found->operations);
}

static void write_head(const hs_writing *w, outline found)
{
    const hs_routine *r = &w->routine;
    const bool is_long = w->e->is_wide || found.operations > MOST_INLINED ||
                         (found.has_loops && r->length > LONGEST_INLINED_ARRAY);
    const char *type = r->parts ? "double" : hs_value_type_name(w);
    hs_write(w, "%s %s %s%s(%s x", is_long ? "static __attribute__((noinline))" : "HAMSIM_INLINE",
             r->arrays ? "void" : type, w->e->is_wide ? HS_WIDE_PREFIX : "", r->name,
             r->parts        ? "hamsim_span"
             : w->e->is_wide ? "wide_point"
                             : "hamsim_point");
    hs_write(w, "%s", r->directed ? ", const real *dq, const real *dp" : "");
    for (int array = 0; array < r->arrays; array++)
        hs_write(w, ", %s *%sout%d", type, found.has_loops ? "restrict " : "", array);
    hs_write(w, ")\n{\n");
    if (r->parts)
        hs_write(
            w,
            "    const int part = x.first / HAMSIM_SPAN;\n    if (part >= %d)\n        return%s;\n",
            r->parts, r->arrays ? "" : " 0");
    if (!r->arrays && found.adds_up)
        hs_write(w, "    %s total = %s;\n", hs_value_type_name(w), hs_zero_text(w));
    for (int array = 0; array < r->arrays && (found.adds_up || r->count < r->arrays * r->length);
         array++) {
        if (r->parts)
            hs_write(w, "    __builtin_memset(out0, 0, %d * sizeof(double));\n", r->length);
        else
            hs_write(w,
                     "#pragma GCC unroll 8\n    for (int i = 0; i < %d; i++)\n        out%d[i] = "
                     "%s;\n",
                     r->length, array, hs_zero_text(w));
    }
}

static void write_tail(const hs_writing *w, outline found)
{
    const hs_routine *r = &w->routine;
    hs_write(w, "%s", r->parts > 1 ? "    if (part == 0) {\n" : "");
    for (const hs_output *it = r->outputs; it < r->outputs + r->count; it++) {
        if (found.adds_up && it->loop == HS_NO_LOOP)
            hs_write_job(w, &(hs_job){*it, 0});
        else if (!found.adds_up && r->arrays)
            hs_write(w, "    out%d[%d] = %s;\n", it->array, it->offset,
                     hs_operand_of(w, it->value).text);
    }
    hs_write(w, "%s", r->parts > 1 ? "    }\n" : "");
    if (!r->arrays && found.adds_up)
        hs_write(w, "    return total%s;\n", r->parts ? "[0]" : "");
    else if (!r->arrays)
        hs_write(w, "    return %s;\n",
                 hs_operand_of(w, r->count ? r->outputs[0].value : HS_ZERO).text);
    hs_write(w, "}\n\n");
}

/* `roots` are the outputs' values as machine operations. */
static bool emit(hs_emitter *e, hs_routine routine, const int *roots)
{
    hamsim_error *err = e->code.err;
    HS_AUTO_FREE int(*sincos)[2] = hs_alloc(e->code.count, sizeof *sincos, err);
    HS_AUTO_FREE bool *in_scope = hs_alloc(e->code.count, sizeof *in_scope, err);
    HS_AUTO_FREE hs_output *outputs = hs_alloc(routine.count, sizeof *outputs, err);
    if (!sincos || !in_scope || !outputs)
        return false;
    for (int i = 0; i < routine.count; i++) {
        outputs[i] = routine.outputs ? routine.outputs[i] : (hs_output){.offset = i};
        outputs[i].value = roots[i];
    }
    routine.outputs = outputs;
    const bool computes_constants = roots == e->constants || e->without_constants || routine.parts;
    const hs_writing w = {e, routine, e->code.nodes, computes_constants, sincos, in_scope};
    outline found = {0};
    hs_graph_count_uses(&e->code, roots, routine.count);
    if (!survey(&w, &found))
        return false;

    locale_t previous = hs_locale_enter();
    write_head(&w, found);
    const bool ok = hs_write_body(&w);
    write_tail(&w, found);
    hs_locale_leave(previous);
    return ok && check_size(e, 0);
}

bool hs_emit_function(hs_emitter *e, hs_routine routine)
{
    HS_AUTO_FREE int *roots = hs_alloc(routine.count, sizeof *roots, e->code.err);
    for (int i = 0; roots && i < routine.count; i++)
        roots[i] = routine.outputs[i].value;
    return roots && hs_graph_lower(e->algebra, roots, routine.count, &e->code) &&
           emit(e, routine, roots);
}

bool hs_emit_prepare(hs_emitter *e, const char *name)
{
    return emit(e, (hs_routine){name, NULL, e->constant_count, 1, .length = e->constant_count},
                e->constants);
}
