/* holon verify */
#include "cli/verify.h"

#include <math.h>
#include <string.h>

#include "cli/commands.h"
#include "cli/common.h"
#include "cli/json.h"
#include "cli/verify_loop.h"
#include "cli/verify_row.h"
#include "model/pnml.h"
#include "model/suggest.h"
#include "workbench/verify/structure/structure.h"

static const char *verdict_of(int status) {
    if (status == HOLON_EXIT_OK) {
        return "ok";
    }
    return status == HOLON_EXIT_UNMET ? "failed" : "unknown";
}

static void put_verdict(json_t *object, int status) {
    json_object_set_new(object, "ok", json_boolean(status == HOLON_EXIT_OK));
    json_object_set_new(object, "verdict", json_string(verdict_of(status)));
}

/* Prints the last line, or the object, which it releases. */
static int conclude(const holon_verify_t *verify, json_t *object, int status) {
    put_verdict(object, status);
    if (verify->text) {
        printf("%s: %s\n", verify->arguments->operands[0], verdict_of(status));
        json_decref(object);
    } else {
        holon_json_print(object);
    }
    return status;
}

/* What is not asked stays null. */
static json_t *blank_result(void) {
    return json_pack("{sn sn sn sn sn sn sn sn sn sn}", "ok", "verdict", "bounded", "states",
                     "edges", "max_tokens_place", "deadlock", "deadlock_trace", "live",
                     "reversible");
}

static void verify_nets(holon_verify_subject_t *subject, holon_question_t question) {
    static const holon_question_kind_t kinds[] = {[HOLON_VERIFY_ALL] = HOLON_ASK_ALL,
                                                  [HOLON_VERIFY_STATES] = HOLON_ASK_STATES,
                                                  [HOLON_VERIFY_DEADLOCK] = HOLON_ASK_DEADLOCK,
                                                  [HOLON_VERIFY_REACH] = HOLON_ASK_REACH};
    const holon_nets_t *nets = subject->nets;
    holon_verify_part_t part = subject->verify->part;
    json_object_set_new(subject->json, "places", json_integer(nets->place_count));
    json_object_set_new(subject->json, "transitions", json_integer(nets->transition_count));
    if (subject->verify->text) {
        holon_row_print("size", "%d place%s, %d transition%s", nets->place_count,
                        holon_plural(nets->place_count), nets->transition_count,
                        holon_plural(nets->transition_count));
        (void)fflush(stdout);
    }
    if (part != HOLON_VERIFY_STRUCTURE) {
        question.kind = kinds[part];
        holon_verify_behaviour(subject, &question);
    }
    if (part == HOLON_VERIFY_ALL || part == HOLON_VERIFY_STRUCTURE) {
        holon_verify_structure(subject);
    }
}

/* A PNML file's only values are its marking. */
static bool set_tokens(const holon_arguments_t *arguments, holon_arena_t *arena, holon_pnml_t *pnml,
                       const char *setting) {
    const char *equals = strrchr(setting, '=');
    if (equals == NULL) {
        holon_complain(arguments, "--set %s needs a value: --set PLACE=TOKENS", setting);
        return false;
    }
    holon_suggestion_t suggestion = {.wanted = holon_arena_text(arena, setting, equals - setting)};
    int number = holon_pnml_place(pnml, suggestion.wanted);
    if (number < 0) {
        for (int i = 0; i < pnml->nets.place_count; i++) {
            holon_suggestion_consider(&suggestion, pnml->nets.places[i].name);
        }
        holon_complain(arguments, "%s has no place '%s'%s", arguments->operands[0],
                       suggestion.wanted, holon_suggestion_text(&suggestion));
        return false;
    }
    holon_place_t *place = &pnml->nets.places[number];
    int most = place->capacity > 0 ? place->capacity : HOLON_MAX_TOKENS;
    char *end = NULL;
    double tokens = holon_read_number(equals + 1, &end);
    if (end == equals + 1 || *end != '\0' || tokens != floor(tokens) || tokens < 0 ||
        tokens > most) {
        holon_complain(arguments, "--set %s takes a whole number from 0 to %d, not '%s'",
                       suggestion.wanted, most, equals + 1);
        return false;
    }
    place->tokens = (int)tokens;
    return true;
}

