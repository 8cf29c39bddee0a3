#include "tools/cli/progress.h"

#include "support/clock.h"
#include "tools/cli/command.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum { LONGEST_BAR = 40 };
static const double REDRAW_SECONDS = 0.2;

static void describe_remaining(char *text, size_t size, double seconds)
{
    if (!(seconds < 3e9)) {
        text[0] = '\0';
        return;
    }
    const long s = lround(ceil(seconds));
    if (s < 60)
        snprintf(text, size, "%ld s left", s);
    else if (s < 3600)
        snprintf(text, size, "%ld min %02ld s left", s / 60, s % 60);
    else if (s < 86400)
        snprintf(text, size, "%ld h %02ld min left", s / 3600, s / 60 % 60);
    else
        snprintf(text, size, "%ld d %ld h left", s / 86400, s / 3600 % 24);
}

static int terminal_width(void)
{
    struct winsize window;
    return ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col ? window.ws_col : 80;
}

static void draw(double fraction, double seconds_left)
{
    char bar[LONGEST_BAR + 1] = "", remaining[64], line[160];
    const int width = terminal_width();
    const int length = (int)fmax(4, fmin(LONGEST_BAR, width - 28));
    memset(bar, '-', length);
    memset(bar, '#', (size_t)(fraction * length));
    describe_remaining(remaining, sizeof remaining, seconds_left);
    snprintf(line, sizeof line, "[%s] %3d%%  %s", bar, (int)(100 * fraction), remaining);
    fprintf(stderr, "\r%.*s\033[K", width - 1, line);
}

/* Not in the background, where the bar would overwrite what the user is typing. */
static bool has_terminal(void)
{
    const pid_t foreground = tcgetpgrp(STDERR_FILENO);
    return isatty(STDERR_FILENO) && (foreground <= 0 || foreground == getpgrp());
}

void progress_update(progress *self, double fraction)
{
    const double now = hs_clock();
    fraction = fmax(0, fmin(1, fraction));
    if (!self->begun) {
        self->begun = true;
        self->first_clock = now;
        self->first_fraction = fraction;
        self->next_draw = now + REDRAW_SECONDS;
    }
    if (self->quiet || now < self->next_draw)
        return;
    self->next_draw = now + REDRAW_SECONDS;
    self->visible = has_terminal();
    const double rate = (fraction - self->first_fraction) / (now - self->first_clock);
    if (self->visible)
        draw(fraction, rate > 0 ? (1 - fraction) / rate : INFINITY);
}

void progress_clear(progress *self)
{
    if (self->visible)
        fputs("\r\033[K", stderr);
    self->visible = false;
}

void progress_note(void *context, hs_note_level level, const char *text)
{
    progress *self = context;
    if (self->quiet && level != HS_WARNING)
        return;
    progress_clear(self);
    print_note("%s%s", level == HS_WARNING ? "warning: " : "", text);
}
