#include "units/supervisor/levels.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

void holon_levels_init(holon_levels_t *levels, const holon_banded_t *signals, int count,
                       holon_time_t debounce) {
    *levels = (holon_levels_t){signals, count, debounce, holon_alloc(count, sizeof(double)),
                               .settled = holon_alloc(count, sizeof(double))};
    holon_levels_reset(levels);
}

void holon_levels_free(holon_levels_t *levels) {
    free(levels->fresh);
    free(levels->settled);
}

void holon_levels_reset(holon_levels_t *levels) {
    for (int i = 0; i < levels->count; i++) {
        levels->fresh[i] = levels->settled[i] = NAN;
    }
    levels->since = HOLON_NEVER;
}

void holon_levels_take(holon_levels_t *levels, holon_time_t now, const double *values) {
    bool changed = false;
    bool differs = false;
    bool known = true;
    for (int i = 0; i < levels->count; i++) {
        if (!isnan(values[i])) {
            double level = holon_banded_level(&levels->signals[i], values[i], levels->fresh[i]);
            changed |= level != levels->fresh[i];
            levels->fresh[i] = level;
        }
        differs |= levels->fresh[i] != levels->settled[i];
        known &= !isnan(levels->fresh[i]);
    }
    if (changed) {
        levels->since = differs && known ? now : HOLON_NEVER;
    }
}

bool holon_levels_settle(holon_levels_t *levels, holon_time_t now) {
    if (levels->since == HOLON_NEVER || now - levels->since < levels->debounce) {
        return false;
    }
    memcpy(levels->settled, levels->fresh, (size_t)levels->count * sizeof(double));
    levels->entered = levels->since;
    levels->since = HOLON_NEVER;
    return true;
}

void holon_vectors_free(holon_vectors_t *vectors) {
    free((void *)vectors->vectors);
    free(vectors->slots);
}

/* A slot holds a number plus one. */
static int *slot_of(const holon_vectors_t *vectors, const double *vector) {
    size_t bytes = (size_t)vectors->width * sizeof(double);
    for (uint64_t at = XXH3_64bits(vector, bytes);; at++) {
        int *slot = &vectors->slots[at & (uint64_t)(vectors->size - 1)];
        if (*slot == 0 || memcmp(vectors->vectors[*slot - 1], vector, bytes) == 0) {
            return slot;
        }
    }
}

int holon_vectors_find(const holon_vectors_t *vectors, const double *vector) {
    return vectors->size > 0 ? *slot_of(vectors, vector) - 1 : -1;
}

void holon_vectors_add(holon_vectors_t *vectors, const double *vector) {
    vectors->vectors = holon_grow((void *)vectors->vectors, vectors->count, sizeof vector);
    vectors->vectors[vectors->count++] = vector;
    int first = vectors->count - 1;
    if (2 * vectors->count > vectors->size) {
        free(vectors->slots);
        vectors->size = vectors->size > 0 ? 2 * vectors->size : 16;
        vectors->slots = holon_alloc(vectors->size, sizeof(int));
        first = 0;
    }
    for (int i = first; i < vectors->count; i++) {
        *slot_of(vectors, vectors->vectors[i]) = i + 1;
    }
}
