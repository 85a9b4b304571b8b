#include "coordinator/node/station.h"

#include <sys/mman.h>

/* From one connection, in the field. */
enum { MOST_MESSAGES_PER_SECOND = 20000 };

static const int64_t LONGEST_WAIT = 100 * HOLON_MILLISECOND;

void holon_station_say(holon_station_t *station, holon_severity_t severity, const char *format,
                       ...) {
    holon_post_t post = {.now = station->now};
    char text[HOLON_MAX_TEXT_BYTES];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    holon_post_say(&post, (Holon__Note__Severity)severity, "%s", text);
    holon_reporter_add_note(station->reporter, post.letters[0].bytes, post.letters[0].size);
    holon_post_clear(&post);
}

static bool is_listed(void *context, const char *key) {
    return holon_names_get(((const holon_keys_t *)context)->by_key, key) != NULL;
}

static bool take_keys(holon_station_t *station, holon_key_pair_t *pair, char *error, size_t size) {
    holon_diagnostics_t *diagnostics = holon_diagnostics_new();
    station->keys = holon_keys_load(station->config.keys_folder, false, diagnostics);
    bool taken =
        station->keys != NULL && holon_keys_cover(station->keys, station->scenario, diagnostics) &&
        holon_keys_secret(station->keys, station->config.node.def->name, pair, diagnostics);
    if (!taken) {
        holon_diagnostic_describe(holon_diagnostics_at(diagnostics, 0), error, size);
    }
    holon_diagnostics_destroy(&diagnostics);
    return taken;
}

static bool listen_to_peers(holon_station_t *station, char *error, size_t size) {
    holon_node_config_t *node = &station->config.node;
    const char *address = node->addresses[node->def->number];
    holon_key_pair_t pair;
    if (station->config.keys_folder != NULL && !take_keys(station, &pair, error, size)) {
        return false;
    }
    station->zmq = holon_zmq_new(
        address,
        &(holon_zmq_options_t){.most_per_second =
                                   node->mode == HOLON_LINK_FIELD ? MOST_MESSAGES_PER_SECOND : 0,
                               .keys = station->keys != NULL ? &pair : NULL,
                               .is_listed = is_listed,
                               .context = station->keys});
    if (station->zmq == NULL) {
        holon_append(error, size, "cannot listen at %s: %s", address, strerror(errno));
        return false;
    }
    node->transport = holon_zmq_transport(station->zmq);
    node->keys = station->keys;
    node->on_request = holon_desk_take_request;
    node->on_message = holon_desk_note_message;
    node->desk = station->desk;
    return true;
}

/* Returns false if the stored marking cannot be taken up. */
static bool restore_state(holon_station_t *station) {
    const holon_runtime_def_t *runtime = &station->controller.def->runtime;
    int count = 0;
    const holon_kept_t *items = holon_store_state(station->agency.store, &count);
    const holon_agent_memory_t *memory = holon_store_agent_memory(station->agency.store);
    char text[HOLON_MAX_TEXT_BYTES / 2] = "";
    bool fits =
        !runtime->warm || holon_recall_fits(station->recall, items, count, text, sizeof text);
    if (!fits) {
        holon_station_say(station, HOLON_SEVERITY_WARNING,
                          "its stored marking does not fit, so it starts cold: %s", text);
    }
    holon_recall_restore(station->recall, items, count,
                         runtime->warm && fits ? HOLON_KEEP_WARM : HOLON_KEEP_COLD,
                         station->controller.next_scan);
    text[0] = '\0';
    for (size_t i = 0; i < memory->rates.count && memory->epoch > 0; i++) {
        holon_append(text, sizeof text, "%s%s at %.10g",
                     i == 0 ? "; its last commitment was " : ", ",
                     memory->rates.items[i]->commodity, memory->rates.items[i]->value);
    }
    holon_station_say(station, HOLON_SEVERITY_INFO, "starts %s from its store%s",
                      runtime->warm && fits ? "warm" : "cold", text);
    station->agency.recalled = memory;
    return fits;
}

/* Nothing moves by itself after a restart, or on real I/O, unless the scenario says so. */
static void choose_start_mode(holon_station_t *station, holon_store_status_t status) {
    const holon_unit_def_t *def = station->controller.def;
    bool sound =
        status == HOLON_STORE_NEW || (status == HOLON_STORE_LOADED && restore_state(station));
    bool unattended = status == HOLON_STORE_LOADED ||
                      (station->wired && (station->config.restarted ||
                                          station->config.node.mode == HOLON_LINK_FIELD));
    if (!sound || (unattended && !def->runtime.auto_start)) {
        station->controller.state->frame.signals[def->status.runtime] = HOLON_RUNTIME_STOP;
        holon_station_say(station, HOLON_SEVERITY_WARNING, "waits for the command %s.runtime.run",
                          def->name);
    }
}

