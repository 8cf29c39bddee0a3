/* The datasets and axes of a result file itself, which no invariant or swept key may be called. */
#ifndef HS_SUPPORT_RESULT_NAMES_H
#define HS_SUPPORT_RESULT_NAMES_H

#include <stdbool.h>
#include <string.h>

static inline bool hs_is_result_name(const char *name)
{
    static const char *const names[] = {"time",
                                        "method",
                                        "member",
                                        "dof",
                                        "component",
                                        "q",
                                        "p",
                                        "energy",
                                        "energy_error",
                                        "energy_error_max",
                                        "energy_scale",
                                        "global_error",
                                        "status",
                                        "failed_at",
                                        "step",
                                        "order",
                                        "symplectic",
                                        "steps",
                                        "evaluations",
                                        "iterations",
                                        "seconds",
                                        NULL};
    const char *const *at = names;
    while (*at && strcmp(name, *at) != 0)
        at++;
    return *at != NULL;
}

#endif
