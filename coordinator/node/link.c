#include "coordinator/node/link.h"

#include <stdlib.h>
#include <string.h>

#include "agents/group.h"
#include "model/heap.h"
#include "model/random.h"
#include "proto/address.h"

enum { MOST_PUMPED = 1000, MOST_HELD = 100000 };

/* A unit that this one has exchanged messages with in real time. */
typedef struct {
    char address[HOLON_ADDRESS_BYTES]; /* of a guest */
    holon_time_t heard;
    holon_time_t probed;
} contact_t;

/* The simulated way to one other unit. */
typedef struct {
    unsigned events_seen : 31;
    unsigned cut : 1;
} cable_t;

struct holon_link {
    holon_node_config_t config;
    holon_reporter_t *reporter;
    holon_random_t random;
    holon_heap_t inbox;
    uint64_t sequence;
    holon_time_t now;
    int next_event;
    int cuts_end;    /* one past the last cut or heal among the events so far */
    cable_t *cables; /* per unit, and one more for the guests; NULL until the first cut */
    holon_arena_t *arena;
    holon_names_t *contacts;
    int guests;
    uint64_t dropped;
    size_t pumped;           /* bytes, in this call */
    holon_time_t complained; /* of a false name */
};

holon_link_t *holon_link_new(const holon_node_config_t *config, holon_reporter_t *reporter) {
    holon_link_t *link = holon_alloc(1, sizeof *link);
    *link =
        (holon_link_t){.config = *config,
                       .reporter = reporter,
                       .random = holon_random_stream(config->seed, config->def->name, "network")};
    if (config->mode != HOLON_LINK_LOCKSTEP) {
        link->arena = holon_arena_new();
        link->contacts = holon_names_new(link->arena);
    }
    return link;
}

void holon_link_destroy(holon_link_t **link) {
    holon_link_t *self = *link;
    if (self == NULL) {
        return;
    }
    for (int i = 0; i < self->inbox.count; i++) {
        holon_envelope_destroy(&(Holon__Envelope *){self->inbox.entries[i].item});
    }
    if (self->config.transport.destroy != NULL) {
        self->config.transport.destroy(self->config.transport.self);
    }
    holon_heap_free(&self->inbox);
    holon_arena_destroy(&self->arena);
    free(self->cables);
    free(self);
    *link = NULL;
}

static bool joins(const holon_event_t *event, int a, int b, int count) {
    bool first = a < count && event->these[a];
    return first &&
           (event->those != NULL ? b < count && event->those[b] : b == count || !event->these[b]);
}

static bool is_cut_or_heal(const holon_event_t *event) {
    return event->kind == HOLON_EVENT_CUT || event->kind == HOLON_EVENT_HEAL;
}

/* Only the cables in use are kept up to date, so an event costs a unit nothing for the others. */
static void update_cable(holon_link_t *link, int other) {
    const holon_scenario_t *scenario = link->config.scenario;
    int own = link->config.def->number;
    int count = scenario->unit_count;
    cable_t *cable = &link->cables[other];
    for (int i = link->cuts_end - 1; i >= (int)cable->events_seen; i--) {
        const holon_event_t *event = &scenario->events[i];
        if (is_cut_or_heal(event) && (event->these == NULL || joins(event, own, other, count) ||
                                      joins(event, other, own, count))) {
            cable->cut = event->kind == HOLON_EVENT_CUT;
            break;
        }
    }
    cable->events_seen = (unsigned)link->cuts_end;
}

static bool is_cut(holon_link_t *link, const holon_unit_def_t *peer, holon_time_t now) {
    const holon_scenario_t *scenario = link->config.scenario;
    if (link->config.mode == HOLON_LINK_FIELD) {
        return false;
    }
    while (link->next_event < scenario->event_count &&
           scenario->events[link->next_event].at <= now) {
        if (is_cut_or_heal(&scenario->events[link->next_event++])) {
            link->cuts_end = link->next_event;
        }
    }
    if (link->cuts_end == 0) {
        return false;
    }
    if (link->cables == NULL) {
        link->cables = holon_alloc(scenario->unit_count + 1, sizeof *link->cables);
    }
    int other = peer != NULL ? peer->number : scenario->unit_count;
    update_cable(link, other);
    return link->cables[other].cut;
}

