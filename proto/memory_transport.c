#include "proto/memory_transport.h"

#include <stdlib.h>
#include <string.h>

typedef struct letter {
    struct letter *next;
    size_t size;
    uint8_t bytes[];
} letter_t;

typedef struct {
    holon_hub_t *hub;
    letter_t *first;
    letter_t *last;
} mailbox_t;

struct holon_hub {
    int count;
    mailbox_t mailboxes[];
};

holon_hub_t *holon_hub_new(int mailboxes) {
    holon_hub_t *hub = calloc(1, sizeof *hub + (size_t)mailboxes * sizeof(mailbox_t));
    for (int i = 0; hub != NULL && i < mailboxes; i++) {
        hub->mailboxes[hub->count++].hub = hub;
    }
    return hub;
}

static bool receive_letter(void *self, holon_receiver_t *receiver, void *context) {
    mailbox_t *mailbox = self;
    letter_t *letter = mailbox->first;
    if (letter == NULL) {
        return false;
    }
    mailbox->first = letter->next;
    if (receiver != NULL) {
        receiver(context, &(holon_arrival_t){.bytes = letter->bytes, .size = letter->size});
    }
    free(letter);
    return true;
}

void holon_hub_destroy(holon_hub_t **hub) {
    for (int i = 0; *hub != NULL && i < (*hub)->count; i++) {
        while (receive_letter(&(*hub)->mailboxes[i], NULL, NULL)) {
        }
    }
    free(*hub);
    *hub = NULL;
}

static void send_letter(void *self, const char *address, const uint8_t *bytes, size_t size) {
    holon_hub_t *hub = ((mailbox_t *)self)->hub;
    char *end = NULL;
    long number = strtol(address, &end, 10);
    bool known = end != address && *end == '\0' && number >= 0 && number < hub->count;
    letter_t *letter = known ? malloc(sizeof *letter + size) : NULL;
    if (letter == NULL) {
        return;
    }
    mailbox_t *mailbox = &hub->mailboxes[number];
    *letter = (letter_t){.size = size};
    memcpy(letter->bytes, bytes, size);
    *(mailbox->first == NULL ? &mailbox->first : &mailbox->last->next) = letter;
    mailbox->last = letter;
}

holon_transport_t holon_hub_transport(holon_hub_t *hub, int mailbox) {
    return (holon_transport_t){
        .self = &hub->mailboxes[mailbox], .send = send_letter, .receive = receive_letter};
}
