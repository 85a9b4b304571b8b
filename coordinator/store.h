/* What a unit keeps across restarts, in one SQLite file: its state by name, its commitment, the
 * goals that an operator has changed, and its ledger. Only the agents' thread uses it, never the
 * scan. */
#pragma once

#include "agents/negotiator.h"
#include "units/recall.h"

/* In the file's user_version. */
enum { HOLON_STORE_VERSION = 1 };

typedef enum {
    HOLON_STORE_NEW,
    HOLON_STORE_LOADED,
    HOLON_STORE_REPLACED, /* it was damaged; it has been set aside, and this one is empty */
    HOLON_STORE_UNUSABLE, /* it cannot be written */
    HOLON_STORE_REFUSED /* it is another unit's, in use, or from a later release; it is untouched */
} holon_store_status_t;

typedef struct holon_store holon_store_t;

/* Opens `FOLDER/UNIT.db`, reading finished work into the ledger. The store is NULL for the last two
 * statuses, and `message` explains the last three. */
holon_store_status_t holon_store_open(holon_store_t **store, const char *folder,
                                      const char *complex, const holon_unit_def_t *unit,
                                      holon_ledger_t *ledger, char *message, size_t size);
void holon_store_destroy(holon_store_t **store);

/* What it held when it was opened. */
const holon_kept_t *holon_store_state(const holon_store_t *store, int *count);
const holon_agent_memory_t *holon_store_agent_memory(const holon_store_t *store);

/* Both write only what has changed, and return once it is on the disk. They return NULL, or why
 * they could not. */
const char *holon_store_save_state(holon_store_t *store, const holon_kept_t *items, int count);
const char *holon_store_save_agents(holon_store_t *store, const holon_agent_memory_t *memory,
                                    const holon_ledger_t *ledger);
