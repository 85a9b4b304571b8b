#include "console/views/unit.h"

#include <math.h>

#include "console/views/overview.h"
#include "console/views/why.h"
#include "model/schema.h"

static void narrow_to_loop_output(const holon_seen_t *seen, const holon_loop_t *loop, double *low,
                                  double *high) {
    if (loop->output >= 0) {
        *low = fmax(*low, seen->def->outputs[loop->output].min);
        *high = fmin(*high, seen->def->outputs[loop->output].max);
    }
    *low = loop->min != NULL ? fmax(*low, holon_expr_value(loop->min, seen->signals)) : *low;
    *high = loop->max != NULL ? fmin(*high, holon_expr_value(loop->max, seen->signals)) : *high;
}

static void narrow_to_input(const holon_unit_def_t *def, int signal, double *low, double *high) {
    for (int i = 0; i < def->input_count; i++) {
        if (def->inputs[i].value == signal) {
            *low = fmax(*low, def->inputs[i].valid_min);
            *high = fmin(*high, def->inputs[i].valid_max);
        }
    }
}

void holon_setting_range(const holon_seen_t *seen, int signal, double *low, double *high) {
    const holon_unit_def_t *def = seen->def;
    holon_type_t type = def->signals[signal].type;
    bool share = type == HOLON_TYPE_BOOL || signal == def->status.capacity;
    *low = share || type == HOLON_TYPE_DURATION || type == HOLON_TYPE_TOKENS ? 0 : -INFINITY;
    *high = share ? 1 : INFINITY;
    for (int i = 0; i < def->output_count; i++) {
        if (def->outputs[i].value == signal) {
            *low = fmax(*low, def->outputs[i].min);
            *high = fmin(*high, def->outputs[i].max);
        }
    }
    for (int i = 0; i < def->loop_count && seen->signals != NULL; i++) {
        const holon_loop_t *loop = &def->loops[i];
        if (signal == loop->out) {
            narrow_to_loop_output(seen, loop, low, high);
        } else if (signal == loop->settings[HOLON_LOOP_SP].signal) {
            narrow_to_input(def, holon_loop_measured(loop), low, high);
        } else if (signal == loop->settings[HOLON_LOOP_TI].signal ||
                   signal == loop->settings[HOLON_LOOP_TD].signal) {
            *low = 0;
        }
    }
}

/* `unit` counts if the signal has none of its own. */
static json_t *reading(const holon_seen_t *seen, int signal, const char *unit) {
    static const char *const types[] = {"bool", "int", "real", "duration", "tokens"};
    const holon_signal_def_t *def = &seen->def->signals[signal];
    double value = holon_seen_value(seen, signal);
    double low = 0;
    double high = 0;
    holon_setting_range(seen, signal, &low, &high);
    bool settable = holon_check_setting(seen->def, signal, 0, !seen->status->simulated) == NULL;
    return json_pack("{ss so so ss sb sb so so}", "name", def->name, "value",
                     holon_json_signal(def, value), "unit",
                     holon_json_text(def->unit[0] != '\0'               ? def->unit
                                     : def->type == HOLON_TYPE_DURATION ? "s"
                                                                        : unit),
                     "type", types[def->type], "bad", isnan(holon_seen_good_value(seen, signal)),
                     "settable", settable, "min", holon_json_number(low), "max",
                     holon_json_number(high));
}

/* Returns the last words of the commands that start with `owner`, or with NULL of those that have
 * one word. */
static json_t *commands_of(const holon_seen_t *seen, const char *owner) {
    json_t *list = json_array();
    size_t length = owner != NULL ? strlen(owner) : 0;
    for (int i = 0; i < seen->def->verb_count; i++) {
        const holon_unit_verb_t *verb = &seen->def->verbs[i];
        const char *dot = strrchr(verb->name, '.');
        bool owned = owner == NULL
                         ? dot == NULL
                         : dot == verb->name + length && strncmp(verb->name, owner, length) == 0;
        if (owned && (!verb->simulated || seen->status->simulated)) {
            json_array_append_new(list, json_string(dot != NULL ? dot + 1 : verb->name));
        }
    }
    return list;
}

static json_t *timer_of(const holon_seen_t *seen, const char *name) {
    const Holon__Status__Timer *timer = holon_first_timer(seen, name);
    return timer != NULL ? json_real(timer->remaining_s) : json_null();
}

static json_t *net_view(const holon_seen_t *seen, const holon_net_t *net) {
    json_t *places = json_array();
    json_t *transitions = json_array();
    for (int i = 0; i < net->place_count; i++) {
        const holon_place_t *place = &seen->def->nets.places[net->first_place + i];
        json_array_append_new(
            places, json_pack("{ss so si so}", "name", place->name, "tokens",
                              holon_json_signal(&seen->def->signals[place->signal],
                                                seen->signals[place->signal]),
                              "capacity", place->capacity, "timer_s", timer_of(seen, place->name)));
    }
    for (int i = 0; i < net->transition_count; i++) {
        const holon_transition_t *transition =
            &seen->def->nets.transitions[net->first_transition + i];
        json_array_append_new(
            transitions,
            json_pack("{ss so so sb so so}", "name", transition->name, "when",
                      holon_json_text(transition->when != NULL ? transition->when->text : ""),
                      "firings", holon_json_number(seen->signals[transition->firings]), "marked",
                      holon_transition_is_marked(seen, transition), "timer_s",
                      timer_of(seen, transition->name), "why",
                      holon_why_transition_waits(seen, transition)));
    }
    return json_pack("{ss sb so so}", "name", net->name, "grafcet", net->grafcet, "places", places,
                     "transitions", transitions);
}

