#include "engine/config/csv_cells.h"

#include <string.h>

void hs_csv_skip_blanks(hs_csv_cursor *c)
{
    while (*c->at == ' ' || (*c->at == '\t' && c->separator != '\t'))
        c->at++;
}

static void end_cell(hs_csv_cursor *c)
{
    if (c->separator == ' ')
        hs_csv_skip_blanks(c);
    c->row_ended = !*c->at || *c->at == '\n';
    c->line += *c->at == '\n';
    c->at += *c->at == '\n' || (*c->at && c->separator != ' ');
}

void hs_csv_next_cell(hs_csv_cursor *c, hs_csv_cell *out)
{
    hs_csv_skip_blanks(c);
    bool quoted = *c->at == '"';
    size_t length = 0;
    out->cut = false;
    for (c->at += quoted; *c->at; c->at++) {
        const char byte = *c->at;
        if (!quoted &&
            (byte == c->separator || byte == '\n' || (byte == '\t' && c->separator == ' ')))
            break;
        if (quoted && byte == '"') {
            quoted = c->at[1] == '"';
            c->at += quoted;
            if (!quoted)
                continue;
        }
        c->line += byte == '\n';
        if (length < HS_LONGEST_CELL)
            out->text[length++] = byte;
        else
            out->cut |= byte != ' ';
    }
    while (length && strchr(" \t\n", out->text[length - 1]))
        length--;
    out->text[length] = '\0';
    const size_t lead = strspn(out->text, " \t");
    if (lead)
        memmove(out->text, out->text + lead, length + 1 - lead);
    c->unclosed = quoted;
    end_cell(c);
}

void hs_csv_skip_line(hs_csv_cursor *c)
{
    c->at = strchrnul(c->at, '\n');
    c->at += *c->at == '\n';
    c->line++;
}
