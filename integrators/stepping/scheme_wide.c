#include "integrators/stepping/scheme_wide.h"

#include "integrators/stepping/scheme_tables.h"

/* Row s is that of the update. */
static hs_quad exact_entry(const hs_method *method, bool quadratic, int part, int i, int j)
{
    if (quadratic && part == HS_Q)
        return hs_second_order_entry(method, i, j) / hs_increment_scale(&method->p, j);
    const hs_tableau *tableau = hs_tableau_of(method, part);
    return hs_row(tableau, i)[j] / hs_increment_scale(tableau, j);
}

static bool add_part(hs_scheme *scheme, const hs_method *method, bool quadratic, int part,
                     hamsim_error *err)
{
    hs_coefficients *out = &scheme->coefficients;
    const int s = out->stages, pitch = out->pitch;
    double *matrix = hs_scheme_table(scheme, (s + 1) * pitch, sizeof *matrix, err);
    if (!matrix)
        return false;
    double *update = matrix + s * pitch;
    for (int j = 0; j < s; j++) {
        update[j] = hs_rest_of(exact_entry(method, quadratic, part, s, j), out->update[part][j]);
        for (int i = 0; i < s && (part == HS_Q || !quadratic); i++)
            matrix[j * pitch + i] = hs_rest_of(exact_entry(method, quadratic, part, i, j),
                                               out->matrix[part][j * pitch + i]);
    }
    hs_pad_columns(matrix, s, s, pitch);
    out->low.matrix[part] = matrix;
    out->low.update[part] = update;
    return true;
}

/* This table is made anew, since the nodes' low parts change its leading digits too. */
static bool add_polynomial(hs_scheme *scheme, const hs_tableau *tableau, hamsim_error *err)
{
    hs_coefficients *out = &scheme->coefficients;
    const int s = out->stages, pitch = out->pitch;
    double *lead = hs_scheme_table(scheme, 2 * s * pitch, sizeof *lead, err);
    if (!lead)
        return false;
    for (int j = 0; j < s; j++) {
        hs_quad d[HS_MAX_STAGES];
        hs_lagrange_polynomial(out->c, out->low.c, s, j, d);
        for (int k = 0; k < s; k++) {
            const hs_quad entry = d[k] / hs_increment_scale(tableau, j);
            lead[j * pitch + k] = (double)entry;
            lead[(s + j) * pitch + k] = hs_low_part(entry);
        }
    }
    hs_pad_columns(lead, 2 * s, s, pitch);
    out->to_polynomial = lead;
    out->low.to_polynomial = lead + s * pitch;
    return true;
}

bool hs_scheme_add_low_parts(hs_scheme *scheme, const hs_method *method, bool quadratic,
                             hamsim_error *err)
{
    hs_coefficients *out = &scheme->coefficients;
    double *c = hs_scheme_table(scheme, out->pitch, sizeof *c, err);
    if (!c)
        return false;
    for (int i = 0; i < out->stages; i++)
        c[i] = hs_rest_of(hs_row_sum(&method->q, i), out->c[i]);
    hs_pad_columns(c, 1, out->stages, out->pitch);
    out->low.c = c;
    return add_part(scheme, method, quadratic, HS_Q, err) &&
           add_part(scheme, method, quadratic, HS_P, err) &&
           (!out->to_polynomial || add_polynomial(scheme, &method->q, err));
}
