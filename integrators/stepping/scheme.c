#include "integrators/stepping/scheme.h"

#include "integrators/analysis/structure.h"
#include "integrators/methods/sequence.h"
#include "integrators/stepping/scheme_implicit.h"
#include "integrators/stepping/scheme_tables.h"

static void add_scalable(hs_scheme *scheme, hs_quad value, int power)
{
    scheme->scaled[scheme->scaled_count++] = (hs_scalable_coefficient){(long double)value, power};
}

static bool make_splitting(hs_scheme *scheme, const hs_splitting *splitting, hamsim_error *err)
{
    const int s = splitting->kicks;
    double *c = hs_scheme_table(scheme, s, sizeof *c, err);
    scheme->scaled = hs_scheme_table(scheme, 2 * s + 1, sizeof *scheme->scaled, err);
    if (!c || !scheme->scaled)
        return false;
    hs_quad drifted = 0;
    for (int i = 0; i < s; i++) {
        drifted += splitting->drift[i];
        c[i] = (double)drifted;
        add_scalable(scheme, splitting->drift[i], 1);
        add_scalable(scheme, -splitting->kick[i], 1);
    }
    add_scalable(scheme, splitting->drift[s], 1);
    scheme->shape = HS_SPLITTING;
    scheme->coefficients = (hs_coefficients){.stages = s, .c = c};
    scheme->fixed_evaluations = s;
    return true;
}

/* The coefficient of stage j in row i of one part. */
static hs_scalable_coefficient explicit_entry(const hs_method *method, bool quadratic, int part,
                                              int i, int j)
{
    if (part == HS_P)
        return (hs_scalable_coefficient){
            quadratic && i < method->p.s ? 0 : (long double)-hs_row(&method->p, i)[j], 1};
    if (quadratic)
        return (hs_scalable_coefficient){(long double)-hs_second_order_entry(method, i, j), 2};
    return (hs_scalable_coefficient){(long double)hs_row(&method->q, i)[j], 1};
}

static bool make_explicit(hs_scheme *scheme, const hs_method *method, bool quadratic,
                          hamsim_error *err)
{
    const int s = method->q.s, rows = 2 * (s + 1), most = (s + 3) * (s + 1);
    double *c = hs_scheme_table(scheme, s, sizeof *c, err);
    int *row_start = hs_scheme_table(scheme, rows + 1, sizeof *row_start, err);
    int *source = hs_scheme_table(scheme, most, sizeof *source, err);
    scheme->scaled = hs_scheme_table(scheme, most, sizeof *scheme->scaled, err);
    if (!c || !row_start || !source || !scheme->scaled)
        return false;
    for (int row = 0; row < rows; row++) {
        for (int j = 0; j < row / 2; j++) {
            const hs_scalable_coefficient entry =
                explicit_entry(method, quadratic, row % 2, row / 2, j);
            if (entry.value != 0) {
                source[scheme->scaled_count] = j;
                scheme->scaled[scheme->scaled_count++] = entry;
            }
        }
        row_start[row + 1] = scheme->scaled_count;
    }
    scheme->shape = HS_EXPLICIT;
    scheme->coefficients = (hs_coefficients){
        .stages = s, .c = c, .row_start = row_start, .source = source, .leads = row_start[rows]};
    scheme->fixed_evaluations = s;
    for (int i = 0; i <= s; i++)
        add_scalable(scheme, hs_row_sum(&method->q, i), 1);
    for (int i = 0; i < s; i++) {
        c[i] = (double)hs_row_sum(&method->q, i);
        add_scalable(scheme, -method->p.b[i], 1);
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

void hs_scheme_scale(const hs_scheme *scheme, double h, double *scaled)
{
    const long double powers[] = {1, h, (long double)h * h};
    for (int i = 0; i < scheme->scaled_count; i++)
        scaled[i] = (double)(scheme->scaled[i].value * powers[scheme->scaled[i].power]);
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
