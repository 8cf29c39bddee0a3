/* The memory that a kernel works in, and moving records (record.h) in and out of its lanes. */
#ifndef HS_INTEGRATORS_ARENA_H
#define HS_INTEGRATORS_ARENA_H

#include "integrators/stepping/propagator.h"

/* Counts and offsets are in doubles. What a step carries over (head, state, monitors' arrays,
 * memory) is one run of `carried` doubles, so that it can be copied whole. */
typedef struct hs_arena {
    hs_layout layout;
    const hs_record_layout *record;
    int n, lanes, vectors;
    int stages, memory_arrays, parameters, observed_values;
    int observed_length; /* with their low parts, if they have any */
    int head;            /* its fields, with the controller's if there is one */
    size_t array;        /* one array */
    size_t groups;       /* arrays in a stage array */
    size_t state, monitored, memory, carried;

    double *members, *copy, *kept; /* what is carried; the last without the memory */
    hs_work_arrays arrays;
    size_t total;
} hs_arena;

/* Divides `total` aligned doubles at `base` among the arrays. With NULL, it only counts them. */
hs_arena hs_arena_of(const hs_propagator *propagator, int lanes, int vectors, double *base);

/* How many members fit. */
static inline size_t hs_arena_capacity(const hs_arena *arena)
{
    return arena->layout == HS_MEMBERS ? (size_t)arena->lanes * arena->vectors : 1;
}

/* Where a member's value lies among vectors that are laid out as [vector][count]. */
static inline size_t hs_arena_value(const hs_arena *arena, size_t member, size_t count,
                                    size_t index)
{
    const size_t lane = member & (arena->lanes - 1);
    return (member - lane) * count + index * arena->lanes + lane;
}

static inline size_t hs_arena_head(const hs_arena *arena, size_t member, int field)
{
    return (size_t)field * arena->vectors * arena->lanes + member;
}

/* Where a member's first value lies in an array, and how far apart its values are. */
static inline size_t hs_arena_first(const hs_arena *arena, size_t member)
{
    return hs_arena_value(arena, member, arena->n, 0);
}

static inline size_t hs_arena_stride(const hs_arena *arena)
{
    return arena->layout == HS_SPANS ? 1 : arena->lanes;
}

/* Sets one value of a member: in its lane, or in all of them where it has a vector to itself. */
void hs_arena_set(const hs_arena *arena, double *at, double value);

void hs_arena_put(const hs_arena *arena, double *carried, size_t member, const double *record);
void hs_arena_get(const hs_arena *arena, const double *carried, size_t member, double *record);
void hs_arena_put_parameters(const hs_arena *arena, size_t member, const double *k);

#endif
