#include "agents/group.h"

#include <stdlib.h>
#include <string.h>

static const holon_time_t LONG_AGO = -HOLON_LONGEST * 2;

/* Up to this size the quorum is worked out at every heartbeat, above it at every review. */
enum { SMALL_GROUP = 16 };

static int add_member(holon_group_t *group, const char *name, holon_member_status_t status) {
    group->members = holon_grow(group->members, group->count, sizeof *group->members);
    holon_member_t *member = &group->members[group->count];
    *member = (holon_member_t){.name = holon_arena_format(group->arena, "%s", name),
                               .status = status,
                               .heard = LONG_AGO,
                               .told = LONG_AGO};
    holon_names_add(group->index, member->name, NULL);
    group->awaited += status == HOLON_MEMBER_AWAITED;
    return group->count++;
}

holon_group_t *holon_group_new(holon_post_t *post, const holon_negotiation_t *settings,
                               const char *name, const holon_names_t *roster) {
    holon_group_t *group = holon_alloc(1, sizeof *group);
    *group = (holon_group_t){.post = post,
                             .settings = settings,
                             .name = name,
                             .needs_quorum = name[0] == '\0' && settings->needs_quorum,
                             .roster_size = holon_names_count(roster),
                             .arena = holon_arena_new(),
                             .authority_until =
                                 name[0] == '\0' && !settings->needs_quorum ? HOLON_NEVER : 0,
                             .authority_since = HOLON_NEVER,
                             .rival_heard = LONG_AGO,
                             .next_review = post->now};
    group->index = holon_names_new(group->arena);
    for (int i = 0; i < group->roster_size; i++) {
        const holon_names_t *inside = holon_names_value(roster, i);
        add_member(group, holon_names_name(roster, i), HOLON_MEMBER_AWAITED);
        group->members[i].is_holon = inside != NULL && holon_names_count(inside) > 0;
    }
    return group;
}

void holon_group_destroy(holon_group_t **group) {
    if (*group == NULL) {
        return;
    }
    for (int i = 0; i < (*group)->count; i++) {
        holon_message_free((*group)->members[i].capacity);
    }
    holon_arena_destroy(&(*group)->arena);
    free((*group)->members);
    free(*group);
    *group = NULL;
}

static bool has_authority(const holon_group_t *group) {
    return group->post->now < group->authority_until && group->authority_since != HOLON_NEVER;
}

bool holon_group_ready(const holon_group_t *group) {
    return has_authority(group) && group->awaited == 0;
}

int holon_group_sender(const holon_group_t *group, const Holon__Envelope *envelope) {
    int number = holon_names_find(group->index, envelope->sender);
    bool current = number >= 0 && group->members[number].status == HOLON_MEMBER_PRESENT &&
                   group->members[number].incarnation == envelope->incarnation;
    return current ? number : -1;
}

void holon_group_send(const holon_group_t *group, int member, const ProtobufCMessage *body) {
    const holon_member_t *to = &group->members[member];
    uint64_t incarnation = to->status == HOLON_MEMBER_PRESENT ? to->incarnation : 0;
    holon_post_send(group->post, (holon_addressee_t){group->name, to->name, incarnation}, body);
}

static void send_heartbeat(holon_group_t *group, int number) {
    holon_member_t *member = &group->members[number];
    holon_time_t now = group->post->now;
    Holon__Heartbeat heartbeat = HOLON__HEARTBEAT__INIT;
    heartbeat.leading = true;
    heartbeat.epoch = group->epoch;
    heartbeat.goals_digest = group->goals_digest;
    if (member->status == HOLON_MEMBER_PRESENT) {
        heartbeat.clock_ns = member->clock;
        heartbeat.lease_ns =
            holon_later(0, holon_earlier(group->settings->lease, group->authority_until - now));
    }
    member->told = now;
    holon_group_send(group, number, &heartbeat.base);
}

static void note_upheaval(holon_group_t *group) {
    group->major_revision++;
    group->revision++;
    group->work_revision++;
}

void holon_group_hear_epoch(holon_group_t *group, uint64_t epoch) {
    group->epoch = epoch > group->epoch ? epoch : group->epoch;
}

static bool is_awaited(const holon_member_t *member) {
    return member->status == HOLON_MEMBER_AWAITED || member->gathering_until != 0;
}

