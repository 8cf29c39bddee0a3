/* Failing with a message, and memory that reports its own failure.
 * Internal functions return false or NULL after filling the caller's hamsim_error. */
#ifndef HS_SUPPORT_ERROR_H
#define HS_SUPPORT_ERROR_H

#include <hamsim/error.h>

#include <stdbool.h>
#include <stddef.h>
#include <stdlib.h>

#define HS_PRINTF(at, first) __attribute__((format(printf, at, first)))
#define HS_COUNT(array) (sizeof(array) / sizeof((array)[0]))

void hs_error_set(hamsim_error *err, hamsim_status status, const char *format, ...) HS_PRINTF(3, 4);
void hs_error_set_errno(hamsim_error *err, const char *format, ...) HS_PRINTF(2, 3);
void hs_error_prefix(hamsim_error *err, const char *format, ...) HS_PRINTF(2, 3);

/* A function, so that the macros below may also stand as statements. */
static inline bool hs_false(void)
{
    return false;
}

/* Each is false, so that a function can end with `return hs_refuse(err, ...)`. */
#define hs_fail(err, status, ...) (hs_error_set(err, status, __VA_ARGS__), hs_false())
/* The user's input is at fault. */
#define hs_refuse(err, ...) hs_fail(err, HAMSIM_ERROR_INPUT, __VA_ARGS__)
/* A system call failed: appends ": " and the text of errno. */
#define hs_fail_errno(err, ...) (hs_error_set_errno(err, __VA_ARGS__), hs_false())
/* Puts the text and ": " before the message that err already holds. */
#define hs_fail_within(err, ...) (hs_error_prefix(err, __VA_ARGS__), hs_false())

/* Zeroed memory, for free(). The second is aligned for any vector. */
void *hs_alloc(size_t count, size_t size, hamsim_error *err);
void *hs_alloc_aligned(size_t count, size_t size, hamsim_error *err);

/* Memory that is all freed together. It starts as {0}. */
typedef struct hs_pool {
    void **items;
    size_t count;
} hs_pool;

/* Takes memory that is for free(), and returns it; or NULL, for NULL or if there is no room. */
void *hs_pool_keep(hs_pool *pool, void *memory, hamsim_error *err);
void hs_pool_clear(hs_pool *pool);

static inline void *hs_pool_alloc(hs_pool *pool, size_t count, size_t size, hamsim_error *err)
{
    return hs_pool_keep(pool, hs_alloc(count, size, err), err);
}

/* `HS_AUTO_FREE char *name = ...;` is freed when it goes out of scope. */
#define HS_AUTO_FREE __attribute__((cleanup(hs_free_indirect)))

static inline void hs_free_indirect(void *pointer)
{
    free(*(void **)pointer);
}

#endif
