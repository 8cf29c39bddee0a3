/* A formula's function as a list of instructions. print.c writes it as C, and interpreter.h runs it
 * as it is. Both call the functions that are named here, and so give the same bits. */
#ifndef HS_MODELS_FORMULA_CODE_H
#define HS_MODELS_FORMULA_CODE_H

#include <stdbool.h>

/* Each row has a name, the operands of a, b and c that it takes, and its functions in double
 * (runtime.h) and in double-double (models/wide/model.h). These are the graph's operations: */
#define HS_FUNCTION_(X, NAME, name) X(NAME, (a), real_##name, wide_##name)
#define HS_GRAPH_ARITHMETIC(X)                                                                     \
    X(NEGATE, (a), formula_negate, wide_negate)                                                    \
    X(ADD, (a, b), formula_add, wide_add)                                                          \
    X(SUBTRACT, (a, b), formula_subtract, wide_subtract)                                           \
    X(MULTIPLY, (a, b), formula_times, wide_times)                                                 \
    X(DIVIDE, (a, b), formula_divide, wide_divide)                                                 \
    X(LESS, (a, b), formula_less, wide_less)                                                       \
    X(LESS_EQUAL, (a, b), formula_less_equal, wide_less_equal)                                     \
    X(EQUAL, (a, b), formula_equal, wide_equal)                                                    \
    X(AND, (a, b), formula_gate, wide_gate)                                                        \
    X(OR, (a, b), formula_or, wide_or)                                                             \
    X(NOT, (a), formula_not, wide_not)                                                             \
    X(GATE, (a, b), formula_gate, wide_gate)                                                       \
    X(SIGN, (a), formula_sign, wide_sign)                                                          \
    X(EXCESS, (a, b), formula_excess, wide_excess)                                                 \
    X(RARE_EXP, (a), formula_rare_exp, wide_exp)                                                   \
    X(POW, (a, b), real_pow, wide_pow)                                                             \
    X(ATAN2, (a, b), real_atan2, wide_atan2)                                                       \
    HS_FUNCTION_(X, SQRT, sqrt)                                                                    \
    HS_FUNCTION_(X, RSQRT, rsqrt)                                                                  \
    HS_FUNCTION_(X, RSQRT3, rsqrt3)                                                                \
    HS_FUNCTION_(X, CBRT, cbrt)                                                                    \
    HS_FUNCTION_(X, ABS, abs)                                                                      \
    HS_FUNCTION_(X, EXP, exp)                                                                      \
    HS_FUNCTION_(X, EXPM1, expm1)                                                                  \
    HS_FUNCTION_(X, LOG, log)                                                                      \
    HS_FUNCTION_(X, LOG1P, log1p)                                                                  \
    HS_FUNCTION_(X, LOG10, log10)                                                                  \
    HS_FUNCTION_(X, SIN, sin)                                                                      \
    HS_FUNCTION_(X, COS, cos)                                                                      \
    HS_FUNCTION_(X, TAN, tan)                                                                      \
    HS_FUNCTION_(X, ASIN, asin)                                                                    \
    HS_FUNCTION_(X, ACOS, acos)                                                                    \
    HS_FUNCTION_(X, ATAN, atan)                                                                    \
    HS_FUNCTION_(X, SINH, sinh)                                                                    \
    HS_FUNCTION_(X, COSH, cosh)                                                                    \
    HS_FUNCTION_(X, TANH, tanh)                                                                    \
    HS_FUNCTION_(X, ASINH, asinh)                                                                  \
    HS_FUNCTION_(X, ACOSH, acosh)                                                                  \
    HS_FUNCTION_(X, ATANH, atanh)                                                                  \
    HS_FUNCTION_(X, ERF, erf)                                                                      \
    HS_FUNCTION_(X, ERFC, erfc)

/* With a b + c, a b - c and c - a b. */
#define HS_ARITHMETIC(X)                                                                           \
    HS_GRAPH_ARITHMETIC(X)                                                                         \
    X(FMA, (a, b, c), real_fma, wide_fma)                                                          \
    X(FMS, (a, b, c), formula_fms, wide_fms)                                                       \
    X(FNMA, (a, b, c), formula_fnma, wide_fnma)

