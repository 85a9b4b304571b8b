#include "cli/verify_loop.h"

#include <math.h>
#include <string.h>

#include "cli/row.h"
#include "workbench/json.h"
#include "workbench/verify/structure/invariants.h"

/* Bounds only make the model smaller, so a search for them alone need not go far. */
enum { MOST_STATES_FOR_BOUNDS = 2000000 };

static holon_closed_loop_t inquire(holon_verify_subject_t *subject,
                                   holon_loop_question_t question) {
    holon_verify_t *verify = subject->verify;
    if (subject->bounds == NULL) {
        holon_budget_t budget = verify->budget;
        budget.max_states = budget.max_states > 0 ? budget.max_states : MOST_STATES_FOR_BOUNDS;
        holon_question_t states = {.kind = HOLON_ASK_STATES, subject->setting->constants};
        subject->bounds =
            holon_behaviour_find(subject->arena, subject->nets, &states, &budget).bounds;
    }
    question.setting = subject->setting;
    question.setbacks = verify->setbacks;
    int *bounds = holon_arena_alloc(subject->arena, subject->nets->place_count, sizeof *bounds);
    memcpy(bounds, subject->bounds, (size_t)subject->nets->place_count * sizeof *bounds);
    holon_bound_by_structure(subject->arena, subject->nets, bounds);
    question.bounds = bounds;
    holon_closed_loop_t found = holon_closed_loop_find(subject->arena, &question, &verify->budget);
    holon_progress_erase(&verify->progress);
    return found;
}

static holon_verdict_t opposite(holon_verdict_t verdict) {
    if (verdict == HOLON_UNKNOWN) {
        return verdict;
    }
    return verdict == HOLON_YES ? HOLON_NO : HOLON_YES;
}

/* The transitions that never fire, then the actuators that are never switched on. */
static json_t *idle_json(const holon_unit_def_t *unit, const holon_closed_loop_t *found,
                         holon_verdict_t verdict) {
    json_t *names = json_array();
    for (int i = 0; i < unit->nets.transition_count; i++) {
        if (found->fires[i] == verdict) {
            json_array_append_new(names, holon_json_text(unit->nets.transitions[i].name));
        }
    }
    for (int i = 0; i < unit->actuator_count; i++) {
        if (found->drives[i] == verdict) {
            json_array_append_new(names, holon_json_text(unit->actuators[i].name));
        }
    }
    return names;
}

static json_t *free_json(const holon_setting_t *setting) {
    json_t *names = json_array();
    for (int i = 0; i < setting->unit->signal_count; i++) {
        if (setting->free[i]) {
            json_array_append_new(names, holon_json_text(setting->unit->signals[i].name));
        }
    }
    return names;
}

static json_t *command_json(const holon_given_command_t *given) {
    return json_pack("{so so si}", "command", holon_json_text(given->command->text), "file",
                     holon_json_text(given->origin.file), "line", given->origin.line);
}

/* The name of what a command acts on. Commands write slots, which have none. */
static const char *target_of(const holon_unit_def_t *unit, const holon_command_t *command) {
    for (int i = 0; i < unit->actuator_count; i++) {
        if (unit->actuators[i].logic_order == command->signal) {
            return unit->actuators[i].name;
        }
    }
    for (int i = 0; i < unit->signal_count; i++) {
        if (unit->signals[i].settable && unit->signals[i].set_through == command->signal) {
            return unit->signals[i].name;
        }
    }
    const char *name = unit->signals[command->signal].name;
    return name != NULL ? name : "the unit";
}

static json_t *clashes_json(const holon_unit_def_t *unit, const holon_closed_loop_t *found) {
    json_t *list = json_array();
    for (int i = 0; i < found->clash_count; i++) {
        const holon_clash_t *clash = &found->clashes[i];
        json_array_append_new(
            list, json_pack("{so so so so}", "target",
                            holon_json_text(target_of(unit, clash->first.command)), "loses",
                            command_json(&clash->first), "wins", command_json(&clash->second),
                            "possible", holon_verify_json_verdict(clash->possible)));
    }
    return list;
}

