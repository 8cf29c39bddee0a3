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

typedef struct strip {
    hs_writing *w;
    int loop;
    const bool *needed;
    const hs_job *jobs;
    int job_count;
    hs_operand first, count, last; /* of its turns; the last is counted from 0 */
    int slots;                     /* in use among the function's strips */
    hs_element *sources;           /* where the strip of each element lies */
    hs_operand *results;           /* each job's strip, or its running total */
} strip;

static void shorten(const strip *s, hs_operand most)
{
    hs_put(s->w, (hs_instruction){HS_DO_WHOLE_LEAST, .to = s->count, s->count, most});
}

/* Ends the strip before a consecutive subscript wraps or is clamped. */
static void write_limits(const strip *s, int id)
{
    hs_writing *w = s->w;
    const hs_node *node = &w->e->algebra->nodes[id];
    if (node->loop != s->loop)
        return;
    if (node->op == HS_OP_REMAINDER || node->op == HS_OP_CLAMP) {
        const hs_operand end = hs_whole_of(w, node->b);
        shorten(s, node->op == HS_OP_REMAINDER
                       ? hs_compute2(w, HS_DO_WHOLE_SUBTRACT, end, hs_whole_of(w, id))
                       : hs_compute2(w, HS_DO_WHOLE_UNCLAMPED, hs_whole_of(w, node->a), end));
    }
    for (int i = 0, operand; (operand = hs_node_operand(node, i)) >= 0; i++)
        write_limits(s, operand);
}

static bool is_element(const strip *s, int id)
{
    return s->needed[id] && s->w->nodes[id].op == HS_OP_NAME;
}

static bool is_gathered(const strip *s, int id)
{
    return is_element(s, id) && !is_consecutive(s->w, s->w->nodes[id].subscript, s->loop);
}

static bool has_place(const strip *s, const hs_job *job)
{
    return !job->sum && s->w->routine.arrays;
}

static bool is_scattered(const strip *s, const hs_job *job)
{
    return has_place(s, job) && !is_consecutive(s->w, job->output.subscript, s->loop);
}

static hs_operand new_strip(strip *s)
{
    s->w->code.strips = s->slots < s->w->code.strips ? s->w->code.strips : s->slots + 1;
    return (hs_operand){HS_IN_STRIPS, HS_STRIP * s->slots++};
}

static hs_operand plus(hs_writing *w, hs_operand whole, long number)
{
    return hs_compute2(w, HS_DO_WHOLE_ADD, whole, hs_put_whole_number(w, number));
}

static hs_operand lanes(hs_writing *w)
{
    return hs_compute2(w, HS_DO_WHOLE_LANES, HS_NOTHING, HS_NOTHING);
}

/* A loop over the strip, a turn at a time; and one that takes a vector at a time. */
static hs_instruction begin_turns(const strip *s)
{
    const hs_instruction loop =
        hs_begin_loop(s->w, HS_NOTHING, s->last, hs_put_whole_number(s->w, 1), 0);
    s->w->indices[s->loop] = hs_compute2(s->w, HS_DO_WHOLE_ADD, s->first, loop.to);
    return loop;
}

static hs_instruction begin_vectors(const strip *s)
{
    return hs_begin_loop(s->w, HS_NOTHING, s->last, lanes(s->w), 0);
}

static void end_loop(const strip *s, hs_instruction loop)
{
    hs_end_loop(s->w, loop);
    s->w->indices[s->loop] = s->first;
}

