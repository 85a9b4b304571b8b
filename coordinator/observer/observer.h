/* Watches a whole complex from outside, the same way in simulation and in a real run. It mirrors
 * every unit's signals from their telemetry, judges the expectations, and tells the story. No unit
 * depends on it. */
#pragma once

#include "coordinator/observer/agreement.h"
#include "coordinator/observer/judge.h"
#include "coordinator/observer/metrics.h"
#include "coordinator/observer/production.h"
#include "proto/harness.pb-c.h"

typedef struct holon_observer holon_observer_t;

/* One line of the story. */
typedef struct {
    holon_time_t time;
    Holon__Note__Severity severity;
    const char *who; /* a unit, a goal, or "event" */
    const char *text;
} holon_line_t;

/* Any of the functions may be NULL. */
typedef struct {
    void *context;
    void (*line)(void *context, const holon_line_t *line);
    void (*instant)(void *context,
                    const holon_observer_t *observer); /* after each instant with a scan */
    void (*note)(void *context, int unit, const Holon__Note *note);
    void (*message)(void *context, const Holon__Report__Logged *message);
} holon_listener_t;

typedef struct {
    Holon__Note__GoalStatus__State state;
    bool reported;
    char *reason;
} holon_goal_status_t;

struct holon_observer {
    const holon_scenario_t *scenario;
    holon_listener_t listener;
    double *signals; /* all the scenario's */
    holon_time_t time;
    holon_time_t end; /* HOLON_NEVER until every goal is settled */
    uint64_t messages;
    holon_judge_t judge;
    holon_agreement_t agreement;
    holon_production_t production;
    holon_metrics_t metrics;
    holon_goal_status_t *goals;
    bool defective; /* some unit's logic is wrong */
    bool broken;    /* the run cannot go on */

    /* A simulation may leave out instants at which no signal changes, but for these. */
    bool every_scan;     /* set by whoever needs them all */
    holon_time_t wanted; /* the first instant with a scan from this time on */
    bool scanned;        /* in this instant */

    /* The rest is private. */
    bool *hashed;
    struct holon_digest *digest;
    int next_event;
    holon_time_t last_planned; /* the last event or expectation */
    holon_time_t longest_scan;
    holon_time_t last_progress;
    bool agreement_untold;
};

/* `duration` replaces the scenario's. */
holon_observer_t *holon_observer_new(const holon_scenario_t *scenario, holon_time_t duration,
                                     holon_listener_t listener);
void holon_observer_destroy(holon_observer_t **observer);

/* An instant begins, takes the frames and notes of its time in order of unit, and ends. */
void holon_observer_begin(holon_observer_t *observer, holon_time_t time);
void holon_observer_frame(holon_observer_t *observer, int unit,
                          const Holon__Telemetry__Frame *frame);
void holon_observer_note(holon_observer_t *observer, int unit, const Holon__Note *note);
void holon_observer_end(holon_observer_t *observer);

/* Before the end of an instant: some units have left out their scans in it. */
void holon_observer_pass(holon_observer_t *observer);

/* One of a goal's amounts has been changed. */
void holon_observer_change_goal(holon_observer_t *observer, int goal, int demand, double amount);

/* Takes a report's count and log of messages. */
void holon_observer_traffic(holon_observer_t *observer, const Holon__Report *report);

/* Adds a line to the story. A defect or a fatal one marks the run as failed. */
void holon_observer_say(holon_observer_t *observer, Holon__Note__Severity severity, const char *who,
                        const char *format, ...) HOLON_PRINTF(4, 5);

/* True if an instant at `next` would be past the end, or the run cannot go on. */
bool holon_observer_is_over(const holon_observer_t *observer, holon_time_t next);

/* Judges what is left, for a run that has reached its end. */
void holon_observer_finish(holon_observer_t *observer);

/* A digest of every change of every named signal so far, with its time. */
uint64_t holon_observer_hash(const holon_observer_t *observer);

/* Appends "is met", or "is out of reach" with the reason. */
void holon_goal_describe(const Holon__Note__GoalStatus *status, char *text, size_t size);
