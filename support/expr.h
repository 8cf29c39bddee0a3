/* Arithmetic expressions: config numbers, tableau entries and Hamiltonian formulas. */
#ifndef HS_SUPPORT_EXPR_H
#define HS_SUPPORT_EXPR_H

#include "support/error.h"
#include "support/quad.h"

/* Evaluates a constant expression such as "(5 - sqrt(5))/10" or "2*pi/200" in binary128. Refuses a
 * result that is not finite. A message gives the column; the caller adds the file and line. */
bool hs_expr_constant(const char *text, hs_quad *value, hamsim_error *err);

enum { HS_EXPR_MAX_NODES = 200000, HS_EXPR_MAX_NAME = 63 };

typedef enum hs_op {
    HS_OP_NUMBER,
    HS_OP_NAME,
    HS_OP_NEGATE,
    HS_OP_ADD,
    HS_OP_SUBTRACT,
    HS_OP_MULTIPLY,
    HS_OP_DIVIDE,
    HS_OP_POW, /* the functions start here */
    HS_OP_ATAN2,
    HS_OP_SQRT,
    HS_OP_CBRT,
    HS_OP_ABS,
    HS_OP_EXP,
    HS_OP_EXPM1,
    HS_OP_LOG,
    HS_OP_LOG1P,
    HS_OP_LOG10,
    HS_OP_SIN,
    HS_OP_COS,
    HS_OP_TAN,
    HS_OP_ASIN,
    HS_OP_ACOS,
    HS_OP_ATAN,
    HS_OP_SINH,
    HS_OP_COSH,
    HS_OP_TANH,
    HS_OP_ASINH,
    HS_OP_ACOSH,
    HS_OP_ATANH,
    HS_OP_COUNT
} hs_op;

const char *hs_op_name(hs_op op); /* of a function */
hs_quad hs_op_apply(hs_op op, hs_quad a, hs_quad b);

typedef struct hs_expr_node {
    hs_quad value; /* of a number */
    hs_op op;
    int a, b;          /* the operands' indices, or -1 */
    int start, length; /* its token in the text */
} hs_expr_node;

/* A tree, stored with operands before their operator and the root last. A plain loop walks it, so
 * even the longest sum takes no stack. */
typedef struct hs_expr {
    const char *text; /* borrowed */
    hs_expr_node *nodes;
    int count;
} hs_expr;

/* Call hs_expr_clear afterwards, whether it succeeds or not. */
bool hs_expr_parse(const char *text, hs_expr *expr, hamsim_error *err);
void hs_expr_clear(hs_expr *expr);

/* Whether the text is spelt like a name, and whether it is pi or a function. */
bool hs_expr_is_name(const char *text);
bool hs_expr_is_reserved(const char *name);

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
