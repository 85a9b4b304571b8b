/* A whole unit in real time: the scan on its own thread, and on the caller's the agents, the
 * operator's requests and the store. */
#pragma once

#include "coordinator/field/fieldbus.h"
#include "coordinator/node/agency.h"
#include "coordinator/node/desk.h"
#include "coordinator/node/scanner.h"
#include "coordinator/scada/scada.h"
#include "proto/zmq_transport.h"

typedef struct {
    holon_node_config_t node; /* its transport and keys are filled in */
    bool field;               /* use the field I/O that the scenario binds */
    bool restarted;           /* an earlier process of this unit is known to have run */
    const char *state_folder; /* these two may be NULL */
    const char *keys_folder;
} holon_station_config_t;

typedef struct holon_station {
    holon_station_config_t config;
    const holon_scenario_t *scenario; /* the one in force */
    holon_scenario_t *reloaded;       /* the same, if it is not the first */
    holon_controller_t controller;
    holon_recall_t *recall;
    holon_reporter_t *reporter;
    holon_agency_t agency;
    holon_keys_t *keys;
    holon_zmq_t *zmq;
    holon_scanner_t *scanner;
    holon_scanner_options_t scanning;
    holon_scan_timing_t timing;
    holon_desk_t *desk;
    holon_scada_t scada;
    bool wired;                 /* its driver is field I/O */
    holon_fieldbus_t *fieldbus; /* that driver, which the unit owns */
    bool left_unsafe;           /* a device did not confirm the safe outputs at the stop */
    holon_pace_t pace;
    holon_time_t now;
    holon_time_t next_frame; /* all scans before this are reported */
    double *signals;         /* as the last of them left them */
    bool scanned;            /* there has been one */
    int64_t next_save;
    int captures_asked;
    int captures_done;
    bool capture_wanted;
    holon_store_status_t store_status; /* at the start */
    const char *state_problem;
    bool store_failing;
    bool turned;
    bool called;                      /* one of the last turn's two descriptors was readable */
    holon_agent_memory_t handed_over; /* from the agents before a reload */
} holon_station_t;

/* Takes its keys, its address and its store. The station must not move. Returns false with the
 * reason in `error`, and must be freed either way. The controller may be resumed before the start.
 */
bool holon_station_open(holon_station_t *station, const holon_station_config_t *config, char *error,
                        size_t size);

/* Returns false and sets errno if the scan's thread cannot start. */
bool holon_station_start(holon_station_t *station, holon_pace_t pace, holon_time_t end);

/* Carries out an order's pace and writes. */
void holon_station_obey(holon_station_t *station, const Holon__Order *order);

/* Waits until there is work or one of two descriptors (-1 for none) is readable, for a tenth of a
 * second at most, and does the work. The report lasts until the next turn. */
const Holon__Report *holon_station_turn(holon_station_t *station, int first, int second);

/* Ends the scan, stores its state, and writes safe outputs. */
void holon_station_stop(holon_station_t *station);

/* Stops it, then tells the peers. */
void holon_station_free(holon_station_t *station);

/* The rest is for the station's own parts. */

void holon_station_say(holon_station_t *station, holon_severity_t severity, const char *format, ...)
    HOLON_PRINTF(3, 4);

/* Takes in all that the scan has left. */
void holon_station_drain(holon_station_t *station);

/* Has the state captured after the next scan, and stored. Returns the value that `captures_done`
 * will then have reached. */
int holon_station_capture(holon_station_t *station);

/* Changes to other logic between two scans. Returns false, and runs on as before, with the reason
 * in `text`. With true, `text` may hold a warning. */
bool holon_station_reload(holon_station_t *station, const Holon__Request__Reload *reload,
                          char *text, size_t size);
