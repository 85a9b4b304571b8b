/* One production unit as checked data. It refers to no other unit's signals. */
#pragma once

#include "model/capability.h"
#include "model/control.h"
#include "model/field.h"
#include "model/names.h"
#include "model/net.h"
#include "model/plant.h"
#include "model/plc.h"
#include "model/runtime.h"
#include "model/scada.h"
#include "model/shadow.h"
#include "model/watch.h"
#include "model/work.h"

/* The signals that every unit has. */
typedef struct {
    int time;
    int modes[HOLON_MODE_COUNT];
    int emergency; /* latched */
    int halted;    /* a net did not settle */
    int offline;
    int stop_pressed; /* the emergency stop of the operator */
    int reset;
    int acknowledge;
    int capacity;  /* the share of its capacity that it offers */
    int withdrawn; /* it offers nothing */
    int runtime;   /* holds a holon_runtime_mode_t */
} holon_status_signals_t;

/* A command that the operator can give, such as `pump.reset`. */
typedef struct {
    const char *name;
    int signal;
    double value;
    bool simulated; /* it acts on the simulated plant */
} holon_unit_verb_t;

typedef struct holon_unit_def {
    const char *name; /* in full: `complex.line.oven` */
    const char *description;
    const char *address; /* or NULL */
    holon_origin_t origin;
    int number;               /* among all the scenario's units */
    int parent;               /* the number of its holon, or -1 */
    holon_indices_t children; /* their numbers */
    holon_names_t *members;   /* their names, in the same order */
    int offset;               /* of its signals among all the scenario's */
    holon_time_t scan;
    holon_runtime_def_t runtime;
    holon_field_t field;
    holon_shadow_def_t *shadow; /* these two may be NULL */
    holon_model_check_def_t *model_check;
    holon_plc_addresses_t plc;
    holon_watch_def_t watch;

    holon_signal_def_t *signals;
    int signal_count;
    uint64_t layout; /* a digest of their names in order: the same one means the same indices */
    int block_count;
    holon_block_t *control_blocks; /* those that are not the plant's */
    int control_block_count;
    holon_status_signals_t status;
    holon_formulas_t params;  /* those made from other parameters; before the nets */
    holon_formulas_t derived; /* at the end of a scan */

    holon_input_t *inputs;
    int input_count;
    holon_output_t *outputs;
    int output_count;
    holon_actuator_t *actuators;
    int actuator_count;
    int input_channels;  /* the inputs, then the actuators' contacts */
    int output_channels; /* the outputs, then the actuators' coils */

    holon_loop_t *loops;
    int loop_count;
    int *loop_order; /* masters before their slaves */
    holon_nets_t nets;
    holon_rule_t *rules;
    int rule_count;
    holon_alarm_t *alarms;
    int alarm_count;
    const holon_expr_t *emergency_stop; /* or NULL */

    holon_activity_t *activities;
    int activity_count;
    holon_limit_t *limits;
    int limit_count;
    holon_operation_t *operations;
    int operation_count;
    holon_names_t *operation_names;
    const char *site; /* where it is, for transport times */
    holon_operator_rule_t *operator_rules;
    int operator_rule_count;
    holon_unit_verb_t *verbs;
    int verb_count;
    const holon_serve_def_t *serve; /* these two may be NULL */
    const holon_mqtt_def_t *mqtt;

    holon_plant_def_t plant;
} holon_unit_def_t;

/* Returns the signal that one of a driver's channels feeds or carries. */
int holon_channel_signal(const holon_unit_def_t *unit, int channel, bool output);

/* True if it has devices and writes to them, which a shadow does not. */
static inline bool holon_unit_drives_field(const holon_unit_def_t *unit) {
    return unit->field.device_count > 0 && unit->shadow == NULL;
}

/* Works out a unit's `layout`, once its signals are complete. */
uint64_t holon_unit_layout(const holon_unit_def_t *unit);

/* True if values that came with that layout can be read by the unit's indices. */
static inline bool holon_unit_fits(const holon_unit_def_t *unit, uint64_t layout, size_t count) {
    return layout == unit->layout && count == (size_t)unit->signal_count;
}

/* Returns NULL if the operator may set a signal to that value, or why not. `wired` is true for a
 * unit on field I/O. */
const char *holon_check_setting(const holon_unit_def_t *unit, int signal, double value, bool wired);

/* Calls `visit` for each expression of the unit's control; some may be NULL. */
typedef void holon_expr_visitor_t(void *context, const holon_expr_t *expr);
void holon_unit_each_expr(const holon_unit_def_t *unit, holon_expr_visitor_t *visit, void *context);

/* As that, for its simulated plant, and for some nets. */
void holon_plant_each_expr(const holon_unit_def_t *unit, holon_expr_visitor_t *visit,
                           void *context);
void holon_nets_each_expr(const holon_nets_t *nets, holon_expr_visitor_t *visit, void *context);
