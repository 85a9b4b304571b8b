#include "workbench/verify/loop/story.h"

#include <stdlib.h>
#include <string.h>

/* Calming stops after working out this many gates. */
static const double MOST_EFFORT = 3e8;

typedef struct {
    const holon_model_t *model;
    const holon_circuit_t *circuit;
    holon_circuit_run_t *run;
    holon_bit_t target;
    bool *matters; /* per node */
    bool *ending;  /* per node: a latch's value after the last step */
    double effort;
} teller_t;

static bool *value_at(const holon_circuit_run_t *run, int step, int node) {
    return &run->values[(long)step * run->width + node];
}

static bool still_arrives(const teller_t *teller) {
    int last = teller->run->steps - 1;
    for (int i = 0; teller->target == HOLON_TRUE && i < teller->run->width; i++) {
        const holon_circuit_gate_t *gate = &teller->circuit->gates[i];
        if (gate->kind == HOLON_GATE_LATCH &&
            holon_run_bit(teller->run, last, gate->a) != teller->ending[i]) {
            return false;
        }
    }
    return holon_run_bit(teller->run, last, teller->target);
}

/* Gives an input one value from step `first` to before `end`, if the run then still arrives. */
static bool try_value(teller_t *teller, int node, int first, int end, bool value) {
    holon_circuit_run_t *run = teller->run;
    bool *before = holon_alloc(run->steps, sizeof *before);
    bool differs = false;
    for (int step = first; step < end; step++) {
        before[step] = *value_at(run, step, node);
        differs |= before[step] != value;
        *value_at(run, step, node) = value;
    }
    bool arrives = true;
    if (differs) {
        holon_run_replay(run, teller->circuit, first);
        teller->effort += 2.0 * (run->steps - first) * run->width;
        arrives = still_arrives(teller);
    }
    for (int step = first; step < end && !arrives; step++) {
        *value_at(run, step, node) = before[step];
    }
    if (!arrives) {
        holon_run_replay(run, teller->circuit, first);
    }
    free(before);
    return arrives;
}

static bool is_event(const holon_model_t *model, int node) {
    for (int i = 0; i < model->sight_count; i++) {
        if (model->sights[i].bit / 2 == node) {
            return !model->sights[i].follows;
        }
    }
    return false;
}

/* Returns the phrase that a sight adds to a step, or NULL. */
static const char *phrase_of(const holon_circuit_run_t *run, const holon_sight_t *sight, int step) {
    bool now = holon_run_bit(run, step, sight->bit);
    bool before = sight->follows ? step > 0 && holon_run_bit(run, step - 1, sight->bit)
                                 : holon_run_bit(run, step, sight->before);
    if (now == before) {
        return NULL;
    }
    return now ? sight->rises : sight->falls;
}

static int count_phrases(const teller_t *teller) {
    int count = 0;
    for (int step = 0; step < teller->run->steps; step++) {
        for (int i = 0; i < teller->model->sight_count; i++) {
            count += phrase_of(teller->run, &teller->model->sights[i], step) != NULL;
        }
    }
    return count;
}

/* Returns whether the input can have one value throughout. If either will do, it is not told, and
 * gets the one that leaves less else to tell. */
static bool hold_still(teller_t *teller, int node) {
    int steps = teller->run->steps;
    bool low = try_value(teller, node, 0, steps, false);
    int phrases = count_phrases(teller);
    bool high = try_value(teller, node, 0, steps, true);
    if (low && high && count_phrases(teller) >= phrases) {
        try_value(teller, node, 0, steps, false);
    }
    teller->matters[node] = !(low && high);
    return low || high;
}

static void calm_input(teller_t *teller, int node) {
    int steps = teller->run->steps;
    bool event = is_event(teller->model, node);
    if (event ? try_value(teller, node, 0, steps, false) : hold_still(teller, node)) {
        return;
    }
    for (int step = 0; step < steps && teller->effort < MOST_EFFORT; step++) {
        try_value(teller, node, step, step + 1,
                  !event && step > 0 && *value_at(teller->run, step - 1, node));
    }
}

static void calm(teller_t *teller) {
    enum { PASSES = 2 };
    const holon_circuit_gate_t *gates = teller->circuit->gates;
    holon_circuit_run_t *run = teller->run;
    for (int i = 0; i < run->width && run->steps > 0; i++) {
        teller->ending[i] =
            gates[i].kind == HOLON_GATE_LATCH && holon_run_bit(run, run->steps - 1, gates[i].a);
    }
    for (int pass = 0; pass < PASSES && run->steps > 0; pass++) {
        for (int i = 0; i < run->width && teller->effort < MOST_EFFORT; i++) {
            if (gates[i].kind == HOLON_GATE_INPUT) {
                calm_input(teller, i);
            }
        }
    }
}

