/* The little that a unit remembers for those who look in: its latest notes, the messages that it
 * has lately sent, how its goals stand and its running timers. All of it is bounded. */
#pragma once

#include "proto/wire.h"
#include "units/recall.h"

typedef struct holon_journal holon_journal_t;

holon_journal_t *holon_journal_new(void);
void holon_journal_destroy(holon_journal_t **journal);

void holon_journal_add_note(holon_journal_t *journal, const Holon__Note *note);

/* Takes a packed Envelope. Heartbeats and very large messages are left out. */
void holon_journal_add_message(holon_journal_t *journal, holon_time_t time, const uint8_t *bytes,
                               size_t size);

void holon_journal_set_timers(holon_journal_t *journal, const holon_kept_t *items, int count);

/* Fills in what a look asks for. It points into the journal and the arena. */
void holon_journal_describe(const holon_journal_t *journal, const Holon__Request__Look *look,
                            holon_arena_t *arena, Holon__Status *status);
