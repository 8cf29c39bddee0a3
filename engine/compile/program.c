/* A unit's key in the cache is a hash of the compiler, its flags, hamsim's headers, the unit's
 * macros and the model's text. For a user's file, that text is all its inputs, whose names the
 * compiler reports when it first sees the file, and which are cached under the file's name. */
#include "engine/compile/program.h"

#include "build_config.h"
#include "engine/compile/cache.h"
#include "engine/compile/compiler.h"
#include "engine/compile/folder.h"
#include "engine/compile/inputs.h"
#include "support/embedded.h"
#include "support/text.h"

#include <dlfcn.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define UNIT_SYMBOL "hs_compiled_unit"

/* Every header that compiling a unit needs. The build generates it. */
extern const hs_embedded hs_kernel_sources[];

static const char *const macro_names[] = {"HS_DOF", "HS_LAYOUT", "HS_STEPPING", "HS_SHAPES"};
enum { MACROS = HS_COUNT(macro_names) };

typedef struct part {
    struct part *next;
    int macros[MACROS];
    uint64_t tailoring_hash;
    const char *tailoring; /* its text, until the part is compiled */
    void *library;
    const hs_unit *unit; /* NULL until it is loaded */
    pid_t pid;           /* of the compiler that is at work on it, or 0 */
} part;

struct hs_program {
    char *text, *tangents, *scale, *events, *wide;
    hs_path path; /* of the user's file, if there is no text */
    hs_inputs inputs;
    uint64_t key, inputs_hash;
    bool unsettled; /* the inputs were edited during a compilation, so nothing is cached */
    hs_compiler compiler;
    hs_path cache;
    part *parts, *evaluator;
};

static hs_path entry_of(const hs_program *program, const part *it)
{
    const uint64_t hashes[] = {program->inputs_hash, it->tailoring_hash};
    const uint64_t key = hs_hash(program->key, hashes, sizeof hashes);
    return hs_cache_entry(program->unsettled ? "" : program->cache.text,
                          hs_hash(key, it->macros, sizeof it->macros), ".so");
}

static bool load(part *it, const char *path)
{
    it->library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    it->unit = it->library ? dlsym(it->library, UNIT_SYMBOL) : NULL;
    return it->unit;
}

/* The entry is checked first, as loading a truncated one would crash. */
static bool load_cached(const hs_program *program, part *it)
{
    const hs_path entry = entry_of(program, it);
    size_t size;
    HS_AUTO_FREE char *intact = hs_cache_read(entry.text, &size);
    return intact && load(it, entry.text);
}

static part *find_part(hs_program *program, int dof, hs_layout layout, hs_stepping stepping,
                       int shapes, const char *tailoring, hamsim_error *err)
{
    dof += dof && stepping == HS_TRANSFORMED;
    const part wanted = {program->parts, .macros = {dof, layout, stepping, shapes},
                         .tailoring_hash =
                             tailoring ? hs_hash(HS_HASH_START, tailoring, strlen(tailoring)) : 0,
                         .tailoring = tailoring};
    for (part *it = program->parts; it; it = it->next)
        if (memcmp(it->macros, wanted.macros, sizeof wanted.macros) == 0 &&
            it->tailoring_hash == wanted.tailoring_hash)
            return it;
    part *it = hs_alloc(1, sizeof *it, err);
    if (it) {
        *it = wanted;
        program->parts = it;
    }
    return it;
}

static bool write_text(const char *folder, const char *name, const char *text, hamsim_error *err)
{
    const hs_path path = hs_folder_file(folder, name);
    hs_folder_make_parents(path.text);
    return hs_folder_write(path.text, text, strlen(text), err);
}

static bool write_sources(const hs_program *program, const char *folder, hamsim_error *err)
{
    for (const hs_embedded *file = hs_kernel_sources; file->path; file++)
        if (!write_text(folder, file->path, file->text, err))
            return false;
    return (!program->text || write_text(folder, "formula.c", program->text, err)) &&
           write_text(folder, "tangents.c", program->tangents ? program->tangents : "", err) &&
           write_text(folder, "wide.c", program->wide ? program->wide : "", err) &&
           write_text(folder, "scale.c", program->scale ? program->scale : "", err) &&
           write_text(folder, "events.c", program->events ? program->events : "", err) &&
           write_text(folder, "unit.c",
                      "_Static_assert(sizeof model == sizeof(hamsim_model_spec), \"\");\n"
                      "#include \"wide.c\"\n"
                      "#include \"tangents.c\"\n#include \"scale.c\"\n#include \"events.c\"\n"
                      "#include \"integrators/kernels/after_model.h\"\n",
                      err);
}

static hs_path file_of(const char *folder, const part *it, const char *suffix)
{
    char name[64];
    snprintf(name, sizeof name, "%d-%d-%d-%d-%" PRIx64 "%s", it->macros[0], it->macros[1],
             it->macros[2], it->macros[3], it->tailoring_hash, suffix);
    return hs_folder_file(folder, name);
}

