/* Applies a unit's rules in file order. A condition is evaluated only when something that it reads
 * has changed; the commands of a rule that holds are given in every scan. */
#pragma once

#include "units/state.h"

typedef struct holon_rules holon_rules_t;

holon_rules_t *holon_rules_new(holon_unit_state_t *state);
void holon_rules_destroy(holon_rules_t **rules);

void holon_rules_apply(holon_rules_t *rules);

/* Tells whether a rule held when they were last applied. */
bool holon_rules_held(const holon_rules_t *rules, int number);

/* Has every condition evaluated anew, as after a change to the memory of its blocks. */
void holon_rules_forget(holon_rules_t *rules);
