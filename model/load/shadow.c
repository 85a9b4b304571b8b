/* A unit's `shadow`: its outputs are compared with another controller's, and never written. */
#include "model/load/sections.h"

#include <math.h>
#include <string.h>

#include "model/suggest.h"

static const holon_time_t DEFAULT_TOLERANCE = HOLON_SECOND;

static const holon_yaml_t *settings_of(const holon_yaml_t *shadow, const char *output) {
    return holon_yaml_get(holon_yaml_get(shadow, "outputs"), output);
}

static holon_shadowed_t declare_output(const holon_symbol_t *group, const holon_yaml_t *node,
                                       int own) {
    holon_builder_t *unit = group->owner;
    holon_signal_def_t signal = unit->def->signals[own];
    holon_symbol_t *other = holon_declare_member(group, signal.name, signal.type, 0);
    holon_signal_of(other)->unit = signal.unit;
    holon_shadowed_t output = {.own = own, .other = other->signal, .alarm = -1};
    output.sampled = holon_add_slot(unit, NAN, false);
    output.switched = holon_add_slot(unit, 0, false);
    output.good = holon_declare_detail(other, "good", HOLON_TYPE_BOOL, 0);
    output.unequal = holon_declare_detail(other, "unequal", HOLON_TYPE_BOOL, 0);
    if (holon_flag(holon_yaml_get(settings_of(node, signal.name), "compare"), true)) {
        output.alarm = unit->def->alarm_count;
        holon_declare_alarm(
            unit, holon_arena_format(unit->loader->arena, "%s.differs", other->name), node->origin);
    }
    return output;
}

void holon_declare_shadow(const holon_piece_t *piece) {
    holon_builder_t *unit = piece->unit;
    holon_unit_def_t *def = unit->def;
    const holon_yaml_t *node = holon_yaml_get(piece->node, "shadow");
    if (node == NULL) {
        return;
    }
    holon_shadow_def_t *shadow = holon_arena_alloc(unit->loader->arena, 1, sizeof *shadow);
    const holon_symbol_t *group = holon_declare(unit, "shadow", node->origin, HOLON_SYMBOL_GROUP);
    shadow->comparing = holon_declare_member(group, "comparing", HOLON_TYPE_BOOL, 0)->signal;
    int count = 0;
    for (int i = 0; i < def->output_count && holon_spend(unit->loader, 1, node->origin); i++) {
        *HOLON_PUSH(unit->loader, shadow->outputs, count) =
            declare_output(group, node, def->outputs[i].value);
    }
    for (int i = 0; i < def->actuator_count && holon_spend(unit->loader, 1, node->origin); i++) {
        for (int coil = 0; coil < holon_actuator_coils(&def->actuators[i]); coil++) {
            *HOLON_PUSH(unit->loader, shadow->outputs, count) =
                declare_output(group, node, def->actuators[i].coils[coil]);
        }
    }
    def->shadow = shadow;
}

static void compile_output(const holon_piece_t *piece, const holon_yaml_t *node, int channel) {
    holon_scope_t scope = holon_control_scope(piece);
    holon_unit_def_t *def = piece->unit->def;
    holon_shadowed_t *output = &def->shadow->outputs[channel];
    const holon_signal_def_t signal = def->signals[output->own];
    const holon_yaml_t *own = settings_of(node, signal.name);
    holon_time_t skew = def->scan; /* two equal controllers differ for this long */
    if (signal.type != HOLON_TYPE_BOOL) {
        output->band =
            holon_number_within(scope, holon_own_or_common(own, node, "band"), 0, INFINITY, 0);
    } else if (holon_yaml_get(own, "band") != NULL) {
        holon_fail(piece->unit->loader, own->origin, "'%s' is on or off, so it takes no 'band'",
                   signal.name);
    }
    if (def->field.outputs != NULL && def->field.outputs[channel].device != HOLON_UNWIRED) {
        const holon_wire_t *wire = &def->field.outputs[channel];
        skew += def->field.devices[wire->device].poll;
        if (signal.type != HOLON_TYPE_BOOL && wire->binding.format != HOLON_FORMAT_F32) {
            output->band += fabs(wire->binding.scale) / 2;
        }
    }
    if (output->alarm >= 0) {
        holon_alarm_t *alarm = &def->alarms[output->alarm];
        holon_configure_comparison(piece->unit, alarm, output->unequal, own, node);
        alarm->delay = holon_period(scope, holon_own_or_common(own, node, "tolerance"), skew,
                                    holon_later(DEFAULT_TOLERANCE, 2 * skew));
        alarm->message = holon_arena_format(piece->unit->loader->arena,
                                            "%s differs from the other controller's", signal.name);
    }
}

static void check_names(const holon_builder_t *unit, const holon_yaml_t *map) {
    const holon_unit_def_t *def = unit->def;
    holon_names_t *names = holon_names_new(unit->loader->scratch);
    for (int i = 0; i < def->output_channels; i++) {
        holon_names_add(names, def->signals[def->shadow->outputs[i].own].name, names);
    }
    for (int i = 0; !unit->lossy && holon_has_next(unit->loader, map, i); i++) {
        const holon_yaml_t *key = map->entries[i].key;
        if (holon_names_get(names, key->text) == NULL && holon_is_news(unit->loader, key->origin)) {
            holon_suggestion_t suggestion = {.wanted = key->text};
            holon_suggestion_consider_all(&suggestion, names);
            holon_fail(unit->loader, key->origin, "'%s' is no output or coil of an actuator%s",
                       key->text, holon_suggestion_text(&suggestion));
        }
    }
}

static void compile_margins(holon_scope_t scope, const holon_yaml_t *map) {
    holon_builder_t *unit = scope.piece->unit;
    holon_shadow_def_t *shadow = unit->def->shadow;
    for (int i = 0; holon_has_next(unit->loader, map, i); i++) {
        const holon_yaml_t *key = map->entries[i].key;
        const holon_symbol_t *input = holon_find_symbol(scope, key);
        if (input == NULL) {
            continue;
        }
        if (input->role != HOLON_ROLE_INPUT || holon_signal_of(input)->type != HOLON_TYPE_REAL) {
            holon_fail(unit->loader, key->origin, "'%s' is no input of type real", key->text);
        } else {
            double size = holon_number_within(scope, map->entries[i].value, 0, INFINITY, 0);
            *HOLON_PUSH(unit->loader, shadow->margins, shadow->margin_count) =
                (holon_margin_t){input->signal, holon_add_slot(unit, 0, false), size};
        }
    }
}

void holon_compile_shadow(const holon_piece_t *piece) {
    holon_scope_t scope = holon_control_scope(piece);
    holon_unit_def_t *def = piece->unit->def;
    const holon_yaml_t *node = holon_yaml_get(piece->node, "shadow");
    if (node == NULL || piece->unit->loader->exhausted) {
        return;
    }
    def->shadow->settle = holon_duration(scope, holon_yaml_get(node, "settle"), 0);
    def->shadow->start_when =
        holon_compile(scope, holon_yaml_get(node, "start_when"), HOLON_WANT_BOOL);
    compile_margins(scope, holon_yaml_get(node, "margins"));
    check_names(piece->unit, holon_yaml_get(node, "outputs"));
    for (int i = 0; i < def->output_channels; i++) {
        compile_output(piece, node, i);
    }
}