/* Lanes past the end of a gathered strip repeat the last turn. */
static void write_gathers(const strip *s)
{
    hs_writing *w = s->w;
    const hs_instruction turns = begin_turns(s);
    for (int id = 0; id < w->e->code.count; id++) {
        if (!is_gathered(s, id))
            continue;
        hs_write_statement(w, id);
        w->e->operations--;
        hs_put(w, (hs_instruction){HS_DO_STORE_FIRST, .to = s->sources[id].array,
                                   w->variables[id].operand, turns.to});
    }
    end_loop(s, turns);
    const hs_operand back = hs_compute2(w, HS_DO_WHOLE_SUBTRACT, HS_NOTHING, s->count);
    const hs_operand spare = hs_compute2(w, HS_DO_WHOLE_REMAINDER, back, lanes(w));
    const hs_operand one = hs_put_whole_number(w, 1);
    const hs_instruction rest = hs_begin_loop(w, one, spare, one, 0);
    for (int id = 0; id < w->e->code.count; id++)
        if (is_gathered(s, id))
            hs_put(w, (hs_instruction){HS_DO_STORE_FIRST, .to = s->sources[id].array,
                                       hs_compute2(w, HS_DO_SPREAD, s->sources[id].array, s->last),
                                       s->last, rest.to});
    end_loop(s, rest);
}

static void write_fetches(strip *s)
{
    hs_writing *w = s->w;
    const int slots = s->slots;
    for (int id = 0; id < w->e->code.count; id++) {
        const hs_node *node = &w->nodes[id];
        if (is_gathered(s, id))
            s->sources[id] = (hs_element){new_strip(s), HS_NOTHING};
        else if (is_element(s, id) && node->depends == HS_ON_INDEX)
            s->sources[id] = (hs_element){HS_NOTHING, hs_whole_of(w, node->subscript)};
        else if (is_element(s, id))
            s->sources[id] = hs_element_of(w, node);
    }
    if (s->slots > slots)
        write_gathers(s);
}

/* Jobs with one value but for its sign share a strip, or a running total. */
static int source_of(const strip *s, int job)
{
    const hs_node *node = &s->w->nodes[s->jobs[job].output.value];
    return node->op == HS_OP_NEGATE ? node->a : s->jobs[job].output.value;
}

static int first_of_source(const strip *s, int job)
{
    int first = 0;
    while (source_of(s, first) != source_of(s, job) ||
           has_place(s, &s->jobs[first]) != has_place(s, &s->jobs[job]))
        first++;
    return first;
}

static hs_opcode addition_of(const strip *s, int job)
{
    return source_of(s, job) == s->jobs[job].output.value ? HS_DO_ADD : HS_DO_SUBTRACT;
}

static hs_operand of_whole(hs_writing *w, hs_operand whole)
{
    return hs_compute2(w, HS_DO_OF_WHOLE, whole, HS_NOTHING);
}

static void write_vectors(const strip *s)
{
    hs_writing *w = s->w;
    const hs_operand numbers = hs_compute2(w, HS_DO_LANE_NUMBERS, HS_NOTHING, HS_NOTHING);
    const hs_operand left = hs_compute2(w, HS_DO_SUBTRACT, of_whole(w, s->count), numbers);
    const hs_operand stride = of_whole(w, lanes(w)), zero = hs_put_number(w, 0);
    const hs_instruction loop = begin_vectors(s);
    const hs_operand live = hs_compute2(w, HS_DO_LESS, zero, left);
    for (int id = 0; id < w->e->code.count; id++) {
        const hs_element from = s->sources[id];
        if (is_element(s, id) && from.array.place == HS_IN_WHOLES)
            w->variables[id].operand = hs_compute2(
                w, HS_DO_ADD, of_whole(w, hs_compute2(w, HS_DO_WHOLE_ADD, from.by, loop.to)),
                numbers);
        else if (is_element(s, id))
            w->variables[id].operand =
                hs_compute(w, HS_DO_LOAD_LANES, from.array, from.by, loop.to);
        else if (s->needed[id] && !w->in_scope[id])
            hs_write_statement(w, id);
    }
    for (int i = 0; i < s->job_count; i++) {
        if (first_of_source(s, i) != i)
            continue;
        const hs_operand value =
            hs_compute2(w, HS_DO_GATE, live, hs_operand_of(w, source_of(s, i)));
        hs_put(w, has_place(s, &s->jobs[i])
                      ? (hs_instruction){HS_DO_STORE_LANES, .to = s->results[i], value, loop.to}
                      : (hs_instruction){HS_DO_ADD, .to = s->results[i], s->results[i], value});
    }
    hs_put(w, (hs_instruction){HS_DO_SUBTRACT, .to = left, left, stride});
    end_loop(s, loop);
}