static bool open_store(holon_station_t *station, char *error, size_t size) {
    holon_store_status_t status = HOLON_STORE_NEW;
    char message[HOLON_MAX_TEXT_BYTES] = "";
    if (station->config.state_folder != NULL) {
        status = holon_store_open(&station->agency.store, station->config.state_folder,
                                  station->scenario->name, station->controller.def,
                                  &station->agency.ledger, message, sizeof message);
    }
    if (status == HOLON_STORE_REFUSED) {
        holon_append(error, size, "%s", message);
        return false;
    }
    if (message[0] != '\0') {
        holon_station_say(station, HOLON_SEVERITY_WARNING, "%s", message);
    }
    if (status == HOLON_STORE_UNUSABLE) {
        station->agency.store_problem = "restart the unit once that is mended";
    }
    station->store_status = status;
    return true;
}

/* This comes last, so that a second copy of a running unit never reaches its devices. */
static bool open_field(holon_station_t *station, char *error, size_t size) {
    if (!station->config.field || station->controller.def->field.device_count == 0) {
        return true;
    }
    station->fieldbus = holon_fieldbus_open(station->controller.state);
    station->wired = station->fieldbus != NULL;
    if (station->wired) {
        holon_unit_set_driver(station->controller.unit, holon_fieldbus_driver(station->fieldbus));
    } else {
        holon_append(error, size, "cannot start its field I/O: %s", strerror(errno));
    }
    return station->wired;
}

bool holon_station_open(holon_station_t *station, const holon_station_config_t *config, char *error,
                        size_t size) {
    const holon_node_config_t *node = &config->node;
    *station = (holon_station_t){
        .config = *config, .scenario = node->scenario, .desk = holon_desk_new(station)};
    holon_controller_init(&station->controller, node->scenario, node->def, node->seed);
    const double *initial = station->controller.state->frame.signals;
    station->recall = holon_recall_new(station->controller.unit);
    station->reporter = holon_reporter_new(node->def, node->known != NULL ? node->known : initial);
    station->signals = holon_copy(initial, node->def->signal_count, sizeof(double));
    bool listening = listen_to_peers(station, error, size);
    holon_agency_init(&station->agency, &station->config.node, station->reporter);
    return listening && open_store(station, error, size) && open_field(station, error, size) &&
           holon_scada_open(station, error, size);
}

bool holon_station_start(holon_station_t *station, holon_pace_t pace, holon_time_t end) {
    const holon_runtime_def_t *runtime = &station->controller.def->runtime;
    bool deployed = station->config.node.mode == HOLON_LINK_FIELD;
    choose_start_mode(station, station->store_status);
    if (deployed && station->wired) { /* a script of events is for rehearsals, not for real pumps */
        station->controller.next_event = station->scenario->event_count;
        station->agency.ignores_events = true;
    }
    if (deployed && runtime->lock_memory && mlockall(MCL_CURRENT | MCL_FUTURE | MCL_ONFAULT) != 0) {
        holon_station_say(station, HOLON_SEVERITY_WARNING, "cannot lock its memory: %s",
                          strerror(errno));
    }
    if (station->wired) {
        holon_fieldbus_pace(station->fieldbus, pace.speed, pace.speed > 1 && !deployed);
    }
    station->pace = pace;
    station->next_frame = station->controller.next_scan;
    station->scanning = (holon_scanner_options_t){.end = end,
                                                  .lossless = pace.speed > 1 && !deployed,
                                                  .skips = deployed && station->wired,
                                                  .priority = deployed ? runtime->priority : 0,
                                                  .timing = &station->timing,
                                                  .recall = station->recall};
    station->scanner = holon_scanner_start(&station->controller, pace, &station->scanning);
    return station->scanner != NULL;
}

void holon_station_obey(holon_station_t *station, const Holon__Order *order) {
    for (size_t i = 0; i < order->n_writes; i++) {
        holon_scanner_write(station->scanner, (int)order->writes[i]->signal,
                            order->writes[i]->value);
    }
    if (order->pace != NULL) {
        station->pace =
            (holon_pace_t){order->pace->origin_ns, order->pace->speed, order->pace->horizon_ns};
        holon_scanner_pace(station->scanner, station->pace);
    }
}

static void take_snapshot(void *context, const holon_snapshot_t *snapshot) {
    holon_station_t *station = context;
    const holon_unit_def_t *def = station->controller.def;
    station->now = holon_later(station->now, snapshot->time);
    station->next_frame = snapshot->time + def->scan;
    station->scanned = true;
    memcpy(station->signals, snapshot->signals, (size_t)def->signal_count * sizeof(double));
    if (station->config.node.mode != HOLON_LINK_FIELD) {
        holon_reporter_add_frame(station->reporter, snapshot->time, snapshot->signals);
    }
    holon_agency_observe(&station->agency, station->now, snapshot->life, snapshot->signals);
}

static void take_note(void *context, const holon_scan_note_t *note) {
    holon_reporter_add_scan_note(((holon_station_t *)context)->reporter, note);
}

