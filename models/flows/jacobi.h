/* The flows of `nbody`, as integrators/kernels/flows.h asks for them (Wisdom and Holman 1991).
 *
 * The inner variables are Jacobi's: body 0 stands for the barycentre, and each other one is
 * relative to the barycentre of those before it. It drifts along a conic about their mass and its
 * own, and is pushed by what remains of the forces. Test particles come last, and move nothing.
 *
 * An array is made of cells, and cell 0 is the barycentre. Over members, each other cell is a body.
 * For a lone member the bodies are packed into the lanes, and spare lanes repeat the last. Every
 * sum has the same order in both, and so the same bits. */
#ifndef HS_MODELS_FLOWS_JACOBI_H
#define HS_MODELS_FLOWS_JACOBI_H

#include "models/flows/conic.h"

enum { HS_IN_A_CELL = HS_LAYOUT == HS_MEMBERS ? 1 : HAMSIM_LANES };

typedef struct hs_flow {
    int length;
    int bodies, massive, cells;
    const real *k;
    real *share;                                 /* by body: its mass over that of all up to it */
    real *mu, *kappa, *ratio, *inverse, *number; /* by cell; see hs_flow_push */
    real *helio, *varied, *pull, *outer;         /* room for that */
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

static inline hs_flow hs_flow_prepare(int n, const real *k, real *room)
{
    const int bodies = n / 3, cells = 1 + hs_cell_of(bodies - 1);
    const real *m = k + MASSES;
    hs_flow flow = {3 * cells * (1 + HS_FLOW_TANGENTS),
                    bodies,
                    massive_bodies(m, bodies),
                    cells,
                    k,
                    .share = room};
    real **const by_cell[] = {&flow.mu, &flow.kappa, &flow.ratio, &flow.inverse, &flow.number};
    real **const by_axis[] = {&flow.helio, &flow.varied, &flow.pull, &flow.outer};
    for (int i = 0; i < 5; i++)
        *by_cell[i] = room + bodies + i * cells;
    for (int i = 0; i < 4; i++)
        *by_axis[i] = room + bodies + (5 + 3 * i) * cells;
    for (int cell = 0; cell < cells; cell++)
        set_body(flow.outer, cell, (triple){0});
    real inner = m[0];
    for (int j = 1; j < bodies; j++) {
        const real all = j < flow.massive ? inner + m[j] : inner;
        const real values[] = {k[G] * all, m[0] / inner, all / inner, 1.0 / inner, real_of(j)};
        for (int i = 0; i < 5; i++)
            hs_put_value(&flow, *by_cell[i], 1, j, 0, values[i]);
        flow.share[j] = m[j] / all;
        inner = all;
    }
    return flow;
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
                         own = minus((triple){given.x / m, given.y / m, given.z / m}, centre);
            if (j < flow->massive)
                centre = j ? add_scaled(flow->share[j], own, centre) : own;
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
        for (int j = flow->bodies - 1; j >= 0; j--) {
            const triple own = j ? hs_get(state, j) : (triple){0};
            if (j && j < flow->massive)
                centre = add_scaled(-flow->share[j], own, centre);
            set_body(
                to, j,
                scaled(momenta ? real_abs(flow->k[MASSES + j]) : real_of(1), plus(own, centre)));
        }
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

/* Positions relative to the first body. */
HAMSIM_INLINE void hs_find_heliocentric(const hs_flow *flow, const real *jacobi, real *out)
{
    triple centre = {0};
    for (int j = 1; j < (HS_IN_A_CELL == 1 ? flow->massive : flow->bodies); j++) {
        const triple own = hs_get(jacobi, j);
        hs_put(flow, out, j, plus(own, centre));
        if (j < flow->massive)
            centre = add_scaled(flow->share[j], own, centre);
    }
    for (int j = flow->massive; HS_IN_A_CELL == 1 && j < flow->bodies; j++)
        set_body(out, j, plus(body(jacobi, j), centre));
}

/* The accelerations by all the bodies but the first, which are added in their order. */
HAMSIM_INLINE void hs_find_pulls(const hs_flow *flow, real soft2, bool varies)
{
    const real *y = flow->helio, *dy = varies ? flow->varied : y, *m = flow->k + MASSES;
    for (int cell = 1; cell < flow->cells; cell++)
        set_body(flow->pull, cell, (triple){0});
    for (int j = 1; j < flow->massive; j++) {
        const triple source = hs_get(y, j), change = hs_get(dy, j);
        const real gm = flow->k[G] * m[j];
        triple own = HS_IN_A_CELL == 1 ? body(flow->pull, j) : (triple){0};
        for (int cell = HS_IN_A_CELL == 1 ? j + 1 : 1; cell < flow->cells; cell++) {
            hs_attraction it = hs_attraction_of(minus(source, body(y, cell)), soft2, varies,
                                                minus(change, body(dy, cell)));
            if (HS_IN_A_CELL > 1) {
                const real_mask other = flow->number[cell] != (double)j;
                it.size = (real)((real_mask)it.size & other);
                if (varies)
                    it.direction = (triple){(real)((real_mask)it.direction.x & other),
                                            (real)((real_mask)it.direction.y & other),
                                            (real)((real_mask)it.direction.z & other)};
            } else if (cell < flow->massive) {
                own = add_scaled(-(flow->k[G] * m[cell]) * it.size, it.direction, own);
            }
            set_body(flow->pull, cell,
                     add_scaled(gm * it.size, it.direction, body(flow->pull, cell)));
        }
        if (HS_IN_A_CELL == 1)
            set_body(flow->pull, j, own);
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
    triple force = {0};
    for (int j = flow->massive - 1; j > 1; j--) {
        force = add_scaled(m[j], hs_get(flow->pull, j), force);
        hs_put(flow, flow->outer, j - 1, force);
    }
    for (int cell = 1; flow->massive > 2 && cell <= hs_cell_of(flow->massive - 2); cell++)
        set_body(out, cell,
                 add_scaled(flow->inverse[cell], body(flow->outer, cell), body(out, cell)));
}

HAMSIM_INLINE void hs_flow_push(const hs_flow *flow, const real *positions, real *out)
{
    hs_push_once(flow, positions, positions, false, out);
    for (int at = 3 * flow->cells; HS_FLOW_TANGENTS && at < flow->length; at += 3 * flow->cells)
        hs_push_once(flow, positions, positions + at, true, out + at);
}

#endif
