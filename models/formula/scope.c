#include "models/formula/scope.h"

#include "models/formula/reference.h"
#include "models/formula/whole.h"

#include <stdio.h>
#include <string.h>

enum { UNPARSED = -1, BEING_PARSED = -2, ANYWHERE = -1 };

/* A system that fits in registers does best with no loops at all. */
enum { SMALL_DOF = 8, SHORT_SUM = 4 };

typedef struct hs_symbol {
    hs_expr_word name;
    const char *declaration, *role;
    size_t order;
    unsigned kind;     /* of a variable */
    int first, length; /* among its kind; the length is 0 unless it is an array */
    const char *text;  /* of a size or a definition */
    int node;
    /* A definition that uses the indices around it has a node for each place. */
    int place;
    unsigned used;
} hs_symbol;

static int compare_names(const void *a, const void *b)
{
    return strcmp(((const hs_symbol *)a)->name.text, ((const hs_symbol *)b)->name.text);
}

/* By a name, or by a declaration such as q[N]. */
static hs_symbol *find(const hs_scope *scope, const char *name)
{
    hs_symbol key;
    snprintf(key.name.text, sizeof key.name.text, "%.*s", (int)strcspn(name, "["), name);
    return bsearch(&key, scope->symbols, scope->count, sizeof key, compare_names);
}

bool hs_scope_has(const hs_scope *scope, const char *name)
{
    return find(scope, name) || (scope->spec && hs_reference_is_parameter(scope->spec, name));
}

int hs_scope_length(const hs_scope *scope, const char *declaration)
{
    return find(scope, declaration)->length;
}

static hs_name_kind kind_of(const void *context, const char *name)
{
    const hs_symbol *symbol = find(context, name);
    if (!symbol)
        return hs_scope_has(context, name) && !hs_expr_is_reserved(name) ? HS_NAME_OF_VALUE
                                                                         : HS_UNDECLARED;
    return symbol->length > 1 ? HS_NAME_OF_ARRAY
           : symbol->kind     ? HS_NAME_OF_VALUE
                              : HS_NAME_OF_DEFINITION;
}

static int refuse_unknown(hs_scope *scope, const hs_expr *expr, const hs_expr_node *name)
{
    hamsim_error *err = scope->graph.err;
    HS_AUTO_FREE const char **known =
        hs_alloc(scope->count + HAMSIM_MAX_PARAMETERS, sizeof *known, err);
    if (!known)
        return -1;
    size_t count = 0;
    for (; count < scope->count; count++)
        known[count] = scope->symbols[count].name.text;
    for (int i = 0; scope->spec && i < HAMSIM_MAX_PARAMETERS && scope->spec->parameters[i].name;
         i++)
        known[count++] = scope->spec->parameters[i].name;
    scope->unknown = hs_expr_name(expr, name);
    const char *function =
        name->op == HS_OP_ELEMENT ? hs_function_nearest(scope->unknown.text) : NULL;
    hs_expr_refuse_name(expr, name, function ? &function : known, function ? 1 : count, err);
    const size_t used = strlen(err->message);
    if (err->message[used - 1] != '?')
        snprintf(err->message + used, sizeof err->message - used, "%s",
                 scope->spec ? "; use a parameter, a name from the model's formula, or in an "
                               "expression of the state t, q[0] or p[0]"
                             : "; declare it in the model's coordinates, momenta, sizes, "
                               "parameters or definitions");
    return -1;
}

static int define(hs_scope *scope, hs_symbol *symbol)
{
    hs_converter *c = &scope->converter;
    if (symbol->node == UNPARSED || (symbol->place != ANYWHERE && symbol->place != c->place)) {
        const unsigned used = c->used;
        c->used = 0;
        symbol->node = BEING_PARSED;
        scope->depth++;
        symbol->node = hs_scope_parse(scope, symbol->text);
        scope->depth--;
        symbol->used = c->used;
        symbol->place = c->used || c->place ? c->place : ANYWHERE;
        c->used = used;
    }
    c->used |= symbol->used;
    return symbol->node;
}

static int resolve_own(hs_scope *scope, hs_symbol *symbol, const hs_expr *expr,
                       const hs_expr_node *name, int subscript)
{
    hamsim_error *err = scope->graph.err;
    const char *word = symbol->name.text;
    if (symbol->kind && symbol->node == UNPARSED)
        hs_refuse(err, "a size is made of numbers and other sizes, but \"%s\" is %s", word,
                  symbol->role);
    else if (subscript >= 0 && symbol->length)
        return hs_convert_element(&scope->converter, expr, name, subscript, symbol->kind,
                                  symbol->first, symbol->length);
    else if (subscript >= 0)
        hs_refuse(err, "\"%s\" is %s with one value, and takes no index", word, symbol->role);
    else if (symbol->length > 1)
        hs_refuse(err, "\"%s\" has %d values; choose one, as in %s[i]", word, symbol->length, word);
    else if (symbol->kind)
        return symbol->node;
    else if (symbol->node == BEING_PARSED)
        hs_refuse(err, "\"%s\" is defined in terms of itself", word);
    else if (scope->depth >= HS_MAX_DEPTH)
        hs_refuse(err, "the definitions are nested more than %d deep", HS_MAX_DEPTH);
    else
        return define(scope, symbol);
    hs_expr_fail_at(expr->text, name->start, err);
    return -1;
}

