#include "engine/config/csv.h"
#include "engine/config/decode.h"
#include "tests/fuzz/fuzz.h"

#include <math.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const q[] = {"x[0]", "θ"}, *const p[] = {"px", "p_θ"};
    hamsim_error err = {0};
    hs_csv csv = {.wants_low = size % 2};
    HS_AUTO_FREE char *text = hs_decode_bytes("fuzz.csv", data, size, &err);
    if (text && hs_csv_parse("fuzz.csv", text, (hs_csv_names){2, q, p}, &csv, &err)) {
        require(csv.rows > 0 && csv.dof > 0, "an accepted table is not empty");
        for (size_t i = 0; i < csv.rows * 2 * csv.dof; i++)
            require(isfinite(csv.states[i]), "every value is finite");
        for (int kind = 0; kind < HS_CSV_NOTES; kind++)
            require(hs_decode_is_utf8(csv.notes[kind].text), "a note is UTF-8");
    } else {
        require_refusal(&err);
        require(!strncmp(err.message, "fuzz.csv:", 9), "a refusal names its place");
    }
    free(csv.states);
    free(csv.low);
    free(csv.ignored);
    return 0;
}
