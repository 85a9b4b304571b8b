/* What the console keeps in SQLite: samples of every signal, alarms, the units' notes and the
 * operators' actions. This is the writer; console/trend.h reads the samples on a connection of its
 * own, so a long query holds nothing up. */
#pragma once

#include <jansson.h>
#include <sqlite3.h>

#include "console/mirror.h"

/* In the file's user_version. */
enum { HOLON_HISTORY_VERSION = 1 };

typedef struct holon_history holon_history_t;

/* Returns NULL with the reason in `error`, leaving the file as it is, if it is damaged, in use,
 * another complex's or a later release's. */
holon_history_t *holon_history_open(const char *path, const holon_scenario_t *scenario,
                                    holon_time_t retention, bool scenario_clock, char *error,
                                    size_t size);
void holon_history_close(holon_history_t **history);

/* Returns a time just past the gap that follows the last console's samples, or 0 for a new file. */
double holon_history_resumes_at(holon_history_t *history);

/* Samples the signals that have changed. */
void holon_history_record(holon_history_t *history, const holon_mirror_t *mirror);

/* Ignores a note that it has: one of the same process and serial number. */
void holon_history_add_note(holon_history_t *history, double time, const char *unit,
                            const Holon__Note *note, uint64_t process, uint64_t serial);
void holon_history_add_action(holon_history_t *history, double time, const char *user,
                              const char *text, bool ok);

/* Runs a statement. `arguments` is a JSON array, which it releases. Returns the rows as objects, to
 * be released. */
json_t *holon_history_read(holon_history_t *history, const char *sql, json_t *arguments);

/* As that for a statement that gives no rows. */
void holon_history_write(holon_history_t *history, const char *sql, json_t *arguments);

/* Puts all that was written on the disk, and now and then drops what is past the retention. */
void holon_history_commit(holon_history_t *history, double now);

/* Returns why the last writes failed, or "". */
const char *holon_history_problem(const holon_history_t *history);
