/* A random complex with random goals and faults, as a scenario's text and as the facts that a test
 * needs to judge its run. Times are in milliseconds, and events fall on scans. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum {
    TRIAL_UNITS = 7,
    TRIAL_OPERATIONS = 3,
    TRIAL_ORDERS = 2, /* the goals o0 and o1, each for its own product */
    TRIAL_ITEMS = 6,
    TRIAL_STEPS = 3,
    TRIAL_OUTAGES = 12,
    TRIAL_SCAN = 50,
    TRIAL_CALM = 30000 /* by then all is healed and restarted */
};

/* A source makes `raw`, and a refiner turns that into `fine`. The goals r0 and r1 ask for them. */
typedef enum { TRIAL_SOURCE, TRIAL_REFINER, TRIAL_STAGES } trial_stage_t;

typedef struct {
    char name[16];
    int parent; /* or -1 */
    int top;
    int depth;
    trial_stage_t stage;
    int capacity;                /* 0 if it has no activity */
    int cost;                    /* no two are equal, so there is one optimum */
    int takes[TRIAL_OPERATIONS]; /* 0 if it cannot */
} trial_unit_t;

typedef struct {
    int unit;
    int from;
    int until;
} trial_outage_t;

typedef struct {
    int release;
    int count; /* in the end */
    int step_count;
    int ordered[TRIAL_ITEMS]; /* when each item is */
} trial_order_t;

typedef struct {
    trial_unit_t units[TRIAL_UNITS];
    int unit_count;
    bool has_rates;
    int demands[TRIAL_STAGES]; /* in the end */
    trial_stage_t favoured;    /* whose goal has the higher priority */
    bool has_orders;
    trial_order_t orders[TRIAL_ORDERS];
    int transport;
    trial_outage_t outages[TRIAL_OUTAGES];
    int outage_count;
    char text[8192];
} trial_t;

typedef enum { TRIAL_ALL_FAULTS, TRIAL_LOSS_ALONE } trial_kind_t;

void trial_draw(trial_t *trial, uint64_t seed, trial_kind_t kind);

/* True if fewer than half of the top-level units are ever down at once. */
bool trial_keeps_majority(const trial_t *trial);

/* Returns how often a unit has been restarted by then. */
int trial_life(const trial_t *trial, int unit, double milliseconds);

/* Returns a unit's rate in the best plan for the final demands. */
double trial_optimum(const trial_t *trial, int unit);
