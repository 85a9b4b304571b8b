/* Gives a running unit other logic. Everything that can fail is done beside the old logic; the scan
 * is held only while the state passes from one to the other. */
#include "coordinator/node/station.h"

#include "agents/goals.h"

static holon_scenario_t *load(const holon_station_t *station, const Holon__Request__Reload *reload,
                              char *text, size_t size) {
    holon_source_t *sources = holon_alloc(reload->n_files, sizeof *sources);
    holon_load_options_t options = station->scenario->inputs;
    holon_diagnostics_t *diagnostics = holon_diagnostics_new();
    for (size_t i = 0; i < reload->n_files; i++) {
        const ProtobufCBinaryData *content = &reload->files[i]->content;
        sources[i] =
            (holon_source_t){reload->files[i]->path,
                             content->len > 0 ? (const char *)content->data : "", content->len};
    }
    options.sources = sources;
    options.source_count = (int)reload->n_files;
    holon_scenario_t *scenario =
        reload->n_files > 0 ? holon_scenario_load(sources[0].path, &options, diagnostics) : NULL;
    if (holon_diagnostics_count(diagnostics) > 0) {
        holon_diagnostic_describe(holon_diagnostics_at(diagnostics, 0), text, size);
    }
    holon_diagnostics_destroy(&diagnostics);
    free(sources);
    return scenario;
}

static bool same_text(const char *a, const char *b) {
    return a == NULL || b == NULL ? a == b : strcmp(a, b) == 0;
}

static bool same_channels(const holon_unit_def_t *a, const holon_unit_def_t *b, bool output) {
    int count = output ? a->output_channels : a->input_channels;
    bool same = count == (output ? b->output_channels : b->input_channels);
    for (int i = 0; i < count && same; i++) {
        same = strcmp(a->signals[holon_channel_signal(a, i, output)].name,
                      b->signals[holon_channel_signal(b, i, output)].name) == 0;
    }
    return same;
}

/* Returns what has changed that only a restart can take up, or NULL. */
static const char *needs_restart(const holon_station_t *station, const holon_scenario_t *next) {
    const holon_scenario_t *present = station->scenario;
    if (strcmp(present->name, next->name) != 0 || present->unit_count != next->unit_count) {
        return "the complex's name or its list of units";
    }
    for (int i = 0; i < next->unit_count; i++) {
        if (strcmp(present->units[i]->name, next->units[i]->name) != 0 ||
            !same_text(present->units[i]->address, next->units[i]->address)) {
            return "the list of units or an address";
        }
    }
    const holon_unit_def_t *old = station->controller.def;
    const holon_unit_def_t *def = next->units[old->number];
    if (def->scan != old->scan || def->runtime.priority != old->runtime.priority ||
        def->runtime.watchdog != old->runtime.watchdog ||
        def->runtime.lock_memory != old->runtime.lock_memory) {
        return "its scan, watchdog, priority or locking of memory";
    }
    if (station->wired && (!same_channels(old, def, false) || !same_channels(old, def, true))) {
        return "its inputs, outputs or actuators, which are wired to devices";
    }
    if (station->config.field && !holon_same_field(old, def)) {
        return "its devices, its io or a safe value";
    }
    if (!holon_scada_can_follow(station, def)) {
        return "where it serves Modbus, or its connection to an MQTT broker";
    }
    if (station->config.node.mode != HOLON_LINK_FIELD && old->layout != def->layout) {
        return "its list of signals, which 'holon run' has taken at its start";
    }
    return NULL;
}

/* A goal that the new file words differently outranks whatever the peers hold. */
static void revise_goals(holon_station_t *station, const holon_scenario_t *next,
                         holon_agent_memory_t *memory) {
    holon_arena_t *arena = holon_arena_new();
    for (int i = 0; station->controller.def->parent < 0 && i < next->goal_count; i++) {
        Holon__Goal *goal = holon_goal_message(arena, &next->goals[i]);
        bool unchanged = false;
        for (int j = 0; j < station->scenario->goal_count && !unchanged; j++) {
            const holon_goal_def_t *old = &station->scenario->goals[j];
            unchanged = strcmp(old->name, goal->name) == 0 &&
                        holon_message_equal(&holon_goal_message(arena, old)->base, &goal->base);
        }
        if (!unchanged) {
            goal->revision = (uint64_t)holon_clock_read(CLOCK_REALTIME);
            holon_agent_memory_add_goal(memory, goal);
        }
    }
    holon_arena_destroy(&arena);
}

/* The agreed rates stay in force until the new agents have taken them up. */
static void hand_over_agents(holon_station_t *station, const holon_scenario_t *next,
                             holon_controller_t *controller) {
    holon_agency_t *agency = &station->agency;
    const holon_controller_t *old = &station->controller;
    holon_agent_memory_clear(&station->handed_over);
    if (agency->negotiator != NULL) {
        holon_agent_memory_copy(&station->handed_over, holon_negotiator_memory(agency->negotiator));
        revise_goals(station, next, &station->handed_over);
        holon_negotiator_destroy(&agency->negotiator);
        agency->recalled = &station->handed_over;
    }
    const holon_amounts_t *rates = &station->handed_over.rates;
    for (int i = 0; i < controller->def->activity_count; i++) {
        controller->rates[i] =
            station->handed_over.in_force_until > 0
                ? holon_amount_of(rates->items, rates->count, controller->def->activities[i].name)
                : 0;
    }
    controller->life = controller->directed_life = old->life + 1;
    controller->valid_until = old->valid_until;
    controller->mode = old->mode;
    controller->operation = -1;
    agency->config.scenario = next;
    agency->config.def = controller->def;
}

