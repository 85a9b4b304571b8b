/* The `trace_hash` of a run: a digest of its first signals, and of every change with its time. */
#pragma once

#include "model/duration.h"

typedef struct {
    int64_t time;
    int64_t signal;
    double value; /* any NaN as NAN */
} holon_change_t;

/* Changes are hashed in batches, which gives the same digest sooner. */
typedef struct holon_digest {
    struct XXH3_state_s *state;
    holon_change_t *batch;
    holon_change_t *end; /* of the changes in it */
    size_t capacity;
} holon_digest_t;

holon_digest_t *holon_digest_new(const double *signals, int count);
void holon_digest_destroy(holon_digest_t **digest);

/* Hashes the batch, and makes it hold at least that many changes. */
void holon_digest_flush(holon_digest_t *digest, size_t count);

/* Returns where that many more changes can be put. The caller then moves `end` past them. */
static inline holon_change_t *holon_digest_room(holon_digest_t *digest, size_t count) {
    if ((size_t)(digest->end - digest->batch) + count > digest->capacity) {
        holon_digest_flush(digest, count);
    }
    return digest->end;
}

/* More changes may be added afterwards. */
uint64_t holon_digest_value(holon_digest_t *digest);
