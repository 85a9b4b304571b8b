/* A unit's `operator`: the rules of its operator agent. Also what a person may do to the unit. */
#include "model/load/sections.h"

#include <string.h>

void holon_declare_operator(holon_builder_t *unit) {
    enum { SIDES = HOLON_SIDE_CONTROL | HOLON_SIDE_OUTSIDE };
    holon_status_signals_t *status = &unit->def->status;
    holon_symbol_t named = {
        .name = "operator", .origin = {unit->def->origin.file, 0, 0}, .owner = unit};
    holon_symbol_t *share = holon_declare_member(&named, "capacity", HOLON_TYPE_REAL, 1);
    share->writers = SIDES;
    holon_signal_of(share)->listed = false;
    status->capacity = share->signal;
    status->withdrawn = holon_declare_detail(&named, "withdrawn", HOLON_TYPE_BOOL, 0);
    holon_declare_verb(unit, "operator", "withdraw", status->withdrawn, 1, SIDES);
    holon_declare_verb(unit, "operator", "resume", status->withdrawn, 0, SIDES);
}

typedef struct {
    holon_scope_t scope;
    holon_operator_rule_t *rule;
} collector_t;

/* Its commands count as the operator's, so they reach an actuator that is in manual mode. */
static void collect(void *context, holon_written_t written) {
    const collector_t *collector = context;
    holon_builder_t *unit = collector->scope.piece->unit;
    holon_command_t command;
    if (holon_compile_command(collector->scope, written, &command) == NULL) {
        return;
    }
    const holon_verb_t *verb =
        written.value == NULL ? holon_lookup_verb(collector->scope, written.target->text, &unit)
                              : NULL;
    holon_operator_action_t action = {verb != NULL ? verb->operator_signal : command.signal,
                                      holon_derive(unit, command.value, HOLON_NO_SIGNAL),
                                      command.text};
    *HOLON_PUSH(unit->loader, collector->rule->actions, collector->rule->action_count) = action;
}

void holon_compile_operator(const holon_piece_t *piece) {
    holon_builder_t *unit = piece->unit;
    holon_scope_t scope = holon_control_scope(piece);
    const holon_yaml_t *rules = holon_yaml_get(holon_yaml_get(piece->node, "operator"), "rules");
    for (int i = 0; i < holon_yaml_length(rules) && holon_spend(unit->loader, 1, rules->origin);
         i++) {
        holon_yaml_t *node = (holon_yaml_t *)holon_yaml_item(rules, i);
        holon_yaml_entry_t entry = {
            holon_yaml_new_text(unit->loader->scratch, "rule", node->origin), node};
        const holon_yaml_t *when = holon_require(unit->loader, &entry, "when");
        holon_operator_rule_t rule = {
            .when = holon_derive_text(scope, when, HOLON_WANT_BOOL, HOLON_NO_SIGNAL),
            .text = holon_keep(unit->loader, holon_yaml_get_text(node, "description",
                                                                 when != NULL ? when->text : ""))};
        collector_t collector = {scope, &rule};
        if (holon_yaml_get(node, "set") == NULL) {
            holon_require(unit->loader, &entry, "do");
        }
        holon_for_each_written(unit->loader, holon_yaml_get(node, "do"), collect, &collector);
        holon_for_each_written(unit->loader, holon_yaml_get(node, "set"), collect, &collector);
        *HOLON_PUSH(unit->loader, unit->def->operator_rules, unit->def->operator_rule_count) = rule;
    }
}

void holon_publish_controls(const holon_builder_t *unit) {
    holon_unit_def_t *def = unit->def;
    for (int i = 0; i < holon_names_count(unit->symbols); i++) {
        const holon_symbol_t *symbol = holon_names_value(unit->symbols, i);
        if ((symbol->writers & HOLON_SIDE_OUTSIDE) != 0 &&
            !(symbol->kind == HOLON_SYMBOL_PARAM && symbol->fixed)) {
            def->signals[symbol->signal].settable = true;
            def->signals[symbol->signal].set_through = symbol->write_signal;
        }
    }
    def->verbs =
        holon_arena_alloc(unit->loader->arena, holon_names_count(unit->verbs), sizeof *def->verbs);
    for (int i = 0; i < holon_names_count(unit->verbs); i++) {
        const holon_verb_t *verb = holon_names_value(unit->verbs, i);
        def->verbs[def->verb_count++] = (holon_unit_verb_t){
            holon_keep(unit->loader, holon_names_name(unit->verbs, i)), verb->operator_signal,
            verb->value, (verb->sides & HOLON_SIDE_PLANT) != 0};
    }
}
