/* A unit's field I/O: its Modbus devices, and the place of each channel in them. */
#pragma once

#include "model/duration.h"
#include "model/modbus.h"

enum { HOLON_MAX_DEVICES = 256, HOLON_UNWIRED = -1, HOLON_NO_CLOCK = -1 };

/* It holds no pointers, so a copy outlives its scenario. */
typedef struct {
    char name[64];
    char place[256]; /* an IP address, or the path of a serial port */
    int port;        /* 0 on a serial line */
    int baud;
    char parity; /* N, E or O */
    int stop_bits;
    int station;
    holon_time_t poll;
    holon_time_t timeout;
    holon_time_t max_age;
    int max_gap;
    int clock; /* the first of two holding registers for the unit's time, or HOLON_NO_CLOCK */
    bool stop_on_loss; /* or the unit runs on with bad inputs */
    int online;        /* a signal */
} holon_field_device_t;

typedef struct {
    int device; /* or HOLON_UNWIRED */
    holon_binding_t binding;
    double rest; /* an output's safe value; what an unwired input reads */
} holon_wire_t;

typedef struct {
    holon_field_device_t *devices; /* none for a unit with no field I/O */
    int device_count;
    holon_wire_t *inputs; /* one per channel */
    holon_wire_t *outputs;
} holon_field_t;

struct holon_unit_def;

/* The milliseconds of the unit's time, which start again at 0 after 2^32. */
holon_binding_t holon_clock_binding(const holon_field_device_t *device);

/* True if they are reached over one connection or serial line. */
bool holon_devices_share_line(const holon_field_device_t *a, const holon_field_device_t *b);

/* Appends "127.0.0.1:502" or "/dev/ttyUSB0". */
void holon_device_describe(const holon_field_device_t *device, char *text, size_t size);

/* True if two units with the same channels have the same devices and bindings. */
bool holon_same_field(const struct holon_unit_def *a, const struct holon_unit_def *b);
