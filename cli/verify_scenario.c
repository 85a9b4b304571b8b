/* `holon verify` of a scenario, unit by unit. */
#include <string.h>

#include "cli/common.h"
#include "cli/row.h"
#include "cli/verify_loop.h"
#include "model/suggest.h"
#include "workbench/json.h"
#include "workbench/verify/structure/structure.h"

static void name_nets(const holon_verify_subject_t *subject) {
    json_t *names = json_array();
    holon_row_t row = subject->verify->text ? holon_row_start("nets") : (holon_row_t){0};
    for (int i = 0; i < subject->nets->net_count; i++) {
        json_array_append_new(names, holon_json_text(subject->nets->nets[i].name));
        if (subject->verify->text) {
            holon_row_list(&row, subject->nets->nets[i].name);
        }
    }
    if (subject->verify->text) {
        holon_row_end(&row);
    }
    json_object_set_new(subject->json, "nets", names);
}

static void analyse_unit(holon_verify_subject_t *subject) {
    const holon_verify_t *verify = subject->verify;
    const holon_scenario_t *scenario = subject->setting->scenario;
    holon_question_t question = {.constants = subject->setting->constants,
                                 .target = scenario->question,
                                 .target_offset = subject->unit->offset};
    if (verify->reach != NULL && !holon_subject_of(scenario, scenario->question).places_only) {
        holon_verify_loop_reach(subject);
        return;
    }
    if (subject->nets->net_count > 0 && verify->part != HOLON_VERIFY_PROPERTIES) {
        name_nets(subject);
        holon_verify_nets(subject, question);
    }
    if (verify->net == NULL &&
        (verify->part == HOLON_VERIFY_ALL || verify->part == HOLON_VERIFY_PROPERTIES)) {
        holon_verify_closed_loop(subject);
    }
}

/* Adds the unit's object to `results`, and returns its status. */
static int verify_unit(holon_verify_t *verify, const holon_scenario_t *scenario,
                       const holon_unit_def_t *unit, const holon_nets_t *nets, json_t *results) {
    holon_arena_t *arena = holon_arena_new();
    holon_setting_t setting = holon_setting_of(arena, scenario, unit, verify->freed);
    holon_verify_subject_t subject = {
        verify, arena, unit, nets, holon_verify_blank_result(), .setting = &setting};
    json_object_set_new(subject.json, "unit", holon_json_text(unit->name));
    if (verify->text) {
        printf("unit %s\n", unit->name);
    }
    analyse_unit(&subject);
    holon_verify_put_verdict(subject.json, subject.status);
    json_array_append_new(results, subject.json);
    holon_arena_destroy(&arena);
    return subject.status;
}

static bool has_something_to_verify(const holon_verify_t *verify, const holon_scenario_t *scenario,
                                    const holon_unit_def_t *unit) {
    holon_arena_t *arena = holon_arena_new();
    int properties = 0;
    holon_verify_properties_of(arena, scenario, unit, &properties);
    holon_arena_destroy(&arena);
    if (verify->part == HOLON_VERIFY_ALL) {
        return unit->nets.net_count + unit->actuator_count + unit->rule_count + properties > 0;
    }
    return verify->reach != NULL ||
           (verify->part == HOLON_VERIFY_PROPERTIES ? properties : unit->nets.net_count) > 0;
}

/* Finds the net that --net names, in `*unit` or else in the one unit that has such a net. Complains
 * and returns -1 if there is none. */
static int find_net(const holon_verify_t *verify, const holon_scenario_t *scenario,
                    const holon_unit_def_t **unit) {
    const holon_unit_def_t *within = *unit;
    holon_suggestion_t suggestion = {.wanted = verify->net};
    int found = -1;
    for (int i = 0; i < scenario->unit_count; i++) {
        const holon_unit_def_t *owner = scenario->units[i];
        for (int j = 0; (within == NULL || within == owner) && j < owner->nets.net_count; j++) {
            if (strcmp(owner->nets.nets[j].name, verify->net) != 0) {
                holon_suggestion_consider(&suggestion, owner->nets.nets[j].name);
            } else if (found >= 0) {
                holon_complain(verify->arguments, "%s and %s have a net '%s'; choose with --unit",
                               (*unit)->name, owner->name, verify->net);
                return -1;
            } else {
                *unit = owner;
                found = j;
            }
        }
    }
    if (found < 0) {
        holon_complain(verify->arguments, "%s has no net '%s'%s",
                       within != NULL ? within->name : scenario->path, verify->net,
                       holon_suggestion_text(&suggestion));
    }
    return found;
}

/* Follows --unit and --net. Complains and returns false if they name nothing that can be used. */
static bool choose(const holon_verify_t *verify, holon_arena_t *arena,
                   const holon_scenario_t *scenario, const holon_unit_def_t **unit,
                   holon_nets_t *alone) {
    *unit = verify->unit != NULL ? holon_cli_unit(verify->arguments, scenario, verify->unit) : NULL;
    if (verify->unit != NULL && *unit == NULL) {
        return false;
    }
    if (verify->net == NULL) {
        return true;
    }
    int net = find_net(verify, scenario, unit);
    const holon_transition_t *tie =
        net >= 0 ? holon_net_alone(arena, &(*unit)->nets, net, alone) : NULL;
    if (tie != NULL) {
        holon_complain(verify->arguments,
                       "%s:%d: an arc of '%s' ties '%s' to another net; leave out --net",
                       tie->origin.file, tie->origin.line, tie->name, verify->net);
    }
    return net >= 0 && tie == NULL;
}

