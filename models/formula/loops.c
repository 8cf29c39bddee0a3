/* Each node is computed in the loop that it belongs to. All the sums and outputs over one loop
 * share one run of it, but for those that need another's total first. */
#include "models/formula/loops.h"

/* One run of a loop, or the function itself. */
typedef struct block {
    int loop;
    const hs_job *jobs; /* of this loop and of those within it */
    int count;
    bool *needed;
    bool *ready;     /* in scope, or in an inner loop and waiting for nothing outside it */
    hs_job *pending; /* what inner loops have yet to do */
    int pending_count, statements;
} block;

static bool is_at_hand(const hs_writing *w, int id)
{
    return w->in_scope[id] || !hs_is_computed(w, id);
}

static bool plan_block(const hs_writing *w, block *b)
{
    const hs_graph *code = &w->e->code;
    b->needed = hs_alloc(2 * (size_t)code->count, sizeof *b->needed, code->err);
    b->pending = hs_alloc((size_t)code->count + b->count, sizeof *b->pending, code->err);
    if (!b->needed || !b->pending)
        return false;
    b->ready = b->needed + code->count;
    for (int i = 0; i < b->count; i++) {
        b->needed[b->jobs[i].output.value] = true;
        if (b->jobs[i].output.loop != b->loop)
            b->pending[b->pending_count++] = b->jobs[i];
    }
    for (int id = code->count - 1; id >= 0; id--) {
        const hs_node *node = &w->nodes[id];
        if (!(b->needed[id] = b->needed[id] && !is_at_hand(w, id)))
            continue;
        b->needed[node->a] = b->needed[node->b] = true;
        b->statements++;
        if (node->op == HS_OP_SUM && node->loop == b->loop)
            b->pending[b->pending_count++] = (hs_job){{.value = node->a, .loop = node->index}, id};
    }
    return true;
}

static void write_what_is_ready(hs_writing *w, const block *b)
{
    for (int id = 0; id < w->e->code.count; id++) {
        const hs_node *node = &w->nodes[id];
        b->ready[id] = is_at_hand(w, id);
        if (b->ready[id] || !b->needed[id] || !b->ready[node->a] || !b->ready[node->b])
            continue;
        b->ready[id] = node->loop != b->loop || node->op != HS_OP_SUM;
        if (b->ready[id] && node->loop == b->loop)
            hs_write_statement(w, id);
    }
}

/* The loop directly within the block that has the job's loop in it. */
static int loop_towards(const hs_writing *w, const block *b, const hs_job *job)
{
    int loop = job->output.loop;
    while (w->e->algebra->loops[loop].parent != b->loop)
        loop = w->e->algebra->loops[loop].parent;
    return loop;
}

/* Outputs may be dealt out among the parts, but each part needs a whole sum. */
static bool is_divided(const hs_writing *w, const block *b, const hs_job *job)
{
    return w->routine.parts > 1 && b->loop == HS_NO_LOOP && !job->sum;
}

/* Moves the jobs for the next run of a loop to the end of those pending, and counts them. */
static int take_jobs(const hs_writing *w, block *b)
{
    int first = b->pending_count;
    for (int i = b->pending_count - 1; i >= 0; i--) {
        const hs_job job = b->pending[i],
                     *leader = first < b->pending_count ? &b->pending[first] : &job;
        if (b->ready[job.output.value] && loop_towards(w, b, &job) == loop_towards(w, b, leader) &&
            is_divided(w, b, &job) == is_divided(w, b, leader)) {
            b->pending[i] = b->pending[--first];
            b->pending[first] = job;
        }
    }
    const int count = b->pending_count - first;
    b->pending_count = first;
    return count;
}