/* Tells of a failure once, and of the recovery. */
static void follow_store(holon_station_t *station, const char *problem) {
    if (problem != NULL && !station->store_failing) {
        holon_station_say(
            station, HOLON_SEVERITY_WARNING,
            "cannot write to its store (%s); it acknowledges nothing that it cannot keep", problem);
    } else if (problem == NULL && station->store_failing) {
        holon_station_say(station, HOLON_SEVERITY_INFO, "can write to its store again");
    }
    station->store_failing = problem != NULL;
}

static void keep_capture(holon_station_t *station) {
    int count = 0;
    const holon_kept_t *items = holon_recall_items(station->recall, &count);
    holon_desk_note_timers(station->desk, items, count);
    if (station->agency.store != NULL) {
        station->state_problem = holon_store_save_state(station->agency.store, items, count);
    }
}

int holon_station_capture(holon_station_t *station) {
    station->capture_wanted = true;
    return station->captures_asked + 1;
}

void holon_station_drain(holon_station_t *station) {
    bool captured = station->captures_done < station->captures_asked &&
                    holon_scanner_has_captured(station->scanner);
    holon_scanner_drain(station->scanner,
                        &(holon_scanner_reader_t){station, take_snapshot, take_note});
    if (captured) {
        keep_capture(station);
        station->captures_done++;
    }
}

static void ask_for_capture(holon_station_t *station) {
    bool due = station->agency.store != NULL && holon_wall() >= station->next_save;
    if ((due || station->capture_wanted) && station->captures_done == station->captures_asked) {
        holon_scanner_capture(station->scanner);
        station->captures_asked++;
        station->capture_wanted = false;
        station->next_save = holon_wall() + station->controller.def->runtime.save_every;
    }
}

static void write_signal(void *context, int signal, double value) {
    holon_scanner_write(context, signal, value);
}

static bool is_busy(const holon_station_t *station) {
    return station->agency.negotiator != NULL &&
           holon_negotiator_is_busy(station->agency.negotiator);
}

static void run_agents(holon_station_t *station) {
    holon_agency_t *agency = &station->agency;
    holon_agency_step(agency, (holon_moment_t){station->now, 0});
    if (agency->negotiator != NULL &&
        agency->store_problem == NULL) { /* what is not kept is not run */
        holon_directive_t directive = holon_negotiator_directive(agency->negotiator);
        holon_scanner_direct(station->scanner, &directive, agency->life);
    }
    if (agency->negotiator != NULL) { /* the operator agent protects the process regardless */
        holon_negotiator_take_writes(agency->negotiator, write_signal, station->scanner);
    }
    follow_store(station,
                 agency->store_problem != NULL ? agency->store_problem : station->state_problem);
    for (const char *alert = holon_zmq_take_alert(station->zmq); alert != NULL;
         alert = holon_zmq_take_alert(station->zmq)) {
        holon_station_say(station, HOLON_SEVERITY_WARNING, "%s", alert);
    }
}

const Holon__Report *holon_station_turn(holon_station_t *station, int first, int second) {
    holon_agency_t *agency = &station->agency;
    int descriptors[] = {holon_scanner_descriptor(station->scanner), first, second};
    int64_t due = holon_pace_wall(
        &station->pace, holon_earlier(agency->deadline, holon_link_deadline(agency->link)));
    if (station->turned) { /* the first report also holds what was said at the start */
        holon_reporter_clear(station->reporter);
    }
    station->turned = true;
    unsigned readable = holon_zmq_wait(
        station->zmq, descriptors, HOLON_COUNT(descriptors),
        is_busy(station) ? 0 : holon_later(0, holon_earlier(due - holon_wall(), LONGEST_WAIT)));

    station->now = holon_later(station->now, holon_pace_time(&station->pace, holon_wall()));
    station->called = readable > 1;
    if ((readable & 1) != 0) {
        holon_station_drain(station);
    }
    run_agents(station);
    holon_desk_serve(station->desk);
    holon_scada_turn(station);
    ask_for_capture(station);
    Holon__Report *report = holon_reporter_view(station->reporter, station->next_frame);
    report->clock_ns = station->now;
    report->busy = is_busy(station);
    holon_desk_note_report(station->desk, report);
    return report;
}

void holon_station_stop(holon_station_t *station) {
    if (station->scanner == NULL) {
        return;
    }
    holon_scanner_destroy(&station->scanner);
    holon_recall_capture(station->recall);
    holon_unit_stop(station->controller.unit);
    station->left_unsafe = station->wired && !holon_fieldbus_close(station->fieldbus);
    keep_capture(station);
}

void holon_station_free(holon_station_t *station) {
    holon_station_stop(station);
    holon_agency_leave(&station->agency, station->now);
    holon_scada_free(&station->scada);
    holon_recall_destroy(&station->recall);
    holon_controller_free(&station->controller);
    holon_agency_free(&station->agency);
    holon_desk_destroy(&station->desk);
    holon_reporter_destroy(&station->reporter);
    holon_keys_destroy(&station->keys);
    holon_scenario_destroy(&station->reloaded);
    holon_agent_memory_clear(&station->handed_over);
    free(station->signals);
}
