/* An innermost loop with consecutive turns in the lanes. For each strip of turns, elements that are
 * not consecutive are gathered first, and outputs are added to their places last: added at once,
 * those of neighbouring elements would overlap, and each would wait for the store before it. */
#include "models/formula/loops.h"

#include <math.h>

/* A subscript that wraps around sooner is gathered. */
enum { SHORTEST_PERIOD = 32 };

/* By how much a whole number rises with each turn, until it wraps or is clamped; or NaN. */
static double slope_of(const hs_graph *g, int id, int loop)
{
    const hs_node *node = &g->nodes[id];
    if (node->loop != loop || node->op == HS_OP_INDEX)
        return node->loop == loop;
    switch (node->op) {
    case HS_OP_ADD:
        return slope_of(g, node->a, loop) + slope_of(g, node->b, loop);
    case HS_OP_SUBTRACT:
        return slope_of(g, node->a, loop) - slope_of(g, node->b, loop);
    case HS_OP_PRODUCT:
        return node->term.count == 1 && node->term.factors[0].halves == 2
                   ? (double)node->term.scale * slope_of(g, node->term.factors[0].base, loop)
                   : NAN;
    case HS_OP_REMAINDER:
    case HS_OP_CLAMP:
        return slope_of(g, node->a, loop) == 1 && g->nodes[node->b].term.scale >= SHORTEST_PERIOD
                   ? 1
                   : NAN;
    default:
        return NAN;
    }
}

static bool is_consecutive(const hs_writing *w, int subscript, int loop)
{
    return slope_of(w->e->algebra, subscript, loop) == 1;
}

/* Ends the strip before a consecutive subscript wraps or is clamped. */
static void write_limits(const hs_writing *w, int id, int loop)
{
    const hs_node *node = &w->e->algebra->nodes[id];
    if (node->loop != loop)
        return;
    if (node->op == HS_OP_REMAINDER || node->op == HS_OP_CLAMP) {
        const long end = (long)w->e->algebra->nodes[node->b].term.scale;
        const bool wraps = node->op == HS_OP_REMAINDER;
        hs_write(w,
                 wraps ? "    count = formula_least(count, %ld - "
                       : "    count = formula_least(count, formula_unclamped(",
                 end);
        hs_write_whole(w, wraps ? id : node->a);
        hs_write(w, wraps ? ");\n" : ", %ld));\n", end);
    }
    for (int i = 0, operand; (operand = hs_node_operand(node, i)) >= 0; i++)
        write_limits(w, operand, loop);
}

static bool is_element(const hs_writing *w, const bool *needed, int id)
{
    return needed[id] && w->nodes[id].op == HS_OP_NAME;
}

static bool has_place(const hs_writing *w, const hs_job *job)
{
    return !job->sum && w->routine.arrays;
}

static void write_head(const hs_writing *w, int loop, const bool *needed, const hs_job *jobs,
                       int count)
{
    hs_write(w, "    for (long first = ");
    hs_write_whole(w, w->e->algebra->loops[loop].low);
    hs_write(w, ", last = ");
    hs_write_whole(w, w->e->algebra->loops[loop].high);
    hs_write(w, ", count; first <= last; first += count) {\n    const long i%d = first;\n", loop);
    hs_write(w, "    count = formula_least(FORMULA_STRIP, last + 1 - first);\n");
    for (int id = 0; id < w->e->code.count; id++)
        if (is_element(w, needed, id) && is_consecutive(w, w->nodes[id].subscript, loop))
            write_limits(w, w->nodes[id].subscript, loop);
    for (int i = 0; i < count; i++)
        if (has_place(w, &jobs[i]) && is_consecutive(w, jobs[i].output.subscript, loop))
            write_limits(w, jobs[i].output.subscript, loop);
}

static bool is_gathered(const hs_writing *w, const bool *needed, int id, int loop)
{
    return is_element(w, needed, id) && !is_consecutive(w, w->nodes[id].subscript, loop);
}

/* e12 is where the strip of node 12 lies. Lanes past its end repeat the last turn. */
static void write_fetches(const hs_writing *w, int loop, const bool *needed)
{
    for (int id = 0; id < w->e->code.count; id++) {
        if (is_gathered(w, needed, id, loop)) {
            hs_write(w, "    double e%d[FORMULA_STRIP];\n", id);
        } else if (is_element(w, needed, id)) {
            hs_write(w,
                     w->nodes[id].depends == HS_ON_INDEX ? "    const long e%d = "
                                                         : "    const double *const e%d = &",
                     id);
            hs_write_element(w, &w->nodes[id]);
            hs_write(w, ";\n");
        }
    }
    hs_write(w, "    for (long at = 0, i%d = first; at < count; at++, i%d++) {\n", loop, loop);
    for (int id = 0; id < w->e->code.count; id++) {
        if (is_gathered(w, needed, id, loop)) {
            hs_write(w, "    e%d[at] = ", id);
            hs_write_element(w, &w->nodes[id]);
            hs_write(w, ";\n");
        }
    }
    hs_write(w, "    }\n    for (long at = count; at & (HAMSIM_LANES - 1); at++) {\n");
    for (int id = 0; id < w->e->code.count; id++)
        if (is_gathered(w, needed, id, loop))
            hs_write(w, "    e%d[at] = e%d[count - 1];\n", id, id);
    hs_write(w, "    }\n");
}

