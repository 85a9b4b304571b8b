#include "coordinator/field/sides.h"

typedef struct {
    const holon_scenario_t *scenario;
    bool plants;
    bool foreign;
} survey_t;

static bool is_of_plant(const holon_unit_def_t *unit, int signal) {
    const char *name = unit->signals[signal].name;
    bool found = holon_is_plant_name(name);
    for (int i = 0; i < unit->actuator_count; i++) {
        const holon_actuator_t *actuator = &unit->actuators[i];
        found |= signal == actuator->position || signal == actuator->truth.on ||
                 signal == actuator->truth.off || signal == actuator->truth.moving;
    }
    return found && unit->field.device_count > 0;
}

static void look_at(void *context, const holon_term_t *term) {
    survey_t *survey = context;
    const holon_scenario_t *scenario = survey->scenario;
    if (term->op != HOLON_OP_SIGNAL) {
        return;
    }
    const holon_unit_def_t *unit = holon_scenario_owner(scenario, term->signal);
    int signal = term->signal - unit->offset;
    bool top = unit == scenario->top;
    bool of_plant = !top && is_of_plant(unit, signal);
    for (int i = 0; top && i < scenario->stream_count; i++) {
        const holon_stream_t *stream = &scenario->streams[i];
        of_plant |= (signal == stream->shown_sent || signal == stream->shown_received) &&
                    scenario->units[stream->source]->field.device_count > 0;
    }
    bool of_both = top && (signal == unit->status.time || unit->signals[signal].name == NULL);
    survey->foreign |= !of_both && of_plant != survey->plants;
}

void holon_judge_one_side(holon_judge_t *judge, bool plants) {
    for (int i = 0; i < judge->scenario->expectation_count; i++) {
        survey_t survey = {judge->scenario, plants, false};
        holon_expr_walk(judge->scenario->expectations[i].condition, look_at, &survey);
        if (survey.foreign) {
            judge->outcomes[i].verdict = HOLON_VERDICT_UNJUDGED;
        }
    }
}
