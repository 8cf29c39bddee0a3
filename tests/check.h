/* cmocka, and the few assertions that every folder's tests share. */
#ifndef HS_TESTS_CHECK_H
#define HS_TESTS_CHECK_H

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

/* Fails the test. cmocka jumps out; the abort tells the static analyser so. */
#define stop_test(...) (print_error(__VA_ARGS__), _fail(__FILE__, __LINE__), abort())

/* For a call that returns false or NULL and fills `err`. */
#define assert_ok(result, err) ((result) ? (void)0 : stop_test("%s\n", (err).message))

#define assert_near(actual, expected, tolerance)                                                   \
    check_near((double)(actual), (double)(expected), tolerance, #actual, __FILE__, __LINE__)

#define assert_contains(text, part)                                                                \
    (strstr(text, part) ? (void)0 : stop_test("\"%s\" lacks \"%s\"\n", text, part))

static inline void check_near(double actual, double expected, double tolerance, const char *what,
                              const char *file, int line)
{
    if (fabs(actual - expected) <= tolerance)
        return;
    print_error("%s is %.17g, not %.17g +- %g\n", what, actual, expected, tolerance);
    _fail(file, line);
}

#endif
