/* From the values of some signals to states: each value becomes a level, and a vector of levels
 * that lasts long enough is a state. */
#pragma once

#include "model/routine.h"

typedef struct {
    const holon_banded_t *signals;
    int count;
    holon_time_t debounce;
    double *fresh;      /* the levels now */
    double *settled;    /* those of the state; NaN before the first */
    holon_time_t since; /* the fresh ones are as they are; HOLON_NEVER while they are the state's */
    holon_time_t entered; /* the state */
} holon_levels_t;

void holon_levels_init(holon_levels_t *levels, const holon_banded_t *signals, int count,
                       holon_time_t debounce);
void holon_levels_free(holon_levels_t *levels);
void holon_levels_reset(holon_levels_t *levels);

/* A value that is NaN keeps its level. There is no state until every signal has had a value. */
void holon_levels_take(holon_levels_t *levels, holon_time_t now, const double *values);

/* Returns true if the fresh levels have become the state. Ask before and after taking new values.
 */
bool holon_levels_settle(holon_levels_t *levels, holon_time_t now);

/* Numbers vectors of levels in the order in which they are added. Start with all zero but `width`.
 */
typedef struct {
    int width;
    const double **vectors; /* they stay the caller's */
    int count;
    int *slots;
    int size;
} holon_vectors_t;

void holon_vectors_free(holon_vectors_t *vectors);

/* Returns its number, or -1. */
int holon_vectors_find(const holon_vectors_t *vectors, const double *vector);
void holon_vectors_add(holon_vectors_t *vectors, const double *vector);
