/* The hamsim library: integrate a Hamiltonian system, or run a whole config.
 *
 * It leaves its host as it found it, and no setting of the host changes a result. Calls may come
 * from any threads at once, and from a forked child; but use a handle on one thread at a time. A
 * function that can fail returns NULL or a status other than HAMSIM_OK, and then fills `err`, which
 * may be NULL. The *_free functions accept NULL. */
#ifndef HAMSIM_H
#define HAMSIM_H

#include <hamsim/error.h>

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

#define HAMSIM_API __attribute__((visibility("default")))

typedef struct hamsim_model hamsim_model;
typedef struct hamsim_method hamsim_method;
typedef struct hamsim_integrator hamsim_integrator;

HAMSIM_API const char *hamsim_version(void);

/* A built-in model, such as "kepler", with its default parameters. */
HAMSIM_API hamsim_model *hamsim_model_new(const char *name, hamsim_error *err);

/* A model from a formula. The three lists are names separated
 * by commas or spaces: ("p^2/2 - k*cos(q)", "q", "p", "k"). `parameters` may be NULL; each is 0
 * until it is set. */
HAMSIM_API hamsim_model *hamsim_model_from_formula(const char *hamiltonian, const char *coordinates,
                                                   const char *momenta, const char *parameters,
                                                   hamsim_error *err);

/* A model from a C file (hamsim/model.h) or a shared library (hamsim/plugin.h). Both run its code.
 */
HAMSIM_API hamsim_model *hamsim_model_from_source(const char *path, hamsim_error *err);
HAMSIM_API hamsim_model *hamsim_model_from_library(const char *path, hamsim_error *err);

/* Sets a parameter, for the integrators made afterwards. `count` is 1, or the number of bodies for
 * a parameter such as nbody's masses. */
HAMSIM_API hamsim_status hamsim_model_set(hamsim_model *model, const char *parameter,
                                          const double *values, size_t count, hamsim_error *err);
HAMSIM_API void hamsim_model_free(hamsim_model *model);

/* The method that an expression such as "pair(rk5c)" stands for. */
HAMSIM_API hamsim_method *hamsim_method_new(const char *expression, hamsim_error *err);
HAMSIM_API void hamsim_method_free(hamsim_method *method);

/* A trajectory that starts at `time` from q and p, of `dof` values each. A negative step runs
 * backward. The model must outlive it; the method need not. */
HAMSIM_API hamsim_integrator *hamsim_integrator_new(hamsim_model *model,
                                                    const hamsim_method *method, double step,
                                                    double time, size_t dof, const double *q,
                                                    const double *p, hamsim_error *err);

/* The same with automatic steps, to a relative `tolerance`, or to round-off if that is 0. `end`
 * gives only the direction; the trajectory may stop before it or go on.
 */
HAMSIM_API hamsim_integrator *hamsim_integrator_new_auto(hamsim_model *model,
                                                         const hamsim_method *method,
                                                         double tolerance, double time, double end,
                                                         size_t dof, const double *q,
                                                         const double *p, hamsim_error *err);

/* The same with steps of about `step` times `step_scale`, an expression of the state such as
 * "(q0^2 + q1^2)^0.75". */
HAMSIM_API hamsim_integrator *hamsim_integrator_new_scaled(hamsim_model *model,
                                                           const hamsim_method *method, double step,
                                                           const char *step_scale, double time,
                                                           size_t dof, const double *q,
                                                           const double *p, hamsim_error *err);

HAMSIM_API void hamsim_integrator_free(hamsim_integrator *integrator);

/* Goes on to exactly `time`, which must not lie behind the last one. Stopping between two steps
 * does not change what follows. After HAMSIM_ERROR_TRAJECTORY, the state is NaN. */
HAMSIM_API hamsim_status hamsim_integrate(hamsim_integrator *integrator, double time,
                                          hamsim_error *err);

/* The state at the time last reached. Either array may be NULL. */
HAMSIM_API void hamsim_integrator_state(const hamsim_integrator *integrator, double *q, double *p);
HAMSIM_API double hamsim_integrator_energy(const hamsim_integrator *integrator);

/* H - H0, less the work done by a time-dependent H. It is not scaled. */
HAMSIM_API double hamsim_integrator_energy_error(const hamsim_integrator *integrator);

/* A temporary result gets no checkpoints, and the run does not wait for the disk. */
enum { HAMSIM_RUN_FORCE = 1, HAMSIM_RUN_RESUME = 2, HAMSIM_RUN_TEMPORARY = 4 };

/* What `hamsim run` does, silently. `output` may be NULL, for the config's own. `settings` is NULL
 * or a NULL-terminated list of "KEY=VALUE". HAMSIM_ERROR_TRAJECTORY means that the file is complete
 * and some trajectory in it failed. */
HAMSIM_API hamsim_status hamsim_run_config(const char *path, const char *output,
                                           const char *const *settings, unsigned flags,
                                           hamsim_error *err);

/* Set `size` to sizeof(hamsim_run_options), and leave what you do not need zero. */
typedef struct hamsim_run_options {
    size_t size;
    const char *path;            /* of the config; with `text`, a name for it, or NULL */
    const char *text;            /* the config itself */
    const char *const *settings; /* as above, like the next two */
    const char *output;
    unsigned flags;
    int threads;

    /* Initial states in place of ensemble.file, as [member][dof]. */
    size_t members, dof;
    const double *q, *p;
    const double *q_low, *p_low; /* for double-double: what to add to those; may be NULL */

    /* Both are called on the caller's thread. The first comes about every 50 ms, with the share of
     * the time span that is done; if it returns nonzero, the run ends with a checkpoint. The second
     * gets the warnings about the config and the result, and the first few failures. */
    int (*progress)(void *context, double fraction);
    void (*warning)(void *context, const char *message);
    void *context;
} hamsim_run_options;

/* The same with more choices. Unless `file` is NULL, it gets the path of the result, or NULL if the
 * config was refused. */
HAMSIM_API hamsim_status hamsim_run(const hamsim_run_options *options, char **file,
                                    hamsim_error *err);

/* What `hamsim summary --json` and `hamsim method --json` print. */
HAMSIM_API char *hamsim_summary_json(const char *path, hamsim_error *err);
HAMSIM_API char *hamsim_method_json(const char *expression, hamsim_error *err);

/* For the text that those three give. */
HAMSIM_API void hamsim_text_free(char *text);

#ifdef __cplusplus
}
#endif

#endif
