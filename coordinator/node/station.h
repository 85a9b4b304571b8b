/* A whole unit in real time: the scan on its own thread, the agents on the caller's. */
#pragma once

#include "coordinator/node/agency.h"
#include "coordinator/node/scanner.h"
#include "proto/zmq_transport.h"

typedef struct {
    holon_controller_t controller;
    holon_reporter_t *reporter;
    holon_agency_t agency;
    holon_zmq_t *zmq;
    holon_scanner_t *scanner;
    holon_pace_t pace;
    holon_time_t now;
    holon_time_t next_frame; /* all scans before this are reported */
} holon_station_t;

/* The config's transport must be that of `zmq`. The controller may be resumed before the start. */
void holon_station_init(holon_station_t *station, const holon_node_config_t *config,
                        holon_zmq_t *zmq);

/* Returns false and sets errno if the scan's thread cannot start. */
bool holon_station_start(holon_station_t *station, holon_pace_t pace, holon_time_t end);

/* Carries out an order's pace and writes. */
void holon_station_obey(holon_station_t *station, const Holon__Order *order);

/* Waits until there is work or one of two descriptors (-1 for none) is readable, for a tenth of a
 * second at most, and does the work. The report lasts until the next turn. */
const Holon__Report *holon_station_turn(holon_station_t *station, int first, int second);

/* Writes safe outputs, then tells the peers. */
void holon_station_free(holon_station_t *station);