static bool load_pnml(const holon_verify_t *verify, holon_arena_t *arena, holon_pnml_t *pnml,
                      holon_question_t *question) {
    const holon_arguments_t *arguments = verify->arguments;
    if (verify->unit != NULL || verify->net != NULL || verify->part == HOLON_VERIFY_PROPERTIES) {
        holon_complain(arguments, "--unit, --net and properties are for a scenario; %s is PNML",
                       arguments->operands[0]);
        return false;
    }
    holon_diagnostics_t *diagnostics = holon_diagnostics_new();
    bool good = holon_pnml_load(arena, arguments->operands[0], pnml, diagnostics);
    if (good && verify->reach != NULL) {
        question->target = holon_pnml_condition(arena, pnml, verify->reach,
                                                (holon_origin_t){"--reach", 1, 1}, diagnostics);
        good = question->target != NULL;
    }
    holon_print_diagnostics(diagnostics);
    holon_diagnostics_destroy(&diagnostics);
    for (int i = 0; good && i < arguments->given_count; i++) {
        good = arguments->given[i].option != &holon_option_set ||
               set_tokens(arguments, arena, pnml, arguments->given[i].value);
    }
    return good;
}

static int verify_pnml(holon_verify_t *verify, holon_arena_t *arena) {
    holon_pnml_t pnml = {0};
    holon_question_t question = {0};
    if (!load_pnml(verify, arena, &pnml, &question)) {
        return HOLON_EXIT_USAGE;
    }
    holon_verify_subject_t subject = {
        .verify = verify, .arena = arena, .nets = &pnml.nets, .json = blank_result()};
    verify_nets(&subject, question);
    json_object_set_new(subject.json, "timing_ignored", json_boolean(pnml.unread_timing.line > 0));
    if (verify->text && pnml.unread_timing.line > 0) {
        holon_row_print("left out", "the times and priorities in the file, as on line %d",
                        pnml.unread_timing.line);
    }
    return conclude(verify, subject.json, subject.status);
}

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
        verify_nets(subject, question);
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
    holon_verify_subject_t subject = {verify, arena,          unit,
                                      nets,   blank_result(), .setting = &setting};
    json_object_set_new(subject.json, "unit", holon_json_text(unit->name));
    if (verify->text) {
        printf("unit %s\n", unit->name);
    }
    analyse_unit(&subject);
    put_verdict(subject.json, subject.status);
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
    return conclude(verify, object, status);
}

/* Loads it again with the condition of --reach, which must be about one unit's control. */
static holon_scenario_t *load_question(holon_verify_t *verify, holon_arena_t *arena,
                                       holon_scenario_t *plain) {
    holon_load_options_t options = plain->inputs;
    options.question = verify->reach;
    options.question_unit = verify->unit;
    holon_diagnostics_t *diagnostics = holon_diagnostics_new();
    holon_scenario_t *scenario = holon_scenario_load(plain->path, &options, diagnostics);
    holon_print_diagnostics(diagnostics);
    holon_diagnostics_destroy(&diagnostics);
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

static int verify_scenario(holon_verify_t *verify, holon_arena_t *arena) {
    holon_scenario_t *scenario = holon_cli_load(verify->arguments);
    const holon_unit_def_t *unit = NULL;
    holon_nets_t alone = {0};
    int status = HOLON_EXIT_USAGE;
    if (scenario != NULL) {
        holon_print_unread_timing(scenario);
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

static int run(const holon_arguments_t *arguments) {
    holon_verify_t verify;
    if (!holon_verify_read_options(arguments, &verify)) {
        return HOLON_EXIT_USAGE;
    }
    holon_arena_t *arena = holon_arena_new();
    verify.setbacks = holon_setbacks_new(arena);
    int status = holon_is_pnml_file(arguments->operands[0]) ? verify_pnml(&verify, arena)
                                                            : verify_scenario(&verify, arena);
    holon_arena_destroy(&arena);
    return status;
}

const holon_program_t holon_command_verify = {
    "holon verify", "FILE",
    "Analyses a PNML file, or a scenario's nets, closed loops and properties.\n"
    "Exit status: 1 for a deadlock, a broken property or an unreachable --reach; 3 for unknown.",
    holon_verify_options, run};
