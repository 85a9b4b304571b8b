#include "workbench/verify/space/keyset.h"

#include <string.h>

enum { FIRST_CELLS = 1024, MOST_KEYS = 1500000000 };

/* Look-ups go in batches: all their cells are fetched before the first is read. */
enum { BATCH = 64 };

holon_keyset_t holon_keyset(int words, uint64_t most, holon_allowance_t *allowance) {
    return (holon_keyset_t){.words = words,
                            .most = most == 0 || most > MOST_KEYS ? MOST_KEYS : (uint32_t)most,
                            .allowance = allowance};
}

void holon_keyset_free(holon_keyset_t *store) {
    holon_region_free(&store->keys, store->allowance);
    holon_region_free(&store->cells, store->allowance);
}

static size_t least(size_t a, size_t b) {
    return a < b ? a : b;
}

HOLON_INLINE uint32_t home_of(const holon_keyset_t *store, uint64_t hash) {
    return (uint32_t)(hash >> 32) & store->mask;
}

HOLON_INLINE uint32_t tag_of(const holon_keyset_t *store, uint64_t hash) {
    return (uint32_t)hash & ~store->mask;
}

HOLON_INLINE void fetch_cells(const holon_keyset_t *store, const uint64_t *keys, size_t count,
                              uint64_t *hashes, int words) {
    for (size_t i = 0; i < count; i++) {
        hashes[i] = holon_key_hash(keys + i * words, words);
        __builtin_prefetch((uint32_t *)store->cells.data + home_of(store, hashes[i]));
    }
}

/* Returns the key's cell, or the empty one where it belongs. */
HOLON_INLINE uint32_t *probe(const holon_keyset_t *store, const uint64_t *key, uint64_t hash,
                             int words) {
    uint32_t *cells = store->cells.data;
    const uint64_t *keys = store->keys.data;
    uint32_t tag = tag_of(store, hash);
    for (uint32_t at = home_of(store, hash);; at = (at + 1) & store->mask) {
        uint32_t untagged = cells[at] ^ tag;
        if (cells[at] == 0 || (untagged <= store->mask &&
                               holon_key_equal(keys + (size_t)(untagged - 1) * words, key, words))) {
            return &cells[at];
        }
    }
}

static void set_room(holon_keyset_t *store) {
    size_t cells = (size_t)store->mask + 1;
    store->room = least(least(cells / 4 * 3, store->most),
                        store->keys.size / (store->words * sizeof(uint64_t)));
}

void holon_keyset_rehash(holon_keyset_t *store) {
    uint32_t *cells = store->cells.data;
    uint64_t hashes[BATCH];
    memset(cells, 0, ((size_t)store->mask + 1) * sizeof *cells);
    for (uint32_t first = 0; first < store->count; first += BATCH) {
        uint32_t count = least(BATCH, store->count - first);
        fetch_cells(store, holon_keyset_key(store, first), count, hashes, store->words);
        for (uint32_t i = 0; i < count; i++) {
            uint32_t at = home_of(store, hashes[i]);
            while (cells[at] != 0) {
                at = (at + 1) & store->mask;
            }
            cells[at] = tag_of(store, hashes[i]) | (first + i + 1);
        }
    }
    set_room(store);
}

/* Makes room for one more key. */
static holon_limit_met_t grow(holon_keyset_t *store) {
    if (store->count == store->most) {
        return HOLON_LIMIT_STATES;
    }
    size_t bytes = ((size_t)store->count + 1) * store->words * sizeof(uint64_t);
    if (!holon_region_fit(&store->keys, bytes, store->allowance)) {
        return HOLON_LIMIT_MEMORY;
    }
    size_t cells = (size_t)store->mask + 1;
    if (store->count >= cells / 4 * 3) {
        cells = store->mask == 0 ? FIRST_CELLS : 2 * cells;
        if (!holon_region_fit(&store->cells, cells * sizeof(uint32_t), store->allowance)) {
            return HOLON_LIMIT_MEMORY;
        }
        store->mask = cells - 1;
        holon_keyset_rehash(store);
    }
    set_room(store);
    return HOLON_WITHIN_LIMITS;
}

