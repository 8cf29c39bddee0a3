#include "output/event_group.h"

#include "support/limits.h"

#include <hdf5_hl.h>

enum { BODY, METHOD, MEMBER, TIME, Q, P };

static const struct {
    const char *name, *description;
} parts[HS_EVENT_DATASETS] = {
    [BODY] = {"body", "the number of the test particle, or -1"},
    [METHOD] = {"method", "the number of the method"},
    [MEMBER] = {"member", "the number of the member"},
    [TIME] = {"time", "the time of the crossing"},
    [Q] = {"q", "the coordinates"},
    [P] = {"p", "the momenta"},
};

static size_t width_of(const hs_event_group *group, int part)
{
    return part < Q ? 1 : group->dof;
}

static size_t offset_of(const hs_event_group *group, int part)
{
    return HS_EVENT_BODY + (part < P ? (size_t)part : Q + group->dof);
}

static void start(hs_event_group *group, size_t count, size_t dof)
{
    *group = (hs_event_group){.count = count, .dof = dof};
    for (int part = 0; part < HS_EVENT_DATASETS; part++)
        group->datasets[part] = H5I_INVALID_HID;
}

static hid_t create(hid_t folder, const char *name, hid_t type, int rank, const hsize_t *shape)
{
    HS_AUTO_H5 const hid_t space = H5Screate_simple(rank, shape, NULL);
    HS_AUTO_H5 const hid_t list = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_obj_track_times(list, false);
    return H5Dcreate2(folder, name, type, space, H5P_DEFAULT, list, H5P_DEFAULT);
}

bool hs_event_group_create(hs_event_group *group, hid_t file, const char *name, size_t count,
                           size_t dof, bool has_bodies)
{
    static const char *const axes[] = {"event", "dof"};
    start(group, count, dof);
    group->has_bodies = has_bodies;
    HS_AUTO_H5 const hid_t list = H5Pcreate(H5P_GROUP_CREATE);
    H5Pset_obj_track_times(list, false);
    HS_AUTO_H5 const hid_t all = H5Lexists(file, "events", H5P_DEFAULT) > 0
                                     ? H5Gopen2(file, "events", H5P_DEFAULT)
                                     : H5Gcreate2(file, "events", H5P_DEFAULT, list, H5P_DEFAULT);
    HS_AUTO_H5 const hid_t folder = H5Gcreate2(all, name, H5P_DEFAULT, list, H5P_DEFAULT);
    const hsize_t shape[] = {count, dof};
    const hid_t types[] = {[BODY] = H5T_STD_I32LE,
                           [METHOD] = H5T_STD_I32LE,
                           [MEMBER] = H5T_STD_I64LE,
                           [TIME] = H5T_IEEE_F64LE};
    bool ok = true;
    for (int part = !has_bodies; ok && part < HS_EVENT_DATASETS; part++) {
        group->datasets[part] = create(folder, parts[part].name, types[part < TIME ? part : TIME],
                                       part < Q ? 1 : 2, shape);
        ok = hs_h5_set_text(group->datasets[part], "description", parts[part].description);
    }
    for (int axis = 0; ok && axis < 2; axis++) {
        HS_AUTO_H5 const hid_t scale = create(folder, axes[axis], H5T_STD_I64LE, 1, shape + axis);
        ok = H5DSset_scale(scale, axes[axis]) >= 0 &&
             hs_h5_write_counting(scale, (hs_range){0, shape[axis]});
        for (int part = axis ? Q : !has_bodies; ok && part < HS_EVENT_DATASETS; part++)
            ok = H5DSattach_scale(group->datasets[part], scale, axis) >= 0;
    }
    return ok;
}

bool hs_event_group_open(hs_event_group *group, hid_t file, const char *name)
{
    start(group, 0, 0);
    HS_AUTO_H5 const hid_t all = H5Gopen2(file, "events", H5P_DEFAULT);
    HS_AUTO_H5 const hid_t folder = H5Gopen2(all, name, H5P_DEFAULT);
    group->has_bodies = H5Lexists(folder, parts[BODY].name, H5P_DEFAULT) > 0;
    for (int part = P; part >= !group->has_bodies; part--) {
        group->datasets[part] = H5Dopen2(folder, parts[part].name, H5P_DEFAULT);
        HS_AUTO_H5 const hid_t space = H5Dget_space(group->datasets[part]);
        hsize_t shape[] = {0, 1};
        if (H5Sget_simple_extent_ndims(space) != (part < Q ? 1 : 2) ||
            H5Sget_simple_extent_dims(space, shape, NULL) < 0)
            return false;
        if (part == P) {
            group->count = shape[0];
            group->dof = shape[1];
        }
        if (shape[0] != group->count || shape[1] != width_of(group, part))
            return false;
    }
    return group->dof > 0 && group->dof <= HS_MAX_DOF;
}

void hs_event_group_close(hs_event_group *group)
{
    for (int part = 0; part < HS_EVENT_DATASETS; part++)
        hs_h5_release(&group->datasets[part]);
}

bool hs_event_group_write(const hs_event_group *group, hs_range range, const double *records,
                          double *room)
{
    for (int part = !group->has_bodies; part < HS_EVENT_DATASETS; part++) {
        const size_t width = width_of(group, part);
        const double *from = records + offset_of(group, part);
        for (size_t i = 0; i < range.count; i++, from += hs_event_width(group->dof))
            for (size_t d = 0; d < width; d++)
                room[i * width + d] = from[d];
        if (!hs_h5_write_box(group->datasets[part], H5T_NATIVE_DOUBLE, (hsize_t[]){range.first, 0},
                             (hsize_t[]){range.count, width}, room))
            return false;
    }
    return true;
}

bool hs_event_group_read(const hs_event_group *group, hs_range range, double *records, double *room)
{
    for (size_t i = 0; i < range.count; i++)
        records[i * hs_event_width(group->dof) + HS_EVENT_BODY] = -1;
    for (int part = !group->has_bodies; part < HS_EVENT_DATASETS; part++) {
        const size_t width = width_of(group, part);
        if (!hs_h5_read_box(group->datasets[part], H5T_NATIVE_DOUBLE, (hsize_t[]){range.first, 0},
                            (hsize_t[]){range.count, width}, room))
            return false;
        double *to = records + offset_of(group, part);
        for (size_t i = 0; i < range.count; i++, to += hs_event_width(group->dof))
            for (size_t d = 0; d < width; d++)
                to[d] = room[i * width + d];
    }
    return true;
}
