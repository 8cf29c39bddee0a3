/* The flows of `nbody`, as integrators/kernels/flows.h asks for them (Wisdom and Holman 1991).
 *
 * The inner variables are Jacobi's: body 0 stands for the barycentre, and each other one is
 * relative to the barycentre of those before it. It drifts along a conic about their mass and its
 * own, and is pushed by what remains of the forces. A test particle comes last in the arrays, but
 * its mass says how many bodies count as before it (planets/gravity.h).
 *
 * An array is made of cells, and cell 0 is the barycentre. Over members, each other cell is a body.
 * For a lone member the bodies are packed into the lanes, and spare lanes repeat the last. Every
 * sum has the same order in both, and so the same bits. */
#ifndef HS_MODELS_FLOWS_JACOBI_H
#define HS_MODELS_FLOWS_JACOBI_H

#include "models/flows/conic.h"
#include "models/planets/gravity.h"

enum { HS_IN_A_CELL = HS_LAYOUT == HS_MEMBERS ? 1 : HAMSIM_LANES };

typedef struct hs_flow {
    int length;
    int bodies, massive, cells;
    const real *k;
    real *share, *gm; /* by body: its mass over that of all up to it, and times G */
    real *mu, *kappa, *ratio, *inverse, *number, *before; /* by cell; see hs_flow_push */
    real *helio, *varied, *pull, *sums;                   /* room for that */
} hs_flow;

HAMSIM_INLINE int hs_cell_of(int j)
{
    return (int)((unsigned)(j + HS_IN_A_CELL - 1) / HS_IN_A_CELL);
}

/* Value i of body j, in an array with `width` values for each. */
HAMSIM_INLINE real hs_get_value(const real *array, int width, int j, int i)
{
    const real *cell = &array[width * hs_cell_of(j) + i];
    return HS_IN_A_CELL == 1 ? *cell
                             : real_of(((const double *)cell)[(unsigned)(j - 1) % HS_IN_A_CELL]);
}

HAMSIM_INLINE void hs_put_value(const hs_flow *flow, real *array, int width, int j, int i,
                                real value)
{
    real *cell = &array[width * hs_cell_of(j) + i];
    const int lane = (int)((unsigned)(j - 1) % HS_IN_A_CELL);
    if (HS_IN_A_CELL == 1 || j == 0)
        *cell = value;
    else if (j == flow->bodies - 1)
        for (int spare = lane; spare < HS_IN_A_CELL; spare++)
            ((double *)cell)[spare] = value[0];
    else
        ((double *)cell)[lane] = value[0];
}

HAMSIM_INLINE triple hs_get(const real *array, int j)
{
    return (triple){hs_get_value(array, 3, j, 0), hs_get_value(array, 3, j, 1),
                    hs_get_value(array, 3, j, 2)};
}

HAMSIM_INLINE void hs_put(const hs_flow *flow, real *array, int j, triple a)
{
    hs_put_value(flow, array, 3, j, 0, a.x);
    hs_put_value(flow, array, 3, j, 1, a.y);
    hs_put_value(flow, array, 3, j, 2, a.z);
}

/* `value` in the lanes of the bodies after j. */
HAMSIM_INLINE triple hs_after(real number, int j, triple value, triple otherwise)
{
    const real_mask after = number > (double)j;
    return (triple){real_select(after, value.x, otherwise.x),
                    real_select(after, value.y, otherwise.y),
                    real_select(after, value.z, otherwise.z)};
}

/* How many bodies come before a test particle, from the exponents of the masses. */
HAMSIM_INLINE real hs_bodies_before(const real *m, int particle, int massive)
{
    real count = real_of(0);
    for (int lane = 0; lane < HAMSIM_LANES; lane++) {
        const int64_t doublings = (((real_mask)m[particle])[lane] >> 52 & 0x7FF) -
                                  (((real_mask)m[0])[lane] >> 52) + HS_TOKEN_HALVINGS;
        count[lane] = doublings > 0 && doublings < massive ? (double)doublings : massive;
    }
    return count;
}