static json_t *loop_json(const holon_verify_subject_t *subject, const holon_closed_loop_t *found) {
    const holon_unit_def_t *unit = subject->unit;
    return json_pack("{so so so so so so so so so so so so so so}", "settles",
                     holon_verify_json_verdict(opposite(found->unsettled.possible)),
                     "unsettled_trace", holon_story_json(&found->unsettled), "states",
                     found->states > 0 ? holon_json_number(found->states) : json_null(), "dead",
                     idle_json(unit, found, HOLON_NO), "undecided",
                     idle_json(unit, found, HOLON_UNKNOWN), "deadlock",
                     holon_verify_json_verdict(found->deadlock.possible), "deadlock_trace",
                     holon_story_json(&found->deadlock), "live",
                     holon_verify_json_verdict(opposite(found->loss.possible)), "loss",
                     found->lost != NULL ? holon_json_text(found->lost) : json_null(), "loss_trace",
                     holon_story_json(&found->loss), "reversible",
                     holon_verify_json_verdict(opposite(found->no_return.possible)),
                     "no_return_trace", holon_story_json(&found->no_return), "conflicts",
                     clashes_json(unit, found), "free_parameters", free_json(subject->setting));
}

static void print_names(const char *label, const char *lead, const json_t *names) {
    if (json_array_size(names) > 0) {
        holon_row_t row = holon_row_start(label);
        holon_row_add(&row, "", "%s", lead);
        for (size_t i = 0; i < json_array_size(names); i++) {
            holon_row_list(&row, json_string_value(json_array_get(names, i)));
        }
        holon_row_end(&row);
    }
}

static bool same_lines(const holon_clash_t *a, const holon_clash_t *b) {
    return a->possible == b->possible && a->first.origin.line == b->first.origin.line &&
           a->second.origin.line == b->second.origin.line &&
           strcmp(a->first.command->text, b->first.command->text) == 0 &&
           strcmp(a->first.origin.file, b->first.origin.file) == 0 &&
           strcmp(a->second.origin.file, b->second.origin.file) == 0;
}

/* The rules of a type clash in each of its instances, which share one row. */
static void print_clash(const holon_unit_def_t *unit, const holon_closed_loop_t *found,
                        int number) {
    const holon_clash_t *clash = &found->clashes[number];
    for (int i = 0; i < number; i++) {
        if (same_lines(&found->clashes[i], clash)) {
            return;
        }
    }
    holon_row_t row = holon_row_start("warning");
    holon_row_add(&row, "", "opposite commands %s be given in one scan to",
                  clash->possible == HOLON_YES ? "can" : "might");
    for (int i = number; i < found->clash_count; i++) {
        if (same_lines(&found->clashes[i], clash)) {
            holon_row_list(&row, target_of(unit, found->clashes[i].first.command));
        }
    }
    holon_row_end_list(&row);
    holon_row_add(&row, ": ", "%s (%s:%d)", clash->second.command->text, clash->second.origin.file,
                  clash->second.origin.line);
    holon_row_add(&row, " ", "wins over %s", clash->first.command->text);
    if (strcmp(clash->first.origin.file, clash->second.origin.file) == 0) {
        holon_row_add(&row, " ", "(line %d)", clash->first.origin.line);
    } else {
        holon_row_add(&row, " ", "(%s:%d)", clash->first.origin.file, clash->first.origin.line);
    }
    holon_row_end(&row);
}

static void print_finding(const char *label, const holon_finding_t *finding, const char *if_not,
                          const char *if_so) {
    const char *words[] = {
        [HOLON_UNKNOWN] = "not decided", [HOLON_NO] = if_not, [HOLON_YES] = if_so};
    holon_row_print(label, "%s%s", words[finding->possible],
                    finding->possible == HOLON_YES && finding->story.count > 0 ? ", after:" : "");
    holon_story_print(finding);
}

static void print_futures(const holon_verify_subject_t *subject, const holon_closed_loop_t *found) {
    if (found->states > 0) {
        holon_row_print("states", "%.15g between scans", found->states);
    }
    if (subject->unit->nets.transition_count > 0) {
        print_finding("deadlock", &found->deadlock, "no", "yes: no transition can ever fire");
    }
    if (found->deadlock.possible == HOLON_NO &&
        json_is_true(json_object_get(subject->json, "deadlock"))) {
        holon_row_print("", "conditions or priorities keep it from that of the nets alone");
    }
    print_finding(
        "live", &found->loss, "yes",
        holon_arena_format(subject->arena, "no: %s", found->lost != NULL ? found->lost : ""));
    print_finding("reversible", &found->no_return, "yes", "no: there is no way back to the start");
}

