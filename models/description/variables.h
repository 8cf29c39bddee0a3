/* What a system's coordinates and momenta are called, and which coordinates are angles. */
#ifndef HS_MODELS_DESCRIPTION_VARIABLES_H
#define HS_MODELS_DESCRIPTION_VARIABLES_H

#include "support/error.h"

typedef struct hs_variable_name {
    char text[96];
} hs_variable_name;

/* The names of a system's bodies, in one allocation. A body without a name has its number. */
typedef struct hs_body_names {
    size_t count;
    char **names;
    bool any_own; /* then the coordinates are named after them too: "Mars.x" and "Mars.px" */
} hs_body_names;

/* Copies the names. */
bool hs_body_names_make(const char *const *names, size_t count, hs_body_names *made,
                        hamsim_error *err);

/* The number of the body with the first `length` bytes as its name, or -1. */
int hs_body_named(const hs_body_names *bodies, const char *name, size_t length);

/* For a legend or a message: "Mars", or "body 2". */
hs_variable_name hs_body_label(const hs_body_names *bodies, size_t body);

/* Three lists with commas, as a result file keeps them. An array is one item however long it is:
 * "r,x[0..31]". In a result of release 1.0, all three are NULL. */
typedef struct hs_variables {
    char *names[2];       /* of q and of p; empty if the model has no names of its own */
    char *angles;         /* coordinates, and whole arrays by their bare names */
    hs_body_names bodies; /* none, unless the result has the axis `body` */
} hs_variables;

void hs_variables_clear(hs_variables *variables);

/* The list of `count` names, for free(). The elements of an array must follow each other. */
typedef hs_variable_name hs_namer(const void *context, int index);
char *hs_variables_list(hs_namer *namer, const void *context, int count, hamsim_error *err);

/* How many names the list holds. */
size_t hs_variables_count(const char *list);

/* Whether the model has names of its own. */
static inline bool hs_variables_named(const hs_variables *variables)
{
    return variables->names[0] && *variables->names[0];
}

/* What a model without such names calls a variable: "q3". */
hs_variable_name hs_variable_numbered(bool momentum, int index);

/* For a label or a message: the model's own name, or else "q[3]". */
hs_variable_name hs_variables_label(const hs_variables *variables, bool momentum, int index);

/* The index of a name among `dof`, or -1. A model without names of its own takes q3 and q[3], and
 * q alone for a single degree of freedom. */
int hs_variables_find(const hs_variables *variables, int dof, bool momentum, const char *name);

/* Whether this is the bare name of an array of coordinates. */
bool hs_variables_is_array(const hs_variables *variables, const char *name);

bool hs_variables_is_angle(const hs_variables *variables, int index);

/* Refuses a name that is no coordinate, with the nearest that is one, or else with all. */
bool hs_variables_refuse(const hs_variables *variables, int dof, const char *name,
                         hamsim_error *err);

#endif
