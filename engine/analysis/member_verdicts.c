/* A trace is too large to keep for every member, so members are judged a block at a time. If a
 * block's rows fit in memory together, each thread needs only one trace. */
#include "engine/analysis/member_verdicts.h"

#include "engine/analysis/turns.h"
#include "integrators/kernels/record.h"
#include "output/scan.h"
#include "support/threads.h"

#include <math.h>

enum { TILE_VALUES = 1 << 20, FEWEST_MEMBERS = 128, MOST_MEMBERS = 1 << 15 };
enum { MOST_THREADS = 16, WORTH_A_THREAD = 1 << 15 }; /* the second counts values */

typedef struct member {
    double largest; /* energy error so far, or -1 */
    hs_verdict_kind verdict;
} member;

typedef struct survey {
    const hs_reader *file;
    double start, span, step, order, steps;
    bool wide;
    int threads;
    hs_box tile;
    size_t tile_rows;
    double *times, *errors, *peaks; /* of the tile; the times are elapsed */
    hs_trace *traces;

    /* For each member of the block. */
    member *members;
    int *status;
    double *steps_taken, *last_errors; /* the latter before a failure */
    bool *few_turns;                   /* at first, whether that would change the verdict */
} survey;

static void add_rows(const survey *self, size_t i, hs_trace *trace)
{
    const hs_box *tile = &self->tile;
    if (tile->rows.first == 0)
        hs_trace_begin(trace, self->span, 1);
    const size_t stride = tile->members.count;
    if (self->file->rows > HS_FEWEST_SAMPLES)
        hs_trace_add_lone(trace, tile->rows.count, self->times, self->errors + i, self->peaks + i,
                          stride);
    double largest = tile->rows.first == 0 ? -1 : self->members[i].largest;
    for (size_t at = i; at < tile->rows.count * stride; at += stride)
        largest = self->peaks[at] > largest ? self->peaks[at] : largest;
    self->members[i].largest = largest;
}

static void judge(const survey *self, size_t i, const hs_trace *trace)
{
    const double time = trace->count ? trace->bins[trace->count - 1].last.time : NAN;
    const hs_verdict_context context = {.steps = isnan(self->step) ? self->steps_taken[i]
                                                                   : time / fabs(self->step) + 0.5,
                                        .order = self->order,
                                        .wide = self->wide,
                                        .all_failed = self->status[i] != HS_GOOD};
    self->members[i].verdict = hs_verdict_kind_of(trace, context, &self->few_turns[i]);
}

static bool read_tile(const survey *self, hamsim_error *err)
{
    const hs_reader *file = self->file;
    if (!hs_reader_doubles(file, "time", self->tile.rows, self->times, err))
        return false;
    for (size_t row = 0; row < self->tile.rows.count; row++)
        self->times[row] = fabs(self->times[row] - self->start);
    return (file->rows <= HS_FEWEST_SAMPLES ||
            hs_reader_column(file, hs_reader_find(file, HS_DATA_ENERGY_ERROR), self->tile,
                             self->errors, err)) &&
           hs_reader_column(file, hs_reader_find(file, HS_DATA_ENERGY_ERROR_MAX), self->tile,
                            self->peaks, err);
}

static void add_tile(const survey *self, size_t i, int thread)
{
    const size_t rows = self->file->rows;
    hs_trace *trace = &self->traces[rows <= self->tile_rows ? (size_t)thread : i];
    add_rows(self, i, trace);
    if (self->tile.rows.first + self->tile.rows.count == rows)
        judge(self, i, trace);
}

static bool judge_block(survey *self, hamsim_error *err)
{
    const hs_reader *file = self->file;
    hs_box *tile = &self->tile;
    const hs_column *taken = hs_reader_find(file, HS_DATA_STEPS_TAKEN);
    for (size_t i = 0; i < tile->members.count; i++)
        self->steps_taken[i] = self->steps;
    if (!hs_reader_status(file, tile->methods.first, tile->members, self->status, NULL, err) ||
        !hs_reader_members(file, HS_DATA_FAILURE_ERROR, tile->methods.first, tile->members,
                           self->last_errors, err) ||
        (taken && !hs_reader_column(file, taken, *tile, self->steps_taken, err)))
        return false;
    for (size_t row = 0; row == 0 || row < file->rows; row += self->tile_rows) {
        tile->rows = hs_range_from(row, self->tile_rows, file->rows);
        if (tile->rows.count && !read_tile(self, err))
            return false;
#pragma omp parallel for num_threads(self->threads) schedule(guided)
        for (size_t i = 0; i < tile->members.count; i++)
            add_tile(self, i, omp_get_thread_num());
    }
    return hs_turns_are_few(file, tile->methods.first, tile->members, self->few_turns, err);
}

