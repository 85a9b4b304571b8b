#include "agents/rates/member.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "agents/poll.h"
#include "agents/rates/bidder.h"
#include "agents/rates/lp.h"

/* The steps of a negotiation, in order. Each question moves it on by one step or one round. */
typedef enum { STEP_NONE, STEP_OFFER, STEP_PREPARE, STEP_COMMIT, STEP_REFUSED } step_t;

/* The answer being gathered, or last given. */
typedef struct {
    double cost;
    holon_amounts_t flows;
    double direction_cost;
    holon_amounts_t direction_flows;
    bool unbounded;
    bool limited;
    bool standing_holds;
    double standing_cost;
} answer_t;

struct holon_rate_member {
    holon_follower_t *follower;
    const holon_terms_t *current;
    holon_group_t *inner;
    int count; /* of its own activities */

    uint64_t epoch; /* of the negotiation under way or last seen */
    char *leader;
    uint64_t leader_incarnation;
    step_t step;
    ProtobufCMessage *question;
    holon_terms_t terms; /* as they were when it began */
    double *offers;      /* per round: a plan, then a direction */
    uint32_t rounds;
    answer_t answer;
    holon_poll_t poll;
    double *prepared;

    double *rates;
    uint64_t committed_epoch;
    holon_terms_t committed_terms;
    bool held;
    uint64_t lapses;
    bool complained;
};

bool holon_trades(const holon_group_t *group, int member) {
    return group->members[member].capacity->trades;
}

holon_rate_member_t *holon_rate_member_new(holon_follower_t *follower, const holon_terms_t *terms,
                                           holon_group_t *inner) {
    holon_rate_member_t *member = holon_alloc(1, sizeof *member);
    *member = (holon_rate_member_t){.follower = follower,
                                    .current = terms,
                                    .inner = inner,
                                    .count = terms->count,
                                    .leader = holon_copy_text(""),
                                    .prepared = holon_alloc(terms->count, sizeof(double)),
                                    .rates = holon_alloc(terms->count, sizeof(double))};
    holon_terms_init(&member->terms, terms->def);
    holon_terms_init(&member->committed_terms, terms->def);
    return member;
}

static void clear_answer(holon_rate_member_t *member) {
    holon_amounts_clear(&member->answer.flows);
    holon_amounts_clear(&member->answer.direction_flows);
    member->answer = (answer_t){0};
}

void holon_rate_member_destroy(holon_rate_member_t **member) {
    holon_rate_member_t *self = *member;
    if (self == NULL) {
        return;
    }
    clear_answer(self);
    holon_poll_close(&self->poll);
    holon_message_free(self->question);
    holon_terms_free(&self->terms);
    holon_terms_free(&self->committed_terms);
    free(self->leader);
    free(self->offers);
    free(self->prepared);
    free(self->rates);
    free(self);
    *member = NULL;
}

holon_commitment_t holon_rate_member_commitment(const holon_rate_member_t *member) {
    uint64_t inside = member->inner != NULL ? member->inner->epoch : 0;
    return (holon_commitment_t){member->rates, member->held, member->lapses,
                                member->epoch > inside ? member->epoch : inside,
                                member->committed_epoch};
}

void holon_rate_member_recall(holon_rate_member_t *member, uint64_t epoch,
                              const holon_amounts_t *rates, bool held) {
    member->epoch = member->committed_epoch = epoch;
    member->held = held;
    for (int i = 0; i < member->count; i++) {
        member->rates[i] =
            holon_amount_of(rates->items, rates->count, member->current->def->activities[i].name);
    }
}

static void tell(const holon_rate_member_t *member, const ProtobufCMessage *body) {
    holon_addressee_t leader = {member->follower->group, member->leader,
                                member->leader_incarnation};
    holon_post_send(member->follower->post, leader, body);
}

static void send_refusal(const holon_rate_member_t *member, uint64_t epoch, const char *reason) {
    Holon__Commitment refusal = HOLON__COMMITMENT__INIT;
    refusal.step = HOLON__COMMITMENT__STEP__REFUSED;
    refusal.epoch = epoch;
    refusal.highest_epoch = holon_rate_member_commitment(member).highest_epoch;
    refusal.reason = (char *)reason;
    holon_post_send(member->follower->post, holon_follower_leader(member->follower), &refusal.base);
}