static void add_phrase(holon_arena_t *arena, holon_phrases_t *phrases, const char *text) {
    phrases->items = holon_arena_grow(arena, phrases->items, phrases->count, sizeof text);
    phrases->items[phrases->count++] = holon_arena_format(arena, "%s", text);
}

static void tell_sight(holon_arena_t *arena, const teller_t *teller, const holon_sight_t *sight,
                       int step, holon_scene_t *scene) {
    holon_phrases_t *lists[] = {&scene->given, &scene->firings, &scene->results};
    const char *text = phrase_of(teller->run, sight, step);
    if (text != NULL &&
        (sight->kind != HOLON_SIGHT_GIVEN || !sight->follows || teller->matters[sight->bit / 2])) {
        add_phrase(arena, lists[sight->kind], text);
    }
}

/* Writes between which of its cuts an unknown lies, or nothing if none of them matters. */
static void describe(const teller_t *teller, const holon_unknown_t *unknown, int step, char *text,
                     size_t size) {
    const holon_unknown_cut_t *low = NULL;
    const holon_unknown_cut_t *high = NULL;
    for (int i = 0; i < unknown->cut_count && high == NULL; i++) {
        const holon_unknown_cut_t *cut = &unknown->cuts[i];
        if (teller->matters[cut->choice / 2]) {
            *(holon_run_bit(teller->run, step, cut->below) ? &high : &low) = cut;
        }
    }
    text[0] = '\0';
    if ((low != NULL || high != NULL) && holon_run_bit(teller->run, step, unknown->invalid)) {
        holon_append(text, size, "%s is not a number", unknown->text);
    } else if (low != NULL && high != NULL && high->number - low->number == unknown->whole) {
        holon_append(text, size, "%s = %g", unknown->text, high->number);
    } else if (high != NULL) {
        if (low != NULL) {
            holon_append(text, size, "%g %s ", low->number, low->inclusive ? "<" : "<=");
        }
        holon_append(text, size, "%s %s %g", unknown->text, high->inclusive ? "<=" : "<",
                     high->number);
    } else if (low != NULL) {
        holon_append(text, size, "%s %s %g", unknown->text,
                     low->inclusive ? ">" : ">=", low->number);
    }
}

static void tell_unknowns(holon_arena_t *arena, const teller_t *teller, int step,
                          holon_scene_t *scene) {
    const holon_names_t *unknowns = teller->model->algebra.unknowns;
    for (int i = 0; i < holon_names_count(unknowns); i++) {
        char now[HOLON_NAME_BYTES];
        char before[HOLON_NAME_BYTES] = "";
        describe(teller, holon_names_value(unknowns, i), step, now, sizeof now);
        if (step > 0) {
            describe(teller, holon_names_value(unknowns, i), step - 1, before, sizeof before);
        }
        if (strcmp(now, before) != 0) {
            add_phrase(arena, &scene->given, now);
        }
    }
}

holon_story_t holon_story_tell(holon_arena_t *arena, const holon_model_t *model,
                               holon_circuit_run_t *run, holon_bit_t target) {
    const holon_circuit_t *circuit = model->algebra.circuit;
    teller_t teller = {model,
                       circuit,
                       run,
                       target,
                       holon_alloc(circuit->count, sizeof(bool)),
                       holon_alloc(circuit->count, sizeof(bool)),
                       0};
    holon_story_t story = {holon_arena_alloc(arena, run->steps, sizeof(holon_scene_t)), run->steps};
    holon_circuit_cone(circuit, target, teller.matters);
    for (int i = 0; i < model->sight_count && target == HOLON_TRUE; i++) {
        if (model->sights[i].kind != HOLON_SIGHT_GIVEN) {
            holon_circuit_cone(circuit, model->sights[i].bit, teller.matters);
        }
    }
    calm(&teller);
    for (int step = 0; step < run->steps; step++) {
        tell_unknowns(arena, &teller, step, &story.scenes[step]);
        for (int i = 0; i < model->sight_count; i++) {
            tell_sight(arena, &teller, &model->sights[i], step, &story.scenes[step]);
        }
    }
    free(teller.matters);
    free(teller.ending);
    return story;
}
