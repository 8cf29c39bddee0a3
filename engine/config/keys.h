/* The table of config keys, and the checks and suggestions that follow from it. */
#ifndef HS_ENGINE_CONFIG_KEYS_H
#define HS_ENGINE_CONFIG_KEYS_H

#include "engine/config/setting.h"

#include <stdint.h>

typedef enum hs_key_type {
    HS_KEY_TEXT, /* one word or expression */
    HS_KEY_FLAG,
    HS_KEY_INTEGER, /* from `least` to `most` */
    HS_KEY_NUMBER,
    HS_KEY_CHOICE, /* one of `words`, in any case */
    HS_KEY_VALUES, /* one value, or a list, or a list of lists */
    HS_KEY_INPUT,  /* the path of a file to read */
    HS_KEY_OUTPUT, /* the path of a file to write */
    HS_KEY_GROUP,
    HS_KEY_GROUPS,          /* a list of groups, or one */
    HS_KEY_GROUPS_OR_TEXTS, /* the same, where a single value may stand for a group, and stays as it
                               is */
} hs_key_type;

/* Whether a key affects the results, so that --resume must compare it (engine/plan/fingerprint.c).
 * A row that does not say is compared. */
typedef enum hs_key_effect {
    HS_COMPARED,         /* unless it has its default, as it had in any release before it */
    HS_ALWAYS_COMPARED,  /* results have recorded its default too */
    HS_COMPARED_AS_READ, /* its reader records what it comes to, such as the numbers in a file */
    HS_NOT_COMPARED
} hs_key_effect;

struct hs_key {
    const char *path; /* without list indexes; * is a name that the model or the user chooses */
    hs_key_type type;
    hs_key_effect effect;
    const char *fallback; /* the default; NULL if it has none, or one that depends on other keys */
    int choice;           /* keys of one group with different nonzero choices exclude each other */
    const char *words[6];
    int64_t least, most;
};

/* Fills config->keys with the table and with `more`: tables that each end with a NULL path, up to a
 * NULL one. `more` may be NULL too. */
void hs_keys_gather(hs_config *config, const hs_key *const *more);

/* The key `name` within `group`, which is NULL at the top; NULL if there is none. */
const hs_key *hs_key_find(const hs_config *config, const hs_key *group, const char *name);

/* The key of a setting that has been checked; NULL for the root. */
const hs_key *hs_key_of(const hs_config *config, const hs_setting *setting);

/* `methods` for `method`; any other name at the top is its own. */
const char *hs_key_top_name(const char *name);

/* Refuses unknown keys, wrong shapes and keys that exclude each other, and writes short forms out:
 * afterwards `method = "rk4"` is `methods = ({ name = "rk4"; })`, and input paths are absolute. */
bool hs_keys_check(const hs_config *config, hamsim_error *err);

/* Makes a path independent of the file that it was written in. */
bool hs_setting_make_absolute(hs_setting *setting, hamsim_error *err);

/* Refuses a member of `model` or `initial` that is neither in the table nor among `names`. */
bool hs_keys_check_names(const hs_config *config, const hs_setting *group, const char *const *names,
                         size_t count, hamsim_error *err);

/* Refuses with "unknown WHAT "WORD"" and the nearest candidate, or else all of them. */
void hs_set_unknown(const char *what, const char *word, const char *const *candidates, size_t count,
                    hamsim_error *err);

#endif
