#include "console/alarms.h"

#include "workbench/json.h"

struct holon_alarms {
    holon_history_t *history;
    json_t *open; /* "source name" to its row */
    json_t *kept; /* by key: true if its cause is there, false if only its unit still lists it */
    int64_t last_id;
    double now;
};

typedef struct {
    const char *source;
    const char *name;
    holon_priority_t priority;
    const char *message;
    bool active;
} condition_t;

static bool has(const json_t *row, const char *key) {
    return !json_is_null(json_object_get(row, key));
}

static bool is_over(const json_t *row) {
    return has(row, "cleared_s") && has(row, "acknowledged_s");
}

static void make_key(char *key, size_t size, const char *source, const char *name) {
    (void)snprintf(key, size, "%s %s", source, name);
}

holon_alarms_t *holon_alarms_new(holon_history_t *history) {
    holon_alarms_t *alarms = holon_alloc(1, sizeof *alarms);
    *alarms = (holon_alarms_t){.history = history, .open = json_object(), .kept = json_object()};
    json_t *rows = holon_history_read(
        history,
        "SELECT * FROM alarms WHERE cleared_s IS NULL OR"
        " acknowledged_s IS NULL OR id = (SELECT max(id) FROM alarms) ORDER BY id",
        NULL);
    for (size_t i = 0; i < json_array_size(rows); i++) {
        json_t *row = json_array_get(rows, i);
        char key[2 * HOLON_NAME_BYTES];
        make_key(key, sizeof key, holon_json_text_at(row, "source"),
                 holon_json_text_at(row, "name"));
        json_object_set(alarms->open, key, row);
        alarms->last_id = json_integer_value(json_object_get(row, "id"));
    }
    json_decref(rows);
    return alarms;
}

void holon_alarms_destroy(holon_alarms_t **alarms) {
    if (*alarms != NULL) {
        json_decref((*alarms)->open);
        json_decref((*alarms)->kept);
        free(*alarms);
        *alarms = NULL;
    }
}

static void store(holon_alarms_t *alarms, json_t *row) {
    static const char *const columns[] = {"id",        "source",         "name",
                                          "priority",  "message",        "raised_s",
                                          "cleared_s", "acknowledged_s", "acknowledged_by"};
    json_t *values = json_array();
    for (int i = 0; i < HOLON_COUNT(columns); i++) {
        json_array_append(values, json_object_get(row, columns[i]));
    }
    holon_history_write(alarms->history,
                        "INSERT OR REPLACE INTO alarms VALUES(?, ?, ?, ?, ?, ?, ?, ?, ?)", values);
}

static void stamp(holon_alarms_t *alarms, json_t *row, const char *key) {
    if (!has(row, key)) {
        json_object_set_new(row, key, json_real(alarms->now));
        store(alarms, row);
    }
}

static void acknowledge(holon_alarms_t *alarms, json_t *row, const char *user) {
    if (!has(row, "acknowledged_s")) {
        json_object_set_new(row, "acknowledged_by", holon_json_text(user));
        stamp(alarms, row, "acknowledged_s");
    }
}

/* Returns the alarm's row, or NULL. `missed` raises one that came and went between two looks. */
static json_t *follow(holon_alarms_t *alarms, condition_t condition, bool missed) {
    char key[2 * HOLON_NAME_BYTES];
    make_key(key, sizeof key, condition.source, condition.name);
    json_t *row = json_object_get(alarms->open, key);
    if (row != NULL && condition.active && has(row, "cleared_s")) {
        acknowledge(alarms, row, "raised again");
        row = NULL;
    }
    if (row == NULL && (condition.active || missed)) {
        row = json_pack("{sI ss ss ss so sf sn sn sn}", "id", (json_int_t)++alarms->last_id,
                        "source", condition.source, "name", condition.name, "priority",
                        holon_priority_name(condition.priority), "message",
                        holon_json_text(condition.message), "raised_s", alarms->now, "cleared_s",
                        "acknowledged_s", "acknowledged_by");
        json_object_set_new(alarms->open, key, row);
        store(alarms, row);
    }
    if (condition.active || missed) {
        json_object_set_new(alarms->kept, key, json_boolean(condition.active));
    }
    if (row != NULL && condition.active) {
        json_object_set_new(row, "message", holon_json_text(condition.message));
    }
    return row;
}

static void raise_if(holon_alarms_t *alarms, bool active, const holon_seen_t *seen,
                     const char *name, holon_priority_t priority, const char *message) {
    if (active) {
        follow(alarms, (condition_t){seen->def->name, name, priority, message, true}, false);
    }
}

static void follow_declared(holon_alarms_t *alarms, const holon_seen_t *seen,
                            const holon_alarm_t *alarm) {
    bool waits = holon_seen_flag(seen, alarm->unacknowledged);
    json_t *row = follow(alarms,
                         (condition_t){seen->def->name, alarm->name, alarm->priority,
                                       alarm->message != NULL ? alarm->message : alarm->name,
                                       holon_seen_flag(seen, alarm->active)},
                         waits);
    if (row != NULL && !waits) {
        acknowledge(alarms, row, "at the unit");
    }
}

