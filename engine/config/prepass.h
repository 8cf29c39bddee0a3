/* The pass over a config before libconfig sees it. It takes out all that libconfig would misread
 * (numbers, strings, comments, includes) and leaves a skeleton with token i on line i + 1:
 *
 *     step = 1e-3;   becomes   k0 \n = \n 2 \n ;
 *
 * so each name, value and syntax error that libconfig reports leads back to a file and a line. */
#ifndef HS_ENGINE_CONFIG_PREPASS_H
#define HS_ENGINE_CONFIG_PREPASS_H

#include "engine/config/setting.h"
#include "support/text.h"

enum { HS_TOKEN_NAME = 'k', HS_TOKEN_VALUE = 'v' };

typedef struct hs_token {
    hs_location location;
    uint32_t text; /* where it starts in hs_tokens.texts */
    char kind;     /* HS_TOKEN_NAME, HS_TOKEN_VALUE, or the punctuation mark */
} hs_token;

typedef struct hs_tokens {
    hs_token *items;
    size_t count, capacity;
    hs_text texts;
} hs_tokens;

/* Splits decoded text into tokens, following includes, whose origins are added to `config`. */
bool hs_tokens_scan(hs_tokens *tokens, hs_config *config, const hs_config_source *source,
                    const char *text, hamsim_error *err);
void hs_tokens_clear(hs_tokens *tokens);

/* For free(). */
char *hs_tokens_skeleton(const hs_tokens *tokens, hamsim_error *err);

#endif
