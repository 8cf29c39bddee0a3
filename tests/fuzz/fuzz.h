/* What the libFuzzer targets share. tools/fuzz builds and runs them. */
#ifndef HS_TESTS_FUZZ_H
#define HS_TESTS_FUZZ_H

#include "support/error.h"

#include <stdint.h>
#include <stdio.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static inline void require(bool holds, const char *property)
{
    if (holds)
        return;
    fprintf(stderr, "this does not hold: %s\n", property);
    abort();
}

/* Bad input must be refused as such, with a message. */
static inline void require_refusal(const hamsim_error *err)
{
    require(err->status == HAMSIM_ERROR_INPUT && *err->message, "a failure is a refusal");
}

#endif
