#include "engine/config/body_table.h"

#include "engine/config/decode.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* Each name ends with a bar. Symbols are told apart by their case. Words are not, and lose their
 * spaces and punctuation. */
static const struct {
    const char *symbols, *words;
} spellings[HS_TABLE_LINE] = {
    [HS_FIELD_A] = {"", "a|sma|semimajoraxis|semimajor|"},
    [HS_FIELD_E] = {"e|", "ec|ecc|eccentricity|orbitaleccentricity|"},
    [HS_FIELD_INCLINATION] = {"", "i|in|inc|incl|orbitalinclination|"},
    [HS_FIELD_NODE] = {"Omega|Ω|",
                       "om|raan|lan|longofascnode|longnode|ascendingnode|longitudeofascendingnode|"
                       "longitudeoftheascendingnode|"},
    [HS_FIELD_PERIAPSIS] =
        {"omega|ω|", "w|argp|argofperihelion|argperi|peri|argumentofperiapsis|argumentofperihelion|"
                     "argumentofpericentre|argumentofpericenter|"},
    [HS_FIELD_MEAN_ANOMALY] = {"M|M0|", "ma|"},
    [HS_FIELD_PERIAPSIS_DISTANCE] =
        {"q|", "qr|periheliondistance|pericentredistance|pericenterdistance|"},
    [HS_FIELD_PERIOD] = {"P|", "per|orbitalperiod|"},
    [HS_FIELD_PERIAPSIS_LONGITUDE] =
        {"ϖ|", "varpi|pomega|longperi|longitudeofperiapsis|longitudeofperihelion|"},
    [HS_FIELD_TRUE_ANOMALY] = {"f|ν|", "nu|ta|"},
    [HS_FIELD_MEAN_LONGITUDE] = {"λ|", "l|lambda|"},
    [HS_FIELD_VX] = {"", "xdot|"},
    [HS_FIELD_VX + 1] = {"", "ydot|"},
    [HS_FIELD_VX + 2] = {"", "zdot|"},
    [HS_FIELD_MASS] = {"m|", ""},
    [HS_TABLE_NAME] = {"", "name|body|object|planet|fullname|designation|"},
    [HS_TABLE_PRIMARY] = {"", "primary|parent|"},
};

static bool is_listed(const char *list, const char *word,
                      int (*compare)(const char *, const char *, size_t))
{
    for (const char *end; list && (end = strchr(list, '|')); list = end + 1)
        if (strlen(word) == (size_t)(end - list) && !compare(word, list, end - list))
            return true;
    return false;
}

static hs_csv_cell without(const char *text, size_t length, const char *unwanted)
{
    hs_csv_cell kept = {0};
    for (size_t i = 0, count = 0; i < length && text[i] && count < HS_LONGEST_CELL; i++)
        if (!strchr(unwanted, text[i]))
            kept.text[count++] = text[i];
    return kept;
}

static int field_named(const char *name, size_t length)
{
    const hs_csv_cell word = without(name, length, " _-.");
    for (int field = 0; field < HS_TABLE_LINE; field++)
        if (is_listed(spellings[field].symbols, word.text, strncmp) ||
            is_listed(spellings[field].words, word.text, strncasecmp) ||
            (field < HS_FIELDS && field != HS_FIELD_E &&
             !strcasecmp(word.text, without(hs_fields[field].name, SIZE_MAX, "_").text)))
            return field;
    return -1;
}

/* "i (deg)", "a [au]", "a_au" or "a / au". Returns the field. */
static int split_heading(const char *heading, hs_csv_cell *unit)
{
    size_t length = strcspn(heading, "([");
    *unit = without(heading + length, SIZE_MAX, "()[] ");
    int field = field_named(heading, length);
    for (size_t at = 1; field < 0 && !heading[length] && at < length; at++) {
        if (!strchr("_/ ", heading[at]))
            continue;
        *unit = without(heading + at + strspn(heading + at, "_/ "), SIZE_MAX, "");
        char *gap = strchr(unit->text, '_');
        if (gap && hs_unit_named(unit->text).size == 0) /* as in km_s */
            *gap = '/';
        field = hs_unit_named(unit->text).size > 0 ? field_named(heading, at) : -1;
    }
    return field == HS_FIELD_MEAN_ANOMALY && hs_unit_named(unit->text).dimension == HS_MASS
               ? HS_FIELD_MASS
               : field;
}

static int field_of(const char *heading)
{
    hs_csv_cell unit;
    return split_heading(heading, &unit);
}

typedef struct table {
    const char *path;
    hs_csv *csv;
    hamsim_error *err;
} table;

#define refuse(it, line, ...)                                                                      \
    (hs_error_set((it).err, HAMSIM_ERROR_INPUT, __VA_ARGS__),                                      \
     hs_fail_within((it).err, "%s:%d", (it).path, (int)(line)))

static hs_csv_cell unit_of(const hs_csv *csv, int field)
{
    hs_csv_cell unit;
    split_heading(csv->headings[field].text, &unit);
    unit = *unit.text ? unit : without(csv->units[field].text, SIZE_MAX, "()[]");
    return unit.text[strspn(unit.text, "-")] ? unit : (hs_csv_cell){0};
}

