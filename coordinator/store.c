#include "coordinator/store.h"

#include <errno.h>
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

static const char SCHEMA[] =
    "CREATE TABLE unit (complex TEXT NOT NULL, name TEXT NOT NULL, epoch INTEGER NOT NULL, "
    "promised INTEGER NOT NULL);"
    "CREATE TABLE state (kind TEXT NOT NULL, name TEXT NOT NULL, value REAL NOT NULL, extra REAL "
    "NOT NULL);"
    "CREATE TABLE commitment (activity TEXT PRIMARY KEY, rate REAL NOT NULL);"
    "CREATE TABLE goals (goal BLOB NOT NULL);"
    "CREATE TABLE ledger (task TEXT PRIMARY KEY, record BLOB NOT NULL);"
    "PRAGMA user_version = 1;";

struct holon_store {
    holon_arena_t *arena;
    sqlite3 *db;
    int error; /* the first since it was last cleared; later statements do nothing */
    holon_kept_t *state;
    int state_count;
    holon_agent_memory_t memory;
    uint64_t saved_state; /* digests and versions of what is on the disk */
    uint64_t saved_epoch;
    uint64_t saved_goals;
    uint64_t saved_ledger;
    uint64_t saved_promise;
};

static void execute(holon_store_t *store, const char *sql) {
    store->error =
        store->error != SQLITE_OK ? store->error : sqlite3_exec(store->db, sql, NULL, NULL, NULL);
}

static sqlite3_stmt *prepare(holon_store_t *store, const char *sql) {
    sqlite3_stmt *statement = NULL;
    store->error = store->error != SQLITE_OK
                       ? store->error
                       : sqlite3_prepare_v2(store->db, sql, -1, &statement, NULL);
    return statement;
}

/* Returns true for a row. Otherwise the statement is ready to be bound again. */
static bool step(holon_store_t *store, sqlite3_stmt *statement) {
    int result = store->error == SQLITE_OK ? sqlite3_step(statement) : store->error;
    if (result != SQLITE_ROW) {
        store->error = result == SQLITE_DONE ? SQLITE_OK : result;
        sqlite3_reset(statement);
    }
    return result == SQLITE_ROW;
}

static const char *text_at(holon_store_t *store, sqlite3_stmt *statement, int column) {
    const unsigned char *text = sqlite3_column_text(statement, column);
    return holon_arena_format(store->arena, "%s", text != NULL ? (const char *)text : "");
}

static void *message_at(holon_store_t *store, sqlite3_stmt *statement,
                        const ProtobufCMessageDescriptor *descriptor) {
    const void *bytes = sqlite3_column_blob(statement, 0);
    void *message = protobuf_c_message_unpack(descriptor, NULL,
                                              (size_t)sqlite3_column_bytes(statement, 0), bytes);
    store->error = message == NULL ? SQLITE_CORRUPT : store->error;
    return message;
}

static void bind_message(sqlite3_stmt *statement, int index, const ProtobufCMessage *message) {
    size_t size = 0;
    uint8_t *bytes = holon_message_pack(message, &size);
    sqlite3_bind_blob(statement, index, bytes, (int)size, free);
}

static int64_t query_number(holon_store_t *store, const char *sql) {
    sqlite3_stmt *statement = prepare(store, sql);
    int64_t number = step(store, statement) ? sqlite3_column_int64(statement, 0) : 0;
    sqlite3_finalize(statement);
    return number;
}

