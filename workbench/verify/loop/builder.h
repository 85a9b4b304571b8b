/* What the files that build a model share. They walk through one scan as the unit does, but each
 * signal holds a value of the circuit, and each `if` becomes a choice between two such values. */
#pragma once

#include "workbench/verify/loop/model.h"
#include "workbench/verify/loop/word.h"

/* A bit that lasts from one scan to the next. */
typedef struct {
    holon_bit_t latch;
    holon_bit_t before; /* at the start of the scan */
    holon_bit_t now;
} holon_kept_t;

typedef enum {
    HOLON_START_FREE,    /* the circuit chooses it in each scan */
    HOLON_START_INITIAL, /* every scan finds it at its initial value */
    HOLON_START_CARRIED,
    HOLON_START_PLACE
} holon_start_t;

typedef struct {
    holon_start_t start;
    holon_value_t value; /* has no cases until it is first needed */
    bool lasting;
    int place;
    /* A carried signal keeps which of these numbers it is. Past them it is an unknown. */
    double *numbers;
    int number_count;
    bool open; /* it may be another number */
    holon_kept_t **code;
    int code_width;
} holon_slot_t;

typedef struct holon_block_state holon_block_state_t;
typedef struct holon_rounds holon_rounds_t;
typedef struct holon_device holon_device_t;

typedef struct {
    holon_model_plan_t plan;
    const holon_unit_def_t *unit;
    holon_model_t *model;
    const holon_algebra_t *algebra;
    holon_circuit_t *circuit;
    holon_arena_t *arena;
    holon_slot_t *slots; /* the unit's signals, then those of the scenario itself */
    holon_kept_t **kept;
    int kept_count;
    holon_bit_t restart;
    holon_bit_t stop_commanded;
    holon_names_t *blocks; /* to a holon_block_state_t */
    holon_rounds_t *rounds;
    holon_device_t *devices;
    bool outside; /* the terms being read number their signals among all the scenario's */
} holon_loop_builder_t;

static inline holon_bit_t holon_both(const holon_loop_builder_t *builder, holon_bit_t a,
                                     holon_bit_t b) {
    return holon_and(builder->circuit, a, b);
}

static inline holon_bit_t holon_any(const holon_loop_builder_t *builder, holon_bit_t a,
                                    holon_bit_t b) {
    return holon_or(builder->circuit, a, b);
}

static inline holon_bit_t holon_but(const holon_loop_builder_t *builder, holon_bit_t a,
                                    holon_bit_t b) {
    return holon_and(builder->circuit, a, holon_not(b));
}

/* slots.c */

/* A `lasting` one outlives a restart. */
holon_kept_t *holon_keep_bit(holon_loop_builder_t *builder, bool initial, bool lasting);

void holon_slots_declare(holon_loop_builder_t *builder);

/* Gives the latches their next values. */
void holon_slots_commit(holon_loop_builder_t *builder);

/* Returns the slot of a signal in the terms being read, or -1 for one of another unit. */
int holon_slot_of(const holon_loop_builder_t *builder, int signal);

holon_value_t holon_get(holon_loop_builder_t *builder, int number);
holon_bit_t holon_get_bit(holon_loop_builder_t *builder, int slot);
void holon_put(holon_loop_builder_t *builder, int slot, holon_bit_t when, holon_value_t value);
void holon_put_number(holon_loop_builder_t *builder, int slot, holon_bit_t when, double number);
void holon_put_bit(holon_loop_builder_t *builder, int slot, holon_bit_t bit);

/* Returns a value that the circuit chooses, fit for the slot. */
holon_value_t holon_any_value(holon_loop_builder_t *builder, int slot);

void holon_add_sight(holon_loop_builder_t *builder, holon_sight_t sight);

/* Adds the sight of a signal that is true or false, by its name. */
void holon_show_flag(holon_loop_builder_t *builder, holon_sight_kind_t kind, int slot,
                     holon_bit_t bit);

/* terms.c */

holon_value_t holon_evaluate(holon_loop_builder_t *builder, const holon_term_t *term);

/* An expression that is NULL is true. */
holon_bit_t holon_holds(holon_loop_builder_t *builder, const holon_expr_t *expr);

/* Returns a term's value if it is the same in every scan, and otherwise NaN. */
double holon_fixed_value(const holon_loop_builder_t *builder, const holon_term_t *term);

/* `rule` is -1 for a transition's. */
void holon_give_commands(holon_loop_builder_t *builder, const holon_commands_t *commands,
                         holon_bit_t when, int rule, holon_origin_t origin);

/* blocks.c */

/* As the three functions of model/blocks.h; ONLY is SAMPLE for blocks with no later update. */
typedef enum {
    HOLON_UPDATE_ONLY,
    HOLON_UPDATE_SAMPLE,
    HOLON_UPDATE_RESAMPLE,
    HOLON_UPDATE_REFRESH
} holon_update_t;

void holon_update_blocks(holon_loop_builder_t *builder, const holon_expr_t *expr,
                         holon_update_t update, holon_bit_t when);
void holon_update_commands(holon_loop_builder_t *builder, const holon_commands_t *commands,
                           holon_update_t update, holon_bit_t when);

/* Returns the output of an on-delay timer that is stepped once a scan. */
holon_bit_t holon_delayed_bit(holon_loop_builder_t *builder, holon_bit_t input, holon_time_t delay);

/* marking.c */

void holon_rounds_start(holon_loop_builder_t *builder);

/* rounds.c */

/* The edges are sampled when `sampled`, and the nets settle when `settles`. */
void holon_rounds_settle(holon_loop_builder_t *builder, holon_bit_t sampled, holon_bit_t settles);

/* devices.c */

/* Notes how the last scan left the actuators, and lets their feedback move. */
void holon_devices_sense(holon_loop_builder_t *builder);
void holon_devices_step(holon_loop_builder_t *builder, holon_bit_t safe, holon_bit_t reset);

/* These judge the conditions again if `when`, and return whether that changed anything. */
holon_bit_t holon_devices_recheck_permissives(holon_loop_builder_t *builder, holon_bit_t when);
holon_bit_t holon_devices_recheck_alarms(holon_loop_builder_t *builder, holon_bit_t when);

void holon_devices_drop(holon_loop_builder_t *builder, holon_bit_t when);
void holon_devices_commit(holon_loop_builder_t *builder);

/* surroundings.c */

/* Calls `visit` for each command that may come from outside between two scans. */
typedef struct {
    const char *text;
    int slot;
    double number;
    bool any_number;
} holon_outside_command_t;

void holon_for_each_outside_command(holon_loop_builder_t *builder,
                                    void (*visit)(holon_loop_builder_t *builder,
                                                  const holon_outside_command_t *command));

/* Lets the circuit choose whether a command is given. */
void holon_offer_command(holon_loop_builder_t *builder, const holon_outside_command_t *command);