static inline hs_flow hs_flow_prepare(int n, const real *k, real *room)
{
    const int bodies = n / 3, cells = 1 + hs_cell_of(bodies - 1);
    const real *m = k + MASSES;
    hs_flow flow = {3 * cells * (1 + HS_FLOW_TANGENTS),
                    bodies,
                    massive_bodies(m, bodies),
                    cells,
                    k,
                    .share = room,
                    .gm = room + bodies,
                    .sums = room + 2 * bodies};
    real **const by_cell[] = {&flow.mu,      &flow.kappa,  &flow.ratio,
                              &flow.inverse, &flow.number, &flow.before};
    real **const by_axis[] = {&flow.helio, &flow.varied, &flow.pull};
    for (int i = 0; i < 6; i++)
        *by_cell[i] = room + 5 * bodies + i * cells;
    for (int i = 0; i < 3; i++)
        *by_axis[i] = room + 5 * bodies + (6 + 3 * i) * cells;
    flow.sums[0] = m[0]; /* for now, the mass up to each body */
    for (int j = 1; j < bodies; j++) {
        const bool has_mass = j < flow.massive;
        const real before = has_mass ? real_of(j) : hs_bodies_before(m, j, flow.massive) - 0.5;
        real inner = flow.sums[has_mass ? j - 1 : 0];
        for (int other = 1; !has_mass && other < flow.massive; other++)
            inner = real_select(before > (double)other, flow.sums[other], inner);
        const real all = flow.sums[j] = has_mass ? inner + m[j] : inner, inverse = 1.0 / inner;
        const real values[] = {k[G] * all, m[0] / inner, all / inner, inverse, real_of(j), before};
        for (int i = 0; i < 6; i++)
            hs_put_value(&flow, *by_cell[i], 1, j, 0, values[i]);
        flow.share[j] = m[j] / all;
        flow.gm[j] = k[G] * m[j];
    }
    return flow;
}

/* Sum number j of flow->sums for the lanes that come straight after body j. A test particle's
 * `before` lies between two bodies' numbers. */
HAMSIM_INLINE triple hs_sum_for(const hs_flow *flow, real before)
{
    triple sum = body(flow->sums, 0);
    for (int j = 1; j < flow->massive; j++)
        sum = hs_after(before, j, body(flow->sums, j), sum);
    return sum;
}

#define HS_EACH_FLOW_VECTOR(vector) for (int vector = 0; (vector) <= HS_FLOW_TANGENTS; (vector)++)

static inline void hs_flow_pack(const hs_flow *flow, const real *plain, real *inner)
{
    HS_EACH_FLOW_VECTOR(vector)
    for (int j = 0; j < flow->bodies; j++)
        hs_put(flow, inner + 3 * flow->cells * vector, j, body(plain, flow->bodies * vector + j));
}

static inline void hs_flow_unpack(const hs_flow *flow, const real *inner, real *plain)
{
    HS_EACH_FLOW_VECTOR(vector)
    for (int j = 0; j < flow->bodies; j++)
        set_body(plain, flow->bodies * vector + j, hs_get(inner + 3 * flow->cells * vector, j));
}

static inline void hs_flow_enter(const hs_flow *flow, const real *q, const real *p, real *state)
{
    for (int part = 0; part < 2 * (1 + HS_FLOW_TANGENTS); part++, state += 3 * flow->cells) {
        const bool momenta = part > HS_FLOW_TANGENTS;
        const real *from = (momenta ? p : q) + 3 * flow->bodies * (part % (1 + HS_FLOW_TANGENTS));
        triple centre = {0};
        for (int j = 0; j < flow->bodies; j++) {
            const real m = momenta ? real_abs(flow->k[MASSES + j]) : real_of(1);
            const triple given = body(from, j),
                         own = minus((triple){given.x / m, given.y / m, given.z / m},
                                     j < flow->massive
                                         ? centre
                                         : hs_sum_for(flow, hs_get_value(flow->before, 1, j, 0)));
            if (j < flow->massive) {
                centre = j ? add_scaled(flow->share[j], own, centre) : own;
                set_body(flow->sums, j, centre);
            }
            hs_put(flow, state, j, own);
        }
        hs_put(flow, state, 0, centre);
    }
}