static contact_t *contact_named(holon_link_t *link, const char *name) {
    contact_t *contact = holon_names_get(link->contacts, name);
    if (contact == NULL) {
        contact = holon_arena_alloc(link->arena, 1, sizeof *contact);
        contact->heard = link->now;
        holon_names_add(link->contacts, holon_arena_format(link->arena, "%s", name), contact);
    }
    return contact;
}

static void hold(holon_link_t *link, Holon__Envelope *envelope) {
    const Holon__Simulated *stamp =
        link->config.mode != HOLON_LINK_FIELD ? envelope->simulated : NULL;
    holon_due_t entry = {link->now, 0, link->sequence++, envelope};
    if (stamp != NULL && link->config.mode == HOLON_LINK_LOCKSTEP) {
        entry = (holon_due_t){stamp->deliver_at_ns, (uint64_t)stamp->wave << 32 | stamp->unit,
                              stamp->sequence, envelope};
    } else if (stamp != NULL) {
        entry.time = holon_later(entry.time, stamp->deliver_at_ns);
    }
    holon_heap_push(&link->inbox, entry);
}

/* When a peer has been quiet for a heartbeat, its host is asked whether it still runs. */
static void probe(holon_link_t *link, const holon_unit_def_t *peer, const char *name,
                  const char *address) {
    const holon_negotiation_t *settings = &link->config.scenario->negotiation;
    const holon_transport_t *transport = &link->config.transport;
    contact_t *contact = contact_named(link, name);
    if (transport->is_vacant == NULL ||
        link->now - contact->heard <= settings->heartbeat + settings->retry / 2 ||
        link->now - contact->probed < settings->retry / 2) {
        return;
    }
    contact->probed = link->now;
    if (transport->is_vacant(transport->self, address)) {
        const holon_unit_def_t *own = link->config.def;
        bool inside = peer != NULL ? peer->parent == own->number : own->parent >= 0;
        Holon__Presence presence = HOLON__PRESENCE__INIT;
        Holon__Envelope gone = HOLON__ENVELOPE__INIT;
        presence.state = HOLON__PRESENCE__STATE__GONE;
        gone.sender = (char *)name;
        gone.group =
            (char *)(inside ? own : holon_scenario_parent(link->config.scenario, own))->name;
        gone.body_case = HOLON__ENVELOPE__BODY_PRESENCE;
        gone.presence = &presence;
        size_t size = 0;
        uint8_t *bytes = holon_message_pack(&gone.base, &size);
        hold(link, holon_checked(holon_envelope_read(bytes, size)));
        free(bytes);
    }
}

/* Two packed messages, one after the other, read as one. So the stamp is simply appended. */
static void send_stamped(holon_link_t *link, holon_moment_t now, const holon_unit_def_t *peer,
                         const uint8_t *bytes, size_t size) {
    const holon_network_t *network = &link->config.scenario->network;
    holon_time_t delay = network->latency + (holon_time_t)((double)network->jitter *
                                                           holon_random_uniform(&link->random));
    Holon__Simulated stamp = HOLON__SIMULATED__INIT;
    Holon__Envelope tail = HOLON__ENVELOPE__INIT;
    stamp.deliver_at_ns = now.time + delay;
    stamp.wave = delay == 0 ? now.wave + 1 : 0;
    stamp.unit = (uint32_t)link->config.def->number;
    stamp.sequence = link->sequence++;
    tail.simulated = &stamp;
    uint8_t *whole = holon_alloc(size + holon__envelope__get_packed_size(&tail), 1);
    memcpy(whole, bytes, size);
    size += holon__envelope__pack(&tail, whole + size);
    link->config.transport.send(link->config.transport.self, link->config.addresses[peer->number],
                                whole, size);
    free(whole);
    holon_reporter_add_sent(link->reporter, peer->number, stamp.deliver_at_ns, stamp.wave);
}

