#include "engine/plan/read_tableaux.h"

#include "engine/config/value.h"
#include "integrators/catalogue/digits.h"

#include <math.h>
#include <strings.h>

/* How much of each row of A is written. */
typedef enum shape { FULL, BELOW_DIAGONAL, TO_DIAGONAL } shape;

typedef struct matrix {
    hs_setting *setting;
    size_t s;
    size_t skipped; /* 1 if the empty first row is left out */
    shape shape;
    const char **texts; /* s by s, with zeros filled in */
    double *values;
} matrix;

static hs_setting *row_at(const matrix *A, size_t i)
{
    return A->setting->kind == HS_SCALAR ? A->setting : A->setting->items[i - A->skipped];
}

static size_t row_length(const matrix *A, size_t i)
{
    return i < A->skipped ? 0 : hs_setting_leaf_count(row_at(A, i));
}

/* The first row that does not fit, or s. A first row of zeros may be () or (0) in any triangle. */
static size_t first_misfit(const matrix *A, shape form)
{
    for (size_t i = 0; i < A->s; i++) {
        const size_t length = row_length(A, i);
        if (form == FULL ? length != A->s : i ? length != i + (form == TO_DIAGONAL) : length > 1)
            return i;
    }
    return A->s;
}

static bool find_shape(matrix *A, hamsim_error *err)
{
    const size_t s = A->s, rows = A->setting->kind == HS_SCALAR ? 1 : A->setting->count;
    if (rows != s && rows != s - 1)
        return hs_refuse_setting(A->setting, err,
                                 "needs %zu rows, one for each weight in b, but has %zu; only the "
                                 "empty first row of an explicit method may be left out",
                                 s, rows);
    A->skipped = s - rows;
    A->shape = A->skipped ? BELOW_DIAGONAL : FULL;
    for (shape form = BELOW_DIAGONAL; !A->skipped && form <= TO_DIAGONAL; form++)
        if (first_misfit(A, form) > first_misfit(A, A->shape))
            A->shape = form;
    const size_t i = first_misfit(A, A->shape);
    if (i == s)
        return true;
    if (A->skipped && i == 1)
        return hs_refuse_setting(A->setting, err,
                                 "needs %zu rows, one for each weight in b, but has %zu; without "
                                 "its first row, an explicit method has rows of 1, 2, ... entries",
                                 s, rows);
    static const char *const forms[] = {"zeros included", "those below the diagonal",
                                        "up to the diagonal"};
    return hs_refuse_setting(row_at(A, i), err, "needs %zu entries, %s, but has %zu",
                             A->shape == FULL ? s : i + (A->shape == TO_DIAGONAL), forms[A->shape],
                             row_length(A, i));
}

/* Evaluates the entries here, where a bad one still has its line. */
static bool fill_rows(matrix *A, hamsim_error *err)
{
    for (size_t k = 0; k < A->s * A->s; k++)
        A->texts[k] = "0";
    for (size_t i = A->skipped; i < A->s; i++) {
        HS_AUTO_FREE hs_setting **entries = hs_setting_leaves(row_at(A, i), err);
        if (!entries)
            return false;
        for (size_t j = 0; entries[j]; j++) {
            A->texts[i * A->s + j] = entries[j]->text;
            if (!hs_setting_number(entries[j], &A->values[i * A->s + j], err))
                return false;
        }
    }
    return true;
}

/* Loosely, since these only tell one layout from another. */
static bool alike(double x, double y)
{
    return fabs(x - y) <= 1e-4 * fmax(fabs(x), fabs(y));
}

static bool last_row_is(const matrix *A, const double *b)
{
    for (size_t j = 0; j < A->s; j++)
        if (!alike(A->values[(A->s - 1) * A->s + j], b[j]))
            return false;
    return true;
}

/* Whether every row that is written ends with x. */
static bool rows_end_with(const matrix *A, double x)
{
    for (size_t i = A->skipped; i < A->s; i++)
        if (!alike(A->values[i * A->s + i - A->skipped], x))
            return false;
    return true;
}

static bool rows_begin_with_their_sum(const matrix *A)
{
    for (size_t i = 0; i < A->s; i++) {
        double sum = 0;
        for (size_t j = 1; j < A->s; j++)
            sum += A->values[i * A->s + j];
        if (!alike(A->values[i * A->s], sum))
            return false;
    }
    return true;
}