static inline void hs_flow_leave(const hs_flow *flow, const real *state, real *q, real *p)
{
    for (int part = 0; part < 2 * (1 + HS_FLOW_TANGENTS); part++, state += 3 * flow->cells) {
        const bool momenta = part > HS_FLOW_TANGENTS;
        real *to = (momenta ? p : q) + 3 * flow->bodies * (part % (1 + HS_FLOW_TANGENTS));
        triple centre = hs_get(state, 0);
        for (int j = flow->massive - 1; j >= 0; j--) {
            const triple own = j ? hs_get(state, j) : (triple){0};
            set_body(flow->sums, j, centre);
            if (j)
                centre = add_scaled(-flow->share[j], own, centre);
            set_body(to, j, plus(own, centre));
        }
        for (int j = flow->massive; j < flow->bodies; j++)
            set_body(to, j,
                     plus(hs_get(state, j), hs_sum_for(flow, hs_get_value(flow->before, 1, j, 0))));
        for (int j = 0; momenta && j < flow->bodies; j++)
            set_body(to, j, scaled(real_abs(flow->k[MASSES + j]), body(to, j)));
    }
}

HAMSIM_INLINE void hs_flow_drift(const hs_flow *flow, real *state, real t)
{
    const int length = flow->length;
    HS_EACH_FLOW_VECTOR(vector)
    for (real *x = state + 3 * flow->cells * vector, *end = x + 3; x < end; x++)
        hs_accumulate(x, x + 2 * length, real_fma(t, x[length], x[2 * length]));
    hs_move_along_conics(state + 3, flow->cells - 1, length, flow->mu + 1, t);
}

/* d / |d|^3 as `size` times `direction`; or, if `varies`, its derivative along `change`. */
typedef struct hs_attraction {
    real size;
    triple direction;
} hs_attraction;

HAMSIM_INLINE hs_attraction hs_attraction_of(triple d, real soft2, bool varies, triple change)
{
    const real square = softened_square(d, soft2);
    return (hs_attraction){real_rsqrt3(square),
                           varies ? add_scaled(-3 * dot(d, change) / square, d, change) : d};
}

HAMSIM_INLINE bool hs_has_particles(const hs_flow *flow, int cell)
{
    return flow->massive < flow->bodies && cell >= hs_cell_of(flow->massive);
}

/* Positions relative to the first body. */
HAMSIM_INLINE void hs_find_heliocentric(const hs_flow *flow, const real *jacobi, real *out)
{
    triple centre = {0};
    set_body(flow->sums, 0, centre);
    for (int cell = 1, j = 1; cell < flow->cells; cell++) {
        triple centres = centre;
        for (; j <= cell * HS_IN_A_CELL && j < flow->massive; j++) {
            centre = add_scaled(flow->share[j], hs_get(jacobi, j), centre);
            set_body(flow->sums, j, centre);
            if (HS_IN_A_CELL > 1)
                centres = hs_after(flow->number[cell], j, centre, centres);
        }
        if (hs_has_particles(flow, cell))
            centres = hs_sum_for(flow, flow->before[cell]);
        set_body(out, cell, plus(body(jacobi, cell), centres));
    }
}

/* The accelerations by all the bodies but the first, which are added in their order. Over members
 * each pair is computed once, and in packed lanes twice. */
