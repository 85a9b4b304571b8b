#include "agents/negotiator.h"

#include <stdlib.h>
#include <string.h>

#include "agents/capacity.h"
#include "agents/follower.h"
#include "agents/operator.h"
#include "agents/orders/contractor.h"
#include "agents/orders/manager.h"
#include "agents/orders/messages.h"
#include "agents/rates/leader.h"

/* After anything has happened, one scan carries it out and the next shows what came of that. */
enum { LOOKS_AFTER_NEWS = 2 };

struct holon_negotiator {
    holon_agent_config_t config;
    holon_post_t post;
    holon_operator_t operator;
    holon_follower_t follower;
    holon_rate_member_t *member;
    holon_worker_t *worker;
    holon_contractor_t *contractor;
    holon_group_t *inner; /* the units inside it, if it is a holon */
    holon_goals_t goals;
    holon_agent_memory_t memory; /* its goals are borrowed */
    double *standstill;          /* a rate of 0 for each activity */
    uint64_t announced;          /* the revision of its capacity that the leader was last sent */
    holon_time_t deadline;
    int looks_wanted;

    holon_group_t *led; /* the top-level group, while it leads */
    holon_rate_leader_t *rate_leader;
    holon_manager_t *manager;
};

holon_negotiator_t *holon_negotiator_new(const holon_agent_config_t *config, holon_time_t now) {
    holon_negotiator_t *self = holon_alloc(1, sizeof *self);
    const holon_unit_def_t *unit = config->unit;
    self->config = *config;
    self->standstill = holon_alloc(unit->activity_count, sizeof(double));
    self->post = (holon_post_t){.complex = config->complex,
                                .name = unit->name,
                                .incarnation = config->incarnation,
                                .now = now};
    holon_operator_init(&self->operator, unit, config->settings, &self->post, config->strategy);
    holon_follower_init(&self->follower, &self->post, config->settings, config->holon,
                        config->peers);
    holon_goals_init(&self->goals, config->goals, config->goal_count);
    if (holon_names_count(unit->members) > 0) {
        self->inner = holon_group_new(&self->post, config->settings, unit->name, unit->members);
    }
    self->member =
        holon_rate_member_new(&self->follower, &self->operator.announcer.published, self->inner);
    self->worker = holon_worker_new(unit, config->settings, &self->post, config->strategy);
    self->contractor =
        holon_contractor_new(&self->follower, self->worker, config->ledger, self->inner);
    return self;
}

static void step_down(holon_negotiator_t *self) {
    holon_manager_destroy(&self->manager);
    holon_rate_leader_destroy(&self->rate_leader);
    holon_group_destroy(&self->led);
}

void holon_negotiator_destroy(holon_negotiator_t **negotiator) {
    holon_negotiator_t *self = *negotiator;
    if (self == NULL) {
        return;
    }
    step_down(self);
    holon_contractor_destroy(&self->contractor);
    holon_worker_destroy(&self->worker);
    holon_rate_member_destroy(&self->member);
    holon_group_destroy(&self->inner);
    holon_goals_free(&self->goals);
    holon_amounts_clear(&self->memory.rates);
    free(self->standstill);
    holon_operator_free(&self->operator);
    holon_post_clear(&self->post);
    free(self);
    *negotiator = NULL;
}

/* Moves the clock on. Leases that have run out end first, before anything can renew them. */
static void set_time(holon_negotiator_t *self, holon_time_t now) {
    if (now <= self->post.now) {
        return;
    }
    self->post.now = now;
    if (!self->config.silent) {
        holon_rate_member_tick(self->member);
        holon_contractor_tick(self->contractor);
    }
}

void holon_negotiator_observe(holon_negotiator_t *negotiator, holon_time_t now,
                              const double *signals) {
    set_time(negotiator, now);
    negotiator->looks_wanted -= negotiator->looks_wanted > 0;
    holon_duties_t duties = {holon_rate_member_commitment(negotiator->member),
                             holon_worker_operation(negotiator->worker) >= 0, negotiator->inner};
    holon_operator_observe(&negotiator->operator, signals, &duties);
    holon_worker_observe(negotiator->worker, signals, negotiator->operator.withdrawn);
}

