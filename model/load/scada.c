/* A unit's `serve` and `mqtt`. They are read last, when it is known what an operator may set. */
#include "model/load/loader.h"

#include <stdlib.h>
#include <string.h>

enum { SERVE_PORT = 1503, MQTT_PORT = 1883, MQTT_TLS_PORT = 8883, MAX_TOPIC_BYTES = 256 };

static const char *const HOST_CHARACTERS =
    "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.-_:";

/* Reads HOST, HOST:PORT or [IPv6]:PORT. */
static holon_host_port_t read_host_port(holon_loader_t *loader, const holon_yaml_t *node,
                                        int usual_port) {
    holon_host_port_t result = {"127.0.0.1", usual_port};
    if (node == NULL) {
        return result;
    }
    bool bracketed = node->text[0] == '[';
    const char *start = node->text + bracketed;
    size_t length = strcspn(start, bracketed ? "]" : ":");
    const char *rest = start + length + (start[length] == ']');
    const char *host = holon_arena_text(loader->arena, start, length);
    long port = usual_port;
    if (rest[0] != '\0') {
        bool digits = rest[0] == ':' && rest[1 + strspn(rest + 1, "0123456789")] == '\0';
        port = digits ? strtol(rest + 1, NULL, 10) : 0;
    }
    if (length == 0 || strspn(host, HOST_CHARACTERS) != length ||
        strspn(host, "0123456789") == length || port < 1 || port > UINT16_MAX ||
        (bracketed && start[length] != ']')) {
        holon_fail(loader, node->origin,
                   "write it as 127.0.0.1:%d or [::1]:%d, with a port from 1 to 65535", usual_port,
                   usual_port);
        return result;
    }
    return (holon_host_port_t){host, (int)port};
}

static holon_indices_t find_bad_flags(holon_builder_t *unit, int signal) {
    const holon_unit_def_t *def = unit->def;
    const holon_expr_t *source =
        holon_term_expr(unit->loader, holon_signal_term(unit->loader, signal, HOLON_TYPE_REAL));
    holon_spend(unit->loader, def->derived.count + def->loop_count + def->actuator_count,
                def->origin);
    for (int i = 0; i < def->derived.count; i++) {
        if (def->derived.items[i].signal == signal && def->derived.items[i].expr != NULL) {
            source = def->derived.items[i].expr;
        }
    }
    holon_indices_t flags = holon_bad_flags(unit, source);
    for (int i = 0; i < def->loop_count; i++) {
        if (def->loops[i].pv == signal) {
            *HOLON_PUSH(unit->loader, flags.items, flags.count) = def->loops[i].bad;
        }
    }
    return flags;
}

static const holon_reading_t *find_feedback(const holon_unit_def_t *def, int signal) {
    for (int i = 0; i < def->actuator_count; i++) {
        const holon_reading_t *feedback = &def->actuators[i].feedback;
        if (signal == feedback->on || signal == feedback->off || signal == feedback->moving) {
            return feedback;
        }
    }
    return NULL;
}

static holon_exposed_t expose(holon_builder_t *unit, int signal) {
    holon_signal_def_t def = unit->def->signals[signal];
    return (holon_exposed_t){def.name,
                             def.unit,
                             def.type,
                             signal,
                             find_bad_flags(unit, signal),
                             find_feedback(unit->def, signal)};
}

static int find_signal(const holon_builder_t *unit, const char *name) {
    const holon_symbol_t *symbol = holon_names_get(unit->symbols, name);
    return symbol != NULL && symbol->kind != HOLON_SYMBOL_GROUP ? symbol->signal : HOLON_NO_SIGNAL;
}

static void report_missing(const holon_builder_t *unit, const holon_yaml_t *name, bool verb) {
    if (holon_names_get(unit->symbols, name->text) != NULL) {
        holon_fail(unit->loader, name->origin, "'%s' has no value of its own; name a signal of it",
                   name->text);
    } else {
        holon_report_unknown(holon_control_scope(unit->pieces[0]), name->text, name->origin, verb);
    }
}

