/* The protocol's messages as JSON, with the field names of the .proto file. */
#pragma once

#include "proto/wire.h"
#include "workbench/json.h"

json_t *holon_json_amounts(Holon__Amount *const *items, size_t count);

/* Returns `time_s`, `from`, `to`, `group`, `kind` and `body`, or NULL if the bytes are no message.
 */
json_t *holon_json_envelope(const ProtobufCBinaryData *bytes, double time_s);

/* Takes NULL. */
json_t *holon_json_capacity(const Holon__Capacity *capacity);

/* Returns a goal with how it stands in its leader's status. */
json_t *holon_json_goal(const Holon__Status *leader, const Holon__Goal *goal);

/* Returns a goal's report in a leader's status, or NULL. */
const Holon__Note__GoalStatus *holon_goal_report_in(const Holon__Status *leader, const char *goal);
