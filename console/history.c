#include "console/history.h"

#include <math.h>
#include <sys/file.h>

#include "workbench/json.h"

enum {
    APPLICATION_ID = 0x486f6c48,
    REAL_EVERY_MS = 950,       /* on the Unix clock; other types are sampled at every change */
    ALL_EVERY_MS = 600 * 1000, /* so that a steady value outlasts the retention */
    PRUNE_EVERY_MS = 60 * 1000,
    MOST_BYTES = 1 << 30
};

/* A sample holds until the next one of its signal, and NULL is a gap. */
static const char SCHEMA[] =
    "CREATE TABLE about(complex TEXT NOT NULL, clock TEXT NOT NULL, last_time REAL);"
    "CREATE TABLE signals(id INTEGER PRIMARY KEY, name TEXT UNIQUE NOT NULL);"
    "CREATE TABLE samples(signal INTEGER, time REAL, value REAL, PRIMARY KEY(signal, time))"
    " WITHOUT ROWID;"
    "CREATE TABLE alarms(id INTEGER PRIMARY KEY, source TEXT, name TEXT, priority TEXT,"
    " message TEXT, raised_s REAL, cleared_s REAL, acknowledged_s REAL, acknowledged_by TEXT);"
    "CREATE TABLE notes(id INTEGER PRIMARY KEY, time_s REAL, unit TEXT, severity TEXT, text TEXT,"
    " process INTEGER, serial INTEGER, UNIQUE(unit, process, serial));"
    "CREATE TABLE actions(id INTEGER PRIMARY KEY, time_s REAL, user TEXT, text TEXT, ok INTEGER);";

typedef struct {
    int64_t id; /* 0 for a signal that is not kept */
    double value;
} track_t;

struct holon_history {
    sqlite3 *db;
    int lock;
    sqlite3_stmt *add_sample;
    track_t *tracks; /* one for each of the scenario's signals */
    double retention;
    int64_t next_reals;
    int64_t next_all;
    int64_t next_prune;
    bool failed; /* since the last commit */
    char problem[200];
};

static bool check(holon_history_t *history, int code) {
    bool fine = code == SQLITE_OK || code == SQLITE_DONE || code == SQLITE_ROW;
    if (!fine && !history->failed) {
        (void)snprintf(history->problem, sizeof history->problem, "%s",
                       sqlite3_errmsg(history->db));
        history->failed = true;
    }
    return fine;
}

static bool execute(holon_history_t *history, const char *sql) {
    return check(history, sqlite3_exec(history->db, sql, NULL, NULL, NULL));
}

static void bind_argument(sqlite3_stmt *statement, int place, const json_t *value) {
    if (json_is_string(value)) {
        sqlite3_bind_text(statement, place, json_string_value(value), -1, SQLITE_STATIC);
    } else if (json_is_integer(value)) {
        sqlite3_bind_int64(statement, place, json_integer_value(value));
    } else if (json_is_real(value)) {
        sqlite3_bind_double(statement, place, json_real_value(value));
    }
}

static json_t *column(sqlite3_stmt *statement, int place) {
    switch (sqlite3_column_type(statement, place)) {
    case SQLITE_INTEGER:
        return json_integer(sqlite3_column_int64(statement, place));
    case SQLITE_FLOAT:
        return holon_json_number(sqlite3_column_double(statement, place));
    case SQLITE_TEXT:
        return holon_json_text((const char *)sqlite3_column_text(statement, place));
    default:
        return json_null();
    }
}

json_t *holon_history_read(holon_history_t *history, const char *sql, json_t *arguments) {
    json_t *rows = json_array();
    sqlite3_stmt *statement = NULL;
    int code = sqlite3_prepare_v2(history->db, sql, -1, &statement, NULL);
    for (size_t i = 0; code == SQLITE_OK && i < json_array_size(arguments); i++) {
        bind_argument(statement, (int)i + 1, json_array_get(arguments, i));
    }
    while (statement != NULL && (code = sqlite3_step(statement)) == SQLITE_ROW) {
        json_t *row = json_object();
        for (int i = 0; i < sqlite3_column_count(statement); i++) {
            json_object_set_new(row, sqlite3_column_name(statement, i), column(statement, i));
        }
        json_array_append_new(rows, row);
    }
    check(history, code);
    sqlite3_finalize(statement);
    json_decref(arguments);
    return rows;
}

void holon_history_write(holon_history_t *history, const char *sql, json_t *arguments) {
    json_decref(holon_history_read(history, sql, arguments));
}

