/* What a unit shows to other systems: a Modbus server's map, and the signals that it publishes. */
#pragma once

#include <stddef.h>

#include "model/control.h"
#include "model/modbus.h"

enum { HOLON_MAX_SCADA_CLIENTS = 64, HOLON_IP_BYTES = 16 };

typedef struct {
    const char *host; /* an IPv6 address has no brackets */
    int port;
} holon_host_port_t;

/* IPv4 addresses are held as IPv6 maps them. */
typedef struct {
    uint8_t bytes[HOLON_IP_BYTES];
    int bits; /* that must match */
} holon_subnet_t;

typedef struct {
    const char *name;
    const char *unit;
    holon_type_t type;
    int signal;                      /* HOLON_NO_SIGNAL for a command that is no signal too */
    holon_indices_t bad;             /* flags, any of which makes it bad */
    const holon_reading_t *feedback; /* of the actuator whose contact it is, or NULL */
} holon_exposed_t;

typedef struct {
    holon_exposed_t exposed;
    holon_binding_t binding;
    bool writable;
    int verb; /* the number of the command that a write of 1 gives, or -1 */
} holon_served_t;

typedef struct {
    holon_host_port_t listen;
    holon_subnet_t *allowed; /* with none, everybody is */
    int allowed_count;
    int max_clients;
    holon_time_t idle_timeout;
    holon_served_t *points; /* in order of table and address */
    int point_count;
} holon_serve_def_t;

typedef struct {
    holon_host_port_t broker;
    const char *topic;
    const char *username; /* these three may be NULL */
    const char *password_file;
    const char *ca_file;
    holon_time_t every;
    holon_exposed_t *signals;
    int signal_count;
} holon_mqtt_def_t;

/* Returns its value, or NaN if that is bad or not finite. A command reads as 0. */
double holon_exposed_value(const holon_exposed_t *exposed, const double *signals);

/* Reads an IP address, with or without `/BITS`. */
bool holon_subnet_parse(const char *text, holon_subnet_t *subnet);
bool holon_subnet_holds(const holon_subnet_t *subnet, const uint8_t address[HOLON_IP_BYTES]);

/* Returns the point that covers an address, or NULL. */
const holon_served_t *holon_serve_find(const holon_serve_def_t *serve, holon_modbus_table_t table,
                                       int address);
