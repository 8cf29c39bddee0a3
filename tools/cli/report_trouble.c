#include "tools/cli/report_trouble.h"

#include "engine/report/trouble.h"
#include "tools/cli/command.h"

#include <stdio.h>
#include <string.h>

static void print_wrapped(const char *text, int page_width)
{
    int column = printf("  warning:");
    for (int length; *text; text += length + (text[length] == ' ')) {
        length = (int)strcspn(text, " ");
        if (column + 1 + length > page_width)
            column = printf("\n   ") - 1;
        column += printf(" %.*s", length, text);
    }
    putchar('\n');
}

static void wrap_warning(void *page_width, hs_note_level level, const char *text)
{
    (void)level;
    print_wrapped(text, *(const int *)page_width);
}

static void note(void *prefix, hs_note_level level, const char *text)
{
    (void)level;
    print_note("%s%s", (const char *)prefix, text);
}

void print_warnings(const hs_summary *summary, int page_width)
{
    hs_tell_warnings(summary, (hs_notes){wrap_warning, &page_width});
}

void note_warnings(const hs_summary *summary)
{
    hs_tell_warnings(summary, (hs_notes){note, "warning: "});
}

void note_failures(const hs_summary *summary)
{
    hs_tell_failures(summary, (hs_notes){note, ""});
}
