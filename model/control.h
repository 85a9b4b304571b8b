/* The definitions of layers 1 and 2 besides the nets: inputs, outputs, actuators, loops, rules and
 * alarms. A field of type int with no other comment is a signal's index. */
#pragma once

#include "model/duration.h"
#include "model/signal.h"

typedef enum {
    HOLON_THRESHOLD_NONE,
    HOLON_THRESHOLD_ABOVE,
    HOLON_THRESHOLD_BELOW
} holon_threshold_t;

typedef struct {
    const char *name;
    holon_origin_t origin;
    holon_type_t type;
    int value;
    int good;
    int bad;
    double gain; /* value = gain * raw + offset */
    double offset;
    double valid_min;
    double valid_max;
    holon_threshold_t threshold_kind;
    double threshold;
    double hysteresis;
    holon_time_t debounce;
    double substitute; /* the value while bad; NaN holds the last good one */

    /* The simulated instrument. */
    const holon_expr_t *sensor; /* or NULL, and then it reads `by_hand` */
    int by_hand;
    int condition; /* holds a holon_sensor_condition_t */
    int drift;     /* per second */
} holon_input_t;

typedef enum {
    HOLON_SENSOR_HEALTHY,
    HOLON_SENSOR_STUCK,
    HOLON_SENSOR_FAILED,
    HOLON_SENSOR_REPAIRED /* its drift is about to be cleared */
} holon_sensor_condition_t;

typedef struct {
    const char *name;
    holon_origin_t origin;
    holon_type_t type;
    int value;
    double safe;
    double min;
    double max;
    const holon_expr_t *follows; /* or NULL */
} holon_output_t;

typedef enum {
    HOLON_MOTOR,
    HOLON_SPRING_VALVE,
    HOLON_DOUBLE_VALVE,
    HOLON_REVERSING_MOTOR
} holon_actuator_kind_t;

/* What is asked of an actuator. AHEAD is start, open or forward; BACK is reverse, or close for a
 * double valve. */
typedef enum { HOLON_DRIVE_BACK = -1, HOLON_DRIVE_OFF = 0, HOLON_DRIVE_AHEAD = 1 } holon_drive_t;

typedef enum {
    HOLON_ACTUATOR_HEALTHY,
    HOLON_ACTUATOR_BROKEN, /* a motor stops, a valve sticks */
    HOLON_ACTUATOR_STUCK   /* either stays as it is */
} holon_actuator_condition_t;

/* How an actuator reads: by feedback for the control, by true position for the plant. */
typedef struct {
    int on;     /* running, opened */
    int off;    /* stopped, closed */
    int moving; /* neither */
} holon_reading_t;

typedef struct {
    const char *name;
    holon_origin_t origin;
    holon_actuator_kind_t kind;
    holon_time_t timeout;
    const holon_expr_t **permissives;
    int permissive_count;
    const holon_expr_t **alarms;
    int alarm_count;
    int first_contact; /* its feedback among the input channels: running, or opened and closed */
    int first_coil;    /* its outputs among the output channels: ahead, then back */
    bool commanded;    /* by some rule or transition */

    int logic_order; /* a holon_drive_t from a rule, or NaN */
    int operator_order;
    int reset;
    int manual;
    int automatic;
    int request; /* holds a holon_drive_t */
    int requested;
    int permitted;
    int output; /* any coil is on */
    int coils[2];
    int fault;
    holon_reading_t feedback;

    /* The simulated device. */
    holon_time_t travel;
    int condition; /* holds a holon_actuator_condition_t */
    int position;  /* 0 to 1; down to -1 for a reversing motor */
    holon_reading_t truth;
    int turning[2]; /* a reversing motor's true direction: forward, reverse */
} holon_actuator_t;

static inline bool holon_actuator_is_valve(const holon_actuator_t *actuator) {
    return actuator->kind == HOLON_SPRING_VALVE || actuator->kind == HOLON_DOUBLE_VALVE;
}

static inline int holon_actuator_contacts(const holon_actuator_t *actuator) {
    return holon_actuator_is_valve(actuator) ? 2 : 1;
}

static inline int holon_actuator_coils(const holon_actuator_t *actuator) {
    return actuator->kind == HOLON_DOUBLE_VALVE || actuator->kind == HOLON_REVERSING_MOTOR ? 2 : 1;
}

typedef enum { HOLON_LOOP_MANUAL, HOLON_LOOP_AUTO, HOLON_LOOP_CASCADE } holon_loop_mode_t;

/* The settings that commands can override. */
enum { HOLON_LOOP_SP, HOLON_LOOP_KP, HOLON_LOOP_TI, HOLON_LOOP_TD, HOLON_LOOP_SETTINGS };

typedef struct {
    const char *name;
    holon_origin_t origin;
    holon_formula_t settings[HOLON_LOOP_SETTINGS];
    const holon_expr_t *measurement;
    const holon_expr_t *enable; /* NULL where absent, as are the next three */
    const holon_expr_t *feedforward;
    const holon_expr_t *min;
    const holon_expr_t *max;
    holon_indices_t bad_flags; /* of the inputs that the measurement reads */
    double filter;             /* the derivative's lag is td / filter */
    double weight;
    double ramp;       /* per second; 0 for none */
    double rate_limit; /* per second; 0 for none */
    double deadband;
    double bias;
    double safe;
    bool safe_when_bad;
    holon_time_t period;
    int master;          /* the number of the loop that gives its set point in cascade, or -1 */
    int slave;           /* the number of the loop that it gives one to, or -1 */
    int output;          /* the number of the output that it drives, or -1 */
    int deviation_alarm; /* its number among the alarms, if the loop has one */

    int mode; /* holds a holon_loop_mode_t */
    int in_mode[3];
    int pv;
    int working_sp;
    int out;
    int manual_out; /* a command's value, or NaN */
    int active;     /* it is regulating */
    int saturated;
    int bad;
} holon_loop_t;

/* Returns the signal that a loop measures, or its own `pv` if that is a longer expression. */
static inline int holon_loop_measured(const holon_loop_t *loop) {
    return loop->measurement->root->op == HOLON_OP_SIGNAL ? loop->measurement->root->signal
                                                          : loop->pv;
}

typedef struct {
    const holon_expr_t *when; /* NULL for always */
    holon_commands_t actions;
    holon_origin_t origin;
    const char *equipment; /* the prefix of its names, such as "tank1.", or "" */
} holon_rule_t;

typedef enum {
    HOLON_PRIORITY_LOW,
    HOLON_PRIORITY_MEDIUM,
    HOLON_PRIORITY_HIGH,
    HOLON_PRIORITY_CRITICAL
} holon_priority_t;

typedef struct {
    const char *name;
    const char *message;
    const holon_expr_t *when;
    holon_time_t delay;
    holon_priority_t priority;
    bool latches; /* stays active until it is acknowledged */
    int active;
    int unacknowledged;
    int acknowledge;
} holon_alarm_t;

static inline const char *holon_priority_name(holon_priority_t priority) {
    static const char *const names[] = {"low", "medium", "high", "critical"};
    return names[priority];
}
