#include "coordinator/observer/digest.h"

#include <stdlib.h>
#include <xxhash.h>

#include "model/memory.h"

enum { BATCH = 512 };

holon_digest_t *holon_digest_new(const double *signals, int count) {
    holon_digest_t *digest = holon_alloc(1, sizeof *digest);
    digest->state = holon_checked(XXH3_createState());
    digest->capacity = BATCH;
    digest->batch = digest->end = holon_alloc(BATCH, sizeof *digest->batch);
    XXH3_64bits_reset(digest->state);
    XXH3_64bits_update(digest->state, signals, (size_t)count * sizeof *signals);
    return digest;
}

void holon_digest_destroy(holon_digest_t **digest) {
    if (*digest != NULL) {
        XXH3_freeState((*digest)->state);
        free((*digest)->batch);
        free(*digest);
        *digest = NULL;
    }
}

void holon_digest_flush(holon_digest_t *digest, size_t count) {
    XXH3_64bits_update(digest->state, digest->batch,
                       (size_t)(digest->end - digest->batch) * sizeof *digest->batch);
    if (count > digest->capacity) {
        free(digest->batch);
        digest->capacity = count;
        digest->batch = holon_alloc(count, sizeof *digest->batch);
    }
    digest->end = digest->batch;
}

uint64_t holon_digest_value(holon_digest_t *digest) {
    holon_digest_flush(digest, 0);
    return XXH3_64bits_digest(digest->state);
}
