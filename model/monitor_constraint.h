/* Linear constraints on a net's markings and firings, read from text and written as text. */
#pragma once

#include <stdint.h>

#include "model/net.h"
#include "model/syntax.h"

/* `places . marking <= bound` always holds, and a transition fires only if that still holds with
 * its own coefficient added. No number is beyond HOLON_MAX_TOKENS. */
typedef struct {
    const char *text; /* as the user wrote it */
    int64_t *places;
    int place_count; /* of the nets when it was made */
    int64_t *transitions;
    int64_t bound;
    /* "t may not fire while p is marked": as `t + p <= 1`, but p may hold any number of tokens. */
    bool only_forbids;
} holon_constraint_t;

typedef struct {
    holon_constraint_t *items;
    int count;
} holon_constraints_t;

/* What the names in a constraint stand for. */
typedef struct {
    const holon_nets_t *nets;
    int net; /* whose places and transitions go by their short names */
    /* Either may be NULL. They are asked about a name that the nets do not have. */
    int (*alias)(const void *context, const char *name, bool transition);
    bool (*constant)(const void *context, const holon_syntax_t *name, double *value);
    const void *context;
} holon_vocabulary_t;

/* Returns the number of a place or a transition, or -1. */
int holon_vocabulary_find(const holon_vocabulary_t *words, const char *name, bool transition);

/* Returns "; did you mean 'x'?" or "". */
const char *holon_vocabulary_hint(holon_arena_t *arena, const holon_vocabulary_t *words,
                                  const char *name);

/* Returns a place's or a transition's name as it is written within `net`. */
const char *holon_name_within(const holon_net_t *net, const char *name);

/* Returns `0 <= 0`. */
holon_constraint_t holon_constraint_new(holon_arena_t *arena, const holon_nets_t *nets);

/* Appends what a text states: `==` and `and` give several constraints. Reports a mistake and
 * returns false. */
bool holon_constraints_read(holon_arena_t *arena, const holon_vocabulary_t *words,
                            const holon_yaml_t *text, holon_constraints_t *constraints,
                            holon_diagnostics_t *diagnostics);

/* Returns it as an inequality, in the names of `net`. */
const char *holon_constraint_text(holon_arena_t *arena, const holon_nets_t *nets, int net,
                                  const holon_constraint_t *constraint);