static void check_writable(const holon_builder_t *unit, const holon_yaml_t *name,
                           const holon_served_t *point) {
    if (point->verb >= 0 && (!point->writable || point->binding.table != HOLON_TABLE_COIL)) {
        holon_fail(unit->loader, name->origin,
                   "'%s' is a command, so it needs a 'coil' and 'writable: true'", name->text);
    } else if (point->writable && !holon_table_is_writable(point->binding.table)) {
        holon_fail(unit->loader, name->origin, "only a coil or a holding_register can be writable");
    } else if (point->writable && point->verb < 0 &&
               !unit->def->signals[point->exposed.signal].settable) {
        holon_fail(unit->loader, name->origin,
                   "'%s' cannot be writable, as an operator may not set it", name->text);
    }
}

/* A name such as `pump.manual` is both: it reads as the signal, and a write gives the command. */
static bool read_point(holon_builder_t *unit, const holon_yaml_entry_t *entry,
                       holon_served_t *point) {
    const char *name = entry->key->text;
    int signal = find_signal(unit, name);
    int verb = holon_names_find(unit->verbs, name);
    if (!holon_read_binding(holon_control_scope(unit->pieces[0]), entry->value, &point->binding)) {
        return false;
    }
    point->writable = holon_flag(holon_yaml_get(entry->value, "writable"), false);
    if (signal == HOLON_NO_SIGNAL && verb < 0) {
        report_missing(unit, entry->key,
                       point->writable && point->binding.table == HOLON_TABLE_COIL);
        return false;
    }
    if (signal == HOLON_NO_SIGNAL) {
        point->verb = verb;
        point->exposed = (holon_exposed_t){.name = holon_keep(unit->loader, name),
                                           .unit = "",
                                           .type = HOLON_TYPE_BOOL,
                                           .signal = HOLON_NO_SIGNAL};
    } else {
        point->verb = point->writable && !unit->def->signals[signal].settable ? verb : -1;
        point->exposed = expose(unit, signal);
    }
    check_writable(unit, entry->key, point);
    return true;
}

static int compare_points(const void *first, const void *second) {
    const holon_served_t *a = first;
    const holon_served_t *b = second;
    int order = ((int)a->binding.table - (int)b->binding.table) * HOLON_MODBUS_ADDRESSES +
                a->binding.address - b->binding.address;
    return order != 0 ? order : strcmp(a->exposed.name, b->exposed.name);
}

static void read_points(holon_builder_t *unit, const holon_yaml_t *map, holon_serve_def_t *serve) {
    holon_loader_t *loader = unit->loader;
    holon_names_t *keys = holon_names_new(loader->scratch);
    serve->points = holon_arena_alloc(loader->arena, holon_yaml_size(map), sizeof *serve->points);
    for (int i = 0; holon_has_next(loader, map, i); i++) {
        holon_names_add(keys, map->entries[i].key->text, map->entries[i].key);
        serve->point_count +=
            read_point(unit, &map->entries[i], &serve->points[serve->point_count]);
    }
    qsort(serve->points, serve->point_count, sizeof *serve->points, compare_points);
    for (int i = 1; i < serve->point_count; i++) {
        const holon_served_t *point = &serve->points[i];
        const holon_yaml_t *key = holon_names_get(keys, point->exposed.name);
        if (holon_bindings_overlap(&point[-1].binding, &point->binding)) {
            holon_fail(loader, (key != NULL ? key : map)->origin, "'%s' and '%s' share %s %d",
                       point[-1].exposed.name, point->exposed.name,
                       holon_modbus_tables[point->binding.table], point->binding.address);
        }
    }
}

static void read_allowed(holon_loader_t *loader, const holon_yaml_t *list,
                         holon_serve_def_t *serve) {
    if (list == NULL) {
        return;
    }
    if (holon_yaml_length(list) == 0) {
        holon_fail(loader, list->origin, "'allow' is empty, so no client could connect");
    }
    for (int i = 0; i < holon_yaml_length(list) && holon_spend(loader, 1, list->origin); i++) {
        const holon_yaml_t *item = holon_yaml_item(list, i);
        if (!holon_subnet_parse(item->text,
                                HOLON_PUSH(loader, serve->allowed, serve->allowed_count))) {
            holon_fail(loader, item->origin,
                       "'%s' is no IP address or network, such as 192.0.2.7 or 192.0.2.0/24",
                       item->text);
        }
    }
}

