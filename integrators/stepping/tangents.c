/* The basis is made orthonormal by Gram and Schmidt, which gives the exponents (Benettin, Galgani,
 * Giorgilli and Strelcyn 1980). It starts as u_1, ..., u_n, J u_n, ..., J u_1. A symplectic flow
 * keeps that form, so the exponents pair up at any time, and not only in the limit. */
#include "integrators/stepping/tangents.h"

#include "support/text.h"

#include <math.h>
#include <string.h>

typedef struct stretching {
    double area; /* the symplectic area so far, over the partner's present one */
    double along,
        off;     /* the second vector of SALI, as a unit vector in the first two of the basis */
    double peak; /* the largest that the first of these has been: */
    double stretches[]; /* the logarithm of what each vector of the basis has been divided by */
} stretching;

/* Arrays that all change as the vectors do: q, p, and in a record their errors and the predictor's.
 */
typedef struct frame {
    int n;
    const double *weights;
    double *arrays;
    size_t count, stride;
} frame;

size_t hs_tangents_section_length(const hs_tangents *tangents)
{
    return sizeof(stretching) / sizeof(double) + tangents->basis;
}

/* Several vectors lose digits as they turn toward each other, and a difference needs its length. */
double hs_tangents_bar(const hs_tangents *tangents)
{
    return tangents->partner || tangents->by_differences ? 0x1p4
           : tangents->basis > 1                         ? 0x1p8
                                                         : 0x1p16;
}

static double *part_of(const frame *it, int vector, size_t array)
{
    return it->arrays + array * it->stride + (size_t)(1 + vector) * it->n;
}

static double dot(const frame *it, int a, int b)
{
    double sum = 0;
    for (int part = HS_Q; part <= HS_P; part++)
        for (int i = 0; i < it->n; i++)
            sum +=
                it->weights[part * it->n + i] * part_of(it, a, part)[i] * part_of(it, b, part)[i];
    return sum;
}

static double area_of(const frame *it, int a, int b)
{
    double sum = 0;
    for (int i = 0; i < it->n; i++)
        sum += part_of(it, a, HS_Q)[i] * part_of(it, b, HS_P)[i] -
               part_of(it, a, HS_P)[i] * part_of(it, b, HS_Q)[i];
    return sum * sqrt(it->weights[0]) * sqrt(it->weights[it->n]);
}

/* to = kept to + added from */
static void combine(const frame *it, int to, double kept, int from, double added)
{
    for (size_t array = 0; array < it->count; array++) {
        double *target = part_of(it, to, array);
        const double *source = part_of(it, from, array);
        for (int i = 0; i < it->n; i++)
            target[i] = kept * target[i] + added * source[i];
    }
}

/* to += by J from, where J is the quarter turn in each plane of q and p. */
static void add_turned(const frame *it, int to, int from, double by)
{
    for (int i = 0; i < it->n; i++) {
        const double ratio = sqrt(it->weights[i]) / sqrt(it->weights[it->n + i]);
        part_of(it, to, HS_Q)[i] -= by * part_of(it, from, HS_P)[i] / ratio;
        part_of(it, to, HS_P)[i] += by * part_of(it, from, HS_Q)[i] * ratio;
    }
}

/* In chaos the partner would fall in line with the first vector, and their area drown in round-off.
 * So it starts again at a right angle, and the relative changes of the area are multiplied up. */
static void orthonormalise(const hs_tangents *tangents, const frame *it, stretching *sums)
{
    const int partner = tangents->basis;
    if (tangents->partner)
        sums->area *= area_of(it, 0, partner);
    double first_length = 1;
    for (int j = 0; j < tangents->basis; j++) {
        double overlap = 0;
        for (int i = 0; i < j; i++) {
            overlap = dot(it, i, j);
            combine(it, j, 1, i, -overlap);
        }
        const double length = sqrt(dot(it, j, j));
        combine(it, j, 1 / length, j, 0);
        sums->stretches[j] += log(length);
        first_length = j == 0 ? length : first_length;
        if (j == 1) {
            const double along = sums->along * first_length + sums->off * overlap,
                         off = sums->off * length;
            sums->along = along / hypot(along, off);
            sums->off = off / hypot(along, off);
        }
    }
    if (!tangents->partner)
        return;
    combine(it, partner, 0, partner, 0);
    add_turned(it, partner, 0, 1);
    sums->area /= area_of(it, 0, partner);
}

/* Between -1 and 1. A hash of one number is nearly linear in it, hence the second. */
static double arbitrary(int vector, int component)
{
    const int place[] = {vector, component};
    const uint64_t first = hs_hash(HS_HASH_START, place, sizeof place);
    return (double)(int64_t)hs_hash(first, &first, sizeof first) * 0x1p-63;
}

