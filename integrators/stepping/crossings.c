/* A stretch of the step is halved until its ends show that the expression stays far from zero, or
 * runs one way. In the second case, a change of side is a crossing or a jump. */
#include "integrators/stepping/crossings.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum {
    MOST_HALVINGS = 40,
    MOST_HALVES_TRIED = 4096,
    HALVINGS_TO_TRUST_A_JUMP = 4,
    MOST_POLISHES = 3,
    MOST_ITERATIONS = 120
};

struct hs_finder {
    int events;
    const int *directions;
    hs_dense *curve;
    double last_part, size;  /* the second is that of the expression at the two ends */
    int event, halves_tried; /* the second since the last plain change of side */

    double *found; /* hs_crossing after hs_crossing */
    size_t count, capacity;
    bool lacks_memory;

    double at_ends[2][HS_EVENT_PARTS * HS_MAX_EVENTS]; /* what hs_evaluation.events gets */
};

/* One event's expression at a part of the step. The rates are by that part. */
typedef struct point {
    double part, value, slope, turning, rounding;
} point;

hs_finder *hs_finder_new(int events, const int *directions, hamsim_error *err)
{
    hs_finder *self = hs_alloc(1, sizeof *self, err);
    if (self)
        *self = (hs_finder){.events = events, .directions = directions};
    return self;
}

void hs_finder_free(hs_finder *finder)
{
    if (finder)
        free(finder->found);
    free(finder);
}

bool hs_finder_check(const hs_finder *finder, hamsim_error *err)
{
    return !finder->lacks_memory || hs_fail(err, HAMSIM_ERROR_SYSTEM, "out of memory");
}

static point point_from(const hs_finder *self, double part, const double *values)
{
    const double *of_event = values + self->event, size = of_event[HS_EVENT_SIZE * self->events];
    return (point){part, of_event[HS_EVENT_VALUE * self->events],
                   of_event[HS_EVENT_RATE * self->events] * self->curve->step->length,
                   of_event[HS_EVENT_TURNING * self->events] * fabs(self->curve->step->length),
                   isfinite(size) ? DBL_EPSILON * size : 0};
}

static point point_reached(const hs_finder *self)
{
    hs_dense *curve = self->curve;
    double values[HS_EVENT_PARTS * HS_MAX_EVENTS];
    hs_dense_evaluate(curve, curve->state, curve->reached, values);
    return point_from(self, curve->reached, values);
}

static point probe(hs_finder *self, double part)
{
    hs_dense_go_to(self->curve, part);
    return isnan(self->curve->reached) ? (point){part, NAN, NAN, NAN, 0} : point_reached(self);
}

static size_t crossing_length(const hs_finder *self)
{
    return sizeof(hs_crossing) / sizeof(double) + 2 * (size_t)self->curve->batch->arena.n;
}

static bool make_room(hs_finder *self)
{
    if (self->count < self->capacity)
        return true;
    const size_t capacity = 2 * self->capacity + 1;
    double *found = reallocarray(self->found, capacity, crossing_length(self) * sizeof *found);
    self->lacks_memory |= !found;
    if (found) {
        self->found = found;
        self->capacity = capacity;
    }
    return found != NULL;
}

/* Notes a crossing that lies so little `further` than the state reached that the tangent will do.
 */
static void note_crossing(hs_finder *self, double further)
{
    const size_t n = self->curve->batch->arena.n, length = crossing_length(self);
    const double part = self->curve->reached + further, *state = self->curve->state;
    if (!make_room(self))
        return;
    size_t index = self->count;
    while (index > 0 && hs_finder_crossing(self, index - 1)->part > part)
        index--;
    double *place = self->found + index * length;
    memmove(place + length, place, (self->count++ - index) * length * sizeof *place);
    hs_crossing *crossing = (hs_crossing *)place;
    crossing->event = self->event;
    crossing->part = part;
    crossing->time = hs_dense_time(self->curve, part);
    memcpy(crossing->state, state, 2 * n * sizeof *state);
    if (further == 0)
        return;
    const double *rates = hs_dense_rates(self->curve, state, self->curve->reached);
    for (size_t i = 0; i < 2 * n; i++)
        crossing->state[i] += further * rates[i];
}

/* 1 or -1. At a zero it is the side that the expression is heading for, or else 0. */
static int side_of(point it)
{
    const double leading = it.value != 0 ? it.value : it.slope;
    return (leading > 0) - (leading < 0);
}

/* The zero of the cubic through two points, if Newton's method finds one between them; else NaN. */
static double zero_of_cubic(point a, point b)
{
    const double width = b.part - a.part, rise = b.value - a.value;
    const double first = a.slope * width, last = b.slope * width;
    const double square = 3 * rise - 2 * first - last, cube = first + last - 2 * rise;
    double x = -a.value / rise;
    for (int i = 0; i < 4; i++)
        x -= (a.value + x * (first + x * (square + x * cube))) /
             (first + x * (2 * square + 3 * x * cube));
    const double part = a.part + x * width;
    return part > a.part && part < b.part ? part : NAN;
}

