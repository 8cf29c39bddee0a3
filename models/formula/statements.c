#include "models/formula/statements.h"

static const hs_place ARRAYS[] = {
    [HS_ON_K] = HS_IN_K, [HS_ON_Q] = HS_IN_Q,   [HS_ON_P] = HS_IN_P,
    [HS_ON_T] = HS_IN_T, [HS_ON_DQ] = HS_IN_DQ, [HS_ON_DP] = HS_IN_DP};

#define OPCODE(name, ...) [HS_OP_##name] = HS_DO_##name,
#define WHOLE_OPCODE(name, ...) [HS_OP_##name] = HS_DO_WHOLE_##name,
static const hs_opcode opcodes[] = {HS_GRAPH_ARITHMETIC(OPCODE)},
                       whole_opcodes[] = {HS_WHOLE_ARITHMETIC(WHOLE_OPCODE)};

void hs_put(hs_writing *w, hs_instruction instruction)
{
    hs_text_add(&w->items, (const char *)&instruction, sizeof instruction);
    w->code.count++;
}

static hs_operand new_variable(hs_writing *w, bool whole)
{
    return whole ? (hs_operand){HS_IN_WHOLES, w->code.wholes++}
                 : (hs_operand){HS_IN_VALUES, w->code.values++};
}

static hs_operand put_new(hs_writing *w, hs_instruction it)
{
    it.to = new_variable(w, it.op >= HS_DO_WHOLE_ADD || it.op == HS_DO_WHOLE_NUMBER ||
                                it.op == HS_DO_PART || it.op == HS_DO_LOOP);
    hs_put(w, it);
    return it.to;
}

hs_operand hs_compute(hs_writing *w, hs_opcode op, hs_operand a, hs_operand b, hs_operand c)
{
    return put_new(w, (hs_instruction){op, .a = a, b, c});
}

hs_operand hs_put_number(hs_writing *w, double number)
{
    return put_new(w, (hs_instruction){HS_DO_NUMBER, .number = number});
}

hs_operand hs_put_whole_number(hs_writing *w, long number)
{
    return number ? put_new(w, (hs_instruction){HS_DO_WHOLE_NUMBER, .number = (double)number})
                  : HS_NOTHING;
}

hs_instruction hs_begin_loop(hs_writing *w, hs_operand first, hs_operand last, hs_operand step,
                             int unrolled)
{
    hs_instruction loop = {HS_DO_LOOP, .a = first, last, step, unrolled};
    loop.to = put_new(w, loop);
    w->stretch++;
    return loop;
}

void hs_end_loop(hs_writing *w, hs_instruction loop)
{
    loop.op = HS_DO_END;
    hs_put(w, loop);
    w->stretch++;
}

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

hs_operand hs_operand_of(hs_writing *w, int id)
{
    const hs_node *node = &w->nodes[id];
    hs_known *known = &w->variables[id];
    if (hs_is_computed(w, id) || known->stretch == w->stretch)
        return known->operand;
    hs_operand it;
    if (node->op == HS_OP_NUMBER) {
        it = put_new(w, (hs_instruction){HS_DO_NUMBER, .number = (double)node->term.scale,
                                         .low = hs_low_part(node->term.scale)});
    } else if (node->op != HS_OP_NAME) {
        it = (hs_operand){HS_IN_C, constant_slot(w->e, id)};
    } else {
        it = (hs_operand){ARRAYS[node->depends], node->index};
        it = w->routine.parts ? hs_compute2(w, HS_DO_SPREAD, it, HS_NOTHING) : it;
    }
    *known = (hs_known){it, w->stretch};
    return it;
}

static hs_operand whole_product(hs_writing *w, const hs_term *term)
{
    const bool is_scaled = term->scale != 1 || !term->count;
    hs_operand product = is_scaled ? hs_put_whole_number(w, (long)term->scale) : HS_NOTHING;
    for (int i = 0, taken = is_scaled; i < term->count; i++) {
        const hs_operand base = hs_whole_of(w, term->factors[i].base);
        for (int power = 0; power < term->factors[i].halves / 2; power++)
            product = taken++ ? hs_compute2(w, HS_DO_WHOLE_MULTIPLY, product, base) : base;
    }
    return product;
}

hs_operand hs_whole_of(hs_writing *w, int id)
{
    const hs_node *node = &w->e->algebra->nodes[id];
    hs_known *known = &w->wholes[id];
    if (node->op == HS_OP_INDEX)
        return w->indices[node->loop];
    if (known->stretch == w->stretch)
        return known->operand;
    if (node->op == HS_OP_NUMBER || node->op == HS_OP_PRODUCT) {
        known->operand = whole_product(w, &node->term);
    } else {
        const hs_operand a = hs_whole_of(w, node->a), b = hs_whole_of(w, node->b);
        known->operand = hs_compute2(w, whole_opcodes[node->op], a, b);
    }
    known->stretch = w->stretch;
    return known->operand;
}

