#include "support/testing.h"

#include <glob.h>
#include <string.h>

static const char MIXED[] =
    "holon: 1\n"
    "types:\n"
    "  tank: {params: {size: 5}, scan: 250ms, operations: {mix: 1s},\n"
    "         activities: {fill: {makes: {water: 1}, max: size}},\n"
    "         plant: {params: {inflow: 0}, states: {h: {initial: 1, rate: inflow - h}}}}\n"
    "units:\n"
    "  source: {type: tank, scan: 50ms, address: 'tcp://127.0.0.1:5601'}\n"
    "  hall:\n"
    "    params: {period: 2s, many: 2}\n"
    "    units: {tank: {type: tank, count: many, scan: period}}\n"
    "  make: {type: tank, site: yard}\n"
    "  other: {operations: {fix: 1s}, activities: {feed: {makes: {waters: 1}, max: 1}}}\n"
    "streams:\n"
    "  - {from: source.plant.h, to: hall.tank_1.plant.inflow}\n"
    "  - {from: hall.tank_1.plant.h, to: make.plant.inflow}\n"
    "products: {dough: [mix, fix]}\n"
    "goals: {town: {deliver: {water: 1, waters: 1}}}\n"
    "events:\n"
    "  - {at: 1s, set: {make.size: 2, units.source.params.size: size + 1, town.water: 2}}\n"
    "  - {at: 2s, do: hall.tank_2.emergency_stop, kill: source, cut: hall}\n"
    "expect: [{always: make.plant.h >= 0}]\n";

static void check_signals(const holon_unit_def_t *whole, const holon_unit_def_t *part) {
    assert_int_equal(part->layout, whole->layout);
    assert_int_equal(part->signal_count, whole->signal_count);
    for (int i = 0; i < whole->signal_count; i++) {
        assert_memory_equal(&part->signals[i].initial, &whole->signals[i].initial, sizeof(double));
        assert_int_equal(part->signals[i].settable, whole->signals[i].settable);
    }
    assert_int_equal(part->plant.state_count, whole->plant.state_count);
    assert_int_equal(part->plant.inlet_count, whole->plant.inlet_count);
    for (int i = 0; i < whole->plant.inlet_count; i++) {
        assert_int_equal(part->plant.inlets[i].source_scan, whole->plant.inlets[i].source_scan);
    }
}

static void list_events(const holon_scenario_t *scenario, int unit, char *text, size_t size) {
    for (int i = 0; i < scenario->event_count; i++) {
        const holon_event_t *event = &scenario->events[i];
        if (event->kind != HOLON_EVENT_COMMAND || event->unit == unit) {
            holon_append(text, size, "%d: %s to %d\n", i, event->text, event->command.signal);
        }
    }
}

static void check_surroundings(const holon_scenario_t *whole, const holon_scenario_t *part,
                               int unit) {
    char events[2][4000] = {"", ""};
    list_events(whole, unit, events[0], sizeof events[0]);
    list_events(part, unit, events[1], sizeof events[1]);
    assert_string_equal(events[1], events[0]);
    assert_int_equal(part->negotiation.lease, whole->negotiation.lease);
    assert_int_equal(part->goal_count, whole->goal_count);
    assert_int_equal(part->unit_count, whole->unit_count);
    for (int i = 0; i < whole->unit_count; i++) {
        assert_string_equal(part->units[i]->name, whole->units[i]->name);
        assert_string_equal(part->units[i]->site, whole->units[i]->site);
        assert_int_equal(part->units[i]->address != NULL, whole->units[i]->address != NULL);
    }
}

static holon_scenario_t *load_for(const holon_scenario_t *whole, const char *unit) {
    holon_load_options_t options = whole->inputs;
    holon_diagnostics_t *diagnostics = holon_diagnostics_new();
    options.only_unit = unit;
    holon_scenario_t *part = holon_scenario_load(whole->path, &options, diagnostics);
    holon_diagnostics_destroy(&diagnostics);
    if (part == NULL) {
        fail_msg("%s does not load for %s", whole->path, unit);
    }
    return part;
}

static void check_every_unit(holon_scenario_t *whole) {
    for (int i = 0; i < whole->unit_count; i++) {
        holon_scenario_t *part = load_for(whole, whole->units[i]->name);
        check_signals(whole->units[i], part->units[i]);
        check_surroundings(whole, part, i);
        holon_scenario_destroy(&part);
    }
    holon_scenario_destroy(&whole);
}

static void a_unit_loaded_alone_is_as_in_the_whole_scenario(void **state) {
    (void)state;
    glob_t examples;
    assert_int_equal(glob("scenarios/*.yaml", 0, NULL, &examples), 0);
    for (size_t i = 0; i < examples.gl_pathc; i++) {
        check_every_unit(load_file(examples.gl_pathv[i]));
    }
    globfree(&examples);
    check_every_unit(load_text(MIXED));
}

static void a_unit_with_no_bearing_has_no_model(void **state) {
    (void)state;
    holon_scenario_t *whole = load_text(MIXED);
    holon_scenario_t *part = load_for(whole, "source");
    assert_int_equal(holon_scenario_unit(part, "source")->activity_count, 1);
    assert_int_equal(holon_scenario_unit(part, "make")->activity_count, 0);
    holon_scenario_destroy(&part);
    holon_scenario_destroy(&whole);
}

static void equal_terms_are_shared_between_units_but_not_within_one(void **state) {
    (void)state;
    holon_scenario_t *scenario =
        load_text("holon: 1\n"
                  "types: {t: {inputs: {x: {}}, outputs: {y: {}},\n"
                  "            rules: [{when: x > 1, do: y = 1}, {when: x > 1, do: y = 2}]}}\n"
                  "units: {a: {type: t}, b: {type: t}}\n");
    const holon_rule_t *a = scenario->units[0]->rules;
    const holon_rule_t *b = scenario->units[1]->rules;
    assert_ptr_equal(a[0].when, b[0].when);
    assert_ptr_not_equal(a[0].when->root, a[1].when->root);
    holon_scenario_destroy(&scenario);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_unit_loaded_alone_is_as_in_the_whole_scenario),
        cmocka_unit_test(a_unit_with_no_bearing_has_no_model),
        cmocka_unit_test(equal_terms_are_shared_between_units_but_not_within_one)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
