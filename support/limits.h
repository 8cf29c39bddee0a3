/* Every stated limit. Input beyond one is refused before any work is done. */
#ifndef HS_SUPPORT_LIMITS_H
#define HS_SUPPORT_LIMITS_H

enum {
    HS_MAX_CONFIG_BYTES = 16 << 20,
    HS_MAX_CONFIG_KEYS = 10000,
    HS_MAX_LIST_DEPTH = 8,
    HS_MAX_INCLUDES = 1000,
    HS_MAX_INCLUDE_DEPTH = 10,
    HS_MAX_CSV_BYTES = 1 << 30,
    HS_MAX_SWEEPS = 32,
    HS_MAX_DEPTH = 200, /* of expressions, method expressions and config groups */
    HS_MAX_STAGES = 128,
    HS_MAX_COLLOCATION_STAGES = 16,
    HS_MAX_METHODS = 256,
    HS_MAX_EVENTS = 64,
    HS_MAX_OBSERVERS = 16,
    HS_MAX_EXTRA_DATASETS = 32,
    HS_MAX_INDICATOR_DOF = 10000,
    HS_MAX_SPECTRUM_DOF = 500,
    HS_MAX_DOF = 10000000,
    HS_MAX_MEMBERS = 1000000000,
    HS_MAX_THREADS = 1024,
};

#define HS_MAX_STEPS 1e15 /* below 2^53, so that a step number is exact in a double */
#define HS_MAX_SAMPLES 1e12
#define HS_MIN_TOLERANCE 1e-18
#define HS_MIN_WIDE_TOLERANCE 1e-34 /* in double-double */
#define HS_MAX_TOLERANCE 0.1
#define HS_LARGEST_DISTURBANCE 0.2 /* of a Kepler orbit under the Wisdom-Holman methods */

/* An energy error above the first gets a warning, and an estimated error above the second ends the
 * time for which a trajectory is trusted. */
#define HS_LOST_ENERGY_ERROR 0.1
#define HS_TRUSTED_ERROR 1e-3

#endif
