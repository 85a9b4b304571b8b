/* Joins a station to its Modbus server and its MQTT publisher: it feeds them, judges the writes and
 * logs. All of it is for the station's own thread, and does nothing without `config.field`. */
#pragma once

#include "coordinator/node/pace.h"
#include "model/unit.h"

struct holon_station;

typedef struct {
    struct holon_server *server; /* these two may be NULL */
    struct holon_publisher *publisher;
    int64_t next_complaint;
} holon_scada_t;

/* Returns false with the reason in `error`, and must be freed either way. */
bool holon_scada_open(struct holon_station *station, char *error, size_t size);
void holon_scada_free(holon_scada_t *scada);

void holon_scada_turn(struct holon_station *station);

/* True if another definition of the unit keeps its server's address and its broker's connection. */
bool holon_scada_can_follow(const struct holon_station *station, const holon_unit_def_t *next);

/* Takes up the definition that is now in force. The old one must not be freed before. */
void holon_scada_follow(struct holon_station *station);
