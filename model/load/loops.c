/* A unit's `loops`, and the cascades between them. */
#include "model/load/sections.h"

#include <math.h>
#include <string.h>

enum { SIDES = HOLON_SIDE_CONTROL | HOLON_SIDE_OUTSIDE };

/* In the order of HOLON_LOOP_SP and its fellows. */
static const struct {
    const char *key;
    holon_type_t type;
} settings[] = {{"sp", HOLON_TYPE_REAL},
                {"kp", HOLON_TYPE_REAL},
                {"ti", HOLON_TYPE_DURATION},
                {"td", HOLON_TYPE_DURATION}};

static void declare_settings(const holon_symbol_t *group, holon_loop_t *loop) {
    holon_builder_t *unit = group->owner;
    for (int i = 0; i < HOLON_LOOP_SETTINGS; i++) {
        holon_symbol_t *symbol = holon_declare_member(group, settings[i].key, settings[i].type, 0);
        symbol->writers = SIDES;
        symbol->write_signal = holon_add_slot(unit, NAN, false);
        holon_signal_of(symbol)->listed = i == HOLON_LOOP_SP;
        loop->settings[i] = (holon_formula_t){symbol->signal, symbol->write_signal, NULL};
        holon_declare_verb(unit, symbol->name, "restore", symbol->write_signal, NAN, SIDES);
    }
}

static void declare_loop(const holon_piece_t *piece, const holon_yaml_entry_t *entry) {
    holon_builder_t *unit = piece->unit;
    holon_symbol_t *group =
        holon_declare(unit, holon_qualify(holon_control_scope(piece), entry->key->text),
                      entry->key->origin, HOLON_SYMBOL_GROUP);
    group->role = HOLON_ROLE_LOOP;
    group->number = unit->def->loop_count;
    holon_loop_t *loop = HOLON_PUSH(unit->loader, unit->def->loops, unit->def->loop_count);
    *loop = (holon_loop_t){
        .name = group->name, .origin = group->origin, .master = -1, .slave = -1, .output = -1};
    loop->pv = holon_declare_member(group, "pv", HOLON_TYPE_REAL, 0)->signal;
    declare_settings(group, loop);
    holon_symbol_t *out = holon_declare_member(group, "out", HOLON_TYPE_REAL, 0);
    out->role = HOLON_ROLE_LOOP;
    out->number = group->number;
    out->writers = SIDES;
    out->write_signal = loop->manual_out = holon_add_slot(unit, NAN, false);
    loop->out = out->signal;
    loop->mode = holon_declare_member(group, "mode", HOLON_TYPE_INT, HOLON_LOOP_AUTO)->signal;
    for (int mode = 0; mode < HOLON_COUNT(loop->in_mode); mode++) {
        loop->in_mode[mode] =
            holon_declare_detail(group, holon_loop_modes[mode], HOLON_TYPE_BOOL, 0);
        holon_declare_verb(unit, loop->name, holon_loop_modes[mode], loop->mode, mode, SIDES);
    }
    loop->working_sp = holon_declare_detail(group, "working_sp", HOLON_TYPE_REAL, 0);
    loop->active = holon_declare_detail(group, "active", HOLON_TYPE_BOOL, 0);
    loop->saturated = holon_declare_detail(group, "saturated", HOLON_TYPE_BOOL, 0);
    loop->bad = holon_declare_detail(group, "bad", HOLON_TYPE_BOOL, 0);
    if (holon_yaml_get(entry->value, "deviation") != NULL) {
        loop->deviation_alarm = unit->def->alarm_count;
        holon_declare_alarm(unit,
                            holon_arena_format(unit->loader->arena, "%s.deviation", loop->name),
                            loop->origin);
    }
}

void holon_declare_loops(holon_piece_t *piece) {
    const holon_yaml_t *map = holon_yaml_get(piece->node, "loops");
    piece->first_loop = piece->unit->def->loop_count;
    for (int i = 0; holon_has_next(holon_loader_of(piece), map, i); i++) {
        declare_loop(piece, &map->entries[i]);
    }
}

