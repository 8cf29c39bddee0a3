#include "integrators/analysis/trees.h"

static hs_tree graft(const hs_forest *forest, int stem, int branch)
{
    const hs_tree *u = &forest->tree[stem], *v = &forest->tree[branch];
    const int order = u->order + v->order, copies = u->branch == branch ? u->copies + 1 : 1;
    return (hs_tree){
        .stem = stem,
        .branch = branch,
        .copies = copies,
        .order = order,
        .colour = u->colour,
        .gamma = u->gamma / u->order * v->gamma * order,
        .sigma = u->sigma * v->sigma * copies,
    };
}

/* Counts the trees of the next order, and writes them to `next` unless that is NULL. */
static int enumerate(const hs_forest *forest, hs_tree *next)
{
    const int n = forest->order + 1;
    int count = 0;
    if (n == 1) {
        count = forest->colouring == HS_ONE_COLOUR ? 1 : 2;
        for (int colour = 0; next && colour < count; colour++)
            next[colour] = (hs_tree){-1, -1, 0, 1, colour, 1, 1};
    }
    for (int v = 0; v < forest->end[n - 1]; v++) {
        const hs_tree *branch = &forest->tree[v];
        for (int u = forest->end[n - branch->order - 1]; u < forest->end[n - branch->order]; u++) {
            if (forest->tree[u].branch > v)
                break; /* the trees of an order are sorted by their last branch */
            if (forest->colouring == HS_ALTERNATING && forest->tree[u].colour == branch->colour)
                continue;
            if (next)
                next[count] = graft(forest, u, v);
            count++;
        }
    }
    return count;
}

int hs_forest_count_next(const hs_forest *forest)
{
    return enumerate(forest, NULL);
}

bool hs_forest_grow(hs_forest *forest, hamsim_error *err)
{
    const int old = forest->end[forest->order], count = old + hs_forest_count_next(forest);
    hs_tree *tree = reallocarray(forest->tree, count, sizeof *tree);
    if (!tree)
        return hs_fail_errno(err, "cannot hold %d trees", count);
    forest->tree = tree;
    enumerate(forest, tree + old);
    forest->end[++forest->order] = count;
    return true;
}

void hs_forest_free(hs_forest *forest)
{
    free(forest->tree);
}

static const char *prime(const hs_tree *tree)
{
    return tree->colour ? "'" : "";
}

/* The factors that the branches of a vertex bring. `last` is the last index letter in use. */
static void write_branches(const hs_forest *forest, int tree, char index, char *last, hs_text *text)
{
    const hs_tree *t = &forest->tree[tree];
    if (t->order == 1)
        return;
    const hs_tree *branch = &forest->tree[t->branch];
    if (branch->order > 1) {
        write_branches(forest, t->stem, index, last, text);
        const char inner = ++*last;
        hs_text_printf(text, " a%s_%c%c", prime(branch), index, inner);
        write_branches(forest, t->branch, inner, last, text);
        return;
    }
    for (int k = 0; k < t->copies; k++)
        tree = forest->tree[tree].stem;
    write_branches(forest, tree, index, last, text);
    hs_text_printf(text, " c%s_%c", prime(branch), index);
    if (t->copies > 1)
        hs_text_printf(text, "^%d", t->copies);
}

void hs_tree_write(const hs_forest *forest, int tree, hs_text *text)
{
    char last = 'i';
    hs_text_printf(text, "b%s_i", prime(&forest->tree[tree]));
    write_branches(forest, tree, 'i', &last, text);
}
