#include "engine/simulation/member.h"

#include "engine/simulation/events.h"
#include "engine/simulation/indicators.h"

void hs_member_attend(const hs_worker *worker, size_t place, size_t member)
{
    if (hs_track_has(&worker->simulation->tracks[worker->track], HS_FLAGS_EVENTS))
        hs_events_search(worker, place, member);
    else
        hs_indicators_renormalise(worker, place, member);
}

hs_sample hs_member_begin_row(const hs_simulation *simulation, hs_row_part part)
{
    if (hs_track_has(&simulation->tracks[part.method], HS_FLAGS_TANGENTS))
        return hs_indicators_begin_row(simulation, part);
    return hs_row_begin(simulation, part);
}

void hs_member_finish_row(const hs_simulation *simulation, hs_row_part part,
                          const hs_sample *sample, long double elapsed)
{
    if (hs_track_has(&simulation->tracks[part.method], HS_FLAGS_TANGENTS))
        hs_indicators_finish_row(simulation, part, sample, (double)elapsed);
    else
        hs_row_finish(simulation, part, sample, elapsed);
}
