/* What the parser in expr_parse.c stands on: a cursor in the text, its tokens, and the growing
 * tree. */
#ifndef HS_SUPPORT_EXPR_TOKENS_H
#define HS_SUPPORT_EXPR_TOKENS_H

#include "support/expr.h"

typedef struct hs_parser {
    hs_expr *expr;
    hs_vocabulary names;
    const char *text;
    int at;  /* after a failure, where the fault lies */
    int end; /* of the last token */
    int depth, *capacity;
    /* While the text is a function's meaning: its call, whose a and b are the arguments. */
    const hs_expr_node *call;
    hamsim_error *err;
} hs_parser;

/* These pass over spaces first. */
char hs_peek(hs_parser *p);
bool hs_take(hs_parser *p, const char *token);
bool hs_take_any(hs_parser *p, const char *const *tokens); /* the list ends with NULL */

hs_name_kind hs_kind_of(const hs_parser *p, const char *name);

/* Every piece of the parser leaves its result as the newest node. */
static inline int hs_newest(const hs_parser *p)
{
    return p->expr->count - 1;
}

/* The node's token begins at `start`, and its text at its first operand if that is earlier. */
bool hs_push(hs_parser *p, hs_op op, int a, int b, int start);
bool hs_push_number(hs_parser *p, hs_quad value, int start);

bool hs_at_number(hs_parser *p);
bool hs_scan_number(hs_parser *p);

/* Takes a raised whole number, as in p², if there is one. */
bool hs_take_superscript(hs_parser *p, int *exponent);

/* Where something else is `expected`; the second after an operand. */
bool hs_refuse_token(hs_parser *p, const char *expected);
bool hs_refuse_sequel(hs_parser *p, const char *expected);

#endif
