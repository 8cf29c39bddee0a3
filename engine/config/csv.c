#include "engine/config/csv.h"

#include "engine/config/csv_extras.h"
#include "engine/config/csv_parser.h"
#include "engine/config/decode.h"
#include "engine/config/value.h"
#include "support/text.h"

#include <errno.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#define DIGITS "0123456789"

enum { MOST_LOOKS = 100 };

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

/* Whether the mark is where it would be in 1,234. */
static bool could_group_thousands(const char *text, const char *mark)
{
    text += *text == '-' || *text == '+';
    return *text != '0' && mark > text && mark - text <= 3 && strspn(mark + 1, DIGITS) == 3 &&
           !mark[4];
}

static bool read_number(hs_csv_parser *p, int line, int slot, const hs_csv_cell *given,
                        double *value)
{
    char text[sizeof given->text];
    memcpy(text, given->text, strlen(given->text) + 1);
    char *mark = strpbrk(text, ".,"), *fortran = strpbrk(text, "dD");
    if (mark) {
        /* Semicolons go with decimal commas, and any other separator with decimal points. */
        hs_mark_use *use = *mark == ',' ? &p->commas : &p->points;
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
        const bool fits = isfinite(*value) && (*value != 0 || errno != ERANGE);
        if (fits && p->csv->low)
            p->csv->low[value - p->csv->states] = hs_rest_of(strtoflt128(text, NULL), *value);
        if (fits)
            return true;
        fault = "is beyond the range of double precision";
    } else if (mark && !text[strspn(text, DIGITS "+., '")] && strpbrk(text, DIGITS)) {
        fault = "is not a number; leave out any thousands separators";
    }
    if (!hs_decode_is_utf8(text) && !given->cut)
        return hs_csv_refuse(p, line, HS_NOT_UTF8);
    if (!*text)
        return hs_csv_refuse(p, line, "the value of %s is missing", hs_csv_slot_name(p, slot).text);
    return hs_csv_refuse(p, line, "%s: \"%.40s\" %s", hs_csv_slot_name(p, slot).text, given->text,
                         fault);
}

static size_t row_width(const hs_csv_parser *p)
{
    return p->form ? (size_t)p->form->fields + 1 : 2 * (size_t)p->csv->dof;
}

static bool is_text(const hs_csv_parser *p, int slot)
{
    return slot == HS_NO_SLOT || (p->form && slot >= p->form->first_text);
}

static bool read_field(hs_csv_parser *p, int line, int slot, const hs_csv_cell *given, double *row)
{
    static const char *const blanks[] = {"", "-", "--", "NaN", "NA", "N/A", "null"};
    for (size_t i = 0; i < (is_text(p, slot) ? 2 : HS_COUNT(blanks)); i++)
        if (!strcasecmp(given->text, blanks[i]))
            return true;
    if (!is_text(p, slot))
        return read_number(p, line, slot, given, &row[slot]);
    if (!hs_decode_is_utf8(given->text) && !given->cut)
        return hs_csv_refuse(p, line, HS_NOT_UTF8);
    row[slot] = (double)p->csv->words.length;
    hs_text_add(&p->csv->words, given->text, strlen(given->text) + 1);
    return !p->csv->words.failed || hs_fail(p->err, HAMSIM_ERROR_SYSTEM, "out of memory");
}

static bool make_room(const hs_csv_parser *p, double **rows)
{
    double *larger = reallocarray(*rows, p->capacity, sizeof *larger * row_width(p));
    *rows = larger ? larger : *rows;
    return larger || hs_fail(p->err, HAMSIM_ERROR_SYSTEM, "out of memory");
}

static double *add_row(hs_csv_parser *p)
{
    hs_csv *csv = p->csv;
    if (csv->rows == p->capacity) {
        p->capacity = 2 * p->capacity + 1;
        if (!make_room(p, &csv->states) || (csv->wants_low && !make_room(p, &csv->low)))
            return NULL;
    }
    if (csv->low)
        memset(csv->low + csv->rows * row_width(p), 0, row_width(p) * sizeof *csv->low);
    double *row = csv->states + csv->rows++ * row_width(p);
    for (int field = 0; p->form && field <= p->form->fields; field++)
        row[field] = field < p->form->fields ? NAN : p->now.line;
    return row;
}

static int slot_at(const hs_csv_parser *p, size_t column)
{
    return column < p->columns ? p->slots[column] : HS_NO_SLOT;
}

