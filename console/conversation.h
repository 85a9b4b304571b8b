/* The recent negotiations as the units tell of them: messages, agreements, and tasks as planned and
 * as done. Each list is bounded, and drops its oldest. */
#pragma once

#include "console/message_json.h"
#include "console/mirror.h"

typedef struct holon_conversation holon_conversation_t;

holon_conversation_t *holon_conversation_new(void);
void holon_conversation_destroy(holon_conversation_t **conversation);

void holon_conversation_add_note(holon_conversation_t *conversation, const holon_seen_t *seen,
                                 const Holon__Note *note);
void holon_conversation_add_message(holon_conversation_t *conversation, const holon_seen_t *seen,
                                    const Holon__Status__Logged *message);

/* Returns `agreements`, `tasks`, the `messages` from a serial number on, and the `next` such
 * number. It shares values with the conversation. */
json_t *holon_conversation_view(const holon_conversation_t *conversation, uint64_t from);
