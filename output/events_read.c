#include "output/events.h"

#include "output/event_group.h"
#include "output/scan.h"
#include "support/text.h"

#include <string.h>

bool hs_events_find(const hs_reader *reader, const char *name, int *event, hamsim_error *err)
{
    if (!reader->event_count)
        return hs_refuse(err,
                         "%s has no events; give the config some, such as events = ( { name = "
                         "\"section\"; when = \"q[0]\"; } );",
                         reader->path);
    if (!reader->complete)
        return hs_refuse(err,
                         "%s gets its events when the run is finished; finish it with --resume, "
                         "and an earlier time.end if need be",
                         reader->path);
    hs_text list = {0};
    for (*event = 0; *event < reader->event_count; ++*event)
        if (!name || !strcmp(name, reader->event_names[*event]))
            return true;
    for (int e = 0; e < reader->event_count; e++)
        hs_text_printf(&list, "%s%s", e ? ", " : "", reader->event_names[e]);
    HS_AUTO_FREE char *names = hs_text_finish(&list, err);
    return names &&
           hs_refuse(err, "%s has no event \"%.80s\"; it has %s", reader->path, name, names);
}

static bool damaged(const hs_reader *reader, int event, hamsim_error *err)
{
    return hs_refuse(err, "%s is damaged: cannot read \"events/%s\"", reader->path,
                     reader->event_names[event]);
}

size_t hs_events_dof(const hs_reader *reader, hamsim_error *err)
{
    HS_AUTO_EVENT_GROUP hs_event_group group;
    return hs_event_group_open(&group, hs_reader_file(reader), reader->event_names[0])
               ? group.dof
               : damaged(reader, 0, err);
}

bool hs_events_scan(const hs_reader *reader, int event, hs_event_visitor visitor, hamsim_error *err)
{
    HS_AUTO_EVENT_GROUP hs_event_group group;
    if (!hs_event_group_open(&group, hs_reader_file(reader), reader->event_names[event]) ||
        group.dof != hs_events_dof(reader, err))
        return damaged(reader, event, err);
    const size_t most = hs_events_that_fit(HS_TILE_VALUES, group.dof),
                 width = hs_event_width(group.dof);
    HS_AUTO_FREE double *records = hs_alloc(2 * most * width, sizeof *records, err);
    for (size_t first = 0; records && first < group.count; first += most) {
        const hs_range range = hs_range_from(first, most, group.count);
        if (!hs_event_group_read(&group, range, records, records + most * width))
            return damaged(reader, event, err);
        for (double *it = records; it < records + range.count * width; it += width) {
            it[HS_EVENT_NUMBER] = event;
            if (!(it[HS_EVENT_METHOD] >= 0 && it[HS_EVENT_METHOD] < (double)reader->methods &&
                  it[HS_EVENT_MEMBER] >= 0 && it[HS_EVENT_MEMBER] < HS_MAX_MEMBERS &&
                  it[HS_EVENT_BODY] < (double)reader->variables.bodies.count))
                return damaged(reader, event, err);
        }
        if (!visitor.visit(visitor.context, records, range.count, err))
            return false;
    }
    return records != NULL;
}
