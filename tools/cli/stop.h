/* Ending a long command in good order. */
#ifndef HS_CLI_STOP_H
#define HS_CLI_STOP_H

#include <signal.h>

enum { STOP_FOR_ANOTHER_RANK = -1, SIGNAL_STATUS = 128 };

/* 0, the signal that asked us to stop, or STOP_FOR_ANOTHER_RANK. */
extern volatile sig_atomic_t stop_request;

/* From now on SIGINT, SIGTERM and their like set stop_request, and a file-size limit fails a write
 * rather than ending the process. */
void stop_catch_signals(void);

/* For times when nothing can be lost: they end the process at once, with the same exit status. */
void stop_at_once(void);

const char *stop_signal_name(int number);

#endif
