#include "engine/config/csv.h"

#include "engine/config/decode.h"
#include "engine/config/value.h"
#include "support/limits.h"
#include "support/text.h"

#include <errno.h>
#include <math.h>
#include <string.h>

#define DIGITS "0123456789"

enum { LONGEST_CELL = 127, MOST_TITLE_LINES = 1000, IGNORED = -1 };

/* A place in the text. The separator ' ' stands for any run of blanks. */
typedef struct cursor {
    const char *at;
    int line;
    char separator;
    bool row_ended, unclosed;
} cursor;

typedef struct cell {
    char text[LONGEST_CELL + 1];
    bool cut;
} cell;

/* How a file uses the point or the comma in its numbers. */
typedef struct mark_use {
    int line;        /* where it first does, or 0 */
    bool is_decimal; /* somewhere it cannot be a thousands separator */
} mark_use;

typedef struct parser {
    const char *path;
    hs_csv_names names;
    hs_csv *csv;
    hamsim_error *err;
    cursor now;
    const char *header;
    size_t columns, capacity;
    int *slots; /* for each column: 2 i for q_i, 2 i + 1 for p_i, or IGNORED */
    mark_use points, commas;
} parser;

#define refuse_line(p, line, ...)                                                                  \
    (hs_error_set((p)->err, HAMSIM_ERROR_INPUT, __VA_ARGS__),                                      \
     hs_fail_within((p)->err, "%s:%d", (p)->path, line))

static void skip_blanks(cursor *c)
{
    while (*c->at == ' ' || (*c->at == '\t' && c->separator != '\t'))
        c->at++;
}

static void end_cell(cursor *c)
{
    if (c->separator == ' ')
        skip_blanks(c);
    c->row_ended = !*c->at || *c->at == '\n';
    c->line += *c->at == '\n';
    c->at += *c->at == '\n' || (*c->at && c->separator != ' ');
}

