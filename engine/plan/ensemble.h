/* The members of a run: the product of the rows of a CSV file, the swept keys in their order and
 * the perturbations, the last of these fastest. A lone run is an ensemble of one. */
#ifndef HS_ENGINE_PLAN_ENSEMBLE_H
#define HS_ENGINE_PLAN_ENSEMBLE_H

#include "engine/plan/plan.h"
#include "models/values.h"

typedef enum hs_target {
    HS_PARAMETER,
    HS_ENERGY,
    HS_ELEMENT,
    HS_COORDINATE,
    HS_MOMENTUM,
    HS_ORBIT /* HS_FIELDS values for each body */
} hs_target;

typedef struct hs_sweep {
    hs_target target;
    int first, width; /* the values it sets: one, or a parameter of every body */
    size_t count;
    size_t stride;     /* members from one value to the next */
    double *values;    /* the list; for a range, its two ends */
    const double *low; /* in double-double, their low parts, which follow them */
    bool is_range;
    long double from, to; /* the ends before rounding */
} hs_sweep;

/* The initial value that is solved for, if there is one. */
typedef struct hs_unknown {
    bool is_set, is_momentum;
    int index;
} hs_unknown;

typedef struct hs_body {
    double fields[HS_FIELDS]; /* but its mass is among the parameters */
    bool relative;            /* to its primary, even if it has a position */
} hs_body;

typedef struct hs_ensemble {
    double *k;
    double elements[HAMSIM_MAX_ELEMENTS];
    double *states; /* `rows` of q and then p; NULL where the elements give the state */
    size_t rows;
    hs_body *bodies;  /* or these do */
    bool by_velocity; /* they hold v in place of p */
    bool barycentric;
    hs_values
        *values; /* initial values that follow swept parameters, or NULL; an array is a target */
    hs_sweep sweeps[HS_MAX_SWEEPS];
    size_t perturbations;
    double scale, relative; /* at most one is not 0 */
    uint64_t seed;
    hs_unknown unknown;
    double energy; /* that the unknown is to give */

    /* In double-double: the low parts of k, elements, states, bodies and energy. Any `values` are
     * then kept. */
    struct hs_ensemble *low;
} hs_ensemble;

double hs_sweep_value(const hs_sweep *sweep, size_t index);
hs_quad hs_sweep_value_binary128(const hs_sweep *sweep, size_t index);

/* hs_plan_member, but returns NULL or the reason why the member has no state, which is then NaN.
 * For a forbidden member, that is this very string. */
extern const char hs_no_solution[], hs_no_memory[];
const char *hs_ensemble_member(const hs_plan *plan, hs_solver *solver, size_t member, double *k,
                               double *q, double *p);

void hs_ensemble_free(hs_ensemble *ensemble);

/* The state of the bodies, in the order of their numbers and with v for p. Returns NULL, or what is
 * wrong with the `culprit`. */
const char *hs_place_bodies(const hs_plan *plan, size_t member, const double *k, double *q,
                            double *v, size_t *culprit);

/* Brings that, or any state of bodies, into its frame. Gives massless bodies their token mass, and
 * turns v into p. */
const char *hs_settle_bodies(const hs_plan *plan, double *k, double *q, double *p);

/* From the order of their numbers to that of their places. False if memory runs out. */
bool hs_sort_bodies(const hs_plan *plan, double *k, double *q, double *p);

/* Those once more, for double-double (support/scalar.h). */
const char *hs_ensemble_member_binary128(const hs_plan *plan, hs_solver *solver, size_t member,
                                         hs_quad *k, hs_quad *q, hs_quad *p);
const char *hs_place_bodies_binary128(const hs_plan *plan, size_t member, const hs_quad *k,
                                      hs_quad *q, hs_quad *v, size_t *culprit);
const char *hs_settle_bodies_binary128(const hs_plan *plan, hs_quad *k, hs_quad *q, hs_quad *p);
bool hs_sort_bodies_binary128(const hs_plan *plan, hs_quad *k, hs_quad *q, hs_quad *p);

#endif
