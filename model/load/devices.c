/* A unit's `devices`: the Modbus stations that its channels are wired to. */
#include "model/load/sections.h"

#include <arpa/inet.h>
#include <stdlib.h>
#include <string.h>

void holon_declare_devices(const holon_piece_t *piece) {
    holon_loader_t *loader = holon_loader_of(piece);
    holon_field_t *field = &piece->unit->def->field;
    const holon_yaml_t *map = holon_yaml_get(piece->node, "devices");
    for (int i = 0; holon_has_next(loader, map, i); i++) {
        const holon_yaml_t *key = map->entries[i].key;
        if (i == HOLON_MAX_DEVICES) {
            holon_fail(loader, key->origin, "the unit passes the limit of %d devices",
                       HOLON_MAX_DEVICES);
            return;
        }
        holon_field_device_t *device = HOLON_PUSH(loader, field->devices, field->device_count);
        if (strlen(key->text) >= sizeof device->name) {
            holon_fail(loader, key->origin, "a device's name has at most %zu bytes",
                       sizeof device->name - 1);
        }
        holon_append(device->name, sizeof device->name, "%s", key->text);
        device->online = holon_declare_detail(
            holon_declare(piece->unit, key->text, key->origin, HOLON_SYMBOL_GROUP), "online",
            HOLON_TYPE_BOOL, 1);
    }
}

/* No name is looked up, as that can block for longer than any timeout. */
static bool parse_endpoint(const char *text, holon_field_device_t *device) {
    const char *colon = strrchr(text, ':');
    if (colon == NULL || colon[1 + strspn(colon + 1, "0123456789")] != '\0') {
        return false;
    }
    bool bracketed = text[0] == '[' && colon[-1] == ']';
    char host[INET6_ADDRSTRLEN] = "";
    struct in6_addr address;
    int family = bracketed ? AF_INET6 : AF_INET;
    long port = strtol(colon + 1, NULL, 10);
    holon_append(host, sizeof host, "%.*s", (int)(colon - text) - 2 * bracketed, text + bracketed);
    device->port = port <= UINT16_MAX ? (int)port : 0;
    return device->port > 0 &&
           inet_pton(family, strcmp(host, "localhost") == 0 ? "127.0.0.1" : host, &address) == 1 &&
           inet_ntop(family, &address, device->place, sizeof device->place) != NULL;
}

static void compile_tcp(holon_loader_t *loader, const holon_yaml_t *node,
                        holon_field_device_t *device) {
    static const char *const serial_keys[] = {"baud", "parity", "stop_bits"};
    const holon_yaml_t *tcp = holon_yaml_get(node, "tcp");
    if (!parse_endpoint(tcp->text, device)) {
        holon_fail(loader, tcp->origin,
                   "'tcp' is an IP address and a port, such as \"192.0.2.7:502\" or \"[::1]:502\"");
    }
    for (int i = 0; i < HOLON_COUNT(serial_keys); i++) {
        const holon_yaml_t *value = holon_yaml_get(node, serial_keys[i]);
        if (value != NULL) {
            holon_fail(loader, value->origin, "'%s' is for a serial line", serial_keys[i]);
        }
    }
}

static void compile_serial(holon_scope_t scope, const holon_yaml_t *node,
                           holon_field_device_t *device) {
    static const int rates[] = {1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200, 230400};
    holon_loader_t *loader = holon_loader_of(scope.piece);
    const holon_yaml_t *path = holon_yaml_get(node, "serial");
    const holon_yaml_t *baud = holon_yaml_get(node, "baud");
    if (path->text[0] != '/' || strlen(path->text) >= sizeof device->place) {
        holon_fail(loader, path->origin,
                   "'serial' is a full path of at most %zu bytes, such as /dev/ttyUSB0",
                   sizeof device->place - 1);
    }
    holon_append(device->place, sizeof device->place, "%s", path->text);
    device->baud = holon_integer(scope, baud, 1, INT32_MAX, 19200);
    device->parity = (char)(holon_yaml_get_text(node, "parity", "even")[0] - 'a' + 'A');
    device->stop_bits = holon_integer(scope, holon_yaml_get(node, "stop_bits"), 1, 2, 1);
    bool known = false;
    char list[100] = "";
    for (int i = 0; i < HOLON_COUNT(rates); i++) {
        known |= rates[i] == device->baud;
        holon_append(list, sizeof list, "%s%d", i > 0 ? ", " : "", rates[i]);
    }
    if (!known) {
        holon_fail(loader, baud->origin, "'baud' is one of %s", list);
    }
}