/* Returns the column `n` of the first row, or 0. */
static double read_number(holon_history_t *history, const char *sql, json_t *arguments) {
    json_t *rows = holon_history_read(history, sql, arguments);
    double number = json_number_value(json_object_get(json_array_get(rows, 0), "n"));
    json_decref(rows);
    return number;
}

static void create(holon_history_t *history, const char *complex, const char *clock) {
    char marks[100] = "";
    holon_append(marks, sizeof marks, "PRAGMA application_id = %d; PRAGMA user_version = %d",
                 APPLICATION_ID, HOLON_HISTORY_VERSION);
    if (execute(history, "BEGIN") && execute(history, SCHEMA) && execute(history, marks)) {
        holon_history_write(history, "INSERT INTO about VALUES(?, ?, NULL)",
                            json_pack("[os]", holon_json_text(complex), clock));
        execute(history, "COMMIT");
    }
}

/* Returns why the file cannot be taken, or NULL. */
static const char *take_file(holon_history_t *history, const char *complex, const char *clock) {
    if (read_number(history, "SELECT count(*) AS n FROM sqlite_schema", NULL) == 0 &&
        !history->failed) {
        create(history, complex, clock);
    }
    double application =
        read_number(history, "SELECT application_id AS n FROM pragma_application_id", NULL);
    double version =
        read_number(history, "SELECT user_version AS n FROM pragma_user_version", NULL);
    if (history->failed) {
        return history->problem;
    }
    if (application != APPLICATION_ID || version != HOLON_HISTORY_VERSION) {
        return application != APPLICATION_ID ? "it is some other database"
                                             : "a later release wrote it";
    }
    if (read_number(history, "SELECT count(*) AS n FROM about WHERE complex = ? AND clock = ?",
                    json_pack("[os]", holon_json_text(complex), clock)) == 0) {
        return history->failed ? history->problem : "it is that of another complex, or of a run";
    }
    if (read_number(history, "SELECT quick_check = 'ok' AS n FROM pragma_quick_check", NULL) == 0) {
        return "it is damaged; move it away to start a new one";
    }
    return NULL;
}

static void start_tracks(holon_history_t *history, const holon_scenario_t *scenario) {
    /* Nothing is known of the time for which no console ran. */
    execute(history, "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; BEGIN;"
                     "INSERT OR IGNORE INTO samples SELECT id, last_time + 0.001, NULL"
                     " FROM signals, about WHERE last_time IS NOT NULL");
    history->tracks = holon_alloc(scenario->signal_count, sizeof(track_t));
    for (int i = 0; i < scenario->top->offset; i++) {
        char name[HOLON_NAME_BYTES];
        if (holon_scenario_signal_name(scenario, i, name, sizeof name)->listed) {
            holon_history_write(history, "INSERT OR IGNORE INTO signals(name) VALUES(?)",
                                json_pack("[s]", name));
            double id = read_number(history, "SELECT id AS n FROM signals WHERE name = ?",
                                    json_pack("[s]", name));
            history->tracks[i] = (track_t){(int64_t)id, NAN};
        }
    }
    check(history, sqlite3_prepare_v2(history->db, "INSERT OR REPLACE INTO samples VALUES(?, ?, ?)",
                                      -1, &history->add_sample, NULL));
    execute(history, "COMMIT; BEGIN");
}

holon_history_t *holon_history_open(const char *path, const holon_scenario_t *scenario,
                                    holon_time_t retention, bool scenario_clock, char *error,
                                    size_t size) {
    holon_history_t *history = holon_alloc(1, sizeof *history);
    history->retention = holon_seconds(retention);
    history->lock = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    const char *problem = history->lock < 0 ? strerror(errno) : NULL;
    if (problem == NULL && flock(history->lock, LOCK_EX | LOCK_NB) != 0) {
        problem = "another console is using it";
    }
    if (problem == NULL) {
        check(history, sqlite3_open(path, &history->db));
        problem = take_file(history, scenario->name, scenario_clock ? "scenario" : "unix");
    }
    if (problem == NULL) {
        start_tracks(history, scenario);
        problem = history->failed ? history->problem : NULL;
    }
    if (problem != NULL) {
        holon_append(error, size, "%s: cannot keep the history there: %s", path, problem);
        holon_history_close(&history);
    }
    return history;
}

void holon_history_close(holon_history_t **history) {
    holon_history_t *self = *history;
    if (self == NULL) {
        return;
    }
    if (self->add_sample != NULL) {
        execute(self, "COMMIT");
    }
    sqlite3_finalize(self->add_sample);
    sqlite3_close(self->db);
    if (self->lock >= 0) {
        close(self->lock);
    }
    free(self->tracks);
    free(self);
    *history = NULL;
}

