/* The alarm list: the scenario's own alarms, whose acknowledgement the unit holds, and what the
 * console sees for itself, such as a fault or a lost unit. An alarm is listed until it is both over
 * and acknowledged. */
#pragma once

#include "console/history.h"

typedef struct holon_alarms holon_alarms_t;

/* Takes up those that the history has as open. */
holon_alarms_t *holon_alarms_new(holon_history_t *history);
void holon_alarms_destroy(holon_alarms_t **alarms);

void holon_alarms_update(holon_alarms_t *alarms, const holon_mirror_t *mirror);

/* Returns a copy of the list, the most urgent first. */
json_t *holon_alarms_list(const holon_alarms_t *alarms);

void holon_alarms_acknowledge(holon_alarms_t *alarms, int64_t id, const char *user, double now);

/* Returns the last `count` of all that were raised, the newest first. */
json_t *holon_alarms_past(holon_alarms_t *alarms, int count);
