/* What a publisher has to say: a topic for each signal, with the value that is due and the one last
 * sent. It copies what it needs, so it may outlive its scenario. */
#pragma once

#include "model/names.h"
#include "model/scada.h"

typedef struct {
    const char *unit;
    holon_type_t type;
    double value; /* NaN if bad */
    double sent;
    bool is_sent;
    int64_t not_before; /* on the monotonic clock */
} holon_topic_t;

typedef struct {
    holon_arena_t *arena;
    holon_names_t *names; /* in the order of the items */
    holon_topic_t *items;
    int count;
    holon_time_t every;
} holon_topics_t;

holon_topics_t *holon_topics_new(const holon_mqtt_def_t *def);
void holon_topics_destroy(holon_topics_t **topics);

/* Returns the message for a topic's value, to be released with free(). `time` is since 1970. */
char *holon_topic_payload(const holon_topic_t *topic, int64_t time);
