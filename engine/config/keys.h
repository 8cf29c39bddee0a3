/* The table of config keys, and the checks and suggestions that follow from it. */
#ifndef HS_ENGINE_CONFIG_KEYS_H
#define HS_ENGINE_CONFIG_KEYS_H

#include "engine/config/setting.h"

typedef enum hs_key_shape {
    HS_KEY_VALUE,  /* one number, word or expression */
    HS_KEY_VALUES, /* one, or a list, or a list of lists */
    HS_KEY_INPUT,  /* the path of a file to read */
    HS_KEY_OUTPUT, /* the path of a file to write */
    HS_KEY_GROUP,
    HS_KEY_GROUPS,          /* a list of groups, or one */
    HS_KEY_GROUPS_OR_TEXTS, /* the same, where a single value may stand for a group, and stays as it
                               is */
} hs_key_shape;

typedef struct hs_key {
    const char *path; /* without list indexes; * is a name that the model or the user chooses */
    hs_key_shape shape;
    int choice; /* keys of one group with different nonzero choices exclude each other */
} hs_key;

/* The whole table; NULL past the last. */
const hs_key *hs_key_at(size_t index);

/* The key `name` within `group`, which is NULL at the top; NULL if there is none. */
const hs_key *hs_key_find(const hs_key *group, const char *name);

/* `methods` for `method`; any other name at the top is its own. */
const char *hs_key_top_name(const char *name);

/* Refuses unknown keys, wrong shapes and keys that exclude each other, and writes short forms out:
 * afterwards `method = "rk4"` is `methods = ({ name = "rk4"; })`, and input paths are absolute. */
bool hs_keys_check(hs_setting *root, hamsim_error *err);

/* Makes a path independent of the file that it was written in. */
bool hs_setting_make_absolute(hs_setting *setting, hamsim_error *err);

/* Refuses a member of `model` or `initial` that is neither in the table nor among `names`. */
bool hs_keys_check_names(const hs_setting *group, const char *const *names, size_t count,
                         hamsim_error *err);

/* Refuses with "unknown WHAT "WORD"" and the nearest candidate, or else all of them. */
void hs_set_unknown(const char *what, const char *word, const char *const *candidates, size_t count,
                    hamsim_error *err);

#endif
