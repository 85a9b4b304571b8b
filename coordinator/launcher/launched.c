#include "coordinator/launcher/launched.h"

#include <errno.h>
#include <malloc.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>

#include "coordinator/launcher/channel.h"
#include "coordinator/node/node.h"
#include "coordinator/node/station.h"

enum { CHANNEL = HOLON_CHANNEL_DESCRIPTOR, LIVES_PER_PROCESS = 1 << 20 };

static const int64_t LONGEST_SILENCE = 200 * HOLON_MILLISECOND;

static Holon__Order *next_order(void) {
    return holon_channel_receive(CHANNEL, &holon__order__descriptor);
}

static bool report_start(const char *error) {
    Holon__Report report = HOLON__REPORT__INIT;
    report.error = (char *)error;
    return holon_channel_send(CHANNEL, &report.base) && error[0] == '\0';
}

static holon_scenario_t *load(const char *path, const char *name,
                              const Holon__Order__Setup *setup) {
    holon_source_t *sources = holon_alloc(setup->n_files, sizeof *sources);
    holon_override_t *overrides = holon_alloc(setup->n_overrides, sizeof *overrides);
    for (size_t i = 0; i < setup->n_files; i++) {
        sources[i] =
            (holon_source_t){setup->files[i]->path, (const char *)setup->files[i]->content.data,
                             setup->files[i]->content.len};
    }
    for (size_t i = 0; i < setup->n_overrides; i++) {
        overrides[i] = (holon_override_t){setup->overrides[i]->name, setup->overrides[i]->value};
    }
    holon_diagnostics_t *diagnostics = holon_diagnostics_new();
    holon_load_options_t options = {.overrides = overrides,
                                    .override_count = (int)setup->n_overrides,
                                    .sources = sources,
                                    .source_count = (int)setup->n_files,
                                    .only_unit = name};
    holon_scenario_t *scenario = holon_scenario_load(path, &options, diagnostics);
    holon_diagnostics_destroy(&diagnostics);
    free(sources);
    free(overrides);
    return scenario;
}

/* Returns false if the launcher goes away first. It sends nothing while a step is under way. */
static bool await_arrivals(holon_node_t *node, holon_zmq_t *zmq, const Holon__Order__Step *step) {
    holon_moment_t now = {step->time_ns, step->wave};
    const int channel = CHANNEL;
    while (holon_link_count_due(node->agency.link, now) < (int)step->arrivals) {
        if (holon_is_readable(channel)) {
            return false;
        }
        holon_zmq_wait(zmq, &channel, 1, -1);
        holon_link_pump(node->agency.link, now.time);
    }
    return true;
}

static void serve_lockstep(const holon_node_config_t *config, holon_zmq_t *zmq) {
    holon_node_t node;
    holon_node_init(&node, config);
    for (bool going = true; going;) {
        Holon__Order *order = next_order();
        going = order != NULL && await_arrivals(&node, zmq, order->step) &&
                holon_channel_send(CHANNEL, &holon_node_step(&node, order)->base);
        holon_message_free(order);
    }
    holon_node_free(&node);
}

/* Returns false once the launcher has closed the channel. */
static bool obey_orders(holon_station_t *station) {
    while (holon_is_readable(CHANNEL)) {
        Holon__Order *order = next_order();
        if (order == NULL) {
            return false;
        }
        holon_station_obey(station, order);
        holon_message_free(order);
    }
    return true;
}

static void run_station(holon_station_t *station, int interrupt) {
    int64_t last_report = 0;
    while (obey_orders(station) && !holon_is_readable(interrupt)) {
        const Holon__Report *report = holon_station_turn(station, CHANNEL, interrupt);
        bool has_news = report->telemetry->n_frames + report->telemetry->n_notes +
                            report->messages + report->arrivals >
                        0;
        if (has_news || holon_wall() - last_report > LONGEST_SILENCE) {
            last_report = holon_wall();
            if (!holon_channel_send(CHANNEL, &report->base)) {
                return;
            }
        }
    }
}

static void report_parting(holon_station_t *station) {
    holon_station_stop(station);
    Holon__Telemetry nothing = HOLON__TELEMETRY__INIT;
    Holon__Report report = HOLON__REPORT__INIT;
    report.telemetry = &nothing;
    report.parting = station->controller.state->frame.signals;
    report.n_parting = (size_t)station->controller.def->signal_count;
    (void)holon_channel_send(CHANNEL, &report.base);
}

static bool serve_real_time(const holon_node_config_t *node, const Holon__Order__Setup *setup,
                            int interrupt) {
    holon_station_t station;
    char error[HOLON_MAX_TEXT_BYTES] = "";
    holon_station_config_t config = {*node, setup->field, setup->generation > 0, NULL,
                                     setup->keys_folder[0] != '\0' ? setup->keys_folder : NULL};
    bool open = holon_station_open(&station, &config, error, sizeof error);
    Holon__Order *first = report_start(error) ? next_order() : NULL;
    if (first != NULL) {
        holon_pace_t pace = {first->pace->origin_ns, first->pace->speed, first->pace->horizon_ns};
        if (setup->n_signals > 0) {
            holon_controller_resume(&station.controller, setup->signals, setup->resume_after_ns,
                                    holon_pace_time(&pace, holon_wall()));
        }
        if (holon_station_start(&station, pace, setup->end_ns)) {
            holon_station_obey(&station, first);
            run_station(&station, interrupt);
            report_parting(&station);
        }
    }
    holon_message_free(first);
    holon_station_free(&station);
    return open && !station.left_unsafe;
}

static bool serve(const holon_scenario_t *scenario, const holon_unit_def_t *def,
                  const Holon__Order__Setup *setup, int interrupt) {
    holon_node_config_t config = {
        .scenario = scenario,
        .def = def,
        .seed = setup->seed,
        .mode = setup->lockstep ? HOLON_LINK_LOCKSTEP : HOLON_LINK_REHEARSAL,
        .addresses = (const char *const *)setup->addresses,
        .incarnation_base = (uint64_t)setup->generation * LIVES_PER_PROCESS,
        .known = setup->n_signals > 0 ? setup->signals : NULL,
        .log_messages = setup->log_messages};
    if (!setup->lockstep) {
        return serve_real_time(&config, setup, interrupt);
    }
    holon_zmq_t *zmq =
        holon_zmq_new(setup->addresses[def->number], &(holon_zmq_options_t){.lossless = true});
    if (zmq == NULL) {
        return report_start(strerror(errno));
    }
    config.transport = holon_zmq_transport(zmq);
    report_start("");
    serve_lockstep(&config, zmq);
    return true;
}

bool holon_launched_serve(const char *path, const char *name, int interrupt) {
    /* A suspended process would never see the channel close. */
    (void)prctl(PR_SET_PDEATHSIG, SIGCONT);
    Holon__Order *order = next_order();
    if (order == NULL || order->setup == NULL) {
        holon_message_free(order);
        return false;
    }
    holon_scenario_t *scenario =
        strcmp(order->setup->build, HOLON_VERSION) == 0 ? load(path, name, order->setup) : NULL;
    malloc_trim(0); /* what loading has freed */
    const holon_unit_def_t *def = scenario != NULL ? holon_scenario_unit(scenario, name) : NULL;
    bool served = def != NULL ? serve(scenario, def, order->setup, interrupt)
                              : report_start("holon and holon-unit are of different releases");
    holon_scenario_destroy(&scenario);
    holon_message_free(order);
    /* That signal would also undo the stop with which a leak checker examines an ending process. */
    (void)prctl(PR_SET_PDEATHSIG, 0);
    return served;
}
