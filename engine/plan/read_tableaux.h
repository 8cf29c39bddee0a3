/* A config's `tableaux`, with A in full or as the triangle that a book prints. */
#ifndef HS_ENGINE_PLAN_READ_TABLEAUX_H
#define HS_ENGINE_PLAN_READ_TABLEAUX_H

#include "engine/config/setting.h"
#include "integrators/catalogue/named.h"

/* The names and entries point into the settings. */
typedef struct hs_tableaux {
    hs_named_tableau *items;
    size_t count;
} hs_tableaux;

/* Start from {0}, and clear also after a failure. */
bool hs_tableaux_read(const hs_setting *root, hs_tableaux *all, hamsim_error *err);
void hs_tableaux_clear(hs_tableaux *all);

#endif
