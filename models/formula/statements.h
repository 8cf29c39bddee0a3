/* The C of one node, within the function that is being written. */
#ifndef HS_MODELS_FORMULA_STATEMENTS_H
#define HS_MODELS_FORMULA_STATEMENTS_H

#include "models/formula/emitter.h"

typedef struct hs_writing {
    hs_emitter *e;
    hs_routine routine;   /* its outputs' values are machine operations */
    const hs_node *nodes; /* their tallies count their uses here */
    bool computes_constants;
    int (*sincos)[2]; /* for each node, its sine and cosine, where the function has them */
    bool *in_scope;   /* the nodes whose variables can be seen from here */
} hs_writing;

#define hs_write(w, ...) hs_text_printf(&(w)->e->text, __VA_ARGS__)

/* The type of a value, which also begins the names of the functions on it; and its zero. */
static inline const char *hs_value_type_name(const hs_writing *w)
{
    return w->e->is_wide ? "wide" : "real";
}

static inline const char *hs_zero_text(const hs_writing *w)
{
    return w->e->is_wide ? "wide_of(0, 0)" : "real_of(0)";
}

/* Whether the node has a variable, v12, rather than being named where it is used. */
bool hs_is_computed(const hs_writing *w, int id);

typedef struct hs_operand {
    char text[64];
} hs_operand;

hs_operand hs_operand_of(const hs_writing *w, int id);

/* Declares the variable of any node but a sum, and brings it into scope. */
void hs_write_statement(const hs_writing *w, int id);

/* Adds the node to the `real` called `target`. */
void hs_write_addition(const hs_writing *w, const char *target, int id);

/* A whole node of the algebra, as a long. The index of loop 3 is i3. */
void hs_write_whole(const hs_writing *w, int id);

/* x.q[...], or the whole number that a node of the kind HS_ON_INDEX stands for. */
void hs_write_element(const hs_writing *w, const hs_node *node);

/* out0[...] */
void hs_write_place(const hs_writing *w, const hs_output *output);

#endif
