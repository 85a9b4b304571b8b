#include "coordinator/scada/scada.h"

#include "coordinator/node/station.h"
#include "coordinator/scada/publisher.h"
#include "coordinator/scada/server.h"

static const int64_t BETWEEN_COMPLAINTS = 10 * HOLON_SECOND;

bool holon_scada_open(holon_station_t *station, char *error, size_t size) {
    const holon_unit_def_t *def = station->controller.def;
    holon_scada_t *scada = &station->scada;
    if (station->config.field && def->serve != NULL) {
        scada->server = holon_server_new(def->serve, error, size);
        if (scada->server == NULL) {
            return false;
        }
        holon_station_say(station, HOLON_SEVERITY_INFO, "serves Modbus at %s, port %d",
                          def->serve->listen.host, def->serve->listen.port);
    }
    if (station->config.field && def->mqtt != NULL) {
        scada->publisher = holon_publisher_new(def->mqtt, error, size);
        return scada->publisher != NULL;
    }
    return true;
}

void holon_scada_free(holon_scada_t *scada) {
    holon_server_destroy(&scada->server);
    holon_publisher_destroy(&scada->publisher);
}

/* The signals are stale once the next scan is as late as the watchdog allows. */
static int64_t fresh_until(const holon_station_t *station) {
    const holon_unit_def_t *def = station->controller.def;
    if (station->signals[def->status.offline] != 0) {
        return -1;
    }
    int64_t due = holon_pace_wall(&station->pace, station->next_frame);
    return (due != HOLON_NEVER ? due : holon_wall()) + def->runtime.watchdog;
}

typedef struct {
    holon_station_t *station;
    const holon_query_t *query;
    const char *client;
} write_t;

static void log_write(const write_t *write, const holon_served_t *point, double value,
                      const char *problem) {
    char what[HOLON_MAX_TEXT_BYTES / 4] = "";
    if (point == NULL) {
        holon_append(what, sizeof what, "a write of %d at %s %d", write->query->count,
                     holon_modbus_tables[write->query->table], write->query->address);
    } else {
        holon_append(what, sizeof what, "%s.%s", write->station->controller.def->name,
                     point->exposed.name);
    }
    if (point != NULL && point->verb < 0) {
        holon_append(what, sizeof what, " = %.10g", value);
    }
    holon_station_say(
        write->station, problem != NULL ? HOLON_SEVERITY_WARNING : HOLON_SEVERITY_INFO,
        "%s from Modbus client %s: %s%s%s", problem != NULL ? "refuses a command" : "command",
        write->client, what, problem != NULL ? "; " : "", problem != NULL ? problem : "");
}

static const char *problem_with(const holon_station_t *station, const holon_served_t *point,
                                double value) {
    const holon_unit_def_t *def = station->controller.def;
    if (point->verb < 0) {
        return holon_check_setting(def, point->exposed.signal, value, station->wired);
    }
    return value != 0 && def->verbs[point->verb].simulated && station->wired
               ? "that acts on the simulated plant, and this unit drives a real one"
               : NULL;
}

static void carry_out(const write_t *write, const holon_served_t *point, double value) {
    holon_station_t *station = write->station;
    const holon_unit_def_t *def = station->controller.def;
    if (point->verb < 0) {
        holon_scanner_write(station->scanner, def->signals[point->exposed.signal].set_through,
                            value);
    } else if (value != 0) {
        holon_scanner_write(station->scanner, def->verbs[point->verb].signal,
                            def->verbs[point->verb].value);
    } else {
        return;
    }
    log_write(write, point, value, NULL);
    holon_station_capture(station);
}

/* Goes through the values of a write. Returns 0, or the exception for the first that is refused. */
static int walk(const write_t *write, bool in_earnest) {
    const holon_serve_def_t *serve = write->station->controller.def->serve;
    for (int offset = 0; offset < write->query->count;) {
        const holon_served_t *point = holon_query_target(write->query, serve, offset);
        if (point == NULL) {
            log_write(write, NULL, 0, "that is not writable, or is half of a value");
            return MODBUS_EXCEPTION_ILLEGAL_DATA_ADDRESS;
        }
        double value = holon_binding_decode(&point->binding, write->query->words + offset);
        const char *problem = problem_with(write->station, point, value);
        if (problem != NULL) {
            log_write(write, point, value, problem);
            return MODBUS_EXCEPTION_ILLEGAL_DATA_VALUE;
        }
        if (in_earnest) {
            carry_out(write, point, value);
        }
        offset += holon_binding_width(&point->binding);
    }
    return 0;
}

