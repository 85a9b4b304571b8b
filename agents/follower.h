/* A unit's place in its group: whom it follows, and how long its lease runs.
 *
 * The leader is the first unit of the roster that answers. A unit tries them in order, and leads
 * itself once it reaches its own name. Inside a holon there is no roster: its head always leads.
 */
#pragma once

#include "agents/post.h"
#include "model/capability.h"
#include "model/names.h"

typedef struct {
    holon_post_t *post;
    const holon_negotiation_t *settings;
    const char *group;           /* also the head's name, inside a holon */
    const holon_names_t *roster; /* NULL inside a holon */
    int rank;                    /* its own */
    int candidate;               /* the rank of the unit that it follows or tries */
    bool confirmed;              /* the candidate has answered as leader */
    uint64_t leader_incarnation;
    holon_time_t heard; /* from the candidate, or when it became one */
    holon_time_t last_beat;
    int last_asked;           /* the rank that the last heartbeat went to, or -1 */
    holon_time_t rival_until; /* an earlier candidate may count it in a quorum until then */
    holon_time_t overdue_at;  /* the answer to a heartbeat is missing from then */
    bool beat_wanted;
    holon_time_t lease_until;
} holon_follower_t;

void holon_follower_init(holon_follower_t *follower, holon_post_t *post,
                         const holon_negotiation_t *settings, const char *group,
                         const holon_names_t *roster);

holon_addressee_t holon_follower_leader(const holon_follower_t *follower);

/* True if this unit is the one that should lead. */
bool holon_follower_leads(const holon_follower_t *follower);

/* True if a message comes from the present life of the leader that it follows. */
bool holon_follower_obeys(const holon_follower_t *follower, const Holon__Envelope *envelope);

static inline bool holon_follower_has_lease(const holon_follower_t *follower) {
    return follower->post->now < follower->lease_until;
}

void holon_follower_on_heartbeat(holon_follower_t *follower, const Holon__Envelope *envelope);
void holon_follower_on_gone(holon_follower_t *follower, const Holon__Envelope *envelope);

/* Gives up on a silent candidate. Returns true if a heartbeat is due. */
bool holon_follower_tick(holon_follower_t *follower);

/* Sends a heartbeat that the caller has filled in but for the clock. */
void holon_follower_beat(holon_follower_t *follower, Holon__Heartbeat *heartbeat);

holon_time_t holon_follower_deadline(const holon_follower_t *follower);
