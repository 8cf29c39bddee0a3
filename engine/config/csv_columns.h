/* Which coordinate or momentum the heading of a column stands for. */
#ifndef HS_ENGINE_CONFIG_CSV_COLUMNS_H
#define HS_ENGINE_CONFIG_CSV_COLUMNS_H

#include "engine/config/csv.h"

/* A slot is 2 i for q_i and 2 i + 1 for p_i. */
enum { HS_NO_SLOT = -1 };

/* The spellings of a formula's names, sorted. {0} has none. */
typedef struct hs_csv_index {
    size_t count;
    struct hs_csv_spelling *spellings;
    char *text;
} hs_csv_index;

/* Clear it also after a failure. */
bool hs_csv_index_fill(hs_csv_index *index, hs_csv_names names, hamsim_error *err);
void hs_csv_index_clear(hs_csv_index *index);

/* By the formula's names alone: x[3] is also x3 and x_3, in any case and perhaps with a unit after
 * it. A heading that fits two names equally well is neither. */
int hs_csv_own_slot(const hs_csv_index *index, const char *heading);

/* By those, or else as q3, Q_3, q[3] or "q 3"; a bare q is q0. */
int hs_csv_slot(const hs_csv_index *index, const char *heading);

#endif
