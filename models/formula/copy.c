#include "models/formula.h"

#include <string.h>

/* Hands out consecutive pieces of one allocation, or while there is none, adds up their sizes. */
typedef struct pool {
    char *base;
    size_t used;
} pool;

static void *put(pool *to, const void *from, size_t bytes)
{
    char *at = to->base ? to->base + to->used : NULL;
    to->used += (bytes + sizeof(void *) - 1) / sizeof(void *) * sizeof(void *);
    return at && bytes ? memcpy(at, from, bytes) : at;
}

static const char *put_text(pool *to, const char *text)
{
    return put(to, text, strlen(text) + 1);
}

static const char *const *put_names(pool *to, const char *const *names, size_t count)
{
    const char **copy = put(to, names, count * sizeof *names);
    for (size_t i = 0; i < count; i++) {
        const char *name = put_text(to, names[i]);
        if (copy)
            copy[i] = name;
    }
    return copy;
}

static const hs_formula_definition *put_definitions(pool *to, const hs_formula_definition *list,
                                                    size_t count)
{
    hs_formula_definition *copy = put(to, list, count * sizeof *list);
    for (size_t i = 0; i < count; i++) {
        const char *name = put_text(to, list[i].name), *text = put_text(to, list[i].text);
        if (copy)
            copy[i] = (hs_formula_definition){name, text};
    }
    return copy;
}

static hs_formula *put_formula(pool *to, const hs_formula *from)
{
    hs_formula *home = put(to, from, sizeof *from), copy = *from;
    copy.hamiltonian = put_text(to, from->hamiltonian);
    copy.coordinates = put_names(to, from->coordinates, from->coordinate_count);
    copy.momenta = put_names(to, from->momenta, from->coordinate_count);
    copy.parameters = put_names(to, from->parameters, from->parameter_count);
    copy.definitions = put_definitions(to, from->definitions, from->definition_count);
    copy.invariants = put_definitions(to, from->invariants, from->invariant_count);
    copy.sizes = put_definitions(to, from->sizes, from->size_count);
    if (from->parameter_lengths)
        copy.parameter_lengths =
            put(to, from->parameter_lengths, from->parameter_count * sizeof(int));
    if (home)
        *home = copy;
    return home;
}

hs_formula *hs_formula_copy(const hs_formula *formula, hamsim_error *err)
{
    pool measured = {0};
    put_formula(&measured, formula);
    pool room = {.base = hs_alloc(measured.used, 1, err)};
    return room.base ? put_formula(&room, formula) : NULL;
}