/* The next cell, without its quotes (RFC 4180) and surrounding blanks. */
static void next_cell(cursor *c, cell *out)
{
    skip_blanks(c);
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
        if (length < LONGEST_CELL)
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

static void skip_line(cursor *c)
{
    c->at = strchrnul(c->at, '\n');
    c->at += *c->at == '\n';
    c->line++;
}

static int named_slot(hs_csv_names names, const char *name, int compare(const char *, const char *))
{
    for (size_t i = 0; i < 2 * names.count; i++)
        if (!compare(name, (i % 2 ? names.p : names.q)[i / 2]))
            return (int)i;
    return IGNORED;
}

/* q3, Q_3, q[3] or "q 3", perhaps with a unit after it; a bare q is q0. */
static int slot_of(hs_csv_names names, const char *name)
{
    int slot = named_slot(names, name, strcmp);
    if (slot == IGNORED)
        slot = named_slot(names, name, strcasecmp);
    if (slot != IGNORED || !*name || !strchr("qQpP", *name))
        return slot;
    const char *digits = name + 1 + (name[1] && strchr("_[( ", name[1]));
    const size_t length = strspn(digits, DIGITS);
    const char *rest = length ? digits + length : name + 1;
    rest += length && strchr("[(", name[1]) && *rest && strchr("])", *rest);
    rest += strspn(rest, " ");
    if (length > 8 || (*rest && !strchr("([", *rest)))
        return IGNORED;
    return 2 * (int)(length ? strtol(digits, NULL, 10) : 0) + !strchr("qQ", *name);
}

/* numpy.savetxt puts "# " before the header. */
static void skip_comment_mark(cursor *c)
{
    skip_blanks(c);
    c->at += c->at[0] == '#' && c->at[1] != c->separator;
    c->at += c->at[0] == '#' && c->separator == ' ';
}

/* How many cells of the row name a q or a p. With blanks as separators any sentence could pass for
 * a header, so there it is all or none. */
static size_t known_columns(hs_csv_names names, cursor c, size_t *columns)
{
    size_t known = 0;
    skip_comment_mark(&c);
    do {
        cell name;
        next_cell(&c, &name);
        ++*columns;
        known += slot_of(names, name.text) != IGNORED;
    } while (!c.row_ended);
    return c.separator != ' ' || known == *columns ? known : 0;
}

static bool is_comment(const char *line)
{
    if (*line != '#')
        return false;
    /* A spreadsheet's #DIV/0!, #N/A or ##### stands for a value, and must not hide its row. */
    const char *end = line + 1 + strspn(line + 1, "#ABCDEFGHIJKLMNOPQRSTUVWXYZ/0");
    const bool is_error = (end > line + 3 && (*end == '!' || *end == '?')) ||
                          !strncmp(line, "#N/A", 4) || (end[-1] == '#' && strspn(end, ",;\t"));
    return !is_error;
}

/* Before any header, a title such as "Run 2 of 3" must not count. */
static bool looks_like_data(cursor c, bool after_header)
{
    const size_t length = strspn(c.at, DIGITS "+-.eE,;|\t \"");
    const bool only_numbers = !c.at[length] || c.at[length] == '\n';
    if (*c.at == '#' || !(only_numbers || after_header))
        return false;
    size_t numbers = 0;
    do {
        cell word;
        next_cell(&c, &word);
        *strchrnul(word.text, ',') = '\0';
        numbers += hs_is_decimal(word.text);
    } while (!c.row_ended);
    return numbers >= 2;
}

/* The line that names the most columns before the numbers begin, as a title may name some too. */
static bool find_header(parser *p)
{
    size_t most = 1;
    bool at_data = false;
    for (cursor c = p->now; *c.at && c.line <= MOST_TITLE_LINES && !at_data; skip_line(&c)) {
        for (const char *separator = ",;\t| "; *separator; separator++) {
            c.separator = *separator;
            at_data |= looks_like_data(c, p->columns && c.separator == p->now.separator);
            size_t columns = 0;
            const size_t known = known_columns(p->names, c, &columns);
            if (known > most ||
                (known == most && *p->now.at == '#' && p->columns && *c.at != '#')) {
                most = known;
                p->now = c;
                p->columns = columns;
            }
        }
    }
    return p->columns ||
           refuse_line(p, 1, "no header row; the columns must be named, as in q0,q1,p0,p1");
}

static bool check_columns(parser *p)
{
    const int line = p->csv->header_line;
    HS_AUTO_FREE bool *seen = hs_alloc(p->columns + 1, sizeof *seen, p->err);
    if (!seen)
        return false;
    int highest = 0;
    for (size_t i = 0; i < p->columns; i++) {
        const int slot = p->slots[i];
        highest = slot > highest ? slot : highest;
        if (slot == IGNORED || (size_t)slot > p->columns)
            continue;
        if (seen[slot])
            return refuse_line(p, line, "two columns are %c%d", "qp"[slot % 2], slot / 2);
        seen[slot] = true;
    }
    p->csv->dof = highest / 2 + 1;
    for (int slot = 0; slot < 2 * p->csv->dof; slot++)
        if (!seen[slot])
            return refuse_line(p, line, "the column %c%d is missing%s", "qp"[slot % 2], slot / 2,
                               slot ? "" : "; columns are counted from 0");
    return true;
}

static bool assign_columns(parser *p)
{
    hs_text ignored = {0};
    skip_comment_mark(&p->now);
    for (size_t i = 0; i < p->columns; i++) {
        cell name;
        next_cell(&p->now, &name);
        p->slots[i] = slot_of(p->names, name.text);
        if (p->slots[i] == IGNORED && *name.text)
            hs_text_add(&ignored, name.text, strlen(name.text) + 1);
    }
    free(p->csv->ignored);
    p->csv->ignored = hs_text_finish(&ignored, p->err);
    return p->csv->ignored && check_columns(p);
}

static bool read_header(parser *p)
{
    p->csv->header_line = p->now.line;
    p->header = p->now.at;
    p->slots = hs_alloc(p->columns, sizeof *p->slots, p->err);
    if (!p->slots)
        return false;
    /* q0, q1 must also serve a formula whose own coordinates are q1, q2. */
    parser standard = *p;
    hamsim_error unused;
    standard.names.count = 0;
    standard.err = &unused;
    return assign_columns(p) ||
           (assign_columns(&standard) && (size_t)p->csv->dof == p->names.count);
}

/* Whether the mark is where it would be in 1,234. */
static bool could_group_thousands(const char *text, const char *mark)
{
    text += *text == '-' || *text == '+';
    return *text != '0' && mark > text && mark - text <= 3 && strspn(mark + 1, DIGITS) == 3 &&
           !mark[4];
}

static bool read_number(parser *p, int line, int slot, const cell *given, double *value)
{
    char text[sizeof given->text];
    memcpy(text, given->text, strlen(given->text) + 1);
    char *mark = strpbrk(text, ".,"), *fortran = strpbrk(text, "dD");
    if (mark) {
        /* Semicolons go with decimal commas, and any other separator with decimal points. */
        mark_use *use = *mark == ',' ? &p->commas : &p->points;
        use->line = use->line ? use->line : line;
        use->is_decimal |=
            (*mark == ',') == (p->now.separator == ';') || !could_group_thousands(text, mark);
        *mark = '.';
    }
    if (fortran)
        *fortran = 'e';
    const char *fault = given->cut ? "is too long for a number" : "is not a number";
    if (!given->cut && hs_is_decimal(text)) {
        errno = 0;
        *value = strtod(text, NULL);
        if (isfinite(*value) && (*value != 0 || errno != ERANGE))
            return true;
        fault = "is beyond the range of double precision";
    } else if (mark && !text[strspn(text, DIGITS "+., '")] && strpbrk(text, DIGITS)) {
        fault = "is not a number; leave out any thousands separators";
    }
    if (!hs_decode_is_utf8(text) && !given->cut)
        return refuse_line(p, line, HS_NOT_UTF8);
    if (!*text)
        return refuse_line(p, line, "the value of %c%d is missing", "qp"[slot % 2], slot / 2);
    return refuse_line(p, line, "%c%d: \"%.40s\" %s", "qp"[slot % 2], slot / 2, given->text, fault);
}

static double *add_row(parser *p)
{
    hs_csv *csv = p->csv;
    if (csv->rows == p->capacity) {
        p->capacity = 2 * p->capacity + 1;
        double *states = reallocarray(csv->states, p->capacity, sizeof *states * 2 * csv->dof);
        if (!states) {
            hs_error_set(p->err, HAMSIM_ERROR_SYSTEM, "out of memory");
            return NULL;
        }
        csv->states = states;
    }
    return csv->states + csv->rows++ * 2 * csv->dof;
}

static bool read_row(parser *p)
{
    const int line = p->now.line;
    double *row = add_row(p);
    if (!row)
        return false;
    p->now.row_ended = false;
    for (size_t i = 0; i < p->columns || !p->now.row_ended; i++) {
        cell given;
        given.text[0] = '\0';
        given.cut = false;
        if (!p->now.row_ended)
            next_cell(&p->now, &given);
        if (p->now.unclosed)
            return refuse_line(p, line, "a quote is never closed");
        if (i >= p->columns && *given.text)
            return refuse_line(
                p, line, "more values than the %zu columns of the header%s", p->columns,
                p->now.separator == ',' ? "; decimal commas need semicolons between the values"
                                        : "");
        const int slot = i < p->columns ? p->slots[i] : IGNORED;
        if (slot != IGNORED &&
            !read_number(p, line, slot, &given, &row[slot % 2 * p->csv->dof + slot / 2]))
            return false;
    }
    return true;
}

/* A row of empty cells, a comment, or the header again where two files were joined. */
static bool holds_no_data(const parser *p)
{
    const char *at = p->now.at, *first = at + strspn(at, " \t,;|\"");
    if (!*first || *first == '\n' || is_comment(at))
        return true;
    const size_t length = strcspn(at, "\n");
    return !strncmp(at, p->header, length) && p->header[length] == '\n';
}

static bool read_rows(parser *p)
{
    while (*p->now.at) {
        if (holds_no_data(p))
            skip_line(&p->now);
        else if (!read_row(p))
            return false;
    }
    if (!p->csv->rows)
        return refuse_line(p, p->csv->header_line, "no rows of numbers follow the header");
    if (p->commas.line && p->points.line)
        return refuse_line(p, p->commas.line,
                           "a number here has a comma, and one on line %d a point; use one decimal "
                           "mark, and no thousands separators",
                           p->points.line);
    const mark_use use = p->commas.line ? p->commas : p->points;
    return !use.line || use.is_decimal ||
           refuse_line(p, use.line,
                       "%s could mark decimals or thousands; save the file with decimal points, "
                       "commas between the values, and no thousands separators",
                       p->commas.line ? "a comma as in 1,234" : "a point as in 1.234");
}

bool hs_csv_parse(const char *path, char *text, hs_csv_names names, hs_csv *csv, hamsim_error *err)
{
    hs_decode_plain(text);
    parser p = {
        .path = path, .names = names, .csv = csv, .err = err, .now = {.at = text, .line = 1}};
    locale_t previous = hs_locale_enter();
    const bool ok = find_header(&p) && read_header(&p) && read_rows(&p);
    hs_locale_leave(previous);
    free(p.slots);
    if (!ok)
        hs_decode_mend(err->message);
    return ok;
}
