/* A diagnosis as JSON. */
#include <math.h>

#include "cli/diagnose.h"
#include "workbench/json.h"

static json_t *seconds(bool known, holon_time_t time) {
    return holon_json_number(known ? holon_seconds(time) : NAN);
}

static json_t *id_or_null(int id) {
    return id >= 0 ? json_integer(id) : json_null();
}

static json_t *signals_json(const holon_choice_t *choice) {
    json_t *list = json_array();
    for (int i = 0; i < choice->count; i++) {
        json_t *bands = json_array();
        for (int j = 0; j < choice->signals[i].edge_count; j++) {
            json_array_append_new(bands, holon_json_number(choice->signals[i].edges[j]));
        }
        json_array_append_new(
            list,
            json_pack("{so so}", "name", holon_json_text(choice->signals[i].name), "bands", bands));
    }
    return list;
}

static json_t *left_out_json(const holon_choice_t *choice) {
    json_t *list = json_array();
    for (int i = 0; i < choice->left_out_count; i++) {
        json_array_append_new(list, json_pack("{so ss}", "name",
                                              holon_json_text(choice->left_out[i].name), "reason",
                                              choice->left_out[i].reason));
    }
    return list;
}

static json_t *state_json(const holon_diagnosis_t *diagnosis, const holon_log_state_t *state) {
    json_t *values = json_array();
    for (int i = 0; i < diagnosis->choice.count; i++) {
        double level = state->levels[i];
        const char *word = holon_log_word(diagnosis->log, level);
        json_t *number = level == floor(level) && fabs(level) < 1e15
                             ? json_integer((json_int_t)level)
                             : holon_json_number(level);
        json_array_append_new(values, word != NULL ? holon_json_text(word) : json_incref(number));
        json_decref(number);
    }
    bool timed = state->timed > 0;
    return json_pack(
        "{si sI so so so so so so so so so}", "id", state->id, "visits", (json_int_t)state->visits,
        "values", values, "first_start_s", seconds(state->visits > 0, state->first_start),
        "last_start_s", seconds(state->visits > 0, state->last_start), "total_s",
        seconds(true, state->total), "mean_s", holon_json_number(timed ? state->mean_s : NAN),
        "deviation_s", holon_json_number(timed ? state->deviation_s : NAN), "shortest_s",
        seconds(timed, state->shortest), "longest_s", seconds(timed, state->longest), "between_s",
        holon_json_number(state->between_s));
}

static json_t *sequences_json(const holon_diagnosis_t *diagnosis) {
    json_t *list = json_array();
    for (int i = 0; i < diagnosis->sequence_count; i++) {
        const holon_log_sequence_t *sequence = &diagnosis->sequences[i];
        json_t *states = json_array();
        for (int j = 0; j < sequence->count; j++) {
            json_array_append_new(states, json_integer(diagnosis->states[sequence->states[j]].id));
        }
        json_array_append_new(list, json_pack("{so sI so sb}", "states", states, "seen",
                                              (json_int_t)sequence->seen, "mean_s",
                                              holon_json_number(sequence->mean_s), "cycle",
                                              sequence->cycle));
    }
    return list;
}

static json_t *successions_json(const holon_diagnosis_t *diagnosis) {
    json_t *list = json_array();
    for (int i = 0; i < diagnosis->succession_count; i++) {
        const holon_succession_t *step = &diagnosis->successions[i];
        json_array_append_new(
            list, json_pack("{si si sI}", "from", diagnosis->states[step->from].id, "to",
                            diagnosis->states[step->to].id, "count", (json_int_t)step->count));
    }
    return list;
}

static json_t *deviation_json(const holon_finding_in_log_t *finding) {
    json_t *signals = json_array();
    for (int i = 0; i < finding->signal_count; i++) {
        json_array_append_new(signals, holon_json_text(finding->signals[i]));
    }
    return json_pack("{ss so so so so so so so so so}", "kind", holon_deviation_name(finding->kind),
                     "state", id_or_null(finding->state), "time_s", seconds(true, finding->time),
                     "entered_s", seconds(true, finding->entered), "lasted_s",
                     seconds(true, finding->lasted), "signal",
                     finding->signal != NULL ? holon_json_text(finding->signal) : json_null(),
                     "signals", signals, "expected", id_or_null(finding->expected), "successor",
                     id_or_null(finding->successor), "message", holon_json_text(finding->text));
}

json_t *holon_diagnosis_json(const holon_diagnosis_t *diagnosis) {
    json_t *states = json_array();
    json_t *bottlenecks = json_array();
    json_t *deviations = json_array();
    for (int i = 0; i < diagnosis->state_count; i++) {
        json_array_append_new(states, state_json(diagnosis, &diagnosis->states[i]));
        if (diagnosis->states[i].bottleneck) {
            json_array_append_new(bottlenecks, json_integer(diagnosis->states[i].id));
        }
    }
    for (int i = 0; i < diagnosis->deviation_count; i++) {
        json_array_append_new(deviations, deviation_json(&diagnosis->deviations[i]));
    }
    return json_pack(
        "{sb so so so so so so so so sb so so sI}", "ok", diagnosis->deviation_count == 0,
        "start_s", seconds(true, diagnosis->start), "end_s", seconds(true, diagnosis->end),
        "signals", signals_json(&diagnosis->choice), "left_out", left_out_json(&diagnosis->choice),
        "states", states, "successions", successions_json(diagnosis), "sequences",
        sequences_json(diagnosis), "bottlenecks", bottlenecks, "loose", diagnosis->loose,
        "deviations", deviations, "resolution_s", seconds(true, diagnosis->resolution),
        "deviations_left_out", (json_int_t)diagnosis->deviations_left_out);
}