/* Jobs with one value but for its sign share the strip r12 or the running total t12. */
static int source_of(const hs_writing *w, const hs_job *job)
{
    const hs_node *node = &w->nodes[job->output.value];
    return node->op == HS_OP_NEGATE ? node->a : job->output.value;
}

static bool is_first_of_source(const hs_writing *w, const hs_job *jobs, int i)
{
    for (int j = 0; j < i; j++)
        if (source_of(w, &jobs[j]) == source_of(w, &jobs[i]) &&
            has_place(w, &jobs[j]) == has_place(w, &jobs[i]))
            return false;
    return true;
}

static void write_vectors(const hs_writing *w, int loop, const bool *needed, const hs_job *jobs,
                          int count)
{
    hs_write(w, "    real left = (double)count - formula_counting(0);\n"
                "    for (long at = 0; at < count; at += HAMSIM_LANES, left -= HAMSIM_LANES) {\n"
                "    const real live = (real)(left > real_of(0));\n");
    for (int id = 0; id < w->e->code.count; id++) {
        const hs_node *node = &w->nodes[id];
        if (is_element(w, needed, id)) {
            const bool counts =
                node->depends == HS_ON_INDEX && is_consecutive(w, node->subscript, loop);
            hs_write(w, "    const real v%d = %s(e%d + at);\n", id,
                     counts ? "formula_counting" : "real_load", id);
        } else if (needed[id] && !w->in_scope[id]) {
            hs_write_statement(w, id);
        }
    }
    for (int i = 0; i < count; i++) {
        const int source = source_of(w, &jobs[i]);
        if (is_first_of_source(w, jobs, i))
            hs_write(w,
                     has_place(w, &jobs[i]) ? "    real_store(r%d + at, formula_gate(live, %s));\n"
                                            : "    t%d += formula_gate(live, %s);\n",
                     source, hs_operand_of(w, source).text);
    }
    hs_write(w, "    }\n");
}

static void write_delivery(const hs_writing *w, int loop, const hs_job *job)
{
    const int source = source_of(w, job), sign = source == job->output.value ? 1 : -1;
    if (job->sum) {
        hs_write(w, "    v%d += %d * formula_total(t%d);\n", job->sum, sign, source);
    } else if (!has_place(w, job)) {
        hs_write(w, "    total += %d * formula_total(t%d);\n", sign, source);
    } else if (is_consecutive(w, job->output.subscript, loop)) {
        hs_write(w, "    formula_add_strip(&");
        hs_write_place(w, &job->output);
        hs_write(w, ", %d, r%d, count);\n", sign, source);
    }
}

static void write_scatters(const hs_writing *w, int loop, const hs_job *jobs, int count)
{
    hs_write(w, "    for (long at = 0, i%d = first; at < count; at++, i%d++) {\n", loop, loop);
    for (const hs_job *job = jobs; job < jobs + count; job++) {
        if (has_place(w, job) && !is_consecutive(w, job->output.subscript, loop)) {
            hs_write(w, "    ");
            hs_write_place(w, &job->output);
            hs_write(w, " %c= r%d[at];\n", source_of(w, job) == job->output.value ? '+' : '-',
                     source_of(w, job));
        }
    }
    hs_write(w, "    }\n");
}

void hs_write_strips(const hs_writing *w, int loop, const bool *needed, const hs_job *jobs,
                     int count)
{
    write_head(w, loop, needed, jobs, count);
    write_fetches(w, loop, needed);
    for (int i = 0; i < count; i++)
        if (is_first_of_source(w, jobs, i))
            hs_write(w,
                     has_place(w, &jobs[i]) ? "    _Alignas(real) double r%d[FORMULA_STRIP];\n"
                                            : "    real t%d = real_of(0);\n",
                     source_of(w, &jobs[i]));
    write_vectors(w, loop, needed, jobs, count);
    for (int i = 0; i < count; i++)
        write_delivery(w, loop, &jobs[i]);
    write_scatters(w, loop, jobs, count);
    hs_write(w, "    }\n");
}
