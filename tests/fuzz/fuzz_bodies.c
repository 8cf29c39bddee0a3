/* A table of bodies, and the same text as one from Horizons. */
#include "engine/config/body_table.h"
#include "engine/config/decode.h"
#include "engine/config/horizons.h"
#include "tests/fuzz/fuzz.h"

#include <math.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    hamsim_error err;
    HS_AUTO_FREE char *text = hs_decode_bytes("fuzz", data, size, &err);
    hs_horizons vectors;
    if (text && hs_horizons_parse("fuzz", text, &vectors, &err))
        for (int i = 0; i < 6; i++)
            if (!isfinite(vectors.state[i]))
                abort();

    hs_units units;
    hs_csv csv = {.wants_low = size % 2};
    const char *doubtful;
    const bool ok = text && hs_units_parse("au, day, msun", &units, &err) &&
                    hs_body_table_parse("fuzz", text, &units, &csv, &doubtful, &err);
    for (size_t row = 0; ok && row < csv.rows; row++) {
        double state[6], elements[HS_ELEMENTS];
        if (!hs_orbit_state(csv.states + row * HS_TABLE_WIDTH, 1, 0, state))
            hs_orbit_elements(state, 1, elements);
    }
    if (!ok && !hs_decode_is_utf8(err.message))
        abort();
    free(csv.states);
    free(csv.low);
    free(csv.ignored);
    free(csv.words.data);
    return 0;
}
