#include "console/message_json.h"

#include <string.h>

json_t *holon_json_amounts(Holon__Amount *const *items, size_t count) {
    json_t *object = json_object();
    for (size_t i = 0; i < count; i++) {
        json_object_set_new(object, items[i]->commodity, holon_json_number(items[i]->value));
    }
    return object;
}

static json_t *describe_message(const ProtobufCMessage *message);

static json_t *describe_value(const ProtobufCFieldDescriptor *field, const void *values,
                              size_t index) {
    switch (field->type) {
    case PROTOBUF_C_TYPE_MESSAGE:
        return describe_message(((const ProtobufCMessage *const *)values)[index]);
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

static json_t *describe_message(const ProtobufCMessage *message) {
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

json_t *holon_json_envelope(const ProtobufCBinaryData *bytes, double time_s) {
    Holon__Envelope *envelope = holon_envelope_decode(bytes->data, bytes->len);
    json_t *object = NULL;
    if (envelope != NULL && envelope->body_case != HOLON__ENVELOPE__BODY__NOT_SET) {
        object = json_pack("{sf so so so ss so}", "time_s", time_s, "from",
                           holon_json_text(envelope->sender), "to",
                           holon_json_text(envelope->recipient), "group",
                           holon_json_text(envelope->group), "kind", holon_envelope_kind(envelope),
                           "body", describe_message(&envelope->presence->base));
    }
    holon_envelope_destroy(&envelope);
    return object;
}

json_t *holon_json_capacity(const Holon__Capacity *capacity) {
    json_t *all = json_object();
    for (size_t i = 0; capacity != NULL && i < capacity->n_outputs; i++) {
        const Holon__Capacity__Output *output = capacity->outputs[i];
        json_object_set_new(
            all, output->commodity,
            json_pack("{so sf}", "most",
                      output->most < HOLON_UNLIMITED ? json_real(output->most) : json_null(),
                      "used", output->used));
    }
    return all;
}

const Holon__Note__GoalStatus *holon_goal_report_in(const Holon__Status *leader, const char *goal) {
    for (size_t i = 0; i < leader->n_goal_states; i++) {
        if (strcmp(leader->goal_states[i]->name, goal) == 0) {
            return leader->goal_states[i];
        }
    }
    return NULL;
}

json_t *holon_json_goal(const Holon__Status *leader, const Holon__Goal *goal) {
    const Holon__Note__GoalStatus *state = holon_goal_report_in(leader, goal->name);
    json_t *amounts = holon_json_amounts(goal->deliver, goal->n_deliver);
    for (size_t i = 0; i < goal->n_make; i++) {
        json_object_set_new(amounts, goal->make[i]->product, json_integer(goal->make[i]->count));
    }
    return json_pack("{so ss so si so}", goal->n_make > 0 ? "make" : "deliver", amounts, "status",
                     state != NULL ? holon_goal_state_name(state->state) : "waiting", "reason",
                     holon_json_text(state != NULL ? state->reason : ""), "priority",
                     goal->priority, "shortfall",
                     state != NULL ? json_real(state->shortfall) : json_null());
}
