#include "models/formula/convert.h"

#include "models/formula/whole.h"
#include "support/text.h"

#include <math.h>
#include <string.h>

enum { MOST_COPIES = 64, MOST_WORK = 1 << 23, LARGEST_INDEX = 1000000000 };

typedef struct tree {
    hs_converter *c;
    const hs_expr *expr;
    int *ids; /* of its nodes, in the graph */
} tree;

static int fail_at(const hs_converter *c, const hs_expr *expr, const hs_expr_node *node)
{
    hs_expr_fail_at(expr->text, node->start, c->graph->err);
    return -1;
}

#define REFUSE(t, node, ...)                                                                       \
    (hs_refuse((t)->c->graph->err, __VA_ARGS__), fail_at((t)->c, (t)->expr, node))

static bool refuse_stray(const hs_converter *c, const char *name, int length, const hs_stray *stray)
{
    const hs_graph *g = c->graph;
    hs_text text = {0};
    for (int i = 0; i < c->binding_count; i++) {
        const hs_node *index = &g->nodes[c->bindings[i].node];
        hs_text_printf(&text, "%s%s = %.0f", i ? ", " : " at ", c->bindings[i].name.text,
                       index->loop ? stray->indices[g->loops[index->loop].depth]
                                   : (double)index->term.scale);
    }
    HS_AUTO_FREE char *where = hs_text_finish(&text, g->err);
    return where && hs_refuse(g->err,
                              "the index is out of range: this is %s[%.0f]%s, but %s has %d "
                              "value%s, counted from 0",
                              name, stray->value, where, name, length, length == 1 ? "" : "s");
}

static bool check_subscript(const hs_converter *c, const char *name, int subscript, int length)
{
    const hs_graph *g = c->graph;
    if (!hs_is_whole(g, subscript))
        return hs_refuse(g->err,
                         "the index of %s must be a whole number, made of the indices of sums and "
                         "of model.sizes with + - * and %%",
                         name);
    hs_stray stray;
    const hs_use use = {c->loop, c->conditions, c->condition_count};
    const hs_reach reach =
        c->checked ? HS_WITHIN : hs_whole_reach(g, subscript, length, use, &stray);
    if (reach == HS_BEYOND && isfinite(stray.value))
        return refuse_stray(c, name, length, &stray);
    return (reach == HS_WITHIN && isfinite(hs_whole_bounds(g, subscript).low)) ||
           hs_refuse(g->err, "the index of %s is too intricate to be shown to stay in range", name);
}

/* An element is read, and its derivative stored, even in turns that a condition or an empty inner
 * range leaves out. Its subscript may stray there, and is then clamped. */
int hs_convert_element(hs_converter *c, const hs_expr *expr, const hs_expr_node *name,
                       int subscript, unsigned kind, int first, int length)
{
    hs_graph *g = c->graph;
    if (!check_subscript(c, hs_expr_name(expr, name).text, subscript, length))
        return fail_at(c, expr, name);
    hs_stray stray;
    const hs_use always = {.loop = g->nodes[subscript].loop};
    const bool strays = hs_whole_reach(g, subscript, length, always, &stray) != HS_WITHIN;
    c->clamps += strays;
    if (strays)
        subscript = always.loop ? hs_graph_operation(g, HS_OP_CLAMP, subscript,
                                                     hs_graph_number(g, length - 1))
                                : HS_ZERO;
    return hs_graph_element(g, kind, first, subscript);
}

static int convert_name(const tree *t, const hs_expr_node *node)
{
    hs_converter *c = t->c;
    const hs_expr_word word = hs_expr_name(t->expr, node);
    for (int i = c->binding_count; node->op == HS_OP_NAME && i-- > 0;) {
        if (!strcmp(word.text, c->bindings[i].name.text)) {
            c->used |= 1U << i;
            return c->bindings[i].node;
        }
    }
    return c->resolve((void *)c->names.context, t->expr, node,
                      node->op == HS_OP_ELEMENT ? t->ids[node->a] : -1);
}

/* In the tree, a condition is the number 1 or 0. */
static int as_number(hs_graph *g, int condition)
{
    return hs_algebra_apply(g, HS_OP_GATE, condition, hs_graph_number(g, 1));
}

static int as_condition(hs_graph *g, int number)
{
    const hs_node node = g->nodes[number];
    if (node.op == HS_OP_GATE && hs_graph_is_number(g, node.b))
        return node.a;
    return hs_algebra_apply(g, HS_OP_NOT, hs_algebra_apply(g, HS_OP_EQUAL, number, HS_ZERO),
                            HS_ZERO);
}

static int convert_operation(const tree *t, const hs_expr_node *node)
{
    hs_graph *g = t->c->graph;
    int a = t->ids[node->a], b = node->b < 0 ? HS_ZERO : t->ids[node->b];
    if (node->op == HS_OP_REMAINDER &&
        !(hs_is_whole(g, a) && isfinite(hs_whole_bounds(g, a).low) && hs_is_whole(g, b) &&
          hs_graph_is_number(g, b) && g->nodes[b].term.scale > 0))
        return REFUSE(
            t, node,
            "%% is for indices: it takes a whole number and a positive size, as in (i + 1) %% N");
    if (node->op == HS_OP_AND || node->op == HS_OP_OR || node->op == HS_OP_NOT) {
        a = as_condition(g, a);
        b = as_condition(g, b);
    }
    const int result = hs_algebra_apply(g, node->op, a, b);
    return hs_op_is_condition(node->op) ? as_number(g, result) : result;
}

