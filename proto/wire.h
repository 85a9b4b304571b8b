/* The generated messages, and the checks that every message from outside must pass. */
#pragma once

#include <stdbool.h>

#include "proto/holon.pb-c.h"

enum {
    HOLON_PROTOCOL_VERSION = 1,
    HOLON_MAX_MESSAGE_BYTES = 4 * 1024 * 1024,
    HOLON_MAX_TEXT_BYTES = 1000,
};

/* Stands for "no limit" in a message. Larger numbers are refused. */
#define HOLON_UNLIMITED 1e30

/* Returns the message, or NULL if it is malformed, too large, of another version, or holds a text
 * with control characters or a number that is not finite. */
Holon__Envelope *holon_envelope_decode(const uint8_t *bytes, size_t size);

/* As that without the checks, for what Holon has packed itself. */
Holon__Envelope *holon_envelope_read(const uint8_t *bytes, size_t size);

/* Takes what those two return, and no other envelope. */
void holon_envelope_destroy(Holon__Envelope **envelope);

/* Tells that of an envelope that Holon has packed itself, without unpacking it. */
bool holon_envelope_is_heartbeat(const uint8_t *bytes, size_t size);

/* Returns the name of its body: "price", "offer" and so on. */
const char *holon_envelope_kind(const Holon__Envelope *envelope);

/* Finds a field's values in a message: their number is returned, and `*values` points at the first.
 * A member of a oneof that is not chosen and a submessage that is absent have none. */
size_t holon_field_values(const ProtobufCMessage *message, const ProtobufCFieldDescriptor *field,
                          const void **values);

/* Returns "accepted", "met" or "out_of_reach". */
const char *holon_goal_state_name(Holon__Note__GoalStatus__State state);

/* Returns "run", "stop", "test", "fault" or "offline". */
const char *holon_runtime_name(Holon__Status__Runtime runtime);

/* Returns a deep copy for protobuf_c_message_free_unpacked(), or NULL if memory runs out. */
void *holon_message_clone(const ProtobufCMessage *message, ProtobufCAllocator *allocator);