static void read_contents(holon_store_t *store, holon_ledger_t *ledger) {
    holon_agent_memory_t *memory = &store->memory;
    sqlite3_stmt *rows =
        prepare(store, "SELECT kind, name, value, extra FROM state ORDER BY rowid");
    while (step(store, rows)) {
        store->state =
            holon_arena_grow(store->arena, store->state, store->state_count, sizeof *store->state);
        store->state[store->state_count++] = (holon_kept_t){
            text_at(store, rows, 0), text_at(store, rows, 1), sqlite3_column_double(rows, 2),
            sqlite3_column_double(rows, 3), HOLON_KEEP_WARM};
    }
    sqlite3_finalize(rows);
    for (rows = prepare(store, "SELECT activity, rate FROM commitment"); step(store, rows);) {
        holon_amounts_add(&memory->rates, text_at(store, rows, 0), sqlite3_column_double(rows, 1));
    }
    sqlite3_finalize(rows);
    for (rows = prepare(store, "SELECT goal FROM goals ORDER BY rowid"); step(store, rows);) {
        memory->goals = holon_arena_grow(store->arena, memory->goals, memory->goal_count,
                                         sizeof(Holon__Goal *));
        memory->goals[memory->goal_count++] = message_at(store, rows, &holon__goal__descriptor);
    }
    sqlite3_finalize(rows);
    for (rows = prepare(store, "SELECT record FROM ledger ORDER BY rowid"); step(store, rows);) {
        Holon__Record *record = message_at(store, rows, &holon__record__descriptor);
        if (record != NULL) {
            holon_ledger_merge(ledger, record, 0);
        }
        holon_message_free(record);
    }
    sqlite3_finalize(rows);
    store->saved_epoch = memory->epoch =
        (uint64_t)query_number(store, "SELECT max(epoch, 0) FROM unit");
    store->saved_promise = ledger->promised =
        (uint64_t)query_number(store, "SELECT max(promised, 0) FROM unit");
    store->saved_ledger = ledger->version;
}

static void create(holon_store_t *store, const char *complex, const char *unit) {
    execute(store, "BEGIN");
    execute(store, SCHEMA);
    sqlite3_stmt *insert = prepare(store, "INSERT INTO unit VALUES (?, ?, 0, 0)");
    sqlite3_bind_text(insert, 1, complex, -1, SQLITE_STATIC);
    sqlite3_bind_text(insert, 2, unit, -1, SQLITE_STATIC);
    step(store, insert);
    sqlite3_finalize(insert);
    execute(store, "COMMIT");
}

static bool is_own(holon_store_t *store, const char *complex, const char *unit) {
    sqlite3_stmt *row = prepare(store, "SELECT complex, name FROM unit");
    bool own = !step(store, row) || (strcmp(text_at(store, row, 0), complex) == 0 &&
                                     strcmp(text_at(store, row, 1), unit) == 0);
    sqlite3_finalize(row);
    return own;
}

/* Returns NEW or LOADED, which hold only if there is no error; or REFUSED, with the reason. */
static holon_store_status_t open_file(holon_store_t *store, const char *path, const char *complex,
                                      const char *unit, holon_ledger_t *ledger,
                                      const char **reason) {
    /* SQLite would take a file that is cut down to nothing for a new one, and delete its log. */
    enum { SMALLEST_PAGE = 512 };
    struct stat file;
    if (stat(path, &file) == 0 && file.st_size < SMALLEST_PAGE) {
        store->error = SQLITE_CORRUPT;
        return HOLON_STORE_LOADED;
    }
    store->error =
        sqlite3_open_v2(path, &store->db, SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE, NULL);
    execute(store,
            "PRAGMA locking_mode = EXCLUSIVE; PRAGMA cache_size = 64; PRAGMA synchronous = FULL");
    int64_t version = query_number(store, "PRAGMA user_version");
    bool empty = query_number(store, "SELECT count(*) FROM sqlite_master") == 0;
    if (store->error == SQLITE_OK && !empty &&
        (version != HOLON_STORE_VERSION || !is_own(store, complex, unit))) {
        *reason = version > HOLON_STORE_VERSION ? "a later release wrote it"
                                                : "it belongs to something else";
        return HOLON_STORE_REFUSED;
    }
    if (query_number(store, "SELECT count(*) FROM pragma_quick_check WHERE quick_check != 'ok'") >
        0) {
        store->error = SQLITE_CORRUPT;
    }
    execute(store, "PRAGMA journal_mode = WAL; PRAGMA wal_autocheckpoint = 200");
    if (empty) {
        create(store, complex, unit);
        return HOLON_STORE_NEW;
    }
    read_contents(store, ledger);
    /* This changes nothing, and shows now whether the file can be written. */
    execute(store, "BEGIN; PRAGMA user_version = 1; COMMIT");
    return HOLON_STORE_LOADED;
}

