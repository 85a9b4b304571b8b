#include "agents/operator.h"

#include <math.h>
#include <stdlib.h>

void holon_operator_init(holon_operator_t *agent, const holon_unit_def_t *def,
                         const holon_negotiation_t *settings, holon_post_t *post,
                         const holon_strategy_t *strategy) {
    *agent =
        (holon_operator_t){.def = def,
                           .post = post,
                           .strategy = strategy,
                           .deliveries = holon_alloc(def->activity_count, sizeof(holon_delivery_t)),
                           .acting = holon_alloc(def->operator_rule_count, sizeof(bool))};
    holon_terms_init(&agent->terms, def);
    holon_announcer_init(&agent->announcer, def, settings);
    for (int i = 0; i < def->activity_count; i++) {
        holon_delivery_init(&agent->deliveries[i]);
    }
}

void holon_operator_free(holon_operator_t *agent) {
    holon_terms_free(&agent->terms);
    holon_announcer_free(&agent->announcer);
    free(agent->deliveries);
    free(agent->acting);
    free(agent->writes);
}

/* What the signals and the duties say of the unit. */
typedef struct {
    bool safe_state;
    bool impaired;
    bool capable;
    bool busy;
    bool getting_ready;
} condition_t;

static void read_equipment(const holon_unit_def_t *def, const double *signals,
                           condition_t *condition) {
    bool running = false;
    bool regulating = false;
    for (int i = 0; i < def->actuator_count; i++) {
        const holon_actuator_t *actuator = &def->actuators[i];
        condition->impaired |= signals[actuator->fault] != 0;
        condition->getting_ready |=
            signals[actuator->output] != 0 && signals[actuator->feedback.on] == 0;
        running |= signals[actuator->output] != 0;
    }
    for (int i = 0; i < def->loop_count; i++) {
        condition->impaired |= signals[def->loops[i].bad] != 0;
        regulating |= signals[def->loops[i].active] != 0;
    }
    bool negotiates = def->activity_count + def->operation_count + def->children.count > 0;
    condition->capable |= !negotiates;
    condition->busy |= !negotiates && (running || regulating);
    condition->getting_ready |= def->activity_count > 0 && def->loop_count > 0 && !regulating;
}

static void read_offers(const holon_operator_t *agent, const double *signals,
                        condition_t *condition) {
    const holon_unit_def_t *def = agent->def;
    for (int i = 0; i < def->activity_count; i++) {
        condition->capable |= agent->terms.max[i] > 0;
        condition->busy |= signals[def->activities[i].rate] != 0;
        condition->impaired |= isfinite(agent->deliveries[i].cap);
    }
    for (int i = 0; i < def->operation_count; i++) {
        condition->capable |= signals[def->operations[i].available] != 0;
    }
    condition->impaired |= !agent->withdrawn && signals[def->status.capacity] < 1;
}

static void read_inside(const holon_group_t *inner, condition_t *condition) {
    for (int i = 0; inner != NULL && i < inner->roster_size; i++) {
        const holon_member_t *member = &inner->members[i];
        if (member->status != HOLON_MEMBER_PRESENT) {
            condition->impaired |= member->status != HOLON_MEMBER_AWAITED;
            condition->capable |= member->status == HOLON_MEMBER_AWAITED;
            continue;
        }
        holon_mode_t mode = (holon_mode_t)member->capacity->mode;
        condition->impaired |= mode == HOLON_MODE_DEGRADED || mode == HOLON_MODE_FAULT;
        condition->capable |= mode != HOLON_MODE_FAULT;
        condition->busy |= mode == HOLON_MODE_STARTING || mode == HOLON_MODE_PRODUCING;
        condition->getting_ready |= mode == HOLON_MODE_STARTING;
    }
}

static holon_mode_t derive_mode(const holon_operator_t *agent, const double *signals,
                                const holon_duties_t *duties) {
    const holon_status_signals_t *status = &agent->def->status;
    condition_t condition = {.safe_state =
                                 signals[status->emergency] != 0 || signals[status->halted] != 0,
                             .busy = duties->working};
    read_equipment(agent->def, signals, &condition);
    read_offers(agent, signals, &condition);
    read_inside(duties->inner, &condition);
    if (condition.safe_state || (condition.impaired && !condition.capable)) {
        return HOLON_MODE_FAULT;
    }
    if (condition.impaired || (duties->commitment.lapses > 0 && !duties->commitment.held)) {
        return HOLON_MODE_DEGRADED;
    }
    if (!condition.busy || signals[status->runtime] == HOLON_RUNTIME_STOP) {
        return HOLON_MODE_STOPPED;
    }
    return agent->mode != HOLON_MODE_PRODUCING && condition.getting_ready ? HOLON_MODE_STARTING
                                                                          : HOLON_MODE_PRODUCING;
}