static void refuse(holon_rate_member_t *member, const char *reason) {
    member->step = STEP_REFUSED;
    holon_poll_close(&member->poll);
    send_refusal(member, member->epoch, reason);
}

static Holon__Plan plan_of(double cost, const holon_amounts_t *flows) {
    Holon__Plan plan = HOLON__PLAN__INIT;
    plan.cost = cost;
    plan.flows = flows->items;
    plan.n_flows = flows->count;
    return plan;
}

static void send_offer(const holon_rate_member_t *member) {
    const answer_t *answer = &member->answer;
    Holon__Plan plan = plan_of(answer->cost, &answer->flows);
    Holon__Plan direction = plan_of(answer->direction_cost, &answer->direction_flows);
    Holon__Offer offer = HOLON__OFFER__INIT;
    offer.epoch = member->epoch;
    offer.round = member->rounds - 1;
    offer.plan = &plan;
    offer.direction = answer->unbounded ? &direction : NULL;
    offer.limited = answer->limited;
    offer.standing_holds = answer->standing_holds;
    offer.standing_cost = answer->standing_cost;
    tell(member, &offer.base);
}

/* Answers the present question, if the units inside all have. */
static void answer(const holon_rate_member_t *member) {
    if (member->poll.pending > 0) {
        return;
    }
    if (member->step == STEP_OFFER) {
        send_offer(member);
        return;
    }
    Holon__Commitment reply = HOLON__COMMITMENT__INIT;
    reply.step = member->step == STEP_PREPARE ? HOLON__COMMITMENT__STEP__PREPARED
                                              : HOLON__COMMITMENT__STEP__COMMITTED;
    reply.epoch = member->epoch;
    reply.cost = member->answer.cost;
    tell(member, &reply.base);
}

static void ask_inside(void *context, int participant) {
    const holon_rate_member_t *member = context;
    holon_poll_send(&member->poll, participant, member->question);
}

static void pass_on(holon_rate_member_t *member, step_t step, const ProtobufCMessage *question) {
    member->step = step;
    if (member->poll.count > 0) {
        holon_message_free(member->question);
        member->question = holon_message_copy(question);
        holon_poll_ask_all(&member->poll);
    }
    answer(member);
}

static void begin(holon_rate_member_t *member, const Holon__Envelope *envelope) {
    free(member->leader);
    member->leader = holon_copy_text(envelope->sender);
    member->leader_incarnation = envelope->incarnation;
    member->epoch = envelope->price->epoch;
    member->step = STEP_OFFER;
    member->rounds = 0;
    holon_terms_copy(&member->terms, member->current);
    if (member->inner != NULL) {
        holon_poll_open(&member->poll, member->inner, holon_trades, ask_inside, member);
    }
}

static double *offer_at(const holon_rate_member_t *member, uint32_t round, bool direction) {
    return member->offers + (size_t)member->count * (2 * round + direction);
}

static void bid(holon_rate_member_t *member, const Holon__Price *price) {
    member->offers = holon_grow(member->offers, member->rounds,
                                (2 * (size_t)member->count + 1) * sizeof(double));
    holon_bid_t own = {.plan = offer_at(member, member->rounds, false),
                       .direction = offer_at(member, member->rounds, true)};
    bool possible = holon_bid(&member->terms, price, &own);
    if (!possible) {
        if (!member->complained) {
            holon_post_say(member->follower->post, HOLON__NOTE__SEVERITY__WARNING,
                           "offers nothing: no rates keep all its limits");
        }
        holon_terms_withdraw(&member->terms);
        holon_bid(&member->terms, price, &own);
    }
    member->complained = !possible || (member->complained && member->rounds > 0);
    member->rounds++;
    clear_answer(member);
    answer_t *sum = &member->answer;
    sum->cost = holon_terms_cost(&member->terms, own.plan);
    sum->direction_cost = holon_terms_direction_cost(&member->terms, own.direction);
    holon_terms_add_flows(&member->terms, own.plan, &sum->flows);
    holon_terms_add_flows(&member->terms, own.direction, &sum->direction_flows);
    sum->unbounded = own.unbounded;
    sum->limited = own.limited;
    sum->standing_holds = member->held &&
                          holon_terms_allow(&member->terms, member->rates, HOLON_ROUNDING) &&
                          holon_terms_same_yields(&member->terms, &member->committed_terms);
    sum->standing_cost = holon_terms_cost(&member->terms, member->rates);
}

