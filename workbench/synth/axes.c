/* Gaussian elimination of the incidence matrix, modulo a prime so that nothing overflows. */
#include "workbench/synth/axes.h"

#include <stdlib.h>

#include "model/monitor_admissible.h"

static const int64_t prime = 2147483647;

typedef struct {
    int64_t *row;
    int pivot;
} reduced_t;

/* Returns a place's row less what the basis holds of it; the pivot is -1 if nothing is left. */
static reduced_t reduce(const holon_nets_t *nets, int place, const reduced_t *basis, int rank) {
    int width = nets->transition_count;
    int64_t *row = holon_alloc((size_t)width + 1, sizeof *row);
    for (int i = 0; i < width; i++) {
        row[i] = holon_incidence(&nets->transitions[i], place);
    }
    for (int i = 0; i < rank; i++) {
        int64_t factor = row[basis[i].pivot];
        for (int j = 0; j < width && factor != 0; j++) {
            row[j] = (row[j] * basis[i].row[basis[i].pivot] - basis[i].row[j] * factor) % prime;
        }
    }
    int pivot = width - 1;
    while (pivot >= 0 && row[pivot] == 0) {
        pivot--;
    }
    return (reduced_t){row, pivot};
}

int holon_axes_find(const holon_nets_t *nets, int *places) {
    reduced_t *basis = holon_alloc((size_t)nets->place_count + 1, sizeof *basis);
    int rank = 0;
    for (int marked = 0; marked <= 1; marked++) {
        for (int i = 0; i < nets->place_count; i++) {
            if ((nets->places[i].tokens > 0) != marked || nets->places[i].constraint != NULL) {
                continue;
            }
            basis[rank] = reduce(nets, i, basis, rank);
            if (basis[rank].pivot >= 0) {
                places[rank++] = i;
            } else {
                free(basis[rank].row);
            }
        }
    }
    for (int i = 0; i < rank; i++) {
        free(basis[i].row);
    }
    free(basis);
    return rank;
}
