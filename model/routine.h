/* Good operation, as learned from a log: the states of some signals, how long each may last, and
 * the sequences that they come in. Its file is YAML that starts `holon_model: 1`. */
#pragma once

#include "model/duration.h"
#include "model/text.h"

enum {
    HOLON_ROUTINE_VERSION = 1,
    HOLON_MAX_BANDS = 16,
    HOLON_MAX_ROUTINE_SIGNALS = 1000,
    HOLON_MAX_ROUTINE_STATES = 10000
};

/* With edges, its level is the number of those that its value has reached. Without, it is its
 * value. */
typedef struct {
    const char *name;
    holon_origin_t origin;
    double edges[HOLON_MAX_BANDS - 1];
    int edge_count;
    double hysteresis; /* how far past an edge the value must go to change its band */
} holon_banded_t;

/* Returns the level of a value, given the level before, which may be NaN. */
double holon_banded_level(const holon_banded_t *signal, double value, double before);

/* A word in a log, such as RUN, is this number: one that no measurement is, and the same in any
 * case. */
double holon_word_value(const char *word);

typedef struct {
    int id;
    const char *name; /* or NULL */
    const double *levels;
    const char **words; /* per signal: the word that its level stands for, or NULL */
    holon_time_t shortest;
    holon_time_t longest; /* HOLON_NEVER for no limit, like the next */
    holon_time_t stuck;   /* from when on it is more than late */
} holon_routine_state_t;

enum { HOLON_SEQUENCE_ENDS = -1 };

typedef struct {
    int *states; /* positions among the routine's */
    int count;
    int then; /* the state that follows it, likewise; or HOLON_SEQUENCE_ENDS */
} holon_routine_sequence_t;

typedef struct {
    holon_banded_t *signals;
    int signal_count;
    holon_routine_state_t *states;
    int state_count;
    holon_routine_sequence_t *sequences;
    int sequence_count;
    bool loose; /* a state may be followed as in any sequence, not only the one under way */
    holon_time_t debounce; /* a state that lasts less is passed over */
} holon_routine_t;

/* Reports its mistakes and returns NULL. The result lives in the arena. */
const holon_routine_t *holon_routine_read(holon_arena_t *arena, const holon_source_t *source,
                                          holon_diagnostics_t *diagnostics);