static void link_cascade(holon_builder_t *unit, int master, int slave, holon_origin_t origin) {
    holon_loop_t *loops = unit->def->loops;
    for (int above = master; above >= 0; above = loops[above].master) {
        unit->loader->steps += 2;
        if (above == slave) {
            holon_fail(unit->loader, origin, "loop '%s' is in cascade with itself",
                       loops[slave].name);
            return;
        }
    }
    if (loops[slave].master >= 0 && loops[slave].master != master) {
        holon_fail(unit->loader, origin, "loop '%s' already takes its set point from '%s'",
                   loops[slave].name, loops[loops[slave].master].name);
        return;
    }
    loops[slave].master = master;
    /* With several slaves, the first one holds the master back when it saturates. */
    loops[master].slave = loops[master].slave < 0 ? slave : loops[master].slave;
}

/* Returns the loop that `text` names once `suffix` is taken off, or -1. */
static int find_loop(holon_scope_t scope, const char *text, const char *suffix) {
    size_t length = strlen(text);
    if (length < strlen(suffix) || strcmp(text + length - strlen(suffix), suffix) != 0) {
        return -1;
    }
    const holon_symbol_t *symbol =
        holon_lookup(scope, holon_arena_text(holon_loader_of(scope.piece)->scratch, text,
                                             length - strlen(suffix)));
    return symbol != NULL && symbol->role == HOLON_ROLE_LOOP && symbol->kind == HOLON_SYMBOL_GROUP
               ? symbol->number
               : -1;
}

static void compile_out(holon_scope_t scope, int number, const holon_yaml_t *out) {
    holon_builder_t *unit = scope.piece->unit;
    holon_loop_t *loop = &unit->def->loops[number];
    holon_symbol_t *symbol = holon_lookup(scope, out->text);
    int slave = find_loop(scope, out->text, ".sp");
    if (slave >= 0) {
        link_cascade(unit, number, slave, out->origin);
    } else if (symbol == NULL) {
        holon_report_unknown(scope, out->text, out->origin, false);
    } else if (symbol->role != HOLON_ROLE_OUTPUT ||
               holon_signal_of(symbol)->type == HOLON_TYPE_BOOL) {
        holon_fail(unit->loader, out->origin,
                   "'out' must name a numeric output, and '%s' is not one", out->text);
    } else if (symbol->writers == 0) {
        holon_fail(unit->loader, out->origin, "'%s' cannot have two writers: %s", out->text,
                   symbol->readonly);
    } else {
        symbol->writers = 0;
        symbol->readonly = holon_arena_format(unit->loader->scratch,
                                              "loop '%s' drives it; in manual, set '%s.out'",
                                              loop->name, loop->name);
        loop->output = symbol->number;
    }
}

static const holon_yaml_t *setting_node(const holon_piece_t *piece, const holon_loop_t *loop,
                                        const holon_yaml_t *node, const char *key) {
    const char *name =
        holon_arena_format(holon_loader_of(piece)->scratch, "%s.%s", loop->name, key);
    return holon_overridden(piece->unit, name, holon_yaml_get(node, key));
}

static void compile_settings(holon_scope_t scope, int number, const holon_yaml_t *node) {
    holon_builder_t *unit = scope.piece->unit;
    holon_loop_t *loop = &unit->def->loops[number];
    for (int i = 0; i < HOLON_LOOP_SETTINGS; i++) {
        const holon_yaml_t *text = setting_node(scope.piece, loop, node, settings[i].key);
        int master = i == HOLON_LOOP_SP && text != NULL ? find_loop(scope, text->text, ".out") : -1;
        if (master >= 0) {
            link_cascade(unit, master, number, text->origin);
        }
        const holon_expr_t *expr = holon_compile(scope, text, holon_want_for(settings[i].type));
        loop->settings[i].expr = expr;
        if (text != NULL && holon_is_constant(scope, text->syntax)) {
            double value = holon_initial_value(unit, expr->root);
            unit->def->signals[loop->settings[i].signal].initial = value;
            if (value < 0 && settings[i].type == HOLON_TYPE_DURATION) {
                holon_fail(unit->loader, text->origin,
                           "'%s' cannot be negative; a negative 'kp' reverses the action",
                           settings[i].key);
            }
        }
    }
}

