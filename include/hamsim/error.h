/* How the library reports failure. It never prints and never exits. */
#ifndef HAMSIM_ERROR_H
#define HAMSIM_ERROR_H

/* The values up to 3 are also the exit statuses of the hamsim command. */
typedef enum hamsim_status {
    HAMSIM_OK = 0,
    HAMSIM_ERROR_SYSTEM = 1,     /* memory, files, or a program that could not be started */
    HAMSIM_ERROR_INPUT = 2,      /* a bad argument, config, model or method */
    HAMSIM_ERROR_TRAJECTORY = 3, /* a state turned non-finite, or a step could not be taken */
    HAMSIM_CANCELLED = 4,        /* by the progress callback of hamsim_run */
} hamsim_status;

/* Filled by a call that fails. The message is UTF-8, without a final newline. */
typedef struct hamsim_error {
    hamsim_status status;
    char message[2044];
} hamsim_error;

#endif