/* Whether the group is ready is part of a holon's capacity, so a change of that is a revision. */
static void recount(holon_group_t *group, const holon_member_t *member, bool was_awaited) {
    bool was_complete = group->awaited == 0;
    group->awaited += is_awaited(member) - was_awaited;
    group->revision += was_complete != (group->awaited == 0);
}

static void set_gathering(holon_group_t *group, holon_member_t *member, holon_time_t until) {
    bool was_awaited = is_awaited(member);
    member->gathering_until = until;
    recount(group, member, was_awaited);
}

static void set_status(holon_group_t *group, holon_member_t *member, holon_member_status_t status) {
    bool matters = member->status == HOLON_MEMBER_PRESENT || status == HOLON_MEMBER_PRESENT;
    bool was_awaited = is_awaited(member);
    member->status = status;
    member->gathering_until = 0;
    recount(group, member, was_awaited);
    if (matters) {
        member->arrival = ++group->roll;
        note_upheaval(group);
    }
}

/* A hundredth is added for clocks that run at slightly different speeds. */
static holon_time_t lease_surely_over(const holon_group_t *group, holon_time_t since) {
    return since + group->settings->lease + group->settings->lease / 100;
}

/* The units inside a holon outlive its head, and run on until their leases end. */
static void await_orphans(holon_group_t *group, holon_member_t *dead) {
    if (dead->is_holon) {
        set_gathering(group, dead, lease_surely_over(group, group->post->now));
    }
}

static int latest_first(const void *left, const void *right) {
    holon_time_t a = *(const holon_time_t *)left;
    holon_time_t b = *(const holon_time_t *)right;
    return (a < b) - (a > b);
}

/* A unit may have come back unheard, so several count as dead together only if each has been found
 * dead since the last of them died. */
static bool are_dead_together(const holon_group_t *group) {
    int dead = 0;
    bool confirmed = true;
    for (int i = 0; i < group->roster_size; i++) {
        if (group->members[i].status == HOLON_MEMBER_GONE) {
            dead++;
            confirmed &= group->members[i].heard >= group->last_death + group->settings->retry;
        }
    }
    return dead < 2 || confirmed;
}

/* Returns the time since which a quorum has been heard. Of two equal halves, the one with the first
 * unit of the roster has it. */
static holon_time_t quorum_heard(const holon_group_t *group) {
    int size = group->roster_size;
    holon_time_t *times = holon_alloc(size, sizeof *times);
    holon_time_t all_accounted = HOLON_NEVER;
    for (int i = 0; i < size; i++) {
        const holon_member_t *member = &group->members[i];
        holon_time_t heard =
            strcmp(member->name, group->post->name) == 0 ? group->post->now : member->heard;
        all_accounted = holon_earlier(all_accounted, heard);
        times[i] = member->status == HOLON_MEMBER_GONE ? LONG_AGO : heard;
    }
    bool leads_first = strcmp(group->members[0].name, group->post->name) == 0;
    qsort(times, (size_t)size, sizeof *times, latest_first);
    holon_time_t majority = times[leads_first ? (size - 1) / 2 : size / 2];
    free(times);
    return are_dead_together(group) ? holon_later(majority, all_accounted) : majority;
}

/* On gaining authority, members that do not follow may hold a lease from another leader. */
static void follow_authority(holon_group_t *group) {
    bool authorised = group->post->now < group->authority_until;
    if (authorised == (group->authority_since != HOLON_NEVER)) {
        return;
    }
    group->authority_since = authorised ? group->post->now : HOLON_NEVER;
    note_upheaval(group);
    for (int i = 0; authorised && i < group->count; i++) {
        if (group->members[i].status == HOLON_MEMBER_PRESENT) {
            send_heartbeat(group, i);
        } else if (group->members[i].status == HOLON_MEMBER_LOST && group->needs_quorum &&
                   i < group->roster_size) {
            set_status(group, &group->members[i], HOLON_MEMBER_AWAITED);
        } else if (group->members[i].status == HOLON_MEMBER_GONE && group->needs_quorum) {
            await_orphans(group, &group->members[i]);
        }
    }
}

static void review_authority(holon_group_t *group) {
    follow_authority(group); /* a lapse counts, however soon it is mended */
    if (group->needs_quorum) {
        group->authority_until = quorum_heard(group) + group->settings->lease;
        follow_authority(group);
    }
}

