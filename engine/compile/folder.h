/* A private temporary folder to compile in, and whole files. */
#ifndef HS_ENGINE_COMPILE_FOLDER_H
#define HS_ENGINE_COMPILE_FOLDER_H

#include "support/files.h"

/* Makes one under TMPDIR, else /tmp, else `fallback`, which may be "". */
bool hs_folder_create(hs_path *folder, const char *fallback, hamsim_error *err);
void hs_folder_remove(const char *folder);

hs_path hs_folder_file(const char *folder, const char *name);

/* Makes the folders on the way to `path`, for their owner alone. */
void hs_folder_make_parents(const char *path);

bool hs_folder_write(const char *path, const void *bytes, size_t size, hamsim_error *err);

/* The bytes of a regular file and a NUL, for free(). */
char *hs_folder_read(const char *path, size_t *size, hamsim_error *err);

#endif