static void state_scope(const holon_verify_t *verify, json_t *object) {
    json_object_set_new(object, "carries_over",
                        json_pack("[sssssss]", "bounds", "dead_transitions", "unreachable_markings",
                                  "place_invariants", "properties", "settles", "conflicts"));
    json_object_set_new(object, "untimed_only",
                        json_pack("[sssssss]", "states", "edges", "deadlock", "live", "reversible",
                                  "growing_places", "traces"));
    if (verify->text) {
        printf("Carries over to the running unit: bounds, invariants, settling, properties that "
               "hold, and\n"
               "  whatever is dead or unreachable.\n"
               "Only for the untimed net: state counts, freedom from deadlock, live, reversible, "
               "growth.\n"
               "Inputs and timers are left free, so a trace may be impossible in time.\n");
    }
}

/* The keys of one net also stand at the top, where only one unit can be meant. */
static json_t *sole_result(const json_t *results) {
    json_t *sole = json_array_size(results) == 1 ? json_array_get(results, 0) : NULL;
    int with_nets = 0;
    for (size_t i = 0; i < json_array_size(results); i++) {
        if (json_object_get(json_array_get(results, i), "nets") != NULL) {
            sole = ++with_nets == 1 ? json_array_get(results, i) : NULL;
        }
    }
    return sole != NULL ? json_copy(sole) : json_object();
}

static void print_idle_units(const json_t *names) {
    if (json_array_size(names) > 0) {
        printf("not analysed\n");
        holon_row_t row = holon_row_start("nothing to ask");
        for (size_t i = 0; i < json_array_size(names); i++) {
            holon_row_list(&row, json_string_value(json_array_get(names, i)));
        }
        holon_row_end(&row);
    }
}

static int verify_units(holon_verify_t *verify, const holon_scenario_t *scenario,
                        const holon_unit_def_t *chosen, const holon_nets_t *alone) {
    json_t *results = json_array();
    json_t *idle = json_array();
    int status = HOLON_EXIT_OK;
    for (int i = 0; i < scenario->unit_count; i++) {
        const holon_unit_def_t *unit = scenario->units[i];
        if (chosen != NULL && unit != chosen) {
            continue;
        }
        if (has_something_to_verify(verify, scenario, unit)) {
            const holon_nets_t *nets = verify->net != NULL ? alone : &unit->nets;
            status = holon_verify_merge(status, verify_unit(verify, scenario, unit, nets, results));
        } else {
            json_array_append_new(idle, holon_json_text(unit->name));
        }
    }
    if (verify->text) {
        print_idle_units(idle);
    }
    size_t count = json_array_size(results);
    json_t *object = sole_result(results);
    json_object_set_new(object, "units", results);
    json_object_set_new(object, "units_not_analysed", idle);
    if (count > 0) {
        state_scope(verify, object);
    }
    return holon_verify_conclude(verify, object, status);
}

/* Loads it again with the condition of --reach, which must be about one unit's control. */
static holon_scenario_t *load_question(holon_verify_t *verify, holon_arena_t *arena,
                                       holon_scenario_t *plain) {
    holon_load_options_t options = plain->inputs;
    options.question = verify->reach;
    options.question_unit = verify->unit;
    holon_diagnostics_t *diagnostics = holon_diagnostics_new();
    holon_scenario_t *scenario = holon_scenario_load(plain->path, &options, diagnostics);
    holon_flush_diagnostics(&diagnostics);
    holon_scenario_destroy(&plain);
    if (scenario == NULL) {
        return NULL;
    }
    holon_subject_t about = holon_subject_of(scenario, scenario->question);
    if (about.unit == NULL || about.several_units || about.plant ||
        (verify->unit != NULL && strcmp(verify->unit, about.unit->name) != 0)) {
        holon_complain(verify->arguments, "--reach takes a condition on the control of %s",
                       verify->unit != NULL ? verify->unit : "one unit");
        holon_scenario_destroy(&scenario);
    } else if (verify->net != NULL && !about.places_only) {
        holon_complain(verify->arguments, "this condition needs the whole unit; leave out --net");
        holon_scenario_destroy(&scenario);
    } else {
        verify->unit = holon_arena_format(arena, "%s", about.unit->name);
    }
    return scenario;
}

int holon_verify_scenario(holon_verify_t *verify, holon_arena_t *arena) {
    holon_scenario_t *scenario = holon_cli_load(verify->arguments);
    const holon_unit_def_t *unit = NULL;
    holon_nets_t alone = {0};
    int status = HOLON_EXIT_USAGE;
    if (scenario != NULL) {
        holon_print_scenario_warnings(scenario);
    }
    if (scenario != NULL && verify->reach != NULL) {
        scenario = load_question(verify, arena, scenario);
    }
    if (verify->net != NULL && verify->part == HOLON_VERIFY_PROPERTIES) {
        holon_complain(verify->arguments, "properties need the whole unit; leave out --net");
    } else if (scenario != NULL &&
               holon_cli_read_free(verify->arguments, arena, scenario, &verify->freed) &&
               choose(verify, arena, scenario, &unit, &alone)) {
        status = verify_units(verify, scenario, unit, &alone);
    }
    holon_scenario_destroy(&scenario);
    return status;
}
