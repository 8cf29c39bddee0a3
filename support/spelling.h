/* How names, functions and constants are spelt in expressions: in ours, and in those that people
 * paste from papers, Mathematica, NumPy, MATLAB and Fortran. */
#ifndef HS_SUPPORT_SPELLING_H
#define HS_SUPPORT_SPELLING_H

#include "support/operations.h"

#include <stdbool.h>
#include <stddef.h>

enum { HS_EXPR_MAX_NAME = 63 }; /* bytes */

/* The bytes of the name with which the text begins, or 0. Names have Latin or Greek letters, _,
 * and after the first, digits and subscripts. */
size_t hs_name_length(const char *text);

/* The bytes of a prefix such as "np." before a name, or 0. */
size_t hs_module_length(const char *text);

bool hs_expr_is_name(const char *text);

/* Whether it is pi or one of the functions that a user's own name cannot hide. */
bool hs_expr_is_reserved(const char *name);

/* A function is an operation, or else has a meaning in terms of its arguments a and b. */
typedef struct hs_function {
    const char *name;
    int arguments;
    hs_op op;
    const char *meaning;
    bool repeats; /* over further arguments, as in max(a, b, c) */
} hs_function;

/* `word` may have its module. Takes the form with so many arguments, if there is more than one. */
bool hs_function_find(const char *word, int arguments, hs_function *function);

/* The function that `word` is most likely a misspelling of, or NULL. */
const char *hs_function_nearest(const char *word);

/* `exponential` says that a power with a varying exponent follows, as in e^x. */
bool hs_constant_find(const char *word, bool exponential, hs_quad *value);

/* Whether a byte of an expression counts toward its identity. Of spaces, only the first between two
 * names or numbers does. */
bool hs_byte_matters(const char *text, const char *byte);

#endif
