/* Every name that a method expression may use. The one table drives parsing, suggestions and
 * `hamsim list methods`. */
#ifndef HS_INTEGRATORS_CATALOGUE_CATALOGUE_H
#define HS_INTEGRATORS_CATALOGUE_CATALOGUE_H

#include "integrators/methods/method.h"

/* What stands between the parentheses. */
typedef enum hs_signature {
    HS_TAKES_NOTHING,
    HS_TAKES_STAGES,
    HS_TAKES_C2_ALPHA,
    HS_TAKES_CORRECTOR,
    HS_TAKES_METHOD,
    HS_TAKES_ONE_OR_TWO_METHODS,
} hs_signature;

typedef struct hs_catalogue_entry hs_catalogue_entry;

typedef struct hs_call {
    const hs_catalogue_entry *entry;
    hs_quad number[2];
    const hs_method *method[2]; /* NULL where not given */
} hs_call;

struct hs_catalogue_entry {
    const char *name;
    const char *usage;       /* such as "gauss(s)" */
    const char *description; /* one line */
    hs_signature signature;
    int min_stages;
    bool may_lose_order;
    bool separable_only, on_flows;

    /* Either an expression that it is short for, in which # is the number of stages, */
    const char *definition;
    /* or a function, which may leave method->q alone if the result is not partitioned. */
    bool (*build)(const hs_call *call, hs_method *method, hamsim_error *err);
    const void *data;
    void (*family)(int s, hs_tableau *t);
};

/* The entries in order; NULL past the last. */
const hs_catalogue_entry *hs_catalogue_at(size_t index);
const hs_catalogue_entry *hs_catalogue_find(const char *name);

/* A symplectic method for any H, of at least this order where there is one: what to offer in place
 * of a splitting method. Use as `hs_method_alternative(traits.order).text`. */
typedef struct hs_method_name {
    char text[64];
} hs_method_name;

hs_method_name hs_method_alternative(int order);

#endif
