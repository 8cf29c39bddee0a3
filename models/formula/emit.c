#include "models/formula/emit.h"

#include "models/formula/loops.h"
#include "models/formula/print.h"
#include "models/formula/registers.h"

#include <math.h>

/* A longer function is called rather than inlined: the call is then cheap, and the copies are not.
 */
enum { MOST_INLINED = 400, LONGEST_INLINED_ARRAY = 16 };

bool hs_emitter_init(hs_emitter *e, hs_graph *algebra, hs_pool *pool)
{
    *e = (hs_emitter){.algebra = algebra, .pool = pool};
    e->translation = hs_pool_alloc(pool, 1, sizeof *e->translation, algebra->err);
    hs_text_printf(&e->text, "#include \"models/formula/runtime.h\"\n\n");
    e->constants = hs_alloc(HS_FORMULA_MAX_OPERATIONS, sizeof *e->constants, algebra->err);
    return e->translation && e->constants && hs_graph_init(&e->code, algebra->err);
}

void hs_emitter_clear(hs_emitter *e)
{
    hs_graph_clear(&e->code);
    free(e->constants);
    free(e->text.data);
    free(e->numbers.data);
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

static void write_outputs(hs_writing *w, outline found)
{
    const hs_routine *r = &w->routine;
    const hs_instruction once = r->parts > 1 ? hs_begin_first_part(w) : (hs_instruction){0};
    for (const hs_output *it = r->outputs; it < r->outputs + r->count; it++) {
        if (found.adds_up && it->loop == HS_NO_LOOP)
            hs_write_job(w, &(hs_job){*it, 0});
        else if (!found.adds_up && r->arrays)
            hs_put(w, (hs_instruction){HS_DO_COPY, .to = {HS_IN_OUT + it->array, it->offset},
                                       hs_operand_of(w, it->value)});
        else if (!found.adds_up)
            w->total = hs_operand_of(w, it->value);
    }
    if (r->parts > 1)
        hs_end_loop(w, once);
}

/* Over spans, it is all within a loop that a span without a part skips. */
static bool write_function(hs_writing *w, outline found)
{
    const hs_routine *r = &w->routine;
    hs_instruction has_part = {0};
    w->total = r->arrays ? HS_NOTHING : hs_put_number(w, 0);
    if (r->parts) {
        w->part = hs_compute2(w, HS_DO_PART, HS_NOTHING, HS_NOTHING);
        const hs_operand last = hs_put_whole_number(w, r->parts - 1);
        has_part = hs_begin_loop(w, w->part, last, hs_put_whole_number(w, r->parts), 0);
    }
    for (int i = 0; i < r->arrays && (found.adds_up || r->count < r->arrays * r->length); i++)
        hs_put(w, (hs_instruction){HS_DO_CLEAR, .to = {HS_IN_OUT + i, 0}, .number = r->length});
    if (!hs_write_body(w) || !check_size(w->e, 0))
        return false;
    write_outputs(w, found);
    if (r->parts)
        hs_end_loop(w, has_part);
    hs_put(w, (hs_instruction){HS_DO_RETURN, .a = w->total});
    return true;
}

static bool keep_function(hs_writing *w, outline found)
{
    hs_emitter *e = w->e;
    hamsim_error *err = e->code.err;
    hs_code *code = &e->translation->functions[w->routine.function];
    const bool is_long = e->is_wide || found.operations > MOST_INLINED ||
                         (found.has_loops && w->routine.length > LONGEST_INLINED_ARRAY);
    *code = w->code;
    return (code->items = hs_pool_keep(e->pool, hs_text_finish(&w->items, err), err)) &&
           hs_code_prune(code, err) && hs_print_function(e, &w->routine, code, !is_long) &&
           hs_code_allocate(code, err);
}

/* `roots` are the outputs' values as machine operations. */
static bool emit(hs_emitter *e, hs_routine routine, const int *roots)
{
    hamsim_error *err = e->code.err;
    const size_t nodes = e->code.count;
    HS_AUTO_FREE int(*sincos)[2] = hs_alloc(nodes, sizeof *sincos, err);
    HS_AUTO_FREE bool *in_scope = hs_alloc(nodes, sizeof *in_scope, err);
    HS_AUTO_FREE hs_known *known = hs_alloc(nodes + e->algebra->count, sizeof *known, err);
    HS_AUTO_FREE hs_operand *indices = hs_alloc(e->algebra->loop_count, sizeof *indices, err);
    HS_AUTO_FREE hs_output *outputs = hs_alloc(routine.count, sizeof *outputs, err);
    if (!sincos || !in_scope || !known || !indices || !outputs)
        return false;
    for (int i = 0; i < routine.count; i++) {
        outputs[i] = routine.outputs ? routine.outputs[i] : (hs_output){.offset = i};
        outputs[i].value = roots[i];
    }
    routine.outputs = outputs;
    const bool computes_constants = roots == e->constants || e->without_constants || routine.parts;
    hs_writing w = {e,     routine,       e->code.nodes, computes_constants, sincos,      in_scope,
                    known, known + nodes, indices,       .code.wholes = 1,   .stretch = 1};
    outline found = {0};
    hs_graph_count_uses(&e->code, roots, routine.count);
    const bool ok = survey(&w, &found) && write_function(&w, found) && keep_function(&w, found);
    free(w.items.data);
    return ok;
}

bool hs_emit_function(hs_emitter *e, hs_routine routine)
{
    HS_AUTO_FREE int *roots = hs_alloc(routine.count, sizeof *roots, e->code.err);
    for (int i = 0; roots && i < routine.count; i++)
        roots[i] = routine.outputs[i].value;
    return roots && hs_graph_lower(e->algebra, roots, routine.count, &e->code) &&
           emit(e, routine, roots);
}

bool hs_emit_prepare(hs_emitter *e)
{
    const int count = e->translation->constants = e->constant_count;
    return emit(e, (hs_routine){HS_FN_PREPARE, NULL, count, 1, .length = count}, e->constants);
}

hs_translation *hs_emitter_finish(hs_emitter *e)
{
    hamsim_error *err = e->code.err;
    hs_translation *it = e->translation;
    it->numbers = hs_pool_keep(e->pool, hs_text_finish(&e->numbers, err), err);
    it->text = hs_pool_keep(e->pool, hs_text_finish(&e->text, err), err);
    return it->numbers && it->text ? it : NULL;
}
