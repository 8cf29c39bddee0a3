#include "output/plot/ticks.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

/* From the middle of one label to that of the next: beyond their letters, or in lines. */
static const double GAP = 1.5, LINES_APART = 1.5;

/* A tick that rounding has put this share of a step outside the range still counts. */
static const double SLACK = 1e-9;

static double spacing(hs_axis_room room, size_t letters)
{
    return room.upright ? LINES_APART : (double)letters + GAP;
}

static size_t widest(const hs_ticks *ticks)
{
    size_t letters = 0;
    for (size_t i = 0; i < ticks->count; i++)
        letters = fmax(letters, hs_text_width(ticks->items[i].text));
    return letters;
}

static bool has_room(const hs_ticks *ticks, hs_extent range, hs_axis_room room)
{
    if (ticks->count < 2)
        return true;
    const double share = (ticks->items[1].at - ticks->items[0].at) / (range.high - range.low);
    return share * room.length >= spacing(room, widest(ticks));
}

/* The multiples of lead * 10^exponent, counted from the offset. */
static void place(hs_ticks *ticks, hs_extent range, int lead, int exponent)
{
    const double step = lead * pow(10, exponent);
    const double origin = (double)ticks->offset * pow(10, ticks->offset_power);
    const int64_t first = ceil((range.low - origin) / step - SLACK);
    const int64_t last = floor((range.high - origin) / step + SLACK);
    const int shift = exponent - ticks->power;
    ticks->count = 0;
    for (int64_t k = first; k <= last && ticks->count < HS_MAX_TICKS; k++) {
        hs_tick *tick = &ticks->items[ticks->count++];
        tick->at = fmin(fmax(origin + (double)k * step, range.low), range.high);
        snprintf(tick->text, sizeof tick->text, "%.*f", k && shift < 0 ? -shift : 0,
                 (double)(k * lead) * pow(10, shift));
    }
}

/* The number in the range that has the fewest digits. */
static void choose_offset(hs_ticks *ticks, hs_extent range)
{
    int power = (int)ceil(log10(fmax(fabs(range.low), fabs(range.high))));
    while (ceil(range.low / pow(10, power)) > floor(range.high / pow(10, power)))
        power--;
    ticks->offset = llround((range.low / 2 + range.high / 2) / pow(10, power));
    ticks->offset_power = power;
}

/* The plainest labels that are short: as they are, over a power of ten, or from an offset. */
static hs_ticks write_ticks(hs_extent range, int lead, int exponent)
{
    hs_ticks ticks = {0};
    for (int shifted = 0; shifted < 2; shifted++) {
        if (shifted)
            choose_offset(&ticks, range);
        const double origin = (double)ticks.offset * pow(10, ticks.offset_power);
        const double size = fmax(fabs(range.low - origin), fabs(range.high - origin));
        const int powers[] = {0, (int)floor(log10(size))};
        for (size_t i = 0; i < HS_COUNT(powers); i++) {
            ticks.power = powers[i];
            place(&ticks, range, lead, exponent);
            if (widest(&ticks) <= HS_TICK_LETTERS)
                return ticks;
        }
    }
    return ticks;
}

/* With the shortest step that has room, of those that begin with these digits. */
static hs_ticks densest(hs_extent range, hs_axis_room room, const int *leads, size_t count)
{
    const double least = (range.high - range.low) / room.marks * (1 - SLACK);
    for (int exponent = (int)floor(log10(least));; exponent++) {
        for (size_t i = 0; i < count; i++) {
            const bool fraction = leads[i] > 10; /* 15 stands for 1.5 */
            if (leads[i] * pow(10, exponent - fraction) < least)
                continue;
            const hs_ticks ticks = write_ticks(range, leads[i], exponent - fraction);
            if (has_room(&ticks, range, room))
                return ticks;
        }
    }
}

static hs_ticks right_angles(hs_extent range)
{
    static const char *const names[] = {"-π", "-π/2", "0", "π/2", "π"};
    hs_ticks ticks = {0};
    for (int k = -2; k <= 2; k++) {
        if (k * M_PI_2 < range.low || k * M_PI_2 > range.high)
            continue;
        hs_tick *tick = &ticks.items[ticks.count++];
        tick->at = k * M_PI_2;
        snprintf(tick->text, sizeof tick->text, "%s", names[k + 2]);
    }
    return ticks;
}

