/* What a unit compares itself with: another controller's outputs, and a model of its plant. A field
 * of type int with no other comment is a signal's index. */
#pragma once

#include "model/duration.h"
#include "model/signal.h"

typedef struct {
    int own;
    int sampled; /* the other controller's value as the driver read it, or NaN */
    int other;   /* the last good one */
    int good;
    int switched; /* the other has switched it in this scan */
    int unequal;
    int alarm; /* its number among the alarms, or -1 if the output is not compared */
    double band;
} holon_shadowed_t;

/* How far an input may have gone between two polls, unseen. */
typedef struct {
    int signal;
    int measured; /* keeps its value while the logic is shown another */
    double size;
} holon_margin_t;

typedef struct {
    holon_shadowed_t *outputs;      /* one per output channel */
    const holon_expr_t *start_when; /* or NULL */
    holon_margin_t *margins;
    int margin_count;
    holon_time_t settle;
    int comparing;
} holon_shadow_def_t;

typedef struct {
    int input; /* its number among the inputs, or -1 after an error */
    int predicted;
    int residual;
    int outside;
    int alarm; /* its number among the alarms */
    double limit;
} holon_checked_sensor_t;

/* How a state of the model follows from the measurements. */
typedef struct {
    int state; /* its number among the plant's states */
    const holon_expr_t *value;
    holon_indices_t bad_flags; /* of the inputs that it reads */
} holon_measured_state_t;

typedef struct {
    holon_checked_sensor_t *sensors;
    int sensor_count;
    holon_measured_state_t *states;
    int state_count;
    holon_indices_t followed; /* the parameters whose changes reach the model */
    holon_time_t correction;  /* 0 for none */
    int running;
    int reset;
} holon_model_check_def_t;