/* Sets `labelled` if a column that is not read has the label of a summary. */
static bool read_state(hs_csv_parser *p, double *row, bool *labelled)
{
    const int line = p->now.line;
    p->now.row_ended = false;
    for (size_t i = 0; i < p->columns || !p->now.row_ended; i++) {
        hs_csv_cell given;
        given.text[0] = '\0';
        given.cut = false;
        if (!p->now.row_ended)
            hs_csv_next_cell(&p->now, &given);
        if (p->now.unclosed)
            return hs_csv_refuse(p, line, "a quote is never closed");
        if (i >= p->columns && *given.text)
            return hs_csv_refuse(
                p, line, "more values than the %zu columns of the header%s", p->columns,
                p->now.separator == ',' ? "; decimal commas need semicolons between the values"
                                        : "");
        const int slot = slot_at(p, i);
        *labelled |= is_text(p, slot) && hs_csv_label_of(given.text) != HS_LABEL_NONE;
        if (slot != HS_NO_SLOT && !(p->form ? read_field(p, line, slot, &given, row)
                                            : read_number(p, line, slot, &given,
                                                          &row[slot % 2 * p->csv->dof + slot / 2])))
            return false;
    }
    return true;
}

static void add_note(hs_csv_parser *p, int kind, int line, const char *format, ...) HS_PRINTF(4, 5);

static void add_note(hs_csv_parser *p, int kind, int line, const char *format, ...)
{
    hs_csv_note *note = &p->csv->notes[kind];
    if (note->count++)
        return;
    note->line = line;
    va_list args;
    va_start(args, format);
    vsnprintf(note->text, sizeof note->text, format, args);
    va_end(args);
    hs_decode_mend(note->text);
}

/* A row, read as words. */
typedef struct words {
    hs_csv_label kind;
    hs_csv_cell label;
    bool units;
    hs_csv_cursor start, end;
} words;

static words read_words(const hs_csv_parser *p, hs_csv_cursor c)
{
    words found = {.start = c};
    bool all_units = true;
    c.row_ended = false;
    for (size_t i = 0; !c.row_ended; i++) {
        hs_csv_cell word;
        hs_csv_next_cell(&c, &word);
        const hs_csv_label kind = hs_csv_label_of(word.text);
        if (kind > found.kind) {
            found.kind = kind;
            found.label = word;
        }
        if (!is_text(p, slot_at(p, i))) {
            all_units &= hs_csv_is_unit(word.text);
            found.units |= word.text[strspn(word.text, "-")] != '\0';
        }
    }
    found.units &= all_units;
    found.end = c;
    return found;
}

/* Whether the last row sums up those above it: all, or those since the last summary. */
static bool ends_with_summary(const hs_csv_parser *p)
{
    const size_t above = p->csv->rows - 1, width = row_width(p);
    const double *states = p->csv->states;
    /* Looking at all rows for each of many labels would take quadratic time. */
    const int looked = p->csv->notes[HS_CSV_SUMMARY].count + p->csv->notes[HS_CSV_DOUBT].count;
    if (p->csv->notes[HS_CSV_DOUBT].count >= MOST_LOOKS)
        return false;
    return (above > p->group &&
            hs_csv_summarises(states + p->group * width, above - p->group, width)) ||
           (looked < MOST_LOOKS && hs_csv_summarises(states, above, width));
}

typedef enum verdict { KEEP, SKIP, REFUSE } verdict;

/* A row with a label of a summary. If it is not `valid` as a state, p->err says why. */
static verdict judge_labelled(hs_csv_parser *p, int line, const words *row, bool valid)
{
    const char *label = row->label.text;
    if (valid && row->kind != HS_LABEL_TOTAL && p->csv->rows < 3)
        return KEEP; /* there is nothing to sum up yet */
    if (row->kind == HS_LABEL_TOTAL ||
        (valid ? ends_with_summary(p) : row->kind == HS_LABEL_STATISTIC)) {
        add_note(p, HS_CSV_SUMMARY, line, "skipping the row \"%.40s\", a summary and not a state",
                 label);
        p->group = p->csv->rows - 1;
        return SKIP;
    }
    if (!valid) {
        char *end = strchr(p->err->message, '\0');
        snprintf(end, p->err->message + sizeof p->err->message - end,
                 "; if the row \"%.40s\" is a summary, delete it", label);
        return REFUSE;
    }
    if (row->kind == HS_LABEL_PHRASE) {
        add_note(p, HS_CSV_DOUBT, line,
                 "taking the row \"%.40s\" as a state; if it is a summary, delete it", label);
        return KEEP;
    }
    hs_csv_refuse(
        p, line,
        "the row \"%.40s\" could be a state or a summary; give it another label, or delete "
        "it",
        label);
    return REFUSE;
}

