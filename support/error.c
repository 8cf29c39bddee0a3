#include "support/error.h"

#include <errno.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

enum { VECTOR_BYTES = 64 };

/* Formats the message, followed by ": " and `tail` unless that is empty. */
HS_PRINTF(3, 0)
static void compose(hamsim_error *err, const char *tail, const char *format, va_list args)
{
    char text[sizeof err->message];
    const int length = vsnprintf(text, sizeof text, format, args);
    if (*tail && length >= 0 && (size_t)length < sizeof text)
        snprintf(text + length, sizeof text - length, ": %.*s", (int)sizeof text - length, tail);
    memcpy(err->message, text, strlen(text) + 1);
}

void hs_error_set(hamsim_error *err, hamsim_status status, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    compose(err, "", format, args);
    va_end(args);
    err->status = status;
}

void hs_error_set_errno(hamsim_error *err, const char *format, ...)
{
    char buffer[128];
    const char *cause = strerror_r(errno, buffer, sizeof buffer);
    va_list args;
    va_start(args, format);
    compose(err, cause, format, args);
    va_end(args);
    err->status = HAMSIM_ERROR_SYSTEM;
}

void hs_error_prefix(hamsim_error *err, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    compose(err, err->message, format, args);
    va_end(args);
}

static void *checked(void *memory, size_t count, size_t size, hamsim_error *err)
{
    if (!memory)
        hs_error_set(err, HAMSIM_ERROR_SYSTEM, "out of memory (%.3g MB more were needed)",
                     (double)count * (double)size / 1e6);
    return memory;
}

void *hs_alloc(size_t count, size_t size, hamsim_error *err)
{
    return checked(calloc(count ? count : 1, size ? size : 1), count, size, err);
}

void *hs_alloc_aligned(size_t count, size_t size, hamsim_error *err)
{
    void *memory = NULL;
    size_t bytes;
    if (__builtin_mul_overflow(count, size, &bytes) ||
        posix_memalign(&memory, VECTOR_BYTES, bytes ? bytes : 1) != 0)
        return checked(NULL, count, size, err);
    return memset(memory, 0, bytes);
}

void *hs_pool_keep(hs_pool *pool, void *memory, hamsim_error *err)
{
    void **items = memory ? reallocarray(pool->items, pool->count + 1, sizeof *items) : NULL;
    if (items)
        return (pool->items = items)[pool->count++] = memory;
    if (memory)
        hs_error_set(err, HAMSIM_ERROR_SYSTEM, "out of memory");
    free(memory);
    return NULL;
}

void hs_pool_clear(hs_pool *pool)
{
    while (pool->count)
        free(pool->items[--pool->count]);
    free(pool->items);
    pool->items = NULL;
}
