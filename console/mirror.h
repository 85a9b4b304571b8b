/* What the console last heard from each unit, and how far that can be trusted. */
#pragma once

#include "model/scenario.h"
#include "proto/client.h"

typedef struct {
    const holon_unit_def_t *def;
    Holon__Status *status; /* the last one, or NULL */
    const double *signals; /* in it; NULL also if the unit runs other logic */
    char problem[200];     /* why it is stale, or "" */
    double offset;         /* the console's time minus the unit's, in seconds */
    int64_t heard;         /* these four on zclock_mono() */
    int64_t scanned;       /* when its count of scans last rose */
    int64_t asked;         /* 0 while no look is under way */
    int64_t watched_until;
    uint64_t look_id;
    uint64_t next_note;
    uint64_t next_message;
} holon_seen_t;

typedef struct {
    const holon_scenario_t *scenario;
    holon_seen_t *units;
    bool scenario_clock;
    double now; /* the console's time, in seconds */
    int64_t started;
} holon_mirror_t;

void holon_mirror_init(holon_mirror_t *mirror, const holon_scenario_t *scenario,
                       bool scenario_clock);
void holon_mirror_free(holon_mirror_t *mirror);

/* Asks each unit for its status, unless it still owes one. */
void holon_mirror_ask(holon_mirror_t *mirror, holon_client_t *client);

/* Takes the answer. Returns false if its notes and messages will come again, from their start. */
bool holon_mirror_take(holon_mirror_t *mirror, int unit, const Holon__Status *status);
void holon_mirror_fail(holon_mirror_t *mirror, int unit, const char *problem);

/* Moves the clock on, and marks the units that have fallen silent. */
void holon_mirror_age(holon_mirror_t *mirror);

/* Has the unit's running timers fetched too, for the next few seconds. */
void holon_seen_watch(holon_seen_t *seen);

static inline bool holon_seen_is_stale(const holon_seen_t *seen) {
    return seen->problem[0] != '\0';
}

/* True if the unit is stale, and has had time enough to answer since the console started. */
bool holon_mirror_has_lost(const holon_mirror_t *mirror, int unit);

/* Returns the status of the unit that leads the top level, else of any that holds the goals, or
 * NULL. */
const holon_seen_t *holon_mirror_leader(const holon_mirror_t *mirror);

/* Returns the last known value, or NaN. */
double holon_seen_value(const holon_seen_t *seen, int signal);

/* As that, but NaN for an input that is bad. */
double holon_seen_good_value(const holon_seen_t *seen, int signal);

static inline bool holon_seen_flag(const holon_seen_t *seen, int signal) {
    return seen->signals != NULL && seen->signals[signal] != 0;
}

/* Turns a time on the unit's clock into the console's. */
static inline double holon_seen_time(const holon_seen_t *seen, holon_time_t time) {
    return holon_seconds(time) + seen->offset;
}
