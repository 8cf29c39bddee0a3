#include "models/exact/exact.h"

#include "support/error.h"

#include <string.h>

static const struct {
    const char *model;
    hs_exact_parts parts;
} models[] = {
    {"kepler", {hs_exact_kepler, hs_exact_kepler_binary128, hs_start_kepler_binary128}},
    {"oscillator", {hs_exact_oscillator, hs_exact_oscillator_binary128, NULL}},
    {"pendulum", {hs_exact_pendulum, hs_exact_pendulum_binary128, NULL}},
    {"fput", {NULL, NULL, hs_start_fput_binary128}},
};

hs_exact_parts hs_exact_parts_of(const char *model)
{
    for (size_t i = 0; i < HS_COUNT(models); i++)
        if (strcmp(model, models[i].model) == 0)
            return models[i].parts;
    return (hs_exact_parts){0};
}
