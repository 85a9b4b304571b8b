#include "support/plc/twin.h"

#include <stdlib.h>
#include <string.h>

#include "support/plc/twin_dump.h"
#include "support/testing.h"
#include "workbench/export/plc/link.h"
#include "workbench/export/plc/lower.h"
#include "workbench/export/plc/writers.h"

static const char *const form_names[] = {"text", "ladder"};

static const char *written(const twin_export_t *export,
                           void (*write)(FILE *, const holon_plc_project_t *)) {
    char *text = NULL;
    size_t size = 0;
    FILE *out = holon_checked(open_memstream(&text, &size));
    write(out, export->project);
    assert_int_equal(fclose(out), 0);
    const char *kept = holon_arena_text(export->arena, text, size);
    free(text);
    return kept;
}

twin_export_t twin_export(const holon_scenario_t *scenario, const holon_unit_def_t *def) {
    holon_arena_t *arena = holon_arena_new();
    twin_export_t export = {
        .arena = arena,
        .scenario = scenario,
        .def = def,
        .channels = holon_arena_alloc(arena, def->input_channels, sizeof(twin_range_t)),
        .signals = holon_arena_alloc(arena, def->signal_count, sizeof(twin_range_t))};
    holon_setting_t setting = holon_setting_of(arena, scenario, def, (holon_indices_t){0});
    holon_diagnostics_t *diagnostics = holon_diagnostics_new();
    holon_budget_t budget = {.max_states = 20000, .threads = 1};
    export.project = holon_plc_lower(arena, &setting, &budget, diagnostics);
    if (export.project == NULL) {
        holon_diagnostic_describe(holon_diagnostics_at(diagnostics, 0), export.refusal,
                                  sizeof export.refusal);
    } else {
        export.sources[TWIN_TEXT] = written(&export, holon_plc_write_text);
        export.sources[TWIN_LADDER] = written(&export, holon_plc_write_xml);
    }
    holon_diagnostics_destroy(&diagnostics);
    return export;
}

void twin_export_free(twin_export_t *export) {
    holon_arena_destroy(&export->arena);
}

static int signal_named(const holon_unit_def_t *def, const char *name) {
    for (int i = 0; name != NULL && i < def->signal_count; i++) {
        if (def->signals[i].name != NULL && strcmp(def->signals[i].name, name) == 0) {
            return i;
        }
    }
    return -1;
}

static int verb_named(const holon_unit_def_t *def, const char *name) {
    for (int i = 0; i < def->verb_count; i++) {
        if (strcmp(def->verbs[i].name, name) == 0) {
            return i;
        }
    }
    return -1;
}

static twin_link_t *add_link(twin_t *twin, twin_role_t role, const char *name,
                             const holon_plc_variable_t *declared) {
    twin->links = holon_arena_grow(twin->arena, twin->links, twin->link_count, sizeof *twin->links);
    twin_link_t *link = &twin->links[twin->link_count++];
    *link = (twin_link_t){.role = role, .name = name, .declared = declared, .scale = 1};
    return link;
}

static twin_role_t role_named(const char *name) {
    static const char *const names[] = {"input", "from agents", "setting",   "command",
                                        "",      "output",      "to agents", "status"};
    twin_role_t role = TWIN_INPUT;
    while (role < TWIN_INSIDE && strcmp(names[role], name) != 0) {
        role++;
    }
    assert_int_not_equal(role, TWIN_INSIDE);
    return role;
}

static void find_term(void *context, const holon_link_term_t *term) {
    twin_link_t *link = context;
    if (strcmp(term->name, link->name) == 0) {
        link->index = term->signal;
        link->doubted = term->doubted;
    }
}

