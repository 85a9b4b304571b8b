/* Tells which of a list of items, such as transitions or rules, must be evaluated again because a
 * signal that they read has changed. It compares the signals with what it saw last, so it does not
 * matter who wrote them. */
#pragma once

#include <string.h>

#include "model/blocks.h"

/* A set of small numbers is an array of words, with a bit for each number. */
enum { HOLON_WORD_BITS = 64 };

static inline int holon_set_words(int count) {
    return count / HOLON_WORD_BITS + 1;
}

static inline uint64_t holon_set_bit(int number) {
    return UINT64_C(1) << ((unsigned)number % HOLON_WORD_BITS);
}

static inline void holon_set_add(uint64_t *set, int number) {
    set[(unsigned)number / HOLON_WORD_BITS] |= holon_set_bit(number);
}

/* Returns the least number of a word that is not empty. */
static inline int holon_set_first(int word, uint64_t bits) {
    return word * HOLON_WORD_BITS + __builtin_ctzll(bits);
}

/* Two values are the same only if these are: NaN equals itself, and -0 is not 0. */
static inline uint64_t holon_bits_of(double value) {
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

/* The items that one change concerns, as the words of their set that are not empty. All zero is
 * none. */
typedef struct holon_readers {
    uint64_t bits;
    int word;
    struct holon_readers *more;
} holon_readers_t;

/* Add the items in rising order. */
void holon_readers_add(holon_readers_t *readers, int item);
void holon_readers_free(holon_readers_t *readers);

typedef struct {
    int signal;
    uint64_t seen;
} holon_watched_t;

typedef struct {
    uint64_t *stirred; /* the items to evaluate; their owner takes them out */
    int words;
    int item_count;
    int signal_count;
    holon_watched_t *watched;
    holon_readers_t *readers; /* of each of those */
    int watched_count;
    int *places; /* per signal: its place among the watched, from 1; NULL while there are none */
} holon_lookout_t;

/* All the items start stirred. */
void holon_lookout_init(holon_lookout_t *lookout, int item_count, int signal_count);
void holon_lookout_free(holon_lookout_t *lookout);

/* Has an item stirred by a signal. Add the items in rising order. */
void holon_lookout_watch(holon_lookout_t *lookout, int item, int signal);

static inline bool holon_lookout_watches(const holon_lookout_t *lookout, int signal) {
    return lookout->places != NULL && lookout->places[signal] > 0;
}

static inline void holon_lookout_stir(holon_lookout_t *lookout, const holon_readers_t *readers) {
    do {
        lookout->stirred[readers->word] |= readers->bits;
        readers = readers->more;
    } while (readers != NULL);
}

void holon_lookout_stir_all(holon_lookout_t *lookout);

/* Stirs the readers of every signal that has changed. */
void holon_lookout_look(holon_lookout_t *lookout, const double *signals);

/* As that, for one signal that the owner has just written. */
void holon_lookout_notice(holon_lookout_t *lookout, const double *signals, int signal);