void hs_write_job(hs_writing *w, const hs_job *job)
{
    const int id = job->output.value;
    if (job->sum || !w->routine.arrays) {
        hs_write_addition(w, job->sum ? w->variables[job->sum].operand : w->total, id);
        return;
    }
    const bool spans = w->routine.parts;
    const hs_element place = hs_place_of(w, &job->output);
    hs_operand sum = hs_compute2(w, spans ? HS_DO_SPREAD : HS_DO_LOAD, place.array, place.by);
    if (spans)
        sum = hs_compute2(w, HS_DO_ADD, sum, hs_operand_of(w, id));
    else
        hs_write_addition(w, sum, id);
    hs_put(w, (hs_instruction){spans ? HS_DO_STORE_FIRST : HS_DO_STORE, .to = place.array, sum,
                               place.by});
}

hs_instruction hs_begin_first_part(hs_writing *w)
{
    return hs_begin_loop(w, w->part, HS_NOTHING, hs_put_whole_number(w, 1), 0);
}

static bool write_contents(hs_writing *w, block *b);

static bool write_plain_loop(hs_writing *w, block *b, bool divided)
{
    enum { SHORT_BODY = 40 };
    const hs_loop *range = &w->e->algebra->loops[b->loop];
    const bool unrolls = !b->pending_count && b->statements <= SHORT_BODY && !w->e->is_wide;
    const hs_operand low = hs_whole_of(w, range->low), high = hs_whole_of(w, range->high);
    const hs_operand first = divided ? hs_compute2(w, HS_DO_WHOLE_ADD, low, w->part) : low;
    const hs_instruction loop = hs_begin_loop(
        w, first, high, hs_put_whole_number(w, divided ? w->routine.parts : 1), unrolls ? 4 : 0);
    w->indices[b->loop] = loop.to;
    const bool ok = write_contents(w, b);
    for (int i = 0; ok && i < b->count; i++)
        if (b->jobs[i].output.loop == b->loop)
            hs_write_job(w, &b->jobs[i]);
    hs_end_loop(w, loop);
    return ok;
}

static bool write_loop(hs_writing *w, block b, bool divided)
{
    for (int i = 0; i < b.count; i++)
        if (b.jobs[i].sum)
            w->variables[b.jobs[i].sum].operand = hs_put_number(w, 0);
    bool ok = plan_block(w, &b);
    if (ok && w->routine.parts && !b.pending_count) {
        const hs_instruction once = divided ? hs_begin_first_part(w) : (hs_instruction){0};
        ok = hs_write_strips(w, b.loop, b.needed, b.jobs, b.count);
        if (divided)
            hs_end_loop(w, once);
    } else if (ok) {
        ok = write_plain_loop(w, &b, divided);
    }
    for (int id = 0; id < w->e->code.count; id++)
        w->in_scope[id] &= w->nodes[id].loop != b.loop;
    free(b.needed);
    free(b.pending);
    return ok;
}

static bool write_contents(hs_writing *w, block *b)
{
    for (write_what_is_ready(w, b); b->pending_count; write_what_is_ready(w, b)) {
        const int count = take_jobs(w, b);
        const hs_job *jobs = b->pending + b->pending_count;
        const block inner = {.loop = loop_towards(w, b, jobs), .jobs = jobs, .count = count};
        if (w->e->operations > HS_FORMULA_MAX_OPERATIONS ||
            !write_loop(w, inner, is_divided(w, b, jobs)))
            return w->e->operations > HS_FORMULA_MAX_OPERATIONS; /* which the caller refuses */
        for (int i = 0; i < count; i++)
            w->in_scope[jobs[i].sum] = true;
    }
    return true;
}

bool hs_write_body(hs_writing *w)
{
    HS_AUTO_FREE hs_job *jobs = hs_alloc(w->routine.count, sizeof *jobs, w->e->code.err);
    if (!jobs)
        return false;
    for (int i = 0; i < w->routine.count; i++)
        jobs[i].output = w->routine.outputs[i];
    block b = {.loop = HS_NO_LOOP, .jobs = jobs, .count = w->routine.count};
    const bool ok = plan_block(w, &b) && write_contents(w, &b);
    free(b.needed);
    free(b.pending);
    return ok;
}