static void compile_tuning(holon_scope_t scope, holon_loop_t *loop, const holon_yaml_t *node) {
    holon_time_t scan = scope.piece->unit->def->scan;
    loop->filter = holon_number_within(scope, holon_yaml_get(node, "filter"), 0.1, INFINITY, 10);
    loop->weight = holon_number_within(scope, holon_yaml_get(node, "weight"), 0, 1, 1);
    loop->ramp = holon_number_within(scope, holon_yaml_get(node, "ramp"), 0, INFINITY, 0);
    loop->rate_limit =
        holon_number_within(scope, holon_yaml_get(node, "rate_limit"), 0, INFINITY, 0);
    loop->deadband = holon_number_within(scope, holon_yaml_get(node, "deadband"), 0, INFINITY, 0);
    loop->bias = holon_number(scope, holon_yaml_get(node, "bias"), 0);
    loop->safe_when_bad = strcmp(holon_yaml_get_text(node, "on_bad", "hold"), "safe") == 0;
    loop->period = holon_period(scope, holon_yaml_get(node, "period"), scan, scan);
    if (loop->period % scan != 0) {
        holon_fail(holon_loader_of(scope.piece), holon_yaml_get(node, "period")->origin,
                   "a loop's period must be a multiple of the scan, %gms",
                   holon_seconds(scan) * 1000);
    }
}

static void compile_limits(holon_scope_t scope, holon_loop_t *loop, const holon_yaml_t *node) {
    holon_builder_t *unit = scope.piece->unit;
    const holon_yaml_t *min = holon_yaml_get(node, "min");
    const holon_yaml_t *max = holon_yaml_get(node, "max");
    const holon_yaml_t *safe = holon_yaml_get(node, "safe");
    loop->min = holon_compile(scope, min, HOLON_WANT_NUMBER);
    loop->max = holon_compile(scope, max, HOLON_WANT_NUMBER);
    if (min != NULL && max != NULL && holon_is_constant(scope, min->syntax) &&
        holon_is_constant(scope, max->syntax) &&
        holon_initial_value(unit, loop->min->root) > holon_initial_value(unit, loop->max->root)) {
        holon_fail(unit->loader, min->origin, "'min' is above 'max'");
    }
    loop->safe =
        loop->output >= 0 ? unit->def->outputs[loop->output].safe : holon_number(scope, safe, 0);
    unit->def->signals[loop->out].initial = loop->safe;
    if (safe != NULL && loop->output >= 0) {
        holon_fail(unit->loader, safe->origin,
                   "this loop drives an output; give 'safe' to that output");
    }
}

static void compile_deviation(holon_scope_t scope, const holon_loop_t *loop,
                              const holon_yaml_entry_t *entry) {
    holon_loader_t *loader = holon_loader_of(scope.piece);
    const holon_yaml_t *node = holon_yaml_get(entry->value, "deviation");
    const holon_yaml_t *limit =
        node->kind == HOLON_YAML_TEXT
            ? node
            : holon_require(loader, &(holon_yaml_entry_t){entry->key, (holon_yaml_t *)node},
                            "limit");
    if (limit == NULL ||
        holon_compile(scope, limit, HOLON_WANT_NUMBER)->root->type == HOLON_TYPE_INVALID) {
        return;
    }
    const char *name = entry->key->text;
    const char *condition =
        holon_arena_format(loader->scratch, "%s.active and abs(%s.working_sp - %s.pv) > (%s)", name,
                           name, name, limit->text);
    holon_alarm_t *alarm = &scope.piece->unit->def->alarms[loop->deviation_alarm];
    alarm->when = holon_compile(
        scope, holon_yaml_new_text(loader->scratch, condition, limit->origin), HOLON_WANT_BOOL);
    holon_configure_alarm(scope, alarm, node);
    alarm->message =
        holon_arena_format(loader->arena, "more than %s from its set point", limit->text);
}

