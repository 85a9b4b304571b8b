/* The scenario loader. Its only source is in memory, so an `include` reads no file. */
#include "fuzz.h"

#include "model/scenario.h"

static void check_term(void *unit, const holon_term_t *term) {
    int count = ((const holon_unit_def_t *)unit)->signal_count;
    promise(term->type != HOLON_TYPE_INVALID, "a loaded scenario has no placeholder");
    promise(term->op != HOLON_OP_SIGNAL || (term->signal >= 0 && term->signal < count),
            "a unit reads its own signals");
}

static void check_unit(holon_unit_def_t *unit) {
    for (int i = 0; i < unit->derived.count; i++) {
        holon_expr_walk(unit->derived.items[i].expr, check_term, unit);
    }
    for (int i = 0; i < unit->rule_count; i++) {
        holon_expr_walk(unit->rules[i].when, check_term, unit);
    }
    for (int i = 0; i < unit->nets.transition_count; i++) {
        holon_expr_walk(unit->nets.transitions[i].when, check_term, unit);
    }
    for (int i = 0; i < unit->alarm_count; i++) {
        promise(unit->alarms[i].when != NULL, "an alarm has a condition");
    }
    for (int i = 0; i < unit->loop_count; i++) {
        promise(unit->loops[i].measurement != NULL, "a loop has a measurement");
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    holon_source_t source = {"fuzz.yaml", (const char *)data, size};
    holon_diagnostics_t *diagnostics = holon_diagnostics_new();
    holon_scenario_t *scenario = holon_scenario_load(
        source.path, &(holon_load_options_t){.sources = &source, .source_count = 1}, diagnostics);
    promise((scenario == NULL) == (holon_diagnostics_count(diagnostics) > 0),
            "a refusal has a reason");
    for (int i = 0; scenario != NULL && i < scenario->unit_count; i++) {
        check_unit(scenario->units[i]);
    }
    holon_scenario_destroy(&scenario);
    holon_diagnostics_destroy(&diagnostics);
    return 0;
}
