/* Arithmetic expressions: config numbers, tableau entries and Hamiltonian formulas. */
#ifndef HS_SUPPORT_EXPR_H
#define HS_SUPPORT_EXPR_H

#include "support/error.h"
#include "support/spelling.h"

/* Evaluates a constant expression such as "(5 - sqrt(5))/10" or "2*pi/200" in binary128. Refuses a
 * result that is not finite. A message gives the column; the caller adds the file and line. */
bool hs_expr_constant(const char *text, hs_quad *value, hamsim_error *err);

enum { HS_EXPR_MAX_NODES = 200000 };

typedef struct hs_expr_node {
    hs_quad value; /* of a number */
    hs_op op;
    int a, b, c;       /* the operands' indices, or -1 */
    int start, length; /* its token in the text */
    int from, to;      /* all of its text */
} hs_expr_node;

/* A tree, stored with operands before their operator and the root last. A plain loop walks it, so
 * even the longest sum takes no stack. */
typedef struct hs_expr {
    const char *text; /* borrowed */
    hs_expr_node *nodes;
    int count;
} hs_expr;

/* The user's own names, which hide functions and constants. */
typedef enum hs_name_kind {
    HS_UNDECLARED,
    HS_NAME_OF_VALUE,
    HS_NAME_OF_DEFINITION,
    HS_NAME_OF_ARRAY
} hs_name_kind;

typedef struct hs_vocabulary {
    hs_name_kind (*kind_of)(const void *context, const char *name); /* NULL if there are none */
    const void *context;
} hs_vocabulary;

/* Call hs_expr_clear afterwards, whether it succeeds or not. */
bool hs_expr_parse(const char *text, hs_vocabulary names, hs_expr *expr, hamsim_error *err);
void hs_expr_clear(hs_expr *expr);

typedef struct hs_expr_word {
    char text[HS_EXPR_MAX_NAME + 1];
} hs_expr_word;

hs_expr_word hs_expr_name(const hs_expr *expr, const hs_expr_node *node);

/* Refuses a node's name as unknown, and suggests the nearest of the known ones. */
bool hs_expr_refuse_name(const hs_expr *expr, const hs_expr_node *node, const char *const *known,
                         size_t count, hamsim_error *err);

/* Puts the column of the byte at `offset`, and the text around it, before err's message. */
bool hs_expr_fail_at(const char *text, int offset, hamsim_error *err);

#endif
