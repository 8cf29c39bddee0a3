#include "engine/config/horizons.h"

#include "engine/config/decode.h"
#include "engine/config/value.h"
#include "models/planets/units.h"
#include "support/text.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

typedef struct source {
    const char *path, *text;
    const char *start; /* of the line $$SOE */
    hamsim_error *err;
} source;

static int line_of(const source *in, const char *at)
{
    int line = 1;
    for (const char *it = in->text; it < at; it++)
        line += *it == '\n';
    return line;
}

#define refuse(in, at, ...)                                                                        \
    (hs_error_set((in)->err, HAMSIM_ERROR_INPUT, __VA_ARGS__),                                     \
     hs_fail_within((in)->err, "%s:%d", (in)->path, line_of(in, at)))

static hs_csv_cell trimmed(const char *text, size_t length)
{
    hs_csv_cell cell = {0};
    for (; length && *text == ' '; length--)
        text++;
    while (length && text[length - 1] == ' ')
        length--;
    memcpy(cell.text, text, length < HS_LONGEST_CELL ? length : HS_LONGEST_CELL);
    return cell;
}

/* What follows the label and its colon in the header, without the {source: ...}. */
static hs_csv_cell header_value(const source *in, const char *label)
{
    for (const char *line = in->text; line < in->start; line = strchr(line, '\n') + 1) {
        const char *at = line + strspn(line, " ");
        if (strncmp(at, label, strlen(label)) != 0)
            continue;
        at += strlen(label) + strspn(at + strlen(label), " ");
        if (*at == ':')
            return trimmed(at + 1, strcspn(at + 1, "{\n"));
    }
    return (hs_csv_cell){0};
}

static bool require(const source *in, const char *label, hs_csv_cell *value)
{
    *value = header_value(in, label);
    return *value->text ||
           refuse(in, in->start,
                  "no line \"%s\" comes before the table; save all that Horizons sends", label);
}

static bool read_units(const source *in, hs_quad *length, hs_quad *speed)
{
    hs_csv_cell units;
    if (!require(in, "Output units", &units))
        return false;
    units.text[strcspn(units.text, ", ")] = '\0';
    char *dash = strchrnul(units.text, '-');
    *length = hs_unit_named(trimmed(units.text, dash - units.text).text).size;
    if (*dash)
        *dash = '/';
    const hs_measurement_unit unit = hs_unit_named(units.text);
    *speed = unit.size;
    return (unit.dimension == HS_SPEED && unit.size > 0) ||
           refuse(in, in->start, "the output units must be KM-S, KM-D or AU-D");
}

/* Older tables name the plane in a line of its own. */
static bool read_traits(const source *in, hs_horizons *table)
{
    hs_csv_cell centre, frame, type;
    if (!require(in, "Center body name", &centre) || !require(in, "Reference frame", &frame) ||
        !require(in, "Output type", &type))
        return false;
    if (!strcasestr(type.text, "cartesian") || !strcasestr(type.text, "geometric"))
        return refuse(in, in->start,
                      "this table has \"%.60s\"; ask Horizons for a vector table of geometric "
                      "states, without corrections",
                      type.text);
    const hs_csv_cell site = header_value(in, "Center-site name"),
                      plane = header_value(in, "Coordinate systm");
    const bool is_own_site = *site.text && strcasecmp(site.text, "BODY CENTER") != 0 &&
                             strcasecmp(site.text, "GEOCENTRIC") != 0;
    const bool is_ecliptic = strstr(frame.text, "J2000") && (strcasestr(frame.text, "ecliptic") ||
                                                             strcasestr(plane.text, "ecliptic"));
    snprintf(table->traits[HS_HORIZONS_CENTRE].text, sizeof centre.text, "%.60s%s%.60s",
             centre.text, is_own_site ? ", " : "", is_own_site ? site.text : "");
    snprintf(table->traits[HS_HORIZONS_FRAME].text, sizeof frame.text, "%.60s%s%.60s",
             is_ecliptic ? "Ecliptic of J2000.0" : frame.text,
             *plane.text && !is_ecliptic ? ", " : "", is_ecliptic ? "" : plane.text);
    return true;
}