static bool happens(holon_link_t *link, double chance) {
    return chance > 0 && link->config.mode != HOLON_LINK_FIELD &&
           holon_random_uniform(&link->random) < chance;
}

void holon_link_send(holon_link_t *link, holon_moment_t now, const char *recipient,
                     const uint8_t *bytes, size_t size) {
    const holon_node_config_t *config = &link->config;
    const holon_unit_def_t *peer = holon_scenario_unit(config->scenario, recipient);
    const contact_t *guest =
        peer == NULL && link->contacts != NULL ? holon_names_get(link->contacts, recipient) : NULL;
    if (peer == NULL && guest == NULL) {
        return;
    }
    const char *address = peer != NULL ? config->addresses[peer->number] : guest->address;
    bool lost = is_cut(link, peer, now.time) || happens(link, config->scenario->network.loss);
    link->now = now.time;
    holon_reporter_add_message(link->reporter, now.time, lost, config->log_messages ? bytes : NULL,
                               size);
    if (lost) {
        return;
    }
    if (config->on_message != NULL) {
        config->on_message(config->desk, now.time, bytes, size);
    }
    if (config->keys != NULL) {
        config->transport.trust(
            config->transport.self, address,
            ((const holon_holder_t *)holon_names_get(config->keys->by_name, recipient))->key);
    }
    if (link->contacts != NULL) {
        probe(link, peer, recipient, address);
    }
    if (peer == NULL || config->mode == HOLON_LINK_FIELD) {
        config->transport.send(config->transport.self, address, bytes, size);
        return;
    }
    send_stamped(link, now, peer, bytes, size);
    if (happens(link, config->scenario->network.duplicates)) {
        send_stamped(link, now, peer, bytes, size);
    }
}

/* One address has one key, so a second claim would cut the first guest off. */
static bool is_another_guests(const holon_link_t *link, const char *name, const char *address) {
    const contact_t *own = holon_names_get(link->contacts, name);
    for (int i = 0; i < holon_names_count(link->contacts); i++) {
        const contact_t *other = holon_names_value(link->contacts, i);
        if (other != own && strcmp(other->address, address) == 0 &&
            link->now - other->heard < link->config.scenario->negotiation.lease) {
            return true;
        }
    }
    return false;
}

/* A guest may not claim a unit's address, and only one with a key may be on another machine. */
static bool is_answerable(const holon_link_t *link, const char *name, const char *address) {
    struct sockaddr_storage parsed;
    for (int i = 0; i < link->config.scenario->unit_count; i++) {
        if (strcmp(link->config.addresses[i], address) == 0) {
            return false;
        }
    }
    return link->config.keys != NULL ? holon_address_parse(address, &parsed) > 0 &&
                                           !is_another_guests(link, name, address)
                                     : holon_address_is_local(address);
}

/* Returns false for a sender that is neither in the scenario nor a guest that it can answer, and
 * for a guest's goal, which would be a command without an operator's key. */
static bool note_sender(holon_link_t *link, const Holon__Envelope *envelope, size_t size,
                        const uint8_t *bytes) {
    if (holon_scenario_unit(link->config.scenario, envelope->sender) == NULL) {
        bool known = holon_names_get(link->contacts, envelope->sender) != NULL;
        if (envelope->sender[0] == '\0' || strlen(envelope->address) >= HOLON_ADDRESS_BYTES ||
            envelope->body_case == HOLON__ENVELOPE__BODY_GOAL ||
            !is_answerable(link, envelope->sender, envelope->address) ||
            is_cut(link, NULL, link->now)) {
            return false;
        }
        bool moved = !known ||
                     strcmp(contact_named(link, envelope->sender)->address, envelope->address) != 0;
        if (moved && link->guests == HOLON_MAX_GUESTS) {
            return false;
        }
        link->guests += moved;
        memcpy(contact_named(link, envelope->sender)->address, envelope->address,
               strlen(envelope->address) + 1);
        holon_reporter_add_message(link->reporter, link->now, false,
                                   link->config.log_messages ? bytes : NULL, size);
    }
    contact_named(link, envelope->sender)->heard = link->now;
    return true;
}