/* All of a write is carried out, or none of it. */
static int judge(void *context, const holon_query_t *query, const char *client) {
    write_t write = {context, query, client};
    int exception = walk(&write, false);
    return exception != 0 ? exception : walk(&write, true);
}

static void tend_server(holon_station_t *station) {
    holon_scada_t *scada = &station->scada;
    char text[HOLON_MAX_TEXT_BYTES / 2] = "";
    holon_server_update(scada->server, station->signals, fresh_until(station));
    holon_server_take_writes(scada->server, judge, station);
    int count = holon_wall() >= scada->next_complaint
                    ? holon_server_take_refusals(scada->server, text, sizeof text)
                    : 0;
    if (count > 0) {
        holon_station_say(station, HOLON_SEVERITY_WARNING, "has turned away %d Modbus client%s: %s",
                          count, count == 1 ? "" : "s; the last", text);
        scada->next_complaint = holon_wall() + BETWEEN_COMPLAINTS;
    }
}

static void tend_publisher(holon_station_t *station) {
    const holon_mqtt_def_t *mqtt = station->controller.def->mqtt;
    char cause[HOLON_MAX_TEXT_BYTES / 2] = "";
    holon_publisher_update(station->scada.publisher, station->signals, fresh_until(station));
    while (holon_publisher_take_news(station->scada.publisher, cause, sizeof cause)) {
        if (cause[0] == '\0') {
            holon_station_say(station, HOLON_SEVERITY_INFO,
                              "publishes %s to the MQTT broker at %s, port %d", mqtt->topic,
                              mqtt->broker.host, mqtt->broker.port);
        } else {
            holon_station_say(station, HOLON_SEVERITY_WARNING,
                              "has no MQTT broker at %s, port %d (%s), and keeps trying",
                              mqtt->broker.host, mqtt->broker.port, cause);
        }
    }
}

void holon_scada_turn(holon_station_t *station) {
    if (station->scanned && station->scada.server != NULL) {
        tend_server(station);
    }
    if (station->scanned && station->scada.publisher != NULL) {
        tend_publisher(station);
    }
}

static bool same_text(const char *a, const char *b) {
    return a == NULL || b == NULL ? a == b : strcmp(a, b) == 0;
}

static bool same_host(const holon_host_port_t *a, const holon_host_port_t *b) {
    return a->port == b->port && same_text(a->host, b->host);
}

/* A reload may come from another folder, so only a file's own name is compared. */
static bool same_file(const char *a, const char *b) {
    return a == NULL || b == NULL ? a == b : same_text(basename(a), basename(b));
}

static bool same_broker(const holon_mqtt_def_t *a, const holon_mqtt_def_t *b) {
    if (a == NULL || b == NULL) {
        return a == b;
    }
    return same_host(&a->broker, &b->broker) && same_text(a->topic, b->topic) &&
           same_text(a->username, b->username) && same_file(a->password_file, b->password_file) &&
           same_file(a->ca_file, b->ca_file);
}

bool holon_scada_can_follow(const holon_station_t *station, const holon_unit_def_t *next) {
    const holon_unit_def_t *def = station->controller.def;
    bool same_server = def->serve == NULL || next->serve == NULL
                           ? def->serve == next->serve
                           : same_host(&def->serve->listen, &next->serve->listen);
    return !station->config.field || (same_server && same_broker(def->mqtt, next->mqtt));
}

void holon_scada_follow(holon_station_t *station) {
    holon_scada_t *scada = &station->scada;
    if (scada->server != NULL) {
        holon_server_bind(scada->server, station->controller.def->serve, station->signals);
    }
    if (scada->publisher != NULL) {
        holon_publisher_bind(scada->publisher, station->controller.def->mqtt);
    }
}