/* Clang pastes the argument of -include between quotes, so a path with a quote goes by a link. */
static hs_path model_to_include(const hs_program *program, const char *folder)
{
    const hs_path link = hs_folder_file(folder, program->text ? "formula.c" : "model.c");
    const bool is_linked = !program->text && strchr(program->path.text, '"') &&
                           (symlink(program->path.text, link.text) == 0 || errno == EEXIST);
    return program->text || is_linked ? link : program->path;
}

static bool start(const hs_program *program, const char *folder, part *it, hamsim_error *err)
{
    char macros[MACROS][32];
    for (int i = 0; i < MACROS; i++)
        snprintf(macros[i], sizeof macros[i], "-D%s=%d", macro_names[i], it->macros[i]);
    const hs_path include = hs_folder_file(folder, "include");
    const hs_path before = hs_folder_file(folder, "integrators/kernels/before_model.h");
    const hs_path model = model_to_include(program, folder);
    const hs_path beside = hs_path_folder(program->text ? model.text : program->path.text);
    const hs_path unit = hs_folder_file(folder, "unit.c");
    const hs_path object = file_of(folder, it, ".so"), rule = file_of(folder, it, ".d");
    const hs_path tailoring = file_of(folder, it, ".h");
    const char *text = it->tailoring ? it->tailoring : "";
    if (!hs_folder_write(tailoring.text, text, strlen(text), err))
        return false;
    const char *const symbol = "-DHS_UNIT=" UNIT_SYMBOL;
    const char *const arguments[] = {symbol,
                                     macros[0],
                                     macros[1],
                                     macros[2],
                                     macros[3],
                                     "-iquote",
                                     folder,
                                     "-iquote",
                                     beside.text,
                                     "-I",
                                     include.text,
                                     "-include",
                                     before.text,
                                     "-include",
                                     tailoring.text,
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
                                     program->wide ? hs_compiler_binary128_library() : NULL,
                                     HS_BINARY128_HEADERS,
                                     NULL};
    return hs_compiler_start(&program->compiler, arguments, file_of(folder, it, ".log").text,
                             &it->pid, err);
}

static hs_path inputs_entry(const hs_program *program)
{
    return hs_cache_entry(program->cache.text, program->key, ".inputs");
}

/* The evaluator's compilation tells what the inputs are; later ones must see the same. */
static bool note_inputs(hs_program *program, const char *folder, const part *it, hamsim_error *err)
{
    const uint64_t before = program->inputs_hash;
    const bool first = it == program->evaluator;
    if (first &&
        !hs_inputs_from_rule(&program->inputs, file_of(folder, it, ".d").text, folder, err))
        return false;
    if (!hs_inputs_hash(&program->inputs, &program->inputs_hash, err))
        return false;
    if (!first && program->inputs_hash != before)
        return hs_refuse(err, "%s changed while it was being compiled; run again",
                         program->path.text);
    if (first) {
        program->unsettled =
            hs_inputs_newer(&program->inputs, hs_folder_file(folder, "unit.c").text);
        hs_cache_write(inputs_entry(program).text, program->inputs.paths, program->inputs.size);
    }
    return true;
}

static bool install(hs_program *program, const char *folder, part *it, hamsim_error *err)
{
    const hs_path object = file_of(folder, it, ".so");
    size_t size;
    HS_AUTO_FREE char *bytes = hs_folder_read(object.text, &size, err);
    if (!bytes)
        return hs_fail(err, HAMSIM_ERROR_SYSTEM, "the compiler %s wrote no shared object",
                       program->compiler.words[0]);
    if (!program->text && !note_inputs(program, folder, it, err))
        return false;
    hs_cache_write(entry_of(program, it).text, bytes, size);
    /* Either folder may be on a file system that forbids running code. */
    return load_cached(program, it) || load(it, object.text) ||
           hs_fail(err, HAMSIM_ERROR_SYSTEM, "cannot load the compiled model: %s", dlerror());
}

/* The first line of unit.c asks for the spec, so an error there is about its absence. */
static void explain_failure(const hs_program *program, const char *folder, hamsim_error *err)
{
    if (program->text) /* the user wrote none of it */
        err->status = HAMSIM_ERROR_SYSTEM;
    const hs_path place = hs_folder_file(folder, "unit.c:1:");
    const char *line = strchr(err->message, '\n');
    if (!program->text && line && strncmp(line + 1, place.text, strlen(place.text)) == 0)
        hs_refuse(err, "%s must define `static const hamsim_model_spec model = { ... };`",
                  program->path.text);
}

/* Compiles every part that is not loaded. */
static bool build(hs_program *program, hamsim_error *err)
{
    hs_path folder;
    if (!hs_folder_create(&folder, program->cache.text, err))
        return false;
    bool ok = write_sources(program, folder.text, err);
    for (part *it = program->parts; ok && it; it = it->next)
        ok = it->unit || start(program, folder.text, it, err);
    for (part *it = program->parts; it; it = it->next) {
        if (!it->pid)
            continue;
        hamsim_error later;
        const hs_path log = file_of(folder.text, it, ".log");
        ok = hs_compiler_finish(&program->compiler, it->pid, log.text, ok ? err : &later) && ok &&
             install(program, folder.text, it, err);
        it->pid = 0;
    }
    hs_folder_remove(folder.text);
    for (part **link = &program->parts, *it;
         (it = *link);) { /* so that none is tried again unasked */
        if (it->unit || it == program->evaluator) {
            link = &it->next;
            continue;
        }
        *link = it->next;
        free(it);
    }
    if (!ok)
        explain_failure(program, folder.text, err);
    return ok;
}