HAMSIM_INLINE void hs_find_pulls(const hs_flow *flow, real soft2, bool varies)
{
    const real *y = flow->helio, *dy = varies ? flow->varied : y, *gm = flow->gm;
    for (int cell = 1; cell < flow->cells; cell++) {
        const triple here = body(y, cell), change = body(dy, cell);
        const bool mutual = HS_IN_A_CELL == 1 && cell < flow->massive;
        triple sum = {0};
        for (int j = 1; j < (mutual ? cell : flow->massive); j++) {
            hs_attraction it = hs_attraction_of(minus(hs_get(y, j), here), soft2, varies,
                                                minus(hs_get(dy, j), change));
            if (HS_IN_A_CELL > 1) {
                const real_mask other = flow->number[cell] != (double)j;
                it.size = (real)((real_mask)it.size & other);
                if (varies)
                    it.direction = (triple){(real)((real_mask)it.direction.x & other),
                                            (real)((real_mask)it.direction.y & other),
                                            (real)((real_mask)it.direction.z & other)};
            }
            sum = add_scaled(gm[j] * it.size, it.direction, sum);
            if (mutual)
                set_body(flow->pull, j,
                         add_scaled(-gm[cell] * it.size, it.direction, body(flow->pull, j)));
        }
        set_body(flow->pull, cell, sum);
    }
}

/* The force on the bodies after j accelerates the barycentre of those up to j. */
HAMSIM_INLINE void hs_add_later_forces(const hs_flow *flow, real *out)
{
    triple force = {0};
    for (int j = flow->massive - 1; j >= 0; j--) {
        set_body(flow->sums, j, force);
        if (j)
            force = add_scaled(flow->k[MASSES + j], hs_get(flow->pull, j), force);
    }
    for (int cell = 1; cell < flow->cells; cell++) {
        const int first = (cell - 1) * HS_IN_A_CELL + 1;
        if (hs_has_particles(flow, cell)) {
            force = hs_sum_for(flow, flow->before[cell] + 0.25);
        } else {
            force = body(flow->sums, first);
            for (int j = first + 1; j < first + HS_IN_A_CELL && j < flow->massive; j++)
                force = hs_after(flow->number[cell], j - 1, body(flow->sums, j), force);
        }
        set_body(out, cell, add_scaled(flow->inverse[cell], force, body(out, cell)));
    }
}

/* With r the Jacobi and y the heliocentric position, M the mass before a body and m its own, it is
 *
 *     G (M + m) (r/|r|^3 - (m_0/M) y/|y|^3) + ((M + m)/M) pull + (force on the later bodies)/M.
 *
 * In this form it is exactly zero for two bodies. If it `varies`, `change` is a tangent vector,
 * and otherwise r again. */
HAMSIM_INLINE void hs_push_once(const hs_flow *flow, const real *r, const real *change, bool varies,
                                real *out)
{
    const real soft2 = flow->k[SOFTENING] * flow->k[SOFTENING], *m = flow->k + MASSES;
    hs_find_heliocentric(flow, change, varies ? flow->varied : flow->helio);
    hs_find_pulls(flow, soft2, varies);
    set_body(out, 0, (triple){0});
    for (int cell = 1; cell < flow->cells; cell++) {
        const hs_attraction conic =
            hs_attraction_of(body(r, cell), real_of(0), varies, body(change, cell));
        const hs_attraction star =
            hs_attraction_of(body(flow->helio, cell), soft2, varies, body(flow->varied, cell));
        const triple pull = body(flow->pull, cell);
        const triple rest = minus(scaled(conic.size, conic.direction),
                                  scaled(flow->kappa[cell] * star.size, star.direction));
        set_body(out, cell, add_scaled(flow->mu[cell], rest, scaled(flow->ratio[cell], pull)));
        if (cell <= hs_cell_of(flow->massive - 1))
            set_body(flow->pull, cell,
                     add_scaled(-(flow->k[G] * m[0]) * star.size, star.direction, pull));
    }
    hs_add_later_forces(flow, out);
}

HAMSIM_INLINE void hs_flow_push(const hs_flow *flow, const real *positions, real *out)
{
    hs_push_once(flow, positions, positions, false, out);
    for (int at = 3 * flow->cells; at < flow->length && HS_FLOW_TANGENTS; at += 3 * flow->cells)
        hs_push_once(flow, positions, positions + at, true, out + at);
}

#endif
