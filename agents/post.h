/* All that an agent puts out: messages for its peers and notes for people. It only fills a list;
 * the coordinator empties it. */
#pragma once

#include "model/duration.h"
#include "model/memory.h"
#include "proto/wire.h"

typedef struct {
    char *recipient; /* NULL for a note */
    uint8_t *bytes;  /* a packed Envelope, or Note */
    size_t size;
} holon_letter_t;

typedef struct {
    const char *complex;
    const char *name;
    uint64_t incarnation;
    holon_time_t now;
    holon_letter_t *letters;
    int count;
} holon_post_t;

/* Where a message goes. */
typedef struct {
    const char *group;
    const char *name;
    uint64_t incarnation; /* 0 if unknown */
} holon_addressee_t;

/* Sends one of the bodies that an Envelope can hold. */
void holon_post_send(holon_post_t *post, holon_addressee_t to, const ProtobufCMessage *body);

void holon_post_note(holon_post_t *post, Holon__Note *note);
void holon_post_say(holon_post_t *post, Holon__Note__Severity severity, const char *format, ...)
    HOLON_PRINTF(3, 4);

/* Frees the letters and empties the list. */
void holon_post_clear(holon_post_t *post);

/* A list of amounts that a message can point at. Start with all zero. */
typedef struct {
    Holon__Amount **items;
    size_t count;
} holon_amounts_t;

/* Adds to a commodity's amount, listing it if it is new. */
void holon_amounts_add(holon_amounts_t *amounts, const char *commodity, double value);
void holon_amounts_clear(holon_amounts_t *amounts);

/* Returns a commodity's amount in a list, or 0. */
double holon_amount_of(Holon__Amount *const *items, size_t count, const char *commodity);

/* Returns a deep copy of a message, to be released with holon_message_free(). */
void *holon_message_copy(const ProtobufCMessage *message);

/* As that, in an arena. */
void *holon_message_copy_into(holon_arena_t *arena, const ProtobufCMessage *message);

bool holon_message_equal(const ProtobufCMessage *a, const ProtobufCMessage *b);

/* Takes NULL. */
void holon_message_free(void *message);

/* Returns the packed message, to be released with free(). */
uint8_t *holon_message_pack(const ProtobufCMessage *message, size_t *size);
