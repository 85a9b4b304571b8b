/* A unit's nets in a PLC project. The tokens are in places.c, and the rounds in rounds.c. */
#pragma once

#include "workbench/export/plc/lowering.h"

/* Timers for the tokens that dwell in a place, or the firings of a transition with `takes`. */
typedef struct {
    holon_plc_variable_t *instance; /* NULL where there is no such delay */
    holon_plc_variable_t *ended;
    holon_plc_variable_t *waiting; /* a BOOL for a place of one bit */
    const holon_expr_t *delay;
    bool instant; /* its delay may be zero */
} holon_plc_queue_t;

struct holon_plc_nets {
    const int *bounds;
    holon_plc_queue_t *dwelling; /* per place */
    holon_plc_queue_t *taking;   /* per transition */
};

/* False for a delay that is absent, or always zero. */
bool holon_plc_lasts(const holon_lowering_t *lowering, const holon_delay_t *delay);

/* The place has that many usable tokens. */
holon_plc_value_t holon_plc_has_usable(holon_lowering_t *lowering, holon_arc_t arc);

/* It has at least that many, usable or not. */
holon_plc_value_t holon_plc_has_tokens(holon_lowering_t *lowering, holon_arc_t arc);

/* It has room for that many more, with those that are on their way. */
holon_plc_value_t holon_plc_has_room(holon_lowering_t *lowering, holon_arc_t arc);

/* Moves a transition's tokens. */
void holon_plc_fire(holon_lowering_t *lowering, int number, const char *comment,
                    holon_plc_value_t fires);

/* Starts a timer in the queue, if there is one. */
void holon_plc_enqueue(holon_lowering_t *lowering, const holon_plc_queue_t *queue,
                       const char *comment, holon_plc_value_t when, holon_plc_value_t count);

/* Ends the delays that are due. */
void holon_plc_release(holon_lowering_t *lowering, holon_plc_value_t when);
