#include "units/lookout.h"

#include <stdlib.h>

#include "model/memory.h"

void holon_readers_add(holon_readers_t *readers, int item) {
    int word = item / HOLON_WORD_BITS;
    if (readers->bits != 0 && readers->word != word) {
        *readers = (holon_readers_t){.more = holon_copy(readers, 1, sizeof *readers)};
    }
    readers->word = word;
    readers->bits |= holon_set_bit(item);
}

void holon_readers_free(holon_readers_t *readers) {
    while (readers->more != NULL) {
        holon_readers_t *next = readers->more;
        readers->more = next->more;
        free(next);
    }
}

void holon_lookout_init(holon_lookout_t *lookout, int item_count, int signal_count) {
    int words = holon_set_words(item_count);
    *lookout = (holon_lookout_t){.stirred = holon_alloc(words, sizeof(uint64_t)),
                                 .words = words,
                                 .item_count = item_count,
                                 .signal_count = signal_count};
    holon_lookout_stir_all(lookout);
}

void holon_lookout_free(holon_lookout_t *lookout) {
    for (int i = 0; i < lookout->watched_count; i++) {
        holon_readers_free(&lookout->readers[i]);
    }
    free(lookout->places);
    free(lookout->readers);
    free(lookout->watched);
    free(lookout->stirred);
}

void holon_lookout_watch(holon_lookout_t *lookout, int item, int signal) {
    if (lookout->places == NULL) {
        lookout->places = holon_alloc(lookout->signal_count, sizeof *lookout->places);
    }
    if (lookout->places[signal] == 0) {
        int count = lookout->watched_count++;
        lookout->watched = holon_grow(lookout->watched, count, sizeof *lookout->watched);
        lookout->readers = holon_grow(lookout->readers, count, sizeof *lookout->readers);
        lookout->watched[count].signal = signal;
        lookout->places[signal] = count + 1;
    }
    holon_readers_add(&lookout->readers[lookout->places[signal] - 1], item);
}

void holon_lookout_stir_all(holon_lookout_t *lookout) {
    for (int i = 0; i < lookout->words - 1; i++) {
        lookout->stirred[i] = UINT64_MAX;
    }
    lookout->stirred[lookout->words - 1] = holon_set_bit(lookout->item_count) - 1;
}

/* Which signals change cannot be foreseen, so they are gathered a word at a time with no branch. */
void holon_lookout_look(holon_lookout_t *lookout, const double *signals) {
    for (int first = 0; first < lookout->watched_count; first += HOLON_WORD_BITS) {
        holon_watched_t *watched = &lookout->watched[first];
        int left = lookout->watched_count - first;
        uint64_t changed = 0;
        for (int i = (left < HOLON_WORD_BITS ? left : HOLON_WORD_BITS) - 1; i >= 0; i--) {
            changed = 2 * changed + (holon_bits_of(signals[watched[i].signal]) != watched[i].seen);
        }
        for (; changed != 0; changed &= changed - 1) {
            int i = holon_set_first(0, changed);
            watched[i].seen = holon_bits_of(signals[watched[i].signal]);
            holon_lookout_stir(lookout, &lookout->readers[first + i]);
        }
    }
}

void holon_lookout_notice(holon_lookout_t *lookout, const double *signals, int signal) {
    if (!holon_lookout_watches(lookout, signal)) {
        return;
    }
    int place = lookout->places[signal] - 1;
    if (holon_bits_of(signals[signal]) != lookout->watched[place].seen) {
        lookout->watched[place].seen = holon_bits_of(signals[signal]);
        holon_lookout_stir(lookout, &lookout->readers[place]);
    }
}
