/* The firing rule, on markings of one int for each slot. */
#pragma once

#include "workbench/verify/space/system.h"

enum { HOLON_STEP_TOGETHER = -1 };

/* So many GRAFCET transitions may be free to fire or not at one marking. */
enum { HOLON_MOST_CHOICES = 16 };

typedef struct {
    int move;         /* or HOLON_STEP_TOGETHER */
    uint32_t joining; /* then a bit for each GRAFCET move that has the choice, in order */
} holon_net_step_t;

/* What HOLON_OMEGA stands for. A marking without it reads the same either way. */
typedef enum { HOLON_OMEGA_ANY, HOLON_OMEGA_LARGE } holon_omega_reading_t;

/* UNKNOWN if it depends on something free. HOLON_OMEGA is any number. */
holon_verdict_t holon_move_enabled(const holon_move_t *move, const int *marking);

/* True if the move looks at a slot that gains. */
bool holon_move_sees(const holon_move_t *move, holon_gain_t gain);

/* Returns false if it wants no more. */
typedef bool holon_step_visitor_t(void *context, holon_net_step_t step, const int *next);

/* Visit the steps from a marking, with `next` as room for a marking: all of them, or those of the
 * GRAFCETs. HOLON_OMEGA is any number. They return false if there are more than HOLON_MOST_CHOICES.
 */
bool holon_steps_visit(const holon_system_t *system, const int *marking, int *next,
                       holon_step_visitor_t *visit, void *context);
bool holon_steps_visit_together(const holon_system_t *system, const int *marking, int *next,
                                holon_step_visitor_t *visit, void *context);

/* Writes the firings of a step, unless `firings` is NULL, and returns their number. */
int holon_step_firings(const holon_system_t *system, const int *marking, holon_net_step_t step,
                       holon_firing_t *firings);

/* True only if a step from `marking` stays possible with any more tokens in the slots that gain. */
bool holon_step_lasts(const holon_system_t *system, const int *marking, holon_net_step_t step,
                      holon_gain_t gain);
