/* The counts tell where each crossing belongs. To write them there one by one would be slow, so the
 * datasets are divided into windows that fit in memory. A first pass appends each crossing to its
 * window, and a second sorts the windows that need it. */
#include "output/events.h"

#include "output/event_group.h"
#include "output/event_log.h"

#include <errno.h>
#include <string.h>

enum { WINDOW_DOUBLES = 1 << 21 };

typedef struct window {
    size_t filled;
    bool disordered;
} window;

typedef struct place {
    size_t key, index;
} place;

typedef struct folding {
    const hs_fold *fold;
    hs_range members;
    size_t width, window_length;
    const hs_value *counts; /* [method][member][event] */
    size_t events, bodies;  /* the second is 1 without test particles */

    int event;
    hs_event_group *group;
    size_t *next, *end; /* for each trajectory and body, where its crossings go */
    window *windows;
    size_t held;
    double *records, *sorted; /* a window's length each */
    place *places;
} folding;

static int by_key(const void *a, const void *b)
{
    const place *x = a, *y = b;
    return x->key != y->key ? (x->key < y->key ? -1 : 1)
                            : (x->index > y->index) - (x->index < y->index);
}

static void sort_held(const folding *self)
{
    size_t ordered = 1;
    while (ordered < self->held && self->places[ordered - 1].key <= self->places[ordered].key)
        ordered++;
    if (ordered < self->held)
        qsort(self->places, self->held, sizeof *self->places, by_key);
    for (size_t i = 0; i < self->held; i++)
        memcpy(self->sorted + i * self->width, self->records + self->places[i].index * self->width,
               self->width * sizeof(double));
}

static bool write_sorted(const folding *self, size_t from, hs_range to, hamsim_error *err)
{
    if (self->fold->stop && *self->fold->stop)
        return hs_fail(err, HAMSIM_ERROR_SYSTEM, "interrupted while copying %s", self->fold->log);
    errno = 0;
    return hs_event_group_write(self->group, to, self->sorted + from * self->width,
                                self->records) ||
           hs_writer_failed(self->fold->writer, err);
}

/* The keys are where the crossings belong. */
static bool distribute(folding *self, hamsim_error *err)
{
    sort_held(self);
    for (size_t first = 0, end = 0; first < self->held; first = end) {
        const size_t number = self->places[first].key / self->window_length;
        window *it = &self->windows[number];
        const size_t start = number * self->window_length + it->filled;
        for (; end < self->held && self->places[end].key / self->window_length == number; end++)
            it->disordered |= self->places[end].key != start + end - first;
        it->filled += end - first;
        if (!write_sorted(self, first, (hs_range){start, end - first}, err))
            return false;
    }
    self->held = 0;
    return true;
}

/* With the body, of which the first stands for all that have mass. SIZE_MAX if there is none such.
 */
static size_t trajectory_of(const folding *self, const double *record)
{
    const double method = record[HS_EVENT_METHOD],
                 member = record[HS_EVENT_MEMBER] - (double)self->members.first;
    const bool known = method >= 0 && method < (double)self->fold->schema->methods && member >= 0 &&
                       member < (double)self->members.count &&
                       record[HS_EVENT_BODY] < (double)self->bodies;
    const size_t body = known && record[HS_EVENT_BODY] > 0 ? (size_t)record[HS_EVENT_BODY] : 0;
    return known ? ((size_t)method * self->members.count + (size_t)member) * self->bodies + body
                 : SIZE_MAX;
}

static bool disagrees(const folding *self, hamsim_error *err)
{
    return hs_refuse(err, "%s is damaged: it does not hold the events that the run has counted",
                     self->fold->log);
}

static bool take(void *context, double *records, size_t count, hamsim_error *err)
{
    folding *self = context;
    for (const double *it = records; it < records + count * self->width; it += self->width) {
        if (it[HS_EVENT_NUMBER] != self->event)
            continue;
        const size_t trajectory = trajectory_of(self, it);
        if (trajectory == SIZE_MAX || self->next[trajectory] == self->end[trajectory])
            return disagrees(self, err);
        self->places[self->held] = (place){self->next[trajectory]++, self->held};
        memcpy(self->records + self->held * self->width, it, self->width * sizeof *it);
        if (++self->held == self->window_length && !distribute(self, err))
            return false;
    }
    return true;
}

static bool sort_window(folding *self, size_t number, hamsim_error *err)
{
    const hs_range range = {number * self->window_length, self->windows[number].filled};
    errno = 0;
    if (!hs_event_group_read(self->group, range, self->records, self->sorted))
        return hs_writer_failed(self->fold->writer, err);
    for (self->held = 0; self->held < range.count; self->held++)
        self->places[self->held] =
            (place){trajectory_of(self, self->records + self->held * self->width), self->held};
    sort_held(self);
    return write_sorted(self, 0, range, err);
}