/* Inputs and outputs are listed in the order of their channels. */
static void link_point(twin_t *twin, const holon_plc_point_t *point, int *counts) {
    const holon_unit_def_t *def = twin->export->def;
    twin_link_t *link = add_link(twin, role_named(point->role), point->signal, point->variable);
    link->code = point->code;
    if (link->role == TWIN_INPUT || link->role == TWIN_OUTPUT) {
        const holon_plc_address_t *given =
            link->role == TWIN_INPUT ? def->plc.inputs : def->plc.outputs;
        link->index = counts[link->role]++;
        if (given != NULL && given[link->index].address != NULL) {
            assert_string_equal(point->variable->address, given[link->index].address);
            link->scale = given[link->index].scale;
            link->offset = given[link->index].offset;
        }
    } else if (strcmp(point->signal, HOLON_LINK_CLOCK) == 0) {
        link->role = TWIN_CLOCK;
    } else {
        link->index = (link->role == TWIN_COMMAND ? verb_named : signal_named)(def, point->signal);
    }
    if (link->role == TWIN_TO_AGENTS) {
        holon_link_each_term(twin->arena, def, find_term, link);
    }
    for (int form = 0; form < TWIN_FORMS; form++) {
        link->variables[form] = plc_at(twin->plcs[form], point->variable->address);
        if (link->index < 0 || link->variables[form] == NULL) {
            fail_msg("the map's %s '%s' leads nowhere", point->role, point->signal);
        }
    }
}

static bool is_marking_or_alarm(const holon_unit_def_t *def, int signal) {
    bool found = false;
    for (int i = 0; i < def->nets.place_count; i++) {
        found |= def->nets.places[i].signal == signal;
    }
    for (int i = 0; i < def->alarm_count; i++) {
        found |= def->alarms[i].active == signal || def->alarms[i].unacknowledged == signal;
    }
    for (int i = 0; i < def->actuator_count; i++) {
        found |= def->actuators[i].fault == signal;
    }
    return found || signal == def->status.emergency || signal == def->status.halted;
}

static void link_inside(twin_t *twin, const char *block, holon_plc_variable_t *const *variables,
                        int count) {
    for (int i = 0; i < count; i++) {
        int signal = signal_named(twin->export->def, variables[i]->signal);
        if ((block == NULL) == (variables[i]->scope == HOLON_PLC_GLOBAL) && signal >= 0 &&
            is_marking_or_alarm(twin->export->def, signal)) {
            twin_link_t *link = add_link(twin, TWIN_INSIDE, variables[i]->signal, variables[i]);
            link->index = signal;
            for (int form = 0; form < TWIN_FORMS; form++) {
                link->variables[form] = plc_find(twin->plcs[form], block, variables[i]->name);
                assert_non_null(link->variables[form]);
            }
        }
    }
}

static void link_all(twin_t *twin) {
    const holon_plc_project_t *project = twin->export->project;
    int counts[TWIN_INSIDE] = {0};
    for (int i = 0; i < project->point_count; i++) {
        link_point(twin, &project->points[i], counts);
    }
    assert_int_equal(counts[TWIN_INPUT], twin->export->def->input_channels);
    assert_int_equal(counts[TWIN_OUTPUT], twin->export->def->output_channels);
    link_inside(twin, NULL, project->globals, project->global_count);
    for (int i = 0; i < project->pou_count; i++) {
        const holon_plc_pou_t *pou = project->pous[i];
        link_inside(twin, pou->name, pou->variables, pou->variable_count);
    }
}

static void read_inputs(void *self, int64_t now, double *inputs) {
    (void)now;
    const twin_t *twin = self;
    memcpy(inputs, twin->inputs, (size_t)twin->export->def->input_channels * sizeof *inputs);
}

static void write_outputs(void *self, int64_t now, const double *outputs) {
    (void)now;
    twin_t *twin = self;
    memcpy(twin->outputs, outputs, (size_t)twin->export->def->output_channels * sizeof *outputs);
}

static bool has_failed(twin_t *twin) {
    for (int form = 0; form < TWIN_FORMS && twin->difference[0] == '\0'; form++) {
        if (plc_error(twin->plcs[form]) != NULL) {
            holon_append(twin->difference, sizeof twin->difference, "scan %ld: the %s fails at %s",
                         twin->scans, form_names[form], plc_error(twin->plcs[form]));
        }
    }
    return twin->difference[0] != '\0';
}

