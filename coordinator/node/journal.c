#include "coordinator/node/journal.h"

#include <stdlib.h>
#include <string.h>

#include "agents/post.h"

/* The ring holds all that a leader sends in one negotiation with a hundred units. */
enum { RING_SIZE = 2560, PAGE_BYTES = 512 * 1024, LARGEST_MESSAGE = 4096, MOST_TIMERS = 1000 };

/* Serial numbers count from 1. */
typedef struct {
    void *items[RING_SIZE];
    uint64_t count;
} ring_t;

struct holon_journal {
    ring_t notes;
    ring_t messages; /* each is one allocation, with its bytes behind it */
    Holon__Note__GoalStatus **goals;
    size_t goal_count;
    Holon__Status__Timer *timers[MOST_TIMERS];
    size_t timer_count;
};

holon_journal_t *holon_journal_new(void) {
    return holon_alloc(1, sizeof(holon_journal_t));
}

void holon_journal_destroy(holon_journal_t **journal) {
    holon_journal_t *self = *journal;
    for (int i = 0; i < RING_SIZE; i++) {
        holon_message_free(self->notes.items[i]);
        free(self->messages.items[i]);
    }
    for (size_t i = 0; i < self->goal_count; i++) {
        holon_message_free(self->goals[i]);
    }
    holon_journal_set_timers(self, NULL, 0);
    free(self->goals);
    free(self);
    *journal = NULL;
}

static void **next_slot(ring_t *ring) {
    return &ring->items[ring->count++ % RING_SIZE];
}

void holon_journal_add_note(holon_journal_t *journal, const Holon__Note *note) {
    void **slot = next_slot(&journal->notes);
    holon_message_free(*slot);
    *slot = holon_message_copy(&note->base);
    if (note->what_case != HOLON__NOTE__WHAT_GOAL) {
        return;
    }
    size_t at = 0;
    while (at < journal->goal_count && strcmp(journal->goals[at]->name, note->goal->name) != 0) {
        at++;
    }
    if (at == journal->goal_count) {
        journal->goals =
            holon_grow(journal->goals, journal->goal_count++, sizeof(Holon__Note__GoalStatus *));
    }
    holon_message_free(journal->goals[at]);
    journal->goals[at] = holon_message_copy(&note->goal->base);
}

void holon_journal_add_message(holon_journal_t *journal, holon_time_t time, const uint8_t *bytes,
                               size_t size) {
    if (size <= LARGEST_MESSAGE && !holon_envelope_is_heartbeat(bytes, size)) {
        void **slot = next_slot(&journal->messages);
        Holon__Status__Logged *logged = *slot =
            holon_checked(realloc(*slot, sizeof *logged + size));
        holon__status__logged__init(logged);
        logged->time_ns = time;
        logged->envelope = (ProtobufCBinaryData){size, memcpy(logged + 1, bytes, size)};
    }
}

void holon_journal_set_timers(holon_journal_t *journal, const holon_kept_t *items, int count) {
    while (journal->timer_count > 0) {
        holon_message_free(journal->timers[--journal->timer_count]);
    }
    for (int i = 0; i < count && journal->timer_count < MOST_TIMERS; i++) {
        if (strcmp(items[i].kind, "after") == 0 || strcmp(items[i].kind, "pending") == 0) {
            Holon__Status__Timer timer = HOLON__STATUS__TIMER__INIT;
            timer.name = (char *)items[i].name;
            timer.remaining_s = items[i].value;
            timer.count = (uint32_t)items[i].extra;
            journal->timers[journal->timer_count++] = holon_message_copy(&timer.base);
        }
    }
}

/* Returns a page of the items from a serial number on. Sets their count, and the number to go on
 * from. */
static void *list_from(const ring_t *ring, uint64_t from, holon_arena_t *arena, size_t *count,
                       uint64_t *next) {
    uint64_t oldest = ring->count > RING_SIZE ? ring->count - RING_SIZE + 1 : 1;
    *next = from == 0 || from > ring->count ? ring->count + 1 : from > oldest ? from : oldest;
    void **items = holon_arena_alloc(arena, ring->count + 1 - *next, sizeof *items);
    for (size_t bytes = 0; *next <= ring->count && bytes < PAGE_BYTES; ++*next) {
        items[*count] = ring->items[(*next - 1) % RING_SIZE];
        bytes += protobuf_c_message_get_packed_size(items[(*count)++]);
    }
    return items;
}

void holon_journal_describe(const holon_journal_t *journal, const Holon__Request__Look *look,
                            holon_arena_t *arena, Holon__Status *status) {
    status->notes =
        list_from(&journal->notes, look->notes_from, arena, &status->n_notes, &status->next_note);
    status->messages = list_from(&journal->messages, look->messages_from, arena,
                                 &status->n_messages, &status->next_message);
    status->goal_states = journal->goals;
    status->n_goal_states = journal->goal_count;
    status->timers = (Holon__Status__Timer **)journal->timers;
    status->n_timers = look->timers ? journal->timer_count : 0;
}
