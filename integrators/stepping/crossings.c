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
    hs_system system;
    hs_batch *batch;
    int events;
    const int *directions;
    void *scratch; /* the evaluator's */
    size_t record_length;
    double *record;    /* its q and p are the state that was reached last */
    double reached;    /* the part of the step at which that is; NaN if there is none */
    double *room;      /* for a gradient and two states */
    bool repeats_step; /* a fixed step from the start arrives at the end */
    double *miss;      /* otherwise: by how much it falls short; NaN until that is needed */
    double short_way;  /* the part of a step over which no method is better than rk4 */
    double *at_ends[2], *at_reached; /* what hs_evaluation.events gets */

    const hs_past_step *step;
    const double *k;
    double last_part, size;  /* the second is that of the expression at the two ends */
    int event, halves_tried; /* the second since the last plain change of side */

    double *found; /* hs_crossing after hs_crossing */
    size_t count, capacity;
    bool lacks_memory;
};

/* One event's expression at a part of the step. The rates are by that part. */
typedef struct point {
    double part, value, slope, turning, rounding;
} point;

hs_finder *hs_finder_new(const hs_system *system, const hs_scheme *scheme, const hs_kernel *kernel,
                         bool repeats_step, int events, const int *directions, hamsim_error *err)
{
    const size_t n = system->n, length = hs_scheme_record_length(scheme, system->n),
                 values = HS_EVENT_PARTS * (size_t)events;
    hs_finder *self = hs_alloc(1, sizeof *self, err);
    if (!self || !(self->batch = hs_batch_new(system, scheme, kernel, err)) ||
        !(self->scratch = hs_alloc_aligned(system->evaluator->scratch_bytes(system->n), 1, err)) ||
        !(self->record = hs_alloc(length + 8 * n + 3 * values, sizeof(double), err))) {
        hs_finder_free(self);
        return NULL;
    }
    self->system = *system;
    self->events = events;
    self->directions = directions;
    self->record_length = length;
    self->short_way = scheme->coefficients.order > 16 ? 0x1p-13 : 0x1p-10;
    self->room = self->record + length;
    self->repeats_step = repeats_step;
    self->miss = self->room + 6 * n;
    self->at_reached = self->miss + 2 * n;
    self->at_ends[0] = self->at_reached + values;
    self->at_ends[1] = self->at_ends[0] + values;
    return self;
}

void hs_finder_free(hs_finder *finder)
{
    if (!finder)
        return;
    hs_batch_free(finder->batch);
    free(finder->scratch);
    free(finder->record);
    free(finder->found);
    free(finder);
}

bool hs_finder_check(const hs_finder *finder, hamsim_error *err)
{
    return hs_batch_check(finder->batch, err) &&
           (!finder->lacks_memory || hs_fail(err, HAMSIM_ERROR_SYSTEM, "out of memory"));
}

static double time_at(const hs_finder *self, double part)
{
    return part == 1 ? self->step->end : self->step->start + part * self->step->length;
}

static void evaluate(const hs_finder *self, const double *state, double part, hs_evaluation at)
{
    at.n = self->system.n;
    at.host = self->system.host;
    at.k = self->k;
    at.q = state;
    at.p = state + at.n;
    at.t = time_at(self, part);
    self->system.evaluator->evaluate(&at, self->scratch);
}

static point point_from(const hs_finder *self, double part, const double *values)
{
    const double *of_event = values + self->event, size = of_event[HS_EVENT_SIZE * self->events];
    return (point){part, of_event[HS_EVENT_VALUE * self->events],
                   of_event[HS_EVENT_RATE * self->events] * self->step->length,
                   of_event[HS_EVENT_TURNING * self->events] * fabs(self->step->length),
                   isfinite(size) ? DBL_EPSILON * size : 0};
}

/* The rates of q and p by the part of the step, in the first of the room. */
static const double *rates_at(const hs_finder *self, const double *state, double part)
{
    const size_t n = self->system.n;
    evaluate(self, state, part, (hs_evaluation){.dH_dp = self->room, .dH_dq = self->room + n});
    for (size_t i = 0; i < 2 * n; i++)
        self->room[i] *= i < n ? self->step->length : -self->step->length;
    return self->room;
}