static void keep_units(const hs_csv_parser *p, hs_csv_cursor c)
{
    c.row_ended = false;
    for (size_t i = 0; !c.row_ended; i++) {
        hs_csv_cell unit;
        hs_csv_next_cell(&c, &unit);
        if (!is_text(p, slot_at(p, i)) && *unit.text)
            p->csv->units[slot_at(p, i)] = unit;
    }
}

static verdict judge_row(hs_csv_parser *p, int line, const words *row, bool valid)
{
    if (row->end.unclosed)
        return REFUSE;
    if (!valid && row->units && p->csv->rows == 1) {
        if (p->form)
            keep_units(p, row->start);
        else
            add_note(p, HS_CSV_UNITS, line, "skipping a row of units; no value is converted");
        return SKIP;
    }
    return row->kind == HS_LABEL_NONE ? REFUSE : judge_labelled(p, line, row, valid);
}

static bool read_row(hs_csv_parser *p)
{
    const hs_csv_cursor start = p->now;
    const hs_mark_use points = p->points, commas = p->commas;
    double *state = add_row(p);
    if (!state)
        return false;
    bool labelled = false;
    const bool valid = read_state(p, state, &labelled);
    verdict found = KEEP;
    if (!valid || labelled) {
        const words row = read_words(p, start);
        found = judge_row(p, start.line, &row, valid);
        p->now = row.end;
    }
    if (found == SKIP) {
        p->csv->rows--;
        p->points = points;
        p->commas = commas;
    } else {
        p->last_line = start.line;
    }
    return found != REFUSE;
}

/* A row of empty cells, a comment, or the header again where two files were joined. */
static bool holds_no_data(const hs_csv_parser *p)
{
    const char *at = p->now.at, *first = at + strspn(at, " \t,;|\"");
    if (!*first || *first == '\n' || is_comment(at))
        return true;
    const size_t length = strcspn(at, "\n");
    return !strncmp(at, p->header, length) && p->header[length] == '\n';
}

static bool is_decoration(hs_csv_parser *p)
{
    const int line = p->now.line;
    const bool fence = hs_csv_is_fence(p->now.at);
    if (!fence && !hs_csv_is_rule(p->now.at, line == p->csv->header_line + 1))
        return false;
    add_note(p, fence ? HS_CSV_FENCE : HS_CSV_RULE, line, "skipping %s",
             fence ? "a Markdown fence" : "a ruled line");
    return true;
}

static bool read_rows(hs_csv_parser *p)
{
    while (*p->now.at) {
        if (holds_no_data(p) || is_decoration(p))
            hs_csv_skip_line(&p->now);
        else if (!read_row(p))
            return false;
    }
    if (!p->csv->rows)
        return hs_csv_refuse(p, p->csv->header_line, "no rows of numbers follow the header");
    if (hs_csv_is_plain_sum(p->csv->states, p->csv->rows - 1, row_width(p)))
        add_note(p, HS_CSV_SUM, p->last_line,
                 "taking this row as a state, though it is the sum of those above; if it is a "
                 "total, delete it");
    if (p->commas.line && p->points.line)
        return hs_csv_refuse(
            p, p->commas.line,
            "a number here has a comma, and one on line %d a point; use one decimal "
            "mark, and no thousands separators",
            p->points.line);
    const hs_mark_use use = p->commas.line ? p->commas : p->points;
    return !use.line || use.is_decimal ||
           hs_csv_refuse(p, use.line,
                         "%s could mark decimals or thousands; save the file with decimal points, "
                         "commas between the values, and no thousands separators",
                         p->commas.line ? "a comma as in 1,234" : "a point as in 1.234");
}

static bool parse(hs_csv_parser *p, char *text)
{
    hs_decode_plain(text);
    p->now = (hs_csv_cursor){.at = text, .line = 1};
    locale_t previous = hs_locale_enter();
    const bool ok =
        hs_csv_index_fill(&p->index, p->names, p->err) && hs_csv_read_header(p) && read_rows(p);
    hs_locale_leave(previous);
    free(p->slots);
    hs_csv_index_clear(&p->index);
    if (!ok)
        hs_decode_mend(p->err->message);
    return ok;
}

bool hs_csv_parse(const char *path, char *text, hs_csv_names names, hs_csv *csv, hamsim_error *err)
{
    return parse(&(hs_csv_parser){.path = path, .names = names, .csv = csv, .err = err}, text);
}

bool hs_csv_parse_form(const char *path, char *text, const hs_csv_form *form, hs_csv *csv,
                       hamsim_error *err)
{
    return parse(&(hs_csv_parser){.path = path, .form = form, .csv = csv, .err = err}, text);
}
