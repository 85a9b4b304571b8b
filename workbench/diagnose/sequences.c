#include "workbench/diagnose/sequences.h"

#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

#include "model/names.h"
#include "workbench/diagnose/key.h"

enum { LONGEST_SEQUENCE = 1000, SEVERAL_SINGLES = 4, RARELY = 50 };

typedef struct {
    holon_diagnosis_t *diagnosis;
    holon_arena_t *scratch;
    holon_names_t *known; /* their digests, in their order */
    int *path;
    holon_time_t *starts; /* of the states on the path */
    int length;
} finder_t;

static void add_sequence(const finder_t *finder, const int *states, int count, int then,
                         holon_time_t lasted) {
    holon_diagnosis_t *diagnosis = finder->diagnosis;
    uint64_t digest = XXH3_64bits_withSeed(states, (size_t)count * sizeof *states, (uint64_t)then);
    holon_bits_key_t key = holon_bits_key(digest);
    int number = holon_names_find(finder->known, key.text);
    if (number < 0 &&
        (count > LONGEST_SEQUENCE || diagnosis->sequence_count == HOLON_MAX_LOG_SEQUENCES)) {
        diagnosis->sequences_left_out++;
        return;
    }
    if (number < 0) {
        number = diagnosis->sequence_count++;
        holon_names_add(finder->known, holon_arena_format(finder->scratch, "%s", key.text), NULL);
        diagnosis->sequences = holon_arena_grow(diagnosis->arena, diagnosis->sequences, number,
                                                sizeof *diagnosis->sequences);
        int *kept = memcpy(holon_arena_alloc(diagnosis->arena, count, sizeof *kept), states,
                           (size_t)count * sizeof *kept);
        diagnosis->sequences[number] =
            (holon_log_sequence_t){kept, count, then, .cycle = then == states[0]};
    }
    holon_log_sequence_t *sequence = &diagnosis->sequences[number];
    sequence->mean_s += (holon_seconds(lasted) - sequence->mean_s) / (double)++sequence->seen;
}

static void restart(finder_t *finder, FILE *visits) {
    finder->diagnosis->sequence_count = 0;
    finder->diagnosis->sequences_left_out = 0;
    finder->known = holon_names_new(finder->scratch);
    finder->length = 0;
    (void)fseek(visits, 0, SEEK_SET);
}

static void extend(finder_t *finder, holon_visit_t visit) {
    finder->starts[finder->length] = visit.start;
    finder->path[finder->length++] = (int)visit.state;
}

/* The most visited state. The log's ends may give another one visit more. */
static int find_home(const holon_diagnosis_t *diagnosis) {
    int64_t most = 0;
    for (int i = 0; i < diagnosis->state_count; i++) {
        most = diagnosis->states[i].visits > most ? diagnosis->states[i].visits : most;
    }
    int home = 0;
    while (diagnosis->states[home].visits < most - (most > 2)) {
        home++;
    }
    return home;
}

/* Cuts the run at each return to one state. Returns false if a piece is too long. */
static bool cut_at_home(finder_t *finder, FILE *visits) {
    int home = find_home(finder->diagnosis);
    for (holon_visit_t visit; fread_unlocked(&visit, sizeof visit, 1, visits) == 1;) {
        if (visit.state == home && finder->length > 0) {
            add_sequence(finder, finder->path, finder->length, home,
                         visit.start - finder->starts[0]);
            finder->length = 0;
        }
        if (finder->length == LONGEST_SEQUENCE) {
            return false;
        }
        extend(finder, visit);
    }
    return true;
}

static bool has_inner_loop(const holon_log_sequence_t *sequence) {
    for (int i = 0; i < sequence->count; i++) {
        for (int j = 0; j < i; j++) {
            if (sequence->states[i] == sequence->states[j]) {
                return true;
            }
        }
    }
    return false;
}

/* Loops that turn a varying number of times, or parts that run side by side, make ever new paths.
 */