static void apply_strategy(holon_operator_t *agent, int activity) {
    holon_terms_t *terms = &agent->terms;
    holon_activity_terms_t quoted = {agent->def->activities[activity].name, terms->min[activity],
                                     terms->max[activity], terms->cost[activity],
                                     terms->cost2[activity]};
    agent->strategy->quote(agent->strategy->context, holon_seconds(agent->post->now), &quoted);
    terms->min[activity] = fmax(quoted.min, terms->min[activity]);
    terms->max[activity] = fmin(quoted.max, terms->max[activity]);
    terms->cost[activity] = quoted.cost;
    terms->cost2[activity] = quoted.cost2;
}

static void derive_terms(holon_operator_t *agent, const double *signals) {
    const holon_unit_def_t *def = agent->def;
    double share = signals[def->status.capacity] < 1 ? signals[def->status.capacity] : 1;
    agent->withdrawn = signals[def->status.emergency] != 0 || signals[def->status.halted] != 0 ||
                       signals[def->status.withdrawn] != 0 || def->shadow != NULL ||
                       signals[def->status.runtime] != HOLON_RUNTIME_RUN || !(share > 0);
    if (agent->terms.size == 0) {
        return;
    }
    holon_terms_read(&agent->terms, signals);
    holon_terms_tidy(&agent->terms);
    for (int i = 0; i < def->activity_count; i++) {
        holon_delivery_step(&agent->deliveries[i], &def->activities[i], signals, agent->post);
        agent->terms.max[i] = fmin(agent->terms.max[i] * share, agent->deliveries[i].cap);
        if (agent->strategy->quote != NULL) {
            apply_strategy(agent, i);
        }
    }
    holon_terms_tidy(&agent->terms);
    if (agent->withdrawn) {
        holon_terms_withdraw(&agent->terms);
    }
}

static void apply_rules(holon_operator_t *agent, const double *signals) {
    for (int i = 0; i < agent->def->operator_rule_count; i++) {
        const holon_operator_rule_t *rule = &agent->def->operator_rules[i];
        bool holds = signals[rule->when] != 0;
        char done[HOLON_MAX_TEXT_BYTES / 2] = "";
        for (int j = 0; holds && j < rule->action_count; j++) {
            agent->writes = holon_grow(agent->writes, agent->write_count, sizeof *agent->writes);
            agent->writes[agent->write_count++] =
                (holon_write_t){rule->actions[j].target, signals[rule->actions[j].value]};
            if (!agent->acting[i]) {
                holon_append(done, sizeof done, "%s%s", j > 0 ? ", " : "", rule->actions[j].text);
            }
        }
        if (holds && !agent->acting[i] && agent->announcer.revision > 0) {
            holon_post_say(agent->post, HOLON__NOTE__SEVERITY__INFO,
                           "its operator agent acts on '%s': %s", rule->text, done);
        }
        agent->acting[i] = holds;
    }
}

void holon_operator_observe(holon_operator_t *agent, const double *signals,
                            const holon_duties_t *duties) {
    const holon_commitment_t *commitment = &duties->commitment;
    if (signals[agent->def->status.runtime] != HOLON_RUNTIME_STOP) {
        apply_rules(agent, signals);
    }
    derive_terms(agent, signals);
    bool pinched =
        commitment->held && !holon_terms_allow(&agent->terms, commitment->rates, HOLON_ROUNDING);
    holon_announcer_step(&agent->announcer, &agent->terms, pinched, agent->post->now);
    agent->mode = derive_mode(agent, signals, duties);
    agent->observed = agent->post->now;
}

holon_time_t holon_operator_next(const holon_operator_t *agent) {
    for (int i = 0; i < agent->def->activity_count; i++) {
        if (!holon_delivery_is_sound(&agent->deliveries[i])) {
            return agent->observed;
        }
    }
    return holon_announcer_next(&agent->announcer, agent->observed);
}
