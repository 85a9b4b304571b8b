#include "model/heap.h"

#include <stdlib.h>

#include "model/memory.h"

static bool is_before(const holon_due_t *a, const holon_due_t *b) {
    if (a->time != b->time) {
        return a->time < b->time;
    }
    return a->rank != b->rank ? a->rank < b->rank : a->serial < b->serial;
}

void holon_heap_push(holon_heap_t *heap, holon_due_t entry) {
    if (heap->count == heap->capacity) {
        heap->entries = holon_grow(heap->entries, heap->capacity++, sizeof entry);
    }
    int at = heap->count++;
    for (; at > 0 && is_before(&entry, &heap->entries[(at - 1) / 2]); at = (at - 1) / 2) {
        heap->entries[at] = heap->entries[(at - 1) / 2];
    }
    heap->entries[at] = entry;
}

holon_due_t holon_heap_pop(holon_heap_t *heap) {
    holon_due_t first = heap->entries[0];
    holon_due_t last = heap->entries[--heap->count];
    int at = 0;
    for (int child = 1; child < heap->count; child = 2 * at + 1) {
        child +=
            child + 1 < heap->count && is_before(&heap->entries[child + 1], &heap->entries[child]);
        if (!is_before(&heap->entries[child], &last)) {
            break;
        }
        heap->entries[at] = heap->entries[child];
        at = child;
    }
    heap->entries[at] = last;
    return first;
}

void holon_heap_free(holon_heap_t *heap) {
    free(heap->entries);
    *heap = (holon_heap_t){0};
}