static bool speaks_for_itself(holon_link_t *link, const holon_holder_t *holder,
                              const Holon__Envelope *envelope) {
    if (link->config.keys == NULL ||
        (holder->role == HOLON_HOLDER_UNIT && strcmp(holder->name, envelope->sender) == 0)) {
        return true;
    }
    if (link->now >= link->complained) {
        holon_scan_note_t note = {.time = link->now, .severity = HOLON_SEVERITY_WARNING};
        holon_append(note.text, sizeof note.text,
                     "drops messages that come with the key of %s %s under the name '%s'",
                     holon_holder_role_name(holder->role), holder->name, envelope->sender);
        holon_reporter_add_scan_note(link->reporter, &note);
        link->complained = link->now + 10 * HOLON_SECOND;
    }
    return false;
}

static void take_in_lockstep(void *context, const holon_arrival_t *arrival) {
    holon_link_t *link = context;
    Holon__Envelope *envelope = holon_envelope_read(arrival->bytes, arrival->size);
    if (envelope != NULL && envelope->simulated != NULL &&
        strcmp(envelope->complex, link->config.scenario->name) == 0) {
        holon_reporter_add_arrival(link->reporter);
        hold(link, envelope);
    } else {
        holon_envelope_destroy(&envelope);
    }
}

static void take_in(void *context, const holon_arrival_t *arrival) {
    holon_link_t *link = context;
    const holon_node_config_t *config = &link->config;
    const holon_holder_t *holder =
        config->keys != NULL ? holon_names_get(config->keys->by_key, arrival->key) : NULL;
    Holon__Envelope *envelope = holon_envelope_decode(arrival->bytes, arrival->size);
    link->pumped += arrival->size;
    if (envelope != NULL && envelope->body_case == HOLON__ENVELOPE__BODY_REQUEST &&
        config->on_request != NULL) {
        config->on_request(config->desk, &(holon_visit_t){envelope, &arrival->path, holder});
    } else if (envelope == NULL || strcmp(envelope->complex, config->scenario->name) != 0 ||
               link->inbox.count >= MOST_HELD || !speaks_for_itself(link, holder, envelope) ||
               !note_sender(link, envelope, arrival->size, arrival->bytes)) {
        link->dropped++;
    } else {
        if (envelope->simulated != NULL) {
            holon_reporter_add_arrival(link->reporter);
        }
        hold(link, envelope);
        return;
    }
    holon_envelope_destroy(&envelope);
}

uint64_t holon_link_dropped(const holon_link_t *link) {
    return link->dropped;
}

void holon_link_pump(holon_link_t *link, holon_time_t now) {
    const holon_transport_t *transport = &link->config.transport;
    bool bounded = link->config.mode != HOLON_LINK_LOCKSTEP;
    link->now = now;
    link->pumped = 0;
    for (int taken = 0;
         (!bounded || (taken < MOST_PUMPED && link->pumped < HOLON_MAX_MESSAGE_BYTES)) &&
         transport->receive(transport->self, bounded ? take_in : take_in_lockstep, link);
         taken++) {
    }
}

static bool is_due(const holon_due_t *entry, holon_moment_t now) {
    return entry->time < now.time || (entry->time == now.time && entry->rank >> 32 <= now.wave);
}

Holon__Envelope *holon_link_next(holon_link_t *link, holon_moment_t now) {
    return link->inbox.count > 0 && is_due(&link->inbox.entries[0], now)
               ? holon_heap_pop(&link->inbox).item
               : NULL;
}

int holon_link_count_due(const holon_link_t *link, holon_moment_t now) {
    int count = 0;
    for (int i = 0; i < link->inbox.count; i++) {
        count += is_due(&link->inbox.entries[i], now);
    }
    return count;
}

holon_time_t holon_link_deadline(const holon_link_t *link) {
    return holon_heap_next(&link->inbox);
}
