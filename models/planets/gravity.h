/* What the rest of hamsim may know of the two models of gravity. */
#ifndef HS_MODELS_PLANETS_GRAVITY_H
#define HS_MODELS_PLANETS_GRAVITY_H

#include <stddef.h>

typedef enum hs_gravity { HS_NO_GRAVITY, HS_FIXED_CENTRE, HS_MUTUAL_GRAVITY } hs_gravity;

hs_gravity hs_gravity_of(const char *builtin);

/* Where their parameters are. Under mutual gravity the masses follow each other. */
enum { HS_CENTRE_MASS = 0, HS_CENTRE_MU = 1 };
enum { HS_GRAVITY_G = 0, HS_GRAVITY_MASSES = 2 };

/* The mass with which a massless body is integrated: a power of two, so that its velocity comes
 * back exactly, and far too small to move anything. */
enum { HS_TOKEN_HALVINGS = 200 }; /* of the first body's */
double hs_token_mass(const double *k);

/* Gives the bodies from `massive` on the masses of test particles, and the momenta to match. Such a
 * mass is negative (nbody.c). It is also doubled once for each body that lies inside the particle's
 * periapsis, unless those are very many: under flows, the particle drifts about their barycentre.
 */
enum { HS_PARTICLE_SIGN = -1 };
void hs_mark_particles(size_t massive, size_t bodies, double *k, const double *q, double *p);

/* A test particle that is not there, or has failed, lies so far out along x that nothing pulls it.
 */
#define HS_PARKED 0x1p400

/* What turns a body's velocity into its p, be it a test particle or not. */
static inline double hs_inertia_of(const double *k, size_t body)
{
    return __builtin_fabs(k[HS_GRAVITY_MASSES + body]);
}

/* The mass of a body, as the user gave it. */
double hs_mass_of(const double *k, size_t body);

/* The body whose Kepler orbit under the Wisdom-Holman methods is disturbed the most, and by what
 * share of its acceleration. Test particles do not count. */
size_t hs_most_disturbed(size_t bodies, const double *k, const double *q, double *share);

#endif
