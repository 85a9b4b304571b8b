/* A run of a model, told scan by scan in the user's names. */
#pragma once

#include "workbench/verify/loop/model.h"

typedef struct {
    const char **items;
    int count;
} holon_phrases_t;

/* One scan. Time may pass between two, so what the next needs can happen. */
typedef struct {
    holon_phrases_t given;   /* inputs, feedback and commands from outside, where they change */
    holon_phrases_t firings; /* in their order */
    holon_phrases_t results; /* outputs, faults and alarms that change */
} holon_scene_t;

typedef struct {
    holon_scene_t *scenes;
    int count;
} holon_story_t;

/* Tells a run in whose last step `target` is true, after calming it: it takes back each change of
 * an input that the target does not need. With a target of HOLON_TRUE, the run must still end in
 * the same state. The story lives in the arena. */
holon_story_t holon_story_tell(holon_arena_t *arena, const holon_model_t *model,
                               holon_circuit_run_t *run, holon_bit_t target);
