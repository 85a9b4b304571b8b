/* Runs a fuzz target without libFuzzer: on each file given, then on seeded mutations of them. The
 * work is counted in bytes, so every run tries the same inputs. */
#include "fuzz.h"

#include <string.h>

#include "model/random.h"
#include "model/text.h"

enum { LONGEST_INPUT = 16384, TOTAL_BYTES = 1000000, BYTES_PER_RUN = 100, MOST_MUTATIONS = 4 };

typedef struct {
    char bytes[LONGEST_INPUT];
    int size;
} input_t;

/* Replaces `removed` bytes at `at`, if the result fits. */
static void splice(input_t *input, int at, int removed, const char *added, int length) {
    removed = removed < input->size - at ? removed : input->size - at;
    if (input->size - removed + length <= LONGEST_INPUT) {
        memmove(input->bytes + at + length, input->bytes + at + removed,
                input->size - at - removed);
        memcpy(input->bytes + at, added, length);
        input->size += length - removed;
    }
}

static void mutate(input_t *input, const holon_source_t *donor, holon_random_t *random) {
    int at = holon_random_below(random, input->size + 1);
    int span = 1 + holon_random_below(random, 12);
    int from = holon_random_below(random, (int)donor->size + 1);
    int borrowed = span < (int)donor->size - from ? span : (int)donor->size - from;
    char byte = (char)holon_random_next(random);
    switch (holon_random_below(random, 5)) {
    case 0:
        splice(input, at, 1, &byte, 1);
        break;
    case 1:
        splice(input, at, span, "", 0);
        break;
    case 2:
        splice(input, at, 0, donor->bytes + from, borrowed);
        break;
    case 3:
        splice(input, at, span, donor->bytes + from, borrowed);
        break;
    default:
        splice(input, at, 1, donor->bytes + from, borrowed > 0);
    }
}

/* The copy has the exact size, so a sanitizer sees a read past its end. */
static void run(const char *bytes, size_t size) {
    uint8_t *copy = holon_copy(bytes, size, 1);
    LLVMFuzzerTestOneInput(copy, size);
    free(copy);
}

static void run_mutations(const holon_source_t *seeds, int count) {
    holon_random_t random = holon_random_stream(1, "fuzz", "mutations");
    input_t input;
    for (int spent = 0; spent < TOTAL_BYTES; spent += BYTES_PER_RUN + input.size) {
        const holon_source_t *seed = &seeds[holon_random_below(&random, count)];
        input.size = 0;
        splice(&input, 0, 0, seed->bytes, (int)seed->size);
        for (int left = holon_random_below(&random, MOST_MUTATIONS); left >= 0; left--) {
            mutate(&input, &seeds[holon_random_below(&random, count)], &random);
        }
        run(input.bytes, input.size);
    }
}

int main(int argc, char **argv) {
    holon_arena_t *arena = holon_arena_new();
    holon_source_t *seeds = holon_arena_alloc(arena, argc, sizeof *seeds);
    seeds[0] = (holon_source_t){"", "", 0};
    for (int i = 1; i < argc; i++) {
        promise(holon_source_read(arena, argv[i], &seeds[i]) == NULL, "every seed can be read");
        run(seeds[i].bytes, seeds[i].size);
    }
    run_mutations(seeds, argc);
    holon_arena_destroy(&arena);
    return 0;
}
