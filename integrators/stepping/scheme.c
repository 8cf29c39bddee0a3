#include "integrators/stepping/scheme.h"

#include "integrators/sequence.h"
#include "integrators/structure.h"

#include <assert.h>

void *hs_scheme_table(hs_scheme *scheme, size_t count, size_t size, hamsim_error *err)
{
    assert(scheme->table_count < HS_SCHEME_TABLES);
    return scheme->tables[scheme->table_count++] = hs_alloc_aligned(count, size, err);
}

hs_quad hs_row_sum(const hs_tableau *tableau, int i)
{
    hs_quad sum = 0;
    for (int j = 0; j < tableau->s; j++)
        sum += hs_row(tableau, i)[j];
    return sum;
}

hs_quad hs_second_order_entry(const hs_method *method, int i, int j)
{
    hs_quad sum = 0, size = 0;
    for (int k = 0; k < method->q.s; k++) {
        const hs_quad term = hs_row(&method->q, i)[k] * method->p.A[k][j];
        sum += term;
        size += fabsq(term);
    }
    return fabsq(sum) < 0x1p-90 * size ? 0 : sum; /* zero but for the rounding of binary128 */
}

static void add_timed(hs_scheme *scheme, hs_quad value, int power)
{
    scheme->timed[scheme->timed_count++] = (hs_timed){(long double)value, power};
}

static bool make_splitting(hs_scheme *scheme, const hs_splitting *splitting, hamsim_error *err)
{
    const int s = splitting->kicks;
    double *c = hs_scheme_table(scheme, s, sizeof *c, err);
    scheme->timed = hs_scheme_table(scheme, 2 * s + 1, sizeof *scheme->timed, err);
    if (!c || !scheme->timed)
        return false;
    hs_quad drifted = 0;
    for (int i = 0; i < s; i++) {
        drifted += splitting->drift[i];
        c[i] = (double)drifted;
        add_timed(scheme, splitting->drift[i], 1);
        add_timed(scheme, -splitting->kick[i], 1);
    }
    add_timed(scheme, splitting->drift[s], 1);
    scheme->shape = HS_SPLITTING;
    scheme->coefficients = (hs_coefficients){.stages = s, .c = c};
    scheme->fixed_evaluations = s;
    return true;
}

/* The coefficient of stage j in row i of one part. */
static hs_timed explicit_entry(const hs_method *method, bool quadratic, int part, int i, int j)
{
    if (part == HS_P)
        return (hs_timed){quadratic && i < method->p.s ? 0 : (long double)-hs_row(&method->p, i)[j],
                          1};
    if (quadratic)
        return (hs_timed){(long double)-hs_second_order_entry(method, i, j), 2};
    return (hs_timed){(long double)hs_row(&method->q, i)[j], 1};
}

static bool make_explicit(hs_scheme *scheme, const hs_method *method, bool quadratic,
                          hamsim_error *err)
{
    const int s = method->q.s, rows = 2 * (s + 1), most = (s + 3) * (s + 1);
    double *c = hs_scheme_table(scheme, s, sizeof *c, err);
    int *row_start = hs_scheme_table(scheme, rows + 1, sizeof *row_start, err);
    int *source = hs_scheme_table(scheme, most, sizeof *source, err);
    scheme->timed = hs_scheme_table(scheme, most, sizeof *scheme->timed, err);
    if (!c || !row_start || !source || !scheme->timed)
        return false;
    for (int row = 0; row < rows; row++) {
        for (int j = 0; j < row / 2; j++) {
            const hs_timed entry = explicit_entry(method, quadratic, row % 2, row / 2, j);
            if (entry.value != 0) {
                source[scheme->timed_count] = j;
                scheme->timed[scheme->timed_count++] = entry;
            }
        }
        row_start[row + 1] = scheme->timed_count;
    }
    scheme->shape = HS_EXPLICIT;
    scheme->coefficients = (hs_coefficients){
        .stages = s, .c = c, .row_start = row_start, .source = source, .leads = row_start[rows]};
    scheme->fixed_evaluations = s;
    for (int i = 0; i <= s; i++)
        add_timed(scheme, hs_row_sum(&method->q, i), 1);
    for (int i = 0; i < s; i++) {
        c[i] = (double)hs_row_sum(&method->q, i);
        add_timed(scheme, -method->p.b[i], 1);
    }
    return true;
}

static bool make(hs_scheme *scheme, const hs_method *method, bool symplectic,
                 hs_structure structure, hamsim_error *err)
{
    hs_splitting splitting;
    if (structure.separable && hs_method_as_splitting(method, &splitting))
        return make_splitting(scheme, &splitting, err);
    HS_AUTO_FREE hs_method *ordered = hs_alloc(1, sizeof *ordered, err);
    if (!ordered)
        return false;
    if (hs_method_as_explicit(method, structure.separable, ordered))
        return make_explicit(scheme, ordered, structure.quadratic, err);
    if (!symplectic)
        return hs_scheme_make_implicit(scheme, method, false, structure, err);
    /* The conditions that the rounding imposes may hold only once equal stages are merged. */
    HS_AUTO_FREE hs_method *reduced = hs_method_reduce(method, err);
    return reduced && hs_scheme_make_implicit(scheme, reduced, true, structure, err);
}

hs_scheme *hs_scheme_new(const hs_method *method, bool symplectic, hs_structure structure,
                         hamsim_error *err)
{
    hs_scheme *scheme = hs_alloc(1, sizeof *scheme, err);
    if (scheme && !make(scheme, method, symplectic, structure, err)) {
        hs_scheme_free(scheme);
        return NULL;
    }
    return scheme;
}

void hs_scheme_free(hs_scheme *scheme)
{
    for (int i = 0; scheme && i < scheme->table_count; i++)
        free(scheme->tables[i]);
    free(scheme);
}

void hs_scheme_time(const hs_scheme *scheme, double h, double *timed)
{
    const long double powers[] = {1, h, (long double)h * h};
    for (int i = 0; i < scheme->timed_count; i++)
        timed[i] = (double)(scheme->timed[i].value * powers[scheme->timed[i].power]);
}

int hs_scheme_memory_arrays(const hs_scheme *scheme)
{
    const int depth = scheme->coefficients.depth;
    return scheme->parts * (depth ? depth : 1);
}

size_t hs_scheme_record_length(const hs_scheme *scheme, int n)
{
    const size_t memory = (size_t)hs_scheme_memory_arrays(scheme) * scheme->coefficients.stages;
    return HS_HEAD + (HS_ARRAYS + memory) * n;
}
