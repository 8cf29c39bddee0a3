#include "engine/compile/compiler.h"

#include "build_config.h"
#include "engine/compile/folder.h"
#include "support/quad.h"
#include "support/text.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Symbols are hidden so that a user's function called, say, `gamma` is not taken for libm's. */
#define SHARED_FLAGS                                                                               \
    "-fPIC -shared -pipe -fvisibility=hidden -D_GNU_SOURCE -Wl,--no-undefined "                    \
    "-Werror=implicit-function-declaration -Werror=incompatible-pointer-types -Werror=return-type"

static const char *variable(const char *name)
{
    const char *value = getenv(name);
    return value && value[strspn(value, " \t")] ? value : NULL;
}

static bool is_program(const char *path, struct stat *status)
{
    return stat(path, status) == 0 && S_ISREG(status->st_mode) && access(path, X_OK) == 0;
}

/* The file that a command stands for, through PATH and all links. */
static bool locate(const char *command, hs_path *file, struct stat *status)
{
    if (strchr(command, '/'))
        return is_program(command, status) && realpath(command, file->text);
    const char *folders = variable("PATH");
    for (const char *at = folders ? folders : "/bin:/usr/bin";; at++) {
        const int length = (int)strcspn(at, ":");
        hs_path path;
        snprintf(path.text, sizeof path.text, "%.*s/%s", length ? length : 1, length ? at : ".",
                 command);
        if (is_program(path.text, status))
            return realpath(path.text, file->text);
        if (!*(at += length))
            return false;
    }
}

static uint64_t hash_text(uint64_t hash, const char *text)
{
    return hs_hash(hash, text, strlen(text) + 1);
}

static bool starts_with_any(const char *flag, const char *const *prefixes, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (strncmp(flag, prefixes[i], strlen(prefixes[i])) == 0)
            return true;
    return false;
}

/* hamsim alone decides the instruction set and the rounding. Later flags could not undo all of
 * these: one links in code that makes the whole process flush small numbers to zero. */
static bool changes_results(const char *flag)
{
    static const char *const prefixes[] = {"-march=",
                                           "-mcpu=",
                                           "-mavx",
                                           "-mfma",
                                           "-msse",
                                           "-mno-",
                                           "-mfpmath",
                                           "-mrecip",
                                           "-mdaz",
                                           "-mpc",
                                           "-mlow-precision",
                                           "-Ofast",
                                           "-ffast-math",
                                           "-funsafe-math",
                                           "-fassociative-math",
                                           "-freciprocal-math",
                                           "-ffinite-math",
                                           "-fno-signed-zeros",
                                           "-fno-honor-",
                                           "-fapprox-func",
                                           "-ffp-model",
                                           "-fsingle-precision"};
    return starts_with_any(flag, prefixes, HS_COUNT(prefixes));
}

static bool is_gcc_only(const char *flag)
{
    static const char *const prefixes[] = {"-fpeel-loops", "-fschedule-insns", "-fsched-",
                                           "--param",      "-fno-ipa-",        "-fipa-",
                                           "-fno-gcse",    "-fno-tree-pre"};
    return starts_with_any(flag, prefixes, HS_COUNT(prefixes));
}

/* The command may have several words, as in "ccache gcc". */
static void add_word(hs_compiler *compiler, char *word, bool *is_clang)
{
    hs_path file;
    struct stat status;
    if (*word != '-' && locate(word, &file, &status))
        *is_clang = *is_clang || strstr(strrchr(file.text, '/'), "clang") ||
                    strncmp(word, "clang", strlen("clang")) == 0;
    else
        compiler->is_missing |= compiler->count == 0;
    if (!*is_clang || !is_gcc_only(word))
        compiler->words[compiler->count++] = word;
}

static const char *naming_variable(void)
{
    return variable("HAMSIM_CC") ? "HAMSIM_CC" : variable("CC") ? "CC" : NULL;
}

bool hs_compiler_check(const hs_compiler *compiler, hamsim_error *err)
{
    const char *source = naming_variable();
    return !compiler->is_missing ||
           hs_fail(
               err, HAMSIM_ERROR_SYSTEM,
               "the C compiler \"%s\"%s%s was not found; install one (on Debian or Ubuntu: sudo "
               "apt install gcc libc6-dev) or name one in HAMSIM_CC",
               compiler->words[0], source ? ", from " : "", source ? source : "");
}

double Sleef_sin_u10(double);

/* The very library that this process has loaded, so that no development package is needed; or else
 * the static one that it was built with. */
