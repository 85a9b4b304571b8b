/* A priority queue of things that are due, earliest first. */
#pragma once

#include <stdlib.h>

#include "model/duration.h"
#include "model/memory.h"

/* Entries are ordered by time, then rank, then serial. */
typedef struct {
    holon_time_t time;
    uint64_t rank;
    uint64_t serial;
    void *item;
} holon_due_t;

/* Start with all zero. `entries[0]` is the first. */
typedef struct {
    holon_due_t *entries;
    int count;
    int capacity;
} holon_heap_t;

static inline bool holon_due_is_before(const holon_due_t *a, const holon_due_t *b) {
    if (a->time != b->time) {
        return a->time < b->time;
    }
    return a->rank != b->rank ? a->rank < b->rank : a->serial < b->serial;
}

static inline void holon_heap_push(holon_heap_t *heap, holon_due_t entry) {
    if (heap->count == heap->capacity) {
        heap->entries = holon_grow(heap->entries, heap->capacity++, sizeof entry);
    }
    int at = heap->count++;
    for (; at > 0 && holon_due_is_before(&entry, &heap->entries[(at - 1) / 2]); at = (at - 1) / 2) {
        heap->entries[at] = heap->entries[(at - 1) / 2];
    }
    heap->entries[at] = entry;
}

/* The heap must not be empty. */
static inline holon_due_t holon_heap_pop(holon_heap_t *heap) {
    holon_due_t first = heap->entries[0];
    holon_due_t last = heap->entries[--heap->count];
    int at = 0;
    for (int child = 1; child < heap->count; child = 2 * at + 1) {
        child += child + 1 < heap->count &&
                 holon_due_is_before(&heap->entries[child + 1], &heap->entries[child]);
        if (!holon_due_is_before(&heap->entries[child], &last)) {
            break;
        }
        heap->entries[at] = heap->entries[child];
        at = child;
    }
    heap->entries[at] = last;
    return first;
}

static inline holon_time_t holon_heap_next(const holon_heap_t *heap) {
    return heap->count > 0 ? heap->entries[0].time : HOLON_NEVER;
}

static inline void holon_heap_free(holon_heap_t *heap) {
    free(heap->entries);
    *heap = (holon_heap_t){0};
}
