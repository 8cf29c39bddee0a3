/* The configs that are built into the command. */
#ifndef HS_CLI_EXAMPLES_H
#define HS_CLI_EXAMPLES_H

#include "support/embedded.h"

#include <stdio.h>
#include <string.h>

extern const hs_embedded hs_examples[];

typedef struct example_name {
    char text[64];
} example_name;

/* "kepler" for "configs/kepler.cfg", "kepler.cfg" and "kepler". */
static inline example_name example_name_of(const char *path)
{
    const char *slash = strrchr(path, '/'), *base = slash ? slash + 1 : path;
    example_name name;
    snprintf(name.text, sizeof name.text, "%.*s", (int)strcspn(base, "."), base);
    return name;
}

#endif