static bool is_current(const holon_rate_member_t *member, const Holon__Envelope *envelope,
                       uint64_t epoch) {
    return epoch == member->epoch && member->step != STEP_NONE && member->step != STEP_REFUSED &&
           envelope->incarnation == member->leader_incarnation &&
           strcmp(envelope->sender, member->leader) == 0;
}

static void on_price(holon_rate_member_t *member, const Holon__Envelope *envelope) {
    const Holon__Price *price = envelope->price;
    if (price->epoch > member->epoch && price->round == 0) {
        if (member->inner != NULL && !holon_group_ready(member->inner)) {
            return; /* the leader will ask again */
        }
        begin(member, envelope);
    }
    if (!is_current(member, envelope, price->epoch) || price->round > member->rounds) {
        send_refusal(member, price->epoch, "it is not in that negotiation");
    } else if (member->step == STEP_OFFER && price->round == member->rounds) {
        bid(member, price);
        pass_on(member, STEP_OFFER, &price->base);
    } else if (member->step == STEP_OFFER && price->round + 1 == member->rounds) {
        answer(member);
    }
}

/* A rate that rests on a bound equals it exactly, so that `rate == 0` can stop a pump. */
static double snapped(double rate, double min, double max) {
    double near = 1e-8 * fmin(1, max - min);
    if (rate <= min + near + 1e-9 * fabs(min)) {
        return min;
    }
    return isfinite(max) && rate >= max - near - 1e-9 * fabs(max)
               ? max
               : fmin(fmax(holon_tidy_number(rate), min), max);
}

/* Returns false if the shares are no blend of its offers. */
static bool blend(holon_rate_member_t *member, const Holon__Commitment *prepare) {
    double total = 0;
    memset(member->prepared, 0, (size_t)member->count * sizeof(double));
    for (size_t i = 0; i < prepare->n_shares; i++) {
        const Holon__Commitment__Share *share = prepare->shares[i];
        if (share->round >= member->rounds || share->plan < 0 || share->direction < 0) {
            return false;
        }
        total += share->plan;
        for (int j = 0; j < member->count; j++) {
            member->prepared[j] += share->plan * offer_at(member, share->round, false)[j] +
                                   share->direction * offer_at(member, share->round, true)[j];
        }
    }
    for (int j = 0; j < member->count; j++) {
        member->prepared[j] =
            snapped(member->prepared[j], member->terms.min[j], member->terms.max[j]);
    }
    return fabs(total - 1) < 10 * HOLON_ROUNDING;
}

/* A blend of its own offers keeps its limits; only a change since then can break them. */
static bool can_still_run(const holon_rate_member_t *member) {
    bool idle = true;
    for (int i = 0; i < member->count; i++) {
        idle &= member->prepared[i] == 0;
    }
    return idle || holon_terms_equal(&member->terms, member->current) ||
           holon_terms_allow(member->current, member->prepared, HOLON_ROUNDING);
}

static void prepare(holon_rate_member_t *member, const Holon__Commitment *request) {
    if (!blend(member, request)) {
        refuse(member, "that is no blend of its offers");
    } else if (!can_still_run(member)) {
        refuse(member, "its capacity has changed");
    } else {
        clear_answer(member);
        member->answer.cost = holon_terms_cost(&member->terms, member->prepared);
        pass_on(member, STEP_PREPARE, &request->base);
    }
}

static void commit(holon_rate_member_t *member, const Holon__Commitment *request) {
    memcpy(member->rates, member->prepared, (size_t)member->count * sizeof(double));
    holon_terms_copy(&member->committed_terms, &member->terms);
    member->held = true;
    member->committed_epoch = member->epoch;
    Holon__Note__Committed committed = HOLON__NOTE__COMMITTED__INIT;
    committed.epoch = member->epoch;
    committed.rates = member->rates;
    committed.n_rates = (size_t)member->count;
    Holon__Note note = HOLON__NOTE__INIT;
    note.what_case = HOLON__NOTE__WHAT_COMMITTED;
    note.committed = &committed;
    holon_post_note(member->follower->post, &note);
    pass_on(member, STEP_COMMIT, &request->base);
}

