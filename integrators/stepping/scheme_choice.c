#include "integrators/stepping/scheme_choice.h"

#include "integrators/analysis/structure.h"
#include "integrators/methods/near_integrable.h"
#include "integrators/stepping/scheme_implicit.h"
#include "integrators/stepping/scheme_tables.h"

static void add_scalable(hs_scheme *scheme, hs_quad value, int power)
{
    scheme->scaled[scheme->scaled_count++] = hs_scalable(value, power);
}

static bool make_splitting(hs_scheme *scheme, const hs_splitting *splitting, hamsim_error *err)
{
    const int s = splitting->kicks;
    double *c = hs_scheme_table(scheme, 2 * s, sizeof *c, err);
    scheme->scaled = hs_scheme_table(scheme, 2 * s + 1, sizeof *scheme->scaled, err);
    if (!c || !scheme->scaled)
        return false;
    hs_quad drifted = 0;
    for (int i = 0; i < s; i++) {
        drifted += splitting->drift[i];
        c[i] = (double)drifted;
        c[s + i] = hs_low_part(drifted);
        add_scalable(scheme, splitting->drift[i], 1);
        add_scalable(scheme, -splitting->kick[i], 1);
    }
    add_scalable(scheme, splitting->drift[s], 1);
    scheme->shape = HS_SPLITTING;
    scheme->coefficients = (hs_coefficients){.stages = s, .c = c, .low.c = c + s};
    scheme->fixed_evaluations = s;
    return true;
}

static void add_sequence(hs_scheme *scheme, const hs_splitting *sequence)
{
    for (int i = 0; i <= 2 * sequence->kicks; i++)
        add_scalable(scheme, (i % 2 ? sequence->kick : sequence->drift)[i / 2], 1);
}

static bool make_flows(hs_scheme *scheme, const hs_splitting *step, int order, hamsim_error *err)
{
    const hs_splitting corrector = hs_corrector(order);
    scheme->scaled = hs_scheme_table(scheme, 2 * (step->kicks + corrector.kicks) + 3,
                                     sizeof *scheme->scaled, err);
    if (!scheme->scaled)
        return false;
    add_sequence(scheme, step);
    add_scalable(scheme, step->drift[step->kicks] + step->drift[0], 1);
    add_sequence(scheme, &corrector);
    scheme->shape = HS_FLOWS;
    scheme->coefficients =
        (hs_coefficients){.stages = 1, .kicks = step->kicks, .corrector_kicks = corrector.kicks};
    scheme->parts = HS_ARRAYS;
    scheme->fixed_evaluations = step->kicks;
    return true;
}

/* The coefficient of stage j in row i of one part. */
static hs_scalable_coefficient explicit_entry(const hs_method *method, bool quadratic, int part,
                                              int i, int j)
{
    if (part == HS_P)
        return hs_scalable(quadratic && i < method->p.s ? 0 : -hs_row(&method->p, i)[j], 1);
    if (quadratic)
        return hs_scalable(-hs_second_order_entry(method, i, j), 2);
    return hs_scalable(hs_row(&method->q, i)[j], 1);
}

/* The same for the difference that an embedded formula makes. `method` has all its stages. */
static hs_scalable_coefficient embedded_entry(const hs_method *method, bool quadratic, int part,
                                              int estimate, int j)
{
    const hs_quad *e = method->embedding->e[estimate];
    if (j >= method->p.s)
        return hs_scalable(0, 1);
    if (part == HS_P || !quadratic)
        return hs_scalable((part == HS_P ? -e[j] : e[j]), 1);
    hs_quad sum = 0;
    for (int k = j + 1; k < method->p.s; k++)
        sum += e[k] * method->p.A[k][j];
    return hs_scalable(-sum, 2);
}