static const char *position_of(const holon_seen_t *seen, const holon_actuator_t *actuator) {
    bool valve = holon_actuator_is_valve(actuator);
    if (holon_seen_flag(seen, actuator->feedback.on)) {
        return valve ? "opened" : "running";
    }
    if (holon_seen_flag(seen, actuator->feedback.off)) {
        return valve ? "closed" : "stopped";
    }
    return holon_seen_flag(seen, actuator->feedback.moving) ? "moving" : "unknown";
}

static json_t *actuator_view(const holon_seen_t *seen, const holon_actuator_t *actuator) {
    return json_pack(
        "{ss ss ss so sb sb sb sb so so}", "name", actuator->name, "kind",
        holon_actuator_kinds[actuator->kind], "state", position_of(seen, actuator), "request",
        holon_json_number(seen->signals[actuator->request]), "output",
        holon_seen_flag(seen, actuator->output), "manual", holon_seen_flag(seen, actuator->manual),
        "fault", holon_seen_flag(seen, actuator->fault), "broken",
        holon_seen_flag(seen, actuator->condition), "why",
        holon_why_actuator_stands(seen, actuator), "commands", commands_of(seen, actuator->name));
}

/* Without a master there is nothing to cascade from. */
static json_t *loop_commands(const holon_seen_t *seen, const holon_loop_t *loop) {
    json_t *list = commands_of(seen, loop->name);
    for (size_t i = 0; loop->master < 0 && i < json_array_size(list); i++) {
        if (strcmp(json_string_value(json_array_get(list, i)),
                   holon_loop_modes[HOLON_LOOP_CASCADE]) == 0) {
            json_array_remove(list, i);
        }
    }
    return list;
}

static json_t *loop_view(const holon_seen_t *seen, const holon_loop_t *loop) {
    const holon_unit_def_t *def = seen->def;
    const char *in = def->signals[holon_loop_measured(loop)].unit;
    const char *out = loop->output >= 0 ? def->signals[def->outputs[loop->output].value].unit : "";
    int mode = holon_seen_flag(seen, loop->in_mode[HOLON_LOOP_CASCADE]) ? HOLON_LOOP_CASCADE
               : holon_seen_flag(seen, loop->in_mode[HOLON_LOOP_AUTO])  ? HOLON_LOOP_AUTO
                                                                        : HOLON_LOOP_MANUAL;
    return json_pack("{ss ss sb sb sb so so so so so so so so}", "name", loop->name, "mode",
                     holon_loop_modes[mode], "active", holon_seen_flag(seen, loop->active),
                     "saturated", holon_seen_flag(seen, loop->saturated), "bad",
                     holon_seen_flag(seen, loop->bad), "pv", reading(seen, loop->pv, in), "sp",
                     reading(seen, loop->settings[HOLON_LOOP_SP].signal, in), "working_sp",
                     reading(seen, loop->working_sp, in), "out", reading(seen, loop->out, out),
                     "kp", reading(seen, loop->settings[HOLON_LOOP_KP].signal, ""), "ti",
                     reading(seen, loop->settings[HOLON_LOOP_TI].signal, "s"), "td",
                     reading(seen, loop->settings[HOLON_LOOP_TD].signal, "s"), "commands",
                     loop_commands(seen, loop));
}

static json_t *new_list(json_t *object, const char *key) {
    json_object_set_new(object, key, json_array());
    return json_object_get(object, key);
}

json_t *holon_view_unit(const holon_seen_t *seen) {
    const holon_unit_def_t *def = seen->def;
    json_t *view = holon_view_summary(seen);
    bool known = seen->signals != NULL;
    json_object_set_new(view, "name", json_string(def->name));
    json_t *list = new_list(view, "nets");
    for (int i = 0; known && i < def->nets.net_count; i++) {
        json_array_append_new(list, net_view(seen, &def->nets.nets[i]));
    }
    list = new_list(view, "actuators");
    for (int i = 0; known && i < def->actuator_count; i++) {
        json_array_append_new(list, actuator_view(seen, &def->actuators[i]));
    }
    list = new_list(view, "loops");
    for (int i = 0; known && i < def->loop_count; i++) {
        json_array_append_new(list, loop_view(seen, &def->loops[i]));
    }
    list = new_list(view, "inputs");
    for (int i = 0; known && i < def->input_count; i++) {
        json_t *input = reading(seen, def->inputs[i].value, "");
        json_object_set_new(input, "broken",
                            json_boolean(holon_seen_flag(seen, def->inputs[i].condition)));
        json_object_set_new(input, "commands", commands_of(seen, def->inputs[i].name));
        json_array_append_new(list, input);
    }
    list = new_list(view, "outputs");
    for (int i = 0; known && i < def->output_count; i++) {
        json_array_append_new(list, reading(seen, def->outputs[i].value, ""));
    }
    list = new_list(view, "signals");
    for (int i = 0; known && i < def->signal_count; i++) {
        if (def->signals[i].name != NULL && (def->signals[i].listed || def->signals[i].settable)) {
            json_array_append_new(list, reading(seen, i, ""));
        }
    }
    return view;
}
