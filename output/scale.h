/* What the errors of a result are relative to. docs/output.md has the rules. */
#ifndef HS_OUTPUT_SCALE_H
#define HS_OUTPUT_SCALE_H

/* A sum has cancelled if it is this much smaller than its terms: a barycentre is often brought to
 * rest with data of seven or eight digits. */
#define HS_CANCELLED 1e-6

/* Files hold these numbers. */
typedef enum hs_scale_kind {
    HS_SCALE_UNRECORDED, /* the member was begun by release 1.0, or is forbidden */
    HS_SCALE_INITIAL,    /* |H0| or |I0| */
    HS_SCALE_CONSTANT,   /* |H0|, though it dwarfs the energy of the motion */
    HS_SCALE_MOTION,     /* that energy */
    HS_SCALE_RUN,        /* the same, over the length of the run */
    HS_SCALE_ABSOLUTE,   /* none was found, so it is 1 */
    HS_SCALE_TERMS,      /* the size of an invariant's terms */
    HS_SCALE_KINDS
} hs_scale_kind;

typedef struct hs_scale {
    double size;
    hs_scale_kind kind;
} hs_scale;

#endif
