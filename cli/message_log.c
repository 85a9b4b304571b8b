#include "cli/message_log.h"

#include "cli/json.h"

static json_t *describe(const ProtobufCMessage *message);

static json_t *describe_value(const ProtobufCFieldDescriptor *field, const void *values,
                              size_t index) {
    switch (field->type) {
    case PROTOBUF_C_TYPE_MESSAGE:
        return describe(((const ProtobufCMessage *const *)values)[index]);
    case PROTOBUF_C_TYPE_STRING:
        return holon_json_text(((const char *const *)values)[index]);
    case PROTOBUF_C_TYPE_DOUBLE:
        return holon_json_number(((const double *)values)[index]);
    case PROTOBUF_C_TYPE_BOOL:
        return json_boolean(((const protobuf_c_boolean *)values)[index]);
    case PROTOBUF_C_TYPE_ENUM:
        return json_string(
            protobuf_c_enum_descriptor_get_value(field->descriptor, ((const int *)values)[index])
                ->name);
    case PROTOBUF_C_TYPE_INT64:
    case PROTOBUF_C_TYPE_UINT64:
        return json_integer(((const int64_t *)values)[index]);
    case PROTOBUF_C_TYPE_UINT32:
        return json_integer(((const uint32_t *)values)[index]);
    case PROTOBUF_C_TYPE_SINT32:
        return json_integer(((const int32_t *)values)[index]);
    default:
        return json_null();
    }
}

static json_t *describe(const ProtobufCMessage *message) {
    json_t *object = json_object();
    for (unsigned i = 0; i < message->descriptor->n_fields; i++) {
        const ProtobufCFieldDescriptor *field = &message->descriptor->fields[i];
        const void *values = NULL;
        size_t count = holon_field_values(message, field, &values);
        json_t *list = count > 0 && field->label == PROTOBUF_C_LABEL_REPEATED ? json_array() : NULL;
        for (size_t j = 0; list != NULL && j < count; j++) {
            json_array_append_new(list, describe_value(field, values, j));
        }
        if (count > 0) {
            json_object_set_new(object, field->name,
                                list != NULL ? list : describe_value(field, values, 0));
        }
    }
    return object;
}

void holon_log_message(FILE *file, const Holon__Report__Logged *message) {
    Holon__Envelope *envelope =
        holon_envelope_decode(message->envelope.data, message->envelope.len);
    if (envelope != NULL && envelope->body_case != HOLON__ENVELOPE__BODY__NOT_SET) {
        json_t *line = json_pack(
            "{sf so so so ss sb so}", "time_s", holon_seconds(message->time_ns), "from",
            holon_json_text(envelope->sender), "to", holon_json_text(envelope->recipient), "group",
            holon_json_text(envelope->group), "kind", holon_envelope_kind(envelope), "lost",
            message->lost, "body", describe(&envelope->presence->base));
        json_dumpf(line, file, JSON_COMPACT | JSON_REAL_PRECISION(15));
        (void)fputc('\n', file);
        json_decref(line);
    }
    holon_envelope_destroy(&envelope);
}
