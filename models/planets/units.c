/* G is CODATA's of 2018. The masses of the Sun and the Earth are from their GM in DE440 (Park et
 * al. 2021), and the rest from the IAU's resolutions of 2012 and 2015. The year is Julian. */
#include "models/planets/units.h"

#include <ctype.h>
#include <string.h>

#define PI 3.14159265358979323846264338327950288Q
#define GRAVITY 6.6743e-11Q
#define AU 149597870700.0Q
#define YEAR (365.25Q * 86400)

/* Each name ends with a bar. */
static const struct {
    const char *names;
    hs_measurement_unit unit;
} known[] = {
    {"m|metre|meter|", {HS_LENGTH, 1}},
    {"cm|", {HS_LENGTH, 0.01Q}},
    {"km|", {HS_LENGTH, 1000}},
    {"au|", {HS_LENGTH, AU}},
    {"pc|parsec|", {HS_LENGTH, AU * 648000 / PI}},
    {"kpc|", {HS_LENGTH, AU * 648e6Q / PI}},
    {"rsun|r☉|", {HS_LENGTH, 6.957e8Q}},
    {"s|sec|second|", {HS_TIME, 1}},
    {"min|minute|", {HS_TIME, 60}},
    {"h|hr|hour|", {HS_TIME, 3600}},
    {"d|day|", {HS_TIME, 86400}},
    {"y|yr|year|", {HS_TIME, YEAR}},
    {"kyr|", {HS_TIME, 1e3Q * YEAR}},
    {"myr|", {HS_TIME, 1e6Q * YEAR}},
    {"gyr|", {HS_TIME, 1e9Q * YEAR}},
    {"kg|", {HS_MASS, 1}},
    {"g|gram|", {HS_MASS, 1e-3Q}},
    {"msun|msol|m☉|solarmass|solarmasses|", {HS_MASS, 1.32712440041279419e20Q / GRAVITY}},
    {"mearth|m⊕|earthmass|earthmasses|", {HS_MASS, 3.98600435507e14Q / GRAVITY}},
    {"mjupiter|mjup|mj|jupitermass|jupitermasses|", {HS_MASS, 1.2668653e17Q / GRAVITY}},
    {"rad|radian|", {HS_ANGLE, 1}},
    {"deg|degree|°|º|", {HS_ANGLE, PI / 180}},
    {"arcsec|", {HS_ANGLE, PI / 648000}},
    {"-|1|", {HS_NUMBER, 1}},
};

/* Spaces and underscores do not count, nor does the s of a plural. */
static hs_measurement_unit simple_unit(const char *name, size_t length)
{
    char word[32] = "";
    size_t kept = 0;
    for (size_t i = 0; i < length && kept < sizeof word; i++)
        if (name[i] != ' ' && name[i] != '_')
            word[kept++] = name[i];
    for (size_t i = 0; i < HS_COUNT(known); i++) {
        for (const char *it = known[i].names, *end; (end = strchr(it, '|')); it = end + 1) {
            const size_t own = end - it;
            const bool plural = own > 1 && kept == own + 1 &&
                                tolower((unsigned char)word[own]) == 's' &&
                                known[i].unit.dimension != HS_MASS;
            if ((kept == own || plural) && !strncasecmp(word, it, own))
                return known[i].unit;
        }
    }
    return (hs_measurement_unit){HS_NUMBER, 0};
}

hs_measurement_unit hs_unit_named(const char *name)
{
    const size_t length = strcspn(name, "/");
    const hs_measurement_unit above = simple_unit(name, length);
    if (!name[length])
        return above;
    const hs_measurement_unit below = simple_unit(name + length + 1, strlen(name + length + 1));
    const bool is_speed = above.dimension == HS_LENGTH && below.dimension == HS_TIME;
    return (hs_measurement_unit){HS_SPEED, is_speed ? above.size / below.size : 0};
}

const char *hs_dimension_name(hs_dimension dimension)
{
    static const char *const names[] = {"a length", "a time",   "a mass",
                                        "a speed",  "an angle", "a pure number"};
    return names[dimension];
}

bool hs_units_parse(const char *text, hs_units *units, hamsim_error *err)
{
    static const char advice[] =
        "give a length, a time and a mass, as in \"au, year, msun\", or \"SI\"";
    text = !strcasecmp(text, "SI") ? "m s kg" : !strcasecmp(text, "cgs") ? "cm s g" : text;
    *units = (hs_units){0};
    for (size_t length; (length = strcspn(text += strspn(text, ",; "), ",; ")); text += length) {
        const hs_measurement_unit unit = simple_unit(text, length);
        if (unit.dimension > HS_MASS)
            return hs_refuse(err,
                             "\"%.*s\" is none of m, cm, km, au, pc, kpc, rsun; s, min, hour, day, "
                             "year, kyr, Myr, Gyr; kg, g, msun, mearth and mjupiter",
                             length < 40 ? (int)length : 40, text);
        if (units->sizes[unit.dimension] > 0)
            return hs_refuse(err, "%s is given twice; %s", hs_dimension_name(unit.dimension),
                             advice);
        units->sizes[unit.dimension] = unit.size;
    }
    for (hs_dimension it = HS_LENGTH; it <= HS_MASS; it++)
        if (units->sizes[it] == 0)
            return hs_refuse(err, "%s is missing; %s", hs_dimension_name(it), advice);
    units->sizes[HS_SPEED] = units->sizes[HS_LENGTH] / units->sizes[HS_TIME];
    return true;
}

hs_quad hs_units_gravity(const hs_units *units)
{
    const hs_quad *size = units->sizes;
    return GRAVITY * size[HS_MASS] / (size[HS_LENGTH] * size[HS_SPEED] * size[HS_SPEED]);
}
