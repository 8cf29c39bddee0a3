#include "integrators/stepping/scheme_tables.h"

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

void hs_pad_columns(double *matrix, int columns, int s, int pitch)
{
    for (int j = 0; j < columns; j++)
        for (int i = s; i < pitch; i++)
            matrix[j * pitch + i] = matrix[j * pitch + s - 1];
}

void hs_lagrange_polynomial(const double *c, const double *low, int s, int j, hs_quad *d)
{
    for (int k = 0; k < s; k++)
        d[k] = k == 0;
    for (int m = 0; m < s; m++) {
        const hs_quad x = 2 * hs_joined(c[m], low ? low[m] : 0) - 1;
        const hs_quad apart = 2 * hs_joined(c[j], low ? low[j] : 0) - 1 - x;
        for (int k = s - 1; m != j && k >= 0; k--)
            d[k] = ((k ? d[k - 1] : 0) - x * d[k]) / apart;
    }
}
