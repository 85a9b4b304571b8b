#include "coordinator/deployed.h"

#include <systemd/sd-daemon.h>

#include "coordinator/node/station.h"

static void tell(const holon_deployment_t *deployment, holon_time_t time,
                 Holon__Note__Severity severity, const char *text) {
    deployment->line(deployment->context,
                     &(holon_line_t){time, severity, deployment->def->name, text});
}

static void describe_note(const holon_unit_def_t *def, const Holon__Note *note, char *text,
                          size_t size) {
    if (note->what_case == HOLON__NOTE__WHAT_TEXT) {
        holon_append(text, size, "%s", note->text);
    } else if (note->what_case == HOLON__NOTE__WHAT_COMMITTED) {
        for (size_t i = 0; i < note->committed->n_rates && i < (size_t)def->activity_count; i++) {
            holon_append(text, size, "%s%s at %.6g", i == 0 ? "commits to " : ", ",
                         def->activities[i].name, note->committed->rates[i]);
        }
    } else if (note->what_case == HOLON__NOTE__WHAT_AGREED) {
        holon_append(text, size, "leads an agreement in %u rounds, at cost %.8g",
                     note->agreed->rounds, note->agreed->cost);
    } else if (note->what_case == HOLON__NOTE__WHAT_GOAL) {
        holon_append(text, size, "goal %s ", note->goal->name);
        holon_goal_describe(note->goal, text, size);
    }
}

typedef struct {
    uint64_t interval_us; /* 0 if systemd does not watch */
    int64_t next;
    uint64_t scans;
} pulse_t;

/* systemd hears of life only while this thread runs and scans keep ending. */
static void show_life(pulse_t *pulse, const holon_station_t *station) {
    if (pulse->interval_us > 0 && holon_wall() >= pulse->next &&
        station->timing.scans != pulse->scans) {
        sd_notify(false, "WATCHDOG=1");
        pulse->scans = station->timing.scans;
        pulse->next = holon_wall() + (int64_t)pulse->interval_us * 1000 / 4;
    }
}

static bool run(const holon_deployment_t *deployment, holon_station_t *station) {
    bool sound = true;
    pulse_t pulse = {0};
    (void)sd_watchdog_enabled(false, &pulse.interval_us);
    sd_notify(false, "READY=1");
    while (sound && station->next_frame <= deployment->duration && !station->called) {
        const Holon__Telemetry *telemetry =
            holon_station_turn(station, deployment->interrupt, -1)->telemetry;
        show_life(&pulse, station);
        for (size_t i = 0; i < telemetry->n_notes; i++) {
            const Holon__Note *note = telemetry->notes[i];
            char text[2 * HOLON_MAX_TEXT_BYTES] = "";
            describe_note(station->controller.def, note, text, sizeof text);
            if (text[0] != '\0') {
                tell(deployment, note->time_ns, note->severity, text);
            }
            sound &= note->severity != HOLON__NOTE__SEVERITY__FATAL;
        }
    }
    return sound;
}

bool holon_deployed_serve(const holon_deployment_t *deployment) {
    holon_station_t station;
    char text[HOLON_MAX_TEXT_BYTES] = "";
    holon_station_config_t config = {
        .node = {.scenario = deployment->scenario,
                 .def = deployment->def,
                 .seed = deployment->scenario->seed,
                 .mode = HOLON_LINK_FIELD,
                 .addresses = deployment->addresses,
                 .incarnation_base = (uint64_t)holon_clock_read(CLOCK_REALTIME)},
        .field = deployment->field,
        .state_folder = deployment->state_folder,
        .keys_folder = deployment->keys_folder};
    bool open = holon_station_open(&station, &config, text, sizeof text);
    bool sound = open && holon_station_start(
                             &station, (holon_pace_t){holon_wall(), deployment->speed, HOLON_NEVER},
                             deployment->duration);
    if (sound) {
        holon_append(text, sizeof text, "listens at %s%s, and drives %s",
                     deployment->addresses[deployment->def->number],
                     deployment->keys_folder != NULL ? " with keys" : "",
                     station.wired ? "field I/O" : "its simulated plant");
    } else if (open) {
        holon_append(text, sizeof text, "cannot start its scan: %s", strerror(errno));
    }
    tell(deployment, 0, sound ? HOLON__NOTE__SEVERITY__INFO : HOLON__NOTE__SEVERITY__FATAL, text);
    bool started = sound;
    sound = sound && run(deployment, &station);
    sd_notify(false, "STOPPING=1");
    holon_station_free(&station);
    if (station.state_problem != NULL) {
        text[0] = '\0';
        holon_append(text, sizeof text, "could not store its last state (%s)",
                     station.state_problem);
        tell(deployment, station.now, HOLON__NOTE__SEVERITY__WARNING, text);
    }
    if (station.left_unsafe) {
        tell(deployment, station.now, HOLON__NOTE__SEVERITY__WARNING,
             "has stopped, but a device has not confirmed its safe outputs");
    } else if (started) {
        tell(deployment, station.now, HOLON__NOTE__SEVERITY__INFO,
             "has stopped, with its outputs safe");
    }
    return sound;
}