static int convert_part(const tree *t, int first, int last);

/* A branch that is never taken is not looked at, so it may divide by zero or leave an array. */
static int convert_branch(const tree *t, const hs_expr_node *form, int condition, int first,
                          int last)
{
    hs_converter *c = t->c;
    if (condition == HS_ZERO)
        return HS_ZERO;
    if (c->condition_count == HS_MAX_DEPTH)
        return REFUSE(t, form, "the conditions are nested more than %d deep", HS_MAX_DEPTH);
    const int place = c->place;
    c->place = ++c->places;
    c->conditions[c->condition_count++] = condition;
    const int value = convert_part(t, first, last);
    c->condition_count--;
    c->place = place;
    return value < 0 ? -1 : hs_algebra_apply(c->graph, HS_OP_GATE, condition, value);
}

/* A condition on indices may be the same in all their turns. */
static int settled(hs_graph *g, int condition)
{
    if (!hs_is_whole(g, condition))
        return condition;
    const hs_interval truth = hs_whole_bounds(g, condition);
    return truth.low == truth.high ? hs_graph_number(g, truth.low) : condition;
}

static int convert_if(const tree *t, int opening, const hs_expr_node *form)
{
    hs_graph *g = t->c->graph;
    const int test = convert_part(t, opening + 1, form->a);
    if (test < 0)
        return -1;
    const int holds = settled(g, as_condition(g, test)),
              fails = hs_algebra_apply(g, HS_OP_NOT, holds, HS_ZERO);
    const int then = convert_branch(t, form, holds, form->a + 1, form->b);
    const int otherwise = then < 0 ? -1 : convert_branch(t, form, fails, form->b + 1, form->c);
    return otherwise < 0 ? -1 : hs_algebra_apply(g, HS_OP_ADD, then, otherwise);
}

typedef struct sum {
    hs_expr_word index;
    int first, last; /* of its terms, in the tree */
    int low, high;   /* in the graph */
} sum;

static int convert_term(const tree *t, const sum *s, int index, int loop)
{
    hs_converter *c = t->c;
    const int place = c->place, outer = c->loop;
    c->place = ++c->places;
    c->loop = loop;
    c->bindings[c->binding_count++] = (hs_binding){s->index, index};
    const int term = convert_part(t, s->first, s->last);
    c->used &= ~(1U << --c->binding_count);
    c->loop = outer;
    c->place = place;
    return term;
}

static int write_out(const tree *t, const sum *s, int count)
{
    hs_converter *c = t->c;
    hs_graph *g = c->graph;
    const int copies = c->copies;
    c->copies = (copies ? copies : 1) * count;
    int total = HS_ZERO;
    for (int i = 0; total >= 0 && i < count; i++) {
        const int term =
            convert_term(t, s, hs_graph_number(g, g->nodes[s->low].term.scale + i), c->loop);
        total = term < 0 ? -1 : hs_algebra_apply(g, HS_OP_ADD, total, term);
    }
    c->copies = copies;
    return total;
}

static int make_loop(const tree *t, const sum *s, int parent)
{
    hs_graph *g = t->c->graph;
    const int loop = hs_graph_loop(g, parent, s->low, s->high);
    const int term = g->failed ? -1 : convert_term(t, s, hs_graph_index(g, loop), loop);
    return term < 0 ? -1 : hs_algebra_sum(g, term, loop);
}

/* A sum that needs no index of the loop around it, such as a mean, is made again further out. */
static int place_loop(const tree *t, const sum *s)
{
    hs_converter *c = t->c;
    int total = make_loop(t, s, c->loop), parent = HS_NO_LOOP;
    for (int i = 0; i < c->binding_count; i++)
        if (c->used >> i & 1 && c->graph->nodes[c->bindings[i].node].loop > parent)
            parent = c->graph->nodes[c->bindings[i].node].loop;
    if (total >= 0 && parent != c->loop) {
        const bool checked = c->checked;
        c->checked = true;
        total = make_loop(t, s, parent);
        c->checked = checked;
    }
    return total;
}

/* A subscript that strays usually does so at an end, as by the wall of a chain. With both ends
 * written out, the loop between them needs neither clamps nor conditions. */
static int peel(const tree *t, const sum *s)
{
    hs_graph *g = t->c->graph;
    sum inner = *s;
    inner.low = hs_graph_number(g, g->nodes[s->low].term.scale + 1);
    inner.high = hs_graph_number(g, g->nodes[s->high].term.scale - 1);
    int total = place_loop(t, &inner);
    for (int side = 0; total >= 0 && side < 2; side++) {
        const int end = convert_term(t, s, side ? s->high : s->low, t->c->loop);
        total = end < 0 ? -1 : hs_algebra_apply(g, HS_OP_ADD, total, end);
    }
    return total;
}

