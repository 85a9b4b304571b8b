/* What a unit can offer its peers. A field of type int with no other comment is the index of a
 * signal that the scan keeps current, so the agents evaluate no expressions. */
#pragma once

#include "model/duration.h"
#include "model/signal.h"

/* Per unit of the activity's rate. */
typedef struct {
    const char *commodity;
    int amount;
    bool used; /* rather than made */
} holon_yield_t;

typedef struct {
    const char *name;
    int rate;
    int min;
    int max;
    int cost;
    int cost2;
    int fallback;  /* HOLON_NO_SIGNAL holds the last rate */
    int actual;    /* the rate that it really delivers, or HOLON_NO_SIGNAL */
    int straining; /* if it is a signal, falling short counts only while this is true */
    double tolerance;
    holon_time_t patience;
    holon_yield_t *yields;
    int yield_count;
} holon_activity_t;

typedef enum { HOLON_AT_MOST, HOLON_AT_LEAST, HOLON_EXACTLY } holon_sense_t;

/* The sum of coefficient * rate over the activities, plus `constant`, compared with zero. */
typedef struct {
    const char *text;
    int *coefficients; /* one per activity; HOLON_NO_SIGNAL for zero */
    int constant;
    holon_sense_t sense;
} holon_limit_t;

typedef struct {
    int target;
    int value;
    const char *text;
} holon_operator_action_t;

typedef struct {
    int when;
    const char *text;
    holon_operator_action_t *actions;
    int action_count;
} holon_operator_rule_t;

typedef enum {
    HOLON_MODE_STOPPED,
    HOLON_MODE_STARTING,
    HOLON_MODE_PRODUCING,
    HOLON_MODE_DEGRADED,
    HOLON_MODE_FAULT,
    HOLON_MODE_COUNT
} holon_mode_t;

static inline const char *holon_mode_name(holon_mode_t mode) {
    static const char *const names[] = {"stopped", "starting", "producing", "degraded", "fault"};
    return names[mode];
}

/* The same for all the units of a complex. */
typedef struct {
    holon_time_t heartbeat;
    holon_time_t lease;
    holon_time_t retry;
    holon_time_t settle; /* how long a small change of capacity must last to be announced */
    double deadband;     /* the fraction below which a change is small */
    double min_gain;     /* the fraction of the cost that a small change must save */
    int max_rounds;
    double effort; /* of the search for a schedule; 1 is the usual */
    bool needs_quorum;
} holon_negotiation_t;
