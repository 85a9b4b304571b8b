/* The words of a study as people type them: `1..6`, `0.5..2 step 0.25`, `1s, 2s, 1min`. Each
 * function returns NULL, or what is wrong; both that and the results live in the arena. */
#pragma once

#include "model/scenario.h"

enum { HOLON_MAX_VALUES = 100000 };

/* Appends the values of a list whose items are single values or ranges. */
const char *holon_values_read(holon_arena_t *arena, const char *text, holon_values_t *values);

/* Checks that there is a value, and that none comes twice. */
const char *holon_values_check(holon_arena_t *arena, const holon_values_t *values);

/* Turns a number of seeds into that many from `first` on. */
const char *holon_seeds_count_out(holon_arena_t *arena, uint64_t first, holon_values_t *seeds);

/* Checks that each value is a seed. */
const char *holon_seeds_check(holon_arena_t *arena, const holon_values_t *seeds);

/* Reads a number, a percentage or a duration, the last as seconds. False for any other text. */
bool holon_value_number(const char *text, double *number);

/* Which metric decides on the best setting. */
typedef struct {
    int metric;
    bool lowest;
} holon_aim_t;

/* Reads `output`, `min wip` or `wip:max`. */
const char *holon_aim_read(holon_arena_t *arena, const holon_scenario_t *scenario, const char *text,
                           holon_aim_t *aim);