static void print_loop(const holon_verify_subject_t *subject, const holon_closed_loop_t *found,
                       const json_t *json) {
    if (found->unsettled.possible == HOLON_YES) {
        holon_row_print(
            "warning",
            "the nets can fire for more than %d rounds in one scan, so the closed loop is "
            "not decided; if they never stop, the unit halts:",
            HOLON_MAX_MODEL_ROUNDS - 1);
        holon_story_print(&found->unsettled);
    } else {
        holon_row_print("settles", "%s",
                        found->unsettled.possible == HOLON_NO ? "yes, in every scan"
                                                              : "not decided");
        print_futures(subject, found);
        print_names("dead",
                    "these can never fire or be switched on:", json_object_get(json, "dead"));
        print_names("dead", "not decided for", json_object_get(json, "undecided"));
    }
    for (int i = 0; i < found->clash_count; i++) {
        print_clash(subject->unit, found, i);
    }
}

static bool has_fixed_parameter(const holon_setting_t *setting) {
    bool found = false;
    for (int i = 0; i < setting->unit->signal_count; i++) {
        found |= setting->unit->signals[i].settable && !isnan(setting->constants[i]);
    }
    return found;
}

static void print_heading(const holon_verify_subject_t *subject) {
    if (subject->verify->text) {
        json_t *names = free_json(subject->setting);
        printf("closed loop of %s\n", subject->unit->name);
        print_names("free", "inputs, timers, and", names);
        if (has_fixed_parameter(subject->setting)) {
            holon_row_print("fixed", "%s parameters keep their values; see --set and --free",
                            json_array_size(names) > 0 ? "the other" : "the");
        }
        json_decref(names);
        (void)fflush(stdout);
    }
}

static void report_loop(holon_verify_subject_t *subject, const holon_closed_loop_t *found) {
    const holon_verify_t *verify = subject->verify;
    json_t *json = loop_json(subject, found);
    json_object_set_new(subject->json, "closed_loop", json);
    if (verify->text) {
        print_loop(subject, found, json);
    }
    if (found->deadlock.possible == HOLON_YES) {
        subject->status = holon_verify_merge(subject->status, HOLON_EXIT_UNMET);
    }
    if (found->limit == HOLON_LIMIT_STATES ||
        (found->limit == HOLON_LIMIT_MEMORY && verify->memory_given)) {
        holon_verify_give_up(subject, found->limit);
    }
}

void holon_verify_closed_loop(holon_verify_subject_t *subject) {
    int count = 0;
    holon_property_t *properties = holon_verify_properties_of(
        subject->arena, subject->setting->scenario, subject->unit, &count);
    const holon_expr_t **conditions =
        holon_arena_alloc(subject->arena, count, sizeof(holon_expr_t *));
    for (int i = 0; i < count; i++) {
        conditions[i] = properties[i].expectation->condition;
    }
    bool everything = subject->verify->part == HOLON_VERIFY_ALL;
    print_heading(subject);
    holon_closed_loop_t found = inquire(subject, (holon_loop_question_t){.conditions = conditions,
                                                                         .condition_count = count,
                                                                         .disturbances = true,
                                                                         .everything = everything});
    if (everything) {
        report_loop(subject, &found);
    }
    holon_verify_properties(subject, properties, count, &found);
}

void holon_verify_loop_reach(holon_verify_subject_t *subject) {
    const holon_expr_t *const *question = &subject->setting->scenario->question;
    print_heading(subject);
    holon_closed_loop_t found =
        inquire(subject, (holon_loop_question_t){.conditions = question, .condition_count = 1});
    const holon_finding_t *finding = &found.conditions[0];
    json_t *firings = finding->possible == HOLON_YES ? json_array() : json_null();
    for (int i = 0; i < finding->story.count; i++) {
        for (int j = 0; j < finding->story.scenes[i].firings.count; j++) {
            json_array_append_new(firings,
                                  holon_json_text(finding->story.scenes[i].firings.items[j]));
        }
    }
    json_object_update_new(
        subject->json, json_pack("{so so so so}", "reach", holon_json_text(subject->verify->reach),
                                 "reachable", holon_verify_json_verdict(finding->possible),
                                 "reach_trace", firings, "reach_scans", holon_story_json(finding)));
    if (subject->verify->text) {
        holon_row_print("condition", "%s", subject->verify->reach);
        print_finding("reachable", finding, "no", "yes");
    }
    if (finding->possible == HOLON_UNKNOWN) {
        holon_verify_give_up(subject, found.limit);
    } else if (finding->possible == HOLON_NO) {
        subject->status = holon_verify_merge(subject->status, HOLON_EXIT_UNMET);
    }
}
