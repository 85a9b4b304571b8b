/* The standard function of each kind of actuator as a function block in rungs. */
#pragma once

#include "model/control.h"
#include "workbench/export/plc/draft.h"

/* Adds it to the project if it is not there, and returns its name. */
const char *holon_actuator_block(holon_draft_t *draft, holon_actuator_kind_t kind);

/* Returns what a kind's block calls the pin that has a role, such as "ahead" or "coil_a" (see the
 * table in actuator_block.c), or NULL if it has none. */
const char *holon_actuator_pin(holon_actuator_kind_t kind, const char *role);
