/* The verdicts of `holon verify` on a scenario's `never`. */
#include "cli/row.h"
#include "cli/verify_loop.h"
#include "workbench/json.h"

holon_property_t *holon_verify_properties_of(holon_arena_t *arena, const holon_scenario_t *scenario,
                                             const holon_unit_def_t *unit, int *count) {
    holon_property_t *properties = NULL;
    *count = 0;
    for (int i = 0; i < scenario->expectation_count; i++) {
        const holon_expectation_t *expectation = &scenario->expectations[i];
        if (expectation->kind != HOLON_EXPECT_NEVER) {
            continue;
        }
        holon_subject_t about = holon_subject_of(scenario, expectation->condition);
        if ((about.unit != NULL ? about.unit : scenario->units[0]) == unit) {
            properties = holon_arena_grow(arena, properties, *count, sizeof *properties);
            properties[(*count)++] = (holon_property_t){expectation, about};
        }
    }
    return properties;
}

typedef struct {
    holon_finding_t normal;
    holon_finding_t disturbed;
    holon_behaviour_t untimed; /* for a property on places alone */
    bool by_untimed;           /* that net shows the violation */
    const char *why_unknown;
} judgement_t;

static judgement_t judge(holon_verify_subject_t *subject, const holon_property_t *property,
                         const holon_closed_loop_t *found, int number) {
    judgement_t judgement = {found->conditions[number], found->disturbed[number],
                             .why_unknown = "the search cannot decide it"};
    const holon_subject_t *about = &property->subject;
    if (judgement.normal.too_varied) {
        judgement.why_unknown = "it depends on a number with too many values to follow";
    }
    if (judgement.normal.possible == HOLON_YES &&
        (about->several_units || about->plant || about->unit == NULL)) {
        judgement.normal.possible = HOLON_UNKNOWN;
        judgement.why_unknown = "it reads more than one unit's control, so only a simulation can "
                                "judge it; write it as an 'always' under 'expect'";
    }
    if (about->places_only && !about->several_units && judgement.normal.possible != HOLON_YES) {
        holon_question_t question = {HOLON_ASK_REACH, subject->setting->constants,
                                     property->expectation->condition, subject->unit->offset};
        judgement.untimed = holon_behaviour_find(subject->arena, subject->nets, &question,
                                                 &subject->verify->budget);
        holon_progress_erase(&subject->verify->progress);
    }
    if (judgement.untimed.reached == HOLON_NO) {
        judgement.normal.possible = judgement.disturbed.possible = HOLON_NO;
    } else if (judgement.untimed.reached == HOLON_YES &&
               (found->unsettled.possible == HOLON_YES || judgement.normal.too_varied)) {
        judgement.normal.possible = HOLON_YES;
        judgement.by_untimed = true;
    }
    return judgement;
}

static json_t *holds_json(holon_verdict_t possible) {
    return possible == HOLON_UNKNOWN ? json_null() : json_boolean(possible == HOLON_NO);
}

static json_t *property_json(const holon_verify_subject_t *subject,
                             const holon_expectation_t *property, const judgement_t *judgement) {
    holon_verify_subject_t part = *subject;
    bool broken = judgement->normal.possible == HOLON_YES;
    part.json = json_pack(
        "{so so so si so so so so}", "name",
        property->name != NULL ? holon_json_text(property->name) : json_null(), "never",
        holon_json_text(property->condition->text), "file",
        holon_json_text(property->condition->origin.file), "line", property->condition->origin.line,
        "holds", holds_json(judgement->normal.possible), "trace",
        judgement->by_untimed ? json_null() : holon_story_json(&judgement->normal),
        "holds_disturbed", holds_json(broken ? HOLON_YES : judgement->disturbed.possible),
        "disturbed_trace", holon_story_json(&judgement->disturbed));
    holon_verify_put_sequence(&part, "untimed", &judgement->untimed.to_target);
    return part.json;
}

static void print_held(const holon_verify_subject_t *subject, const judgement_t *judgement) {
    static const char *const words[] = {
        [HOLON_UNKNOWN] = "holds in normal operation; under disturbances it is unknown",
        [HOLON_NO] = "holds, also if devices fail or the operator steps in",
        [HOLON_YES] = "holds in normal operation; a disturbance can break it:"};
    holon_row_print("  verdict", "%s", words[judgement->disturbed.possible]);
    holon_story_print(&judgement->disturbed);
    if (judgement->untimed.reached == HOLON_YES) {
        holon_row_print("  note",
                        "it rests on priorities and conditions; the untimed net breaks it:");
        holon_verify_print_sequence(subject->nets, &judgement->untimed.to_target);
    }
}

static void print_property(const holon_verify_subject_t *subject,
                           const holon_expectation_t *property, const judgement_t *judgement) {
    const holon_expr_t *condition = property->condition;
    holon_row_print(
        "never", "%s (%s%s%s:%d)", condition->text, property->name != NULL ? property->name : "",
        property->name != NULL ? ", " : "", condition->origin.file, condition->origin.line);
    if (judgement->normal.possible == HOLON_NO) {
        print_held(subject, judgement);
    } else if (judgement->normal.possible == HOLON_UNKNOWN) {
        holon_row_print("  verdict", "unknown: %s", judgement->why_unknown);
    } else if (judgement->by_untimed) {
        holon_row_print("  verdict", "violated in the untimed net:");
        holon_verify_print_sequence(subject->nets, &judgement->untimed.to_target);
    } else {
        holon_row_print("  verdict", "violated:");
        holon_story_print(&judgement->normal);
    }
}

void holon_verify_properties(holon_verify_subject_t *subject, const holon_property_t *properties,
                             int count, const holon_closed_loop_t *found) {
    json_t *list = json_array();
    bool unknown = false;
    for (int i = 0; i < count; i++) {
        judgement_t judgement = judge(subject, &properties[i], found, i);
        holon_verdict_t broken = judgement.normal.possible == HOLON_NO && subject->verify->strict
                                     ? judgement.disturbed.possible
                                     : judgement.normal.possible;
        json_array_append_new(list, property_json(subject, properties[i].expectation, &judgement));
        if (subject->verify->text) {
            print_property(subject, properties[i].expectation, &judgement);
        }
        if (broken == HOLON_YES) {
            subject->status = holon_verify_merge(subject->status, HOLON_EXIT_UNMET);
        }
        unknown |= broken == HOLON_UNKNOWN;
    }
    json_object_set_new(subject->json, "properties", list);
    if (unknown) {
        holon_verify_give_up(subject, found->limit);
    }
}