/* The classical Runge-Kutta step is at round-off over a short way, and much cheaper to set up. */
static void go_short_way(hs_finder *self, double way)
{
    static const double nodes[] = {0, 0.5, 0.5, 1, 0}, weights[] = {1, 2, 2, 1};
    const size_t values = 2 * (size_t)self->system.n;
    double *state = self->record + HS_HEAD, *stage = self->room + values, *sum = stage + values;
    for (int j = 0; j < 4; j++) {
        const double *rates = rates_at(self, j ? stage : state, self->reached + nodes[j] * way);
        for (size_t i = 0; i < values; i++) {
            sum[i] = (j ? sum[i] : 0) + weights[j] * rates[i];
            stage[i] = state[i] + nodes[j + 1] * way * rates[i];
        }
    }
    for (size_t i = 0; i < values; i++)
        state[i] += way / 6 * sum[i];
    self->reached += way;
}

/* Step doubling has vouched only for half steps. */
static void step_from_start(hs_finder *self, double part)
{
    const int steps = self->repeats_step ? 1 : 2;
    memset(self->record, 0, self->record_length * sizeof(double));
    memcpy(self->record + HS_HEAD, self->step->states, 2 * (size_t)self->system.n * sizeof(double));
    const hs_grid grid = {.origin = self->step->start, .step = part * self->step->length / steps};
    hs_batch_load(self->batch, &grid, 1, self->record, self->k);
    hs_batch_advance(self->batch, steps);
    hs_batch_store(self->batch, self->record);
    self->reached = self->record[HS_STATUS] == HS_GOOD ? part : NAN;
}

static void go_to(hs_finder *self, double part)
{
    const size_t values = 2 * (size_t)self->system.n;
    const double *end = self->step->states + values;
    double *state = self->record + HS_HEAD;
    if (part == 1) {
        memcpy(state, end, values * sizeof *state);
        self->reached = 1;
        return;
    }
    if (!self->repeats_step && isnan(self->miss[0])) {
        step_from_start(self, 1);
        for (size_t i = 0; i < values; i++)
            self->miss[i] = isnan(self->reached) ? 0 : end[i] - state[i];
    }
    step_from_start(self, part);
    for (size_t i = 0; !self->repeats_step && i < values; i++)
        state[i] += part * self->miss[i];
}

static point point_reached(hs_finder *self)
{
    evaluate(self, self->record + HS_HEAD, self->reached,
             (hs_evaluation){.events = self->at_reached});
    return point_from(self, self->reached, self->at_reached);
}

static point probe(hs_finder *self, double part)
{
    go_to(self, part);
    return isnan(self->reached) ? (point){part, NAN, NAN, NAN, 0} : point_reached(self);
}

static size_t crossing_length(const hs_finder *self)
{
    return sizeof(hs_crossing) / sizeof(double) + 2 * (size_t)self->system.n;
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
    const size_t n = self->system.n, length = crossing_length(self);
    const double part = self->reached + further, *state = self->record + HS_HEAD;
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
    crossing->time = time_at(self, part);
    memcpy(crossing->state, state, 2 * n * sizeof *state);
    if (further == 0)
        return;
    const double *rates = rates_at(self, state, self->reached);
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
        if (!(fabs(further) <= self->short_way * width) || zero < 0 || zero > 1)
            return false;
        if (fabs(further) <= 0x1p-27 * width) {
            note_crossing(self, further);
            return true;
        }
        go_short_way(self, further);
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
    go_to(self, b.part);
    if (!isnan(self->reached))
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
    } else if (changes && self->directions[self->event] * side_of(a) * self->step->length <= 0) {
        locate(self, a, b);
    }
}

size_t hs_finder_search(hs_finder *finder, const hs_past_step *step, const double *k,
                        double last_part)
{
    finder->last_part = last_part;
    finder->step = step;
    finder->k = k;
    finder->count = 0;
    finder->miss[0] = NAN;
    for (int end = 0; end < 2; end++)
        evaluate(finder, step->states + end * 2 * finder->system.n, end,
                 (hs_evaluation){.events = finder->at_ends[end]});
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