/* Rows of 1, 2, ... entries can be read in two ways, and a wrong one may well give a method. */
static bool check_triangle(const matrix *A, const double *b, hamsim_error *err)
{
    const size_t s = A->s;
    const char *doubt = NULL;
    if (A->shape == FULL || s == 1)
        return true;
    if (A->shape == BELOW_DIAGONAL && A->values[0] != 0)
        return hs_refuse_setting(row_at(A, 1), err,
                                 "needs 2 entries, up to the diagonal, as the first row has one");
    if (A->skipped && (A->values[s] == 0 || rows_end_with(A, b[s - 1])))
        doubt = "an explicit method without its first row, or an implicit one without its last";
    if (A->shape == TO_DIAGONAL && last_row_is(A, b)) {
        if (A->values[0] != 0 && !rows_end_with(A, b[s - 1]))
            doubt = "an implicit method with its diagonal, or an explicit one with b as a last row";
    } else if (A->shape == TO_DIAGONAL && rows_begin_with_their_sum(A)) {
        doubt = "an implicit method with its diagonal, or an explicit one with c as a first column";
    }
    return !doubt || hs_refuse_setting(A->setting, err,
                                       "this triangle could be %s; write %zu full rows of %zu "
                                       "entries, zeros included",
                                       doubt, s, s);
}

/* The nodes are never used, but where they are given they catch a mistyped row. */
static bool check_nodes(const matrix *A, hs_setting *c, hamsim_error *err)
{
    const size_t s = A->s, count = hs_setting_leaf_count(c);
    if (count != s && (count != s - 1 || A->shape != BELOW_DIAGONAL))
        return hs_refuse_setting(c, err, "needs %zu entries, as b has", s);
    HS_AUTO_FREE hs_setting **nodes = hs_setting_leaves(c, err);
    for (size_t k = 0; nodes && k < count; k++) {
        const size_t i = k + s - count;
        double node, sum = 0, size = 1;
        if (!hs_setting_number(nodes[k], &node, err))
            return false;
        hs_quad rounding = hs_digits_find(nodes[k]->text).error;
        for (size_t j = i * s; j < (i + 1) * s; j++) {
            sum += A->values[j];
            size += fabs(A->values[j]);
            rounding += hs_digits_find(A->texts[j]).error;
        }
        if (fabs(sum - node) > 1e-13 * size + 2 * (double)rounding)
            return hs_refuse_setting(c, err, "c[%zu] is %.15g, but that row of A sums to %.15g", k,
                                     node, sum);
    }
    return nodes != NULL;
}

static bool read_tableau(const hs_setting *group, hs_named_tableau *tableau, hamsim_error *err)
{
    hs_setting *rows = hs_setting_require(group, "A", "((0, 0), (\"2/3\", 0))", err);
    hs_setting *b = rows ? hs_setting_require(group, "b", "(\"1/4\", \"3/4\")", err) : NULL;
    hs_setting *c = hs_setting_find(group, "c");
    if (!b)
        return false;
    const size_t s = hs_setting_leaf_count(b);
    if (s < 1 || s > HS_MAX_STAGES)
        return hs_refuse_setting(b, err, "has %zu stages, but the limits are 1 and %d", s,
                                 HS_MAX_STAGES);
    HS_AUTO_FREE double *values = hs_alloc(s * s, sizeof *values, err);
    matrix A = {rows, s, .texts = hs_alloc(s * s, sizeof *A.texts, err), .values = values};
    *tableau = (hs_named_tableau){
        .name = group->name, .s = (int)s, .A = A.texts, .b = hs_setting_texts(b, err)};
    if (!values || !A.texts || !tableau->b || !find_shape(&A, err) || !fill_rows(&A, err))
        return false;
    HS_AUTO_FREE double *weights = hs_setting_numbers(b, false, err);
    return weights && check_triangle(&A, weights, err) && (!c || check_nodes(&A, c, err)) &&
           (hs_named_tableau_check(tableau, err) || hs_blame_location(group->location, err));
}

bool hs_tableaux_read(const hs_setting *root, hs_tableaux *all, hamsim_error *err)
{
    const hs_setting *group = hs_setting_find(root, "tableaux");
    if (!group)
        return true;
    all->items = hs_alloc(group->count, sizeof *all->items, err);
    if (!all->items)
        return false;
    all->count = group->count;
    for (size_t i = 0; i < group->count; i++) {
        const hs_setting *item = group->items[i];
        for (size_t j = 0; j < i; j++)
            if (!strcasecmp(item->name, group->items[j]->name))
                return hs_refuse_setting(item, err,
                                         "the same name as %s, since methods ignore case",
                                         group->items[j]->name);
        if (!read_tableau(item, &all->items[i], err))
            return false;
    }
    return true;
}

void hs_tableaux_clear(hs_tableaux *all)
{
    for (size_t i = 0; i < all->count; i++) {
        free((void *)all->items[i].A);
        free((void *)all->items[i].b);
    }
    free(all->items);
}