void hs_tangents_start(const hs_tangents *tangents, const double *weights, double *state,
                       double *section)
{
    const int n = tangents->n;
    const frame it = {n, weights, state, 2, hs_tangents_dof(tangents)};
    for (int j = 0; j < hs_tangents_count(tangents); j++)
        for (int i = 0; i < 2 * n; i++)
            part_of(&it, j, i / n)[i % n] =
                j < n && j < tangents->basis ? arbitrary(j, i) / sqrt(weights[i]) : 0;
    for (int j = 0; j < n && j < tangents->basis; j++) {
        for (int i = 0; i < j; i++) {
            combine(&it, j, 1, i, -dot(&it, i, j));
            add_turned(&it, j, i, -area_of(&it, i, j));
        }
        combine(&it, j, 1 / sqrt(dot(&it, j, j)), j, 0);
    }
    for (int j = n; j < tangents->basis; j++)
        add_turned(&it, j, 2 * n - 1 - j, 1);
    if (tangents->partner)
        add_turned(&it, tangents->basis, 0, 1);
    memset(section, 0, hs_tangents_section_length(tangents) * sizeof *section);
    ((stretching *)section)->area = ((stretching *)section)->off = 1;
}

static double *monitored(const hs_propagator *steps, double *record, int array)
{
    return record + steps->record.monitored + (size_t)array * steps->system.n;
}

/* In a very close encounter a vector swells and shrinks again, and keeps the rounding errors of its
 * largest size. They would pass for chaos. */
bool hs_tangents_renormalise(const hs_tangents *tangents, const hs_propagator *steps,
                             double *record, double *section)
{
    const hs_scheme *scheme = steps->scheme;
    const int n = steps->system.n;
    const size_t arrays =
        HS_ARRAYS + (size_t)hs_scheme_memory_arrays(scheme) * scheme->coefficients.stages;
    const frame it = {tangents->n, monitored(steps, record, HS_METRIC), record + HS_HEAD, arrays,
                      n};
    stretching *sums = (stretching *)section;
    orthonormalise(tangents, &it, sums);
    if (scheme->shape == HS_FLOWS) /* so that it starts afresh from q and p */
        memset(record + HS_HEAD + HS_ARRAYS * (size_t)n, 0,
               (arrays - HS_ARRAYS) * n * sizeof *record);
    *monitored(steps, record, HS_LOG_LENGTH) = 0;
    sums->peak = fmax(sums->peak, sums->stretches[0]);
    return sums->peak - sums->stretches[0] < log(0x1p28);
}

/* One more trapezium of integrators/kernels/tangents.h, from the record's time to the sample's. */
static double mean_megno(const hs_propagator *steps, double *record, hs_tangent_sample sample,
                         double log_length)
{
    const double start = sample.record_elapsed, end = sample.elapsed;
    if (record[HS_STEPS] == 1 && end < start) /* the first trapezium, which is from 0 */
        return log_length / 2;
    const double megno = *monitored(steps, record, HS_MEGNO);
    const double growth = log_length - *monitored(steps, record, HS_LOG_LENGTH);
    const double latest = (megno * start + (start + end) * growth) / end;
    return (*monitored(steps, record, HS_MEGNO_INTEGRAL) + (end - start) * (megno + latest) / 2) /
           end;
}

static int largest_first(const void *a, const void *b)
{
    return (*(const double *)a < *(const double *)b) - (*(const double *)a > *(const double *)b);
}

void hs_tangents_read(const hs_tangents *tangents, const hs_propagator *steps, double *record,
                      const double *section, hs_tangent_sample sample, const hs_indicators *out)
{
    const frame it = {tangents->n, monitored(steps, record, HS_METRIC), sample.q, 2,
                      sample.p - sample.q};
    const bool begun = sample.elapsed > 0;
    if (out->megno)
        *out->megno = begun ? mean_megno(steps, record, sample, log(dot(&it, 0, 0)) / 2) : 0;
    stretching *sums =
        memcpy(sample.room, section, hs_tangents_section_length(tangents) * sizeof(double));
    orthonormalise(tangents, &it, sums);
    if (out->lyapunov)
        *out->lyapunov = begun ? sums->stretches[0] / sample.elapsed : 0;
    if (out->sali)
        *out->sali = fabs(sums->off) * sqrt(2 / (1 + fabs(sums->along)));
    if (out->symplecticity)
        *out->symplecticity = begun ? sums->area * area_of(&it, 0, tangents->basis) - 1 : 0;
    for (int j = 0; out->spectrum && j < tangents->basis; j++)
        out->spectrum[j] = begun ? sums->stretches[j] / sample.elapsed : 0;
    if (out->spectrum)
        qsort(out->spectrum, tangents->basis, sizeof(double), largest_first);
}
