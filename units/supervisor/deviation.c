/* A deviation in words. */
#include "units/supervisor/watcher.h"

const char *holon_deviation_name(holon_deviation_kind_t kind) {
    static const char *const names[] = {"stuck", "unexpected", "timing"};
    return names[kind];
}

void holon_level_describe(const holon_banded_t *signal, double level, const char *word, char *text,
                          size_t size) {
    if (word != NULL) {
        holon_append(text, size, "%s", word);
    } else if (signal->edge_count == 0) {
        holon_append(text, size, level < -1e200 ? "another word" : "%.12g", level);
    } else if (level < 1) {
        holon_append(text, size, "below %g", signal->edges[0]);
    } else if (level >= signal->edge_count) {
        holon_append(text, size, "%g or more", signal->edges[signal->edge_count - 1]);
    } else {
        holon_append(text, size, "%g to %g", signal->edges[(int)level - 1],
                     signal->edges[(int)level]);
    }
}

static void name_state(const holon_routine_state_t *state, char *text, size_t size) {
    holon_append(text, size, state->name != NULL ? "state %d (%s)" : "state %d%s", state->id,
                 state->name != NULL ? state->name : "");
}

static void describe_signal(const holon_routine_t *routine, const holon_deviation_t *deviation,
                            char *text, size_t size) {
    int signal = deviation->signal;
    const holon_routine_state_t *state = &routine->states[deviation->state];
    const holon_routine_state_t *wanted =
        deviation->expected != HOLON_NO_STATE ? &routine->states[deviation->expected] : state;
    const char *verb = wanted->levels[signal] == state->levels[signal] ? "should have stayed"
                                                                       : "should have become";
    holon_append(text, size, ": %s %s ", routine->signals[signal].name,
                 deviation->early ? "became" : verb);
    holon_level_describe(&routine->signals[signal], wanted->levels[signal], wanted->words[signal],
                         text, size);
}

void holon_deviation_describe(const holon_routine_t *routine, const holon_deviation_t *deviation,
                              char *text, size_t size) {
    if (deviation->state == HOLON_NO_STATE) {
        holon_append(text, size, "it begins in a state that the model does not have");
        return;
    }
    const holon_routine_state_t *state = &routine->states[deviation->state];
    static const char *const leads[] = {"stuck in ", "an unexpected successor of ", "too long in "};
    holon_append(text, size, "%s", deviation->early ? "too short in " : leads[deviation->kind]);
    name_state(state, text, size);
    if (deviation->kind != HOLON_DEVIATION_UNEXPECTED) {
        holon_append(text, size, ", which takes at %s %g s", deviation->early ? "least" : "most",
                     holon_seconds(deviation->early ? state->shortest : state->longest));
    }
    if (deviation->signal >= 0) {
        describe_signal(routine, deviation, text, size);
    }
}