void holon_negotiator_take_writes(holon_negotiator_t *negotiator,
                                  void (*write)(void *context, int signal, double value),
                                  void *context) {
    holon_operator_t *agent = &negotiator->operator;
    for (int i = 0; i < agent->write_count; i++) {
        write(context, agent->writes[i].signal, agent->writes[i].value);
    }
    agent->write_count = 0;
}

bool holon_negotiator_is_busy(const holon_negotiator_t *negotiator) {
    return negotiator->manager != NULL && holon_manager_is_searching(negotiator->manager);
}

void holon_negotiator_set_goal(holon_negotiator_t *negotiator, const char *goal, const char *item,
                               double amount, uint64_t revision) {
    holon_goals_set(&negotiator->goals, goal, item, amount, revision);
}

static void follow_election(holon_negotiator_t *self) {
    bool leads = holon_follower_leads(&self->follower);
    if (leads && self->led == NULL) {
        self->led = holon_group_new(&self->post, self->config.settings, "", self->config.peers);
        self->rate_leader = holon_rate_leader_new(self->led, &self->goals);
        self->manager = holon_manager_new(self->led, &self->goals, self->config.ledger,
                                          self->config.transport, self->config.real_time);
    } else if (!leads) {
        step_down(self);
    }
}

static bool is_from_leader(const Holon__Envelope *envelope) {
    switch (envelope->body_case) {
    case HOLON__ENVELOPE__BODY_HEARTBEAT:
        return envelope->heartbeat->leading;
    case HOLON__ENVELOPE__BODY_COMMITMENT:
        return envelope->commitment->step == HOLON__COMMITMENT__STEP__PREPARE ||
               envelope->commitment->step == HOLON__COMMITMENT__STEP__COMMIT;
    case HOLON__ENVELOPE__BODY_WORK:
        return holon_work_is_from_leader(envelope->work);
    default:
        return envelope->body_case == HOLON__ENVELOPE__BODY_PRICE;
    }
}

/* Whichever side of a heartbeat knows other goals than the sender tells it of its own. */
static void share_goals(holon_negotiator_t *self, const Holon__Envelope *envelope) {
    if (self->config.peers != NULL && holon_names_find(self->config.peers, envelope->sender) >= 0 &&
        envelope->heartbeat->goals_digest != self->goals.digest) {
        holon_goals_send(&self->goals, &self->post,
                         (holon_addressee_t){"", envelope->sender, envelope->incarnation});
    }
}

static void from_leader(holon_negotiator_t *self, const Holon__Envelope *envelope) {
    if (envelope->body_case == HOLON__ENVELOPE__BODY_HEARTBEAT) {
        holon_follower_on_heartbeat(&self->follower, envelope);
        follow_election(self);
        if (self->inner != NULL) {
            holon_group_delegate(self->inner, self->follower.lease_until);
        }
    } else if (!holon_follower_obeys(&self->follower, envelope)) {
        return;
    } else if (envelope->body_case == HOLON__ENVELOPE__BODY_WORK) {
        holon_contractor_from_leader(self->contractor, envelope);
    } else {
        holon_rate_member_from_leader(self->member, envelope);
    }
}

static void from_member(holon_negotiator_t *self, holon_group_t *group,
                        const Holon__Envelope *envelope) {
    int sender = holon_group_sender(group, envelope);
    bool about_work = envelope->body_case == HOLON__ENVELOPE__BODY_WORK;
    bool about_rates = envelope->body_case == HOLON__ENVELOPE__BODY_OFFER ||
                       envelope->body_case == HOLON__ENVELOPE__BODY_COMMITMENT;
    if (envelope->body_case == HOLON__ENVELOPE__BODY_HEARTBEAT) {
        holon_group_on_heartbeat(group, envelope);
    } else if (sender >= 0 && envelope->body_case == HOLON__ENVELOPE__BODY_CAPACITY) {
        holon_group_on_capacity(group, sender, envelope->capacity);
    } else if (sender >= 0 && about_work && group == self->inner) {
        holon_contractor_from_inside(self->contractor, sender, envelope->work);
    } else if (sender >= 0 && about_work) {
        holon_manager_receive(self->manager, sender, envelope->work);
    } else if (sender >= 0 && about_rates && group == self->inner) {
        holon_rate_member_from_inside(self->member, sender, envelope);
    } else if (sender >= 0 && about_rates) {
        holon_rate_leader_receive(self->rate_leader, sender, envelope);
    }
}

