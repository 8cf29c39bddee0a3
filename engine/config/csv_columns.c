#include "engine/config/csv_columns.h"

#include "engine/config/csv_cells.h"
#include "support/text.h"

#include <string.h>

#define DIGITS "0123456789"

typedef struct hs_csv_spelling {
    const char *text;
    int slot;
    bool alias; /* not the name itself */
} spelling;

static const char *name_of(hs_csv_names names, size_t slot)
{
    return (slot % 2 ? names.p : names.q)[slot / 2];
}

/* The name, and for an array's element its two aliases, one string after another. */
static size_t add_spellings(hs_text *text, const char *name)
{
    hs_text_add(text, name, strlen(name) + 1);
    if (!strchr(name, '['))
        return 1;
    for (int underscore = 0; underscore < 2; underscore++) {
        for (const char *at = name; *at; at++)
            if (*at != ']' && (*at != '[' || underscore))
                hs_text_add(text, *at == '[' ? "_" : at, 1);
        hs_text_add(text, "", 1);
    }
    return 3;
}

static int compare_spellings(const void *a, const void *b)
{
    return strcasecmp(((const spelling *)a)->text, ((const spelling *)b)->text);
}

bool hs_csv_index_fill(hs_csv_index *index, hs_csv_names names, hamsim_error *err)
{
    index->spellings = hs_alloc(6 * names.count + 1, sizeof *index->spellings, err);
    if (!index->spellings)
        return false;
    hs_text text = {0};
    size_t count = 0;
    for (size_t slot = 0; slot < 2 * names.count; slot++)
        for (size_t k = 0, n = add_spellings(&text, name_of(names, slot)); k < n; k++)
            index->spellings[count++] = (spelling){.slot = (int)slot, .alias = k > 0};
    const char *next = index->text = hs_text_finish(&text, err);
    if (!next)
        return false;
    for (; index->count < count; next += strlen(next) + 1)
        index->spellings[index->count++].text = next;
    qsort(index->spellings, count, sizeof *index->spellings, compare_spellings);
    return true;
}

void hs_csv_index_clear(hs_csv_index *index)
{
    free(index->spellings);
    free(index->text);
}

/* The right case counts most, and then the name before an alias. */
static int look_up(const hs_csv_index *index, const char *text)
{
    size_t low = 0;
    for (size_t high = index->count; low < high;) {
        const size_t middle = (low + high) / 2;
        if (strcasecmp(index->spellings[middle].text, text) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    int slot = HS_NO_SLOT, best = 0;
    for (; low < index->count && !strcasecmp(index->spellings[low].text, text); low++) {
        const spelling *found = &index->spellings[low];
        const int fit = 1 + 2 * !strcmp(found->text, text) + !found->alias;
        if (fit >= best)
            slot = fit > best ? found->slot : HS_NO_SLOT;
        best = fit > best ? fit : best;
    }
    return slot;
}

/* Without the marks of Markdown and TeX, as in **x** and $x_{3}$. */
static hs_csv_cell unmarked(const char *heading)
{
    hs_csv_cell plain;
    size_t length = 0;
    const bool bold = *heading == '*';
    for (; *heading && length < HS_LONGEST_CELL; heading++)
        if (!strchr("`${}", *heading) && (*heading != '*' || !bold))
            plain.text[length++] = *heading;
    plain.text[length] = '\0';
    plain.cut = false;
    return plain;
}

/* Cuts "(m/s)" or "[m]" off the end, but not an index. */
static bool drop_unit(char *text)
{
    char *open = strpbrk(text, "([");
    while (open && open[1] && strchr("])", open[1 + strspn(open + 1, DIGITS)]))
        open = strpbrk(open + 1, "([");
    if (!open || open == text)
        return false;
    while (open > text && open[-1] == ' ')
        open--;
    *open = '\0';
    return true;
}

int hs_csv_own_slot(const hs_csv_index *index, const char *heading)
{
    hs_csv_cell name = unmarked(heading);
    const int slot = look_up(index, name.text);
    return slot == HS_NO_SLOT && drop_unit(name.text) ? look_up(index, name.text) : slot;
}

static int standard_slot(const char *name)
{
    if (!*name || !strchr("qQpP", *name))
        return HS_NO_SLOT;
    const char *digits = name + 1 + (name[1] && strchr("_[( ", name[1]));
    const size_t length = strspn(digits, DIGITS);
    const char *rest = length ? digits + length : name + 1;
    rest += length && strchr("[(", name[1]) && *rest && strchr("])", *rest);
    rest += strspn(rest, " ");
    if (length > 8 || (*rest && !strchr("([", *rest)))
        return HS_NO_SLOT;
    return 2 * (int)(length ? strtol(digits, NULL, 10) : 0) + !strchr("qQ", *name);
}

int hs_csv_slot(const hs_csv_index *index, const char *heading)
{
    const int slot = hs_csv_own_slot(index, heading);
    return slot != HS_NO_SLOT ? slot : standard_slot(unmarked(heading).text);
}