static void count_block(const survey *self, hs_member_verdicts *verdicts)
{
    hs_worst_member *worst = &verdicts->worst;
    for (size_t i = 0; i < self->tile.members.count; i++) {
        if (self->status[i] == HS_FORBIDDEN)
            continue;
        const member *it = &self->members[i];
        const size_t index = self->tile.members.first + i;
        const hs_verdict_kind verdict = self->few_turns[i] ? HS_DRIFT_UNDETERMINED : it->verdict;
        const bool failed = self->status[i] != HS_GOOD;
        const double largest = fmax(it->largest, self->last_errors[i]);
        verdicts->counts[verdict]++;
        if (verdicts->judged++ == 0 || (failed == worst->failed ? largest > worst->error : failed))
            *worst = (hs_worst_member){
                .index = index, .failed = failed, .error = largest, .verdict = verdict};
    }
}

static bool name_worst(const hs_reader *file, hs_worst_member *worst, hamsim_error *err)
{
    const hs_box box = {.members = {worst->index, 1}};
    if (worst->error < 0)
        worst->error = NAN;
    for (int s = 0; s < hs_columns_count(&file->columns, HS_DATA_SWEPT); s++)
        if (!hs_reader_column(file, hs_reader_find(file, HS_DATA_SWEPT) + s, box, &worst->swept[s],
                              err))
            return false;
    return hs_reader_integers(file, "member", box.members, &worst->number, err);
}

static bool read_method(survey *self, hs_range method, hamsim_error *err)
{
    const hs_reader *file = self->file;
    double end;
    if (!hs_scan_span(file, &self->start, &end, err))
        return false;
    self->span = fabs(end - self->start);
    self->tile.methods = method;
    return hs_reader_doubles(file, "step", method, &self->step, err) &&
           hs_reader_doubles(file, "order", method, &self->order, err) &&
           hs_reader_doubles(file, "steps", method, &self->steps, err);
}

static size_t block_members(const hs_reader *file)
{
    const size_t fit = TILE_VALUES / (file->rows + 1);
    const size_t most = fit < FEWEST_MEMBERS ? FEWEST_MEMBERS
                        : fit < MOST_MEMBERS ? fit
                                             : MOST_MEMBERS;
    return most < file->members ? most : file->members;
}

bool hs_member_verdicts_count(const hs_reader *file, size_t method, hs_verdict_kind of_all,
                              hs_member_verdicts *verdicts, hamsim_error *err)
{
    *verdicts = (hs_member_verdicts){0};
    if (file->members < 2) {
        verdicts->counts[of_all] = verdicts->judged = file->members;
        return true;
    }
    const size_t block = block_members(file), rows = TILE_VALUES / block;
    HS_AUTO_FREE double *values = hs_alloc(rows + (2 * rows + 2) * block, sizeof *values, err);
    HS_AUTO_FREE hs_trace *traces =
        hs_alloc(file->rows <= rows ? MOST_THREADS : block, sizeof *traces, err);
    HS_AUTO_FREE member *members = hs_alloc(block, sizeof *members, err);
    HS_AUTO_FREE int *status = hs_alloc(block, sizeof *status, err);
    HS_AUTO_FREE bool *few_turns = hs_alloc(block, sizeof *few_turns, err);
    if (!values || !traces || !members || !status || !few_turns)
        return false;
    survey self = {
        .file = file,
        .wide = hs_reader_is_wide(file),
        .threads = hs_threads_available(hs_threads_for(
            (int)fmin(hs_threads_allowed(0), MOST_THREADS), file->rows * block, WORTH_A_THREAD)),
        .tile_rows = rows,
        .times = values,
        .errors = values + rows,
        .peaks = values + rows + rows * block,
        .steps_taken = values + rows + 2 * rows * block,
        .last_errors = values + rows + (2 * rows + 1) * block,
        .traces = traces,
        .members = members,
        .status = status,
        .few_turns = few_turns};
    if (!read_method(&self, (hs_range){method, 1}, err))
        return false;
    for (size_t first = 0; first < file->members; first += block) {
        self.tile.members = hs_range_from(first, block, file->members);
        if (!judge_block(&self, err))
            return false;
        count_block(&self, verdicts);
    }
    return name_worst(file, &verdicts->worst, err);
}