void holon_group_delegate(holon_group_t *group, holon_time_t until) {
    follow_authority(group);
    group->authority_until = until;
    follow_authority(group);
}

void holon_group_on_capacity(holon_group_t *group, int member, const Holon__Capacity *capacity) {
    Holon__Capacity **known = &group->members[member].capacity;
    if (capacity == NULL ||
        (*known != NULL && (capacity->revision < (*known)->revision ||
                            capacity->work_revision < (*known)->work_revision))) {
        return;
    }
    group->revision += *known == NULL || capacity->revision != (*known)->revision;
    group->work_revision += *known == NULL || capacity->work_revision != (*known)->work_revision;
    group->major_revision += *known == NULL || capacity->major_revision != (*known)->major_revision;
    if (*known == NULL || capacity->gathering != (*known)->gathering) {
        holon_time_t until = group->post->now + 2 * holon_group_patience(group);
        set_gathering(group, &group->members[member], capacity->gathering ? until : 0);
    }
    group->members[member].is_holon |= capacity->gathering != 0;
    holon_message_free(*known);
    *known = holon_message_copy(&capacity->base);
}

static void welcome(holon_group_t *group, holon_member_t *member, uint64_t incarnation) {
    if (member->capacity != NULL) {
        holon_post_say(group->post, HOLON__NOTE__SEVERITY__INFO, "hears from %s again",
                       member->name);
    } else if (member - group->members >= group->roster_size) {
        holon_post_say(group->post, HOLON__NOTE__SEVERITY__INFO, "welcomes %s", member->name);
    }
    holon_message_free(member->capacity);
    member->capacity = NULL;
    member->incarnation = incarnation;
    member->clock = 0;
    set_status(group, member, HOLON_MEMBER_PRESENT);
}

/* An earlier incarnation is an echo from before a restart, unless the later one has long been
 * silent: then it is a restart on a host whose clock went back. */
static bool is_echo(const holon_group_t *group, const holon_member_t *member,
                    uint64_t incarnation) {
    bool recent = group->post->now - member->seen_alive < group->settings->lease;
    return recent && (incarnation < member->incarnation ||
                      (incarnation == member->incarnation && member->has_left));
}

/* A leader that has counted this member, and still found no quorum, gains none by hearing it again.
 */
static bool adds_no_vote(const holon_group_t *group, const holon_member_t *member) {
    return group->needs_quorum && group->authority_since == HOLON_NEVER &&
           member->status == HOLON_MEMBER_PRESENT &&
           group->post->now < member->heard + group->settings->lease;
}

void holon_group_on_heartbeat(holon_group_t *group, const Holon__Envelope *envelope) {
    int number = holon_names_find(group->index, envelope->sender);
    if (envelope->heartbeat->capacity == NULL ||
        (number < 0 && group->count - group->roster_size >= HOLON_MAX_GUESTS)) {
        return;
    }
    number = number >= 0 ? number : add_member(group, envelope->sender, HOLON_MEMBER_LOST);
    holon_member_t *member = &group->members[number];
    if (is_echo(group, member, envelope->incarnation) ||
        (group->post->now < member->barred_until && envelope->incarnation == member->incarnation)) {
        return;
    }
    bool counted = adds_no_vote(group, member);
    if (member->status != HOLON_MEMBER_PRESENT || member->incarnation != envelope->incarnation) {
        welcome(group, member, envelope->incarnation);
    }
    member->has_left = false;
    member->heard = member->seen_alive = group->post->now;
    member->clock = holon_later(member->clock, envelope->heartbeat->clock_ns);
    if (group->needs_quorum && number < group->roster_size && envelope->heartbeat->lease_ns > 0) {
        holon_time_t left = holon_earlier(envelope->heartbeat->lease_ns, group->settings->lease);
        group->rival_heard =
            holon_later(group->rival_heard, group->post->now + left - group->settings->lease);
    }
    holon_group_hear_epoch(group, envelope->heartbeat->epoch);
    holon_group_on_capacity(group, number, envelope->heartbeat->capacity);
    bool had_authority = has_authority(group);
    if (!counted && (!had_authority || group->count <= SMALL_GROUP)) {
        review_authority(group);
    }
    if (had_authority || !has_authority(group)) { /* gaining it has told everyone */
        send_heartbeat(group, number);
    }
}

