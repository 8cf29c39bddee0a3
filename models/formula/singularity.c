/* Finding the piece of a formula that is to blame for a value that is not finite. */
#include "models/formula.h"

#include "models/formula/evaluate.h"
#include "models/formula/scope.h"
#include "support/text.h"

static const double MOST_WORK = 3e8;

static int find_fault(hs_graph *g, const hs_output *outputs, int count, hs_arguments at)
{
    hs_recipe recipe;
    const bool affordable = hs_recipe_init(&recipe, g, outputs, count) && recipe.work <= MOST_WORK;
    const int fault = affordable ? hs_recipe_evaluate(&recipe, at, NULL) : -1;
    free(recipe.steps);
    return fault;
}

char *hs_formula_find_singularity(const hs_formula *formula, const double *k, double t,
                                  const double *q, const double *p)
{
    enum { LONGEST = 80 };
    hamsim_error ignored;
    hs_formula_culprit culprit = NULL;
    hs_scope scope;
    hs_graph *g = &scope.graph;
    const hs_arguments at = {k, q, p, t, .as_doubles = true};
    const hs_output energy = {
        .value = hs_scope_init(&scope, formula, &culprit, &ignored)
                     ? hs_graph_avoid_overflow(g, hs_scope_parse(&scope, formula->hamiltonian))
                     : -1};
    int fault = energy.value < 0 ? -1 : find_fault(g, &energy, 1, at), count = 0;
    HS_AUTO_FREE hs_output *derivatives = fault ? NULL : hs_graph_derive(g, energy.value, &count);
    if (derivatives)
        fault = find_fault(g, derivatives, count, at);
    const hs_origin origin = fault > 0 ? g->nodes[fault].origin : (hs_origin){0};
    hs_scope_clear(&scope);
    int length = origin.length < LONGEST ? origin.length : LONGEST;
    while (length && (origin.text[length] & 0xC0) == 0x80)
        length--;
    return length ? hs_format(&ignored, "%.*s%s", length, origin.text,
                              length < origin.length ? "..." : "")
                  : NULL;
}
