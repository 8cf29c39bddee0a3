/* Making the result's rows from those of the tracks: joining a member's parts, putting its bodies
 * in their order, and adding the velocities and the elements. */
#include "engine/driver/state.h"

#include <math.h>
#include <string.h>

enum { WORTH_A_THREAD = 1 << 12 }; /* bodies */

/* One row of one whole member under one method. */
typedef struct cell {
    const hs_trajectories *all;
    const hs_simulation *simulation;
    const int *targets; /* each dataset's first column in the result, or -1 */
    size_t index, whole;
} cell;

bool hs_rows_need_assembly(const hs_plan *plan)
{
    return plan->features & (HS_WITH_VELOCITIES | HS_WITH_ELEMENTS | HS_WITH_PARTICLES);
}

static const double *source_of(const cell *it, size_t column, size_t part)
{
    const hs_trajectories *self = it->all;
    return self->block.data[column] +
           (it->index * self->parts + part) * self->columns.items[column].width;
}

static void put(const cell *it, hs_dataset_id id, size_t width, size_t at, double value)
{
    if (it->targets[id] >= 0)
        it->simulation->waiting.data[it->targets[id]][it->index * width + at] = value;
}

/* Copies a degree of freedom's low parts, if there are any. `q` and `p` are as they were written.
 */
static void put_low_parts(const cell *it, size_t part, size_t from, size_t to, double q, double p)
{
    const hs_trajectories *self = it->all;
    const double leads[] = {q, p};
    for (int i = 0; i < 2 && self->column_of[HS_DATA_Q_LOW] >= 0; i++)
        put(it, HS_DATA_Q_LOW + i, self->plan->dof, to,
            isnan(leads[i]) || leads[i] == 0
                ? leads[i]
                : source_of(it, self->column_of[HS_DATA_Q_LOW + i], part)[from]);
}

/* The first part speaks for the member, but for the particles' indicators and errors. */
static void join_others(const cell *it)
{
    const hs_trajectories *self = it->all;
    const bool ended = isnan(*source_of(it, self->column_of[HS_DATA_ENERGY], 0));
    for (size_t c = 0; c < self->columns.count; c++) {
        const hs_column *column = &self->columns.items[c];
        if (!hs_column_is_series(column) ||
            (column->id >= HS_DATA_Q && column->id <= HS_DATA_P_LOW))
            continue;
        double *to = it->simulation->waiting.data[it->targets[column->id] + column->number] +
                     it->index * column->width;
        memcpy(to,
               source_of(it, c, column->dataset->needs & HS_WITH_INDICATORS ? self->parts - 1 : 0),
               column->width * sizeof *to);
        for (size_t part = 1; column->id == HS_DATA_ERROR_ESTIMATE && !ended && part < self->parts;
             part++)
            *to = fmax(*to, *source_of(it, c, part));
    }
}

/* A system that is not made of bodies, or has one about a fixed centre. */
static void convert_state(const cell *it)
{
    const hs_trajectories *self = it->all;
    const size_t n = self->system.n;
    const double *q = source_of(it, self->column_of[HS_DATA_Q], 0),
                 *p = source_of(it, self->column_of[HS_DATA_P], 0);
    const double *k = hs_member_parameters(self, it->whole);
    double state[6] = {0}, elements[HS_ELEMENTS];
    for (size_t d = 0; d < n; d++) {
        const double v = self->plan->bodies.count
                             ? p[d] / k[HS_CENTRE_MASS]
                             : p[d] * it->simulation->inverse_mass[it->whole * n + d];
        put(it, HS_DATA_Q, n, d, q[d]);
        put(it, HS_DATA_P, n, d, p[d]);
        put(it, HS_DATA_V, n, d, v);
        put_low_parts(it, 0, d, d, q[d], p[d]);
        state[d % 3] = q[d];
        state[3 + d % 3] = v;
    }
    if (it->targets[HS_DATA_ELEMENTS] < 0)
        return;
    hs_orbit_elements(state, k[HS_CENTRE_MU], elements);
    for (int e = 0; e < HS_ELEMENTS; e++)
        put(it, HS_DATA_ELEMENTS + e, 1, 0, elements[e]);
}

typedef struct body_state {
    double q[3], v[3], p[3], mass;
} body_state;