static bool count_by_body(void *context, double *records, size_t count, hamsim_error *err)
{
    const folding *self = context;
    for (const double *it = records; it < records + count * self->width; it += self->width) {
        if (trajectory_of(self, it) == SIZE_MAX)
            return disagrees(self, err);
        self->end[trajectory_of(self, it)] += it[HS_EVENT_NUMBER] == self->event;
    }
    return true;
}

/* The result counts the crossings of a trajectory, and only the log those of each particle. */
static bool find_bounds(folding *self, size_t trajectories, size_t *total, hamsim_error *err)
{
    for (size_t i = 0; i < trajectories; i++)
        self->end[i] = self->bodies > 1 ? 0 : self->counts[i * self->events + self->event].integer;
    if (self->bodies > 1 && !hs_event_log_scan(self->fold->log, self->fold->dof,
                                               (hs_event_visitor){count_by_body, self}, err))
        return false;
    for (size_t i = 0, counted = 0; i < trajectories; i++) {
        self->next[i] = *total;
        self->end[i] = *total += self->end[i];
        if ((i + 1) % self->bodies == 0 &&
            *total !=
                (counted += self->counts[i / self->bodies * self->events + self->event].integer))
            return disagrees(self, err);
    }
    return true;
}

static bool fold_event(folding self, const char *name, hamsim_error *err)
{
    const size_t trajectories = self.fold->schema->methods * self.members.count * self.bodies;
    size_t total = 0;
    if (!find_bounds(&self, trajectories, &total, err))
        return false;
    HS_AUTO_EVENT_GROUP hs_event_group group;
    self.group = &group;
    errno = 0;
    if (!hs_event_group_create(&group, hs_writer_file(self.fold->writer), name, total,
                               self.fold->dof, self.bodies > 1))
        return hs_writer_failed(self.fold->writer, err);
    const size_t window_count = total / self.window_length + 1;
    HS_AUTO_FREE window *windows = self.windows = hs_alloc(window_count, sizeof *windows, err);
    if (!windows ||
        !hs_event_log_scan(self.fold->log, self.fold->dof, (hs_event_visitor){take, &self}, err) ||
        !distribute(&self, err))
        return false;
    if (memcmp(self.next, self.end, trajectories * sizeof *self.next) != 0)
        return disagrees(&self, err);
    for (size_t number = 0; number < window_count; number++)
        if (windows[number].disordered && !sort_window(&self, number, err))
            return false;
    return true;
}

bool hs_events_fold(const hs_fold *fold, hamsim_error *err)
{
    const hs_schema *schema = fold->schema;
    const hs_column *column = hs_columns_find(&schema->columns, HS_DATA_EVENT_COUNT);
    folding self = {.fold = fold,
                    .members = hs_shard_members(schema->shard, schema->total_members),
                    .width = hs_event_width(fold->dof),
                    .window_length = hs_events_that_fit(WINDOW_DOUBLES, fold->dof),
                    .events = column->width,
                    .bodies = hs_columns_find(&schema->columns, HS_DATA_BODY_STATUS)
                                  ? schema->variables.bodies.count
                                  : 1};
    const size_t trajectories = schema->methods * self.members.count,
                 doubles = self.window_length * self.width;
    HS_AUTO_FREE hs_value *counts = hs_alloc(trajectories * self.events, sizeof *counts, err);
    HS_AUTO_FREE size_t *bounds = hs_alloc(2 * trajectories * self.bodies, sizeof *bounds, err);
    HS_AUTO_FREE double *records = hs_alloc(2 * doubles, sizeof *records, err);
    HS_AUTO_FREE place *places = hs_alloc(self.window_length, sizeof *places, err);
    HS_AUTO_FREE char *names = strdup(schema->event_names);
    if (!counts || !bounds || !records || !places || !names)
        return hs_fail(err, HAMSIM_ERROR_SYSTEM, "out of memory");
    if (!hs_writer_read(fold->writer, column, hs_schema_box(schema), counts, err))
        return false;
    self.counts = counts;
    self.next = bounds;
    self.end = bounds + trajectories * self.bodies;
    self.records = records;
    self.sorted = records + doubles;
    self.places = places;
    for (char *rest = names, *name; (name = strtok_r(rest, ",", &rest)); self.event++)
        if (!fold_event(self, name, err))
            return false;
    return true;
}