static void compile_loop(holon_scope_t scope, int number, const holon_yaml_entry_t *entry) {
    holon_builder_t *unit = scope.piece->unit;
    holon_loop_t *loop = &unit->def->loops[number];
    const holon_yaml_t *node = entry->value;
    const holon_yaml_t *cascade = holon_yaml_get(node, "cascade");
    holon_require(unit->loader, entry, "kp");
    loop->measurement =
        holon_compile(scope, holon_require(unit->loader, entry, "pv"), HOLON_WANT_NUMBER);
    loop->bad_flags = holon_bad_flags(unit, loop->measurement);
    loop->enable = holon_compile(scope, holon_yaml_get(node, "enable"), HOLON_WANT_BOOL);
    loop->feedforward =
        holon_compile(scope, holon_yaml_get(node, "feedforward"), HOLON_WANT_NUMBER);
    if (holon_yaml_get(node, "out") != NULL) {
        compile_out(scope, number, holon_yaml_get(node, "out"));
    }
    if (cascade != NULL && find_loop(scope, cascade->text, "") < 0) {
        holon_fail(unit->loader, cascade->origin, "'cascade' must name a loop, and '%s' is not one",
                   cascade->text);
    } else if (cascade != NULL) {
        link_cascade(unit, find_loop(scope, cascade->text, ""), number, cascade->origin);
    }
    compile_settings(scope, number, node);
    compile_tuning(scope, loop, node);
    compile_limits(scope, loop, node);
    if (holon_yaml_get(node, "deviation") != NULL) {
        compile_deviation(scope, loop, entry);
    }
}

void holon_compile_loops(const holon_piece_t *piece) {
    const holon_yaml_t *map = holon_yaml_get(piece->node, "loops");
    for (int i = 0; holon_has_next(holon_loader_of(piece), map, i); i++) {
        compile_loop(holon_control_scope(piece), piece->first_loop + i, &map->entries[i]);
    }
}

void holon_finish_loops(const holon_piece_t *piece) {
    holon_builder_t *unit = piece->unit;
    const holon_yaml_t *map = holon_yaml_get(piece->node, "loops");
    for (int i = 0; i < holon_yaml_size(map); i++) {
        const holon_loop_t *loop = &unit->def->loops[piece->first_loop + i];
        const char *word = holon_yaml_get_text(map->entries[i].value, "mode",
                                               loop->master >= 0 ? "cascade" : "auto");
        int mode = holon_choice_index(holon_loop_modes, word);
        unit->def->signals[loop->mode].initial = mode;
        unit->def->signals[loop->in_mode[mode]].initial = 1;
        if (loop->master < 0 && mode == HOLON_LOOP_CASCADE) {
            holon_fail(unit->loader, loop->origin,
                       "loop '%s' is in cascade mode, but has no 'cascade'", loop->name);
        } else if (loop->master < 0) {
            holon_require(unit->loader, &map->entries[i], "sp");
        }
    }
}

static void add_in_order(holon_unit_def_t *def, int number, bool *added, int *count) {
    if (number >= 0 && !added[number]) {
        added[number] = true;
        add_in_order(def, def->loops[number].master, added, count);
        def->loop_order[(*count)++] = number;
    }
}

void holon_order_loops(holon_builder_t *unit) {
    holon_unit_def_t *def = unit->def;
    bool *added = holon_arena_alloc(unit->loader->scratch, def->loop_count, sizeof *added);
    int count = 0;
    def->loop_order = holon_arena_alloc(unit->loader->arena, def->loop_count, sizeof(int));
    for (int i = 0; i < def->loop_count; i++) {
        add_in_order(def, i, added, &count);
    }
}
