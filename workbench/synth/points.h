/* Markings as points, and the half-spaces that cut some of them off. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Work is counted, never timed, so that results repeat. Past AMPLE nothing optional is tried. */
static const int64_t HOLON_EFFORT_AMPLE = 3000000000;
static const int64_t HOLON_EFFORT_MOST = 60000000000;

/* Start with `{.width = n}`. */
typedef struct {
    int *values;
    int width;
    int count;
} holon_points_t;

/* Keeps the points with `weights . x <= bound`. */
typedef struct {
    int64_t *weights;
    int64_t bound;
} holon_cut_t;

typedef struct {
    holon_cut_t *items;
    int count;
} holon_cuts_t;

static inline int *holon_point(const holon_points_t *points, int number) {
    return points->values + (int64_t)number * points->width;
}

/* Returns a new point of zeros. */
int *holon_points_add(holon_points_t *points);
void holon_points_clear(holon_points_t *points);

/* Vector covering: drops the points that lie below another in every place, or with `sign` -1
 * above. Weights that are not negative tell no difference. Many points are only thinned in part. */
void holon_points_thin(holon_points_t *points, int sign, int64_t *effort);

/* Weights are at most a million, so this cannot overflow within 9,000 places. */
int64_t holon_weigh(const int64_t *weights, const int *point, int width);

static inline bool holon_cut_excludes(const holon_cut_t *cut, const holon_points_t *points,
                                      int number) {
    return holon_weigh(cut->weights, holon_point(points, number), points->width) > cut->bound;
}

/* Takes over the cut's weights. */
void holon_cuts_add(holon_cuts_t *cuts, holon_cut_t cut);
void holon_cuts_clear(holon_cuts_t *cuts);
