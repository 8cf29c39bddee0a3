/* The user's cache of compiled models. It is only ever a shortcut, so nothing here fails: an entry
 * that is missing, damaged or cannot be written just means compiling again. */
#ifndef HS_ENGINE_COMPILE_CACHE_H
#define HS_ENGINE_COMPILE_CACHE_H

#include "support/files.h"

#include <stdint.h>

/* $XDG_CACHE_HOME/hamsim or ~/.cache/hamsim, made if need be. It is "" if there is no such folder
 * that this user alone can write: what it holds gets run. */
hs_path hs_cache_open(void);

hs_path hs_cache_entry(const char *cache, uint64_t key, const char *suffix);

/* The contents of an intact entry and a NUL, for free(); else NULL. */
char *hs_cache_read(const char *entry, size_t *size);

/* Others see the whole entry or none. Its file is the bytes and then their hash, which does not
 * keep a shared object from loading. */
void hs_cache_write(const char *entry, const char *bytes, size_t size);

#endif
