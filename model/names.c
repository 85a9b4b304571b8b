#include "model/names.h"

#include <string.h>
#include <xxhash.h>

typedef struct {
    const char *name;
    void *value;
} entry_t;

struct holon_names {
    holon_arena_t *arena;
    entry_t *entries;
    int count;
    int *buckets;     /* open addressing; an entry's position plus one, or 0 */
    int bucket_count; /* a power of two, at least twice the count */
};

holon_names_t *holon_names_new(holon_arena_t *arena) {
    holon_names_t *names = holon_arena_alloc(arena, 1, sizeof *names);
    names->arena = arena;
    names->bucket_count = 8;
    names->buckets = holon_arena_alloc(arena, names->bucket_count, sizeof(int));
    return names;
}

static int *bucket_of(const holon_names_t *names, const char *name) {
    size_t mask = (size_t)names->bucket_count - 1;
    size_t at = XXH3_64bits(name, strlen(name)) & mask;
    while (names->buckets[at] != 0 &&
           strcmp(names->entries[names->buckets[at] - 1].name, name) != 0) {
        at = (at + 1) & mask;
    }
    return &names->buckets[at];
}

static void spread(holon_names_t *names) {
    names->bucket_count *= 4;
    names->buckets = holon_arena_alloc(names->arena, names->bucket_count, sizeof(int));
    for (int i = 0; i < names->count; i++) {
        *bucket_of(names, names->entries[i].name) = i + 1;
    }
}

bool holon_names_add(holon_names_t *names, const char *name, void *value) {
    int *bucket = bucket_of(names, name);
    if (*bucket != 0) {
        return false;
    }
    names->entries = holon_arena_grow(names->arena, names->entries, names->count, sizeof(entry_t));
    names->entries[names->count++] = (entry_t){name, value};
    *bucket = names->count;
    if (2 * names->count > names->bucket_count) {
        spread(names);
    }
    return true;
}

int holon_names_find(const holon_names_t *names, const char *name) {
    return *bucket_of(names, name) - 1;
}

void *holon_names_get(const holon_names_t *names, const char *name) {
    int position = holon_names_find(names, name);
    return position < 0 ? NULL : names->entries[position].value;
}

int holon_names_count(const holon_names_t *names) {
    return names->count;
}

const char *holon_names_name(const holon_names_t *names, int position) {
    return names->entries[position].name;
}

void *holon_names_value(const holon_names_t *names, int position) {
    return names->entries[position].value;
}