/* A number that is added to the subscript goes into the operand. */
static hs_element element_at(hs_writing *w, hs_operand array, int subscript)
{
    const hs_graph *g = w->e->algebra;
    const hs_node *node = &g->nodes[subscript];
    const bool adds = node->op == HS_OP_ADD, shifts = adds || node->op == HS_OP_SUBTRACT;
    const int number = shifts && hs_graph_is_number(g, node->b) ? node->b
                       : adds && hs_graph_is_number(g, node->a) ? node->a
                                                                : HS_ZERO;
    if (number == HS_ZERO || fabsq(g->nodes[number].term.scale) > 0x1p24)
        return (hs_element){array, hs_whole_of(w, subscript)};
    array.index += (adds ? 1 : -1) * (int)g->nodes[number].term.scale;
    return (hs_element){array, hs_whole_of(w, number == node->b ? node->a : node->b)};
}

hs_element hs_element_of(hs_writing *w, const hs_node *node)
{
    return element_at(w, (hs_operand){ARRAYS[node->depends & ~HS_ON_INDEX], node->index},
                      node->subscript);
}

hs_element hs_place_of(hs_writing *w, const hs_output *output)
{
    return element_at(w, (hs_operand){HS_IN_OUT + output->array, output->offset},
                      output->subscript);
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

static hs_instruction operation(hs_writing *w, hs_opcode op, int a, int b, hs_operand c)
{
    const hs_operand first = hs_operand_of(w, a);
    return (hs_instruction){op, .a = first, hs_operand_of(w, b), c};
}

static hs_instruction fused(hs_writing *w, hs_opcode op, int product, hs_operand addend)
{
    return operation(w, op, w->nodes[product].a, w->nodes[product].b, addend);
}

static hs_instruction sum_of(hs_writing *w, const hs_node *node)
{
    const bool minus = node->op == HS_OP_SUBTRACT;
    const int left = fusion_gain(w, node->a, node->loop),
              right = fusion_gain(w, node->b, node->loop);
    if (!left && !right)
        return operation(w, opcodes[node->op], node->a, node->b, HS_NOTHING);
    if (left > right)
        return fused(w, minus ? HS_DO_FMS : HS_DO_FMA, node->a, hs_operand_of(w, node->b));
    return fused(w, minus ? HS_DO_FNMA : HS_DO_FMA, node->b, hs_operand_of(w, node->a));
}

void hs_write_addition(hs_writing *w, hs_operand target, int id)
{
    const bool minus = w->nodes[id].op == HS_OP_NEGATE && hs_is_computed(w, id);
    id = minus ? w->nodes[id].a : id;
    hs_instruction it = {minus ? HS_DO_SUBTRACT : HS_DO_ADD, .a = target};
    if (fusion_gain(w, id, w->nodes[id].loop))
        it = fused(w, minus ? HS_DO_FNMA : HS_DO_FMA, id, target);
    else
        it.b = hs_operand_of(w, id);
    it.to = target;
    hs_put(w, it);
}

#define TAKES_B(name, operands, ...) [HS_OP_##name] = sizeof #operands > sizeof "(a)",

static hs_instruction instruction_for(hs_writing *w, const hs_node *node)
{
    static const bool takes_b[] = {HS_GRAPH_ARITHMETIC(TAKES_B)};
    if (node->op == HS_OP_NAME && node->depends == HS_ON_INDEX)
        return (hs_instruction){HS_DO_OF_WHOLE, .a = hs_whole_of(w, node->subscript)};
    if (node->op == HS_OP_NAME) {
        const hs_element it = hs_element_of(w, node);
        return (hs_instruction){w->routine.parts ? HS_DO_SPREAD : HS_DO_LOAD, .a = it.array, it.by};
    }
    if (node->op == HS_OP_ADD || node->op == HS_OP_SUBTRACT)
        return sum_of(w, node);
    if (takes_b[node->op])
        return operation(w, opcodes[node->op], node->a, node->b, HS_NOTHING);
    return (hs_instruction){opcodes[node->op], .a = hs_operand_of(w, node->a)};
}

void hs_write_statement(hs_writing *w, int id)
{
    const hs_node *node = &w->nodes[id];
    const int sine = w->sincos[node->a][0], cosine = w->sincos[node->a][1];
    w->in_scope[id] = true;
    w->e->operations++;
    if (sine && cosine && (id == sine || id == cosine)) {
        const hs_operand angle = hs_operand_of(w, node->a);
        w->variables[cosine].operand = new_variable(w, false);
        w->variables[sine].operand =
            hs_compute(w, HS_DO_SINCOS, angle, HS_NOTHING, w->variables[cosine].operand);
        w->in_scope[sine] = w->in_scope[cosine] = true;
    } else {
        w->variables[id].operand = put_new(w, instruction_for(w, node));
    }
}
