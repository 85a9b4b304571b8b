#include "console/commands.h"

#include <math.h>
#include <microhttpd.h>

#include "console/views/unit.h"
#include "workbench/json.h"

enum { TEXT_BYTES = 2 * HOLON_MAX_TEXT_BYTES };

static void prepare(holon_errand_t *errand, int unit, const holon_call_t *call,
                    Holon__Request__WhatCase what) {
    *errand = (holon_errand_t){.unit = unit, .request = HOLON__REQUEST__INIT};
    errand->request.who = (char *)call->user;
    errand->request.what_case = what;
}

static void prepare_command(holon_errand_t *errand, int unit, const holon_call_t *call,
                            const char *command) {
    prepare(errand, unit, call, HOLON__REQUEST__WHAT_COMMAND);
    errand->request.command = (char *)command;
}

static void log_action(holon_console_t *console, const holon_call_t *call, const char *what,
                       bool ok) {
    holon_history_add_action(console->history, console->mirror.now, call->user, what, ok);
}

/* Answers with the worst outcome of the errands. */
static void conclude(holon_console_t *console, const holon_call_t *call, const char *what,
                     const holon_errand_t *errands, int count, holon_response_t *response) {
    char text[TEXT_BYTES] = "";
    char entry[2 * TEXT_BYTES] = "";
    int status = MHD_HTTP_OK;
    for (int i = 0; i < count; i++) {
        const holon_errand_t *errand = &errands[i];
        if (!errand->ok || (errand->text[0] != '\0' && count == 1)) {
            holon_append(text, sizeof text, "%s%s %s: %s", text[0] != '\0' ? "; " : "",
                         console->mirror.units[errand->unit].def->name,
                         errand->ok         ? "notes"
                         : errand->answered ? "refuses"
                                            : "did not confirm it",
                         errand->text);
        }
        if (!errand->ok && status != MHD_HTTP_GATEWAY_TIMEOUT) {
            status = errand->answered ? MHD_HTTP_CONFLICT : MHD_HTTP_GATEWAY_TIMEOUT;
        }
    }
    holon_append(entry, sizeof entry, "%s%s%s", what, text[0] != '\0' ? "; " : "", text);
    log_action(console, call, entry, status == MHD_HTTP_OK);
    holon_respond_text(response, status, "%s", text);
}

void holon_post_command(holon_console_t *console, const holon_call_t *call,
                        holon_response_t *response) {
    const char *command = holon_json_text_at(call->body, "command");
    const holon_unit_def_t *unit = NULL;
    holon_errand_t errand;
    if (holon_scenario_verb(console->config.scenario, command, &unit) == NULL) {
        holon_respond_text(response, MHD_HTTP_BAD_REQUEST, "there is no command '%.200s'", command);
        return;
    }
    prepare_command(&errand, unit->number, call, command);
    holon_console_send(console, &errand, 1);
    conclude(console, call, command, &errand, 1, response);
}

void holon_post_setting(holon_console_t *console, const holon_call_t *call,
                        holon_response_t *response) {
    const holon_scenario_t *scenario = console->config.scenario;
    const json_t *given = json_object_get(call->body, "value");
    Holon__Request__Set set = HOLON__REQUEST__SET__INIT;
    set.name = (char *)holon_json_text_at(call->body, "name");
    set.value = json_is_boolean(given) ? json_is_true(given) : json_number_value(given);
    int signal = holon_scenario_signal(scenario, set.name);
    if (signal == HOLON_NO_SIGNAL || signal >= scenario->top->offset ||
        !(json_is_boolean(given) || json_is_number(given))) {
        holon_respond_text(response, MHD_HTTP_BAD_REQUEST,
                           "'name' must be a unit's signal, and 'value' a number or a boolean");
        return;
    }
    const holon_seen_t *seen =
        &console->mirror.units[holon_scenario_owner(scenario, signal)->number];
    double low = 0;
    double high = 0;
    signal -= seen->def->offset;
    holon_setting_range(seen, signal, &low, &high);
    low = fmax(low, -HOLON_MAX_AMOUNT);
    high = fmin(high, HOLON_MAX_AMOUNT);
    if (set.value < low || set.value > high) {
        holon_respond_text(response, MHD_HTTP_BAD_REQUEST, "%s must be from %g to %g", set.name,
                           low, high);
        return;
    }
    char what[TEXT_BYTES] = "";
    holon_append(what, sizeof what, "%s = %.10g (was %.10g)", set.name, set.value,
                 holon_seen_value(seen, signal));
    holon_errand_t errand;
    prepare(&errand, seen->def->number, call, HOLON__REQUEST__WHAT_SET);
    errand.request.set = &set;
    holon_console_send(console, &errand, 1);
    conclude(console, call, what, &errand, 1, response);
}

/* Sets a copy's amounts. Returns false if one is not the goal's, or is out of range. */
static bool change_amounts(Holon__Goal *goal, const json_t *amounts, char *what, size_t size) {
    size_t taken = 0;
    for (size_t i = 0; i < goal->n_deliver + goal->n_make; i++) {
        bool order = goal->n_make > 0;
        const char *name = order ? goal->make[i]->product : goal->deliver[i]->commodity;
        const json_t *amount = json_object_get(amounts, name);
        double value = json_number_value(amount);
        if (!json_is_number(amount) ||
            !holon_goal_accepts(&(holon_goal_def_t){.is_order = order}, value)) {
            continue;
        }
        holon_append(what, size, " %s = %.10g (was %.10g)", name, value,
                     order ? goal->make[i]->count : goal->deliver[i]->value);
        if (order) {
            goal->make[i]->count = (uint32_t)value;
        } else {
            goal->deliver[i]->value = value;
        }
        taken++;
    }
    return taken > 0 && taken == json_object_size(amounts);
}

