/* The private channel between the launcher and one unit process: length-prefixed messages over a
 * socket pair. Unlike a ZeroMQ socket it closes when either side dies, so neither outlives the
 * other unnoticed. */
#pragma once

#include <stdbool.h>

#include "proto/harness.pb-c.h"

/* The descriptor on which a unit process finds its channel. */
enum { HOLON_CHANNEL_DESCRIPTOR = 3 };

/* Returns false if the other side has gone. */
bool holon_channel_send(int channel, const ProtobufCMessage *message);

/* Waits for a whole message, to be released with holon_message_free(). Returns NULL if the other
 * side has gone. */
void *holon_channel_receive(int channel, const ProtobufCMessageDescriptor *descriptor);

/* True if a short message would be sent without waiting. */
bool holon_is_writable(int descriptor);

/* True if reading would not wait. */
bool holon_is_readable(int descriptor);
