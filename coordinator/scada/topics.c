#include "coordinator/scada/topics.h"

#include <jansson.h>
#include <math.h>
#include <stdlib.h>

enum { PAYLOAD_VERSION = 1 };

holon_topics_t *holon_topics_new(const holon_mqtt_def_t *def) {
    holon_arena_t *arena = holon_arena_new();
    holon_topics_t *topics = holon_arena_alloc(arena, 1, sizeof *topics);
    *topics = (holon_topics_t){arena, holon_names_new(arena),
                               holon_arena_alloc(arena, def->signal_count, sizeof(holon_topic_t)),
                               def->signal_count, def->every};
    for (int i = 0; i < def->signal_count; i++) {
        const holon_exposed_t *signal = &def->signals[i];
        topics->items[i] = (holon_topic_t){.unit = holon_arena_format(arena, "%s", signal->unit),
                                           .type = signal->type,
                                           .value = NAN};
        holon_names_add(topics->names,
                        holon_arena_format(arena, "%s/signals/%s", def->topic, signal->name),
                        &topics->items[i]);
    }
    return topics;
}

void holon_topics_destroy(holon_topics_t **topics) {
    if (*topics != NULL) {
        holon_arena_t *arena = (*topics)->arena;
        holon_arena_destroy(&arena);
        *topics = NULL;
    }
}

static json_t *value_of(const holon_topic_t *topic) {
    if (isnan(topic->value)) {
        return json_null();
    }
    if (topic->type == HOLON_TYPE_BOOL) {
        return json_boolean(topic->value != 0);
    }
    bool counts = topic->type == HOLON_TYPE_INT || topic->type == HOLON_TYPE_TOKENS;
    return counts && fabs(topic->value) < 1e15 && topic->value == round(topic->value)
               ? json_integer((json_int_t)topic->value)
               : json_real(topic->value);
}

char *holon_topic_payload(const holon_topic_t *topic, int64_t time) {
    json_t *object = holon_checked(json_pack("{si so sb sI}", "v", PAYLOAD_VERSION, "value",
                                             value_of(topic), "good", !isnan(topic->value),
                                             "time_ms", (json_int_t)(time / HOLON_MILLISECOND)));
    if (topic->unit[0] != '\0') {
        json_object_set_new(object, "unit", json_string(topic->unit));
    }
    char *text = holon_checked(json_dumps(object, JSON_COMPACT | JSON_REAL_PRECISION(15)));
    json_decref(object);
    return text;
}
