#include "proto/wire.h"

#include <math.h>
#include <stdalign.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

enum { ROOM_BYTES = 832 };

/* An envelope and its parts in one allocation. Parts that find no room are on the heap. */
typedef struct {
    Holon__Envelope envelope;
    size_t used;
    bool overflowed;
    alignas(max_align_t) char room[ROOM_BYTES];
} parcel_t;

_Static_assert(ROOM_BYTES % alignof(max_align_t) == 0, "rounding up never passes the end");

size_t holon_field_values(const ProtobufCMessage *message, const ProtobufCFieldDescriptor *field,
                          const void **values) {
    const char *member = (const char *)message + field->offset;
    const char *quantifier = (const char *)message + field->quantifier_offset;
    if (field->label == PROTOBUF_C_LABEL_REPEATED) {
        *values = *(const void *const *)member;
        return *(const size_t *)quantifier;
    }
    *values = member;
    if ((field->flags & PROTOBUF_C_FIELD_FLAG_ONEOF) != 0) {
        return *(const uint32_t *)quantifier == field->id;
    }
    return field->type != PROTOBUF_C_TYPE_MESSAGE || *(const void *const *)member != NULL;
}

static bool is_plain_text(const char *text) {
    size_t length = 0;
    while ((unsigned char)text[length] >= ' ' && text[length] != '\x7f') {
        length++;
    }
    return text[length] == '\0' && length <= HOLON_MAX_TEXT_BYTES;
}

static bool is_sound(const ProtobufCMessage *message);

static bool is_sound_value(const ProtobufCFieldDescriptor *field, const void *values,
                           size_t index) {
    const int64_t most = INT64_C(1) << 62; /* so that sums of two cannot overflow */
    switch (field->type) {
    case PROTOBUF_C_TYPE_DOUBLE:
        return fabs(((const double *)values)[index]) <= HOLON_UNLIMITED;
    case PROTOBUF_C_TYPE_INT64:
        return ((const int64_t *)values)[index] >= 0 && ((const int64_t *)values)[index] < most;
    case PROTOBUF_C_TYPE_UINT64:
        return ((const uint64_t *)values)[index] < (uint64_t)INT64_MAX;
    case PROTOBUF_C_TYPE_ENUM:
        return protobuf_c_enum_descriptor_get_value(field->descriptor,
                                                    ((const int *)values)[index]) != NULL;
    case PROTOBUF_C_TYPE_STRING:
        return is_plain_text(((const char *const *)values)[index]);
    case PROTOBUF_C_TYPE_MESSAGE:
        return is_sound(((const ProtobufCMessage *const *)values)[index]);
    default:
        return true;
    }
}

static bool is_sound(const ProtobufCMessage *message) {
    if (message->descriptor == &holon__telemetry__frame__descriptor) {
        return true; /* a signal may well be NaN */
    }
    for (unsigned i = 0; i < message->descriptor->n_fields; i++) {
        const ProtobufCFieldDescriptor *field = &message->descriptor->fields[i];
        const void *values = NULL;
        size_t count = holon_field_values(message, field, &values);
        for (size_t j = 0; j < count; j++) {
            if (!is_sound_value(field, values, j)) {
                return false;
            }
        }
    }
    return true;
}

static void *take_room(void *context, size_t size) {
    parcel_t *parcel = context;
    if (size >= ROOM_BYTES - parcel->used) {
        parcel->overflowed = true;
        return malloc(size > 0 ? size : 1);
    }
    void *part = parcel->room + parcel->used;
    parcel->used += (size + alignof(max_align_t) - 1) & ~(alignof(max_align_t) - 1);
    return part;
}

static void give_back(void *context, void *part) {
    if ((uintptr_t)part - (uintptr_t)context >= sizeof(parcel_t)) {
        free(part);
    }
}

Holon__Envelope *holon_envelope_read(const uint8_t *bytes, size_t size) {
    parcel_t *parcel = malloc(sizeof *parcel);
    if (parcel == NULL) {
        return NULL;
    }
    parcel->used = 0;
    parcel->overflowed = false;
    Holon__Envelope *unpacked =
        holon__envelope__unpack(&(ProtobufCAllocator){take_room, give_back, parcel}, size, bytes);
    if (unpacked == NULL) {
        free(parcel);
        return NULL;
    }
    parcel->envelope = *unpacked;
    give_back(parcel, unpacked);
    return &parcel->envelope;
}

Holon__Envelope *holon_envelope_decode(const uint8_t *bytes, size_t size) {
    Holon__Envelope *envelope =
        size <= HOLON_MAX_MESSAGE_BYTES ? holon_envelope_read(bytes, size) : NULL;
    if (envelope != NULL &&
        (envelope->version != HOLON_PROTOCOL_VERSION || !is_sound(&envelope->base))) {
        holon_envelope_destroy(&envelope);
    }
    return envelope;
}

void holon_envelope_destroy(Holon__Envelope **envelope) {
    parcel_t *parcel = (parcel_t *)*envelope;
    if (parcel != NULL && parcel->overflowed) {
        holon__envelope__free_unpacked(*envelope,
                                       &(ProtobufCAllocator){take_room, give_back, parcel});
    }
    free(parcel);
    *envelope = NULL;
}

/* Stops at the end of the bytes. */
static uint64_t read_varint(const uint8_t *bytes, size_t size, size_t *at) {
    uint64_t value = 0;
    for (unsigned shift = 0; *at < size && shift < 64; shift += 7) {
        value |= (uint64_t)(bytes[*at] & 0x7f) << shift;
        if (bytes[(*at)++] < 0x80) {
            break;
        }
    }
    return value;
}

bool holon_envelope_is_heartbeat(const uint8_t *bytes, size_t size) {
    for (size_t at = 0; at < size;) {
        uint64_t tag = read_varint(bytes, size, &at);
        uint64_t value = read_varint(bytes, size, &at);
        if (tag >> 3 == HOLON__ENVELOPE__BODY_HEARTBEAT) {
            return true;
        }
        if ((tag & 7) == PROTOBUF_C_WIRE_TYPE_LENGTH_PREFIXED) {
            at += value < size - at ? value : size - at;
        }
    }
    return false;
}

const char *holon_envelope_kind(const Holon__Envelope *envelope) {
    const ProtobufCFieldDescriptor *field =
        protobuf_c_message_descriptor_get_field(&holon__envelope__descriptor, envelope->body_case);
    return field != NULL ? field->name : "unknown";
}

const char *holon_goal_state_name(Holon__Note__GoalStatus__State state) {
    static const char *const names[] = {"accepted", "met", "out_of_reach"};
    return names[state];
}

const char *holon_runtime_name(Holon__Status__Runtime runtime) {
    static const char *const names[] = {"run", "stop", "test", "fault", "offline"};
    return names[runtime];
}

void *holon_message_clone(const ProtobufCMessage *message, ProtobufCAllocator *allocator) {
    uint8_t *bytes = malloc(protobuf_c_message_get_packed_size(message) + 1);
    void *copy = bytes != NULL
                     ? protobuf_c_message_unpack(message->descriptor, allocator,
                                                 protobuf_c_message_pack(message, bytes), bytes)
                     : NULL;
    free(bytes);
    return copy;
}