static void on_gone(holon_negotiator_t *self, const Holon__Envelope *envelope,
                    holon_group_t *group) {
    if (group != NULL) {
        holon_group_on_gone(group, envelope);
    }
    if (group == NULL || group != self->inner) {
        holon_follower_on_gone(&self->follower, envelope);
        follow_election(self);
    }
}

static void dispatch(holon_negotiator_t *self, const Holon__Envelope *envelope) {
    bool own_group = strcmp(envelope->group, self->config.holon) == 0;
    bool inside = self->inner != NULL && strcmp(envelope->group, self->post.name) == 0;
    holon_group_t *group = inside ? self->inner : self->led;
    if ((!own_group && !inside) || (envelope->recipient_incarnation != 0 &&
                                    envelope->recipient_incarnation != self->post.incarnation)) {
        return;
    }
    if (own_group && envelope->body_case == HOLON__ENVELOPE__BODY_HEARTBEAT) {
        share_goals(self, envelope);
    }
    if (envelope->body_case == HOLON__ENVELOPE__BODY_PRESENCE) {
        if (envelope->presence->state == HOLON__PRESENCE__STATE__GONE) {
            on_gone(self, envelope, group);
        }
    } else if (envelope->body_case == HOLON__ENVELOPE__BODY_GOAL) {
        if (own_group && self->config.peers != NULL &&
            holon_names_find(self->config.peers, envelope->sender) >= 0) {
            holon_goals_merge(&self->goals, envelope->goal);
        }
    } else if (is_from_leader(envelope)) {
        if (own_group) {
            from_leader(self, envelope);
        }
    } else if (group != NULL) {
        from_member(self, group, envelope);
    }
}

void holon_negotiator_receive(holon_negotiator_t *negotiator, holon_time_t now,
                              const Holon__Envelope *envelope) {
    set_time(negotiator, now);
    negotiator->looks_wanted = LOOKS_AFTER_NEWS;
    if (strcmp(envelope->sender, negotiator->post.name) != 0) {
        dispatch(negotiator, envelope);
    }
}

/* A lapsed commitment and a change inside a holon both call for a new negotiation, as its own
 * terms do. All these counts only rise, so their sum does. */
static void count_revisions(const holon_negotiator_t *self, Holon__Capacity *capacity) {
    uint64_t lapses = holon_rate_member_commitment(self->member).lapses;
    const holon_announcer_t *announcer = &self->operator.announcer;
    capacity->revision =
        announcer->revision + lapses + (self->inner != NULL ? self->inner->revision : 0);
    capacity->major_revision = announcer->major_revision + lapses +
                               (self->inner != NULL ? self->inner->major_revision : 0);
    capacity->work_revision = holon_worker_revision(self->worker) +
                              (self->inner != NULL ? self->inner->work_revision : 0);
}

static void describe_capacity(const holon_negotiator_t *self, Holon__Capacity *capacity) {
    holon_commitment_t commitment = holon_rate_member_commitment(self->member);
    capacity->mode = (Holon__Capacity__Mode)self->operator.mode;
    capacity->queued =
        (uint32_t)holon_worker_queued(self->worker) + (holon_worker_operation(self->worker) >= 0);
    holon_capacity_describe(capacity, &self->operator.announcer.published,
                            commitment.held ? commitment.rates : self->standstill, self->inner);
}

