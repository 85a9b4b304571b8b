/* A priority queue of things that are due, earliest first. */
#pragma once

#include "model/duration.h"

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

void holon_heap_push(holon_heap_t *heap, holon_due_t entry);

/* The heap must not be empty. */
holon_due_t holon_heap_pop(holon_heap_t *heap);

static inline holon_time_t holon_heap_next(const holon_heap_t *heap) {
    return heap->count > 0 ? heap->entries[0].time : HOLON_NEVER;
}

void holon_heap_free(holon_heap_t *heap);
