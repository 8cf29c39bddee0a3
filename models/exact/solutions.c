#include "models/exact/exact.h"

#include "support/error.h"

#include <string.h>

static const struct {
    const char *model;
    hs_exact_solution *exact;
} solutions[] = {
    {"kepler", hs_exact_kepler},
    {"oscillator", hs_exact_oscillator},
    {"pendulum", hs_exact_pendulum},
};

hs_exact_solution *hs_exact_solution_of(const char *model)
{
    for (size_t i = 0; i < HS_COUNT(solutions); i++)
        if (strcmp(model, solutions[i].model) == 0)
            return solutions[i].exact;
    return NULL;
}
