/* The instructions for one node, within the function that is being written. */
#ifndef HS_MODELS_FORMULA_STATEMENTS_H
#define HS_MODELS_FORMULA_STATEMENTS_H

#include "models/formula/emitter.h"

/* A node's operand, which holds until a loop begins or ends. */
typedef struct hs_known {
    hs_operand operand;
    int stretch;
} hs_known;

typedef struct hs_writing {
    hs_emitter *e;
    hs_routine routine;   /* its outputs' values are machine operations */
    const hs_node *nodes; /* their tallies count their uses here */
    bool computes_constants;
    int (*sincos)[2];    /* for each node, its sine and cosine, where the function has them */
    bool *in_scope;      /* the nodes whose variables can be seen from here */
    hs_known *variables; /* of each node */
    hs_known *wholes;    /* of each node of the algebra */
    hs_operand *indices; /* of each loop */
    hs_operand total, part;

    hs_text items; /* the instructions */
    hs_code code;
    int stretch; /* counts the beginnings and ends of loops, from 1 */
} hs_writing;

#define HS_NOTHING ((hs_operand){HS_IN_WHOLES, 0})

void hs_put(hs_writing *w, hs_instruction instruction);

/* These put their results in new variables. */
hs_operand hs_compute(hs_writing *w, hs_opcode op, hs_operand a, hs_operand b, hs_operand c);
hs_operand hs_put_number(hs_writing *w, double number);
hs_operand hs_put_whole_number(hs_writing *w, long number);

static inline hs_operand hs_compute2(hs_writing *w, hs_opcode op, hs_operand a, hs_operand b)
{
    return hs_compute(w, op, a, b, HS_NOTHING);
}

/* Gives the instruction for hs_end_loop, whose `to` is the index. */
hs_instruction hs_begin_loop(hs_writing *w, hs_operand first, hs_operand last, hs_operand step,
                             int unrolled);
void hs_end_loop(hs_writing *w, hs_instruction loop);

/* Whether the node has a variable, rather than being named where it is used. */
bool hs_is_computed(const hs_writing *w, int id);

hs_operand hs_operand_of(hs_writing *w, int id);

/* Computes any node but a sum, and brings it into scope. */
void hs_write_statement(hs_writing *w, int id);

/* Adds the node to a variable. */
void hs_write_addition(hs_writing *w, hs_operand target, int id);

/* A whole node of the algebra. */
hs_operand hs_whole_of(hs_writing *w, int id);

/* An element of an array lies `by` beyond its operand. */
typedef struct hs_element {
    hs_operand array, by;
} hs_element;

hs_element hs_element_of(hs_writing *w, const hs_node *node);
hs_element hs_place_of(hs_writing *w, const hs_output *output);

#endif
