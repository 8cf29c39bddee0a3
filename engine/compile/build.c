/* A unit's key in the cache is a hash of the flags, hamsim's headers, the unit's macros and its
 * text. For a user's file, that text is all its inputs, whose names the compiler reports when it
 * first sees the file, and which are cached under the file's name. The compiler itself is no part
 * of the key: a unit proves its own arithmetic, and serves a machine that has none. */
#include "engine/compile/build.h"

#include "build_config.h"
#include "engine/compile/cache.h"
#include "engine/compile/compiler.h"
#include "engine/compile/folder.h"
#include "engine/compile/loader.h"
#include "support/embedded.h"
#include "support/process.h"
#include "support/text.h"

#include <string.h>
#include <unistd.h>

/* Every header that compiling a unit needs. The build generates it. */
extern const hs_embedded hs_kernel_sources[];

struct hs_build {
    hs_source_file *file;
    bool wide, finds_inputs;
    char *head, *tail; /* what comes before a user's file, and after it */
    hs_compiler compiler;
    hs_path cache, folder;
    uint64_t key; /* without the inputs' hash */
    hs_process process;
    hs_loaded loaded;
};

static char *head_of(const hs_unit_source *it, hamsim_error *err)
{
    return hs_format(err,
                     "#define HS_UNIT " HS_UNIT_SYMBOL "\n#define HS_DOF %d\n#define HS_LAYOUT %d\n"
                     "#define HS_STEPPING %d\n#define HS_SHAPES %d\n"
                     "#include \"integrators/kernels/before_model.h\"\n%s",
                     it->dof, it->layout, it->stepping, it->shapes,
                     it->tailoring ? it->tailoring : "");
}

static char *tail_of(const hs_unit_source *it, hamsim_error *err)
{
    hs_text text = {0};
    if (it->file)
        hs_text_printf(&text, "_Static_assert(sizeof model == sizeof(hamsim_model_spec), \"\");\n");
    for (size_t i = 0; i < HS_COUNT(it->texts); i++)
        hs_text_printf(&text, "%s", it->texts[i] ? it->texts[i] : "");
    hs_text_printf(&text, "#include \"integrators/kernels/after_model.h\"\n");
    return hs_text_finish(&text, err);
}

static uint64_t key_of(const hs_build *self)
{
    static _Atomic uint64_t of_headers;
    uint64_t key = of_headers;
    if (!key) {
        key = HS_HASH_START;
        for (const hs_embedded *file = hs_kernel_sources; file->path; file++)
            key = hs_hash(key, file->text, strlen(file->text) + 1);
        of_headers = key;
    }
    const uint64_t flags[] = {self->compiler.identity, self->file ? self->compiler.own_flags : 0};
    const char *const texts[] = {self->head, self->tail, self->file ? self->file->path.text : ""};
    for (size_t i = 0; i < HS_COUNT(texts); i++)
        key = hs_hash(key, texts[i], strlen(texts[i]) + 1);
    return hs_hash(key, flags, sizeof flags);
}

hs_build *hs_build_new(hs_unit_source source, hamsim_error *err)
{
    hs_build *self = hs_alloc(1, sizeof *self, err);
    if (!self || !(self->head = head_of(&source, err)) || !(self->tail = tail_of(&source, err)) ||
        !hs_compiler_find(&self->compiler, source.isa, err)) {
        hs_build_free(self);
        return NULL;
    }
    self->file = source.file;
    self->wide = source.wide;
    self->finds_inputs = source.file && !source.shapes && source.layout == HS_SINGLE;
    self->cache = hs_cache_open();
    self->key = key_of(self);
    return self;
}

/* A forked child leaves its parent's compiler alone. */
void hs_build_free(hs_build *build)
{
    if (!build)
        return;
    if (hs_process_stop(&build->process))
        hs_folder_remove(build->folder.text);
    hs_unload(&build->loaded);
    hs_compiler_clear(&build->compiler);
    free(build->head);
    free(build->tail);
    free(build);
}

uint64_t hs_build_key(const hs_build *build)
{
    return build->file ? hs_hash(build->key, &build->file->hash, sizeof(uint64_t)) : build->key;
}

const hs_unit *hs_build_unit(const hs_build *build)
{
    return build->loaded.unit;
}

bool hs_build_is_running(const hs_build *build)
{
    return build->process.pid != 0;
}

static hs_path entry_of(const hs_build *self)
{
    return hs_cache_entry(self->file && self->file->unsettled ? "" : self->cache.text,
                          hs_build_key(self), ".so");
}

static hs_path inputs_entry(const hs_build *self)
{
    return hs_cache_entry(self->cache.text, self->key, ".inputs");
}

/* The entry is checked first, as loading a truncated one would crash. */
bool hs_build_load_cached(hs_build *build)
{
    hamsim_error ignored;
    hs_source_file *file = build->file;
    if (build->finds_inputs &&
        !((file->inputs.paths = hs_cache_read(inputs_entry(build).text, &file->inputs.size)) &&
          hs_inputs_hash(&file->inputs, &file->hash, &ignored)))
        return false;
    const hs_path entry = entry_of(build);
    size_t size;
    HS_AUTO_FREE char *bytes = hs_cache_read(entry.text, &size);
    return bytes && hs_load(&build->loaded, entry.text, bytes, size, &ignored);
}

