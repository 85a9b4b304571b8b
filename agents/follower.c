#include "agents/follower.h"

#include <string.h>

enum { TRIES_PER_BEAT = 4 };

void holon_follower_init(holon_follower_t *follower, holon_post_t *post,
                         const holon_negotiation_t *settings, const char *group,
                         const holon_names_t *roster) {
    *follower =
        (holon_follower_t){.post = post,
                           .settings = settings,
                           .group = group,
                           .roster = roster,
                           .rank = roster != NULL ? holon_names_find(roster, post->name) : 1,
                           .heard = post->now + settings->lease / 2, /* others may start later */
                           .last_asked = -1,
                           .beat_wanted = true};
}

holon_addressee_t holon_follower_leader(const holon_follower_t *follower) {
    const char *name = follower->roster != NULL
                           ? holon_names_name(follower->roster, follower->candidate)
                           : follower->group;
    return (holon_addressee_t){follower->group, name,
                               follower->confirmed ? follower->leader_incarnation : 0};
}

bool holon_follower_leads(const holon_follower_t *follower) {
    return follower->candidate == follower->rank;
}

static int rank_of(const holon_follower_t *follower, const char *name) {
    if (follower->roster != NULL) {
        return holon_names_find(follower->roster, name);
    }
    return strcmp(name, follower->group) == 0 ? 0 : -1;
}

bool holon_follower_obeys(const holon_follower_t *follower, const Holon__Envelope *envelope) {
    return follower->confirmed && envelope->incarnation == follower->leader_incarnation &&
           rank_of(follower, envelope->sender) == follower->candidate;
}

static void try_candidate(holon_follower_t *follower, int rank) {
    follower->candidate = rank;
    follower->confirmed = false;
    follower->heard = follower->overdue_at = follower->post->now;
    follower->beat_wanted = true;
}

void holon_follower_on_heartbeat(holon_follower_t *follower, const Holon__Envelope *envelope) {
    const Holon__Heartbeat *heartbeat = envelope->heartbeat;
    holon_time_t now = follower->post->now;
    int rank = rank_of(follower, envelope->sender);
    bool outranked = rank > follower->rank || (follower->confirmed && rank > follower->candidate);
    bool former_life = follower->confirmed && rank == follower->candidate &&
                       envelope->incarnation < follower->leader_incarnation;
    if (rank < 0 || outranked || former_life) {
        return;
    }
    bool is_answer = envelope->recipient_incarnation != 0 && heartbeat->clock_ns <= now;
    if (!holon_follower_obeys(follower, envelope)) {
        follower->beat_wanted |= !is_answer || rank != follower->candidate;
        follower->candidate = rank;
        follower->leader_incarnation = envelope->incarnation;
        follower->confirmed = true;
        follower->overdue_at = now;
    }
    follower->heard = now;
    if (is_answer) {
        holon_time_t granted = holon_earlier(heartbeat->lease_ns, follower->settings->lease);
        follower->lease_until = holon_later(follower->lease_until, heartbeat->clock_ns + granted);
        holon_time_t pace = follower->settings->heartbeat + follower->settings->retry;
        follower->overdue_at = holon_later(follower->overdue_at, heartbeat->clock_ns + pace);
    }
}

static void give_up_candidate(holon_follower_t *follower) {
    if (follower->roster != NULL) {
        try_candidate(follower, follower->candidate + 1);
    } else { /* there is no other head; but the next one need not be of a later incarnation */
        follower->confirmed = false;
        follower->heard = follower->post->now;
    }
}

void holon_follower_on_gone(holon_follower_t *follower, const Holon__Envelope *envelope) {
    bool stale = follower->confirmed && envelope->incarnation != 0 &&
                 envelope->incarnation < follower->leader_incarnation;
    if (!holon_follower_leads(follower) &&
        rank_of(follower, envelope->sender) == follower->candidate && !stale) {
        give_up_candidate(follower);
    }
}

/* A new leader is found within half a lease, so the units that it reaches run on without a break.
 */
static holon_time_t patience_ends(const holon_follower_t *follower) {
    const holon_negotiation_t *settings = follower->settings;
    if (holon_follower_leads(follower)) {
        return HOLON_NEVER;
    }
    return follower->heard +
           (follower->confirmed ? settings->lease / 2 : settings->heartbeat + settings->retry);
}

/* While an answer is missing it beats faster, without waiting a round trip for each try. On a slow
 * network too few tries would fit into a lease otherwise. */
static holon_time_t next_beat(const holon_follower_t *follower) {
    const holon_negotiation_t *settings = follower->settings;
    holon_time_t again = follower->last_beat + settings->heartbeat / TRIES_PER_BEAT;
    return holon_earlier(follower->last_beat + settings->heartbeat,
                         holon_later(again, follower->overdue_at));
}

bool holon_follower_tick(holon_follower_t *follower) {
    if (follower->post->now >= patience_ends(follower)) {
        give_up_candidate(follower);
    }
    return follower->beat_wanted || follower->post->now >= next_beat(follower);
}

void holon_follower_beat(holon_follower_t *follower, Holon__Heartbeat *heartbeat) {
    holon_addressee_t leader = holon_follower_leader(follower);
    leader.incarnation = 0; /* any life of the leader is welcome to it */
    if (follower->last_asked >= 0 && follower->last_asked != follower->candidate) {
        follower->rival_until = follower->last_beat + follower->settings->lease;
    }
    follower->last_asked = follower->candidate;
    heartbeat->lease_ns = holon_later(0, follower->rival_until - follower->post->now);
    heartbeat->clock_ns = follower->last_beat = follower->post->now;
    follower->beat_wanted = false;
    holon_post_send(follower->post, leader, &heartbeat->base);
}

holon_time_t holon_follower_deadline(const holon_follower_t *follower) {
    holon_time_t deadline = holon_earlier(patience_ends(follower), next_beat(follower));
    return holon_follower_has_lease(follower) ? holon_earlier(deadline, follower->lease_until)
                                              : deadline;
}
