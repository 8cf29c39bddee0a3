#include "engine/compile/inputs.h"

#include "engine/compile/folder.h"
#include "support/text.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Copies one word of a make rule, undoing its escapes, and returns what follows. */
static const char *unescape_word(const char *at, hs_path *word)
{
    size_t length = 0;
    for (; *at && *at != ' ' && *at != '\n'; at++) {
        if ((at[0] == '\\' && at[1] && strchr(" \t#\"", at[1])) || (at[0] == '$' && at[1] == '$'))
            at++;
        if (length < PATH_MAX)
            word->text[length++] = *at;
    }
    word->text[length] = '\0';
    return at + strspn(at, " \n");
}

bool hs_inputs_from_rule(hs_inputs *inputs, const char *rule_path, const char *ours,
                         hamsim_error *err)
{
    size_t size;
    HS_AUTO_FREE char *rule = hs_folder_read(rule_path, &size, err);
    if (!rule)
        return false;
    hs_text list = {0};
    hs_path word;
    for (const char *at = unescape_word(rule, &word); *at;) { /* the first word is the target */
        at = unescape_word(at, &word);
        const bool is_ours = strncmp(word.text, ours, strlen(ours)) == 0;
        hs_path linked = {{0}}; /* our folder may have a link to the user's file */
        if (is_ours && readlink(word.text, linked.text, PATH_MAX - 1) > 0)
            hs_text_add(&list, linked.text, strlen(linked.text) + 1);
        else if (!is_ours && strcmp(word.text, "\\") != 0)
            hs_text_add(&list, word.text, strlen(word.text) + 1);
    }
    free(inputs->paths);
    inputs->size = list.length;
    inputs->paths = hs_text_finish(&list, err);
    return inputs->paths;
}

bool hs_inputs_hash(const hs_inputs *inputs, uint64_t *hash, hamsim_error *err)
{
    *hash = HS_HASH_START;
    for (size_t at = 0; at < inputs->size; at += strlen(inputs->paths + at) + 1) {
        size_t size;
        HS_AUTO_FREE char *text = hs_folder_read(inputs->paths + at, &size, err);
        if (!text)
            return false;
        *hash = hs_hash(*hash, text, size + 1);
    }
    return true;
}

static bool is_later(struct timespec a, struct timespec b)
{
    return a.tv_sec != b.tv_sec ? a.tv_sec > b.tv_sec : a.tv_nsec > b.tv_nsec;
}

bool hs_inputs_newer(const hs_inputs *inputs, const char *marker)
{
    struct stat then, file;
    if (stat(marker, &then) != 0)
        return true;
    for (size_t at = 0; at < inputs->size; at += strlen(inputs->paths + at) + 1)
        if (stat(inputs->paths + at, &file) != 0 || is_later(file.st_ctim, then.st_ctim))
            return true;
    return false;
}