static void report_to_leader(holon_negotiator_t *self) {
    Holon__Capacity capacity = HOLON__CAPACITY__INIT;
    bool beat_due = holon_follower_tick(&self->follower);
    follow_election(self);
    count_revisions(self, &capacity);
    capacity.gathering = self->inner != NULL && !holon_group_ready(self->inner);
    if (!beat_due && capacity.revision + capacity.work_revision == self->announced) {
        return;
    }
    holon_commitment_t commitment = holon_rate_member_commitment(self->member);
    describe_capacity(self, &capacity);
    self->announced = capacity.revision + capacity.work_revision;
    if (beat_due) {
        Holon__Heartbeat heartbeat = HOLON__HEARTBEAT__INIT;
        uint64_t promised = self->config.ledger->promised;
        heartbeat.epoch = commitment.highest_epoch > promised ? commitment.highest_epoch : promised;
        heartbeat.goals_digest = self->goals.digest;
        heartbeat.capacity = &capacity;
        holon_follower_beat(&self->follower, &heartbeat);
    } else {
        holon_post_send(&self->post, holon_follower_leader(&self->follower), &capacity.base);
    }
    holon_capacity_clear(&capacity);
}

static void act(holon_negotiator_t *self) {
    if (self->inner != NULL) {
        holon_group_tick(self->inner);
    }
    holon_rate_member_tick(self->member);
    holon_contractor_tick(self->contractor);
    report_to_leader(self);
    if (self->led != NULL) {
        self->led->goals_digest = self->goals.digest;
        holon_group_tick(self->led);
        holon_rate_leader_tick(self->rate_leader);
        holon_manager_tick(self->manager);
    }
}

/* A leader is also a member of its own group. Letters between its two roles never leave it.
 * Returns true if there were any. */
static bool read_own_letters(holon_negotiator_t *self, int *seen) {
    holon_post_t *post = &self->post;
    bool any = false;
    int kept = *seen;
    for (int i = *seen; i < post->count; i++) {
        holon_letter_t letter = post->letters[i];
        if (letter.recipient == NULL || strcmp(letter.recipient, post->name) != 0) {
            post->letters[kept++] = letter;
            continue;
        }
        if (self->config.on_own_letter != NULL) {
            self->config.on_own_letter(self->config.watcher, post->now, letter.bytes, letter.size);
        }
        Holon__Envelope *envelope = holon_envelope_decode(letter.bytes, letter.size);
        if (envelope != NULL) {
            dispatch(self, envelope);
        }
        holon_envelope_destroy(&envelope);
        free(letter.recipient);
        free(letter.bytes);
        any = true;
    }
    *seen = post->count = kept;
    return any;
}

static holon_time_t next_deadline(const holon_negotiator_t *self) {
    holon_time_t next = holon_earlier(holon_follower_deadline(&self->follower),
                                      holon_rate_member_deadline(self->member));
    next = holon_earlier(next, holon_contractor_deadline(self->contractor));
    if (self->inner != NULL) {
        next = holon_earlier(next, holon_group_deadline(self->inner));
    }
    if (self->led != NULL) {
        next = holon_earlier(next, holon_manager_deadline(self->manager));
        next = holon_earlier(next, holon_earlier(holon_group_deadline(self->led),
                                                 holon_rate_leader_deadline(self->rate_leader)));
    }
    return holon_later(next, self->post.now + 1);
}

holon_time_t holon_negotiator_tick(holon_negotiator_t *negotiator, holon_time_t now) {
    set_time(negotiator, now);
    if (negotiator->config.silent) {
        return HOLON_NEVER;
    }
    int seen = 0;
    bool news = now >= negotiator->deadline;
    for (act(negotiator); read_own_letters(negotiator, &seen); act(negotiator)) {
        news = true;
    }
    if (news || negotiator->post.count > 0) {
        negotiator->looks_wanted = LOOKS_AFTER_NEWS;
    }
    return negotiator->deadline = next_deadline(negotiator);
}

holon_time_t holon_negotiator_next_look(const holon_negotiator_t *negotiator) {
    if (negotiator->looks_wanted > 0) {
        return 0;
    }
    return holon_earlier(holon_operator_next(&negotiator->operator),
                         holon_worker_next_look(negotiator->worker));
}

static void say_goodbye(const holon_group_t *group, const Holon__Presence *goodbye) {
    for (int i = 0; group != NULL && i < group->count; i++) {
        if (group->members[i].status == HOLON_MEMBER_PRESENT &&
            strcmp(group->members[i].name, group->post->name) != 0) {
            holon_group_send(group, i, &goodbye->base);
        }
    }
}

