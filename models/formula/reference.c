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

/* Whether the text is this name with an index, as q0 or q[0]. */
static bool is_indexed(const char *text, const char *name, long *index)
{
    if (strncmp(text, name, strlen(name)) != 0)
        return false;
    text += strlen(name);
    const bool bracket = *text == '[';
    text += bracket;
    return take_index(&text, bracket ? ']' : '\0', index);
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

int hs_reference_resolve(hs_graph *graph, const hamsim_model_spec *spec, int n, const char *name)
{
    long index = 0;
    if (!strncmp(name, "distance(", strlen("distance(")))
        return distance(graph, spec, n, name + strlen("distance("));
    for (int part = 0; part < 2; part++) {
        const char *letter = part ? "p" : "q";
        if ((n == 1 && !strcmp(name, letter)) || is_indexed(name, letter, &index))
            return check_index(graph, index, n, "degrees of freedom")
                       ? hs_graph_variable(graph, part ? HS_ON_P : HS_ON_Q, (int)index)
                       : -1;
    }
    for (int k = 0; k < hs_spec_parameters(spec); k++) {
        const hamsim_parameter *parameter = &spec->parameters[k];
        if (!(parameter->flags & HAMSIM_PER_BODY) && !strcmp(name, parameter->name))
            return hs_graph_variable(graph, HS_ON_K, k);
        if ((parameter->flags & HAMSIM_PER_BODY) && is_indexed(name, parameter->name, &index))
            return check_index(graph, index, hs_spec_bodies(spec, n), "bodies")
                       ? hs_graph_variable(graph, HS_ON_K, k + (int)index)
                       : -1;
    }
    return HS_NO_REFERENCE;
}