static void on_commitment(holon_rate_member_t *member, const Holon__Envelope *envelope) {
    const Holon__Commitment *request = envelope->commitment;
    step_t asked = request->step == HOLON__COMMITMENT__STEP__PREPARE ? STEP_PREPARE : STEP_COMMIT;
    if (!is_current(member, envelope, request->epoch)) {
        send_refusal(member, request->epoch, "it is not in that negotiation");
    } else if (asked == member->step) {
        answer(member);
    } else if (asked == member->step + 1 && member->poll.pending == 0) {
        (asked == STEP_PREPARE ? prepare : commit)(member, request);
    }
}

void holon_rate_member_from_leader(holon_rate_member_t *member, const Holon__Envelope *envelope) {
    if (!holon_follower_has_lease(member->follower)) {
        return;
    }
    if (envelope->body_case == HOLON__ENVELOPE__BODY_PRICE) {
        on_price(member, envelope);
    } else {
        on_commitment(member, envelope);
    }
}

static void add_plan(const Holon__Plan *plan, double *cost, holon_amounts_t *flows) {
    *cost += plan->cost;
    for (size_t i = 0; i < plan->n_flows; i++) {
        holon_amounts_add(flows, plan->flows[i]->commodity, plan->flows[i]->value);
    }
}

/* Returns true if the offer answers the present question. */
static bool take_offer(holon_rate_member_t *member, const Holon__Offer *offer) {
    answer_t *sum = &member->answer;
    if (member->step != STEP_OFFER || offer->epoch != member->epoch ||
        offer->round + 1 != member->rounds || offer->plan == NULL) {
        return false;
    }
    add_plan(offer->plan, &sum->cost, &sum->flows);
    if (offer->direction != NULL) {
        add_plan(offer->direction, &sum->direction_cost, &sum->direction_flows);
        sum->unbounded = true;
    }
    sum->limited |= offer->limited;
    sum->standing_holds &= offer->standing_holds != 0;
    sum->standing_cost += offer->standing_cost;
    return true;
}

static bool take_commitment(holon_rate_member_t *member, const Holon__Commitment *reply) {
    if (reply->epoch != member->epoch) {
        return false;
    }
    if (reply->step == HOLON__COMMITMENT__STEP__REFUSED) {
        holon_group_hear_epoch(member->inner, reply->highest_epoch);
        refuse(member, "a unit inside it refused");
        return false;
    }
    if (reply->step == HOLON__COMMITMENT__STEP__PREPARED && member->step == STEP_PREPARE) {
        member->answer.cost += reply->cost;
        return true;
    }
    return reply->step == HOLON__COMMITMENT__STEP__COMMITTED && member->step == STEP_COMMIT;
}

void holon_rate_member_from_inside(holon_rate_member_t *member, int sender,
                                   const Holon__Envelope *envelope) {
    int participant = holon_poll_owed_by(&member->poll, sender);
    if (participant < 0) {
        return;
    }
    bool is_offer = envelope->body_case == HOLON__ENVELOPE__BODY_OFFER;
    if (is_offer ? take_offer(member, envelope->offer)
                 : take_commitment(member, envelope->commitment)) {
        holon_poll_answered(&member->poll, participant);
        answer(member);
    }
}

void holon_rate_member_tick(holon_rate_member_t *member) {
    if (member->held && !holon_follower_has_lease(member->follower)) {
        member->held = false;
        member->lapses++;
        member->step = STEP_REFUSED;
        if (member->count > 0) {
            holon_post_say(member->follower->post, HOLON__NOTE__SEVERITY__WARNING,
                           "its lease has ended; it takes its fallback");
        }
    }
    bool finished =
        member->step == STEP_REFUSED || (member->step == STEP_COMMIT && member->poll.pending == 0);
    if (finished) {
        holon_poll_close(&member->poll);
    } else if (holon_poll_broken(&member->poll)) {
        refuse(member, "a unit inside it has left");
    }
    holon_poll_tick(&member->poll);
}

holon_time_t holon_rate_member_deadline(const holon_rate_member_t *member) {
    return holon_poll_deadline(&member->poll);
}
