/* A set of keys of a fixed number of words, numbered in the order they were added.
 *
 * The keys lie in one array. A cell of the hash table holds a key's number plus one in its low bits
 * and part of its hash in the rest, so a look-up seldom reads a key that does not match. Any number
 * of threads may look up while none adds. */
#pragma once

#include <stdint.h>

#include "workbench/verify/budget.h"
#include "workbench/verify/space/region.h"

#define HOLON_NO_STATE UINT32_MAX

/* For loops that are compiled once more for keys of one word. */
#define HOLON_INLINE static inline __attribute__((always_inline))

typedef struct {
    int words;
    uint32_t count;
    uint32_t room; /* for keys, before anything must grow */
    uint32_t mask; /* the number of cells less one */
    uint32_t most;
    holon_region_t keys;
    holon_region_t cells;
    holon_allowance_t *allowance;
} holon_keyset_t;

/* `most` is 0 for as many keys as can be numbered. */
holon_keyset_t holon_keyset(int words, uint64_t most, holon_allowance_t *allowance);
void holon_keyset_free(holon_keyset_t *store);

/* Call after the keys have been rewritten. */
void holon_keyset_rehash(holon_keyset_t *store);

/* Adds those of `count` keys that are new, in order, up to a limit. */
holon_limit_met_t holon_keyset_add(holon_keyset_t *store, const uint64_t *keys, size_t count);

/* Keeps only the keys that are not in the set, in order, and returns their number. */
size_t holon_keyset_sift(const holon_keyset_t *store, uint64_t *keys, size_t count);

/* Writes the number of each key, or HOLON_NO_STATE. */
void holon_keyset_find(const holon_keyset_t *store, const uint64_t *keys, size_t count,
                       uint32_t *numbers);

static inline uint64_t *holon_keyset_key(const holon_keyset_t *store, uint32_t number) {
    return (uint64_t *)store->keys.data + (size_t)number * store->words;
}

HOLON_INLINE uint64_t holon_key_hash(const uint64_t *key, int words) {
    uint64_t hash = 0;
    for (int i = 0; i < words; i++) {
        hash = (hash ^ key[i]) * 0x9e3779b97f4a7c15U;
        hash ^= hash >> 32;
    }
    return hash * 0xd6e8feb86659fd93U;
}

HOLON_INLINE bool holon_key_equal(const uint64_t *left, const uint64_t *right, int words) {
    uint64_t difference = 0;
    for (int i = 0; i < words; i++) {
        difference |= left[i] ^ right[i];
    }
    return difference == 0;
}

HOLON_INLINE void holon_key_copy(uint64_t *to, const uint64_t *from, int words) {
    for (int i = 0; i < words; i++) {
        to[i] = from[i];
    }
}
