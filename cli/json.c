#include "cli/json.h"

#include <math.h>
#include <stdlib.h>

static json_t *final_values(const holon_observer_t *observer) {
    json_t *values = json_object();
    for (int i = 0; i < observer->scenario->signal_count; i++) {
        char name[HOLON_NAME_BYTES];
        const holon_signal_def_t *signal =
            holon_scenario_signal_name(observer->scenario, i, name, sizeof name);
        if (signal->listed) {
            json_object_set_new(values, name, holon_json_signal(signal, observer->signals[i]));
        }
    }
    return values;
}

static void set_member(json_t *object, const holon_unit_def_t *unit, const char *member,
                       json_t *value) {
    char name[HOLON_NAME_BYTES] = "";
    holon_append(name, sizeof name, "%s.%s", unit->name, member);
    json_object_set_new(object, name, value);
}

static json_t *firings(const holon_observer_t *observer) {
    json_t *counts = json_object();
    for (int i = 0; i < observer->scenario->unit_count; i++) {
        const holon_unit_def_t *unit = observer->scenario->units[i];
        const holon_nets_t *both[] = {&unit->nets, &unit->plant.nets};
        for (int side = 0; side < HOLON_COUNT(both); side++) {
            for (int j = 0; j < both[side]->transition_count; j++) {
                const holon_transition_t *transition = &both[side]->transitions[j];
                set_member(counts, unit, transition->name,
                           json_integer(
                               (json_int_t)observer->signals[unit->offset + transition->firings]));
            }
        }
    }
    return counts;
}

static json_t *agreement(const holon_agreement_t *agreed) {
    const holon_scenario_t *scenario = agreed->scenario;
    const Holon__Note__Agreed *terms = agreed->terms;
    if (terms == NULL) {
        return json_null();
    }
    json_t *rates = json_object();
    for (int i = 0; i < scenario->unit_count; i++) {
        for (int j = 0; j < scenario->units[i]->activity_count; j++) {
            set_member(rates, scenario->units[i], scenario->units[i]->activities[j].name,
                       holon_json_number(agreed->parties[i].agreed[j]));
        }
    }
    return json_pack("{so si so so so ss sf sb}", "cost", holon_json_number(terms->cost), "rounds",
                     (int)terms->rounds, "rates", rates, "shortfall",
                     holon_json_amounts(terms->shortfall, terms->n_shortfall), "surplus",
                     holon_json_amounts(terms->surplus, terms->n_surplus), "leader",
                     scenario->units[agreed->leader]->name, "time_s", holon_seconds(agreed->time),
                     "converged", terms->converged);
}

static json_t *goals(const holon_observer_t *observer) {
    json_t *object = json_object();
    for (int i = 0; i < observer->scenario->goal_count; i++) {
        const holon_goal_status_t *status = &observer->goals[i];
        json_object_set_new(
            object, observer->scenario->goals[i].name,
            json_pack("{ss so}", "status",
                      status->reported ? holon_goal_state_name(status->state) : "waiting", "reason",
                      holon_json_text(status->reported ? status->reason : "")));
    }
    return object;
}

static json_t *expectations(const holon_observer_t *observer) {
    static const char *const verdicts[] = {"open", "held", "failed", "unjudged"};
    json_t *list = json_array();
    for (int i = 0; i < observer->scenario->expectation_count; i++) {
        const holon_expectation_t *expectation = &observer->scenario->expectations[i];
        const holon_outcome_t *outcome = &observer->judge.outcomes[i];
        char text[2000] = "";
        holon_expectation_describe(expectation, text, sizeof text);
        json_t *item =
            json_pack("{so si ss}", "text", holon_json_text(text), "line",
                      expectation->condition->origin.line, "verdict", verdicts[outcome->verdict]);
        if (outcome->verdict == HOLON_VERDICT_FAILED) {
            json_object_set_new(item, "time_s", json_real(holon_seconds(outcome->time)));
            json_object_set_new(item, "values", holon_json_text(outcome->values));
        }
        json_array_append_new(list, item);
    }
    return list;
}

static json_t *schedule(const holon_production_t *production) {
    json_t *list = json_array();
    int count = 0;
    holon_step_done_t *steps = holon_production_schedule(production, &count);
    for (int i = 0; i < count; i++) {
        const holon_step_done_t *step = &steps[i];
        json_array_append_new(
            list, json_pack("{so si so so sf sf so si}", "goal", holon_json_text(step->goal),
                            "item", step->item, "operation", holon_json_text(step->operation),
                            "unit", holon_json_text(step->unit), "start_s",
                            holon_seconds(step->start), "end_s", holon_seconds(step->end),
                            "product", holon_json_text(step->product), "step", step->step));
    }
    free(steps);
    return list;
}

static json_t *metrics(const holon_observer_t *observer) {
    json_t *values = json_object();
    for (int i = 0; i < observer->scenario->metric_count; i++) {
        json_object_set_new(values, observer->scenario->metrics[i].name,
                            holon_json_number(holon_metric_value(observer, i)));
    }
    return values;
}

json_t *holon_json_outcome(const holon_observer_t *observer, bool ok) {
    json_t *outcome =
        json_pack("{sb sf sI so so}", "ok", ok, "time_s", holon_seconds(observer->time), "messages",
                  (json_int_t)observer->messages, "expectations", expectations(observer), "goals",
                  goals(observer));
    if (holon_scenario_has_goals(observer->scenario, false)) {
        json_object_set_new(outcome, "agreement", agreement(&observer->agreement));
    }
    if (holon_scenario_has_goals(observer->scenario, true)) {
        json_object_set_new(
            outcome, "makespan_s",
            json_real(holon_seconds(holon_production_makespan(&observer->production))));
        json_object_set_new(outcome, "schedule", schedule(&observer->production));
    }
    if (observer->scenario->metric_count > 0) {
        json_object_set_new(outcome, "metrics", metrics(observer));
    }
    json_object_set_new(outcome, "final", final_values(observer));
    json_object_set_new(outcome, "firings", firings(observer));
    return outcome;
}

void holon_json_print(json_t *object) {
    json_dumpf(object, stdout, JSON_INDENT(2) | JSON_REAL_PRECISION(15));
    (void)fputc('\n', stdout);
    json_decref(object);
}
