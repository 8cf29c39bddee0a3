#include "models/formula/scope.h"

#include "models/formula/reference.h"
#include "support/limits.h"

#include <stdio.h>
#include <string.h>

enum { UNPARSED = -1, BEING_PARSED = -2 };

typedef struct hs_symbol {
    const char *name, *role;
    const char *text; /* of a definition */
    int node;
    size_t order;
} hs_symbol;

static int compare_names(const void *a, const void *b)
{
    return strcmp(((const hs_symbol *)a)->name, ((const hs_symbol *)b)->name);
}

static hs_symbol *find(const hs_scope *scope, const char *name)
{
    return bsearch(&(hs_symbol){.name = name}, scope->symbols, scope->count, sizeof(hs_symbol),
                   compare_names);
}

static bool refuse_unknown(const hs_scope *scope, const hs_expr *expr, const hs_expr_node *name)
{
    HS_AUTO_FREE const char **known = hs_alloc(scope->count, sizeof *known, scope->graph->err);
    if (!known)
        return false;
    for (size_t i = 0; i < scope->count; i++)
        known[i] = scope->symbols[i].name;
    /* Any one letter is a single edit from any other, which would make a poor suggestion. */
    hamsim_error *err = scope->graph->err;
    hs_expr_refuse_name(expr, name, known, name->length > 1 ? scope->count : 0, err);
    const size_t used = strlen(err->message);
    if (err->message[used - 1] != '?')
        snprintf(
            err->message + used, sizeof err->message - used, "%s",
            scope->spec
                ? "; use t, q[0], p[0], a parameter, or a name from the model's formula"
                : "; declare it in the model's coordinates, momenta, parameters or definitions");
    return false;
}

static int define(hs_scope *scope, hs_symbol *symbol)
{
    if (symbol->node == UNPARSED) {
        symbol->node = BEING_PARSED;
        scope->depth++;
        symbol->node = hs_scope_parse(scope, symbol->text);
        scope->depth--;
    }
    return symbol->node;
}

static int resolve(void *context, const hs_expr *expr, const hs_expr_node *name)
{
    hs_scope *scope = context;
    hamsim_error *err = scope->graph->err;
    hs_symbol *symbol = find(scope, hs_expr_name(expr, name).text);
    const int referred = symbol || !scope->spec
                             ? HS_NO_REFERENCE
                             : hs_reference_resolve(scope->graph, scope->spec, scope->n,
                                                    hs_expr_name(expr, name).text);
    if (referred != HS_NO_REFERENCE) {
        if (referred < 0)
            hs_expr_fail_at(expr->text, name->start, err);
        return referred;
    }
    if (!symbol) {
        refuse_unknown(scope, expr, name);
        return -1;
    }
    if (symbol->node == BEING_PARSED)
        hs_refuse(err, "\"%s\" is defined in terms of itself", symbol->name);
    else if (symbol->node == UNPARSED && scope->depth >= HS_MAX_DEPTH)
        hs_refuse(err, "the definitions are nested more than %d deep", HS_MAX_DEPTH);
    else
        return define(scope, symbol);
    hs_expr_fail_at(expr->text, name->start, err);
    return -1;
}

int hs_scope_parse(hs_scope *scope, const char *text)
{
    const int node = hs_algebra_parse(scope->graph, text, resolve, scope);
    if (node < 0 && !*scope->culprit)
        *scope->culprit = text;
    return node;
}

static void declare(hs_scope *scope, const char *name, const char *role, const char *text, int node)
{
    scope->symbols[scope->count] = (hs_symbol){name, role, text, node, scope->count};
    scope->count++;
}

static void declare_variables(hs_scope *scope, const char *const *names, size_t count,
                              const char *role, unsigned kind)
{
    for (size_t i = 0; i < count; i++)
        declare(scope, names[i], role, NULL, hs_graph_variable(scope->graph, kind, (int)i));
}

static bool check_symbol(const hs_scope *scope, size_t i)
{
    hamsim_error *err = scope->graph->err;
    const hs_symbol *symbol = &scope->symbols[i];
    *scope->culprit = symbol->name;
    if (!hs_expr_is_name(symbol->name))
        return hs_refuse(err,
                         "\"%.80s\" cannot name %s: use up to %d ASCII letters, digits and _, "
                         "starting with a letter",
                         symbol->name, symbol->role, HS_EXPR_MAX_NAME);
    if (hs_expr_is_reserved(symbol->name))
        return hs_refuse(err, "\"%s\" cannot name %s: it already has a meaning in formulas",
                         symbol->name, symbol->role);
    if (i > 0 && compare_names(symbol - 1, symbol) == 0) {
        const bool ordered = symbol[-1].order < symbol->order;
        const hs_symbol *first = ordered ? symbol - 1 : symbol,
                        *second = ordered ? symbol : symbol - 1;
        *scope->culprit = second->name;
        return hs_refuse(err, "\"%s\" cannot name %s: it is already %s", second->name, second->role,
                         first->role);
    }
    *scope->culprit = NULL;
    return true;
}

bool hs_scope_init(hs_scope *scope, const hs_formula *formula, hs_graph *graph,
                   hs_formula_culprit *culprit)
{
    const size_t count =
        1 + 2 * formula->dof + formula->parameter_count + formula->definition_count;
    *scope = (hs_scope){graph, culprit, .symbols = hs_alloc(count, sizeof(hs_symbol), graph->err)};
    if (!scope->symbols)
        return false;
    declare_variables(scope, (const char *[]){"t"}, 1, "the time", HS_ON_T);
    declare_variables(scope, formula->coordinates, formula->dof, "a coordinate", HS_ON_Q);
    declare_variables(scope, formula->momenta, formula->dof, "a momentum", HS_ON_P);
    declare_variables(scope, formula->parameters, formula->parameter_count, "a parameter", HS_ON_K);
    for (size_t i = 0; i < formula->definition_count; i++)
        declare(scope, formula->definitions[i].name, "a definition", formula->definitions[i].text,
                UNPARSED);
    qsort(scope->symbols, count, sizeof(hs_symbol), compare_names);
    for (size_t i = 0; i < count; i++)
        if (!check_symbol(scope, i))
            return false;
    for (size_t i = 0; i < formula->definition_count; i++)
        if (define(scope, find(scope, formula->definitions[i].name)) < 0)
            return false;
    return !graph->failed;
}

void hs_scope_clear(hs_scope *scope)
{
    free(scope->symbols);
    *scope = (hs_scope){0};
}
