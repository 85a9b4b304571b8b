/* `expect`, and the units' `never`: what must be true. */
#include "model/load/sections.h"

static void load_list(holon_loader_t *loader, const holon_yaml_t *list) {
    /* In the order of holon_expect_kind_t. */
    static const char *const keys[] = {"always", "that", "finally", "never"};
    holon_scenario_t *scenario = loader->scenario;
    for (int i = 0; i < holon_yaml_length(list); i++) {
        const holon_yaml_t *node = holon_yaml_item(list, i);
        const holon_yaml_t *name = holon_yaml_get(node, "name");
        holon_expectation_t expectation = {.at = holon_read_at(loader, node),
                                           .name = name != NULL ? holon_keep(loader, name->text)
                                                                : NULL};
        int conditions = 0;
        for (int kind = 0; kind < HOLON_COUNT(keys); kind++) {
            if (holon_yaml_get(node, keys[kind]) != NULL) {
                expectation.kind = (holon_expect_kind_t)kind;
                expectation.condition = holon_compile(
                    holon_outside_scope(loader), holon_yaml_get(node, keys[kind]), HOLON_WANT_BOOL);
                conditions++;
            }
        }
        bool timed = holon_yaml_get(node, "at") != NULL;
        if ((conditions != 1 || (expectation.kind == HOLON_EXPECT_AT) != timed) && !node->damaged) {
            holon_fail(loader, node->origin,
                       "an expectation is {always: ...}, {never: ...}, {at: TIME, that: ...} or "
                       "{finally: ...}");
        } else if (expectation.at > scenario->duration) {
            holon_fail(loader, holon_yaml_get(node, "at")->origin,
                       "this is after the scenario's 'duration', so it would never be judged");
        }
        *HOLON_PUSH(loader, scenario->expectations, scenario->expectation_count) = expectation;
    }
}

static void add_property(const holon_piece_t *piece, const holon_yaml_t *name,
                         const holon_yaml_t *condition) {
    holon_loader_t *loader = holon_loader_of(piece);
    holon_scenario_t *scenario = loader->scenario;
    holon_expectation_t property = {
        .kind = HOLON_EXPECT_NEVER,
        .name = name != NULL ? holon_keep(loader, name->text) : NULL,
        .condition =
            holon_compile((holon_scope_t){piece, HOLON_SIDE_OUTSIDE}, condition, HOLON_WANT_BOOL)};
    *HOLON_PUSH(loader, scenario->expectations, scenario->expectation_count) = property;
}

static void load_properties(const holon_piece_t *piece) {
    holon_loader_t *loader = holon_loader_of(piece);
    const holon_yaml_t *list = holon_yaml_get(piece->node, "never");
    for (int i = 0; i < holon_yaml_length(list) && holon_spend(loader, 1, list->origin); i++) {
        const holon_yaml_t *item = holon_yaml_item(list, i);
        if (item->kind == HOLON_YAML_TEXT) {
            add_property(piece, NULL, item);
        }
        for (int j = 0; holon_has_next(loader, item, j); j++) {
            add_property(piece, item->entries[j].key, item->entries[j].value);
        }
    }
}

static void compile_question(holon_loader_t *loader) {
    const holon_load_options_t *options = loader->options;
    const holon_builder_t *unit = options->question_unit != NULL
                                      ? holon_names_get(loader->units, options->question_unit)
                                      : NULL;
    if (unit == NULL) {
        unit = holon_names_count(loader->units) == 1 ? holon_names_value(loader->units, 0)
                                                     : loader->top;
    }
    const holon_yaml_t *text =
        holon_yaml_new_text(loader->scratch, options->question, (holon_origin_t){"--reach", 0, 0});
    loader->scenario->question =
        holon_compile((holon_scope_t){unit->pieces[0], HOLON_SIDE_OUTSIDE}, text, HOLON_WANT_BOOL);
}

void holon_load_expectations(holon_loader_t *loader, const holon_yaml_t *list) {
    load_list(loader, list);
    for (int i = 0; i < holon_names_count(loader->units); i++) {
        const holon_builder_t *unit = holon_names_value(loader->units, i);
        for (int j = 0; j < unit->piece_count; j++) {
            load_properties(unit->pieces[j]);
        }
    }
    if (loader->options->question != NULL) {
        compile_question(loader);
    }
}
