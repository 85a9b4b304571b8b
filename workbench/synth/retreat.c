/* Either a half-space through the bad point is given up, tilted until it holds few legal states, or
 * the states from which one step leads to it. */
#include "workbench/synth/retreat.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_MOVES = 40, STARTS = 3 };

/* The half-space is where the height is not negative. */
typedef struct {
    const holon_retreat_t *retreat;
    const bool *set;
    int bad;
    int64_t *heights; /* per state */
} plane_t;

static int64_t offset(const plane_t *plane, int state, int axis) {
    const holon_points_t *points = plane->retreat->points;
    return (int64_t)holon_point(points, state)[axis] - holon_point(points, plane->bad)[axis];
}

static void tilt(const plane_t *plane, int axis, int step) {
    for (int i = 0; i < plane->retreat->points->count; i++) {
        plane->heights[i] += step * offset(plane, i, axis);
    }
}

/* Returns the states lost after a tilt; to lose the start is to lose all. */
static int loss(const plane_t *plane, int axis, int step) {
    int count = plane->retreat->points->count;
    int lost = 0;
    if (plane->heights[0] + step * offset(plane, 0, axis) >= 0) {
        return count;
    }
    for (int i = 0; i < count; i++) {
        lost += plane->set[i] && plane->heights[i] + step * offset(plane, i, axis) >= 0;
    }
    *plane->retreat->effort += 4 * (int64_t)count;
    return lost;
}

static bool improve(const plane_t *plane) {
    int least = loss(plane, 0, 0);
    int best_axis = 0;
    int best_step = 0;
    for (int axis = 0; axis < plane->retreat->points->width; axis++) {
        for (int step = -1; step <= 1; step += 2) {
            int lost = loss(plane, axis, step);
            if (lost < least) {
                least = lost;
                best_axis = axis;
                best_step = step;
            }
        }
    }
    tilt(plane, best_axis, best_step);
    return best_step != 0;
}

/* Starts by facing away from the initial marking, `steepness` times. */
static void give_up_half_space(const plane_t *plane, int steepness, bool *trial) {
    const holon_points_t *points = plane->retreat->points;
    memset(plane->heights, 0, (size_t)points->count * sizeof *plane->heights);
    for (int axis = 0; axis < points->width; axis++) {
        int64_t towards = offset(plane, 0, axis);
        tilt(plane, axis, steepness * ((towards < 0) - (towards > 0)));
    }
    for (int moves = 0; moves < MOST_MOVES && improve(plane);) {
        moves++;
    }
    for (int i = 0; i < points->count; i++) {
        trial[i] = plane->set[i] && plane->heights[i] < 0;
    }
}

static void give_up_approaches(const plane_t *plane, bool *trial) {
    const holon_steps_t *in = &plane->retreat->states->in;
    memcpy(trial, plane->set, (size_t)plane->retreat->points->count * sizeof *trial);
    for (int i = in->first[plane->bad]; i < in->first[plane->bad + 1]; i++) {
        trial[in->items[i].state] = false;
    }
}

int holon_retreat(const holon_retreat_t *retreat, int bad, bool *set, int size) {
    size_t count = (size_t)retreat->points->count;
    plane_t plane = {retreat, set, bad, holon_alloc(count, sizeof(int64_t))};
    bool *trial = holon_alloc(count, sizeof *trial);
    bool *best = holon_alloc(count, sizeof *best);
    int most = 0;
    for (int i = 0; i < STARTS || (i == STARTS && (most == 0 || retreat->stepwise)); i++) {
        if (i < STARTS) {
            give_up_half_space(&plane, i, trial);
        } else {
            give_up_approaches(&plane, trial);
        }
        int kept = holon_states_confine(retreat->states, retreat->aim, trial, retreat->effort);
        if (kept > most && kept < size) {
            most = kept;
            memcpy(best, trial, count * sizeof *best);
        }
    }
    memcpy(set, best, count * sizeof *set);
    free(best);
    free(trial);
    free(plane.heights);
    return most;
}
