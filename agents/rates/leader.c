#include "agents/rates/leader.h"

#include <math.h>
#include <stdlib.h>

#include "agents/rates/member.h"
#include "agents/rates/verdict.h"

enum { TOLD_REFUSALS = 8 };

typedef enum { PHASE_IDLE, PHASE_PRICING, PHASE_PREPARING, PHASE_COMMITTING } phase_t;

/* The state of the world that a negotiation starts from. */
typedef struct {
    uint64_t goals;
    uint64_t major;
    uint64_t minor;
} basis_t;

struct holon_rate_leader {
    holon_group_t *group;
    const holon_goals_t *goals;
    phase_t phase;
    uint64_t epoch;
    basis_t basis;
    bool concluded;         /* the basis needs no further negotiation */
    holon_time_t resume_at; /* after a refusal, unless something changes first */
    int refusals;           /* since the last agreement */
    holon_poll_t poll;
    holon_market_t *market;
    Holon__Offer **offers; /* of this round, by participant */
    double *costs;         /* as prepared, by participant */

    bool standing; /* its last agreement is in force, and only small changes have come since */
    double standing_cost; /* at today's terms */
    double standing_imbalance;
};

holon_rate_leader_t *holon_rate_leader_new(holon_group_t *group, const holon_goals_t *goals) {
    holon_rate_leader_t *leader = holon_alloc(1, sizeof *leader);
    leader->group = group;
    leader->goals = goals;
    return leader;
}

static void end(holon_rate_leader_t *leader, bool concluded) {
    for (int i = 0; i < leader->poll.count; i++) {
        holon_message_free(leader->offers[i]);
    }
    free(leader->offers);
    free(leader->costs);
    leader->offers = NULL;
    leader->costs = NULL;
    holon_market_destroy(&leader->market);
    holon_poll_close(&leader->poll);
    leader->phase = PHASE_IDLE;
    leader->concluded = concluded;
    leader->standing &= concluded;
    leader->resume_at = leader->group->post->now + leader->group->settings->retry;
}

void holon_rate_leader_destroy(holon_rate_leader_t **leader) {
    if (*leader != NULL) {
        end(*leader, false);
        free(*leader);
        *leader = NULL;
    }
}

static void ask(void *context, int participant) {
    holon_rate_leader_t *leader = context;
    if (leader->phase == PHASE_PRICING) {
        Holon__Price price = holon_market_price(leader->market);
        price.epoch = leader->epoch;
        holon_poll_send(&leader->poll, participant, &price.base);
        return;
    }
    Holon__Commitment request = HOLON__COMMITMENT__INIT;
    request.epoch = leader->epoch;
    request.step = leader->phase == PHASE_PREPARING ? HOLON__COMMITMENT__STEP__PREPARE
                                                    : HOLON__COMMITMENT__STEP__COMMIT;
    if (leader->phase == PHASE_PREPARING) {
        holon_market_shares(leader->market, participant, &request);
    }
    holon_poll_send(&leader->poll, participant, &request.base);
}

static void enter(holon_rate_leader_t *leader, phase_t phase) {
    leader->phase = phase;
    holon_poll_ask_all(&leader->poll);
}

static void report_all(const holon_rate_leader_t *leader, Holon__Note__GoalStatus__State state,
                       const char *reason) {
    for (int i = 0; i < leader->goals->count; i++) {
        if (holon_goal_is_rate(leader->goals->items[i])) {
            holon_goal_report(leader->group->post, leader->goals->items[i]->name, state, 0, reason);
        }
    }
}

static holon_market_t *open_market(const holon_rate_leader_t *leader) {
    holon_want_item_t *wants = NULL;
    int count = 0;
    for (int i = 0; i < leader->goals->count; i++) {
        const Holon__Goal *goal = leader->goals->items[i];
        for (size_t j = 0; j < goal->n_deliver; j++) {
            wants = holon_grow(wants, count, sizeof *wants);
            wants[count++] = (holon_want_item_t){goal->deliver[j]->commodity,
                                                 goal->deliver[j]->value, goal->priority};
        }
    }
    holon_market_t *market =
        holon_market_new(wants, count, leader->poll.count, leader->group->settings->max_rounds);
    free(wants);
    return market;
}

static basis_t present_basis(const holon_rate_leader_t *leader) {
    return (basis_t){leader->goals->rate_changes, leader->group->major_revision,
                     leader->group->revision};
}

static void begin(holon_rate_leader_t *leader) {
    basis_t basis = present_basis(leader);
    if (basis.goals != leader->basis.goals) {
        report_all(leader, HOLON__NOTE__GOAL_STATUS__STATE__ACCEPTED, "");
    }
    leader->standing &= basis.goals == leader->basis.goals && basis.major == leader->basis.major;
    leader->standing_cost = 0;
    leader->basis = basis;
    leader->epoch = ++leader->group->epoch;
    holon_poll_open(&leader->poll, leader->group, holon_trades, ask, leader);
    leader->market = open_market(leader);
    leader->offers = holon_alloc(leader->poll.count, sizeof(Holon__Offer *));
    leader->costs = holon_alloc(leader->poll.count, sizeof(double));
    enter(leader, PHASE_PRICING);
}

static double total_imbalance(const holon_market_t *market) {
    holon_amounts_t both = {0};
    double total = 0;
    holon_market_imbalance(market, &both, &both);
    for (size_t i = 0; i < both.count; i++) {
        total += both.items[i]->value;
    }
    holon_amounts_clear(&both);
    return total;
}

