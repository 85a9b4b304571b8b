/* A unit's `mqtt`: its broker, and what it publishes. */
#include "model/load/scada.h"

#include <string.h>

enum { MQTT_PORT = 1883, MQTT_TLS_PORT = 8883, MAX_TOPIC_BYTES = 256 };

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
        int signal = holon_exposable_signal(unit, name->text);
        if (signal == HOLON_NO_SIGNAL) {
            holon_report_unexposable(unit, name, false);
        } else if (!holon_names_add(seen, name->text, NULL)) {
            holon_fail(loader, name->origin, "'%s' is listed twice", name->text);
        } else {
            holon_exposed_t exposed = holon_expose(unit, signal);
            *HOLON_PUSH(loader, mqtt->signals, mqtt->signal_count) = exposed;
        }
    }
    for (int i = 0; list == NULL && i < unit->def->signal_count && !loader->exhausted; i++) {
        const holon_signal_def_t *signal = &unit->def->signals[i];
        if (signal->name != NULL && !holon_is_plant_name(signal->name) &&
            (signal->listed || i == unit->def->status.runtime) && i != unit->def->status.time) {
            holon_exposed_t exposed = holon_expose(unit, i);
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
    mqtt->broker = holon_read_host_port(loader, holon_yaml_get(node, "broker"),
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

void holon_load_mqtt(holon_builder_t *unit) {
    const holon_yaml_t *node = holon_yaml_get(unit->pieces[0]->node, "mqtt");
    unit->def->mqtt = node != NULL ? read_mqtt(unit, node) : NULL;
}
