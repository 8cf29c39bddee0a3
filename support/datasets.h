/* The table of a result file's datasets. Creating, writing, reading, copying, merging and exporting
 * a result all walk it. It lies this low because a model may not take its names. */
#ifndef HS_SUPPORT_DATASETS_H
#define HS_SUPPORT_DATASETS_H

#include <stdbool.h>

typedef enum hs_dataset_id {
    HS_DATA_TIME,
    HS_DATA_TIME_LOW,
    HS_DATA_SWEPT, /* one for each swept key, under that key's name */
    HS_DATA_Q,
    HS_DATA_P,
    HS_DATA_Q_LOW,
    HS_DATA_P_LOW,
    HS_DATA_V,
    HS_DATA_ELEMENTS, /* six of them, in the order of models/planets/orbit.h */
    HS_DATA_LAST_ELEMENT = HS_DATA_ELEMENTS + 5,
    HS_DATA_ENERGY,
    HS_DATA_ENERGY_ERROR,
    HS_DATA_ENERGY_ERROR_MAX,
    HS_DATA_GLOBAL_ERROR,
    HS_DATA_ERROR_ESTIMATE,
    HS_DATA_STEP_SIZE,
    HS_DATA_LYAPUNOV,
    HS_DATA_MEGNO,
    HS_DATA_SALI,
    HS_DATA_SPECTRUM,
    HS_DATA_SYMPLECTICITY,
    HS_DATA_INVARIANT, /* one for each invariant of the model, under its name */
    HS_DATA_INVARIANT_LOW,
    HS_DATA_ENERGY_SCALE,
    HS_DATA_SCALE_KIND,
    HS_DATA_INVARIANT_TERMS,
    HS_DATA_FAILED_AT,
    HS_DATA_FAILURE_DOF,
    HS_DATA_FAILURE_AHEAD,
    HS_DATA_FAILURE_ERROR,
    HS_DATA_STATUS,
    HS_DATA_UNRESOLVED_DOF,
    HS_DATA_UNRESOLVED_ERROR,
    HS_DATA_UNRESOLVED_AT,
    HS_DATA_ENERGY_LOST_AT,
    HS_DATA_NOISE,
    HS_DATA_NOISE_AT,
    HS_DATA_INDICATORS_LOST_AT,
    HS_DATA_BODY_ENDED_AT,
    HS_DATA_BODY_STATUS,
    HS_DATA_PARTICLES_LOST,
    HS_DATA_PARTICLE_LOST_DOF,
    HS_DATA_PARTICLE_LOST_AT,
    HS_DATA_TRUSTED_UNTIL,
    HS_DATA_STOPPED_AT,
    HS_DATA_EVENT_COUNT,
    HS_DATA_STEPS_TAKEN,
    HS_DATA_STEP,
    HS_DATA_TOLERANCE,
    HS_DATA_ORDER,
    HS_DATA_SYMPLECTIC,
    HS_DATA_STEPS,
    HS_DATA_EVALUATIONS,
    HS_DATA_ITERATIONS,
    HS_DATA_SECONDS,
    HS_DATA_EXTRA, /* one for each that an observer declares itself, and the file describes */
    HS_DATASET_COUNT
} hs_dataset_id;

/* A dataset has some of these axes, in this order. A series has all three. */
enum { HS_BY_TIME = 1, HS_BY_METHOD = 2, HS_BY_MEMBER = 4, HS_SERIES = 7 };

typedef enum hs_value_type { HS_REAL, HS_INTEGER, HS_SMALL_INTEGER } hs_value_type;

/* What a run may have or lack, and with it some datasets. */
enum {
    HS_WITH_STATES = 1,
    HS_WITH_EXACT_SOLUTION = 2,
    HS_WITH_VARYING_STEPS = 4,
    HS_WITH_VERIFICATION = 8,
    HS_WITH_EVENTS = 16,
    HS_WITH_LYAPUNOV = 32,
    HS_WITH_MEGNO = 64,
    HS_WITH_SALI = 128,
    HS_WITH_SPECTRUM = 256,
    HS_WITH_SYMPLECTICITY = 512,
    HS_WITH_TANGENTS = 1024, /* comes with any of the indicators */
    HS_WITH_VELOCITIES = 2048,
    HS_WITH_ELEMENTS = 4096,
    HS_WITH_PARTICLES = 8192,
    HS_WITH_LOW_PARTS = 16384, /* it is in double-double */
    HS_WITH_INVARIANTS = 32768,
    HS_WITH_INDICATORS =
        HS_WITH_LYAPUNOV | HS_WITH_MEGNO | HS_WITH_SALI | HS_WITH_SPECTRUM | HS_WITH_SYMPLECTICITY,
};

/* Release 1.0 had only these. The names of later datasets were free then, so they stay free for an
 * invariant or a swept key, in any run that does not have the dataset. */
enum { HS_FIRST_FEATURES = HS_WITH_STATES | HS_WITH_EXACT_SOLUTION };

/* The `status` of a member for which initial.solve has no solution. It never starts, and has not
 * failed. Kernels do not set it; the values that they do are in integrators/kernels/record.h. */
enum { HS_FORBIDDEN = 4 };

/* How the shards' values of a dataset without a member axis become one. */
typedef enum hs_merging { HS_MERGE_SAME, HS_MERGE_LARGEST, HS_MERGE_SUM } hs_merging;

typedef struct hs_dataset {
    const char *name; /* NULL where the run gives the names */
    unsigned axes;
    const char *last_axis; /* a further one, or NULL */
    hs_value_type type;
    double fill;    /* what a value is until it is written */
    unsigned needs; /* it is present if the run has all of these */
    /* Release 1.0 did not write it, so it is absent, or its fill, for the members that it began.
     * Its name has a dot, which no user's name can have. */
    bool added_later;
    hs_merging merging;
    const char *description;
} hs_dataset;

extern const hs_dataset hs_datasets[HS_DATASET_COUNT];

/* Whether no invariant or swept key may have this name, in any run. */
bool hs_is_result_name(const char *name);

/* Whether its last axis is that of the bodies. */
bool hs_dataset_is_by_body(hs_dataset_id id);

#endif
