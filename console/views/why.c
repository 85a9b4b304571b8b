#include "console/views/why.h"

#include "model/text.h"
#include "workbench/json.h"

enum { SENTENCE_BYTES = 600, MOST_VALUES = 8, MOST_CAUSES = 5 };

static void say(json_t *list, const char *format, ...) HOLON_PRINTF(2, 3);

static void say(json_t *list, const char *format, ...) {
    char text[2 * SENTENCE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    json_array_append_new(list, holon_json_text(text));
}

typedef struct {
    const holon_seen_t *seen;
    int told[MOST_VALUES];
    int count;
    char text[SENTENCE_BYTES];
} values_t;

static void list_value(void *context, const holon_term_t *term) {
    values_t *values = context;
    if (term->op != HOLON_OP_SIGNAL || values->count == MOST_VALUES) {
        return;
    }
    const holon_signal_def_t *signal = &values->seen->def->signals[term->signal];
    bool told = signal->name == NULL;
    for (int i = 0; i < values->count; i++) {
        told |= values->told[i] == term->signal;
    }
    if (!told) {
        holon_append(values->text, sizeof values->text, "%s%s = ", values->count > 0 ? ", " : " (",
                     signal->name);
        holon_value_describe(signal, values->seen->signals[term->signal], values->text,
                             sizeof values->text);
        values->told[values->count++] = term->signal;
    }
}

/* "the condition 'level > 2' is false (level = 1.5 m)" */
static void say_condition(json_t *list, const holon_seen_t *seen, const char *what,
                          const holon_expr_t *condition) {
    values_t values = {.seen = seen};
    holon_expr_walk(condition, list_value, &values);
    say(list, "%s '%.400s' is %s%s%s", what, condition->text,
        holon_expr_value(condition, seen->signals) != 0 ? "true" : "false", values.text,
        values.count > 0 ? ")" : "");
}

static bool holds(const holon_seen_t *seen, const holon_expr_t *condition) {
    return condition == NULL || holon_expr_value(condition, seen->signals) != 0;
}

static double tokens(const holon_seen_t *seen, int place) {
    return seen->signals[seen->def->nets.places[place].signal];
}

const Holon__Status__Timer *holon_first_timer(const holon_seen_t *seen, const char *name) {
    const Holon__Status__Timer *first = NULL;
    for (size_t i = 0; i < seen->status->n_timers; i++) {
        const Holon__Status__Timer *timer = seen->status->timers[i];
        if (strcmp(timer->name, name) == 0 &&
            (first == NULL || timer->remaining_s < first->remaining_s)) {
            first = timer;
        }
    }
    return first;
}

static bool has_tokens(const holon_seen_t *seen, const holon_arcs_t *arcs) {
    for (int i = 0; i < arcs->count; i++) {
        if (tokens(seen, arcs->items[i].place) < arcs->items[i].weight) {
            return false;
        }
    }
    return true;
}

bool holon_transition_is_marked(const holon_seen_t *seen, const holon_transition_t *transition) {
    return has_tokens(seen, &transition->from) && has_tokens(seen, &transition->needs);
}

static void tell_missing(json_t *list, const holon_seen_t *seen, const holon_arcs_t *arcs) {
    for (int i = 0; i < arcs->count; i++) {
        holon_arc_t arc = arcs->items[i];
        const char *name = seen->def->nets.places[arc.place].name;
        const Holon__Status__Timer *dwell = holon_first_timer(seen, name);
        if (tokens(seen, arc.place) < arc.weight) {
            say(list, "it needs %d token%s in %s, which has %g", arc.weight,
                holon_plural(arc.weight), name, tokens(seen, arc.place));
        } else if (dwell != NULL) {
            say(list, "a token in %s dwells for another %.1f s", name, dwell->remaining_s);
        }
    }
}

static void tell_blocked(json_t *list, const holon_seen_t *seen,
                         const holon_transition_t *transition) {
    for (int i = 0; i < transition->unless.count; i++) {
        holon_arc_t arc = transition->unless.items[i];
        if (tokens(seen, arc.place) >= arc.weight) {
            say(list, "it is inhibited by %s, which has %g", seen->def->nets.places[arc.place].name,
                tokens(seen, arc.place));
        }
    }
    for (int i = 0; i < transition->to.count; i++) {
        holon_arc_t arc = transition->to.items[i];
        const holon_place_t *place = &seen->def->nets.places[arc.place];
        double after =
            tokens(seen, arc.place) + arc.weight - holon_arc_weight(&transition->from, arc.place);
        if (place->capacity > 0 && after > place->capacity &&
            !seen->def->nets.nets[place->net].grafcet) {
            say(list, "%s has no room: its capacity is %d", place->name, place->capacity);
        }
    }
}

json_t *holon_why_transition_waits(const holon_seen_t *seen, const holon_transition_t *transition) {
    json_t *list = json_array();
    const Holon__Status__Timer *timer = holon_first_timer(seen, transition->name);
    if (seen->status->runtime == HOLON__STATUS__RUNTIME__STOP ||
        holon_seen_flag(seen, seen->def->status.halted)) {
        say(list, "the unit's logic stands still");
    }
    tell_missing(list, seen, &transition->from);
    tell_missing(list, seen, &transition->needs);
    tell_blocked(list, seen, transition);
    if (!holds(seen, transition->when)) {
        say_condition(list, seen, "its condition", transition->when);
    }
    if (timer != NULL) {
        say(list, "its %s in %.1f s", timer->count > 0 ? "next tokens arrive" : "timer ends",
            timer->remaining_s);
    }
    return list;
}

/* Returns the text of an action that would set the actuator going, or NULL. */
static const char *starting_action(const holon_seen_t *seen, const holon_commands_t *actions,
                                   const holon_actuator_t *actuator) {
    for (int i = 0; i < actions->count; i++) {
        const holon_command_t *action = &actions->items[i];
        double drive = action->signal == actuator->logic_order
                           ? holon_expr_value(action->value, seen->signals)
                           : 0;
        if (drive == HOLON_DRIVE_AHEAD ||
            (drive == HOLON_DRIVE_BACK && actuator->kind == HOLON_REVERSING_MOTOR)) {
            return action->text;
        }
    }
    return NULL;
}

static void tell_unasked(json_t *list, const holon_seen_t *seen, const holon_actuator_t *actuator) {
    const holon_unit_def_t *def = seen->def;
    size_t most = json_array_size(list) + 1 + MOST_CAUSES;
    say(list, "its logic does not ask for it");
    for (int i = 0; i < def->rule_count && json_array_size(list) < most; i++) {
        if (starting_action(seen, &def->rules[i].actions, actuator) != NULL &&
            !holds(seen, def->rules[i].when)) {
            say_condition(list, seen, "the rule's condition", def->rules[i].when);
        }
    }
    for (int i = 0; i < def->nets.transition_count && json_array_size(list) < most; i++) {
        const holon_transition_t *transition = &def->nets.transitions[i];
        const char *action = starting_action(seen, &transition->actions, actuator);
        if (action != NULL) {
            say(list, "%s waits for the transition %s", action, transition->name);
        }
    }
}

static void tell_fault(json_t *list, const holon_seen_t *seen, const holon_actuator_t *actuator) {
    say(list, "it has a fault, and needs a reset once the cause has gone");
    for (int i = 0; i < actuator->alarm_count; i++) {
        if (holds(seen, actuator->alarms[i])) {
            say_condition(list, seen, "its alarm", actuator->alarms[i]);
        }
    }
}

json_t *holon_why_actuator_stands(const holon_seen_t *seen, const holon_actuator_t *actuator) {
    json_t *list = json_array();
    if (holon_seen_flag(seen, seen->def->status.emergency)) {
        say(list, "the emergency stop is latched; release it, then reset the unit");
    } else if (seen->status->runtime != HOLON__STATUS__RUNTIME__RUN) {
        say(list, "the unit is in %s mode, so its outputs are safe",
            holon_runtime_name(seen->status->runtime));
    }
    if (holon_seen_flag(seen, actuator->fault)) {
        tell_fault(list, seen, actuator);
    }
    for (int i = 0; i < actuator->permissive_count; i++) {
        if (!holds(seen, actuator->permissives[i])) {
            say_condition(list, seen, "its permissive", actuator->permissives[i]);
        }
    }
    if (holon_seen_flag(seen, actuator->fault)) { /* which has cleared the request */
        return list;
    }
    bool on = holon_seen_flag(seen, actuator->feedback.on);
    if (holon_seen_flag(seen, actuator->output) && !on &&
        seen->signals[actuator->request] == HOLON_DRIVE_AHEAD) {
        say(list, "its output is on, and it waits for the feedback");
    } else if (!on && !holon_seen_flag(seen, actuator->requested) &&
               holon_seen_flag(seen, actuator->manual)) {
        say(list, "it is in manual mode, and waits for the operator");
    } else if (!on && !holon_seen_flag(seen, actuator->output) &&
               !holon_seen_flag(seen, actuator->requested)) {
        tell_unasked(list, seen, actuator);
    }
    return list;
}