/* Adds to a job's place the element of its strip `at` some turn, or a vector from there on. */
static void add_to_place(const strip *s, int job, hs_element place, hs_operand at, bool vector)
{
    const hs_opcode load = vector ? HS_DO_LOAD_LANES : HS_DO_SPREAD;
    const hs_operand beyond = vector ? at : HS_NOTHING;
    const hs_operand old = hs_compute(s->w, load, place.array, place.by, beyond);
    const hs_operand sum =
        hs_compute2(s->w, addition_of(s, job), old, hs_compute2(s->w, load, s->results[job], at));
    hs_put(s->w, (hs_instruction){vector ? HS_DO_STORE_LANES : HS_DO_STORE_FIRST, .to = place.array,
                                  sum, place.by, beyond});
}

/* A strip is zero from `count` to the end of its last vector. */
static void write_deliveries(const strip *s)
{
    hs_writing *w = s->w;
    bool scatters = false;
    for (int i = 0; i < s->job_count; i++) {
        const hs_job *job = &s->jobs[i];
        scatters |= is_scattered(s, job);
        if (!has_place(s, job)) {
            const hs_operand sum = job->sum ? w->variables[job->sum].operand : w->total;
            hs_put(w, (hs_instruction){addition_of(s, i), .to = sum, sum,
                                       hs_compute2(w, HS_DO_TOTAL, s->results[i], HS_NOTHING)});
        } else if (!is_scattered(s, job)) {
            const hs_element place = hs_place_of(w, &job->output);
            const hs_instruction loop = begin_vectors(s);
            add_to_place(s, i, place, loop.to, true);
            end_loop(s, loop);
        }
    }
    if (!scatters)
        return;
    const hs_instruction turns = begin_turns(s);
    for (int i = 0; i < s->job_count; i++)
        if (is_scattered(s, &s->jobs[i]))
            add_to_place(s, i, hs_place_of(w, &s->jobs[i].output), turns.to, false);
    end_loop(s, turns);
}

bool hs_write_strips(hs_writing *w, int loop, const bool *needed, const hs_job *jobs, int count)
{
    HS_AUTO_FREE hs_element *sources = hs_alloc(w->e->code.count, sizeof *sources, w->e->code.err);
    HS_AUTO_FREE hs_operand *results = hs_alloc(count, sizeof *results, w->e->code.err);
    if (!sources || !results)
        return false;
    strip s = {w,
               loop,
               needed,
               jobs,
               count,
               .count = hs_put_whole_number(w, HS_STRIP),
               .sources = sources,
               results};
    const hs_operand low = hs_whole_of(w, w->e->algebra->loops[loop].low);
    const hs_operand high = hs_whole_of(w, w->e->algebra->loops[loop].high);
    const hs_instruction strips = hs_begin_loop(w, low, high, s.count, 0);
    s.first = w->indices[loop] = strips.to;
    hs_put(w, (hs_instruction){HS_DO_WHOLE_NUMBER, .to = s.count, .number = HS_STRIP});
    shorten(&s, plus(w, hs_compute2(w, HS_DO_WHOLE_SUBTRACT, high, s.first), 1));
    for (int id = 0; id < w->e->code.count; id++)
        if (is_element(&s, id) && !is_gathered(&s, id))
            write_limits(&s, w->nodes[id].subscript);
    for (int i = 0; i < count; i++)
        if (has_place(&s, &jobs[i]) && !is_scattered(&s, &jobs[i]))
            write_limits(&s, jobs[i].output.subscript);
    s.last = plus(w, s.count, -1);
    write_fetches(&s);
    for (int i = 0; i < count; i++)
        results[i] = first_of_source(&s, i) < i ? results[first_of_source(&s, i)]
                     : has_place(&s, &jobs[i])  ? new_strip(&s)
                                                : hs_put_number(w, 0);
    write_vectors(&s);
    write_deliveries(&s);
    hs_end_loop(w, strips);
    return true;
}