void holon_post_goal(holon_console_t *console, const holon_call_t *call,
                     holon_response_t *response) {
    const holon_seen_t *leader = holon_mirror_leader(&console->mirror);
    Holon__Goal *goal = NULL;
    for (size_t i = 0; leader != NULL && goal == NULL && i < leader->status->n_goals; i++) {
        if (strcmp(leader->status->goals[i]->name, holon_json_text_at(call->body, "name")) == 0) {
            goal = holon_checked(holon_message_clone(&leader->status->goals[i]->base, NULL));
        }
    }
    char what[TEXT_BYTES] = "";
    holon_append(what, sizeof what, "goal %.200s:", holon_json_text_at(call->body, "name"));
    if (goal == NULL || (goal->n_make > 0 && goal->n_deliver > 0) ||
        !change_amounts(goal, json_object_get(call->body, "amounts"), what, sizeof what)) {
        holon_respond_text(response, MHD_HTTP_BAD_REQUEST, "%s",
                           goal == NULL ? "no unit is known to hold such a goal"
                                        : "'amounts' must give the goal's own commodities a rate "
                                          "of 0 or more, or its products a whole number");
    } else {
        holon_errand_t errand;
        prepare(&errand, leader->def->number, call, HOLON__REQUEST__WHAT_GOAL);
        goal->has_due = false; /* its times stay as they are */
        goal->due_ns = goal->release_ns = 0;
        errand.request.goal = goal;
        holon_console_send(console, &errand, 1);
        conclude(console, call, what, &errand, 1, response);
    }
    if (goal != NULL) {
        holon__goal__free_unpacked(goal, NULL);
    }
}

void holon_post_emergency_stop(holon_console_t *console, const holon_call_t *call,
                               holon_response_t *response) {
    int count = console->config.scenario->unit_count;
    holon_arena_t *arena = holon_arena_new();
    holon_errand_t *errands = holon_arena_alloc(arena, count, sizeof *errands);
    for (int i = 0; i < count; i++) {
        prepare_command(
            &errands[i], i, call,
            holon_arena_format(arena, "%s.emergency_stop", console->mirror.units[i].def->name));
    }
    holon_console_send(console, errands, count);
    conclude(console, call, "emergency stop of every unit", errands, count, response);
    holon_arena_destroy(&arena);
}

void holon_post_acknowledge(holon_console_t *console, const holon_call_t *call,
                            holon_response_t *response) {
    json_int_t id = json_integer_value(json_object_get(call->body, "id"));
    json_t *list = holon_alarms_list(console->alarms);
    const json_t *row = NULL;
    for (size_t i = 0; i < json_array_size(list); i++) {
        row = json_integer_value(json_object_get(json_array_get(list, i), "id")) == id
                  ? json_array_get(list, i)
                  : row;
    }
    if (row == NULL) {
        holon_respond_text(response, MHD_HTTP_BAD_REQUEST, "no listed alarm has that 'id'");
        json_decref(list);
        return;
    }
    if (!json_is_null(json_object_get(row, "acknowledged_s"))) {
        holon_respond_text(response, MHD_HTTP_OK, "it was acknowledged before");
        json_decref(list);
        return;
    }
    char command[TEXT_BYTES] = "";
    holon_append(command, sizeof command, "%s.%s.acknowledge", holon_json_text_at(row, "source"),
                 holon_json_text_at(row, "name"));
    json_decref(list);
    const holon_unit_def_t *unit = NULL;
    holon_errand_t errand = {.ok = true};
    if (holon_scenario_verb(console->config.scenario, command, &unit) !=
        NULL) { /* the scenario's own */
        prepare_command(&errand, unit->number, call, command);
        holon_console_send(console, &errand, 1);
    }
    if (errand.ok) {
        holon_alarms_acknowledge(console->alarms, id, call->user, console->mirror.now);
    }
    conclude(console, call, command, &errand, 1, response);
}

void holon_post_pace(holon_console_t *console, const holon_call_t *call,
                     holon_response_t *response) {
    holon_run_pace_t pace;
    memset(&pace, 0, sizeof pace);
    int paused = console->config.pace.paused;
    pace.speed = console->config.pace.speed;
    if (json_unpack((json_t *)call->body, "{s?F s?b !}", "speed", &pace.speed, "paused", &paused) !=
            0 ||
        pace.speed < 0.001 || pace.speed > 1e6) {
        holon_respond_text(response, MHD_HTTP_BAD_REQUEST,
                           "'speed' must be from 0.001 to 1000000, and 'paused' a boolean");
        return;
    }
    pace.paused = paused;
    if (console->config.launcher < 0 ||
        send(console->config.launcher, &pace, sizeof pace, MSG_NOSIGNAL | MSG_DONTWAIT) < 0) {
        holon_respond_text(response, MHD_HTTP_CONFLICT,
                           "only 'holon run' with a simulated plant can change its pace");
        return;
    }
    char what[100] = "";
    holon_append(what, sizeof what, "%s at speed %g (was %g)", pace.paused ? "pause" : "run",
                 pace.speed, console->config.pace.speed);
    console->config.pace = pace;
    conclude(console, call, what, NULL, 0, response);
}
