/* A member's parameters and initial state, for double-double (support/scalar.h). */
#define HS_IN_BINARY128

#include "engine/plan/member.c"       /* NOLINT(bugprone-suspicious-include) */
#include "engine/plan/place_bodies.c" /* NOLINT(bugprone-suspicious-include) */
#include "engine/plan/sweep.c"        /* NOLINT(bugprone-suspicious-include) */
