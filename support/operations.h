/* The operations of an expression, and their values in binary128. */
#ifndef HS_SUPPORT_OPERATIONS_H
#define HS_SUPPORT_OPERATIONS_H

#include "support/quad.h"

typedef enum hs_op {
    HS_OP_NUMBER,
    HS_OP_NAME,
    HS_OP_ELEMENT, /* name[a] */
    HS_OP_SAME,    /* a */
    HS_OP_OPEN,    /* comes before the operands of the `if` or `sum` that is node a */
    HS_OP_IF,      /* if(a, b, c) */
    HS_OP_SUM,     /* sum(a, NAME = b..c), where NAME is node a + 1 */
    HS_OP_NEGATE,
    HS_OP_ADD,
    HS_OP_SUBTRACT,
    HS_OP_MULTIPLY,
    HS_OP_DIVIDE,
    HS_OP_REMAINDER, /* from 0 up to b, whatever the sign of a */
    HS_OP_LESS,      /* the conditions, which are 1 or 0, start here */
    HS_OP_LESS_EQUAL,
    HS_OP_EQUAL,
    HS_OP_AND,
    HS_OP_OR,
    HS_OP_NOT,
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
    HS_OP_SIGN, /* from here on, a user's own name may hide the function */
    HS_OP_ERF,
    HS_OP_ERFC,
    HS_OP_COUNT
} hs_op;

static inline int hs_op_is_condition(int op)
{
    return op >= HS_OP_LESS && op <= HS_OP_NOT;
}

/* Of a function. */
const char *hs_op_name(hs_op op);
int hs_op_arguments(hs_op op);

/* From HS_OP_NEGATE on. */
hs_quad hs_op_apply(hs_op op, hs_quad a, hs_quad b);

#endif
