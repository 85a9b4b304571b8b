/* A PLC project while it is being made: its expressions, variables, rungs and blocks. */
#pragma once

#include <math.h>
#include <stdint.h>

#include "model/expr.h"
#include "model/names.h"
#include "workbench/export/plc/project.h"

/* What lies beyond this stands for infinity, which a PLC has no way to write. matiec takes no
 * literal beyond the range of a REAL, even for an LREAL. */
#define HOLON_PLC_HUGE 1e36

/* Returns the number, or for an infinity one that stands for it. */
static inline double holon_plc_finite(double number) {
    return isinf(number) ? copysign(10 * HOLON_PLC_HUGE, number) : number;
}

typedef const holon_plc_expr_t *holon_plc_value_t;

typedef struct {
    holon_arena_t *arena;
    holon_plc_project_t *project;
    holon_names_t *taken;
    holon_names_t *library; /* the blocks of it that the project has */
    holon_plc_pou_t *pou;   /* that rungs go to */
    const char *section;    /* for the next rung */
    holon_plc_variable_t **variables;
    int variable_count;
    uint64_t clock; /* counts the writes so far */
} holon_draft_t;

/* expression.c. These fold constants. */

holon_plc_value_t holon_plc_number(const holon_draft_t *draft, holon_plc_type_t type,
                                   double number);
holon_plc_value_t holon_plc_flag(const holon_draft_t *draft, bool value);
holon_plc_value_t holon_plc_read(const holon_draft_t *draft, holon_plc_variable_t *variable);
holon_plc_value_t holon_plc_not(const holon_draft_t *draft, holon_plc_value_t value);
holon_plc_value_t holon_plc_and(const holon_draft_t *draft, holon_plc_value_t a,
                                holon_plc_value_t b);
holon_plc_value_t holon_plc_or(const holon_draft_t *draft, holon_plc_value_t a,
                               holon_plc_value_t b);

/* `a` and not `b`. */
holon_plc_value_t holon_plc_but(const holon_draft_t *draft, holon_plc_value_t a,
                                holon_plc_value_t b);
holon_plc_value_t holon_plc_if(const holon_draft_t *draft, holon_plc_value_t condition,
                               holon_plc_value_t then, holon_plc_value_t otherwise);
holon_plc_value_t holon_plc_convert(const holon_draft_t *draft, holon_plc_value_t value,
                                    holon_plc_type_t type);

/* A comparison or arithmetic, in LREAL unless both operands are of one integer type and it is a
 * comparison. */
holon_plc_value_t holon_plc_operate(const holon_draft_t *draft, holon_op_t op, holon_plc_value_t a,
                                    holon_plc_value_t b);

/* A sum, difference or product that is known to fit the type of `a`, which `b` is converted to. */
holon_plc_value_t holon_plc_count(const holon_draft_t *draft, holon_op_t op, holon_plc_value_t a,
                                  holon_plc_value_t b);

/* A function of one LREAL, IN, or if `b` is not NULL of two, IN1 and IN2. */
holon_plc_value_t holon_plc_call(const holon_draft_t *draft, const char *function,
                                 holon_plc_value_t a, holon_plc_value_t b);

static inline bool holon_plc_is(holon_plc_value_t value, double number) {
    return value->op == HOLON_PLC_LITERAL && value->number == number;
}

bool holon_plc_reads(holon_plc_value_t value, const holon_plc_variable_t *variable);

/* A digest that is the same for two expressions that are alike, if no rung between them has written
 * what they read. */
uint64_t holon_plc_key(holon_plc_value_t value);

/* draft.c */

holon_draft_t holon_draft_start(holon_arena_t *arena);

/* Makes each variable a global or a local, as it is used, and leaves out those that are not. */
void holon_draft_finish(holon_draft_t *draft);

/* Returns an identifier that is new in the project. */
const char *holon_draft_name(holon_draft_t *draft, const char *format, ...) HOLON_PRINTF(2, 3);

/* Declares a variable that any of the project's own blocks may use. */
holon_plc_variable_t *holon_draft_variable(holon_draft_t *draft, const char *name,
                                           holon_plc_type_t type, const char *comment);
holon_plc_variable_t *holon_draft_instance(holon_draft_t *draft, const char *name,
                                           const char *block, const char *comment);

/* Declares one that belongs to a block. */
holon_plc_variable_t *holon_draft_member(holon_draft_t *draft, holon_plc_pou_t *pou,
                                         holon_plc_variable_t variable);

holon_plc_pou_t *holon_draft_pou(holon_draft_t *draft, holon_plc_pou_kind_t kind, const char *name,
                                 const char *comment);

/* Adds a block to the project once it is complete. */
void holon_draft_add(holon_draft_t *draft, holon_plc_pou_t *pou);

/* Notes that a block's text uses a variable, and returns its name. */
const char *holon_draft_use(holon_draft_t *draft, holon_plc_pou_t *pou,
                            holon_plc_variable_t *variable);

/* These add an action. It joins the last rung if that has the same comment and condition, the very
 * same pointers, and has not changed what the condition reads. */
void holon_draft_assign(holon_draft_t *draft, const char *comment, holon_plc_value_t when,
                        holon_plc_variable_t *variable, holon_plc_value_t value);

typedef struct {
    holon_plc_pin_t items[48];
    int count;
} holon_pins_t;

/* These leave out a value or a variable that is NULL. */
void holon_pins_give(holon_pins_t *pins, const char *name, holon_plc_value_t value);
void holon_pins_take(holon_pins_t *pins, const char *name, holon_plc_variable_t *variable);

void holon_draft_run(holon_draft_t *draft, const char *comment, holon_plc_value_t when,
                     holon_plc_variable_t *instance, const holon_pins_t *pins);

/* library.c. These add a block to the project if it is not there, and return its name. */

const char *holon_library_block(holon_draft_t *draft, const char *name);
const char *holon_library_queue(holon_draft_t *draft, int size);
