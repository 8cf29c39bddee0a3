#include "integrators/stepping/scheme.h"

void hs_scheme_free(hs_scheme *scheme)
{
    for (int i = 0; scheme && i < scheme->table_count; i++)
        free(scheme->tables[i]);
    free(scheme);
}

static void scale_wide(const hs_scheme *scheme, hs_quad h, double *scaled)
{
    const hs_quad powers[] = {1, h, h * h};
    for (int i = 0; i < scheme->scaled_count; i++) {
        const hs_quad value = scheme->scaled[i].exact * powers[scheme->scaled[i].power];
        scaled[i] = (double)value;
        scaled[scheme->scaled_count + i] = hs_low_part(value);
    }
}

void hs_scheme_scale(const hs_scheme *scheme, double h, double h_low, double *scaled)
{
    const bool own_lengths = scheme->stepping == HS_AUTOMATIC || scheme->stepping == HS_REVERSIBLE;
    if (scheme->wide) {
        scale_wide(scheme, own_lengths ? 1 : hs_joined(h, h_low), scaled);
        return;
    }
    const long double powers[] = {1, h, (long double)h * h};
    for (int i = 0; !own_lengths && i < scheme->scaled_count; i++)
        scaled[i] = (double)(scheme->scaled[i].value * powers[scheme->scaled[i].power]);
    for (int i = 0; own_lengths && i < scheme->scaled_count; i++) {
        scaled[i] = (double)scheme->scaled[i].value;
        scaled[scheme->scaled_count + i] = (double)(scheme->scaled[i].value - scaled[i]);
    }
}

int hs_scheme_memory_arrays(const hs_scheme *scheme)
{
    const int depth = scheme->coefficients.depth;
    return scheme->parts * (depth ? depth : 1);
}
