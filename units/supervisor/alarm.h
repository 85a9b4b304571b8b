/* An alarm: a delayed condition that stays unacknowledged until someone has seen it. */
#pragma once

#include "units/state.h"

/* `acknowledged` is the unit's command, which reaches every alarm. */
void holon_alarm_step(const holon_alarm_t *alarm, holon_block_memory_t *memory, bool acknowledged,
                      holon_unit_state_t *state);
