#include "agents/poll.h"

#include <stdlib.h>

void holon_poll_open(holon_poll_t *poll, holon_group_t *group,
                     bool (*takes_part)(const holon_group_t *group, int member), holon_asker_t *ask,
                     void *context) {
    holon_poll_close(poll);
    *poll =
        (holon_poll_t){.group = group, .ask = ask, .context = context, .checked_roll = group->roll};
    poll->participants = holon_alloc(group->count, sizeof *poll->participants);
    for (int i = 0; i < group->count; i++) {
        const holon_member_t *member = &group->members[i];
        if (member->status == HOLON_MEMBER_PRESENT && takes_part(group, i)) {
            poll->participants[poll->count++] = (holon_participant_t){i, member->arrival, false};
        }
    }
}

void holon_poll_narrow(holon_poll_t *poll, const holon_poll_t *wider, holon_asker_t *ask,
                       void *context) {
    *poll = (holon_poll_t){
        .group = wider->group, .ask = ask, .context = context, .checked_roll = wider->checked_roll};
    poll->participants = holon_copy(wider->participants, wider->count, sizeof *poll->participants);
    while (poll->count < wider->count &&
           poll->participants[poll->count].member < poll->group->roster_size) {
        poll->participants[poll->count++].pending = false;
    }
}

void holon_poll_close(holon_poll_t *poll) {
    free(poll->participants);
    *poll = (holon_poll_t){0};
}

static void ask_pending(holon_poll_t *poll) {
    for (int i = 0; i < poll->count; i++) {
        if (poll->participants[i].pending) {
            poll->ask(poll->context, i);
        }
    }
    poll->retry_at = poll->group->post->now + poll->group->settings->retry;
}

void holon_poll_ask_all(holon_poll_t *poll) {
    for (int i = 0; i < poll->count; i++) {
        poll->participants[i].pending = true;
    }
    poll->pending = poll->count;
    if (poll->count > 0) {
        poll->asked_at = poll->group->post->now;
        ask_pending(poll);
    }
}

static int by_member(const void *member, const void *participant) {
    return *(const int *)member - ((const holon_participant_t *)participant)->member;
}

int holon_poll_find(const holon_poll_t *poll, int member) {
    const holon_participant_t *found =
        poll->count > 0
            ? bsearch(&member, poll->participants, (size_t)poll->count, sizeof *found, by_member)
            : NULL;
    bool current = found != NULL && found->arrival == poll->group->members[member].arrival;
    return current ? (int)(found - poll->participants) : -1;
}

int holon_poll_owed_by(const holon_poll_t *poll, int member) {
    int participant = holon_poll_find(poll, member);
    return participant >= 0 && poll->participants[participant].pending ? participant : -1;
}

void holon_poll_answered(holon_poll_t *poll, int participant) {
    poll->participants[participant].pending = false;
    poll->pending--;
}

void holon_poll_send(const holon_poll_t *poll, int participant, const ProtobufCMessage *body) {
    holon_group_send(poll->group, poll->participants[participant].member, body);
}

const holon_member_t *holon_poll_member(const holon_poll_t *poll, int participant) {
    return &poll->group->members[poll->participants[participant].member];
}

bool holon_poll_broken(holon_poll_t *poll) {
    if (poll->group == NULL) {
        return false;
    }
    for (int i = 0; poll->checked_roll != poll->group->roll && i < poll->count; i++) {
        if (holon_poll_member(poll, i)->arrival != poll->participants[i].arrival) {
            return true;
        }
    }
    poll->checked_roll = poll->group->roll;
    return !holon_group_ready(poll->group);
}

void holon_poll_tick(holon_poll_t *poll) {
    if (poll->pending == 0 || poll->group->post->now < poll->retry_at) {
        return;
    }
    bool overdue = poll->group->post->now - poll->asked_at >= holon_group_patience(poll->group);
    for (int i = 0; overdue && i < poll->count; i++) {
        const holon_participant_t *participant = &poll->participants[i];
        if (participant->pending && participant->arrival == holon_poll_member(poll, i)->arrival) {
            holon_group_expel(poll->group, participant->member);
        }
    }
    ask_pending(poll);
}

holon_time_t holon_poll_deadline(const holon_poll_t *poll) {
    return poll->pending > 0 ? poll->retry_at : HOLON_NEVER;
}
