#include "agents/post.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The context is an arena, or NULL for the heap. Nothing here needs zeros, and calloc() misses the
 * allocator's cache. */
static void *allocate(void *arena, size_t size) {
    return arena != NULL ? holon_arena_alloc(arena, size, 1)
                         : holon_checked(malloc(size > 0 ? size : 1));
}

uint8_t *holon_message_pack(const ProtobufCMessage *message, size_t *size) {
    uint8_t *bytes = allocate(NULL, protobuf_c_message_get_packed_size(message));
    *size = protobuf_c_message_pack(message, bytes);
    return bytes;
}

static void release(void *arena, void *memory) {
    if (arena == NULL) {
        free(memory);
    }
}

void *holon_message_copy_into(holon_arena_t *arena, const ProtobufCMessage *message) {
    ProtobufCAllocator checked = {allocate, release, arena};
    return holon_checked(holon_message_clone(message, &checked));
}

void *holon_message_copy(const ProtobufCMessage *message) {
    return holon_message_copy_into(NULL, message);
}

bool holon_message_equal(const ProtobufCMessage *a, const ProtobufCMessage *b) {
    size_t sizes[2];
    uint8_t *first = holon_message_pack(a, &sizes[0]);
    uint8_t *second = holon_message_pack(b, &sizes[1]);
    bool equal = sizes[0] == sizes[1] && memcmp(first, second, sizes[0]) == 0;
    free(first);
    free(second);
    return equal;
}

void holon_message_free(void *message) {
    if (message != NULL) {
        protobuf_c_message_free_unpacked(message, NULL);
    }
}

static void add_letter(holon_post_t *post, const char *recipient, const ProtobufCMessage *message) {
    post->letters = holon_grow(post->letters, post->count, sizeof *post->letters);
    holon_letter_t *letter = &post->letters[post->count++];
    letter->recipient = recipient != NULL ? holon_copy_text(recipient) : NULL;
    letter->bytes = holon_message_pack(message, &letter->size);
}

void holon_post_send(holon_post_t *post, holon_addressee_t to, const ProtobufCMessage *body) {
    Holon__Envelope envelope = HOLON__ENVELOPE__INIT;
    envelope.version = HOLON_PROTOCOL_VERSION;
    envelope.complex = (char *)post->complex;
    envelope.sender = (char *)post->name;
    envelope.incarnation = post->incarnation;
    envelope.recipient = (char *)to.name;
    envelope.recipient_incarnation = to.incarnation;
    envelope.group = (char *)to.group;
    for (unsigned i = 0; i < holon__envelope__descriptor.n_fields; i++) {
        if (holon__envelope__descriptor.fields[i].descriptor == body->descriptor) {
            envelope.body_case =
                (Holon__Envelope__BodyCase)holon__envelope__descriptor.fields[i].id;
        }
    }
    envelope.presence = (Holon__Presence *)body; /* all the bodies share one pointer */
    add_letter(post, to.name, &envelope.base);
}

void holon_post_note(holon_post_t *post, Holon__Note *note) {
    note->time_ns = post->now;
    add_letter(post, NULL, &note->base);
}

void holon_post_say(holon_post_t *post, Holon__Note__Severity severity, const char *format, ...) {
    char text[HOLON_MAX_TEXT_BYTES];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    Holon__Note note = HOLON__NOTE__INIT;
    note.severity = severity;
    note.what_case = HOLON__NOTE__WHAT_TEXT;
    note.text = text;
    holon_post_note(post, &note);
}

void holon_post_clear(holon_post_t *post) {
    for (int i = 0; i < post->count; i++) {
        free(post->letters[i].recipient);
        free(post->letters[i].bytes);
    }
    free(post->letters);
    post->letters = NULL;
    post->count = 0;
}

void holon_amounts_add(holon_amounts_t *amounts, const char *commodity, double value) {
    for (size_t i = 0; i < amounts->count; i++) {
        if (strcmp(amounts->items[i]->commodity, commodity) == 0) {
            amounts->items[i]->value += value;
            return;
        }
    }
    Holon__Amount *amount = holon_alloc(1, sizeof *amount);
    holon__amount__init(amount);
    amount->commodity = holon_copy_text(commodity);
    amount->value = value;
    amounts->items = holon_grow(amounts->items, amounts->count, sizeof(Holon__Amount *));
    amounts->items[amounts->count++] = amount;
}

void holon_amounts_clear(holon_amounts_t *amounts) {
    for (size_t i = 0; i < amounts->count; i++) {
        free(amounts->items[i]->commodity);
        free(amounts->items[i]);
    }
    free(amounts->items);
    *amounts = (holon_amounts_t){0};
}

double holon_amount_of(Holon__Amount *const *items, size_t count, const char *commodity) {
    for (size_t i = 0; i < count; i++) {
        if (strcmp(items[i]->commodity, commodity) == 0) {
            return items[i]->value;
        }
    }
    return 0;
}
