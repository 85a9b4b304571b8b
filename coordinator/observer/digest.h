/* The `trace_hash` of a run: a digest of its first signals, and of every change with its time. */
#pragma once

#include <math.h>

#include "model/duration.h"

enum { HOLON_DIGEST_BATCH = 512 };

typedef struct {
    int64_t time;
    int64_t signal;
    double value;
} holon_change_t;

/* Changes are hashed in batches, which gives the same digest sooner. */
typedef struct holon_digest {
    struct XXH3_state_s *state;
    int count;
    holon_change_t batch[HOLON_DIGEST_BATCH];
} holon_digest_t;

holon_digest_t *holon_digest_new(const double *signals, int count);
void holon_digest_destroy(holon_digest_t **digest);

void holon_digest_flush(holon_digest_t *digest);

static inline void holon_digest_add(holon_digest_t *digest, holon_time_t time, int64_t signal,
                                    double value) {
    digest->batch[digest->count++] = (holon_change_t){time, signal, isnan(value) ? NAN : value};
    if (digest->count == HOLON_DIGEST_BATCH) {
        holon_digest_flush(digest);
    }
}

/* More changes may be added afterwards. */
uint64_t holon_digest_value(holon_digest_t *digest);