static bool read_number(const source *in, const char *at, size_t length, const char *what,
                        hs_quad *value)
{
    const hs_csv_cell word = trimmed(at, length);
    *value = hs_is_decimal(word.text) ? strtoflt128(word.text, NULL) : NAN;
    return fabsq(*value) < DBL_MAX / 1e12 ||
           refuse(in, at,
                  "expected %s, but found \"%.30s\"; the table must have positions and velocities",
                  what, word.text);
}

static const char *const labels[] = {"X", "Y", "Z", "VX", "VY", "VZ"};

/* "X =-1.7E-01 Y = 9.6E-01 Z =..." and then the velocity, with or without the labels. */
static bool read_plain(const source *in, const char *at, hs_quad *state)
{
    at = strchrnul(at, '\n');
    for (int i = 0; i < 6; i++) {
        at += strspn(at, " \t\n");
        const size_t label = strlen(labels[i]);
        if (!strncmp(at, labels[i], label))
            at += label + strspn(at + label, " =");
        const size_t length = strcspn(at, " \t\n");
        if (!read_number(in, at, length, labels[i], &state[i]))
            return false;
        at += length;
    }
    return true;
}

static bool read_columns(const source *in, const char *headings, const char *at, hs_quad *state)
{
    int found = 0;
    for (; found < 6; headings++, at++) {
        const size_t heading = strcspn(headings, ",\n"), length = strcspn(at, ",\n");
        if (!strcmp(trimmed(headings, heading).text, labels[found])) {
            if (!read_number(in, at, length, labels[found], &state[found]))
                return false;
            found++;
        }
        if (*(headings += heading) != ',' || *(at += length) != ',')
            break;
    }
    return found == 6 ||
           refuse(in, at, "there is no %s; the table must have positions and velocities",
                  labels[found]);
}

/* The last line before the table that begins with JDTDB or JDUT; or an empty one. */
static const char *find_headings(const source *in)
{
    const char *found = "";
    for (const char *line = in->text; line < in->start; line = strchr(line, '\n') + 1)
        if (!strncmp(line + strspn(line, " "), "JD", 2))
            found = line + strspn(line, " ");
    return found;
}

static bool read_table(source *in, hs_horizons *table)
{
    const char *mark = strstr(in->text, "\n$$SOE");
    if (!mark)
        return refuse(
            in, in->text,
            "this is no table from Horizons, which has the line $$SOE; save the result as text");
    in->start = mark + 1;
    const char *record = strchrnul(in->start, '\n'), *headings = find_headings(in);
    record += strspn(record, " \n");
    const size_t date = strcspn(record, " ,=\n");
    hs_quad length, speed, epoch;
    if (!strstr(record, "$$EOE"))
        return refuse(in, in->start, "the table is cut short: it has no line $$EOE");
    if (!read_traits(in, table) || !read_units(in, &length, &speed) ||
        !read_number(in, record, date, "a Julian date", &epoch) ||
        !(record[date] == ',' ? read_columns(in, headings, record, table->state)
                              : read_plain(in, record, table->state)))
        return false;
    for (int i = 0; i < 6; i++)
        table->state[i] *= i < 3 ? length : speed;
    snprintf(table->traits[HS_HORIZONS_EPOCH].text, sizeof table->traits->text, "JD %.9f %s",
             fmax(-1e12, fmin((double)epoch, 1e12)), strncmp(headings, "JDUT", 4) ? "TDB" : "UT");
    return true;
}

bool hs_horizons_parse(const char *path, const char *text, hs_horizons *table, hamsim_error *err)
{
    locale_t previous = hs_locale_enter();
    const bool ok = read_table(&(source){path, text, NULL, err}, table);
    hs_locale_leave(previous);
    for (int trait = 0; ok && trait < HS_HORIZONS_TRAITS; trait++)
        hs_decode_mend(table->traits[trait].text);
    if (!ok)
        hs_decode_mend(err->message);
    return ok;
}
