/* A table of state vectors from JPL Horizons, in its plain or its CSV layout. */
#ifndef HS_ENGINE_CONFIG_HORIZONS_H
#define HS_ENGINE_CONFIG_HORIZONS_H

#include "engine/config/csv_cells.h"
#include "support/error.h"
#include "support/quad.h"

/* Two tables belong together if they agree in all of these. */
enum { HS_HORIZONS_EPOCH, HS_HORIZONS_CENTRE, HS_HORIZONS_FRAME, HS_HORIZONS_TRAITS };

/* Its first record. */
typedef struct hs_horizons {
    hs_quad state[6]; /* in metres and seconds */
    hs_csv_cell traits[HS_HORIZONS_TRAITS];
} hs_horizons;

/* Parses decoded text. `path` is for messages. */
bool hs_horizons_parse(const char *path, const char *text, hs_horizons *table, hamsim_error *err);

#endif
