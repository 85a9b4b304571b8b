#include "coordinator/deployed.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>
#include <xxhash.h>

#include "coordinator/launcher/channel.h"
#include "coordinator/node/station.h"
#include "proto/address.h"

static void tell(const holon_deployment_t *deployment, holon_time_t time,
                 Holon__Note__Severity severity, const char *text) {
    deployment->line(deployment->context,
                     &(holon_line_t){time, severity, deployment->def->name, text});
}

/* A unit with no address gets a local one that follows from the names, so units started by hand on
 * one machine find each other. */
static const char *address_of(holon_arena_t *arena, const holon_scenario_t *scenario,
                              const holon_unit_def_t *unit) {
    if (unit->address != NULL) {
        return unit->address;
    }
    uint64_t complex = XXH3_64bits(scenario->name, strlen(scenario->name));
    return holon_arena_format(arena, "ipc://@holon-%d-%016" PRIx64, (int)getuid(),
                              XXH3_64bits_withSeed(unit->name, strlen(unit->name), complex));
}

static void describe_note(const holon_unit_def_t *def, const Holon__Note *note, char *text,
                          size_t size) {
    if (note->what_case == HOLON__NOTE__WHAT_TEXT) {
        holon_append(text, size, "%s", note->text);
    } else if (note->what_case == HOLON__NOTE__WHAT_COMMITTED) {
        for (size_t i = 0; i < note->committed->n_rates; i++) {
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

static bool run(const holon_deployment_t *deployment, holon_station_t *station) {
    bool sound = true;
    while (sound && station->next_frame <= deployment->duration &&
           !holon_is_readable(deployment->interrupt)) {
        const Holon__Telemetry *telemetry =
            holon_station_turn(station, deployment->interrupt, -1)->telemetry;
        for (size_t i = 0; i < telemetry->n_notes; i++) {
            const Holon__Note *note = telemetry->notes[i];
            char text[2 * HOLON_MAX_TEXT_BYTES] = "";
            describe_note(deployment->def, note, text, sizeof text);
            if (text[0] != '\0') {
                tell(deployment, note->time_ns, note->severity, text);
            }
            sound &= note->severity != HOLON__NOTE__SEVERITY__FATAL;
        }
    }
    return sound;
}

static bool serve_at(const holon_deployment_t *deployment, holon_arena_t *arena,
                     const char *const *addresses) {
    const char *own = addresses[deployment->def->number];
    holon_zmq_t *zmq = holon_zmq_new(own, false);
    if (zmq == NULL) {
        tell(deployment, 0, HOLON__NOTE__SEVERITY__FATAL,
             holon_arena_format(arena, "cannot listen at %s: %s", own, strerror(errno)));
        return false;
    }
    holon_station_t station;
    holon_station_init(
        &station,
        &(holon_node_config_t){.scenario = deployment->scenario,
                               .def = deployment->def,
                               .seed = deployment->scenario->seed,
                               .mode = HOLON_LINK_FIELD,
                               .transport = holon_zmq_transport(zmq),
                               .addresses = addresses,
                               .incarnation_base = (uint64_t)holon_clock_read(CLOCK_REALTIME)},
        zmq);
    bool sound =
        holon_station_start(&station, (holon_pace_t){holon_wall(), deployment->speed, HOLON_NEVER},
                            deployment->duration);
    if (sound) {
        tell(deployment, 0, HOLON__NOTE__SEVERITY__INFO,
             holon_arena_format(arena, "listens at %s", own));
        sound = run(deployment, &station);
    } else {
        tell(deployment, 0, HOLON__NOTE__SEVERITY__FATAL,
             holon_arena_format(arena, "cannot start its scan: %s", strerror(errno)));
    }
    holon_station_free(&station);
    tell(deployment, station.now, HOLON__NOTE__SEVERITY__INFO,
         "has stopped, with its outputs safe");
    return sound;
}

bool holon_deployed_serve(const holon_deployment_t *deployment) {
    const holon_scenario_t *scenario = deployment->scenario;
    holon_arena_t *arena = holon_arena_new();
    const char **addresses = holon_arena_alloc(arena, scenario->unit_count, sizeof *addresses);
    bool local = true;
    for (int i = 0; i < scenario->unit_count && local; i++) {
        addresses[i] = address_of(arena, scenario, scenario->units[i]);
        local = holon_address_is_local(addresses[i]);
        if (!local) {
            tell(deployment, 0, HOLON__NOTE__SEVERITY__FATAL,
                 holon_arena_format(arena,
                                    "messages are not encrypted, so every address must be on "
                                    "loopback, and %s is not",
                                    addresses[i]));
        }
    }
    bool served = local && serve_at(deployment, arena, addresses);
    holon_arena_destroy(&arena);
    return served;
}
