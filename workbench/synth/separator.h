/* Finds one cut that keeps every legal point and excludes a group of bad ones. The legal points
 * enter the programme only as they turn out to matter. */
#pragma once

#include "workbench/synth/points.h"
#include "workbench/synth/programme.h"

typedef struct {
    holon_points_t legal;
    holon_points_t bad;
    const holon_points_t *limits; /* a cut's weights give none of these a sum above 0 */
    bool any_sign;                /* or no weight is negative */
    int64_t *effort;
} holon_separation_t;

typedef struct holon_separator holon_separator_t;

/* Starts with an empty group. */
holon_separator_t *holon_separator_new(const holon_separation_t *problem);
void holon_separator_destroy(holon_separator_t **separator);

void holon_separator_clear(holon_separator_t *separator);

/* Adds a bad point to the group, if one cut can still exclude them all. */
holon_programme_status_t holon_separator_add(holon_separator_t *separator, int bad);

/* Gives a cut for the group, checked in integers, whose weights the caller frees. With `smallest`
 * it spends more to make them small. Returns false if it finds none. */
bool holon_separator_cut(holon_separator_t *separator, bool smallest, holon_cut_t *cut);
