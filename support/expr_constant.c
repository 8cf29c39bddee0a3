/* The value of an expression that has no names. */
#include "support/expr.h"

/* A value that is not finite matters only if it reaches the root, past any `if`. So each node's
 * `from`, which is of no other use here, becomes the first node under it that is at fault, or -1.
 */
static void evaluate(const hs_expr *expr, int id)
{
    hs_expr_node *node = &expr->nodes[id];
    node->from = -1;
    if (node->op == HS_OP_NUMBER || node->op == HS_OP_OPEN)
        return;
    const hs_expr_node *a = &expr->nodes[node->a], *b = node->b < 0 ? a : &expr->nodes[node->b];
    if (node->op == HS_OP_IF && a->value == 0)
        b = &expr->nodes[node->c];
    const bool copies = node->op == HS_OP_IF || node->op == HS_OP_SAME;
    node->value = copies ? b->value : hs_op_apply(node->op, a->value, b->value);
    node->from = a->from >= 0 ? a->from : b->from >= 0 ? b->from : finiteq(node->value) ? -1 : id;
}

static bool evaluate_all(const hs_expr *expr, hs_quad *value, hamsim_error *err)
{
    for (int id = 0; id < expr->count; id++) {
        const hs_expr_node *node = &expr->nodes[id];
        if (node->op == HS_OP_NAME || node->op == HS_OP_ELEMENT)
            return hs_expr_refuse_name(expr, node, (const char *[]){"pi"}, 1, err);
        if (node->op == HS_OP_OPEN && expr->nodes[node->a].op == HS_OP_SUM) {
            hs_refuse(err, "a sum may stand only in a formula or an initial value");
            return hs_expr_fail_at(expr->text, node->start, err);
        }
        evaluate(expr, id);
    }
    const hs_expr_node *root = &expr->nodes[expr->count - 1];
    *value = root->value;
    if (root->from < 0)
        return true;
    const hs_expr_node *fault = &expr->nodes[root->from];
    const bool by_zero = fault->op == HS_OP_DIVIDE && expr->nodes[fault->b].value == 0;
    hs_refuse(err, "%sthe result is not a finite number", by_zero ? "division by zero: " : "");
    return hs_expr_fail_at(expr->text, fault->start, err);
}

bool hs_expr_constant(const char *text, hs_quad *value, hamsim_error *err)
{
    hs_expr expr;
    const bool ok =
        hs_expr_parse(text, (hs_vocabulary){0}, &expr, err) && evaluate_all(&expr, value, err);
    hs_expr_clear(&expr);
    return ok;
}
