/* The record of finished work. Every top-level unit keeps a copy, which outlives its agents.
 *
 * A task counts as done once a quorum has its record. A unit promises, when a leader calls, to take
 * no record from an earlier one, and tells that leader all that it has. So two leaders cannot both
 * have one task done, as in Paxos. */
#pragma once

#include "agents/post.h"
#include "model/names.h"

typedef struct {
    Holon__Record *record;
    uint64_t version;    /* the ledger's when this entry last changed */
    holon_time_t learnt; /* no earlier than the task ended */
} holon_entry_t;

typedef struct {
    holon_arena_t *arena;
    holon_names_t *entries; /* by the task's key */
    uint64_t promised;      /* the highest epoch that has called */
    uint64_t version;
    uint64_t digest; /* equal for equal ledgers */
} holon_ledger_t;

void holon_ledger_init(holon_ledger_t *ledger);
void holon_ledger_free(holon_ledger_t *ledger);

/* Returns the task's entry, or NULL. */
const holon_entry_t *holon_ledger_find(const holon_ledger_t *ledger, const Holon__Task *task);

/* Takes a record, unless it has one for that task from the same epoch or a later one. */
void holon_ledger_merge(holon_ledger_t *ledger, const Holon__Record *record, holon_time_t now);

/* Puts the records that changed after `version` into a message. The caller frees its array. */
void holon_ledger_attach(const holon_ledger_t *ledger, uint64_t version, Holon__Work *work);

/* Raises the records that changed after `version` to a later epoch. */
void holon_ledger_restamp(holon_ledger_t *ledger, uint64_t version, uint64_t epoch);

bool holon_task_equal(const Holon__Task *a, const Holon__Task *b);