static int convert_end(const tree *t, int first, int last)
{
    const int end = convert_part(t, first, last);
    if (end < 0)
        return -1;
    if (!hs_is_whole(t->c->graph, end))
        return REFUSE(
            t, &t->expr->nodes[last],
            "the ends of a range must be whole numbers, made of outer indices and of model.sizes");
    const hs_interval bounds = hs_whole_bounds(t->c->graph, end);
    if (bounds.low < -LARGEST_INDEX || bounds.high > LARGEST_INDEX)
        return REFUSE(t, &t->expr->nodes[last], "an index may be at most %d", LARGEST_INDEX);
    return end;
}

static int convert_sum(const tree *t, int opening, const hs_expr_node *form)
{
    hs_converter *c = t->c;
    const hs_graph *g = c->graph;
    if (c->binding_count == HS_MAX_LOOP_DEPTH)
        return REFUSE(t, form, "sums are nested more than %d deep", HS_MAX_LOOP_DEPTH);
    const unsigned used = c->used;
    c->used = 0;
    sum s = {hs_expr_name(t->expr, &t->expr->nodes[form->a + 1]), opening + 1, form->a, -1, -1};
    if ((s.low = convert_end(t, form->a + 2, form->b)) < 0 ||
        (s.high = convert_end(t, form->b + 1, form->c)) < 0)
        return -1;
    const double count =
        fmax(0, (double)(g->nodes[s.high].term.scale - g->nodes[s.low].term.scale + 1));
    const bool is_fixed = hs_graph_is_number(g, s.low) && hs_graph_is_number(g, s.high);
    const bool is_short =
        is_fixed && count <= c->longest_written && count * c->copies <= MOST_COPIES;
    const int clamps = c->clamps;
    int total = is_short ? write_out(t, &s, (int)count) : place_loop(t, &s);
    if (total >= 0 && is_fixed && !is_short && count > 2 && c->clamps > clamps) {
        c->clamps = clamps;
        total = peel(t, &s);
    }
    c->used |= used;
    return total;
}

/* Returns the last node of the tree that was dealt with, or -1. */
static int convert_node(const tree *t, int at)
{
    hs_graph *g = t->c->graph;
    const int opening = at;
    if (t->expr->nodes[at].op == HS_OP_OPEN)
        at = t->expr->nodes[at].a;
    const hs_expr_node *node = &t->expr->nodes[at];
    if (!t->c->is_rule)
        g->origin = (hs_origin){t->expr->text + node->from, node->to - node->from};
    if (++t->c->work > MOST_WORK)
        return REFUSE(t, node, "the formula is too large");
    const int id = node->op == HS_OP_NUMBER ? hs_graph_number(g, node->value)
                   : node->op == HS_OP_NAME || node->op == HS_OP_ELEMENT ? convert_name(t, node)
                   : node->op == HS_OP_SAME                              ? t->ids[node->a]
                   : node->op == HS_OP_IF  ? convert_if(t, opening, node)
                   : node->op == HS_OP_SUM ? convert_sum(t, opening, node)
                                           : convert_operation(t, node);
    if (id < 0 || g->failed)
        return -1;
    t->ids[at] = id;
    if (finiteq(g->nodes[id].term.scale))
        return at;
    const bool by_zero = node->op == HS_OP_DIVIDE && t->ids[node->b] == HS_ZERO;
    return REFUSE(t, node, "%sthe result is not a finite number",
                  by_zero ? "division by zero: " : "");
}

/* The nodes from first to last are a tree of their own. */
static int convert_part(const tree *t, int first, int last)
{
    for (int at = first; at <= last; at++)
        if ((at = convert_node(t, at)) < 0)
            return -1;
    return t->ids[last];
}

/* With `each`, the whole text is the term of that sum. */
static int convert_text(hs_converter *c, const char *text, sum *each, int loop)
{
    hamsim_error *err = c->graph->err;
    hs_expr expr;
    HS_AUTO_FREE int *ids =
        hs_expr_parse(text, c->names, &expr, err) ? hs_alloc(expr.count, sizeof *ids, err) : NULL;
    const tree t = {c, &expr, ids};
    if (each)
        each->last = expr.count - 1;
    const int root = !ids   ? -1
                     : each ? convert_term(&t, each, hs_graph_index(c->graph, loop), loop)
                            : convert_part(&t, 0, expr.count - 1);
    hs_expr_clear(&expr);
    return root;
}

int hs_convert(hs_converter *c, const char *text)
{
    return convert_text(c, text, NULL, HS_NO_LOOP);
}

int hs_convert_for_each(hs_converter *c, const char *text, const char *index, int count, int *loop)
{
    sum each = {0};
    strncpy(each.index.text, index, HS_EXPR_MAX_NAME);
    *loop = hs_graph_loop(c->graph, HS_NO_LOOP, HS_ZERO, hs_graph_number(c->graph, count - 1));
    return c->graph->failed ? -1 : convert_text(c, text, &each, *loop);
}