/* `embedded` is the method as it was given, if its embedded formulas are to be used. */
static bool make_explicit(hs_scheme *scheme, const hs_method *method, const hs_method *embedded,
                          bool quadratic, hamsim_error *err)
{
    const int s = method->q.s, estimates = embedded ? embedded->embedding->count : 0;
    const int rows = 2 * (s + 1 + estimates), most = (s + 3 + 2 * estimates) * (s + 1);
    double *c = hs_scheme_table(scheme, 2 * s, sizeof *c, err);
    int *row_start = hs_scheme_table(scheme, rows + 1, sizeof *row_start, err);
    int *source = hs_scheme_table(scheme, most, sizeof *source, err);
    scheme->scaled = hs_scheme_table(scheme, most, sizeof *scheme->scaled, err);
    if (!c || !row_start || !source || !scheme->scaled)
        return false;
    for (int row = 0; row < rows; row++) {
        const int i = row / 2;
        for (int j = 0; j < i && j <= s; j++) {
            const hs_scalable_coefficient entry =
                i <= s ? explicit_entry(method, quadratic, row % 2, i, j)
                       : embedded_entry(embedded, quadratic, row % 2, i - s - 1, j);
            if (entry.value != 0) {
                source[scheme->scaled_count] = j;
                scheme->scaled[scheme->scaled_count++] = entry;
            }
        }
        row_start[row + 1] = scheme->scaled_count;
    }
    scheme->shape = HS_EXPLICIT;
    scheme->coefficients = (hs_coefficients){.stages = s,
                                             .c = c,
                                             .low.c = c + s,
                                             .row_start = row_start,
                                             .source = source,
                                             .leads = row_start[rows],
                                             .estimates = estimates};
    if (estimates)
        scheme->coefficients.estimator = HS_BY_EMBEDDING;
    scheme->fixed_evaluations = s;
    for (int i = 0; i <= s; i++)
        add_scalable(scheme, hs_row_sum(&method->q, i), 1);
    for (int i = 0; i < s; i++) {
        c[i] = (double)hs_row_sum(&method->q, i);
        c[s + i] = hs_low_part(hs_row_sum(&method->q, i));
        add_scalable(scheme, -method->p.b[i], 1);
    }
    return true;
}

static bool make(hs_scheme *scheme, const hs_method *method, bool symplectic,
                 hs_structure structure, hamsim_error *err)
{
    hs_splitting splitting;
    if (structure.separable && hs_method_as_splitting(method, &splitting))
        return method->on_flows ? make_flows(scheme, &splitting, method->corrector, err)
                                : make_splitting(scheme, &splitting, err);
    HS_AUTO_FREE hs_method *ordered = hs_alloc(1, sizeof *ordered, err);
    if (!ordered)
        return false;
    const bool embedded = scheme->stepping == HS_AUTOMATIC && method->embedding;
    if (hs_method_as_explicit(method, structure.separable, ordered))
        return make_explicit(scheme, ordered, embedded ? method : NULL, structure.quadratic, err);
    if (!symplectic)
        return hs_scheme_make_implicit(scheme, method, false, structure, err);
    /* The conditions that the rounding imposes may hold only once equal stages are merged. */
    HS_AUTO_FREE hs_method *reduced = hs_method_reduce(method, err);
    return reduced && hs_scheme_make_implicit(scheme, reduced, true, structure, err);
}

/* A rounded tableau runs as it is written: it is not bent into the method that it stands for. */
static bool make_as_written(hs_scheme *scheme, const hs_method *method, bool symplectic,
                            hs_structure structure, hamsim_error *err)
{
    if (!method->rounding.digits)
        return make(scheme, method, symplectic, structure, err);
    HS_AUTO_FREE hs_method *written = hs_method_as_written(method, err);
    return written && hs_method_test_symplectic(written, structure.separable, &symplectic, err) &&
           make(scheme, written, symplectic, structure, err);
}

static void plan_attempts(hs_scheme *scheme, const hs_method *method)
{
    hs_coefficients *out = &scheme->coefficients;
    out->error_power = out->order + 1;
    if (out->estimator == HS_BY_EMBEDDING)
        out->error_power = method->embedding->error_power;
    else if (out->estimator == HS_BY_POLYNOMIAL)
        scheme->fixed_evaluations += 2; /* at the ends */
    else
        scheme->fixed_evaluations *= 3;
}

hs_scheme *hs_scheme_new(const hs_method *method, hs_method_traits traits, hs_structure structure,
                         hs_stepping stepping, hamsim_error *err)
{
    hs_scheme *scheme = hs_alloc(1, sizeof *scheme, err);
    if (!scheme)
        return NULL;
    scheme->stepping = stepping;
    scheme->wide = structure.wide;
    if (!make_as_written(scheme, method, traits.symplectic, structure, err)) {
        hs_scheme_free(scheme);
        return NULL;
    }
    scheme->coefficients.order = traits.order;
    scheme->coefficients.remainders = scheme->scaled_count;
    if (stepping == HS_AUTOMATIC)
        plan_attempts(scheme, method);
    return scheme;
}
