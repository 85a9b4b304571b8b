#include "agents/operator.h"

void holon_operator_init(holon_operator_t *agent, const holon_unit_def_t *def,
                         const holon_negotiation_t *settings, holon_post_t *post) {
    *agent = (holon_operator_t){.def = def, .post = post};
    holon_terms_init(&agent->terms, def);
    holon_announcer_init(&agent->announcer, def, settings);
}

void holon_operator_free(holon_operator_t *agent) {
    holon_terms_free(&agent->terms);
    holon_announcer_free(&agent->announcer);
}

/* What the signals say of the equipment. */
typedef struct {
    bool safe_state;
    bool faulty;
    bool moving; /* some actuator has not answered yet */
    bool running;
    bool regulating;
} condition_t;

static condition_t read_condition(const holon_unit_def_t *def, const double *signals) {
    condition_t condition = {.safe_state = signals[def->status.emergency] != 0 ||
                                           signals[def->status.halted] != 0};
    for (int i = 0; i < def->actuator_count; i++) {
        const holon_actuator_t *actuator = &def->actuators[i];
        condition.faulty |= signals[actuator->fault] != 0;
        condition.moving |= signals[actuator->output] != 0 && signals[actuator->feedback.on] == 0;
        condition.running |= signals[actuator->output] != 0;
    }
    for (int i = 0; i < def->loop_count; i++) {
        condition.faulty |= signals[def->loops[i].bad] != 0;
        condition.regulating |= signals[def->loops[i].active] != 0;
    }
    return condition;
}

static holon_mode_t derive_mode(const holon_operator_t *agent, condition_t condition,
                                const double *signals, const holon_commitment_t *commitment) {
    const holon_unit_def_t *def = agent->def;
    bool has_capacity = def->activity_count == 0;
    bool has_work = def->activity_count == 0 && (condition.running || condition.regulating);
    for (int i = 0; i < def->activity_count; i++) {
        has_capacity |= agent->terms.max[i] > 0;
        has_work |= signals[def->activities[i].rate] != 0;
    }
    if (condition.safe_state || (condition.faulty && !has_capacity)) {
        return HOLON_MODE_FAULT;
    }
    if (condition.faulty || (commitment->lapses > 0 && !commitment->held)) {
        return HOLON_MODE_DEGRADED;
    }
    if (!has_work) {
        return HOLON_MODE_STOPPED;
    }
    bool waits_for_loops = def->activity_count > 0 && def->loop_count > 0 && !condition.regulating;
    bool starting = agent->mode != HOLON_MODE_PRODUCING && (condition.moving || waits_for_loops);
    return starting ? HOLON_MODE_STARTING : HOLON_MODE_PRODUCING;
}

void holon_operator_observe(holon_operator_t *agent, const double *signals,
                            const holon_commitment_t *commitment) {
    condition_t condition = read_condition(agent->def, signals);
    holon_terms_read(&agent->terms, signals);
    holon_terms_tidy(&agent->terms);
    if (condition.safe_state) {
        holon_terms_withdraw(&agent->terms);
    }
    bool pinched =
        commitment->held && !holon_terms_allow(&agent->terms, commitment->rates, HOLON_ROUNDING);
    holon_announcer_step(&agent->announcer, &agent->terms, pinched, agent->post->now);
    agent->mode = derive_mode(agent, condition, signals, commitment);
}
