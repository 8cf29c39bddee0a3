/* The reports that are also JSON, for the command and the library alike. */
#ifndef HS_ENGINE_REPORT_JSON_H
#define HS_ENGINE_REPORT_JSON_H

#include "integrators/catalogue/profile.h"

#include <jansson.h>

struct hs_summary;
json_t *hs_summary_json(const struct hs_summary *summary);
json_t *hs_method_json(const char *name, const hs_method *method, const hs_profile *profile);

/* A JSON number, or null where x is not finite. */
json_t *json_number_or_null(double x);

/* A JSON string, or null for NULL. JSON is UTF-8, and a path or a name from a file need not be, so
 * each byte that is not becomes U+FFFD. All text but the program's own must come through here. */
json_t *json_text(const char *text);

/* json_object_set_new, for a key that is such text. */
void json_set_named(json_t *object, const char *name, json_t *value);

#endif