static hs_ticks decades(hs_extent range, hs_axis_room room, bool superscripts)
{
    const double low = log10(range.low), high = log10(range.high);
    const size_t letters =
        strlen("1e") + fmax(snprintf(NULL, 0, "%.0f", low), snprintf(NULL, 0, "%.0f", high));
    const double marks = fmin(room.marks, room.length / spacing(room, letters));
    const int step = (int)fmax(ceil((high - low) / marks - SLACK), 1);
    hs_ticks ticks = {.every_decade = step == 1};
    for (int power = step * (int)ceil(low / step - SLACK);
         power <= high + SLACK && ticks.count < HS_MAX_TICKS; power += step) {
        hs_tick *tick = &ticks.items[ticks.count++];
        /* At the very end of the range, gnuplot's rounding may lose a tick. */
        tick->at = fmin(fmax(pow(10, power), range.low * (1 + SLACK)), range.high * (1 - SLACK));
        snprintf(tick->text, sizeof tick->text, superscripts ? "10^{%d}" : "1e%d", power);
    }
    return ticks;
}

hs_ticks hs_ticks_choose(const hs_axis *axis, hs_extent range, hs_axis_room room, bool superscripts)
{
    static const int usual[] = {1, 2, 5}, any[] = {1, 15, 2, 3, 4, 5, 6, 8};
    if (axis->log)
        return decades(range, room, superscripts);
    hs_ticks ticks = right_angles(range);
    if (axis->wrapped && ticks.count >= 3 && has_room(&ticks, range, room))
        return ticks;
    ticks = densest(range, room, usual, HS_COUNT(usual));
    return ticks.count >= 3 ? ticks : densest(range, room, any, HS_COUNT(any));
}

typedef struct phrase {
    char text[64];
} phrase;

/* "10⁻³" or "1e-3", to stand alone or to follow the digits of a number. */
static phrase power_of_ten(int power, bool superscripts, bool alone)
{
    static const char *const raised[] = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
    char digits[16];
    snprintf(digits, sizeof digits, "%d", power);
    phrase out;
    if (!superscripts) {
        snprintf(out.text, sizeof out.text, "%se%s", alone ? "1" : "", digits);
        return out;
    }
    char *end = stpcpy(out.text, alone ? "10" : "×10");
    for (const char *c = digits; *c; c++)
        end = stpcpy(end, *c == '-' ? "⁻" : raised[*c - '0']);
    return out;
}

/* Without its sign, and with every digit. */
static phrase offset_text(const hs_ticks *ticks, bool superscripts)
{
    const int64_t digits = llabs(ticks->offset);
    const int places = snprintf(NULL, 0, "%" PRId64, digits) - 1;
    const int power = ticks->offset_power + places;
    phrase out;
    if (power >= -3 && power < HS_TICK_LETTERS)
        snprintf(out.text, sizeof out.text, "%.*f", (int)fmax(0, -ticks->offset_power),
                 (double)digits * pow(10, ticks->offset_power));
    else
        snprintf(out.text, sizeof out.text, "%.*f%.24s", places, (double)digits / pow(10, places),
                 power_of_ten(power, superscripts, false).text);
    return out;
}

hs_axis_title hs_ticks_title(const hs_axis *axis, const hs_ticks *ticks, bool superscripts)
{
    char shift[80] = "", scale[80] = "";
    if (ticks->offset)
        snprintf(shift, sizeof shift, " %s %s", ticks->offset > 0 ? "−" : "+",
                 offset_text(ticks, superscripts).text);
    if (ticks->power)
        snprintf(scale, sizeof scale, " / %s", power_of_ten(ticks->power, superscripts, true).text);
    const bool brackets = *shift && *scale;
    hs_axis_title title;
    snprintf(title.text, sizeof title.text, "%s%s%s%s%s%s", brackets ? "(" : "",
             axis->label ? axis->label : "", axis->wrapped ? " (mod 2π)" : "", shift,
             brackets ? ")" : "", scale);
    return title;
}