static int resolve(void *context, const hs_expr *expr, const hs_expr_node *name, int subscript)
{
    hs_scope *scope = context;
    hs_symbol *symbol = find(scope, hs_expr_name(expr, name).text);
    const bool may_refer = scope->spec && (!symbol || (subscript >= 0 && !symbol->length));
    const int referred = may_refer ? hs_reference_resolve(&scope->converter, scope->spec, scope->n,
                                                          expr, name, subscript)
                                   : HS_NO_REFERENCE;
    if (referred != HS_NO_REFERENCE)
        return referred;
    return symbol ? resolve_own(scope, symbol, expr, name, subscript)
                  : refuse_unknown(scope, expr, name);
}

int hs_scope_parse(hs_scope *scope, const char *text)
{
    const int node = hs_convert(&scope->converter, text);
    if (node < 0 && !*scope->culprit)
        *scope->culprit = text;
    return node;
}

static bool declare(hs_scope *scope, const char *declaration, const char *role, unsigned kind,
                    const char *text)
{
    const size_t length = hs_name_length(declaration);
    const char *rest = declaration + length;
    const bool is_array =
        kind & (HS_ON_Q | HS_ON_P) && *rest == '[' && rest[strlen(rest) - 1] == ']';
    hs_symbol *symbol = &scope->symbols[scope->count];
    *symbol = (hs_symbol){.declaration = declaration,
                          .role = role,
                          .order = scope->count++,
                          .kind = kind,
                          .text = text,
                          .node = UNPARSED};
    snprintf(symbol->name.text, sizeof symbol->name.text, "%.*s", (int)length, declaration);
    *scope->culprit = declaration;
    if (!length || length > HS_EXPR_MAX_NAME || (*rest && !is_array))
        return hs_refuse(
            scope->graph.err,
            "\"%.80s\" cannot name %s: use up to %d Latin or Greek letters, digits and _, "
            "starting with a letter",
            declaration, role, HS_EXPR_MAX_NAME);
    return !hs_expr_is_reserved(symbol->name.text) ||
           hs_refuse(scope->graph.err,
                     "\"%s\" cannot name %s: it already has a meaning in formulas",
                     symbol->name.text, role);
}

static bool declare_all(hs_scope *scope, const hs_formula *f)
{
    bool ok = true, has_time = true;
    for (size_t i = 0; i < f->coordinate_count; i++)
        has_time &= strcmp(f->coordinates[i], "t") != 0 && strncmp(f->coordinates[i], "t[", 2) != 0;
    if (has_time)
        ok = declare(scope, "t", "the time", HS_ON_T, NULL);
    for (size_t i = 0; ok && i < f->coordinate_count; i++)
        ok = declare(scope, f->coordinates[i], "a coordinate", HS_ON_Q, NULL);
    for (size_t i = 0; ok && i < f->coordinate_count; i++)
        ok = declare(scope, f->momenta[i], "a momentum", HS_ON_P, NULL);
    for (size_t i = 0; ok && i < f->parameter_count; i++)
        ok = declare(scope, f->parameters[i], "a parameter", HS_ON_K, NULL);
    for (size_t i = 0; ok && i < f->size_count; i++)
        ok = declare(scope, f->sizes[i].name, "a size", 0, f->sizes[i].text);
    for (size_t i = 0; ok && i < f->definition_count; i++)
        ok = declare(scope, f->definitions[i].name, "a definition", 0, f->definitions[i].text);
    return ok;
}

static bool sort_symbols(hs_scope *scope)
{
    qsort(scope->symbols, scope->count, sizeof(hs_symbol), compare_names);
    for (const hs_symbol *it = scope->symbols + 1; it < scope->symbols + scope->count; it++) {
        if (compare_names(it - 1, it) != 0)
            continue;
        const bool ordered = it[-1].order < it->order;
        const hs_symbol *first = ordered ? it - 1 : it, *second = ordered ? it : it - 1;
        *scope->culprit = second->declaration;
        return hs_refuse(scope->graph.err, "\"%s\" cannot name %s: it is already %s",
                         second->name.text, second->role, first->role);
    }
    *scope->culprit = NULL;
    return true;
}

static bool check_whole(hs_scope *scope, int node, const char *culprit, const char *what, int least)
{
    const hs_graph *g = &scope->graph;
    if (node >= 0 && hs_graph_is_number(g, node) && hs_is_whole(g, node) &&
        g->nodes[node].term.scale >= least && g->nodes[node].term.scale <= HS_MAX_DOF)
        return true;
    *scope->culprit = culprit;
    return node >= 0 &&
           hs_refuse(g->err, "%s must be a whole number from %d to %d", what, least, HS_MAX_DOF);
}