static hs_path file_of(const hs_build *self, const char *name)
{
    return hs_folder_file(self->folder.text, name);
}

static bool write_text(const hs_build *self, const char *name, const char *text, hamsim_error *err)
{
    const hs_path path = file_of(self, name);
    hs_folder_make_parents(path.text);
    return hs_folder_write(path.text, text, strlen(text), err);
}

/* Clang pastes the argument of -include between quotes, so a path with a quote goes by a link. */
static hs_path model_to_include(const hs_build *self)
{
    const hs_path link = file_of(self, "model.c");
    if (!self->file)
        return (hs_path){"/dev/null"};
    const char *path = self->file->path.text;
    return strchr(path, '"') && symlink(path, link.text) == 0 ? link : self->file->path;
}

static bool start(hs_build *self, hamsim_error *err)
{
    for (const hs_embedded *file = hs_kernel_sources; file->path; file++)
        if (!write_text(self, file->path, file->text, err))
            return false;
    const hs_path include = file_of(self, "include"), head = file_of(self, "head.h");
    const hs_path beside = self->file ? hs_path_folder(self->file->path.text) : self->folder;
    const hs_path model = model_to_include(self), unit = file_of(self, "unit.c");
    const hs_path object = file_of(self, "unit.so"), rule = file_of(self, "unit.d");
    const char *const arguments[] = {"-iquote",
                                     self->folder.text,
                                     "-iquote",
                                     beside.text,
                                     "-I",
                                     include.text,
                                     "-include",
                                     head.text,
                                     "-include",
                                     model.text,
                                     "-MMD",
                                     "-MF",
                                     rule.text,
                                     "-MT",
                                     "unit",
                                     "-o",
                                     object.text,
                                     unit.text,
                                     self->wide ? hs_compiler_binary128_library() : NULL,
                                     HS_BINARY128_HEADERS,
                                     NULL};
    return write_text(self, "head.h", self->head, err) &&
           write_text(self, "unit.c", self->tail, err) &&
           hs_compiler_start(&self->compiler, arguments, file_of(self, "log").text, &self->process,
                             err);
}

bool hs_build_start(hs_build *build, bool *missing, hamsim_error *err)
{
    if ((*missing = !hs_compiler_check(&build->compiler, err)) ||
        !hs_folder_create(&build->folder, build->cache.text, err))
        return false;
    if (start(build, err))
        return true;
    hs_folder_remove(build->folder.text);
    return false;
}

static bool note_inputs(const hs_build *self, hamsim_error *err)
{
    hs_source_file *file = self->file;
    uint64_t hash;
    if ((self->finds_inputs && !hs_inputs_from_rule(&file->inputs, file_of(self, "unit.d").text,
                                                    self->folder.text, err)) ||
        !hs_inputs_hash(&file->inputs, &hash, err))
        return false;
    if (!self->finds_inputs)
        return hash == file->hash ||
               hs_refuse(err, "%s changed while it was being compiled; run again", file->path.text);
    file->hash = hash;
    file->unsettled = hs_inputs_newer(&file->inputs, file_of(self, "unit.c").text);
    hs_cache_write(inputs_entry(self).text, file->inputs.paths, file->inputs.size);
    return true;
}

static bool install(hs_build *self, hamsim_error *err)
{
    const hs_path object = file_of(self, "unit.so");
    size_t size;
    HS_AUTO_FREE char *bytes = hs_folder_read(object.text, &size, err);
    if (!bytes)
        return hs_fail(err, HAMSIM_ERROR_SYSTEM, "the compiler %s wrote no shared object",
                       self->compiler.words[0]);
    if (self->file && !note_inputs(self, err))
        return false;
    if (!hs_load(&self->loaded, object.text, bytes, size, err))
        return hs_fail_within(err, "the compiler %s", self->compiler.words[0]);
    hs_cache_write(entry_of(self).text, bytes, size);
    return true;
}

/* The first line of unit.c asks for the spec, so an error there is about its absence. */
static void explain_failure(const hs_build *self, hamsim_error *err)
{
    const hs_path place = file_of(self, "unit.c:1:");
    const char *line = strchr(err->message, '\n');
    if (self->file && line && strncmp(line + 1, place.text, strlen(place.text)) == 0)
        hs_refuse(err, "%s must define `static const hamsim_model_spec model = { ... };`",
                  self->file->path.text);
}

bool hs_build_poll(hs_build *build, bool wait, hamsim_error *err)
{
    int status;
    if (!hs_build_is_running(build) || !hs_process_poll(&build->process, wait, &status))
        return true;
    const bool ok = hs_compiler_judge(&build->compiler, status, file_of(build, "log").text, err) &&
                    install(build, err);
    if (!ok)
        explain_failure(build, err);
    hs_folder_remove(build->folder.text);
    return ok;
}