static void add_sample(holon_history_t *history, track_t *track, double time, double value) {
    sqlite3_bind_int64(history->add_sample, 1, track->id);
    sqlite3_bind_double(history->add_sample, 2, time);
    sqlite3_bind_double(history->add_sample, 3, value); /* NaN becomes NULL */
    check(history, sqlite3_step(history->add_sample));
    sqlite3_reset(history->add_sample);
    track->value = value;
}

static bool is_due(int64_t *next, int64_t period) {
    bool due = zclock_mono() >= *next;
    *next = due ? zclock_mono() + period : *next;
    return due;
}

void holon_history_record(holon_history_t *history, const holon_mirror_t *mirror) {
    bool all = is_due(&history->next_all, ALL_EVERY_MS);
    bool reals = is_due(&history->next_reals, REAL_EVERY_MS) || mirror->scenario_clock;
    for (int i = 0; i < mirror->scenario->unit_count; i++) {
        const holon_seen_t *seen = &mirror->units[i];
        for (int j = 0; j < seen->def->signal_count; j++) {
            track_t *track = &history->tracks[seen->def->offset + j];
            if (track->id == 0) {
                continue;
            }
            double value = holon_seen_is_stale(seen) ? NAN : holon_seen_good_value(seen, j);
            bool changed = value != track->value && !(isnan(value) && isnan(track->value));
            if ((all && !isnan(value)) ||
                (changed && (reals || seen->def->signals[j].type != HOLON_TYPE_REAL))) {
                add_sample(history, track, mirror->now, value);
            }
        }
    }
}

void holon_history_add_note(holon_history_t *history, double time, const char *unit,
                            const Holon__Note *note, uint64_t process, uint64_t serial) {
    holon_history_write(
        history, "INSERT OR IGNORE INTO notes VALUES(NULL, ?, ?, ?, ?, ?, ?)",
        json_pack("[fssoII]", time, unit,
                  note->severity == HOLON__NOTE__SEVERITY__INFO ? "info" : "warning",
                  holon_json_text(note->text), (json_int_t)process, (json_int_t)serial));
}

void holon_history_add_action(holon_history_t *history, double time, const char *user,
                              const char *text, bool ok) {
    holon_history_write(
        history, "INSERT INTO actions VALUES(NULL, ?, ?, ?, ?)",
        json_pack("[fooi]", time, holon_json_text(user), holon_json_text(text), ok));
    execute(history, "COMMIT; BEGIN");
}

static void prune(holon_history_t *history, double now) {
    static const char *const tables[] = {
        "DELETE FROM alarms WHERE max(cleared_s, acknowledged_s) < ?",
        "DELETE FROM notes WHERE time_s < ?", "DELETE FROM actions WHERE time_s < ?"};
    double cutoff = now - history->retention;
    for (int i = 0; i < HOLON_COUNT(tables); i++) {
        holon_history_write(history, tables[i], json_pack("[f]", cutoff));
    }
    if (read_number(history,
                    "SELECT (page_count - freelist_count) * page_size AS n FROM"
                    " pragma_page_count, pragma_freelist_count, pragma_page_size",
                    NULL) > MOST_BYTES) {
        double oldest = read_number(
            history,
            "SELECT min((SELECT min(time) FROM samples WHERE signal = id)) AS n FROM signals",
            NULL);
        cutoff = fmax(cutoff, oldest + (now - oldest) / 100);
    }
    holon_history_write(history,
                        "DELETE FROM samples WHERE signal IN (SELECT id FROM signals) AND time < ?",
                        json_pack("[f]", cutoff));
}

void holon_history_commit(holon_history_t *history, double now) {
    if (is_due(&history->next_prune, PRUNE_EVERY_MS)) {
        prune(history, now);
    }
    holon_history_write(history, "UPDATE about SET last_time = ?", json_pack("[f]", now));
    if (!sqlite3_get_autocommit(history->db) && !execute(history, "COMMIT")) {
        execute(history, "ROLLBACK");
    }
    if (history->failed) {
        history->next_all = 0; /* the samples that were lost are taken again */
    } else {
        history->problem[0] = '\0';
    }
    history->failed = false;
    execute(history, "BEGIN");
}

double holon_history_resumes_at(holon_history_t *history) {
    return read_number(history, "SELECT last_time + 0.002 AS n FROM about", NULL);
}

const char *holon_history_problem(const holon_history_t *history) {
    return history->problem;
}
