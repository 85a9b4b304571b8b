#include "workbench/verify/space/keyset.h"

#include <string.h>

enum { FIRST_CELLS = 1024, MOST_KEYS = 1500000000 };

/* Look-ups go in batches: all their cells are fetched before the first is read. */
enum { BATCH = 64 };

/* A key belongs in the first free cell from the start of its bucket, which is one cache line. */
enum { BUCKET = 16, LANES = 4 };
typedef uint32_t lanes_t __attribute__((vector_size(LANES * sizeof(uint32_t)), may_alias));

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
    return (uint32_t)(hash >> 32) & store->mask & -(uint32_t)BUCKET;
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

/* Returns the number, plus one, in the bucket's cell with the hash's tag; 0 if there is none. If
 * there are several it returns some number that is not 0. */
HOLON_INLINE uint32_t likely_key(const holon_keyset_t *store, uint64_t hash) {
    const lanes_t *bucket = (const lanes_t *)((uint32_t *)store->cells.data + home_of(store, hash));
    lanes_t found = {0};
#pragma GCC unroll 4
    for (int i = 0; i < BUCKET / LANES; i++) {
        found |= bucket[i] & (lanes_t)((bucket[i] & ~store->mask) == tag_of(store, hash));
    }
    return least((found[0] | found[1] | found[2] | found[3]) & store->mask, store->count);
}

HOLON_INLINE uint32_t cells_taken(const uint32_t *bucket) {
    lanes_t empty = {0};
#pragma GCC unroll 4
    for (int i = 0; i < BUCKET / LANES; i++) {
        empty -= (lanes_t)(((const lanes_t *)bucket)[i] == 0);
    }
    return BUCKET - (empty[0] + empty[1] + empty[2] + empty[3]);
}

HOLON_INLINE uint32_t *free_cell(const holon_keyset_t *store, uint64_t hash) {
    uint32_t *cells = store->cells.data;
    uint32_t at = home_of(store, hash);
    while (cells[at + BUCKET - 1] != 0) {
        at = (at + BUCKET) & store->mask;
    }
    return cells + at + cells_taken(cells + at);
}

/* Returns the key's cell, or the empty one where it belongs. */
HOLON_INLINE uint32_t *probe(const holon_keyset_t *store, const uint64_t *key, uint64_t hash,
                             int words) {
    uint32_t *cells = store->cells.data;
    const uint64_t *keys = store->keys.data;
    uint32_t tag = tag_of(store, hash);
    for (uint32_t at = home_of(store, hash);; at = (at + 1) & store->mask) {
        uint32_t untagged = cells[at] ^ tag;
        if (cells[at] == 0 ||
            (untagged <= store->mask &&
             holon_key_equal(keys + (size_t)(untagged - 1) * words, key, words))) {
            return &cells[at];
        }
    }
}

/* Returns the key's number plus one, or 0. The likely key is nearly always the answer, and that
 * case takes no branch that depends on whether the key is there. */
HOLON_INLINE uint32_t confirm(const holon_keyset_t *store, const uint64_t *key, uint64_t hash,
                              uint32_t likely, int words) {
    const uint32_t *bucket = (uint32_t *)store->cells.data + home_of(store, hash);
    unsigned tagged = likely != 0;
    const uint64_t *stored = (uint64_t *)store->keys.data + (size_t)(likely - tagged) * words;
    unsigned present = tagged & holon_key_equal(stored, key, words);
    unsigned absent = (likely | bucket[BUCKET - 1]) == 0;
    return present + absent != 0 ? likely : *probe(store, key, hash, words) & store->mask;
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
            *free_cell(store, hashes[i]) = tag_of(store, hashes[i]) | (first + i + 1);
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
        if (confirm(store, key, hashes[i], likely_key(store, hashes[i]), words) != 0) {
            continue;
        }
        if (store->count == store->room) {
            holon_limit_met_t limit = grow(store);
            if (limit != HOLON_WITHIN_LIMITS) {
                return limit;
            }
        }
        holon_key_copy(holon_keyset_key(store, store->count), key, words);
        store->count++;
        *free_cell(store, hashes[i]) = tag_of(store, hashes[i]) | store->count;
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

HOLON_INLINE void find_batch(const holon_keyset_t *store, const uint64_t *keys, size_t count,
                             uint32_t *numbers, int words) {
    uint64_t hashes[BATCH];
    fetch_cells(store, keys, count, hashes, words);
    const uint64_t *stored = store->keys.data;
    for (size_t i = 0; i < count; i++) {
        numbers[i] = likely_key(store, hashes[i]);
        __builtin_prefetch(stored + (size_t)(numbers[i] - (numbers[i] != 0)) * words);
    }
    for (size_t i = 0; i < count; i++) {
        numbers[i] = confirm(store, keys + i * words, hashes[i], numbers[i], words) - 1;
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
