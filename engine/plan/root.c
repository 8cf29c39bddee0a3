/* The search climbs a ladder of powers of two, so that scaling x or f by one changes no bit of the
 * root. It strides over the octaves in which f is constant or a pure power, and divides those in
 * which the slopes leave room for a root that the signs do not show. */
#include "engine/plan/root.h"

#include <float.h>
#include <math.h>
#include <stdbool.h>

enum {
    STRIDE = 16,       /* octaves */
    USUAL_RANGE = 256, /* beyond 2 to this power, either way, the strides grow */
    /* A periodic f could be divided for ever. After so many divisions only the signs count: for so
     * many octaves at each of them, and then at each stride. */
    DIVISIONS = 256,
    LAST_OCTAVES = 64,
};

/* A crossing, a turn or an edge of the domain is always followed down to this share of x. */
static const double NARROW = 0x1p-6;

/* A jump that moves the root by less than this share is noise, as in a model computed in float. */
static const double SMALL_JUMP = 0x1p-20;

static const hs_curve_point NOWHERE = {NAN, NAN, NAN, NAN};

/* One direction from 0. Its points have x >= 0, and slopes along the way. */
typedef struct search {
    hs_curve *curve;
    void *context;
    double direction;
    int divisions_left;
    double far; /* where the last octaves end */

    hs_curve_point last;
    int last_sign, last_slope_sign; /* the latest that were not 0 */
    hs_curve_point flattest;        /* of the latest run of points at zero */
    double rising, falling;         /* the first roots, or NaN */
} search;

static hs_curve_point point_at(const search *self, double x)
{
    hs_curve_point point = self->curve(self->context, self->direction * x);
    point.x = x;
    point.slope *= self->direction;
    return point;
}

static bool is_usable(hs_curve_point a)
{
    return isfinite(a.f) && isfinite(a.slope);
}

static int sign_of(double x)
{
    return (x > 0) - (x < 0);
}

static bool are_opposite(double a, double b)
{
    return sign_of(a) * sign_of(b) < 0;
}

static bool is_at_zero(hs_curve_point a)
{
    return fabs(a.f) <= a.noise + 2 * DBL_EPSILON * fabs(a.x * a.slope);
}

static void keep_root(search *self, hs_curve_point root)
{
    double *first = self->direction * root.slope >= 0 ? &self->rising : &self->falling;
    if (isnan(*first))
        *first = self->direction * root.x;
}

/* Where huge terms cancel, their rounding errors change f with no slope to account for it. */
static bool is_explained(hs_curve_point a, hs_curve_point b, double inner_slope)
{
    const double slope = 4 * fmax(fabs(inner_slope), fmax(fabs(a.slope), fabs(b.slope)));
    const double width = fmax(b.x - a.x, SMALL_JUMP * b.x);
    return fabs(b.f - a.f) <= width * slope + fmin(a.noise + b.noise, b.x * slope);
}

/* Across a pole, f changes its sign against its slope. */
static void bisect(search *self, hs_curve_point a, hs_curve_point b)
{
    hs_curve_point low = a, high = b;
    for (double x; low.f != 0 && (x = low.x + (high.x - low.x) / 2) > low.x && x < high.x;) {
        const hs_curve_point middle = point_at(self, x);
        if (!is_usable(middle))
            return;
        *(are_opposite(middle.f, low.f) ? &high : &low) = middle;
    }
    const hs_curve_point best = fabs(low.f) <= fabs(high.f) ? low : high;
    const double jump = are_opposite(best.slope, b.f) ? 0 : SMALL_JUMP * fabs(best.x * best.slope);
    if (fabs(best.f) <= fmax(best.noise, jump) && is_explained(a, b, best.slope))
        keep_root(self, best);
}

/* f may turn at zero without crossing it. */
static void look_for_touch(search *self, hs_curve_point a)
{
    if (is_at_zero(a) && !(fabs(self->flattest.slope) <= fabs(a.slope)))
        self->flattest = a;
    if (are_opposite(self->last_slope_sign, a.slope) && is_usable(self->flattest))
        keep_root(self, (hs_curve_point){.x = self->flattest.x});
    if (!is_at_zero(a))
        self->flattest = NOWHERE;
    if (a.slope != 0)
        self->last_slope_sign = sign_of(a.slope);
}

/* Takes the points in their order. An f of 0 is no crossing yet: it may be an asymptote. */
static void visit(search *self, hs_curve_point a)
{
    if (!is_usable(a)) {
        self->last_sign = self->last_slope_sign = 0;
        self->flattest = NOWHERE;
        return;
    }
    if (are_opposite(self->last_sign, a.f))
        bisect(self, self->last, a);
    self->last = a;
    if (a.f != 0)
        self->last_sign = sign_of(a.f);
    if (self->divisions_left)
        look_for_touch(self, a);
}

static bool is_constant(hs_curve_point a, hs_curve_point b)
{
    const double change = fmax(fabs(b.f - a.f), fmax(fabs(a.x * a.slope), fabs(b.x * b.slope)));
    return change <= fmin(a.noise, b.noise) && sign_of(a.slope) == sign_of(b.slope);
}

