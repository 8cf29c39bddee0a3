/* Reading a setting as a number, a flag or a vector. A NULL setting stands for a failure that err
 * already describes, so the result of hs_setting_require or _default can be passed straight in. */
#ifndef HS_ENGINE_CONFIG_VALUE_H
#define HS_ENGINE_CONFIG_VALUE_H

#include "engine/config/setting.h"
#include "support/quad.h"

#include <stdint.h>

/* Whether the text is a plain decimal number, such as -1.5e3. */
bool hs_is_decimal(const char *text);

/* The length of the index, such as [12], with which the text begins, or 0. */
size_t hs_index_length(const char *text);

/* A number or constant expression within the range of a double, before and after rounding. */
bool hs_setting_quad(const hs_setting *setting, hs_quad *value, hamsim_error *err);
bool hs_setting_number(const hs_setting *setting, double *value, hamsim_error *err);

/* The double, and unless `low` is NULL what it lacks of the number. */
bool hs_setting_parts(const hs_setting *setting, double *value, double *low, hamsim_error *err);

bool hs_setting_integer(const hs_setting *setting, int64_t low, int64_t high, int64_t *value,
                        hamsim_error *err);
bool hs_setting_flag(const hs_setting *setting, bool *value, hamsim_error *err);

/* The scalars of a setting, however its lists nest: their number, and then they themselves or their
 * values in an array for free(). */
size_t hs_setting_leaf_count(const hs_setting *setting);
hs_setting **hs_setting_leaves(hs_setting *setting, hamsim_error *err);
const char **hs_setting_texts(hs_setting *setting, hamsim_error *err);
/* `with_low` puts their low parts after them. */
double *hs_setting_numbers(hs_setting *setting, bool with_low, hamsim_error *err);

#endif
