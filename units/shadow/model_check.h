/* A second copy of a unit's plant, with signals of its own, that runs on the outputs that reach the
 * real one. No fault, event or noise touches it. Only making it allocates. */
#pragma once

#include "units/state.h"

typedef struct holon_model_check holon_model_check_t;

/* Returns NULL for a unit with no `model_check`. */
holon_model_check_t *holon_model_check_new(holon_unit_state_t *unit);
void holon_model_check_destroy(holon_model_check_t **check);

/* After the inputs are sampled: brings the model up to now, and compares the sensors with it. */
void holon_model_check_step(holon_model_check_t *check);

/* Gives the model the output channels. In a shadow, the other controller's count instead. */
void holon_model_check_drive(holon_model_check_t *check, const double *outputs);
