/* Finding a table's header, and what each of its columns holds. */
#include "engine/config/csv_parser.h"
#include "engine/config/value.h"
#include "support/text.h"

#include <stdio.h>
#include <string.h>

#define DIGITS "0123456789"

enum { MOST_TITLE_LINES = 1000 };

/* numpy.savetxt puts "# " before the header. */
static void skip_comment_mark(hs_csv_cursor *c)
{
    hs_csv_skip_blanks(c);
    c->at += c->at[0] == '#' && c->at[1] != c->separator;
    c->at += c->at[0] == '#' && c->separator == ' ';
}

static int slot_of(const hs_csv_parser *p, const char *heading)
{
    return p->form ? p->form->field_of(heading) : hs_csv_slot(&p->index, heading);
}

/* How many cells of the row name a q or a p. With blanks as separators any sentence could pass for
 * a header, so there it is all or none. */
static size_t known_columns(const hs_csv_parser *p, hs_csv_cursor c, size_t *columns)
{
    size_t known = 0;
    skip_comment_mark(&c);
    do {
        hs_csv_cell name;
        hs_csv_next_cell(&c, &name);
        ++*columns;
        known += slot_of(p, name.text) != HS_NO_SLOT;
    } while (!c.row_ended);
    return c.separator != ' ' || known == *columns ? known : 0;
}

/* Before any header, a title such as "Run 2 of 3" must not count. */
static bool looks_like_data(hs_csv_cursor c, bool after_header)
{
    const size_t length = strspn(c.at, DIGITS "+-.eE,;|\t \"");
    const bool only_numbers = !c.at[length] || c.at[length] == '\n';
    if (*c.at == '#' || !(only_numbers || after_header))
        return false;
    size_t numbers = 0;
    do {
        hs_csv_cell word;
        hs_csv_next_cell(&c, &word);
        *strchrnul(word.text, ',') = '\0';
        numbers += hs_is_decimal(word.text);
    } while (!c.row_ended);
    return numbers >= 2;
}

/* The line that names the most columns before the numbers begin, as a title may name some too. */
static bool find_header(hs_csv_parser *p)
{
    size_t most = 1;
    bool at_data = false;
    for (hs_csv_cursor c = p->now; *c.at && c.line <= MOST_TITLE_LINES && !at_data;
         hs_csv_skip_line(&c)) {
        for (const char *separator = ",;\t| "; *separator; separator++) {
            c.separator = *separator;
            at_data |= looks_like_data(c, p->columns && c.separator == p->now.separator);
            size_t columns = 0;
            const size_t known = known_columns(p, c, &columns);
            if (known > most ||
                (known == most && *p->now.at == '#' && p->columns && *c.at != '#')) {
                most = known;
                p->now = c;
                p->columns = columns;
            }
        }
    }
    return p->columns || hs_csv_refuse(p, 1, "no header row; the columns must be named, as in %s",
                                       p->form ? p->form->example : "q0,q1,p0,p1");
}

hs_csv_cell hs_csv_slot_name(const hs_csv_parser *p, int slot)
{
    if (p->form)
        return p->csv->headings[slot];
    hs_csv_cell name = {0};
    if (p->own_names && (size_t)slot < 2 * p->names.count)
        snprintf(name.text, sizeof name.text, "%s", (slot % 2 ? p->names.p : p->names.q)[slot / 2]);
    else
        snprintf(name.text, sizeof name.text, "%c%d", "qp"[slot % 2], slot / 2);
    return name;
}

static bool check_columns(hs_csv_parser *p)
{
    const int line = p->csv->header_line;
    HS_AUTO_FREE bool *seen = hs_alloc(p->columns + 1, sizeof *seen, p->err);
    if (!seen)
        return false;
    int highest = 0;
    for (size_t i = 0; i < p->columns; i++) {
        const int slot = p->slots[i];
        highest = slot > highest ? slot : highest;
        if (slot == HS_NO_SLOT || (size_t)slot > p->columns)
            continue;
        if (seen[slot])
            return hs_csv_refuse(p, line, "two columns are %s", hs_csv_slot_name(p, slot).text);
        seen[slot] = true;
    }
    p->csv->dof = highest / 2 + 1;
    for (int slot = 0; slot < 2 * p->csv->dof; slot++)
        if (!seen[slot])
            return hs_csv_refuse(p, line, "the column %s is missing%s",
                                 hs_csv_slot_name(p, slot).text,
                                 slot || (p->own_names && !strchr(*p->names.q, '['))
                                     ? ""
                                     : "; columns are counted from 0");
    return true;
}

static bool assign_columns(hs_csv_parser *p)
{
    hs_text ignored = {0};
    skip_comment_mark(&p->now);
    for (size_t i = 0; i < p->columns; i++) {
        hs_csv_cell name;
        hs_csv_next_cell(&p->now, &name);
        p->slots[i] = slot_of(p, name.text);
        if (p->form && p->slots[i] != HS_NO_SLOT) {
            hs_csv_cell *heading = &p->csv->headings[p->slots[i]];
            if (*heading->text) {
                free(ignored.data);
                return hs_csv_refuse(p, p->csv->header_line,
                                     "the columns \"%.40s\" and \"%.40s\" mean the same",
                                     heading->text, name.text);
            }
            *heading = name;
        }
        p->own_names |= hs_csv_own_slot(&p->index, name.text) != HS_NO_SLOT;
        if (p->slots[i] == HS_NO_SLOT && *name.text)
            hs_text_add(&ignored, name.text, strlen(name.text) + 1);
    }
    free(p->csv->ignored);
    p->csv->ignored = hs_text_finish(&ignored, p->err);
    return p->csv->ignored && (p->form || check_columns(p));
}

bool hs_csv_read_header(hs_csv_parser *p)
{
    if (!find_header(p))
        return false;
    p->csv->header_line = p->now.line;
    p->header = p->now.at;
    p->slots = hs_alloc(p->columns, sizeof *p->slots, p->err);
    if (!p->slots)
        return false;
    if (p->form)
        return assign_columns(p);
    /* q0, q1 must also serve a formula whose own coordinates are q1, q2. */
    hs_csv_parser standard = *p;
    hamsim_error unused;
    standard.index = (hs_csv_index){0};
    standard.err = &unused;
    if (assign_columns(p))
        return true;
    p->own_names = false;
    return assign_columns(&standard) && (size_t)p->csv->dof == p->names.count;
}
