#include "units/snapshot.h"

#include <stdlib.h>
#include <string.h>

#include "model/memory.h"

struct holon_snapshot_piece {
    const void *memory;
    void *copy;
    size_t size;
};

void holon_snapshot_add(holon_snapshot_t *snapshot, const void *items, size_t count, size_t size) {
    if (count > 0) {
        snapshot->pieces = holon_grow(snapshot->pieces, snapshot->count, sizeof *snapshot->pieces);
        snapshot->pieces[snapshot->count++] =
            (struct holon_snapshot_piece){items, holon_copy(items, count, size), count * size};
    }
}

void holon_snapshot_free(holon_snapshot_t *snapshot) {
    for (int i = 0; i < snapshot->count; i++) {
        free(snapshot->pieces[i].copy);
    }
    free(snapshot->pieces);
}

bool holon_snapshot_renew(holon_snapshot_t *snapshot) {
    bool same = true;
    for (int i = 0; i < snapshot->count; i++) {
        const struct holon_snapshot_piece *piece = &snapshot->pieces[i];
        if (!same || memcmp(piece->copy, piece->memory, piece->size) != 0) {
            memcpy(piece->copy, piece->memory, piece->size);
            same = false;
        }
    }
    return same;
}
