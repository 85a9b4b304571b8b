/* A unit's `serve`: the map of its Modbus server. */
#include "model/load/scada.h"

#include <stdlib.h>
#include <string.h>

enum { SERVE_PORT = 1503 };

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
    int signal = holon_exposable_signal(unit, name);
    int verb = holon_names_find(unit->verbs, name);
    if (!holon_read_binding(holon_control_scope(unit->pieces[0]), entry->value, &point->binding)) {
        return false;
    }
    point->writable = holon_flag(holon_yaml_get(entry->value, "writable"), false);
    if (signal == HOLON_NO_SIGNAL && verb < 0) {
        holon_report_unexposable(unit, entry->key,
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
        point->exposed = holon_expose(unit, signal);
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
    serve->listen = holon_read_host_port(loader, listen, SERVE_PORT);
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

void holon_load_serve(holon_builder_t *unit) {
    const holon_yaml_t *node = holon_yaml_get(unit->pieces[0]->node, "serve");
    unit->def->serve = node != NULL ? read_serve(unit, node) : NULL;
}