twin_t *twin_new(twin_export_t *export, const char *name) {
    if (export->project == NULL) {
        fail_msg("%s", export->refusal);
    }
    holon_arena_t *arena = holon_arena_new();
    twin_t *twin = holon_arena_alloc(arena, 1, sizeof *twin);
    *twin =
        (twin_t){.export = export,
                 .arena = arena,
                 .unit = holon_unit_new(export->def, export->scenario->seed),
                 .plcs = {plc_load_text(export->sources[TWIN_TEXT]),
                          plc_load_xml(export->sources[TWIN_LADDER])},
                 .inputs = holon_arena_alloc(arena, export->def->input_channels, sizeof(double)),
                 .outputs = holon_arena_alloc(arena, export->def->output_channels, sizeof(double))};
    holon_unit_set_driver(
        twin->unit, (holon_driver_t){.self = twin, .read = read_inputs, .write = write_outputs});
    if (!has_failed(twin)) {
        assert_int_equal(plc_interval(twin->plcs[TWIN_TEXT]), export->def->scan);
        assert_int_equal(plc_interval(twin->plcs[TWIN_LADDER]), export->def->scan);
        link_all(twin);
    }
    if (name != NULL && getenv("HOLON_PLC_DUMP") != NULL) {
        twin_dump_start(twin, name);
    }
    return twin;
}

void twin_destroy(twin_t **twin) {
    twin_t *self = *twin;
    holon_arena_t *arena = self->arena;
    if (self->dump != NULL) {
        (void)fclose(self->dump);
    }
    holon_unit_destroy(&self->unit);
    plc_destroy(&self->plcs[TWIN_TEXT]);
    plc_destroy(&self->plcs[TWIN_LADDER]);
    holon_arena_destroy(&arena);
    *twin = NULL;
}

void twin_give(twin_link_t *link, double value) {
    link->value = value;
    link->due = true;
}

/* Returns the value as the PLC has stored it, which is then what the unit gets too. */
static double store(twin_link_t *link, double value) {
    plc_set(link->variables[TWIN_TEXT], value);
    link->value = plc_set(link->variables[TWIN_LADDER], value);
    return link->value;
}

/* A register that already shows the value is not set by it. */
static void set(holon_unit_state_t *state, twin_link_t *link) {
    double shown = plc_get(link->variables[TWIN_TEXT]);
    if (store(link, link->value) != shown) {
        holon_signal_write(state, state->def->signals[link->index].set_through, link->value);
    }
}

/* Once the agents have been silent for a lease, rates fall back and operations end. */
static double agreed(const twin_t *twin, const twin_link_t *link, const double *signals) {
    const holon_unit_def_t *def = twin->export->def;
    if (twin->heard == 0 ||
        (twin->scans - twin->heard) * def->scan < twin->export->scenario->negotiation.lease) {
        return link->value;
    }
    for (int i = 0; i < def->activity_count; i++) {
        int fallback = def->activities[i].fallback;
        if (def->activities[i].rate == link->index) {
            return signals[fallback != HOLON_NO_SIGNAL ? fallback : link->index];
        }
    }
    for (int i = 0; i < def->operation_count; i++) {
        if (def->operations[i].active == link->index) {
            return 0;
        }
    }
    return link->value;
}

static void direct(const twin_t *twin, double *signals) {
    for (int i = 0; i < twin->link_count; i++) {
        if (twin->links[i].role == TWIN_FROM_AGENTS) {
            signals[twin->links[i].index] = agreed(twin, &twin->links[i], signals);
        }
    }
}

/* Returns the command that it gave, or NULL. */
static const twin_link_t *give_command(twin_t *twin) {
    holon_unit_state_t *state = holon_unit_state(twin->unit);
    for (int i = 0; i < twin->link_count; i++) {
        twin_link_t *link = &twin->links[i];
        if (link->role == TWIN_COMMAND && link->due) {
            const holon_unit_verb_t *verb = &state->def->verbs[link->index];
            holon_signal_write(state, verb->signal, verb->value);
            store(link, link->code);
            link->due = false;
            return link;
        }
    }
    return NULL;
}

static void feed(twin_t *twin) {
    for (int i = 0; i < twin->link_count; i++) {
        twin_link_t *link = &twin->links[i];
        if (link->role == TWIN_INPUT) {
            double raw = store(link, (twin->inputs[link->index] - link->offset) / link->scale);
            twin->inputs[link->index] = raw * link->scale + link->offset;
        } else if (link->role == TWIN_FROM_AGENTS) {
            store(link, link->value);
        } else if (link->role == TWIN_CLOCK) {
            twin->heard = twin->silent ? twin->heard : twin->scans + 1;
            store(link, (double)twin->heard);
        } else if (link->role == TWIN_SETTING && link->due) {
            set(holon_unit_state(twin->unit), link);
        }
    }
}

