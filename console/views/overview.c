#include "console/views/overview.h"

enum { MOST_LISTED_ALARMS = 500 };

static json_t *commodities(const holon_scenario_t *scenario) {
    json_t *all = json_object();
    for (int i = 0; i < scenario->unit_count; i++) {
        for (int j = 0; j < scenario->units[i]->activity_count; j++) {
            const holon_activity_t *activity = &scenario->units[i]->activities[j];
            for (int k = 0; k < activity->yield_count; k++) {
                const char *name = activity->yields[k].commodity;
                if (json_object_get(all, name) == NULL) {
                    json_object_set_new(all, name,
                                        holon_json_text(holon_commodity_unit(scenario, name)));
                }
            }
        }
    }
    return all;
}

static json_t *describe_unit(const holon_scenario_t *scenario, const holon_unit_def_t *unit) {
    json_t *signals = json_object();
    for (int i = 0; i < unit->signal_count; i++) {
        if (unit->signals[i].listed) {
            json_object_set_new(signals, unit->signals[i].name,
                                holon_json_text(unit->signals[i].unit));
        }
    }
    json_t *trended = json_array();
    for (int i = 0; i < unit->activity_count; i++) {
        json_array_append_new(trended, json_string(unit->signals[unit->activities[i].rate].name));
    }
    for (int i = 0; i < unit->input_count; i++) {
        if (unit->inputs[i].type != HOLON_TYPE_BOOL) {
            json_array_append_new(trended, json_string(unit->signals[unit->inputs[i].value].name));
        }
    }
    return json_pack("{ss ss? so so so}", "name", unit->name, "parent",
                     unit->parent >= 0 ? scenario->units[unit->parent]->name : NULL, "description",
                     holon_json_text(unit->description), "signals", signals, "main_signals",
                     trended);
}

json_t *holon_view_model(const holon_console_t *console) {
    const holon_scenario_t *scenario = console->config.scenario;
    json_t *units = json_array();
    json_t *streams = json_array();
    for (int i = 0; i < scenario->unit_count; i++) {
        json_array_append_new(units, describe_unit(scenario, scenario->units[i]));
    }
    for (int i = 0; i < scenario->stream_count; i++) {
        const holon_stream_t *stream = &scenario->streams[i];
        json_array_append_new(streams, json_pack("{ss ss ss}", "name", stream->name, "from",
                                                 scenario->units[stream->source]->name, "to",
                                                 scenario->units[stream->target]->name));
    }
    return json_pack("{si so so ss sf so so so}", "version", HOLON_CONSOLE_API_VERSION, "name",
                     holon_json_text(scenario->name), "description",
                     holon_json_text(scenario->description), "clock",
                     console->config.scenario_clock ? "scenario" : "unix", "retention_s",
                     holon_seconds(console->config.retention), "units", units, "streams", streams,
                     "commodities", commodities(scenario));
}

static json_t *equipment(const holon_seen_t *seen) {
    json_t *all = json_array();
    for (int i = 0; i < seen->def->actuator_count; i++) {
        const holon_actuator_t *actuator = &seen->def->actuators[i];
        json_array_append_new(all, json_pack("{ss sb sb sb}", "name", actuator->name, "on",
                                             holon_seen_flag(seen, actuator->feedback.on), "fault",
                                             holon_seen_flag(seen, actuator->fault), "broken",
                                             holon_seen_flag(seen, actuator->condition)));
    }
    return all;
}

static const char *operation_of(const holon_seen_t *seen) {
    for (int i = 0; i < seen->def->operation_count; i++) {
        if (holon_seen_flag(seen, seen->def->operations[i].active)) {
            return seen->def->operations[i].name;
        }
    }
    return NULL;
}

json_t *holon_view_summary(const holon_seen_t *seen) {
    static const Holon__Status unheard = HOLON__STATUS__INIT;
    const Holon__Status *status = seen->status != NULL ? seen->status : &unheard;
    const Holon__Capacity *capacity = status->capacity;
    return json_pack(
        "{sb so so ss? ss? so sb sb sb so so si ss? so}", "stale", holon_seen_is_stale(seen),
        "problem", holon_json_text(seen->problem), "age_s",
        seen->status != NULL ? json_real((double)(zclock_mono() - seen->heard) / 1000)
                             : json_null(),
        "runtime", seen->status != NULL ? holon_runtime_name(status->runtime) : NULL, "mode",
        capacity != NULL ? holon_mode_name((holon_mode_t)capacity->mode) : NULL, "leader",
        holon_json_text(status->leader), "simulated", status->simulated, "emergency",
        holon_seen_flag(seen, seen->def->status.emergency), "withdrawn",
        holon_seen_flag(seen, seen->def->status.withdrawn), "capacity",
        holon_json_capacity(capacity), "rates", holon_json_amounts(status->rates, status->n_rates),
        "queued", capacity != NULL ? (int)capacity->queued : 0, "operation", operation_of(seen),
        "actuators", equipment(seen));
}

static json_t *goals(const holon_seen_t *leader) {
    json_t *all = json_object();
    for (size_t i = 0; leader != NULL && i < leader->status->n_goals; i++) {
        const Holon__Goal *goal = leader->status->goals[i];
        json_t *object = holon_json_goal(leader->status, goal);
        json_object_set_new(object, "due_s",
                            goal->has_due ? json_real(holon_seen_time(leader, goal->due_ns))
                                          : json_null());
        json_object_set_new(object, "stale", json_boolean(holon_seen_is_stale(leader)));
        json_object_set_new(all, goal->name, object);
    }
    return all;
}

static json_t *stream_totals(const holon_mirror_t *mirror) {
    json_t *all = json_object();
    for (int i = 0; i < mirror->scenario->stream_count; i++) {
        const holon_stream_t *stream = &mirror->scenario->streams[i];
        const holon_seen_t *source = &mirror->units[stream->source];
        bool known = !holon_seen_is_stale(source) && source->status->simulated;
        json_object_set_new(
            all, stream->name,
            json_pack("{so}", "sent",
                      known ? holon_json_number(holon_seen_value(source, stream->sent))
                            : json_null()));
    }
    return all;
}

json_t *holon_view_overview(const holon_console_t *console) {
    const holon_mirror_t *mirror = &console->mirror;
    const holon_run_pace_t *pace = &console->config.pace;
    json_t *units = json_object();
    for (int i = 0; i < mirror->scenario->unit_count; i++) {
        json_object_set_new(units, mirror->units[i].def->name,
                            holon_view_summary(&mirror->units[i]));
    }
    json_t *alarms = holon_alarms_list(console->alarms);
    size_t alarm_count = json_array_size(alarms);
    while (json_array_size(alarms) > MOST_LISTED_ALARMS) {
        json_array_remove(alarms, json_array_size(alarms) - 1);
    }
    return json_pack("{sf so so so so so sI}", "time_s", mirror->now, "pace",
                     console->config.launcher >= 0
                         ? json_pack("{sf sb}", "speed", pace->speed, "paused", pace->paused)
                         : json_null(),
                     "units", units, "goals", goals(holon_mirror_leader(mirror)), "streams",
                     stream_totals(mirror), "alarms", alarms, "alarm_count",
                     (json_int_t)alarm_count);
}
