/* initial.energy and initial.solve. Either name may also be that of an element of a C model. */
#include "engine/plan/reader.h"

#include <ctype.h>
#include <string.h>

static bool is_element(const hs_plan_reader *r, const char *name)
{
    const hamsim_model_spec *spec = r->plan->model->spec;
    for (int i = 0; spec->start && i < HAMSIM_MAX_ELEMENTS && spec->elements[i].name; i++)
        if (!strcmp(spec->elements[i].name, name))
            return true;
    return false;
}

static bool was_set_after(const hs_setting *a, const hs_setting *b)
{
    const hs_config_source *source = a->location.source;
    if (source->is_file)
        return false;
    while (source && source != b->location.source)
        source = source->next;
    return source && source != a->location.source;
}

void hs_settle_rivals(hs_setting *group, const char *name, const char *rival)
{
    hs_setting *a = hs_setting_find(group, name), *b = hs_setting_find(group, rival);
    if (a && b)
        hs_setting_remove(was_set_after(a, b) ? b : was_set_after(b, a) ? a : NULL);
}

/* An element and q or p are alternatives, of which --set keeps the later. It could not tell that
 * this one is an element. */
static void settle_alternatives(hs_setting *initial, const char *name)
{
    hs_settle_rivals(initial, name, "q");
    hs_settle_rivals(initial, name, "p");
}

hs_setting *hs_find_initial_key(const hs_plan_reader *r, const char *name)
{
    hs_setting *initial = hs_setting_find(r->root, "initial");
    if (!is_element(r, name))
        return hs_setting_find(initial, name);
    settle_alternatives(initial, name);
    return NULL;
}

bool hs_find_solve(hs_plan_reader *r)
{
    hs_setting *initial = hs_setting_find(r->root, "initial");
    r->solve = hs_find_initial_key(r, "solve");
    r->plan->ensemble->unknown.is_set = r->solve;
    if (is_element(r, "energy") && !r->solve) {
        settle_alternatives(initial, "energy");
        return true;
    }
    r->energy = hs_setting_find(initial, "energy");
    if (r->solve || !r->energy)
        return true;
    return hs_refuse_setting(r->energy, r->err, "%s",
                             is_element(r, "solve")
                                 ? "cannot be used, as this model has an element named solve"
                                 : "needs initial.solve, the value to adjust; add, for example, "
                                   "solve = \"p0\";");
}

bool hs_drop_initial_state(hs_plan_reader *r, hs_setting *initial)
{
    if (!initial)
        return true;
    const size_t kept = (r->solve != NULL) + (r->energy != NULL);
    if ((!kept || initial->count > kept) &&
        !hs_add_warning(r, initial->location, "ensemble.file replaces initial%s",
                        kept ? ", but for its energy and solve" : ""))
        return false;
    for (size_t i = initial->count; i-- > 0;)
        if (initial->items[i] != r->solve && initial->items[i] != r->energy)
            hs_setting_remove(initial->items[i]);
    if (!kept)
        hs_setting_remove(initial);
    return true;
}

static bool find_own_name(const hs_plan_reader *r, const char *text, hs_unknown *unknown)
{
    for (int i = 0; r->plan->model->formula && i < 2 * r->plan->dof; i++) {
        *unknown = (hs_unknown){true, i >= r->plan->dof, i % r->plan->dof};
        if (!strcmp(hs_model_variable(r->plan->model, unknown->is_momentum, unknown->index).text,
                    text))
            return true;
    }
    return false;
}

/* The index in q3 or q[3], or in a bare q where there is only one; or else -1. */
static long index_in(const char *text, int n)
{
    if (text[0] != 'q' && text[0] != 'p')
        return -1;
    const char *rest = text + 1;
    if (!*rest)
        return n == 1 ? 0 : -1;
    if (hs_index_length(rest) == strlen(rest))
        return strtol(rest + 1, NULL, 10);
    char *end;
    const long index = strtol(rest, &end, 10);
    return isdigit((unsigned char)*rest) && !*end ? index : -1;
}

static bool read_unknown(hs_plan_reader *r, hs_unknown *unknown)
{
    const char *text = r->solve->text;
    const int n = r->plan->dof;
    if (find_own_name(r, text, unknown))
        return true;
    const long index = index_in(text, n);
    if (index < 0)
        return hs_refuse_setting(r->solve, r->err,
                                 "must name one coordinate or momentum, such as \"%s\" or "
                                 "\"q[0]\", but is \"%.200s\"",
                                 hs_model_variable(r->plan->model, true, 0).text, text);
    if (index >= n)
        return hs_refuse_setting(r->solve, r->err,
                                 "there is no %.200s; %c has %d value%s, counted from 0", text,
                                 text[0], n, n == 1 ? "" : "s");
    *unknown = (hs_unknown){true, text[0] == 'p', (int)index};
    return true;
}

static bool check_sweeps(hs_plan_reader *r, bool *sweeps_energy)
{
    const hs_ensemble *ensemble = r->plan->ensemble;
    const hs_setting *list = hs_setting_find(hs_setting_find(r->root, "ensemble"), "sweep");
    const hs_target solved = ensemble->unknown.is_momentum ? HS_MOMENTUM : HS_COORDINATE;
    for (size_t s = 0; s < r->plan->swept_count; s++) {
        const hs_sweep *sweep = &ensemble->sweeps[s];
        const hs_setting *key = hs_setting_find(list->items[s], "key");
        if (sweep->target == solved && sweep->first == ensemble->unknown.index)
            return hs_refuse_setting(key, r->err,
                                     "%s cannot be swept, as initial.solve solves for it; sweep "
                                     "initial.energy instead",
                                     key->text);
        *sweeps_energy |= sweep->target == HS_ENERGY;
    }
    return true;
}

bool hs_read_solve(hs_plan_reader *r)
{
    hs_ensemble *ensemble = r->plan->ensemble;
    bool sweeps_energy = false;
    if (!r->solve)
        return true;
    if (is_element(r, "energy") && !ensemble->states)
        return hs_refuse_setting(r->solve, r->err,
                                 "needs q and p, as this model has an element named energy");
    if (!read_unknown(r, &ensemble->unknown) || !check_sweeps(r, &sweeps_energy) ||
        !hs_fingerprint_add(r, "initial.solve", "%c%d", ensemble->unknown.is_momentum ? 'p' : 'q',
                            ensemble->unknown.index))
        return false;
    return r->energy || sweeps_energy ||
           hs_setting_require(r->solve->parent, "energy", "0.125", r->err);
}