static void compile_device(holon_scope_t scope, const holon_yaml_entry_t *entry,
                           holon_field_device_t *device) {
    holon_loader_t *loader = holon_loader_of(scope.piece);
    const holon_yaml_t *node = entry->value;
    bool serial = holon_yaml_get(node, "serial") != NULL;
    if (serial == (holon_yaml_get(node, "tcp") != NULL)) {
        if (!node->damaged) {
            holon_fail(loader, entry->key->origin, "a device needs either 'tcp' or 'serial'");
        }
    } else if (serial) {
        compile_serial(scope, node, device);
    } else {
        compile_tcp(loader, node, device);
    }
    const holon_yaml_t *station = holon_yaml_get(node, "station");
    device->station = holon_integer(scope, station, serial, serial ? 247 : 255, 1);
    if (device->station > 247 && device->station < 255) {
        holon_fail(loader, station->origin, "the stations 248 to 254 are reserved");
    }
    device->poll = holon_period(scope, holon_yaml_get(node, "poll"), HOLON_MILLISECOND,
                                scope.piece->unit->def->scan);
    device->timeout = holon_period(scope, holon_yaml_get(node, "timeout"), HOLON_MILLISECOND,
                                   (serial ? 500 : 250) * HOLON_MILLISECOND);
    device->max_age = holon_period(scope, holon_yaml_get(node, "max_age"), 2 * device->poll,
                                   2 * device->poll + 4 * device->timeout);
    device->max_gap = holon_integer(scope, holon_yaml_get(node, "max_gap"), 0, 2000, 0);
    device->clock = holon_integer(scope, holon_yaml_get(node, "clock"), 0,
                                  HOLON_MODBUS_ADDRESSES - 2, HOLON_NO_CLOCK);
    const char *usual = scope.piece->unit->def->shadow != NULL ? "continue" : "stop";
    device->stop_on_loss = strcmp(holon_yaml_get_text(node, "on_loss", usual), "stop") == 0;
}

static void check_neighbour(holon_loader_t *loader, const holon_field_device_t *device,
                            const holon_field_device_t *other, holon_origin_t origin) {
    if (device->place[0] == '\0' || !holon_devices_share_line(device, other)) {
        return;
    }
    if (device->station == other->station) {
        holon_fail(loader, origin, "'%s' and '%s' are both station %d at the same place",
                   other->name, device->name, device->station);
    } else if (device->baud != other->baud || device->parity != other->parity ||
               device->stop_bits != other->stop_bits) {
        holon_fail(loader, origin,
                   "'%s' and '%s' share a line, so they need the same baud, parity and stop_bits",
                   other->name, device->name);
    }
}

void holon_compile_devices(const holon_piece_t *piece) {
    holon_loader_t *loader = holon_loader_of(piece);
    const holon_field_t *field = &piece->unit->def->field;
    const holon_yaml_t *map = holon_yaml_get(piece->node, "devices");
    for (int i = 0; i < field->device_count && holon_spend(loader, i, map->origin); i++) {
        compile_device(holon_control_scope(piece), &map->entries[i], &field->devices[i]);
        for (int j = 0; j < i; j++) {
            check_neighbour(loader, &field->devices[i], &field->devices[j],
                            map->entries[i].key->origin);
        }
    }
}
