/* A config as a tree of settings, each of which remembers where it was written. Values stay text,
 * so no digit is lost between reading a config and writing it again. */
#ifndef HS_ENGINE_CONFIG_SETTING_H
#define HS_ENGINE_CONFIG_SETTING_H

#include "support/error.h"

/* A file, or a --set argument. */
typedef struct hs_config_source {
    char *name;
    bool is_file;
    struct hs_config_source *next;
} hs_config_source;

typedef struct hs_location {
    const hs_config_source *source; /* NULL for an argument of a library call */
    int line;                       /* 0 for the whole of it */
} hs_location;

typedef enum hs_setting_kind { HS_SCALAR, HS_LIST, HS_GROUP } hs_setting_kind;

typedef struct hs_setting {
    hs_setting_kind kind;
    char *name; /* NULL in a list and at the root */
    char *text; /* of a scalar */
    hs_location location;
    struct hs_setting *parent, **items;
    size_t count;
} hs_setting;

typedef struct hs_key hs_key; /* keys.h */
enum { HS_MOST_KEYS = 256 };

typedef struct hs_config {
    const hs_key *keys[HS_MOST_KEYS + 1]; /* those that it may have, up to a NULL */
    hs_setting *root;
    hs_config_source *sources;
} hs_config;

void hs_config_clear(hs_config *config);
const hs_config_source *hs_config_add_source(hs_config *config, const char *name, bool is_file,
                                             hamsim_error *err);

/* A path written in `source`, as seen from the working directory. For free(). */
char *hs_config_source_path(const hs_config_source *source, const char *path, hamsim_error *err);

/* Appends a setting to `parent`, if there is one, and gives it the parent's location. */
hs_setting *hs_setting_add(hs_setting *parent, const char *name, hs_setting_kind kind,
                           const char *text, hamsim_error *err);

/* Takes a setting, which may be NULL, out of its parent and frees it. */
void hs_setting_remove(hs_setting *setting);

/* Exchanges the values and locations of two settings. */
void hs_setting_swap(hs_setting *a, hs_setting *b);

/* Turns `x` into `( x )`, or with a name into `{ name = x; }`. */
bool hs_setting_wrap(hs_setting *setting, const char *name, hamsim_error *err);

/* NULL if there is no such member, or no group. */
hs_setting *hs_setting_find(const hs_setting *group, const char *name);

/* The member, which is added if it is missing: as a scalar, or with NULL text as a group. */
hs_setting *hs_setting_default(hs_setting *group, const char *name, const char *text,
                               hamsim_error *err);

/* The member, or else a refusal that shows `example` as its value. */
hs_setting *hs_setting_require(const hs_setting *group, const char *name, const char *example,
                               hamsim_error *err);

/* The full key, such as "ensemble.sweep[0].count". */
typedef struct hs_key_text {
    char text[200];
} hs_key_text;

hs_key_text hs_setting_key(const hs_setting *setting);

/* The text of a config that reads back as this group. For free(). */
char *hs_setting_print(const hs_setting *root, hamsim_error *err);

/* Put "FILE:LINE: " before the message in err; the second adds the key too. Both are false. */
void hs_location_prefix(hs_location location, hamsim_error *err);
#define hs_blame_location(location, err) (hs_location_prefix(location, err), hs_false())
#define hs_blame(setting, err)                                                                     \
    ((setting)->location.source ? hs_error_prefix(err, "%s", hs_setting_key(setting).text)         \
                                : (void)0,                                                         \
     hs_blame_location((setting)->location, err))

/* "FILE:LINE: message" and "FILE:LINE: key: message". */
#define hs_refuse_at(location, err, ...)                                                           \
    (hs_error_set(err, HAMSIM_ERROR_INPUT, __VA_ARGS__), hs_blame_location(location, err))
#define hs_refuse_setting(setting, err, ...)                                                       \
    (hs_error_set(err, HAMSIM_ERROR_INPUT, __VA_ARGS__), hs_blame(setting, err))

#endif
