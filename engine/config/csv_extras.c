#include "engine/config/csv_extras.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

bool hs_csv_is_fence(const char *line)
{
    line += strspn(line, " \t");
    return !strncmp(line, "```", 3) || !strncmp(line, "~~~", 3);
}

/* Further down, "-,-" and "--,--" are missing values. */
bool hs_csv_is_rule(const char *line, bool under_header)
{
    const size_t length = strspn(line, "-=_:+|,; \t");
    if (line[length] && line[length] != '\n')
        return false;
    return memmem(line, length, "---", 3) || memmem(line, length, "===", 3) ||
           memmem(line, length, "___", 3) || (under_header && memchr(line, '|', length));
}

/* Whether the first `length` bytes are one of the words, each of which ends with a bar. */
static bool is_among(const char *text, size_t length, const char *words)
{
    for (const char *end; (end = strchr(words, '|')); words = end + 1)
        if ((size_t)(end - words) == length && !strncasecmp(text, words, length))
            return true;
    return false;
}

static size_t word_length(const char *text)
{
    size_t length = 0;
    while (isalpha((unsigned char)text[length]) || (text[length] & 0x80))
        length++;
    return length;
}

bool hs_csv_is_unit(const char *cell)
{
    if (!cell[strspn(cell, "-")] || (!strncmp(cell, "1/", 2) && word_length(cell + 2)))
        return true;
    if (*cell == '[' || *cell == '(')
        return word_length(cell + 1) || !strncmp(cell + 1, "1/", 2) ||
               strspn(cell + 1, "-1])") == strlen(cell + 1);
    return word_length(cell) && strcasecmp(cell, "n/a") != 0 &&
           !is_among(cell, word_length(cell), "nan|na|inf|infinity|null|none|pi|π|sqrt|err|error|");
}

/* What spreadsheets and pandas write, in the commonest languages. */
#define TOTALS                                                                                      \
    "total|totals|subtotal|subtotals|sub-total|sub total|grand total|sum|sums|summe|gesamt|"        \
    "zwischensumme|gesamtsumme|ergebnis|gesamtergebnis|somme|sous-total|total général|suma|soma|" \
    "somma|totale|totaal|summa|итого|Итого|Всего|合计|总计|合計|합계|Σ|∑|"
#define MEANS "mean|average|avg|mittelwert|durchschnitt|moyenne|promedio|média|Среднее|平均|"
#define OTHERS                                                                                     \
    "means|averages|median|min|max|minimum|maximum|std|stdev|stddev|std dev|std. dev|"             \
    "standard deviation|variance|count|"

hs_csv_label hs_csv_label_of(const char *cell)
{
    cell += strspn(cell, "*_ ");
    if (!word_length(cell) && !strchr(cell, ' '))
        return HS_LABEL_NONE;
    size_t length = strcspn(cell, "(:=");
    while (length && strchr("*_. ", cell[length - 1]))
        length--;
    if (is_among(cell, length, TOTALS))
        return HS_LABEL_TOTAL;
    if (is_among(cell, length, MEANS OTHERS))
        return HS_LABEL_STATISTIC;
    const char *first = memchr(cell, ' ', length), *last = memrchr(cell, ' ', length);
    return first && (is_among(cell, first - cell, TOTALS MEANS) ||
                     is_among(last + 1, cell + length - last - 1, TOTALS MEANS))
               ? HS_LABEL_PHRASE
               : HS_LABEL_NONE;
}

typedef struct tally {
    double sum, size, least, largest;
    size_t nonzero;
} tally;

static tally tally_column(const double *column, size_t count, size_t width)
{
    tally t = {.least = INFINITY, .largest = -INFINITY};
    for (size_t i = 0; i < count; i++) {
        const double x = column[i * width];
        t = (tally){t.sum + x, t.size + fabs(x), fmin(t.least, x), fmax(t.largest, x),
                    t.nonzero + (x != 0)};
    }
    return t;
}

/* A spreadsheet saves a result as it shows it, rounded. */
static bool agrees(double shown, double exact, double size)
{
    return fabs(shown - exact) <= 1e-3 * fabs(exact) + 1e-12 * size;
}

bool hs_csv_summarises(const double *rows, size_t count, size_t width)
{
    bool sum = true, mean = true, least = true, largest = true;
    for (size_t j = 0; j < width; j++) {
        const tally t = tally_column(rows + j, count, width);
        const double x = rows[count * width + j];
        sum &= agrees(x, t.sum, t.size);
        mean &= agrees(x * (double)count, t.sum, t.size);
        least &= x == t.least;
        largest &= x == t.largest;
    }
    return sum || mean || least || largest;
}

/* A small grid such as (0, 1), (1, 0), (1, 1) ends with its sum by chance. */
bool hs_csv_is_plain_sum(const double *rows, size_t count, size_t width)
{
    bool telling = false;
    for (size_t j = 0; j < width; j++) {
        const tally t = tally_column(rows + j, count, width);
        const double x = rows[count * width + j];
        if (!agrees(x, t.sum, t.size))
            return false;
        telling |= t.nonzero >= 3 && x != 0;
    }
    return telling;
}
