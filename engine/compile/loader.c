#include "engine/compile/loader.h"

#include <dlfcn.h>
#include <fenv.h>
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

/* The descriptor stays open, since the loader would take another file of its name for this one. */
static void open_in_memory(hs_loaded *self, const char *bytes, size_t size)
{
    char path[32];
    self->descriptor = memfd_create("hamsim", MFD_CLOEXEC);
    self->is_in_memory = self->descriptor >= 0;
    snprintf(path, sizeof path, "/proc/self/fd/%d", self->descriptor);
    if (self->is_in_memory && write(self->descriptor, bytes, size) == (ssize_t)size)
        self->library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
}

/* With fast math, a compiler links in code that changes the rounding as it is loaded. */
bool hs_load(hs_loaded *loaded, const char *path, const char *bytes, size_t size, hamsim_error *err)
{
    fenv_t before;
    fegetenv(&before);
    if (!(loaded->library = dlopen(path, RTLD_NOW | RTLD_LOCAL)))
        open_in_memory(loaded, bytes, size);
    fesetenv(&before);
    const hs_unit *unit = loaded->library ? dlsym(loaded->library, HS_UNIT_SYMBOL) : NULL;
    const char *fault = unit ? unit->find_fault() : dlerror();
    if (unit && !fault)
        return (loaded->unit = unit);
    hs_error_set(err, HAMSIM_ERROR_SYSTEM,
                 unit ? "its code %s, which would change the results; name another in HAMSIM_CC"
                      : "its code cannot be loaded: %s",
                 fault ? fault : "no memory");
    hs_unload(loaded);
    return false;
}

void hs_unload(hs_loaded *loaded)
{
    if (loaded->library)
        dlclose(loaded->library);
    if (loaded->is_in_memory)
        close(loaded->descriptor);
    *loaded = (hs_loaded){0};
}
