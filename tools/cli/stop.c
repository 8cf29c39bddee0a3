#include "tools/cli/stop.h"

#include <stddef.h>
#include <unistd.h>

volatile sig_atomic_t stop_request;

static void note_signal(int number)
{
    if (stop_request == 0)
        stop_request = number;
}

static void exit_for_signal(int number)
{
    _exit(SIGNAL_STATUS + number);
}

static void handle_with(void (*handler)(int))
{
    const struct sigaction action = {.sa_handler = handler, .sa_flags = SA_RESTART};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    signal(SIGXFSZ, SIG_IGN);
}

void stop_catch_signals(void)
{
    handle_with(note_signal);
}

void stop_at_once(void)
{
    handle_with(exit_for_signal);
}

const char *stop_signal_name(int number)
{
    return number == SIGINT ? "SIGINT" : "SIGTERM";
}