HOLON_INLINE holon_limit_met_t add_batch(holon_keyset_t *store, const uint64_t *keys, size_t count,
                                         int words) {
    uint64_t hashes[BATCH];
    fetch_cells(store, keys, count, hashes, words);
    for (size_t i = 0; i < count; i++) {
        const uint64_t *key = keys + i * words;
        uint32_t *cell = probe(store, key, hashes[i], words);
        if (*cell != 0) {
            continue;
        }
        if (store->count == store->room) {
            holon_limit_met_t limit = grow(store);
            if (limit != HOLON_WITHIN_LIMITS) {
                return limit;
            }
            cell = probe(store, key, hashes[i], words);
        }
        holon_key_copy(holon_keyset_key(store, store->count), key, words);
        *cell = tag_of(store, hashes[i]) | ++store->count;
    }
    return HOLON_WITHIN_LIMITS;
}

holon_limit_met_t holon_keyset_add(holon_keyset_t *store, const uint64_t *keys, size_t count) {
    holon_limit_met_t limit = store->mask == 0 ? grow(store) : HOLON_WITHIN_LIMITS;
    for (size_t first = 0; first < count && limit == HOLON_WITHIN_LIMITS; first += BATCH) {
        size_t size = least(BATCH, count - first);
        limit = store->words == 1
                    ? add_batch(store, keys + first, size, 1)
                    : add_batch(store, keys + first * store->words, size, store->words);
    }
    return limit;
}

/* Returns the first cell that is empty or has the hash's tag. */
HOLON_INLINE uint32_t likely_cell(const holon_keyset_t *store, uint64_t hash) {
    const uint32_t *cells = store->cells.data;
    uint32_t tag = tag_of(store, hash);
    uint32_t at = home_of(store, hash);
    while (least(cells[at] ^ tag, cells[at] == 0 ? 0 : UINT32_MAX) > store->mask) {
        at = (at + 1) & store->mask;
    }
    return cells[at];
}

HOLON_INLINE void find_batch(const holon_keyset_t *store, const uint64_t *keys, size_t count,
                             uint32_t *numbers, int words) {
    uint64_t hashes[BATCH];
    fetch_cells(store, keys, count, hashes, words);
    const uint64_t *stored = store->keys.data;
    for (size_t i = 0; i < count; i++) {
        numbers[i] = likely_cell(store, hashes[i]) & store->mask;
        __builtin_prefetch(stored + (size_t)(numbers[i] - (numbers[i] != 0)) * words);
    }
    for (size_t i = 0; i < count; i++) {
        const uint64_t *key = keys + i * words;
        bool taken = numbers[i] != 0;
        if (taken > holon_key_equal(stored + (size_t)(numbers[i] - taken) * words, key, words)) {
            numbers[i] = *probe(store, key, hashes[i], words) & store->mask;
        }
        numbers[i]--;
    }
}

void holon_keyset_find(const holon_keyset_t *store, const uint64_t *keys, size_t count,
                       uint32_t *numbers) {
    for (size_t first = 0; first < count; first += BATCH) {
        size_t size = least(BATCH, count - first);
        if (store->words == 1) {
            find_batch(store, keys + first, size, numbers + first, 1);
        } else {
            find_batch(store, keys + first * store->words, size, numbers + first, store->words);
        }
    }
}

HOLON_INLINE size_t sift(const holon_keyset_t *store, uint64_t *keys, size_t count, int words) {
    uint32_t numbers[BATCH];
    size_t kept = 0;
    for (size_t first = 0; first < count; first += BATCH) {
        size_t size = least(BATCH, count - first);
        find_batch(store, keys + first * words, size, numbers, words);
        for (size_t i = 0; i < size; i++) {
            holon_key_copy(keys + kept * words, keys + (first + i) * words, words);
            kept += numbers[i] == HOLON_NO_STATE;
        }
    }
    return kept;
}

size_t holon_keyset_sift(const holon_keyset_t *store, uint64_t *keys, size_t count) {
    return store->words == 1 ? sift(store, keys, count, 1) : sift(store, keys, count, store->words);
}