void holon_group_on_gone(holon_group_t *group, const Holon__Envelope *envelope) {
    int number = holon_names_find(group->index, envelope->sender);
    holon_member_t *member = number >= 0 ? &group->members[number] : NULL;
    if (member == NULL ||
        (envelope->incarnation != 0 && envelope->incarnation < member->incarnation)) {
        return;
    }
    if (member->status == HOLON_MEMBER_PRESENT) {
        holon_post_say(group->post, HOLON__NOTE__SEVERITY__WARNING, "finds that %s is not running",
                       member->name);
    }
    if (member->status != HOLON_MEMBER_GONE) {
        bool may_have_granted = member->status != HOLON_MEMBER_LOST;
        set_status(group, member, HOLON_MEMBER_GONE);
        group->last_death = number < group->roster_size ? group->post->now : group->last_death;
        if (may_have_granted) {
            await_orphans(group, member);
        }
    }
    member->has_left |= envelope->incarnation == member->incarnation;
    member->heard = group->post->now;
    review_authority(group);
}

holon_time_t holon_group_patience(const holon_group_t *group) {
    int depth = group->name[0] != '\0';
    for (const char *dot = strchr(group->name, '.'); dot != NULL; dot = strchr(dot + 1, '.')) {
        depth++;
    }
    return group->settings->lease + group->settings->lease / (depth + 1);
}

void holon_group_expel(holon_group_t *group, int member) {
    enum { MOST_DOUBLINGS = 6 };
    holon_member_t *mute = &group->members[member];
    holon_time_t lease = group->settings->lease;
    holon_time_t now = group->post->now;
    holon_post_say(group->post, HOLON__NOTE__SEVERITY__WARNING,
                   "gets no answer from %s, and will go on without it", mute->name);
    mute->barred_until = now + (holon_earlier(lease, HOLON_HOUR) << (2 + mute->expulsions));
    mute->expulsions += mute->expulsions < MOST_DOUBLINGS;
    set_status(group, mute, HOLON_MEMBER_AWAITED);
}

/* A silent member may have had its lease renewed by another leader. That takes a quorum, so it is
 * ruled out once this leader's quorum has followed no other for a whole lease. */
static bool has_lapsed(const holon_group_t *group, const holon_member_t *member) {
    bool contested = group->needs_quorum && has_authority(group);
    holon_time_t since = member->heard;
    if (contested || member->status == HOLON_MEMBER_AWAITED) {
        since = holon_later(since, holon_later(group->authority_since, group->rival_heard));
    }
    return since != HOLON_NEVER && group->post->now >= lease_surely_over(group, since) &&
           (!contested ||
            group->authority_until - group->settings->lease >= since + group->settings->lease);
}

static void review_member(holon_group_t *group, int number) {
    holon_member_t *member = &group->members[number];
    holon_time_t now = group->post->now;
    /* A dead head must still be dead at the end of the wait, or it may have renewed the leases. */
    holon_time_t known = member->status == HOLON_MEMBER_GONE ? member->heard : now;
    if (member->gathering_until != 0 && known >= member->gathering_until) {
        set_gathering(group, member, 0);
    }
    if (member->status != HOLON_MEMBER_LOST && has_lapsed(group, member)) {
        if (member->status != HOLON_MEMBER_GONE && now >= member->barred_until) {
            holon_post_say(group->post, HOLON__NOTE__SEVERITY__WARNING,
                           "hears nothing from %s, whose lease has ended", member->name);
        }
        set_status(group, member, HOLON_MEMBER_LOST);
    }
    /* A member that is present gets answers. The others are called, as is one that falls silent. */
    holon_time_t pause = group->settings->heartbeat +
                         (member->status == HOLON_MEMBER_PRESENT ? group->settings->retry : 0);
    bool sought = number < group->roster_size || member->status == HOLON_MEMBER_PRESENT;
    if (sought && now - member->told >= pause) {
        send_heartbeat(group, number);
    }
}

void holon_group_tick(holon_group_t *group) {
    if (group->post->now < holon_group_deadline(group)) {
        return;
    }
    review_authority(group);
    for (int i = 0; i < group->count; i++) {
        review_member(group, i);
    }
    group->next_review = group->post->now + group->settings->heartbeat / 2;
}

holon_time_t holon_group_deadline(const holon_group_t *group) {
    bool authorised = group->authority_since != HOLON_NEVER;
    return authorised ? holon_earlier(group->next_review, group->authority_until)
                      : group->next_review;
}
