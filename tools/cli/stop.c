#include "tools/cli/stop.h"

#include "support/error.h"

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

/* Schedulers warn with the last three. */
#define NAMED(number)                                                                              \
    {                                                                                              \
        number, #number                                                                            \
    }
static const struct {
    int number;
    const char *name;
} stopping[] = {NAMED(SIGINT),  NAMED(SIGTERM), NAMED(SIGHUP),
                NAMED(SIGUSR1), NAMED(SIGUSR2), NAMED(SIGXCPU)};

/* One that was ignored at the start stays so, as under nohup. But a shell ignores SIGINT for every
 * command in the background, unasked. */
static void handle_with(void (*handler)(int))
{
    const struct sigaction action = {.sa_handler = handler, .sa_flags = SA_RESTART};
    for (size_t i = 0; i < HS_COUNT(stopping); i++) {
        const int number = stopping[i].number;
        struct sigaction before;
        sigaction(number, NULL, &before);
        if (before.sa_handler != SIG_IGN || number == SIGINT || number == SIGTERM)
            sigaction(number, &action, NULL);
    }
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
    for (size_t i = 0; i < HS_COUNT(stopping); i++)
        if (stopping[i].number == number)
            return stopping[i].name;
    return "a signal";
}