static void check_listen(holon_loader_t *loader, const holon_yaml_t *listen,
                         const holon_serve_def_t *serve) {
    holon_subnet_t address;
    holon_subnet_t loopback[2];
    bool writable = false;
    for (int i = 0; i < serve->point_count; i++) {
        writable |= serve->points[i].writable;
    }
    holon_subnet_parse("127.0.0.0/8", &loopback[0]);
    holon_subnet_parse("::1", &loopback[1]);
    if (!holon_subnet_parse(serve->listen.host, &address)) {
        holon_fail(loader, listen->origin,
                   "'listen' takes an IP address of the unit's machine, such as 127.0.0.1:%d",
                   SERVE_PORT);
    } else if (writable && serve->allowed_count == 0 &&
               !holon_subnet_holds(&loopback[0], address.bytes) &&
               !holon_subnet_holds(&loopback[1], address.bytes)) {
        holon_fail(loader, listen->origin,
                   "Modbus has no authentication, so writable signals beyond loopback need 'allow' "
                   "with the clients' addresses");
    }
}

static const holon_serve_def_t *read_serve(holon_builder_t *unit, const holon_yaml_t *node) {
    holon_loader_t *loader = unit->loader;
    holon_scope_t scope = holon_control_scope(unit->pieces[0]);
    const holon_yaml_t *listen = holon_yaml_get(node, "listen");
    const holon_yaml_t *signals = holon_yaml_get(node, "signals");
    holon_serve_def_t *serve = holon_arena_alloc(loader->arena, 1, sizeof *serve);
    serve->listen = read_host_port(loader, listen, SERVE_PORT);
    serve->max_clients =
        holon_integer(scope, holon_yaml_get(node, "max_clients"), 1, HOLON_MAX_SCADA_CLIENTS, 8);
    serve->idle_timeout = holon_period(scope, holon_yaml_get(node, "idle_timeout"),
                                       100 * HOLON_MILLISECOND, 60 * HOLON_SECOND);
    if (holon_yaml_size(signals) == 0 && !node->damaged && !node->lossy) {
        holon_fail(loader, node->origin, "'serve' needs 'signals'");
    }
    read_allowed(loader, holon_yaml_get(node, "allow"), serve);
    read_points(unit, signals, serve);
    if (listen != NULL) {
        check_listen(loader, listen, serve);
    }
    return serve;
}

static const char *topic_problem(const char *topic) {
    size_t length = strlen(topic);
    for (const unsigned char *at = (const unsigned char *)topic; *at != '\0'; at++) {
        if (*at < ' ' || *at == 0x7f || (*at == 0xc2 && at[1] < 0xa0)) {
            return "cannot hold control characters";
        }
    }
    if (strpbrk(topic, "+#") != NULL) {
        return "cannot hold the wildcards + and #";
    }
    if (length == 0 || length > MAX_TOPIC_BYTES) {
        return "has from 1 to 256 bytes";
    }
    if (topic[0] == '$') {
        return "that starts with $ belongs to the broker";
    }
    return topic[length - 1] == '/' ? "must not end in /" : NULL;
}

/* The file is on the unit's machine, so it is not read here. */
static const char *read_path(holon_loader_t *loader, const holon_yaml_t *node) {
    if (node == NULL) {
        return NULL;
    }
    const char *slash = strrchr(node->origin.file, '/');
    int folder = slash != NULL && node->text[0] != '/' ? (int)(slash - node->origin.file) + 1 : 0;
    return holon_arena_format(loader->arena, "%.*s%s", folder, node->origin.file, node->text);
}

