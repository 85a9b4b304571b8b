#include "model/random.h"

#include <math.h>
#include <string.h>
#include <xxhash.h>

holon_random_t holon_random_stream(uint64_t seed, const char *owner, const char *name) {
    uint64_t of_owner = XXH3_64bits_withSeed(owner, strlen(owner), seed);
    return (holon_random_t){XXH3_64bits_withSeed(name, strlen(name), of_owner)};
}

uint64_t holon_random_next(holon_random_t *random) {
    random->state += UINT64_C(0x9e3779b97f4a7c15);
    uint64_t bits = random->state;
    bits = (bits ^ (bits >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    bits = (bits ^ (bits >> 27)) * UINT64_C(0x94d049bb133111eb);
    return bits ^ (bits >> 31);
}

int holon_random_below(holon_random_t *random, int count) {
    return (int)(((holon_random_next(random) >> 32) * (uint64_t)count) >> 32);
}

double holon_random_uniform(holon_random_t *random) {
    return (double)(holon_random_next(random) >> 11) * 0x1p-53;
}

double holon_random_normal(holon_random_t *random) {
    double radius = sqrt(-2 * log(1 - holon_random_uniform(random)));
    return radius * cos(2 * M_PI * holon_random_uniform(random));
}