void holon_negotiator_leave(holon_negotiator_t *negotiator) {
    Holon__Presence goodbye = HOLON__PRESENCE__INIT;
    goodbye.state = HOLON__PRESENCE__STATE__GONE;
    say_goodbye(negotiator->led, &goodbye);
    say_goodbye(negotiator->inner, &goodbye);
    if (negotiator->led == NULL && negotiator->follower.confirmed) {
        holon_post_send(&negotiator->post, holon_follower_leader(&negotiator->follower),
                        &goodbye.base);
    }
}

holon_post_t *holon_negotiator_post(holon_negotiator_t *negotiator) {
    return &negotiator->post;
}

holon_directive_t holon_negotiator_directive(const holon_negotiator_t *negotiator) {
    holon_commitment_t commitment = holon_rate_member_commitment(negotiator->member);
    holon_time_t unagreed =
        commitment.lapses > 0 ? 0 : HOLON_NEVER; /* before any agreement, it stands still */
    return (holon_directive_t){
        commitment.held || commitment.lapses > 0 ? commitment.rates : negotiator->standstill,
        commitment.held ? negotiator->follower.lease_until : unagreed, negotiator->operator.mode,
        holon_worker_operation(negotiator->worker), negotiator->follower.lease_until};
}

const holon_agent_memory_t *holon_negotiator_memory(holon_negotiator_t *negotiator) {
    holon_agent_memory_t *memory = &negotiator->memory;
    const holon_unit_def_t *unit = negotiator->config.unit;
    holon_commitment_t commitment = holon_rate_member_commitment(negotiator->member);
    if (commitment.epoch != memory->epoch) {
        holon_amounts_clear(&memory->rates);
        for (int i = 0; i < unit->activity_count; i++) {
            holon_amounts_add(&memory->rates, unit->activities[i].name, commitment.rates[i]);
        }
    }
    memory->epoch = commitment.epoch;
    memory->in_force_until = commitment.held ? negotiator->follower.lease_until : 0;
    memory->goals = negotiator->goals.items;
    memory->goal_count = negotiator->goals.count;
    memory->goals_digest = negotiator->goals.digest;
    return memory;
}

void holon_negotiator_recall(holon_negotiator_t *negotiator, const holon_agent_memory_t *memory) {
    holon_rate_member_recall(negotiator->member, memory->epoch, &memory->rates,
                             memory->in_force_until > 0);
    negotiator->follower.lease_until = memory->in_force_until;
    for (int i = 0; negotiator->config.peers != NULL && i < memory->goal_count; i++) {
        if (memory->goals[i]->revision > 1) { /* the others were the old file's */
            holon_goals_merge(&negotiator->goals, memory->goals[i]);
        }
    }
}

void holon_negotiator_describe(holon_negotiator_t *negotiator, holon_arena_t *arena,
                               Holon__Status *status) {
    const holon_follower_t *follower = &negotiator->follower;
    const holon_agent_memory_t *memory = holon_negotiator_memory(negotiator);
    Holon__Capacity capacity = HOLON__CAPACITY__INIT;
    describe_capacity(negotiator, &capacity);
    status->capacity = holon_message_copy_into(arena, &capacity.base);
    holon_capacity_clear(&capacity);
    status->leader = (char *)(follower->confirmed ? holon_follower_leader(follower).name : "");
    status->lease_ns = holon_later(0, follower->lease_until - negotiator->post.now);
    status->epoch = memory->epoch;
    status->rates = memory->rates.items;
    status->n_rates = memory->rates.count;
    status->goals = memory->goals;
    status->n_goals = (size_t)memory->goal_count;
}

const char *holon_negotiator_change_goal(holon_negotiator_t *negotiator, const Holon__Goal *change,
                                         bool sets_priority, uint64_t revision) {
    if (negotiator->config.peers == NULL) {
        return "only a top-level unit holds goals";
    }
    return holon_goals_change(&negotiator->goals, change, sets_priority, revision,
                              negotiator->post.now);
}
