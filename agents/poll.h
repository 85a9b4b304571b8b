/* Asks a fixed set of members one question after another, and asks again until each has answered.
 */
#pragma once

#include "agents/group.h"

typedef struct {
    int member;
    uint64_t arrival; /* tells if it has left, or left and come back */
    bool pending;
} holon_participant_t;

/* Sends the present question to one participant. */
typedef void holon_asker_t(void *context, int participant);

/* Start with all zero. */
typedef struct {
    holon_group_t *group;
    holon_asker_t *ask;
    void *context;
    holon_participant_t *participants; /* in the order of the members */
    int count;
    int pending;
    holon_time_t asked_at;
    holon_time_t retry_at;
    uint64_t checked_roll;
} holon_poll_t;

/* Takes the present members for which `takes_part` is true. */
void holon_poll_open(holon_poll_t *poll, holon_group_t *group,
                     bool (*takes_part)(const holon_group_t *group, int member), holon_asker_t *ask,
                     void *context);

/* Takes those of another poll's participants that are on the roster. */
void holon_poll_narrow(holon_poll_t *poll, const holon_poll_t *wider, holon_asker_t *ask,
                       void *context);
void holon_poll_close(holon_poll_t *poll);

void holon_poll_ask_all(holon_poll_t *poll);

/* Returns the participant that a member is, or -1. */
int holon_poll_find(const holon_poll_t *poll, int member);

/* As that, if it still owes an answer. */
int holon_poll_owed_by(const holon_poll_t *poll, int member);
void holon_poll_answered(holon_poll_t *poll, int participant);

void holon_poll_send(const holon_poll_t *poll, int participant, const ProtobufCMessage *body);
const holon_member_t *holon_poll_member(const holon_poll_t *poll, int participant);

/* True if a participant has left or the group has lost its authority. */
bool holon_poll_broken(holon_poll_t *poll);

/* Asks again. A participant that never answers is expelled, which breaks the poll. */
void holon_poll_tick(holon_poll_t *poll);
holon_time_t holon_poll_deadline(const holon_poll_t *poll);
