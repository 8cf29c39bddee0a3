/* Runs gnuplot. It reads a script from memory and draws into memory, so it never sees a path. */
#include "output/draft.h"
#include "output/plot/drawing.h"
#include "support/files.h"
#include "support/process.h"

#include <errno.h>
#include <math.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

static const struct {
    const char *extension;
    hs_canvas canvas;
} formats[] = {
    {".png",
     {.terminal = "pngcairo",
      .options = "font 'sans,10' fontscale 2.08 linewidth 2.4 pointscale 2.6 dashlength 1",
      .per_inch = 200}},
    {".svg",
     {.terminal = "svg",
      .options = "font 'sans-serif,13' background '#FFFFFF' linewidth 1.15 rounded",
      .per_inch = 96,
      .xml = true}},
    {".pdf",
     {.terminal = "pdfcairo",
      .options = "font 'sans,10' fontscale 0.75 linewidth 1.5",
      .per_inch = 1}},
};

static const hs_canvas *canvas_for(const char *path)
{
    const char *extension = strrchr(path, '.');
    for (size_t i = 0; extension && i < HS_COUNT(formats); i++)
        if (!strcasecmp(extension, formats[i].extension))
            return &formats[i].canvas;
    return NULL;
}

bool hs_figure_check_path(const char *path, hamsim_error *err)
{
    if (!canvas_for(path))
        return hs_refuse(err, "%s: a plot's name must end in .png, .svg or .pdf", path);
    return hs_file_check_output(path, err);
}

#define AUTO_CLOSE __attribute__((cleanup(close_stream)))

static void close_stream(FILE **stream)
{
    if (*stream)
        fclose(*stream);
}

static FILE *memory_file(void)
{
    const int file = memfd_create("hamsim-plot", MFD_CLOEXEC);
    FILE *stream = file < 0 ? NULL : fdopen(file, "w+");
    if (file >= 0 && !stream)
        close(file);
    return stream;
}

/* gnuplot's last line says what went wrong; those before it repeat the command. */
static bool report_failure(FILE *messages, int status, hamsim_error *err)
{
    char line[512], last[sizeof line] = "";
    rewind(messages);
    while (fgets(line, sizeof line, messages)) {
        line[strcspn(line, "\n")] = '\0';
        const char *start = line + strspn(line, " \t");
        if (*start)
            snprintf(last, sizeof last, "%s", start);
    }
    return hs_fail(err, HAMSIM_ERROR_SYSTEM,
                   "gnuplot failed with status %d (version 5.2.6 or later, with cairo, is "
                   "needed): %s",
                   status, last);
}

static bool run(FILE *script, FILE *picture, FILE *messages, hamsim_error *err)
{
    char *const argv[] = {"gnuplot", "--default-settings", NULL};
    pid_t pid;
    if (!hs_process_start(argv, fileno(script), fileno(picture), fileno(messages), &pid, err)) {
        if (errno == ENOENT)
            hs_error_set(err, HAMSIM_ERROR_SYSTEM,
                         "plots need gnuplot, which is not on the PATH; install it with "
                         "\"sudo apt install gnuplot-nox\" or \"sudo dnf install gnuplot\"");
        return false;
    }
    const int status = hs_process_wait(pid);
    if (status != 0 || lseek(fileno(picture), 0, SEEK_END) <= 0)
        return report_failure(messages, status, err);
    rewind(picture);
    return true;
}

static bool draw(const hs_figure *figure, const hs_canvas *canvas, FILE *picture, hamsim_error *err)
{
    HS_AUTO_FREE char *text = hs_figure_script(figure, canvas, err);
    if (!text)
        return false;
    AUTO_CLOSE FILE *script = memory_file();
    AUTO_CLOSE FILE *messages = memory_file();
    if (!picture || !script || !messages || fputs(text, script) < 0 ||
        fseek(script, 0, SEEK_SET) != 0)
        return hs_fail_errno(err, "cannot pass the plot to gnuplot");
    return run(script, picture, messages, err);
}

static void copy_stream(FILE *from, FILE *to)
{
    char buffer[8192];
    for (size_t length; (length = fread(buffer, 1, sizeof buffer, from)) > 0;)
        fwrite(buffer, 1, length, to);
}

/* Colours the pens within a plot's frame and at the start of a legend's line. gnuplot's own colour
 * mode draws every curve with the same character. */
static void put_line(const char *line, bool colour, FILE *to)
{
    static const int codes[HS_FIGURE_HUES] = {32, 166, 36, 175, 214, 74, 244};
    const size_t drawn = strcspn(line, "|"), legend = strlen("    ***");
    for (size_t i = 0; line[i]; i++) {
        const char *pen = colour && (i > drawn || i < legend) ? strchr(HS_PENS, line[i]) : NULL;
        if (pen)
            fprintf(to, "\033[38;5;%dm%c\033[39m", codes[strcspn(HS_PENS, pen)], *pen);
        else
            putc(line[i], to);
    }
    putc('\n', to);
}

/* Leaves out gnuplot's form feeds and padding. */
static void copy_lines(FILE *from, bool colour, FILE *to)
{
    HS_AUTO_FREE char *line = NULL;
    size_t capacity = 0;
    for (ssize_t length; (length = getline(&line, &capacity, from)) > 0;) {
        while (length > 0 && strchr(" \n\f", line[length - 1]))
            line[--length] = '\0';
        if (length > 0)
            put_line(line + strspn(line, "\f"), colour, to);
    }
}

bool hs_figure_save(const hs_figure *figure, const char *path, hamsim_error *err)
{
    AUTO_CLOSE FILE *picture = memory_file();
    hs_draft draft;
    if (!hs_figure_check_path(path, err) || !draw(figure, canvas_for(path), picture, err) ||
        !hs_draft_open(&draft, path, err))
        return false;
    copy_stream(picture, draft.stream);
    return hs_draft_commit(&draft, NULL, err);
}

bool hs_figure_print(const hs_figure *figure, FILE *stream, hamsim_error *err)
{
    hs_canvas canvas = {.columns = 80, .rows = 22};
    bool colour = false;
    struct winsize size;
    if (ioctl(fileno(stream), TIOCGWINSZ, &size) == 0 && size.ws_col > 0) {
        const char *terminal = getenv("TERM"), *plain = getenv("NO_COLOR");
        canvas.columns = fmin(fmax(size.ws_col - 1, 50), 140);
        canvas.rows = fmin(fmax(size.ws_row - 9, 18), 36);
        colour = terminal && strcmp(terminal, "dumb") != 0 && !(plain && *plain);
    }
    AUTO_CLOSE FILE *picture = memory_file();
    if (!draw(figure, &canvas, picture, err))
        return false;
    copy_lines(picture, colour, stream);
    return !ferror(stream) || hs_fail_errno(err, "cannot print the plot");
}
