/* Each node is computed in the loop that it belongs to. All the sums and outputs over one loop
 * share one run of it, but for those that need another's total first. */
#include "models/formula/loops.h"

#include <stdio.h>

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

static void write_what_is_ready(const hs_writing *w, const block *b)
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

void hs_write_job(const hs_writing *w, const hs_job *job)
{
    char target[16] = "total";
    if (job->sum)
        snprintf(target, sizeof target, "v%d", job->sum);
    if (job->sum || !w->routine.arrays) {
        hs_write(w, "    ");
        hs_write_addition(w, target, job->output.value);
    } else if (w->routine.parts) {
        hs_write(w, "    ");
        hs_write_place(w, &job->output);
        hs_write(w, " += %s[0];\n", hs_operand_of(w, job->output.value).text);
    } else {
        hs_write(w, "    { %s *const to = &", hs_value_type_name(w));
        hs_write_place(w, &job->output);
        hs_write(w, "; ");
        hs_write_addition(w, "*to", job->output.value);
        hs_write(w, "    }\n");
    }
}

static bool write_contents(const hs_writing *w, block *b);

static bool write_plain_loop(const hs_writing *w, block *b, bool divided)
{
    enum { SHORT_BODY = 40 };
    const hs_loop *loop = &w->e->algebra->loops[b->loop];
    if (!b->pending_count && b->statements <= SHORT_BODY && !w->e->is_wide)
        hs_write(w, "#pragma GCC unroll 4\n");
    hs_write(w, "    for (long i%d = %s", b->loop, divided ? "part + " : "");
    hs_write_whole(w, loop->low);
    hs_write(w, "; i%d <= ", b->loop);
    hs_write_whole(w, loop->high);
    hs_write(w, "; i%d += %d) {\n", b->loop, divided ? w->routine.parts : 1);
    const bool ok = write_contents(w, b);
    for (int i = 0; ok && i < b->count; i++)
        if (b->jobs[i].output.loop == b->loop)
            hs_write_job(w, &b->jobs[i]);
    hs_write(w, "    }\n");
    return ok;
}

static bool write_loop(const hs_writing *w, block b, bool divided)
{
    for (int i = 0; i < b.count; i++)
        if (b.jobs[i].sum)
            hs_write(w, "    %s v%d = %s;\n", hs_value_type_name(w), b.jobs[i].sum,
                     hs_zero_text(w));
    bool ok = plan_block(w, &b);
    if (ok && w->routine.parts && !b.pending_count) {
        hs_write(w, "%s", divided ? "    if (part == 0)\n" : "");
        hs_write_strips(w, b.loop, b.needed, b.jobs, b.count);
    } else if (ok) {
        ok = write_plain_loop(w, &b, divided);
    }
    for (int id = 0; id < w->e->code.count; id++)
        w->in_scope[id] &= w->nodes[id].loop != b.loop;
    free(b.needed);
    free(b.pending);
    return ok;
}

static bool write_contents(const hs_writing *w, block *b)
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

bool hs_write_body(const hs_writing *w)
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
