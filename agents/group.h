/* The leader's view of its group: who is there, with what capacity, and the leases that it grants.
 *
 * A leader acts only with authority. At the top that is a quorum: most of the roster follows it, or
 * every unit does that is not known to be dead. Inside a holon it is the head's own lease. No lease
 * outlasts the authority behind it. */
#pragma once

#include "agents/post.h"
#include "model/capability.h"
#include "model/names.h"

/* The most units that can join a group whose roster does not list them. */
enum { HOLON_MAX_GUESTS = 256 };

typedef enum {
    HOLON_MEMBER_AWAITED, /* not heard yet; it may still hold another leader's lease */
    HOLON_MEMBER_PRESENT,
    HOLON_MEMBER_LOST, /* silent for longer than any lease */
    HOLON_MEMBER_GONE  /* known not to be running */
} holon_member_status_t;

typedef struct {
    char *name;
    holon_member_status_t status;
    uint64_t incarnation;
    uint64_t arrival;   /* the group's roll when it last became present */
    holon_time_t heard; /* its last heartbeat, or the last word that it is gone */
    holon_time_t seen_alive;
    holon_time_t gathering_until; /* it is waited for until then */
    holon_time_t barred_until;    /* its heartbeats are ignored until then */
    int expulsions;
    bool is_holon;
    bool has_left;             /* this incarnation is known to have ended */
    holon_time_t clock;        /* to send back */
    holon_time_t told;         /* when it was last sent a heartbeat */
    Holon__Capacity *capacity; /* the last one heard, or NULL */
} holon_member_t;

typedef struct {
    holon_post_t *post;
    const holon_negotiation_t *settings;
    const char *name;
    bool needs_quorum;
    int roster_size; /* the members past this are guests */
    holon_member_t *members;
    int count;
    holon_arena_t *arena;
    holon_names_t *index;

    uint64_t epoch;          /* the highest seen */
    uint64_t roll;           /* rises when a member comes or goes */
    uint64_t major_revision; /* also with a large change of capacity */
    uint64_t revision;       /* also with a small one */
    uint64_t work_revision;  /* rises with the roll and with any change of bids */
    uint64_t goals_digest;   /* for its heartbeats */

    holon_time_t authority_until;
    holon_time_t authority_since; /* HOLON_NEVER while it has none */
    holon_time_t rival_heard;     /* when another leader last heard from one of its members */
    holon_time_t last_death;      /* when it last found that a unit of the roster is gone */
    holon_time_t next_review;
    int awaited; /* members that are not accounted for, or are gathering */
} holon_group_t;

/* `name` is "" at the top. A name's value in the roster is the roster inside that unit, or NULL. */
holon_group_t *holon_group_new(holon_post_t *post, const holon_negotiation_t *settings,
                               const char *name, const holon_names_t *roster);
void holon_group_destroy(holon_group_t **group);

/* Gives a holon's inner group its authority. */
void holon_group_delegate(holon_group_t *group, holon_time_t until);

/* True if it has authority and every member is accounted for. */
bool holon_group_ready(const holon_group_t *group);

/* Returns the number of the present member that a message comes from, or -1. */
int holon_group_sender(const holon_group_t *group, const Holon__Envelope *envelope);

void holon_group_send(const holon_group_t *group, int member, const ProtobufCMessage *body);

/* Makes the group's next epoch higher than one that a member has seen. */
void holon_group_hear_epoch(holon_group_t *group, uint64_t epoch);

void holon_group_on_heartbeat(holon_group_t *group, const Holon__Envelope *envelope);
void holon_group_on_capacity(holon_group_t *group, int member, const Holon__Capacity *capacity);
void holon_group_on_gone(holon_group_t *group, const Holon__Envelope *envelope);

/* Stops renewing the lease of a member that sends heartbeats but answers no question, so that it
 * cannot hold up the others. It may come back after a time that doubles with each expulsion. */
void holon_group_expel(holon_group_t *group, int member);

/* How long a member may take to answer. An inner group gives up sooner than the one around it. */
holon_time_t holon_group_patience(const holon_group_t *group);

void holon_group_tick(holon_group_t *group);
holon_time_t holon_group_deadline(const holon_group_t *group);
