/* Follows some signals through a routine, and tells where they leave it. A log is judged and a
 * running unit watches itself with this same code. After it is made, it allocates nothing. */
#pragma once

#include "model/routine.h"

typedef enum {
    HOLON_DEVIATION_STUCK,
    HOLON_DEVIATION_UNEXPECTED,
    HOLON_DEVIATION_TIMING
} holon_deviation_kind_t;

enum { HOLON_NO_STATE = -1 };

typedef struct {
    holon_deviation_kind_t kind;
    holon_time_t time; /* when it came to light; for a state held too long, when its time ran out */
    holon_time_t entered; /* the state */
    int state;            /* its position in the routine; HOLON_NO_STATE if it began in none */
    int expected; /* the allowed successor that is nearest to the levels, or HOLON_NO_STATE */
    int signal;   /* that should have changed for it, or failing that changed instead; or -1 */
    bool early;   /* of timing: the state was too short */
    bool worsens; /* it takes the place of the last one: late has become stuck */
    const double *levels; /* that the signals have; good until the next step */
} holon_deviation_t;

typedef void holon_deviation_listener_t(void *context, const holon_deviation_t *deviation);

typedef struct holon_watcher holon_watcher_t;

holon_watcher_t *holon_watcher_new(const holon_routine_t *routine,
                                   holon_deviation_listener_t *listen, void *context);
void holon_watcher_destroy(holon_watcher_t **watcher);

/* Forgets where it is, as at the start. */
void holon_watcher_reset(holon_watcher_t *watcher);

/* Takes the values of the routine's signals at a time, which never goes back. They are NULL if none
 * has changed. A value that is NaN keeps its signal's level. */
void holon_watcher_step(holon_watcher_t *watcher, holon_time_t now, const double *values);

/* The log has ended, so a state that is late is stuck. */
void holon_watcher_end(holon_watcher_t *watcher);

typedef struct {
    int state; /* its position, or HOLON_NO_STATE */
    bool late;
    bool stuck;
    bool hasty;  /* the state before was too short */
    bool astray; /* it came here in a way that no sequence allows */
} holon_watch_status_t;

holon_watch_status_t holon_watcher_status(const holon_watcher_t *watcher);

/* After a step at `now`, returns the first time at which one with the same values does anything. */
holon_time_t holon_watcher_next(const holon_watcher_t *watcher, holon_time_t now);

/* Appends a sentence, such as "stuck in state 6: c_back should have become 1". */
void holon_deviation_describe(const holon_routine_t *routine, const holon_deviation_t *deviation,
                              char *text, size_t size);

const char *holon_deviation_name(holon_deviation_kind_t kind);

/* Appends a level as people would say it: "1", "RUN" or "20 to 50". `word` may be NULL. */
void holon_level_describe(const holon_banded_t *signal, double level, const char *word, char *text,
                          size_t size);