/* The operator agent's rules all see the same finished scan. */
static void act_as_operator(holon_unit_state_t *state) {
    const holon_unit_def_t *def = state->def;
    if (def->operator_rule_count == 0) {
        return;
    }
    double *seen = holon_copy(state->frame.signals, def->signal_count, sizeof *seen);
    for (int i = 0; i < def->operator_rule_count; i++) {
        const holon_operator_rule_t *rule = &def->operator_rules[i];
        for (int j = 0; seen[rule->when] != 0 && j < rule->action_count; j++) {
            holon_signal_write(state, rule->actions[j].target, seen[rule->actions[j].value]);
        }
    }
    free(seen);
}

static bool agrees(const twin_link_t *link, double actual) {
    double expected = link->value;
    holon_plc_type_t type = link->declared->type;
    if (actual == expected || (isnan(actual) && isnan(expected))) {
        return true;
    }
    if (type == HOLON_PLC_REAL || type == HOLON_PLC_LREAL) {
        double rounding = type == HOLON_PLC_REAL ? 1e-6 : 1e-9;
        return fabs(actual - expected) <= rounding * (1 + fabs(expected)) ||
               (link->role == TWIN_TO_AGENTS && expected > 1e30 && actual > 1e30);
    }
    return link->role == TWIN_OUTPUT && type != HOLON_PLC_BOOL &&
           fabs(actual - expected) <= 0.500001;
}

static double expected_at(const twin_t *twin, const twin_link_t *link) {
    const holon_status_signals_t *status = &twin->export->def->status;
    const double *signals = holon_unit_state(twin->unit)->frame.signals;
    if (link->role == TWIN_OUTPUT) {
        double raw = (twin->outputs[link->index] - link->offset) / link->scale;
        if (link->declared->type == HOLON_PLC_INT) {
            return fmin(fmax(raw, INT16_MIN), INT16_MAX);
        }
        return link->declared->type == HOLON_PLC_UINT ? fmin(fmax(raw, 0), UINT16_MAX) : raw;
    }
    if (link->index == status->withdrawn) {
        return signals[status->withdrawn] + signals[status->emergency] + signals[status->halted] >
               0;
    }
    const holon_activity_t *doubted = link->doubted;
    bool at_ease = doubted != NULL && doubted->straining != HOLON_NO_SIGNAL &&
                   signals[doubted->straining] == 0;
    return signals[at_ease ? doubted->rate : link->index];
}

static void compare(twin_t *twin, twin_link_t *link) {
    double expected = expected_at(twin, link);
    twin->changes += expected != link->value;
    link->value = expected;
    for (int form = 0; form < TWIN_FORMS && twin->difference[0] == '\0'; form++) {
        double actual = plc_get(link->variables[form]);
        if (!agrees(link, actual)) {
            holon_append(twin->difference, sizeof twin->difference,
                         "scan %ld: %s is %.12g in the unit, but %s is %.12g in the %s",
                         twin->scans, link->name, expected, link->declared->name, actual,
                         form_names[form]);
        }
    }
}

void twin_scan(twin_t *twin) {
    if (twin->difference[0] != '\0') {
        return;
    }
    holon_unit_state_t *state = holon_unit_state(twin->unit);
    holon_unit_advance(twin->unit, twin->scans * state->def->scan);
    const twin_link_t *command = give_command(twin);
    feed(twin);
    direct(twin, state->frame.signals);
    holon_unit_scan(twin->unit);
    state->note_count = 0;

    plc_scan(twin->plcs[TWIN_TEXT]);
    plc_scan(twin->plcs[TWIN_LADDER]);
    has_failed(twin);
    for (int i = 0; i < twin->link_count; i++) {
        if (twin->links[i].role >= TWIN_OUTPUT) {
            compare(twin, &twin->links[i]);
        }
    }
    act_as_operator(state);
    if (twin->dump != NULL) {
        twin_dump_scan(twin, command);
    }
    for (int i = 0; i < twin->link_count; i++) {
        twin->links[i].due &= twin->links[i].role == TWIN_COMMAND;
    }
    twin->scans++;
}