static const char *sleef_library(void)
{
    Dl_info info;
    const bool shared = dladdr((void *)Sleef_sin_u10, &info) && strstr(info.dli_fname, "libsleef");
    return shared                                ? info.dli_fname
           : access(HS_SLEEF_LIBRARY, R_OK) == 0 ? HS_SLEEF_LIBRARY
                                                 : "-lsleef";
}

const char *hs_compiler_binary128_library(void)
{
    Dl_info info;
    const bool shared = dladdr((void *)erfq, &info) && strstr(info.dli_fname, "libquadmath");
    return shared ? info.dli_fname : __LDBL_MANT_DIG__ == 113 ? "-lm" : "-lquadmath";
}

bool hs_compiler_find(hs_compiler *compiler, hs_isa isa, hamsim_error *err)
{
    const char *command = naming_variable() ? variable(naming_variable()) : "cc";
    *compiler = (hs_compiler){
        .identity = hash_text(hash_text(HS_HASH_START, sleef_library()), hs_isa_flags(isa))};
    compiler->line = hs_format(err, "%s %s " SHARED_FLAGS, command, hs_isa_flags(isa));
    if (!compiler->line)
        return false;

    /* A path with spaces in it is one word. */
    struct stat status;
    char *rest = compiler->line;
    if (strchr(command, '/') && is_program(command, &status))
        rest += strlen(command);
    else
        rest += strspn(rest, " \t"), rest += strcspn(rest, " \t");
    *rest++ = '\0';

    bool is_clang = false;
    char *position = NULL;
    add_word(compiler, compiler->line + strspn(compiler->line, " \t"), &is_clang);
    for (char *word; (word = strtok_r(rest, " \t", &position)); rest = NULL) {
        if (compiler->count == HS_COMPILER_MAX_WORDS)
            return hs_refuse(err, "the compiler's command has too many words: %.200s", command);
        const bool is_own = word < compiler->line + strlen(command);
        if (is_own && changes_results(word))
            continue;
        add_word(compiler, word, &is_clang);
        if (is_own)
            compiler->own_flags = hash_text(compiler->own_flags, word);
    }
    static const char *const searched[] = {"CPATH", "C_INCLUDE_PATH"};
    for (size_t i = 0; i < HS_COUNT(searched); i++) {
        const char *folders = variable(searched[i]);
        compiler->own_flags = hash_text(compiler->own_flags, folders ? folders : "");
    }
    return true;
}

void hs_compiler_clear(hs_compiler *compiler)
{
    free(compiler->line);
    *compiler = (hs_compiler){0};
}

bool hs_compiler_start(const hs_compiler *compiler, const char *const *arguments, const char *log,
                       hs_process *process, hamsim_error *err)
{
    const char *argv[2 * HS_COMPILER_MAX_WORDS] = {0};
    int count = 0;
    for (; count < compiler->count; count++)
        argv[count] = compiler->words[count];
    while (*arguments)
        argv[count++] = *arguments++;
    argv[count++] = sleef_library();
    argv[count] = "-lm";

    const int fd = open(log, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
    if (fd < 0)
        return hs_fail_errno(err, "cannot create %s", log);
    const bool started = hs_process_launch(process, (char *const *)argv, fd, err);
    close(fd);
    return started;
}

/* From the first line that reports an error, for as many whole lines as a message can hold. */
static const char *first_errors(char *log)
{
    enum { MOST_BYTES = 1200 };
    char *start = strstr(log, "undefined reference");
    start = start ? start : strstr(log, "error: ");
    if (!start || strncmp(start, "error: ld returned", strlen("error: ld returned")) == 0)
        start = log; /* the linker's own lines do not say "error" */
    while (start > log && start[-1] != '\n')
        start--;
    char *end = memrchr(start, '\n', strnlen(start, MOST_BYTES));
    if (end)
        *end = '\0';
    return start;
}

bool hs_compiler_judge(const hs_compiler *compiler, int status, const char *log, hamsim_error *err)
{
    if (status == 0)
        return true;
    size_t size;
    HS_AUTO_FREE char *said = hs_folder_read(log, &size, err);
    if (status < 0 && said && !strcasestr(said, "error"))
        return true;
    if (!said || !*said)
        return hs_fail(err, HAMSIM_ERROR_SYSTEM, "the compiler %s failed with status %d",
                       compiler->words[0], status);
    return hs_refuse(err, "the compiler %s failed:\n%s", compiler->words[0], first_errors(said));
}
