/* Merges the bindings of one device into as few Modbus requests as the protocol allows. */
#pragma once

#include "model/field.h"

typedef struct {
    holon_binding_t binding;
    int channel;
    int word; /* its first in the plan's `words` */
} holon_point_t;

typedef struct {
    holon_modbus_table_t table;
    int address;
    int count;
    int word;
} holon_span_t;

typedef struct {
    holon_point_t *points;
    int point_count;
    holon_span_t *spans; /* one per request */
    int span_count;
    uint16_t *words; /* room for all the spans' registers and bits */
} holon_plan_t;

typedef struct {
    int device;
    bool writes;
    int max_gap; /* unbound addresses in a row that a read may cover; a write covers none */
} holon_plan_options_t;

/* Plans for those of the wires that go to the device. No value is split between two requests. */
void holon_plan_init(holon_plan_t *plan, const holon_wire_t *wires, int count,
                     holon_plan_options_t options);
void holon_plan_free(holon_plan_t *plan);
