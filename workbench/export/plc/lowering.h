/* What the files that turn a unit into a PLC project share. They go through the scan in the order
 * of units/unit.c, and write a rung for each thing that it does. */
#pragma once

#include "workbench/export/plc/draft.h"
#include "workbench/export/plc/lower.h"

/* When in a scan a signal is last written. Actuator i comes at HOLON_PHASE_ACTUATORS + i. */
enum { HOLON_PHASE_LOGIC, HOLON_PHASE_LOOPS, HOLON_PHASE_ACTUATORS, HOLON_PHASE_OUTPUTS = 1 << 30 };

typedef struct {
    const char *name;                /* its identifier */
    holon_plc_variable_t *variable;  /* made when it is first needed */
    holon_plc_value_t alias;         /* in place of a variable */
    holon_plc_variable_t *given;     /* of a slot that may hold no value: it has one */
    holon_plc_variable_t *orders[3]; /* of an actuator's order: a bit for each holon_drive_t */
    holon_plc_variable_t *earlier;   /* of an output: as the last scan left it */
    holon_plc_variable_t *mirror;    /* the register that shows and sets it */
    holon_plc_variable_t *mirrored;  /* what that register was last seen to hold */
    const holon_actuator_t *ordered;
    int phase;
    bool read;      /* by some expression of the unit */
    bool kept;      /* a term of an offer, worked out into its variable before it is reported */
    bool commanded; /* by a rule, a transition or the operator agent */
} holon_plc_slot_t;

/* An edge, a timer, or a value with a name. */
typedef struct {
    holon_plc_variable_t *instance;
    holon_plc_variable_t *result;
    uint64_t key; /* of what it was last given */
} holon_plc_part_t;

typedef struct holon_plc_nets holon_plc_nets_t;

typedef struct {
    holon_draft_t *draft;
    const holon_setting_t *setting;
    const holon_unit_def_t *unit;
    holon_diagnostics_t *diagnostics;
    holon_plc_value_t always;
    holon_plc_value_t never;
    holon_plc_slot_t *slots;
    holon_plc_part_t **blocks; /* by their memory */
    holon_names_t *shared;     /* the blocks that copies share, by what they are given */
    holon_names_t *values;
    holon_plc_variable_t **inputs; /* the located ones, per channel */
    holon_plc_variable_t **outputs;
    holon_plc_variable_t *stop_seen;
    holon_plc_value_t safe; /* the unit is in its safe state */
    bool rechecks;          /* an interlock reads what changes after its actuator's turn */
    bool stops_late;        /* likewise the emergency stop */
    bool watches_again;     /* the logic can press it */
    int words;              /* of the PLC's memory that are taken */
    int double_words;
    holon_plc_nets_t *nets;
} holon_lowering_t;

#define HOLON_TEXT(lowering, ...) holon_arena_format((lowering)->draft->arena, __VA_ARGS__)

/* slots.c */

void holon_lower_slots(holon_lowering_t *lowering);
holon_plc_variable_t *holon_slot_variable(holon_lowering_t *lowering, int signal);

/* Returns its variable only if some expression reads it. */
holon_plc_variable_t *holon_slot_if_read(holon_lowering_t *lowering, int signal);
holon_plc_value_t holon_slot_value(holon_lowering_t *lowering, int signal);

/* Declares a variable that stands for no signal. */
holon_plc_variable_t *holon_helper(holon_lowering_t *lowering, holon_plc_type_t type,
                                   const char *comment, const char *format, ...) HOLON_PRINTF(4, 5);

/* Does what a command does. */
void holon_slot_write(holon_lowering_t *lowering, const char *comment, holon_plc_value_t when,
                      int signal, holon_plc_value_t value);
void holon_slot_write_number(holon_lowering_t *lowering, const char *comment,
                             holon_plc_value_t when, int signal, double number);

/* Returns the latest phase of what an expression, which may be NULL, reads. */
int holon_latest_phase(const holon_lowering_t *lowering, const holon_expr_t *expr);
bool holon_expr_reads(const holon_expr_t *expr, int signal);

/* terms.c. These may add rungs, for the values with names in an expression. */

