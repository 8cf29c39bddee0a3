/* Which members a plot leaves out. */
#include "output/plot/result.h"

bool hs_plot_leave_out(const hs_plot_request *request, size_t method, int *left_out,
                       hs_plot_tally *tally, hamsim_error *err)
{
    const hs_range members = request->members;
    if (!hs_reader_status(request->reader, method, members, left_out, NULL, err))
        return false;
    *tally = (hs_plot_tally){0};
    for (size_t i = 0; i < members.count; i++) {
        tally->started += left_out[i] != HS_FORBIDDEN;
        tally->drawn += left_out[i] == 0;
    }
    if (!tally->started)
        return hs_refuse(err,
                         "%s: %s (status 4: no value of initial.solve gives initial.energy): "
                         "nothing to plot",
                         request->reader->path,
                         members.count == 1 ? "this member has no initial state"
                                            : "no member has an initial state");
    if (tally->drawn)
        return true;
    for (size_t i = 0; i < members.count; i++)
        left_out[i] = left_out[i] == HS_FORBIDDEN;
    tally->drawn = tally->started;
    return true;
}