/* Newton's method from the point reached, as long as it has only a short way to go, and heads away
 * from `side`. Returns whether it has found the crossing in a stretch of this width. */
static bool polish(hs_finder *self, point it, int side, double width)
{
    for (int i = 0; i < MOST_POLISHES && isfinite(it.slope) && it.slope * side < 0; i++) {
        const double further = -it.value / it.slope, zero = it.part + further;
        if (!(fabs(further) <= hs_dense_short_way(self->curve) * width) || zero < 0 || zero > 1)
            return false;
        if (fabs(further) <= 0x1p-27 * width) {
            note_crossing(self, further);
            return true;
        }
        hs_dense_go_on(self->curve, further);
        it = point_reached(self);
    }
    return false;
}

/* The two points lie on different sides. Across a jump, the expression does not shrink with them.
 */
static void locate(hs_finder *self, point a, point b)
{
    const double width = b.part - a.part, gap = fabs(b.value - a.value);
    const int side = side_of(a);
    double smallest = INFINITY;
    bool gaining = true;
    for (int i = 0;
         i < MOST_ITERATIONS && b.part - a.part > 2 * DBL_EPSILON && (b.value != 0 || b.slope == 0);
         i++) {
        const double guess = gaining && b.value != 0 ? zero_of_cubic(a, b) : NAN;
        const point next = probe(self, isnan(guess) ? (a.part + b.part) / 2 : guess);
        if (isnan(next.value) || polish(self, next, side, width))
            return;
        *(side_of(next) == side ? &a : &b) = next;
        gaining = fabs(next.value) < smallest / 4;
        smallest = fmin(smallest, fabs(next.value));
    }
    const double unbroken = fmax(fmax(0x1p-10 * gap, 0x1p-20 * self->size), 0x1p10 * b.rounding);
    if (b.value != 0 && !(fabs(b.value - a.value) <= unbroken))
        return;
    hs_dense_go_to(self->curve, b.part);
    if (!isnan(self->curve->reached))
        note_crossing(self, 0);
}

/* `stubborn` counts the last halvings that have left the gap between the values as wide as it was.
 */
static void search(hs_finder *self, point a, point b, int halvings, int stubborn)
{
    const double width = b.part - a.part, rise = b.value - a.value;
    const double reach = (fabs(a.slope) + fabs(b.slope)) * width;
    const bool is_noise =
        fabs(a.value) + fabs(b.value) + reach <= 16 * fmin(a.rounding, b.rounding);
    if ((isnan(a.value) && isnan(b.value)) || a.part > self->last_part || (is_noise && !halvings))
        return;
    const bool smallest = is_noise || halvings == MOST_HALVINGS;
    const bool changes = side_of(a) != 0 && side_of(a) != side_of(b) && !isnan(rise);
    const bool telling = !(fmax(a.turning, b.turning) * width > HS_TRUSTED_TURN);
    const bool far = telling && fabs(a.value) > reach && fabs(b.value) > reach;
    const double first = a.slope * width / rise, last = b.slope * width / rise;
    const bool one_way = telling && first >= 0 && first <= 3 && last >= 0 && last <= 3;
    const bool jumps = changes && (far || smallest) && first < 0 && last < 0 &&
                       stubborn >= HALVINGS_TO_TRUST_A_JUMP;
    if ((far && !changes) || jumps)
        return;
    if (one_way && changes && !smallest) /* a long step may have any number */
        self->halves_tried = 0;
    if (!one_way && !smallest && (!telling || self->halves_tried++ < MOST_HALVES_TRIED)) {
        const point ends[] = {a, probe(self, a.part + width / 2), b};
        for (const point *it = ends; it < ends + 2; it++)
            search(self, it[0], it[1], halvings + 1,
                   fabs(it[1].value - it[0].value) > 0.9 * fabs(rise) ? stubborn + 1 : 0);
    } else if (changes &&
               self->directions[self->event] * side_of(a) * self->curve->step->length <= 0) {
        locate(self, a, b);
    }
}

size_t hs_finder_search(hs_finder *finder, hs_dense *curve, double last_part)
{
    const hs_past_step *step = curve->step;
    finder->curve = curve;
    finder->last_part = last_part;
    finder->count = 0;
    for (int end = 0; end < 2; end++)
        hs_dense_evaluate(curve, step->states + end * 2 * curve->batch->arena.n, end,
                          finder->at_ends[end]);
    for (finder->event = 0; finder->event < finder->events; finder->event++) {
        point start = point_from(finder, 0, finder->at_ends[0]);
        if (step->number == 1 &&
            fabs(start.value) <= 4 * start.rounding) /* it starts on the surface */
            start.value = 0;
        const point end = point_from(finder, 1, finder->at_ends[1]);
        finder->size =
            fmin(fabs(start.value) + fabs(end.value), fabs(start.slope) + fabs(end.slope));
        finder->halves_tried = 0;
        search(finder, start, end, 0, 0);
    }
    return finder->count;
}

const hs_crossing *hs_finder_crossing(const hs_finder *finder, size_t index)
{
    return (const hs_crossing *)(finder->found + index * crossing_length(finder));
}
