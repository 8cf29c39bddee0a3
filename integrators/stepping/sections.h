/* A record (integrators/kernels/record.h) as a list of named sections. A checkpoint stores that
 * list with its records, so a section can be added or moved without a new format. */
#ifndef HS_INTEGRATORS_STEPPING_SECTIONS_H
#define HS_INTEGRATORS_STEPPING_SECTIONS_H

#include "integrators/stepping/scheme.h"

enum { HS_MAX_SECTIONS = 32 };

/* Checkpoints hold these as they are. */
typedef struct hs_section {
    char name[16];    /* padded with zeros */
    uint64_t version; /* raised when the meaning of its values changes */
    uint64_t length;  /* in doubles */
} hs_section;

typedef struct hs_sections {
    size_t count;
    hs_section items[HS_MAX_SECTIONS]; /* in the order in which they lie in a record */
} hs_sections;

hs_sections hs_sections_of(const hs_scheme *scheme, int n);
size_t hs_sections_length(const hs_sections *sections);

/* Those of a record of checkpoint format 1 that was `length` long, once its method's count of steps
 * has been put after it. */
hs_sections hs_sections_of_format_1(size_t length, int n);

/* Refuses saved sections from which a record with the `wanted` ones cannot go on. */
bool hs_sections_check(const hs_sections *saved, const hs_sections *wanted, hamsim_error *err);

/* Copies the sections that both have, and leaves the rest of the record as it is. */
void hs_sections_copy(const hs_sections *saved, const double *from, const hs_sections *wanted,
                      double *to);

#endif