/* On whole numbers, as C expressions in a and b. */
#define HS_WHOLE_ARITHMETIC(X)                                                                     \
    X(ADD, a + b)                                                                                  \
    X(SUBTRACT, a - b)                                                                             \
    X(MULTIPLY, (a) * (b))                                                                         \
    X(REMAINDER, formula_wrap(a, b))                                                               \
    X(CLAMP, formula_clamp(a, b))                                                                  \
    X(ABS, __builtin_labs(a + b))                                                                  \
    X(GATE, a ? b : 0)                                                                             \
    X(LESS, a < b)                                                                                 \
    X(LESS_EQUAL, a <= b)                                                                          \
    X(EQUAL, a == b)                                                                               \
    X(NOT, a == b)                                                                                 \
    X(AND, a != 0 && b != 0)                                                                       \
    X(OR, a != 0 || b != 0)

#define HS_ALL_WHOLE_ARITHMETIC(X)                                                                 \
    HS_WHOLE_ARITHMETIC(X)                                                                         \
    X(LEAST, formula_least(a, b))                                                                  \
    X(UNCLAMPED, formula_unclamped(a, b))                                                          \
    X(LANES, HAMSIM_LANES + a + b)

/* Where an operand lies. Over spans, the model's arrays are of plain doubles, and so are the
 * strips. The whole number 0 is always zero, and stands for an operand that is not used. */
typedef enum hs_place {
    HS_IN_WHOLES,
    HS_IN_VALUES,
    HS_IN_K,
    HS_IN_C,
    HS_IN_Q,
    HS_IN_P,
    HS_IN_T,
    HS_IN_DQ,
    HS_IN_DP,
    HS_IN_OUT,
    HS_IN_SECOND_OUT,
    HS_IN_STRIPS,
    HS_PLACES
} hs_place;

typedef struct hs_operand {
    hs_place place;
    int index;
} hs_operand;

/* Below, an element lies b + c beyond its operand. */
#define HS_ARITHMETIC_NAME_(name, ...) HS_DO_##name,
#define HS_WHOLE_NAME_(name, ...) HS_DO_WHOLE_##name,
typedef enum hs_opcode {
    HS_DO_NUMBER,       /* of the instruction */
    HS_DO_COPY,         /* a */
    HS_DO_SINCOS,       /* of a; the cosine goes to c */
    HS_DO_OF_WHOLE,     /* a */
    HS_DO_LOAD,         /* an element of a */
    HS_DO_STORE,        /* a, in an element of `to` */
    HS_DO_CLEAR,        /* `number` elements of `to` */
    HS_DO_LOOP,         /* `to` goes from a to b, rising by c; `number` of them may be unrolled */
    HS_DO_END,          /* has the operands of its loop */
    HS_DO_RETURN,       /* a */
    HS_DO_WHOLE_NUMBER, /* of the instruction */
    /* Over spans: */
    HS_DO_PART,         /* the number of the span */
    HS_DO_SPREAD,       /* an element of a, in every lane */
    HS_DO_STORE_FIRST,  /* the first lane of a, in an element of `to` */
    HS_DO_LOAD_LANES,   /* from an element of a on */
    HS_DO_STORE_LANES,  /* a, from an element of `to` on */
    HS_DO_LANE_NUMBERS, /* 0, 1, 2, ... */
    HS_DO_TOTAL,        /* of the lanes of a */
    HS_ARITHMETIC(HS_ARITHMETIC_NAME_) HS_ALL_WHOLE_ARITHMETIC(HS_WHOLE_NAME_) HS_OPCODES
} hs_opcode;

typedef struct hs_instruction {
    hs_opcode op;
    int distance; /* from a loop to its end, and back */
    hs_operand to, a, b, c;
    double number, low;
} hs_instruction;

/* Over spans, the lanes hold consecutive turns of an innermost loop, a strip of them at a time. */
enum { HS_STRIP = 256 };

/* It ends with HS_DO_RETURN. */
typedef struct hs_code {
    hs_instruction *items;
    int count, wholes, values, strips;
} hs_code;

#endif
