/* A scratch folder as the working directory, and a seeded generator, for the tests of input. */
#ifndef HS_TESTS_ENGINE_INPUT_FILES_H
#define HS_TESTS_ENGINE_INPUT_FILES_H

#include "tests/check.h"

#include <ftw.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

static inline int enter_scratch(void **state)
{
    static char folder[] = "/tmp/hamsim-input-XXXXXX";
    *state = folder;
    return !mkdtemp(folder) || chdir(folder) != 0;
}

static inline int remove_entry(const char *path, const struct stat *status, int type,
                               struct FTW *where)
{
    (void)status, (void)type, (void)where;
    return remove(path);
}

static inline int leave_scratch(void **state)
{
    return chdir("/") != 0 || nftw(*state, remove_entry, 8, FTW_DEPTH | FTW_PHYS) != 0;
}

static inline void write_bytes(const char *path, const void *bytes, size_t length)
{
    remove(path);
    FILE *file = fopen(path, "wb");
    if (!file || fwrite(bytes, 1, length, file) != length || fclose(file) != 0)
        stop_test("cannot write %s\n", path);
}

static inline void write_text(const char *path, const char *text)
{
    write_bytes(path, text, strlen(text));
}

/* Knuth's MMIX generator; only its high bits are good. */
static inline uint32_t random_below(uint64_t *state, uint32_t bound)
{
    *state = *state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return (uint32_t)(*state >> 33) % bound;
}

/* Of any sign and nearly any size, with all 53 bits in use. */
static inline double random_double(uint64_t *state)
{
    const double high = random_below(state, 1 << 26), low = random_below(state, 1 << 26);
    const double size =
        ldexp(1 + high * 0x1p-26 + low * 0x1p-52, (int)random_below(state, 600) - 300);
    return random_below(state, 2) ? size : -size;
}

#endif