static void follow_unit(holon_alarms_t *alarms, const holon_seen_t *seen) {
    const holon_unit_def_t *def = seen->def;
    raise_if(alarms, holon_seen_flag(seen, def->status.emergency), seen, "mode.emergency",
             HOLON_PRIORITY_CRITICAL, "emergency stop");
    raise_if(alarms, holon_seen_flag(seen, def->status.halted), seen, "mode.halted",
             HOLON_PRIORITY_CRITICAL, "its control has halted");
    for (int i = 0; i < def->alarm_count; i++) {
        follow_declared(alarms, seen, &def->alarms[i]);
    }
    for (int i = 0; i < def->actuator_count; i++) {
        int fault = def->actuators[i].fault;
        raise_if(alarms, holon_seen_flag(seen, fault), seen, def->signals[fault].name,
                 HOLON_PRIORITY_HIGH, "it has a fault, and needs a reset");
    }
    for (int i = 0; i < def->input_count; i++) {
        int bad = def->inputs[i].bad;
        raise_if(alarms, holon_seen_flag(seen, bad), seen, def->signals[bad].name,
                 HOLON_PRIORITY_MEDIUM, "its measurement is bad");
    }
    for (int i = 0; i < def->field.device_count && !seen->status->simulated; i++) {
        int online = def->field.devices[i].online;
        raise_if(alarms, !holon_seen_flag(seen, online), seen, def->signals[online].name,
                 HOLON_PRIORITY_HIGH, "the device is lost");
    }
}

static void follow_goals(holon_alarms_t *alarms, const holon_seen_t *leader) {
    for (size_t i = 0; leader != NULL && i < leader->status->n_goal_states; i++) {
        const Holon__Note__GoalStatus *goal = leader->status->goal_states[i];
        follow(alarms,
               (condition_t){goal->name, "goal.out_of_reach", HOLON_PRIORITY_MEDIUM, goal->reason,
                             goal->state == HOLON__NOTE__GOAL_STATUS__STATE__OUT_OF_REACH},
               false);
    }
}

/* What a silent unit had raised stays so. */
static bool is_unknown(const holon_mirror_t *mirror, const json_t *row) {
    const holon_unit_def_t *unit =
        holon_scenario_unit(mirror->scenario, holon_json_text_at(row, "source"));
    return unit != NULL ? holon_seen_is_stale(&mirror->units[unit->number])
                        : holon_mirror_leader(mirror) == NULL;
}

void holon_alarms_update(holon_alarms_t *alarms, const holon_mirror_t *mirror) {
    const char *problem = holon_history_problem(alarms->history);
    alarms->now = mirror->now;
    json_object_clear(alarms->kept);
    for (int i = 0; i < mirror->scenario->unit_count; i++) {
        const holon_seen_t *seen = &mirror->units[i];
        raise_if(alarms, holon_mirror_has_lost(mirror, i), seen, "unit.lost", HOLON_PRIORITY_HIGH,
                 seen->problem);
        if (!holon_seen_is_stale(seen)) {
            follow_unit(alarms, seen);
        }
    }
    follow_goals(alarms, holon_mirror_leader(mirror));
    follow(alarms,
           (condition_t){"console", "history.failing", HOLON_PRIORITY_LOW, problem,
                         problem[0] != '\0'},
           false);
    const char *key = NULL;
    json_t *row = NULL;
    void *next = NULL;
    json_object_foreach_safe(alarms->open, next, key, row) {
        const json_t *kept = json_object_get(alarms->kept, key);
        if (!json_is_true(kept) && !is_unknown(mirror, row)) {
            stamp(alarms, row, "cleared_s");
        }
        if (kept == NULL && is_over(row)) {
            json_object_del(alarms->open, key);
        }
    }
}

static int urgency(const json_t *row) {
    int priority = HOLON_PRIORITY_CRITICAL;
    while (priority > 0 &&
           strcmp(holon_priority_name(priority), holon_json_text_at(row, "priority")) != 0) {
        priority--;
    }
    return 2 * priority + !has(row, "acknowledged_s");
}

static int by_urgency(const void *left, const void *right) {
    const json_t *a = *(json_t *const *)left;
    const json_t *b = *(json_t *const *)right;
    bool older =
        json_integer_value(json_object_get(a, "id")) < json_integer_value(json_object_get(b, "id"));
    return urgency(a) != urgency(b) ? urgency(b) - urgency(a) : older ? 1 : -1;
}

json_t *holon_alarms_list(const holon_alarms_t *alarms) {
    json_t **rows = holon_alloc(json_object_size(alarms->open), sizeof(json_t *));
    json_t *list = json_array();
    size_t count = 0;
    const char *key = NULL;
    json_t *row = NULL;
    json_object_foreach(alarms->open, key, row) {
        if (!is_over(row)) {
            rows[count++] = row;
        }
    }
    qsort(rows, count, sizeof(json_t *), by_urgency);
    for (size_t i = 0; i < count; i++) {
        json_array_append_new(list, json_deep_copy(rows[i]));
    }
    free(rows);
    return list;
}

void holon_alarms_acknowledge(holon_alarms_t *alarms, int64_t id, const char *user, double now) {
    const char *key = NULL;
    json_t *row = NULL;
    alarms->now = now;
    json_object_foreach(alarms->open, key, row) {
        if (json_integer_value(json_object_get(row, "id")) == id) {
            json_object_set_new(row, "acknowledged_by", holon_json_text(user));
            stamp(alarms, row, "acknowledged_s");
        }
    }
    /* The unit's own signal may have told of it first. */
    holon_history_write(alarms->history, "UPDATE alarms SET acknowledged_by = ? WHERE id = ?",
                        json_pack("[oI]", holon_json_text(user), (json_int_t)id));
}

json_t *holon_alarms_past(holon_alarms_t *alarms, int count) {
    return holon_history_read(alarms->history, "SELECT * FROM alarms ORDER BY id DESC LIMIT ?",
                              json_pack("[i]", count));
}