static bool convert(table it, int field, const hs_units *units)
{
    const hs_csv_cell name = unit_of(it.csv, field);
    const hs_measurement_unit unit = hs_unit_named(name.text);
    const hs_dimension wanted = hs_fields[field].dimension;
    const char *heading = it.csv->headings[field].text;
    if (!*name.text)
        return true;
    if (unit.size == 0 || unit.dimension != wanted)
        return refuse(
            it, it.csv->header_line,
            "the column \"%.60s\" is %s, and \"%.40s\" is no unit of that which hamsim knows",
            heading, hs_dimension_name(wanted), name.text);
    if (wanted < HS_ANGLE && units->sizes[wanted] == 0)
        return refuse(it, it.csv->header_line,
                      "the column \"%.60s\" has a unit, so the run needs units to convert it to; "
                      "add, for example, units = \"au, year, msun\"; to the model",
                      heading);
    const hs_quad factor = unit.size / (wanted < HS_ANGLE ? units->sizes[wanted] : 1);
    double *values = it.csv->states, *low = it.csv->low;
    for (size_t at = field; at < it.csv->rows * HS_TABLE_WIDTH; at += HS_TABLE_WIDTH) {
        const hs_quad value = hs_joined(values[at], low ? low[at] : 0) * factor;
        values[at] = (double)value;
        if (low)
            low[at] = hs_low_part(value);
    }
    return true;
}

/* The mean anomaly of a hyperbola has no bound. Most orbits are inclined by less than a radian, but
 * by more than a degree. */
static bool check_radians(table it, int field, bool beside_degrees, const char **doubtful)
{
    const char *heading = it.csv->headings[field].text;
    size_t steep = 0, inclined = 0;
    for (const double *row = it.csv->states; row < it.csv->states + it.csv->rows * HS_TABLE_WIDTH;
         row += HS_TABLE_WIDTH) {
        const double size = fabs(row[field]),
                     most = (field == HS_FIELD_INCLINATION ? 1 : 2) * M_PI * 1.001;
        if (size > (beside_degrees ? 0 : most) &&
            (beside_degrees || field != HS_FIELD_MEAN_ANOMALY || !(row[HS_FIELD_E] > 1)))
            return refuse(it, row[HS_TABLE_LINE],
                          "%.40s is %g, which looks like degrees, but its column has no unit; head "
                          "it \"%.40s (deg)\" or \"%.40s (rad)\"",
                          heading, row[field], heading, heading);
        inclined += size > 0;
        steep += size > 1;
    }
    if (field == HS_FIELD_INCLINATION && 3 * steep > inclined)
        *doubtful = heading;
    return true;
}

static bool apply_units(table it, const hs_units *units, const char **doubtful)
{
    const hs_csv *csv = it.csv;
    if (!*csv->headings[HS_FIELD_MASS].text &&
        !strcmp(csv->headings[HS_FIELD_MEAN_ANOMALY].text, "M") &&
        !*unit_of(csv, HS_FIELD_MEAN_ANOMALY).text)
        return refuse(
            it, csv->header_line,
            "the column M could be a mass or a mean anomaly; head it mass or mean_anomaly");
    for (int field = HS_FIELD_X; field < HS_FIELD_MASS; field++) {
        const int first = field < HS_FIELD_VX ? HS_FIELD_X : HS_FIELD_VX;
        const char *own = csv->headings[field].text, *other = csv->headings[first].text;
        if (*own && *other && !*unit_of(csv, field).text != !*unit_of(csv, first).text)
            return refuse(it, csv->header_line,
                          "of the columns \"%.40s\" and \"%.40s\", only one has a unit", other,
                          own);
        if (*own && field < HS_FIELD_VX && !*csv->headings[field + 3].text)
            return refuse(it, csv->header_line,
                          "the column %s is missing; give it zeros for bodies at rest",
                          hs_fields[field + 3].name);
    }
    bool degrees = false;
    for (int field = 0; field < HS_FIELDS; field++) {
        const hs_measurement_unit unit = hs_unit_named(unit_of(csv, field).text);
        degrees |= unit.dimension == HS_ANGLE && unit.size != 1;
    }
    for (int field = 0; field < HS_FIELDS; field++) {
        const bool bare = hs_fields[field].dimension == HS_ANGLE && !*unit_of(csv, field).text;
        if (!(bare ? check_radians(it, field, degrees, doubtful) : convert(it, field, units)))
            return false;
    }
    return true;
}

bool hs_body_table_parse(const char *path, char *text, const hs_units *units, hs_csv *csv,
                         const char **doubtful, hamsim_error *err)
{
    static const hs_csv_form form = {HS_TABLE_LINE, HS_TABLE_NAME, field_of,
                                     "name,mass,a,e,i (deg) or name,mass,x,y,z,vx,vy,vz"};
    *doubtful = NULL;
    if (hs_csv_parse_form(path, text, &form, csv, err) &&
        apply_units((table){path, csv, err}, units, doubtful))
        return true;
    hs_decode_mend(err->message);
    return false;
}
