#include "models/formula/reference.h"

#include "models/spec.h"

#include <string.h>

/* Reads a whole number and the character after it, with any spaces around them. */
static bool take_index(const char **text, char closer, long *index)
{
    char *end;
    const char *first = *text + strspn(*text, " ");
    *index = strtol(first, &end, 10);
    *text = end + strspn(end, " ");
    return *first >= '0' && *first <= '9' && *(*text)++ == closer;
}

/* Whether the text is this name and a number, as q0. */
static bool is_numbered(const char *text, const char *name, long *index)
{
    if (strncmp(text, name, strlen(name)) != 0)
        return false;
    text += strlen(name);
    return take_index(&text, '\0', index);
}

static bool check_index(hs_graph *graph, long index, int count, const char *what)
{
    return index < count ||
           hs_refuse(graph->err, "there is no number %ld: the model has %d %s, counted from 0",
                     index, count, what);
}

static int distance(hs_graph *graph, const hamsim_model_spec *spec, int n, const char *arguments)
{
    const int each = spec->dof_multiple;
    long i, j;
    if (each < 2)
        hs_refuse(graph->err, "distance(i, j) needs a model with several bodies");
    else if (!take_index(&arguments, ',', &i) || !take_index(&arguments, ')', &j) || i == j)
        hs_refuse(graph->err, "write distance(i, j), with the numbers of two different bodies");
    else if (check_index(graph, i > j ? i : j, n / each, "bodies")) {
        int sum = HS_ZERO;
        for (int axis = 0; axis < each; axis++) {
            const int a = hs_graph_variable(graph, HS_ON_Q, (int)i * each + axis);
            const int b = hs_graph_variable(graph, HS_ON_Q, (int)j * each + axis);
            const int apart = hs_algebra_apply(graph, HS_OP_SUBTRACT, a, b);
            sum = hs_algebra_apply(graph, HS_OP_ADD, sum,
                                   hs_algebra_apply(graph, HS_OP_MULTIPLY, apart, apart));
        }
        return hs_algebra_apply(graph, HS_OP_SQRT, sum, HS_ZERO);
    }
    return -1;
}

typedef struct reference {
    hs_converter *converter;
    const hs_expr *expr;
    const hs_expr_node *name;
    int subscript;
} reference;

/* If the reference is to the array `called`. One with a single value needs no index. */
static int element(reference r, const char *called, unsigned kind, int first, int length)
{
    const hs_expr_word word = hs_expr_name(r.expr, r.name);
    long index = 0;
    if (r.subscript >= 0 || (length == 1 && !strcmp(word.text, called))
            ? strcmp(word.text, called) != 0
            : !is_numbered(word.text, called, &index))
        return HS_NO_REFERENCE;
    hs_expr_node array = *r.name;
    array.length = (int)strlen(called);
    const int subscript =
        r.subscript >= 0 ? r.subscript : hs_graph_number(r.converter->graph, index);
    return hs_convert_element(r.converter, r.expr, &array, subscript, kind, first, length);
}

int hs_reference_resolve(hs_converter *c, const hamsim_model_spec *spec, int n, const hs_expr *expr,
                         const hs_expr_node *name, int subscript)
{
    const hs_expr_word word = hs_expr_name(expr, name);
    if (!strncmp(word.text, "distance(", strlen("distance("))) {
        const int node = distance(c->graph, spec, n, word.text + strlen("distance("));
        if (node < 0)
            hs_expr_fail_at(expr->text, name->start, c->graph->err);
        return node;
    }
    const reference r = {c, expr, name, subscript};
    int node = element(r, "q", HS_ON_Q, 0, n);
    if (node == HS_NO_REFERENCE)
        node = element(r, "p", HS_ON_P, 0, n);
    for (int k = 0; node == HS_NO_REFERENCE && k < hs_spec_parameters(spec); k++) {
        const int first = hs_spec_parameter_first(spec, k);
        if (hs_spec_parameter_is_list(spec, k))
            node = element(r, spec->parameters[k].name, HS_ON_K, first,
                           hs_spec_parameter_length(spec, k, n));
        else if (subscript < 0 && !strcmp(word.text, spec->parameters[k].name))
            node = hs_graph_variable(c->graph, HS_ON_K, first);
    }
    return node;
}

bool hs_reference_is_parameter(const hamsim_model_spec *spec, const char *name)
{
    for (int k = 0; k < hs_spec_parameters(spec); k++)
        if (!strcmp(name, spec->parameters[k].name))
            return true;
    return false;
}