static body_state body_in(const cell *it, size_t part, size_t place)
{
    const hs_trajectories *self = it->all;
    const double *k = hs_member_parameters(self, it->whole * self->parts + part);
    const double *q = source_of(it, self->column_of[HS_DATA_Q], part) + 3 * place,
                 *p = source_of(it, self->column_of[HS_DATA_P], part) + 3 * place;
    const bool is_there = fabs(q[0]) + fabs(q[1]) + fabs(q[2]) < HS_PARKED / 2 &&
                          !isnan(*source_of(it, self->column_of[HS_DATA_ENERGY], 0));
    body_state body = {.mass = hs_mass_of(k, place)};
    for (int axis = 0; axis < 3; axis++) {
        body.q[axis] = is_there ? q[axis] : NAN;
        body.v[axis] = is_there ? p[axis] / hs_inertia_of(k, place) : NAN;
        body.p[axis] = !is_there ? NAN : body.mass > 0 ? p[axis] : 0;
    }
    return body;
}

/* A particle's primary is the copy in its own part, which is the one that it has felt. */
static void convert_body(const cell *it, size_t number)
{
    const hs_trajectories *self = it->all;
    const hs_plan *plan = self->plan;
    const size_t massive = hs_plan_massive(plan), place = plan->bodies.places[number];
    const size_t part =
        place < massive ? 0 : (place - massive) / plan->parts.each + plan->parts.apart;
    const size_t within = place < massive ? place : massive + (place - massive) % plan->parts.each;
    const body_state body = body_in(it, part, within);
    for (size_t axis = 0; axis < 3; axis++) {
        put(it, HS_DATA_Q, plan->dof, 3 * number + axis, body.q[axis]);
        put(it, HS_DATA_P, plan->dof, 3 * number + axis, body.p[axis]);
        put(it, HS_DATA_V, plan->dof, 3 * number + axis, body.v[axis]);
        put_low_parts(it, part, 3 * within + axis, 3 * number + axis, body.q[axis], body.p[axis]);
    }
    if (it->targets[HS_DATA_ELEMENTS] < 0)
        return;
    double elements[HS_ELEMENTS] = {NAN, NAN, NAN, NAN, NAN, NAN}, state[6];
    const size_t primary =
        number ? (size_t)plan->bodies.places[plan->bodies.primaries[number]] : massive;
    if (primary < massive && !isnan(body.q[0])) {
        const body_state centre = body_in(it, part, primary);
        for (int axis = 0; axis < 3; axis++) {
            state[axis] = body.q[axis] - centre.q[axis];
            state[3 + axis] = body.v[axis] - centre.v[axis];
        }
        hs_orbit_elements(state,
                          hs_member_parameters(self, it->whole * self->parts)[HS_GRAVITY_G] *
                              (centre.mass + body.mass),
                          elements);
    }
    for (int e = 0; e < HS_ELEMENTS; e++)
        put(it, HS_DATA_ELEMENTS + e, plan->bodies.count, number, elements[e]);
}

typedef struct assembly {
    const hs_simulation *simulation;
    int targets[HS_DATASET_COUNT];
    size_t bodies; /* or 1, where a state is taken whole */
} assembly;

static void assemble(const assembly *self, size_t index)
{
    const hs_simulation *simulation = self->simulation;
    const cell it = {&simulation->all, simulation, self->targets, index / self->bodies,
                     index / self->bodies % (simulation->all.members / simulation->all.parts)};
    if (index % self->bodies == 0)
        join_others(&it);
    if (simulation->all.column_of[HS_DATA_Q] < 0)
        return;
    if (simulation->all.plan->bodies.gravity == HS_MUTUAL_GRAVITY)
        convert_body(&it, index % self->bodies);
    else
        convert_state(&it);
}

void hs_rows_assemble(hs_simulation *simulation)
{
    const hs_plan *plan = simulation->all.plan;
    const hs_columns columns = hs_plan_columns(plan);
    assembly self = {simulation, .bodies = plan->bodies.count ? plan->bodies.count : 1};
    hs_columns_index(&columns, self.targets);
    const size_t rows = simulation->waiting.rows = simulation->all.block.rows;
    memcpy(simulation->waiting.time, simulation->all.block.time, rows * sizeof(double));
    if (hs_plan_is_wide(plan))
        memcpy(simulation->waiting.time_low, simulation->all.block.time_low, rows * sizeof(double));
    const size_t count =
        rows * plan->method_count * (simulation->all.members / simulation->all.parts) * self.bodies;
#pragma omp parallel for num_threads(hs_threads_for(simulation->all.threads, count, WORTH_A_THREAD))
    for (size_t index = 0; index < count; index++)
        assemble(&self, index);
}
