#include "support/operations.h"

#include <stddef.h>

static hs_quad sign(hs_quad x)
{
    return x > 0 ? 1 : x < 0 ? -1 : x;
}

static const struct {
    const char *name;
    hs_quad (*unary)(hs_quad);
    hs_quad (*binary)(hs_quad, hs_quad);
} functions[HS_OP_COUNT] = {
    [HS_OP_POW] = {"pow", NULL, powq},       [HS_OP_ATAN2] = {"atan2", NULL, atan2q},
    [HS_OP_SQRT] = {"sqrt", sqrtq, NULL},    [HS_OP_CBRT] = {"cbrt", cbrtq, NULL},
    [HS_OP_ABS] = {"abs", fabsq, NULL},      [HS_OP_EXP] = {"exp", expq, NULL},
    [HS_OP_EXPM1] = {"expm1", expm1q, NULL}, [HS_OP_LOG] = {"log", logq, NULL},
    [HS_OP_LOG1P] = {"log1p", log1pq, NULL}, [HS_OP_LOG10] = {"log10", log10q, NULL},
    [HS_OP_SIN] = {"sin", sinq, NULL},       [HS_OP_COS] = {"cos", cosq, NULL},
    [HS_OP_TAN] = {"tan", tanq, NULL},       [HS_OP_ASIN] = {"asin", asinq, NULL},
    [HS_OP_ACOS] = {"acos", acosq, NULL},    [HS_OP_ATAN] = {"atan", atanq, NULL},
    [HS_OP_SINH] = {"sinh", sinhq, NULL},    [HS_OP_COSH] = {"cosh", coshq, NULL},
    [HS_OP_TANH] = {"tanh", tanhq, NULL},    [HS_OP_ASINH] = {"asinh", asinhq, NULL},
    [HS_OP_ACOSH] = {"acosh", acoshq, NULL}, [HS_OP_ATANH] = {"atanh", atanhq, NULL},
    [HS_OP_SIGN] = {"sign", sign, NULL},     [HS_OP_ERF] = {"erf", erfq, NULL},
    [HS_OP_ERFC] = {"erfc", erfcq, NULL},
};

const char *hs_op_name(hs_op op)
{
    return functions[op].name;
}

int hs_op_arguments(hs_op op)
{
    return functions[op].binary ? 2 : 1;
}

hs_quad hs_op_apply(hs_op op, hs_quad a, hs_quad b)
{
    switch (op) {
    case HS_OP_NEGATE:
        return -a;
    case HS_OP_ADD:
        return a + b;
    case HS_OP_SUBTRACT:
        return a - b;
    case HS_OP_MULTIPLY:
        return a * b;
    case HS_OP_DIVIDE:
        return a / b;
    case HS_OP_REMAINDER:
        return a - b * floorq(a / b);
    case HS_OP_LESS:
        return a < b;
    case HS_OP_LESS_EQUAL:
        return a <= b;
    case HS_OP_EQUAL:
        return a == b;
    case HS_OP_AND:
        return a != 0 && b != 0;
    case HS_OP_OR:
        return a != 0 || b != 0;
    case HS_OP_NOT:
        return a == 0;
    default:
        return functions[op].unary ? functions[op].unary(a) : functions[op].binary(a, b);
    }
}
