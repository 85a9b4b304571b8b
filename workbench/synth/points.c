#include "workbench/synth/points.h"

#include <stdlib.h>
#include <string.h>

#include "model/memory.h"

enum { MOST_COMPARISONS = 300000000 };

typedef struct {
    int64_t sum;
    uint64_t marked; /* a bit for each place, folded */
    int number;
} rank_t;

int *holon_points_add(holon_points_t *points) {
    points->values =
        holon_grow(points->values, (size_t)points->count, (size_t)points->width * sizeof(int));
    return holon_point(points, points->count++);
}

void holon_points_clear(holon_points_t *points) {
    free(points->values);
    *points = (holon_points_t){.width = points->width};
}

static int by_falling_sum(const void *left, const void *right) {
    const rank_t *a = left;
    const rank_t *b = right;
    return a->sum != b->sum ? (a->sum < b->sum ? 1 : -1) : a->number - b->number;
}

static bool lies_below(const holon_points_t *points, const rank_t *low, const rank_t *high) {
    if ((low->marked & ~high->marked) != 0) {
        return false;
    }
    const int *a = holon_point(points, low->number);
    const int *b = holon_point(points, high->number);
    int i = 0;
    while (i < points->width && a[i] <= b[i]) {
        i++;
    }
    return i == points->width;
}

static rank_t *rank(const holon_points_t *points, int sign) {
    rank_t *ranks = holon_alloc((size_t)points->count + 1, sizeof *ranks);
    for (int i = 0; i < points->count; i++) {
        ranks[i].number = i;
        for (int j = 0; j < points->width; j++) {
            ranks[i].sum += (int64_t)sign * holon_point(points, i)[j];
            ranks[i].marked |= (uint64_t)(holon_point(points, i)[j] > 0) << (j % 64);
        }
    }
    qsort(ranks, (size_t)points->count, sizeof *ranks, by_falling_sum);
    return ranks;
}

void holon_points_thin(holon_points_t *points, int sign, int64_t *effort) {
    rank_t *ranks = rank(points, sign);
    holon_points_t kept = {.width = points->width};
    int64_t comparisons = 0;
    for (int i = 0; i < points->count; i++) {
        bool covered = false;
        for (int j = 0; j < kept.count && !covered && comparisons < MOST_COMPARISONS; j++) {
            covered = sign > 0 ? lies_below(points, &ranks[i], &ranks[j])
                               : lies_below(points, &ranks[j], &ranks[i]);
            comparisons++;
        }
        if (!covered) {
            ranks[kept.count] = ranks[i];
            memcpy(holon_points_add(&kept), holon_point(points, ranks[i].number),
                   (size_t)points->width * sizeof(int));
        }
    }
    *effort += comparisons;
    free(ranks);
    free(points->values);
    *points = kept;
}

int64_t holon_weigh(const int64_t *weights, const int *point, int width) {
    int64_t sum = 0;
    for (int i = 0; i < width; i++) {
        sum += weights[i] * point[i];
    }
    return sum;
}

void holon_cuts_add(holon_cuts_t *cuts, holon_cut_t cut) {
    cuts->items = holon_grow(cuts->items, (size_t)cuts->count, sizeof cut);
    cuts->items[cuts->count++] = cut;
}

void holon_cuts_clear(holon_cuts_t *cuts) {
    for (int i = 0; i < cuts->count; i++) {
        free(cuts->items[i].weights);
    }
    free(cuts->items);
    *cuts = (holon_cuts_t){0};
}