static bool is_pure_power(hs_curve_point a, hs_curve_point b)
{
    const double power = a.x * a.slope / a.f, later_power = b.x * b.slope / b.f;
    return fabs(later_power - power) < 0x1p-40 * fabs(power) &&
           fabs(logb(b.f) - logb(a.f) - power * (logb(b.x) - logb(a.x))) <= 2;
}

/* Whether several octaves can be passed in one stride. Between two NaNs may lie a whole domain. */
static bool is_featureless(const search *self, hs_curve_point a, hs_curve_point b)
{
    if (!is_usable(a) && !is_usable(b))
        return (isinf(a.f) && a.f == b.f) || ilogb(a.x) < -USUAL_RANGE || ilogb(b.x) > USUAL_RANGE;
    return is_usable(a) && is_usable(b) && sign_of(a.f) == sign_of(b.f) &&
           (a.x >= self->far || is_constant(a, b) || is_pure_power(a, b));
}

/* Whether part of an octave may hold more roots than the signs at its ends show. */
static bool may_hide_roots(hs_curve_point a, hs_curve_point b)
{
    const double width = b.x - a.x;
    const bool is_wide = width > NARROW * a.x;
    if (!is_usable(a))
        return is_usable(b) && (is_wide || !are_opposite(b.f, b.slope));
    if (!is_usable(b))
        return is_wide || !are_opposite(a.f, -a.slope);
    const bool turns = are_opposite(a.slope, b.slope);
    if (is_wide && (are_opposite(a.f, b.f) || (turns && are_opposite(a.f, a.slope))))
        return true;
    const double least = width * fmin(a.slope, b.slope), most = width * fmax(a.slope, b.slope);
    const double reach = fmax(-least, most), noise = a.noise + b.noise;
    if (!are_opposite(a.f, b.f) && 2 * reach <= fmax(noise, fmin(fabs(a.f), fabs(b.f))))
        return false;
    if (4 * width > a.x && fmax(fabs(a.f), fabs(b.f)) > 8 * fmin(fabs(a.f), fabs(b.f)))
        return true; /* one end is close to a root, and there may be more */
    /* The chord of a curve that bends only one way lies between its slopes. A cubic whose
     * slopes are at most 3 times the chord's is monotone (Fritsch and Carlson 1980). */
    const double rise = b.f - a.f, slack = noise + reach / 1024;
    return turns || rise < least - slack || rise > most + slack || reach > 3 * fabs(rise) + slack;
}

/* The x at which to look between two points, or NaN. */
static double place_between(search *self, hs_curve_point a, hs_curve_point b)
{
    if (b.x > 2 * a.x)
        return is_featureless(self, a, b) ? NAN : ldexp(1, (ilogb(a.x) + ilogb(b.x)) / 2);
    const double x = a.x + (b.x - a.x) / 2;
    if (!self->divisions_left || x == a.x || x == b.x || !may_hide_roots(a, b))
        return NAN;
    if (--self->divisions_left == 0)
        self->far = ldexp(x, LAST_OCTAVES);
    return x;
}

/* Visits what lies after a, up to b. */
static void climb(search *self, hs_curve_point a, hs_curve_point b)
{
    if (!isnan(self->rising))
        return;
    const double x = place_between(self, a, b);
    if (isnan(x)) {
        visit(self, b);
        return;
    }
    const hs_curve_point middle = point_at(self, x);
    climb(self, a, middle);
    climb(self, middle, b);
}

static int next_exponent(int exponent)
{
    if (exponent < -USUAL_RANGE)
        return exponent < -2 * USUAL_RANGE ? -2 * USUAL_RANGE : -USUAL_RANGE;
    return exponent < USUAL_RANGE       ? exponent + STRIDE
           : exponent < 2 * USUAL_RANGE ? 2 * USUAL_RANGE
                                        : DBL_MAX_EXP - 1;
}

static double search_towards(hs_curve *curve, void *context, double direction)
{
    search self = {.curve = curve,
                   .context = context,
                   .direction = direction,
                   .divisions_left = DIVISIONS,
                   .far = INFINITY,
                   .flattest = NOWHERE,
                   .rising = NAN,
                   .falling = NAN};
    const hs_curve_point origin = point_at(&self, 0);
    if (is_usable(origin) && is_at_zero(origin))
        keep_root(&self, origin);
    visit(&self, origin);
    hs_curve_point rung = point_at(&self, DBL_MIN);
    visit(&self, rung);
    while (isnan(self.rising) && ilogb(rung.x) < DBL_MAX_EXP - 1) {
        const hs_curve_point next = point_at(&self, ldexp(1, next_exponent(ilogb(rung.x))));
        climb(&self, rung, next);
        rung = next;
    }
    return isnan(self.rising) ? self.falling : self.rising;
}

double hs_root_find(hs_curve *curve, void *context)
{
    const double root = search_towards(curve, context, 1);
    return isnan(root) ? search_towards(curve, context, -1) : root;
}