static bool paths_repeat(const holon_diagnosis_t *diagnosis) {
    int singles = 0;
    int looping = 0;
    int64_t all = 0;
    for (int i = 0; i < diagnosis->sequence_count && looping < 2; i++) {
        const holon_log_sequence_t *sequence = &diagnosis->sequences[i];
        singles += sequence->cycle && sequence->seen == 1;
        looping += sequence->cycle && has_inner_loop(sequence);
        all += sequence->seen;
    }
    /* The share that was seen once estimates the chance that the next is new (Good and Turing). */
    bool surprising = singles >= SEVERAL_SINGLES && (int64_t)singles * RARELY > all;
    return diagnosis->sequences_left_out == 0 && !surprising && looping < 2;
}

/* Takes each simple cycle out of the run as it closes, and writes it from its lowest state. */
static void erase_loops(finder_t *finder, FILE *visits) {
    int states = finder->diagnosis->state_count;
    int *depths = holon_alloc(states, sizeof *depths); /* on the path, from 1 */
    int *turned = holon_alloc(states, sizeof *turned);
    for (holon_visit_t visit; fread_unlocked(&visit, sizeof visit, 1, visits) == 1;) {
        int first = depths[visit.state] - 1;
        int count = first >= 0 ? finder->length - first : 0;
        int lowest = 0;
        for (int i = 0; i < count; i++) {
            lowest = finder->path[first + i] < finder->path[first + lowest] ? i : lowest;
            depths[finder->path[first + i]] = 0;
        }
        for (int i = 0; i < count; i++) {
            turned[i] = finder->path[first + (lowest + i) % count];
        }
        if (count > 0) {
            add_sequence(finder, turned, count, turned[0], visit.start - finder->starts[first]);
        }
        finder->length -= count;
        extend(finder, visit);
        depths[visit.state] = finder->length;
    }
    free(depths);
    free(turned);
}

/* True if the log's start or end is just a part of one of the cycles. */
static bool is_part(const holon_diagnosis_t *diagnosis, const holon_log_sequence_t *part) {
    size_t bytes = (size_t)part->count * sizeof(int);
    for (int i = 0; i < diagnosis->sequence_count; i++) {
        const holon_log_sequence_t *cycle = &diagnosis->sequences[i];
        int offset = part->then == HOLON_SEQUENCE_ENDS ? 0 : cycle->count - part->count;
        if (cycle->cycle && cycle->count >= part->count &&
            memcmp(cycle->states + offset, part->states, bytes) == 0) {
            return true;
        }
    }
    return false;
}

static int by_frequency(const void *left, const void *right) {
    const holon_log_sequence_t *a = left;
    const holon_log_sequence_t *b = right;
    if (a->cycle != b->cycle || a->seen != b->seen) {
        return (a->cycle != b->cycle ? a->cycle : a->seen > b->seen) ? -1 : 1;
    }
    for (int i = 0; i < a->count && i < b->count; i++) {
        if (a->states[i] != b->states[i]) {
            return a->states[i] - b->states[i];
        }
    }
    return a->count - b->count;
}

void holon_find_sequences(holon_diagnosis_t *diagnosis, FILE *visits) {
    size_t room = (size_t)diagnosis->state_count + LONGEST_SEQUENCE;
    finder_t finder = {diagnosis, holon_arena_new(), .path = holon_alloc(room, sizeof(int)),
                       .starts = holon_alloc(room, sizeof(holon_time_t))};
    restart(&finder, visits);
    diagnosis->loose = !cut_at_home(&finder, visits) || !paths_repeat(diagnosis);
    if (diagnosis->loose) {
        restart(&finder, visits);
        erase_loops(&finder, visits);
    }
    if (finder.length > 0) {
        add_sequence(&finder, finder.path, finder.length, HOLON_SEQUENCE_ENDS,
                     diagnosis->end - finder.starts[0]);
    }
    for (int i = diagnosis->sequence_count - 1; i >= 0; i--) {
        if (!diagnosis->sequences[i].cycle && is_part(diagnosis, &diagnosis->sequences[i])) {
            diagnosis->sequences[i] = diagnosis->sequences[--diagnosis->sequence_count];
        }
    }
    if (diagnosis->sequence_count > 1) {
        qsort(diagnosis->sequences, (size_t)diagnosis->sequence_count, sizeof *diagnosis->sequences,
              by_frequency);
    }
    free(finder.path);
    free(finder.starts);
    holon_arena_destroy(&finder.scratch);
}
