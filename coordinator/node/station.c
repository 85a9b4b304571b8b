#include "coordinator/node/station.h"

static const int64_t LONGEST_WAIT = 100 * HOLON_MILLISECOND;

void holon_station_init(holon_station_t *station, const holon_node_config_t *config,
                        holon_zmq_t *zmq) {
    *station = (holon_station_t){.zmq = zmq};
    holon_controller_init(&station->controller, config->scenario, config->def, config->seed);
    station->reporter = holon_reporter_new(
        config->def,
        config->known != NULL ? config->known : station->controller.state->frame.signals);
    holon_agency_init(&station->agency, config, station->reporter);
}

bool holon_station_start(holon_station_t *station, holon_pace_t pace, holon_time_t end) {
    station->pace = pace;
    station->next_frame = station->controller.next_scan;
    station->scanner = holon_scanner_start(&station->controller, pace, end, pace.speed > 1);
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
    station->now = holon_later(station->now, snapshot->time);
    station->next_frame = snapshot->time + station->controller.def->scan;
    holon_reporter_add_frame(station->reporter, snapshot->time, snapshot->signals);
    holon_agency_observe(&station->agency, station->now, snapshot->life, snapshot->signals);
}

static void take_note(void *context, const holon_scan_note_t *note) {
    holon_reporter_add_scan_note(((holon_station_t *)context)->reporter, note);
}

static void write_signal(void *context, int signal, double value) {
    holon_scanner_write(context, signal, value);
}

static bool is_busy(const holon_station_t *station) {
    return station->agency.negotiator != NULL &&
           holon_negotiator_is_busy(station->agency.negotiator);
}

const Holon__Report *holon_station_turn(holon_station_t *station, int first, int second) {
    holon_agency_t *agency = &station->agency;
    int descriptors[] = {holon_scanner_descriptor(station->scanner), first, second};
    int64_t due = holon_pace_wall(
        &station->pace, holon_earlier(agency->deadline, holon_link_deadline(agency->link)));
    holon_reporter_clear(station->reporter);
    holon_zmq_wait(
        station->zmq, descriptors, HOLON_COUNT(descriptors),
        is_busy(station) ? 0 : holon_later(0, holon_earlier(due - holon_wall(), LONGEST_WAIT)));

    station->now = holon_later(station->now, holon_pace_time(&station->pace, holon_wall()));
    holon_scanner_drain(station->scanner,
                        &(holon_scanner_reader_t){station, take_snapshot, take_note});
    holon_agency_step(agency, (holon_moment_t){station->now, 0});
    if (agency->negotiator != NULL) {
        holon_directive_t directive = holon_negotiator_directive(agency->negotiator);
        holon_scanner_direct(station->scanner, &directive, agency->life);
        holon_negotiator_take_writes(agency->negotiator, write_signal, station->scanner);
    }
    Holon__Report *report = holon_reporter_view(station->reporter, station->next_frame);
    report->clock_ns = station->now;
    report->busy = is_busy(station);
    return report;
}

void holon_station_free(holon_station_t *station) {
    holon_scanner_destroy(&station->scanner);
    holon_agency_leave(&station->agency, station->now);
    holon_agency_free(&station->agency);
    holon_reporter_destroy(&station->reporter);
    holon_controller_free(&station->controller);
}