/* After small changes only, the plant is left alone unless the new plan is clearly better. */
static bool is_worth_changing(const holon_rate_leader_t *leader) {
    double saving = leader->standing_cost - holon_market_cost(leader->market);
    return !leader->standing ||
           saving > leader->group->settings->min_gain * fabs(leader->standing_cost) ||
           total_imbalance(leader->market) < leader->standing_imbalance * (1 - HOLON_ROUNDING);
}

/* The offers go in by rank, not by arrival, so the network cannot change the result. */
static void close_round(holon_rate_leader_t *leader) {
    for (int i = 0; i < leader->poll.count; i++) {
        const Holon__Offer *offer = leader->offers[i];
        if (offer->round == 0) {
            leader->standing &= offer->standing_holds != 0;
            leader->standing_cost += offer->standing_cost;
        }
        holon_market_add_offer(leader->market, i, offer);
        holon_message_free(leader->offers[i]);
        leader->offers[i] = NULL;
    }
    holon_market_status_t status = holon_market_close_round(leader->market);
    if (status == HOLON_MARKET_OPEN) {
        enter(leader, PHASE_PRICING);
    } else if (status == HOLON_MARKET_CLEARED && is_worth_changing(leader)) {
        enter(leader, PHASE_PREPARING);
    } else if (status == HOLON_MARKET_CLEARED) {
        end(leader, true);
    } else {
        const char *reason =
            status == HOLON_MARKET_UNBOUNDED
                ? "the profit has no bound; give some activity a 'max' or a limit"
                : "the solver cannot blend the offers; their numbers differ too much in size";
        holon_post_say(leader->group->post, HOLON__NOTE__SEVERITY__DEFECT, "finds no agreement: %s",
                       reason);
        report_all(leader, HOLON__NOTE__GOAL_STATUS__STATE__OUT_OF_REACH, reason);
        leader->standing = false;
        end(leader, true);
    }
}

static void conclude(holon_rate_leader_t *leader) {
    double cost = 0;
    for (int i = 0; i < leader->poll.count; i++) {
        cost += leader->costs[i];
    }
    holon_announce_agreement(leader->market, &leader->poll, leader->goals, leader->epoch, cost);
    leader->refusals = 0;
    leader->standing = true;
    leader->standing_imbalance = total_imbalance(leader->market);
    end(leader, true);
}

static void take_commitment(holon_rate_leader_t *leader, int participant,
                            const Holon__Commitment *reply) {
    if (reply->step == HOLON__COMMITMENT__STEP__REFUSED) {
        holon_group_hear_epoch(leader->group, reply->highest_epoch);
        if (++leader->refusals == TOLD_REFUSALS) {
            holon_post_say(leader->group->post, HOLON__NOTE__SEVERITY__WARNING,
                           "is refused again and again, last by %s: %s",
                           holon_poll_member(&leader->poll, participant)->name, reply->reason);
        }
        end(leader, false);
    } else if (reply->step == HOLON__COMMITMENT__STEP__PREPARED &&
               leader->phase == PHASE_PREPARING) {
        leader->costs[participant] = reply->cost;
        holon_poll_answered(&leader->poll, participant);
    } else if (reply->step == HOLON__COMMITMENT__STEP__COMMITTED &&
               leader->phase == PHASE_COMMITTING) {
        holon_poll_answered(&leader->poll, participant);
    }
}

void holon_rate_leader_receive(holon_rate_leader_t *leader, int sender,
                               const Holon__Envelope *envelope) {
    int participant = holon_poll_owed_by(&leader->poll, sender);
    if (participant < 0) {
        return;
    }
    if (envelope->body_case == HOLON__ENVELOPE__BODY_COMMITMENT) {
        if (envelope->commitment->epoch == leader->epoch) {
            take_commitment(leader, participant, envelope->commitment);
        }
        return;
    }
    const Holon__Offer *offer = envelope->offer;
    if (leader->phase == PHASE_PRICING && offer->epoch == leader->epoch && offer->plan != NULL &&
        offer->round == holon_market_price(leader->market).round) {
        leader->offers[participant] = holon_message_copy(&offer->base);
        holon_poll_answered(&leader->poll, participant);
    }
}

static bool wants_to_begin(const holon_rate_leader_t *leader) {
    basis_t basis = present_basis(leader);
    if (leader->phase != PHASE_IDLE || basis.goals == 0 || !holon_group_ready(leader->group)) {
        return false;
    }
    return basis.goals != leader->basis.goals || basis.minor != leader->basis.minor ||
           basis.major != leader->basis.major ||
           (!leader->concluded && leader->group->post->now >= leader->resume_at);
}

void holon_rate_leader_tick(holon_rate_leader_t *leader) {
    if (leader->phase != PHASE_IDLE &&
        (holon_poll_broken(&leader->poll) || leader->goals->rate_changes != leader->basis.goals)) {
        end(leader, false);
    }
    for (;;) {
        if (wants_to_begin(leader)) {
            begin(leader);
        } else if (leader->phase == PHASE_IDLE || leader->poll.pending > 0) {
            break;
        } else if (leader->phase == PHASE_PRICING) {
            close_round(leader);
        } else if (leader->phase == PHASE_PREPARING) {
            enter(leader, PHASE_COMMITTING);
        } else {
            conclude(leader);
        }
    }
    holon_poll_tick(&leader->poll);
}

holon_time_t holon_rate_leader_deadline(const holon_rate_leader_t *leader) {
    bool waiting = leader->phase == PHASE_IDLE && !leader->concluded &&
                   leader->resume_at > leader->group->post->now;
    return waiting ? leader->resume_at : holon_poll_deadline(&leader->poll);
}