/* An expression that is NULL is true. */
holon_plc_value_t holon_lower_expr(holon_lowering_t *lowering, const holon_expr_t *expr);

typedef struct {
    const char *owner;        /* what to name new blocks after */
    holon_plc_value_t sample; /* false in the rounds after the first; NULL for always */
    bool refreshed;           /* its timers are updated again later in the scan */
} holon_sampling_t;

/* Updates the edges and timers of an expression, which may be NULL. */
void holon_lower_blocks(holon_lowering_t *lowering, const holon_expr_t *expr,
                        holon_sampling_t sampling);

/* Updates its timers again, if their inputs may have changed. */
void holon_lower_refresh(holon_lowering_t *lowering, const holon_expr_t *expr,
                         holon_plc_value_t when);

/* Updates its blocks and returns its value; NULL for an expression that is NULL. */
holon_plc_value_t holon_lower_step(holon_lowering_t *lowering, const holon_expr_t *expr,
                                   const char *owner);

/* Returns the output of a new on-delay timer. */
holon_plc_value_t holon_lower_delay(holon_lowering_t *lowering, const char *owner,
                                    const char *comment, holon_plc_value_t input,
                                    holon_time_t delay);

/* True if a TON can time that many seconds, which may be NaN. */
bool holon_suits_timer(double seconds);

/* `when` must read nothing that the commands write. */
void holon_lower_commands(holon_lowering_t *lowering, const holon_commands_t *commands,
                          const char *comment, holon_plc_value_t when);
void holon_lower_formula(holon_lowering_t *lowering, const holon_formula_t *formula,
                         const char *comment);

/* Starts a function block of the unit's own, which rungs then go to. Returns the one before. */
holon_plc_pou_t *holon_enter_block(holon_lowering_t *lowering, const char *suffix,
                                   const char *comment);

/* Ends it, and returns an instance of it, or NULL if it is empty. */
holon_plc_variable_t *holon_leave_block(holon_lowering_t *lowering, holon_plc_pou_t *outer);

/* channels.c */

void holon_lower_channels(holon_lowering_t *lowering);
void holon_lower_inputs(holon_lowering_t *lowering);

/* Works out the outputs, for the `first` time in a scan or again. */
void holon_lower_outputs(holon_lowering_t *lowering, bool first);
void holon_lower_writes(holon_lowering_t *lowering);

/* Gives a pin a number, unless that is its usual one or is not finite. */
void holon_give_number(holon_lowering_t *lowering, holon_pins_t *pins, const char *name,
                       double number, double usual);
void holon_add_point(holon_lowering_t *lowering, holon_plc_point_t point);

/* places.c and rounds.c */

/* Reports what cannot be exported. */
void holon_lower_places(holon_lowering_t *lowering, const holon_budget_t *budget);
void holon_lower_nets(holon_lowering_t *lowering);

/* loops.c */

void holon_lower_loops(holon_lowering_t *lowering);

/* actuators.c */

void holon_lower_actuators(holon_lowering_t *lowering, holon_plc_value_t reset);

/* interlocks.c */

bool holon_is_rechecked(const holon_lowering_t *lowering, const holon_expr_t *condition);

typedef struct {
    holon_plc_variable_t *hit;     /* the condition at hand switches its actuator off */
    holon_plc_variable_t *dropped; /* a permissive has done so in this pass */
    holon_plc_variable_t *again;   /* an alarm has */
    holon_plc_variable_t *permissives;
} holon_interlocks_t;

/* Returns an instance of a block that judges the interlocks again, or NULL if none is needed. It is
 * asked twice with the same `interlocks`: for the permissives alone, and `last` for everything. */
holon_plc_variable_t *holon_lower_interlocks(holon_lowering_t *lowering,
                                             holon_interlocks_t *interlocks, bool last);

/* Switches an actuator's coils off and clears its request. */
void holon_lower_drop(holon_lowering_t *lowering, const holon_actuator_t *actuator,
                      const char *comment, holon_plc_value_t when);

/* link.c */

/* Returns the name of its block. */
const char *holon_lower_receiving(holon_lowering_t *lowering);
void holon_lower_reporting(holon_lowering_t *lowering);