static bool take_source(hs_program *program, const char *text, const char *path, hamsim_error *err)
{
    if (text)
        return (program->text = hs_format(err, "%s", text));
    size_t size;
    HS_AUTO_FREE char *readable = hs_folder_read(path, &size, err);
    return readable && (realpath(path, program->path.text) || hs_fail_errno(err, "%s", path));
}

static uint64_t key_of(const hs_program *program)
{
    uint64_t key = program->compiler.identity;
    for (const hs_embedded *file = hs_kernel_sources; file->path; file++)
        key = hs_hash(key, file->text, strlen(file->text) + 1);
    const char *const additions[] = {program->tangents, program->scale, program->events,
                                     program->wide};
    for (size_t i = 0; i < HS_COUNT(additions); i++)
        if (additions[i])
            key = hs_hash(key, additions[i], strlen(additions[i]) + 1);
    const char *source = program->text ? program->text : program->path.text;
    return hs_hash(key, source, strlen(source));
}

static bool recall_inputs(hs_program *program)
{
    hamsim_error ignored;
    program->inputs.paths = hs_cache_read(inputs_entry(program).text, &program->inputs.size);
    return program->inputs.paths &&
           hs_inputs_hash(&program->inputs, &program->inputs_hash, &ignored);
}

static bool load_evaluator(hs_program *program, int dof, hamsim_error *err)
{
    program->evaluator = find_part(program, dof, HS_SINGLE,
                                   program->scale ? HS_TRANSFORMED : HS_FIXED, 0, NULL, err);
    if (!program->evaluator)
        return false;
    return ((program->text || recall_inputs(program)) &&
            load_cached(program, program->evaluator)) ||
           build(program, err);
}

static bool take_text(char **to, const char *text, hamsim_error *err)
{
    return !text || (*to = hs_format(err, "%s", text));
}

hs_program *hs_program_open(hs_program_source source, int dof, hs_isa isa, hamsim_error *err)
{
    hs_program *program = hs_alloc(1, sizeof *program, err);
    bool ok = program && take_source(program, source.text, source.path, err) &&
              take_text(&program->tangents, source.tangents, err) &&
              take_text(&program->scale, source.scale, err) &&
              take_text(&program->events, source.events, err) &&
              take_text(&program->wide, source.wide, err) &&
              hs_compiler_find(&program->compiler, isa, err);
    if (ok) {
        program->cache = hs_cache_open();
        program->key = key_of(program);
        ok = source.kernels_only || load_evaluator(program, dof, err);
    }
    if (ok)
        return program;
    hs_program_free(program);
    return NULL;
}

void hs_program_free(hs_program *program)
{
    if (!program)
        return;
    for (part *it = program->parts, *next; it; it = next) {
        next = it->next;
        if (it->library)
            dlclose(it->library);
        free(it);
    }
    hs_compiler_clear(&program->compiler);
    free(program->inputs.paths);
    free(program->text);
    free(program->tangents);
    free(program->scale);
    free(program->events);
    free(program->wide);
    free(program);
}

const hs_unit *hs_program_evaluator(const hs_program *program)
{
    return program->evaluator->unit;
}

hs_program_source hs_program_source_of(const hs_program *program)
{
    return (hs_program_source){program->text,  program->path.text, program->tangents,
                               program->scale, program->events,    program->wide,
                               false};
}

uint64_t hs_program_hash(const hs_program *program)
{
    return program->inputs_hash;
}

static part *part_for(hs_program *program, int dof, const hs_kernel_request *request,
                      hamsim_error *err)
{
    return find_part(program, request->layout == HS_SPANS ? 0 : dof, request->layout,
                     request->stepping, 1 << request->shape, request->tailoring, err);
}

static bool is_for(const hs_program *program, const hs_kernel_request *request)
{
    return request->variant ==
           (program->scale || program->events || program->wide ? program : NULL);
}

bool hs_program_kernels(hs_program *program, int dof, hs_kernel_request *requests, size_t count,
                        hamsim_error *err)
{
    bool complete = true;
    for (size_t i = 0; i < count; i++) {
        if (!is_for(program, &requests[i]))
            continue;
        part *it = part_for(program, dof, &requests[i], err);
        if (!it)
            return false;
        complete = (it->unit || load_cached(program, it)) && complete;
    }
    if (!complete && !build(program, err))
        return false;
    for (size_t i = 0; i < count; i++) {
        if (!is_for(program, &requests[i]))
            continue;
        const hs_unit *unit = part_for(program, dof, &requests[i], err)->unit;
        requests[i].kernel = unit ? unit->kernels[requests[i].shape] : NULL;
    }
    return true;
}
