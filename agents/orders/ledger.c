#include "agents/orders/ledger.h"

#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

enum { KEY_BYTES = 2 * HOLON_MAX_TEXT_BYTES + 32 };

void holon_ledger_init(holon_ledger_t *ledger) {
    *ledger = (holon_ledger_t){.arena = holon_arena_new()};
    ledger->entries = holon_names_new(ledger->arena);
}

void holon_ledger_free(holon_ledger_t *ledger) {
    for (int i = 0; i < holon_names_count(ledger->entries); i++) {
        holon_message_free(((holon_entry_t *)holon_names_value(ledger->entries, i))->record);
    }
    holon_arena_destroy(&ledger->arena);
}

bool holon_task_equal(const Holon__Task *a, const Holon__Task *b) {
    return a->item == b->item && a->step == b->step && strcmp(a->goal, b->goal) == 0 &&
           strcmp(a->product, b->product) == 0;
}

static void write_key(const Holon__Task *task, char key[KEY_BYTES]) {
    key[0] = '\0';
    holon_append(key, KEY_BYTES, "%s\n%s\n%u\n%u", task->goal, task->product, task->item,
                 task->step);
}

const holon_entry_t *holon_ledger_find(const holon_ledger_t *ledger, const Holon__Task *task) {
    char key[KEY_BYTES];
    write_key(task, key);
    return holon_names_get(ledger->entries, key);
}

static uint64_t digest_of(const char *key, const Holon__Record *record) {
    return record != NULL
               ? XXH3_64bits_withSeed(key, strlen(key), record->attempt * 31 + record->epoch) >> 2
               : 0;
}

void holon_ledger_merge(holon_ledger_t *ledger, const Holon__Record *record, holon_time_t now) {
    char key[KEY_BYTES];
    if (record->task == NULL) {
        return;
    }
    write_key(record->task, key);
    holon_entry_t *entry = holon_names_get(ledger->entries, key);
    if (entry == NULL) {
        entry = holon_arena_alloc(ledger->arena, 1, sizeof *entry);
        holon_names_add(ledger->entries, holon_arena_format(ledger->arena, "%s", key), entry);
    } else if (entry->record->epoch >= record->epoch) {
        return;
    }
    Holon__Record *copy = holon_message_copy(&record->base);
    bool same_work = entry->record != NULL && entry->record->attempt == copy->attempt;
    ledger->digest ^= digest_of(key, entry->record) ^ digest_of(key, copy);
    holon_message_free(entry->record);
    *entry = (holon_entry_t){copy, ++ledger->version, same_work ? entry->learnt : now};
}

void holon_ledger_attach(const holon_ledger_t *ledger, uint64_t version, Holon__Work *work) {
    for (int i = 0; version < ledger->version && i < holon_names_count(ledger->entries); i++) {
        const holon_entry_t *entry = holon_names_value(ledger->entries, i);
        if (entry->version > version) {
            work->records = holon_grow(work->records, work->n_records, sizeof(Holon__Record *));
            work->records[work->n_records++] = entry->record;
        }
    }
}

void holon_ledger_restamp(holon_ledger_t *ledger, uint64_t version, uint64_t epoch) {
    for (int i = 0; i < holon_names_count(ledger->entries); i++) {
        const holon_entry_t *entry = holon_names_value(ledger->entries, i);
        if (entry->version > version) {
            Holon__Record again = *entry->record;
            again.epoch = epoch;
            holon_ledger_merge(ledger, &again, entry->learnt);
        }
    }
}