/* Gives the variables of one kind their places, and counts them. */
static bool place_variables(hs_scope *scope, const char *const *names, size_t count,
                            const int *lengths, int *total)
{
    *total = 0;
    for (size_t i = 0; i < count; i++) {
        hs_symbol *symbol = find(scope, names[i]);
        const char *bracket = strchr(names[i], '[');
        const int size = bracket ? hs_scope_parse(scope, bracket) : HS_ZERO;
        if (bracket && !check_whole(scope, size, names[i], "the length of an array", 1))
            return false;
        symbol->length = lengths ? lengths[i] : (int)scope->graph.nodes[size].term.scale;
        symbol->first = *total;
        symbol->node = hs_graph_variable(&scope->graph, symbol->kind, *total);
        *total += symbol->length ? symbol->length : 1;
        if (*total > HS_MAX_DOF) {
            *scope->culprit = names[i];
            return hs_refuse(scope->graph.err, "that makes more values than the limit of %d",
                             HS_MAX_DOF);
        }
    }
    return true;
}

static bool place_all(hs_scope *scope, const hs_formula *f)
{
    for (size_t i = 0; i < f->size_count; i++)
        if (!check_whole(scope, define(scope, find(scope, f->sizes[i].name)), f->sizes[i].text,
                         "a size", 0))
            return false;
    int total;
    if ((find(scope, "t")->kind == HS_ON_T &&
         !place_variables(scope, (const char *[]){"t"}, 1, NULL, &total)) ||
        !place_variables(scope, f->coordinates, f->coordinate_count, NULL, &scope->n) ||
        !place_variables(scope, f->momenta, f->coordinate_count, NULL, &total) ||
        !place_variables(scope, f->parameters, f->parameter_count, f->parameter_lengths, &total))
        return false;
    for (size_t i = 0; i < f->coordinate_count; i++) {
        if (hs_scope_length(scope, f->coordinates[i]) != hs_scope_length(scope, f->momenta[i])) {
            *scope->culprit = f->momenta[i];
            return hs_refuse(scope->graph.err,
                             "the momentum %.80s must have the length of its coordinate, %.80s",
                             f->momenta[i], f->coordinates[i]);
        }
    }
    return true;
}

/* Whether the text has "name =", as a sum over that index does. */
static bool binds(const char *text, const char *name)
{
    for (const char *at = text; text && (at = strstr(at, name)); at++) {
        const char *after = at + strlen(name) + strspn(at + strlen(name), " \t\r\n");
        if (after[0] == '=' && after[1] != '=')
            return true;
    }
    return false;
}

static bool is_index(const hs_formula *f, const char *name)
{
    bool found = !strcmp(name, "i") || binds(f->hamiltonian, name);
    for (size_t i = 0; !found && i < f->definition_count + f->invariant_count; i++)
        found = binds(i < f->definition_count ? f->definitions[i].text
                                              : f->invariants[i - f->definition_count].text,
                      name);
    return found;
}

/* One that needs an index is left for the places where it is used. */
static bool check_definitions(hs_scope *scope, const hs_formula *f)
{
    for (size_t i = 0; i < f->definition_count; i++) {
        *scope->unknown.text = '\0';
        if (define(scope, find(scope, f->definitions[i].name)) < 0 &&
            !(*scope->unknown.text && is_index(f, scope->unknown.text)))
            return false;
        *scope->culprit = NULL;
    }
    return true;
}

bool hs_scope_init(hs_scope *scope, const hs_formula *formula, hs_formula_culprit *culprit,
                   hamsim_error *err)
{
    const size_t count = 1 + 2 * formula->coordinate_count + formula->parameter_count +
                         formula->size_count + formula->definition_count;
    *scope = (hs_scope){.converter = {&scope->graph, {kind_of, scope}, .resolve = resolve},
                        .culprit = culprit,
                        .symbols = hs_alloc(count, sizeof(hs_symbol), err)};
    if (!scope->symbols || !hs_graph_init(&scope->graph, err) || !declare_all(scope, formula) ||
        !sort_symbols(scope) || !place_all(scope, formula))
        return false;
    scope->converter.longest_written = scope->n <= SMALL_DOF ? SMALL_DOF : SHORT_SUM;
    return check_definitions(scope, formula) && !scope->graph.failed;
}

bool hs_scope_init_for_state(hs_scope *scope, const hamsim_model_spec *spec, int n,
                             const hs_formula *formula, hs_formula_culprit *culprit,
                             hamsim_error *err)
{
    static const hs_formula none = {0};
    const bool ok = hs_scope_init(scope, formula ? formula : &none, culprit, err);
    scope->spec = spec;
    scope->n = n;
    return ok;
}

void hs_scope_clear(hs_scope *scope)
{
    hs_graph_clear(&scope->graph);
    free(scope->symbols);
    scope->symbols = NULL;
}
