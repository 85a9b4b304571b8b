#include "units/unit_times.h"

#include <stdlib.h>

/* These keep one value through a scan unless a rule sets them. An output that the operator agent
 * sets may be put back within its limits later in the scan. */
static bool *find_steady(const holon_unit_def_t *def) {
    bool *steady = holon_alloc(def->signal_count, sizeof(bool));
    for (int i = 0; i < def->signal_count; i++) {
        steady[i] = def->signals[i].constant;
    }
    for (int i = 0; i < def->input_count; i++) {
        steady[def->inputs[i].value] = true;
    }
    for (int i = 0; i < def->output_count; i++) {
        steady[def->outputs[i].value] =
            def->outputs[i].follows == NULL && def->operator_rule_count == 0;
    }
    for (int i = 0; i < def->loop_count; i++) {
        if (def->loops[i].output >= 0) {
            steady[def->outputs[def->loops[i].output].value] = false;
        }
    }
    return steady;
}

static void excuse_delay(holon_time_reads_t *reads, const holon_delay_t *delay) {
    for (int i = 0; delay != NULL && i < HOLON_COUNT(delay->arguments); i++) {
        holon_time_reads_excuse(reads, delay->arguments[i]);
    }
}

/* Returns true if any had a loose use. */
static bool excuse_commands(holon_time_reads_t *reads, const holon_commands_t *commands) {
    bool loose = false;
    for (int i = 0; i < commands->count; i++) {
        loose |= holon_time_reads_excuse(reads, commands->items[i].value);
    }
    return loose;
}

static void excuse_nets(holon_time_reads_t *reads, const holon_nets_t *nets) {
    for (int i = 0; i < nets->place_count; i++) {
        excuse_delay(reads, nets->places[i].dwell);
    }
    for (int i = 0; i < nets->transition_count; i++) {
        excuse_delay(reads, nets->transitions[i].delay);
        excuse_commands(reads, &nets->transitions[i].actions);
    }
}

static void mark_signal(void *marks, const holon_term_t *term) {
    if (term->op == HOLON_OP_SIGNAL) {
        ((bool *)marks)[term->signal] = true;
    }
}

static void list_rules(holon_unit_times_t *times, const holon_unit_def_t *def) {
    bool *compared = holon_alloc(def->signal_count, sizeof(bool));
    holon_time_reads_walk(&times->reads, mark_signal, compared);
    for (int i = 0; i < def->rule_count; i++) {
        const holon_commands_t *commands = &def->rules[i].actions;
        bool counts = excuse_commands(&times->reads, commands);
        for (int j = 0; j < commands->count; j++) {
            counts |= compared[commands->items[j].signal];
        }
        if (counts) {
            holon_indices_add(&times->rules, i);
        }
    }
    free(compared);
}

bool holon_unit_times_init(holon_unit_times_t *times, const holon_unit_def_t *def) {
    bool *steady = find_steady(def);
    *times = (holon_unit_times_t){.reads = {.time = def->status.time, .steady = steady}};
    holon_unit_each_expr(def, holon_time_reads_add, &times->reads);
    holon_plant_each_expr(def, holon_time_reads_add, &times->reads);
    excuse_nets(&times->reads, &def->nets);
    excuse_nets(&times->reads, &def->plant.nets);
    list_rules(times, def);
    times->reads.steady = NULL;
    free(steady);
    return times->reads.loose == 0;
}

void holon_unit_times_free(holon_unit_times_t *times) {
    holon_time_reads_free(&times->reads);
    free(times->rules.items);
}

holon_time_t holon_unit_times_next(const holon_unit_times_t *times, const holon_unit_state_t *state,
                                   const holon_rules_t *rules) {
    for (int i = 0; i < times->rules.count; i++) {
        if (holon_rules_held(rules, times->rules.items[i])) {
            return state->frame.now;
        }
    }
    /* The plant's step up to a scan, and the one from it, see the times in between. */
    return holon_time_reads_next(&times->reads, state->frame.signals, state->frame.now,
                                 2 * state->def->scan);
}
