/* Runs a formula's code (code.h) on vectors, so that a run needs no compiler. It is compiled for
 * each width of vector, as HS_INTERPRET, and with HS_WIDE for double-double. With HS_BATCH, each
 * instruction is done on so many vectors, which hides the wait for the one before. */
#include "models/formula/code.h"
#include "models/formula/runtime.h"

#include <string.h>

#ifdef HS_WIDE
typedef wide value;
#define HS_VALUE_OF wide_of
#define HS_FUNCTION_OF(in_double, in_wide) in_wide
#else
typedef real value;
#define HS_VALUE_OF(number, low) real_of(number)
#define HS_FUNCTION_OF(in_double, in_wide) in_double
#endif

#ifdef __clang__
#pragma clang diagnostic ignored "-Wpass-failed" /* the longest operations stay loops */
#endif

#ifdef HS_BATCH
#define EACH _Pragma("GCC unroll 4") for (int u = 0; u < HS_BATCH; u++)
#define VECTOR(operand) (u * strides[it->operand.place])
#else
#define HS_BATCH 1
#define EACH
#define VECTOR(operand) 0
#endif

#define VALUE(operand) ((value *)places[it->operand.place])[it->operand.index + VECTOR(operand)]
#define WHOLE(operand) wholes[it->operand.index]
#define ELEMENT(type, operand)                                                                     \
    ((type *)places[it->operand.place])[it->operand.index + WHOLE(b) + WHOLE(c) + VECTOR(operand)]

/* A jump from each instruction's own code is predicted better than one that they all share. The
 * empty statement keeps the compiler from merging them. */
#define NEXT                                                                                       \
    it++;                                                                                          \
    __asm__ volatile("" : "+r"(it) : "i"(__COUNTER__));                                            \
    goto *labels[it->op] /* NOLINT(bugprone-macro-parentheses) */
#define LABEL(name, ...) [HS_DO_##name] = &&name,
#define WHOLE_LABEL(name, ...) [HS_DO_WHOLE_##name] = &&WHOLE_##name,
#define COMPUTE(name, operands, in_double, in_wide)                                                \
    name:                                                                                          \
    EACH                                                                                           \
    {                                                                                              \
        __attribute__((unused)) const value a = VALUE(a), b = VALUE(b), c = VALUE(c);              \
        VALUE(to) = HS_FUNCTION_OF(in_double, in_wide) operands;                                   \
    }                                                                                              \
    NEXT;
#define COMPUTE_WHOLE(name, expression)                                                            \
    WHOLE_##name:                                                                                  \
    {                                                                                              \
        const long a = WHOLE(a), b = WHOLE(b);                                                     \
        WHOLE(to) = expression;                                                                    \
        NEXT;                                                                                      \
    }

/* `places` has the function's arguments, and gets the rest. `part` is the number of a span, or -1.
 * In a batch, `strides` says how far apart the vectors' arguments lie, and results go to HS_IN_OUT.
 */
value HS_INTERPRET(const hs_code *code, const void **places, long part, long *strides)
{
    static const void *const labels[HS_OPCODES] = {
        LABEL(NUMBER) LABEL(COPY) LABEL(SINCOS) LABEL(OF_WHOLE) LABEL(LOAD) LABEL(STORE)
            LABEL(CLEAR) LABEL(LOOP) LABEL(END) LABEL(RETURN) LABEL(WHOLE_NUMBER)
#if !defined(HS_WIDE) && HS_BATCH == 1
                LABEL(PART) LABEL(SPREAD) LABEL(STORE_FIRST) LABEL(LOAD_LANES) LABEL(STORE_LANES)
                    LABEL(LANE_NUMBERS) LABEL(TOTAL)
#endif
                        HS_ARITHMETIC(LABEL) HS_ALL_WHOLE_ARITHMETIC(WHOLE_LABEL)
    };
    const int strips = code->strips * HS_STRIP / HAMSIM_LANES;
    value room[HS_BATCH * code->values + strips + 1];
    long wholes[code->wholes];
    places[HS_IN_VALUES] = room;
    places[HS_IN_STRIPS] = room + code->values;
    places[HS_IN_WHOLES] = room; /* where a value that is not used is taken from */
    wholes[0] = 0;
    if (HS_BATCH > 1)
        strides[HS_IN_VALUES] = code->values;
    const hs_instruction *it = code->items;
    goto *labels[it->op];

    HS_ARITHMETIC(COMPUTE)
    HS_ALL_WHOLE_ARITHMETIC(COMPUTE_WHOLE)
NUMBER:
    EACH VALUE(to) = HS_VALUE_OF(it->number, it->low);
    NEXT;
COPY:
    EACH VALUE(to) = VALUE(a);
    NEXT;
SINCOS:
    EACH
    {
        const __auto_type both = HS_FUNCTION_OF(real_sincos, wide_sincos)(VALUE(a));
        VALUE(to) = both.sin;
        VALUE(c) = both.cos;
    }
    NEXT;
OF_WHOLE:
    EACH VALUE(to) = HS_VALUE_OF((double)WHOLE(a), 0);
    NEXT;
LOAD:
    EACH VALUE(to) = ELEMENT(value, a);
    NEXT;
STORE:
    EACH ELEMENT(value, to) = VALUE(a);
    NEXT;
CLEAR:
    EACH memset(&VALUE(to), 0, (size_t)it->number * (part < 0 ? sizeof(value) : sizeof(double)));
    NEXT;
LOOP:
    if ((WHOLE(to) = WHOLE(a)) > WHOLE(b))
        it += it->distance;
    NEXT;
END:
    if ((WHOLE(to) += WHOLE(c)) <= WHOLE(b))
        it -= it->distance;
    NEXT;
WHOLE_NUMBER:
    WHOLE(to) = (long)it->number;
    NEXT;
#if !defined(HS_WIDE) && HS_BATCH == 1
PART:
    WHOLE(to) = part;
    NEXT;
SPREAD:
    VALUE(to) = real_of(ELEMENT(double, a));
    NEXT;
STORE_FIRST:
    ELEMENT(double, to) = VALUE(a)[0];
    NEXT;
LOAD_LANES:
    VALUE(to) = real_load(&ELEMENT(double, a));
    NEXT;
STORE_LANES:
    real_store(&ELEMENT(double, to), VALUE(a));
    NEXT;
LANE_NUMBERS:
    VALUE(to) = formula_lane_numbers();
    NEXT;
TOTAL:
    VALUE(to) = formula_total(VALUE(a));
    NEXT;
#endif
RETURN:
    if (it->a.place == HS_IN_WHOLES)
        return HS_VALUE_OF(0, 0);
#if HS_BATCH == 1
    return VALUE(a);
#else
    EACH((value *)places[HS_IN_OUT])[u] = VALUE(a);
    return HS_VALUE_OF(0, 0);
#endif
}
