/* The schedule as it was executed. The unit that did a task knows when, and the leader whether it
 * counts; this joins their notes. */
#pragma once

#include "model/scenario.h"
#include "proto/wire.h"

typedef struct {
    const char *goal;
    const char *product;
    int item; /* from 1 */
    int step; /* from 1 */
    const char *operation;
    const char *unit;
    holon_time_t start;
    holon_time_t end;
    bool finished; /* the unit itself has said so */
    bool recorded;
} holon_step_done_t;

typedef struct {
    const holon_scenario_t *scenario;
    holon_arena_t *arena;
    holon_names_t *goals;    /* the scenario's, in order */
    holon_time_t *goal_ends; /* of each one's last task; HOLON_NEVER before its first */
    holon_names_t *attempts; /* to a holon_step_done_t */
    holon_names_t *tasks;    /* to the attempt that counts */
} holon_production_t;

void holon_production_init(holon_production_t *production, const holon_scenario_t *scenario);
void holon_production_free(holon_production_t *production);

/* Returns false if the note makes a second attempt at one task count. */
bool holon_production_note(holon_production_t *production, int unit,
                           const Holon__Note__Worked *worked);

/* Returns the tasks that count in order of their start, to be released with free(). The items of a
 * goal with several products are numbered through, product after product. */
holon_step_done_t *holon_production_schedule(const holon_production_t *production, int *count);

holon_time_t holon_production_makespan(const holon_production_t *production);