static void read_published(holon_builder_t *unit, const holon_yaml_t *list,
                           holon_mqtt_def_t *mqtt) {
    holon_loader_t *loader = unit->loader;
    holon_names_t *seen = holon_names_new(loader->scratch);
    for (int i = 0; i < holon_yaml_length(list) && holon_spend(loader, 1, list->origin); i++) {
        const holon_yaml_t *name = holon_yaml_item(list, i);
        int signal = find_signal(unit, name->text);
        if (signal == HOLON_NO_SIGNAL) {
            report_missing(unit, name, false);
        } else if (!holon_names_add(seen, name->text, NULL)) {
            holon_fail(loader, name->origin, "'%s' is listed twice", name->text);
        } else {
            holon_exposed_t exposed = expose(unit, signal);
            *HOLON_PUSH(loader, mqtt->signals, mqtt->signal_count) = exposed;
        }
    }
    for (int i = 0; list == NULL && i < unit->def->signal_count && !loader->exhausted; i++) {
        const holon_signal_def_t *signal = &unit->def->signals[i];
        if (signal->name != NULL && strncmp(signal->name, "plant.", 6) != 0 &&
            (signal->listed || i == unit->def->status.runtime) && i != unit->def->status.time) {
            holon_exposed_t exposed = expose(unit, i);
            *HOLON_PUSH(loader, mqtt->signals, mqtt->signal_count) = exposed;
        }
    }
}

/* Two clients with one topic would keep throwing each other off the broker. */
static void check_topic_is_own(const holon_builder_t *unit, const holon_mqtt_def_t *mqtt,
                               holon_origin_t origin) {
    for (int i = 0; i < unit->def->number && holon_spend(unit->loader, 1, origin); i++) {
        const holon_unit_def_t *other = unit->loader->scenario->units[i];
        if (other->mqtt != NULL && other->mqtt->broker.port == mqtt->broker.port &&
            strcmp(other->mqtt->topic, mqtt->topic) == 0 &&
            strcmp(other->mqtt->broker.host, mqtt->broker.host) == 0) {
            holon_fail(unit->loader, origin, "units '%s' and '%s' have the same topic, %s",
                       other->name, unit->def->name, mqtt->topic);
        }
    }
}

static const holon_mqtt_def_t *read_mqtt(holon_builder_t *unit, const holon_yaml_t *node) {
    holon_loader_t *loader = unit->loader;
    const holon_yaml_t *topic = holon_yaml_get(node, "topic");
    const holon_yaml_t *username = holon_yaml_get(node, "username");
    const holon_yaml_t *password = holon_yaml_get(node, "password_file");
    holon_origin_t origin = (topic != NULL ? topic : node)->origin;
    holon_mqtt_def_t *mqtt = holon_arena_alloc(loader->arena, 1, sizeof *mqtt);
    mqtt->ca_file = read_path(loader, holon_yaml_get(node, "ca_file"));
    mqtt->password_file = read_path(loader, password);
    mqtt->username = username != NULL ? holon_keep(loader, username->text) : NULL;
    mqtt->broker = read_host_port(loader, holon_yaml_get(node, "broker"),
                                  mqtt->ca_file != NULL ? MQTT_TLS_PORT : MQTT_PORT);
    mqtt->every = holon_period(holon_control_scope(unit->pieces[0]), holon_yaml_get(node, "every"),
                               20 * HOLON_MILLISECOND, HOLON_SECOND);
    mqtt->topic = topic != NULL ? holon_keep(loader, topic->text)
                                : holon_arena_format(loader->arena, "holon/%s/%s",
                                                     loader->scenario->name, unit->def->name);
    if (topic_problem(mqtt->topic) != NULL) {
        holon_fail(loader, origin, "a topic %s, and this one is '%.80s'",
                   topic_problem(mqtt->topic), mqtt->topic);
    }
    if (password != NULL && username == NULL) {
        holon_fail(loader, password->origin, "'password_file' needs 'username'");
    }
    check_topic_is_own(unit, mqtt, origin);
    read_published(unit, holon_yaml_get(node, "signals"), mqtt);
    return mqtt;
}

void holon_load_scada(holon_builder_t *unit) {
    const holon_yaml_t *serve = holon_yaml_get(unit->pieces[0]->node, "serve");
    const holon_yaml_t *mqtt = holon_yaml_get(unit->pieces[0]->node, "mqtt");
    unit->def->serve = serve != NULL ? read_serve(unit, serve) : NULL;
    unit->def->mqtt = mqtt != NULL ? read_mqtt(unit, mqtt) : NULL;
}
