#include "coordinator/observer/digest.h"

#include <stdlib.h>
#include <xxhash.h>

#include "model/memory.h"

holon_digest_t *holon_digest_new(const double *signals, int count) {
    holon_digest_t *digest = holon_alloc(1, sizeof *digest);
    digest->state = holon_checked(XXH3_createState());
    XXH3_64bits_reset(digest->state);
    XXH3_64bits_update(digest->state, signals, (size_t)count * sizeof *signals);
    return digest;
}

void holon_digest_destroy(holon_digest_t **digest) {
    if (*digest != NULL) {
        XXH3_freeState((*digest)->state);
        free(*digest);
        *digest = NULL;
    }
}

void holon_digest_flush(holon_digest_t *digest) {
    XXH3_64bits_update(digest->state, digest->batch, (size_t)digest->count * sizeof *digest->batch);
    digest->count = 0;
}

uint64_t holon_digest_value(holon_digest_t *digest) {
    holon_digest_flush(digest);
    return XXH3_64bits_digest(digest->state);
}
