#include "integrators/methods/tableau.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void hs_tableau_clear(hs_tableau *t, int s)
{
    t->s = s;
    memset(t->b, 0, s * sizeof(hs_quad));
    for (int i = 0; i < s; i++)
        memset(t->A[i], 0, s * sizeof(hs_quad));
}

void hs_tableau_copy(const hs_tableau *from, hs_tableau *to)
{
    to->s = from->s;
    memcpy(to->b, from->b, from->s * sizeof(hs_quad));
    for (int i = 0; i < from->s; i++)
        memcpy(to->A[i], from->A[i], from->s * sizeof(hs_quad));
}

void hs_tableau_nodes(const hs_tableau *t, hs_quad *c)
{
    for (int i = 0; i < t->s; i++) {
        c[i] = 0;
        for (int j = 0; j < t->s; j++)
            c[i] += t->A[i][j];
    }
}

static void flush_row(hs_quad *row, int s, hs_quad tolerance)
{
    for (int j = 0; j < s; j++)
        if (fabsq(row[j]) < tolerance)
            row[j] = 0;
}

void hs_method_nodes(const hs_method *method, int half, hs_quad *c)
{
    hs_tableau_nodes(hs_method_half(method, half), c);
    flush_row(c, method->p.s, hs_method_tolerance(method));
}

void hs_tableau_flush(hs_tableau *t)
{
    flush_row(t->b, t->s, HS_COMPUTED_PRECISION);
    for (int i = 0; i < t->s; i++)
        flush_row(t->A[i], t->s, HS_COMPUTED_PRECISION);
}

static hs_quad row_size(const hs_quad *row, int s, hs_quad size)
{
    for (int j = 0; j < s; j++)
        if (fabsq(row[j]) > size)
            size = fabsq(row[j]);
    return size;
}

hs_quad hs_tableau_size(const hs_tableau *t)
{
    hs_quad size = row_size(t->b, t->s, 1);
    for (int i = 0; i < t->s; i++)
        size = row_size(t->A[i], t->s, size);
    return size;
}

hs_quad hs_method_size(const hs_method *method)
{
    return fmaxq(hs_tableau_size(&method->p), hs_tableau_size(&method->q));
}

hs_quad hs_method_tolerance(const hs_method *method)
{
    return 16 * method->precision * hs_method_size(method);
}

void hs_method_inherit(const hs_method *from, hs_method *to)
{
    to->partitioned = from->partitioned;
    to->separable_only = from->separable_only;
    to->precision = from->precision;
    to->rounding = from->rounding;
    memcpy(to->warning, from->warning, sizeof to->warning);
}

hs_quad hs_method_written_precision(const hs_method *method)
{
    return method->rounding.digits ? method->rounding.written : method->precision;
}

void hs_method_warn(hs_method *method, const char *format, ...)
{
    char *end = strchr(method->warning, '\0');
    const char *limit = method->warning + sizeof method->warning;
    if (end > method->warning && limit - end > 2)
        end = stpcpy(end, "; ");
    va_list args;
    va_start(args, format);
    vsnprintf(end, limit - end, format, args);
    va_end(args);
}