static void hand_over_control(holon_station_t *station, holon_controller_t *controller,
                              holon_recall_t *recall) {
    const holon_controller_t *old = &station->controller;
    const holon_scenario_t *next = controller->scenario;
    controller->next_scan = old->next_scan;
    while (controller->next_event < next->event_count &&
           (station->agency.ignores_events ||
            next->events[controller->next_event].at < old->next_scan - old->def->scan + 1)) {
        controller->next_event++;
    }
    if (station->wired) {
        holon_unit_set_driver(controller->unit, holon_unit_release_driver(old->unit));
        holon_fieldbus_attach(station->fieldbus, controller->state);
    }
    holon_recall_take_over(recall, station->recall, old->next_scan);
}

/* Swaps the two; what is then in the arguments is for the caller to free. */
static void swap(holon_station_t *station, holon_scenario_t **next, holon_controller_t *controller,
                 holon_recall_t **recall) {
    holon_controller_t old_controller = station->controller;
    holon_recall_t *old_recall = station->recall;
    holon_scenario_t *old_scenario = station->reloaded;
    station->controller = *controller;
    station->scanning.recall = station->recall = *recall;
    station->scenario = station->reloaded = *next;
    free(station->signals);
    station->signals =
        holon_copy(controller->state->frame.signals, controller->def->signal_count, sizeof(double));
    *controller = old_controller;
    *recall = old_recall;
    *next = old_scenario;
}

static bool change_over(holon_station_t *station, holon_scenario_t **next, bool trial, char *text,
                        size_t size) {
    holon_controller_t controller;
    holon_controller_init(&controller, *next, (*next)->units[station->controller.def->number],
                          station->config.node.seed);
    holon_recall_t *recall = holon_recall_new(controller.unit);
    holon_scanner_hold(station->scanner);
    holon_station_drain(station);
    holon_recall_capture(station->recall);
    int count = 0;
    const holon_kept_t *items = holon_recall_items(station->recall, &count);
    bool fits = holon_recall_fits(recall, items, count, text, size);
    if (fits && !trial) {
        hand_over_control(station, &controller, recall);
        hand_over_agents(station, *next, &controller);
        swap(station, next, &controller, &recall);
        holon_scada_follow(station);
    }
    holon_scanner_resume(station->scanner, station->recall);
    holon_recall_destroy(&recall);
    holon_controller_free(&controller);
    return fits;
}

/* A restart reads the files on this unit's own disk. */
static bool is_on_disk(const holon_station_t *station) {
    holon_diagnostics_t *diagnostics = holon_diagnostics_new();
    holon_load_options_t options = {.overrides = station->scenario->inputs.overrides,
                                    .override_count = station->scenario->inputs.override_count};
    holon_scenario_t *stored =
        holon_scenario_load(station->config.node.scenario->path, &options, diagnostics);
    bool same =
        stored != NULL && stored->inputs.source_count == station->scenario->inputs.source_count;
    for (int i = 0; same && i < stored->inputs.source_count; i++) {
        const holon_source_t *a = &stored->inputs.sources[i];
        const holon_source_t *b = &station->scenario->inputs.sources[i];
        same = a->size == b->size && memcmp(a->bytes, b->bytes, a->size) == 0;
    }
    holon_scenario_destroy(&stored);
    holon_diagnostics_destroy(&diagnostics);
    return same;
}

bool holon_station_reload(holon_station_t *station, const Holon__Request__Reload *reload,
                          char *text, size_t size) {
    holon_scenario_t *next = load(station, reload, text, size);
    const char *change = next != NULL ? needs_restart(station, next) : NULL;
    const holon_negotiator_t *negotiator = station->agency.negotiator;
    bool taken = false;
    if (change != NULL) {
        holon_append(text, size, "the file changes %s; that takes a restart", change);
    } else if (next != NULL &&
               (negotiator == NULL || holon_negotiator_directive(negotiator).operation >= 0)) {
        holon_append(text, size, "%s",
                     negotiator == NULL
                         ? "its control is not running"
                         : "it is in the middle of an operation; try again, or withdraw it first");
    } else if (next != NULL) {
        taken = change_over(station, &next, reload->trial, text, size);
    }
    holon_scenario_destroy(&next);
    if (taken && !reload->trial &&
        (station->config.node.mode != HOLON_LINK_FIELD || !is_on_disk(station))) {
        holon_append(text, size, "a restart would bring the old logic back, as %s",
                     station->config.node.mode == HOLON_LINK_FIELD
                         ? "the file on its own disk differs"
                         : "'holon run' keeps the file that it started with");
    }
    return taken;
}