static holon_store_t *new_store(void) {
    holon_arena_t *arena = holon_arena_new();
    holon_store_t *store = holon_arena_alloc(arena, 1, sizeof *store);
    store->arena = arena;
    return store;
}

/* Moves a damaged file and its log to a name that is free, and appends that name to the message. */
static bool set_aside(holon_arena_t *arena, const char *path, char *message, size_t size) {
    const char *kept = NULL;
    for (int number = 1; kept == NULL || access(kept, F_OK) == 0; number++) {
        kept = holon_arena_format(arena, "%s.damaged-%d", path, number);
    }
    (void)rename(holon_arena_format(arena, "%s-wal", path),
                 holon_arena_format(arena, "%s-wal", kept));
    bool moved = rename(path, kept) == 0;
    holon_append(message, size, "; it is kept as %s", moved ? kept : path);
    return moved;
}

holon_store_status_t holon_store_open(holon_store_t **store, const char *folder,
                                      const char *complex, const holon_unit_def_t *unit,
                                      holon_ledger_t *ledger, char *message, size_t size) {
    holon_arena_t *arena = holon_arena_new();
    const char *path =
        holon_arena_format(arena, "%s%s/%s.db", folder[0] == '/' ? "" : "./", folder, unit->name);
    const char *reason = "another process is using it";
    (void)mkdir(folder, S_IRWXU);
    *store = new_store();
    holon_store_status_t status = open_file(*store, path, complex, unit->name, ledger, &reason);
    int error = (*store)->error;
    if (error == SQLITE_CORRUPT || error == SQLITE_NOTADB || error == SQLITE_ERROR) {
        holon_append(message, size, "its store %s is damaged (%s)", path, sqlite3_errstr(error));
        if ((*store)->db != NULL) {
            sqlite3_db_config((*store)->db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
        }
        holon_store_destroy(store);
        *store = new_store();
        bool replaced =
            set_aside(arena, path, message, size) &&
            open_file(*store, path, complex, unit->name, ledger, &reason) == HOLON_STORE_NEW;
        status =
            replaced && (*store)->error == SQLITE_OK ? HOLON_STORE_REPLACED : HOLON_STORE_UNUSABLE;
    } else if (status == HOLON_STORE_REFUSED || error == SQLITE_BUSY) {
        holon_append(message, size, "cannot take %s as its store: %s", path, reason);
        status = HOLON_STORE_REFUSED;
    } else if (error != SQLITE_OK) {
        holon_append(message, size,
                     "its store %s cannot be written (%s); the file is left as it is", path,
                     sqlite3_errstr(error));
        status = HOLON_STORE_UNUSABLE;
    }
    if (status >= HOLON_STORE_UNUSABLE) {
        holon_store_destroy(store);
    }
    holon_arena_destroy(&arena);
    return status;
}

void holon_store_destroy(holon_store_t **store) {
    holon_store_t *self = *store;
    if (self == NULL) {
        return;
    }
    holon_arena_t *arena = self->arena;
    sqlite3_close(self->db);
    for (int i = 0; i < self->memory.goal_count; i++) {
        holon_message_free(self->memory.goals[i]);
    }
    holon_amounts_clear(&self->memory.rates);
    holon_arena_destroy(&arena);
    *store = NULL;
}

const holon_kept_t *holon_store_state(const holon_store_t *store, int *count) {
    *count = store->state_count;
    return store->state;
}

const holon_agent_memory_t *holon_store_agent_memory(const holon_store_t *store) {
    return &store->memory;
}

static void begin(holon_store_t *store) {
    store->error = SQLITE_OK;
    execute(store, "BEGIN");
}

static const char *commit(holon_store_t *store) {
    execute(store, "COMMIT");
    if (store->error == SQLITE_OK) {
        return NULL;
    }
    sqlite3_exec(store->db, "ROLLBACK", NULL, NULL, NULL);
    return sqlite3_errstr(store->error);
}

const char *holon_store_save_state(holon_store_t *store, const holon_kept_t *items, int count) {
    uint64_t digest = 1;
    for (int i = 0; i < count; i++) {
        double numbers[] = {items[i].value, items[i].extra};
        if (items[i].level <= HOLON_KEEP_WARM) {
            digest = XXH3_64bits_withSeed(
                numbers, sizeof numbers,
                XXH3_64bits_withSeed(items[i].name, strlen(items[i].name), digest));
        }
    }
    if (digest == store->saved_state) {
        return NULL;
    }
    begin(store);
    execute(store, "DELETE FROM state");
    sqlite3_stmt *insert = prepare(store, "INSERT OR IGNORE INTO state VALUES (?, ?, ?, ?)");
    for (int i = 0; i < count; i++) {
        if (items[i].level <= HOLON_KEEP_WARM) {
            sqlite3_bind_text(insert, 1, items[i].kind, -1, SQLITE_STATIC);
            sqlite3_bind_text(insert, 2, items[i].name, -1, SQLITE_STATIC);
            sqlite3_bind_double(insert, 3, items[i].value);
            sqlite3_bind_double(insert, 4, items[i].extra);
            step(store, insert);
        }
    }
    sqlite3_finalize(insert);
    const char *problem = commit(store);
    store->saved_state = problem == NULL ? digest : store->saved_state;
    return problem;
}

static void write_commitment(holon_store_t *store, const holon_agent_memory_t *memory,
                             uint64_t promised) {
    sqlite3_stmt *statement = prepare(store, "UPDATE unit SET epoch = ?, promised = ?");
    sqlite3_bind_int64(statement, 1, (int64_t)memory->epoch);
    sqlite3_bind_int64(statement, 2, (int64_t)promised);
    step(store, statement);
    sqlite3_finalize(statement);
    execute(store, "DELETE FROM commitment");
    statement = prepare(store, "INSERT INTO commitment VALUES (?, ?)");
    for (size_t i = 0; i < memory->rates.count; i++) {
        sqlite3_bind_text(statement, 1, memory->rates.items[i]->commodity, -1, SQLITE_STATIC);
        sqlite3_bind_double(statement, 2, memory->rates.items[i]->value);
        step(store, statement);
    }
    sqlite3_finalize(statement);
}

/* A goal at its first revision is the file's, and follows the file. */
static void write_goals(holon_store_t *store, const holon_agent_memory_t *memory) {
    execute(store, "DELETE FROM goals");
    sqlite3_stmt *insert = prepare(store, "INSERT INTO goals VALUES (?)");
    for (int i = 0; i < memory->goal_count; i++) {
        if (memory->goals[i]->revision > 1) {
            bind_message(insert, 1, &memory->goals[i]->base);
            step(store, insert);
        }
    }
    sqlite3_finalize(insert);
}

static void write_ledger(holon_store_t *store, const holon_ledger_t *ledger) {
    sqlite3_stmt *insert = prepare(store, "INSERT OR REPLACE INTO ledger VALUES (?, ?)");
    for (int i = 0; i < holon_names_count(ledger->entries); i++) {
        const holon_entry_t *entry = holon_names_value(ledger->entries, i);
        if (entry->version > store->saved_ledger) {
            sqlite3_bind_text(insert, 1, holon_names_name(ledger->entries, i), -1, SQLITE_STATIC);
            bind_message(insert, 2, &entry->record->base);
            step(store, insert);
        }
    }
    sqlite3_finalize(insert);
}

const char *holon_store_save_agents(holon_store_t *store, const holon_agent_memory_t *memory,
                                    const holon_ledger_t *ledger) {
    if (memory->epoch == store->saved_epoch && memory->goals_digest == store->saved_goals &&
        ledger->version == store->saved_ledger && ledger->promised == store->saved_promise) {
        return NULL;
    }
    begin(store);
    write_commitment(store, memory, ledger->promised);
    if (memory->goals_digest != store->saved_goals) {
        write_goals(store, memory);
    }
    write_ledger(store, ledger);
    const char *problem = commit(store);
    if (problem == NULL) {
        store->saved_epoch = memory->epoch;
        store->saved_goals = memory->goals_digest;
        store->saved_ledger = ledger->version;
        store->saved_promise = ledger->promised;
    }
    return problem;
}
