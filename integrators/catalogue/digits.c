#include "integrators/catalogue/digits.h"

#include <ctype.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

/* The significant digits of all the numbers in an entry: a long fraction is an approximation too.
 */
static int count_digits(const char *text)
{
    int digits = 0;
    bool significant = false, exponent = false;
    for (; *text; text++) {
        if (isdigit((unsigned char)*text)) {
            significant |= *text != '0';
            digits += significant && !exponent;
        } else if (significant && (*text == 'e' || *text == 'E')) {
            exponent = true;
            text += text[1] == '-' || text[1] == '+';
        } else if (*text != '.') {
            significant = exponent = false;
        }
    }
    return digits;
}

/* Up to 21 digits may well have been printed from a double. */
hs_quad hs_digits_precision(const char *entry)
{
    const int digits = count_digits(entry);
    if (digits < 14)
        return 0;
    return digits <= 21 ? HS_DOUBLE_PRECISION : powq(10, 1 - digits);
}

/* 0.25000000 is padded, and 0.50000001 or 0.4999 is off a round number on purpose. */
static bool is_nearly_round(const char *digits, int count)
{
    const int from = (count - 1) / 2, run = count - 1 - from;
    return (int)strspn(digits + from, "0") >= run || (int)strspn(digits + from, "9") >= run;
}

/* Reads the number at *text, and moves past it. */
static hs_digits read_number(const char **text)
{
    char digits[41] = "";
    const char *at = *text;
    long places = 0;
    int count = 0;
    bool point = false;
    for (; isdigit((unsigned char)*at) || *at == '.'; at++) {
        const bool room = count + 1 < (int)sizeof digits;
        places += point && room;
        point |= *at == '.';
        if (room && *at != '.' && (count || *at != '0'))
            digits[count++] = *at;
    }
    *text = at;
    if (*at == 'e' || *at == 'E') {
        const long exponent = strtol(at + 1, (char **)text, 10);
        places -= exponent > 999 ? 999 : exponent < -999 ? -999 : exponent;
    }
    if (places < 1 || places > 999 || count < HS_FEWEST_HINT_DIGITS ||
        is_nearly_round(digits, count))
        return (hs_digits){0};
    return (hs_digits){count, places > count ? (int)places : count, powq(10, -places) / 2};
}

hs_digits hs_digits_find(const char *entry)
{
    hs_digits shortest = {0};
    while (*(entry += strcspn(entry, "0123456789."))) {
        const hs_digits next = read_number(&entry);
        if (next.count && (!shortest.count || next.count < shortest.count))
            shortest = next;
    }
    return shortest;
}
