/* A member's parameters and initial state, for double-double (support/scalar.h). */
#define HS_IN_BINARY128

#include "engine/plan/member.c"
#include "engine/plan/place_bodies.c"
#include "engine/plan/sweep.c"
