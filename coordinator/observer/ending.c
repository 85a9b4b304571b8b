#include "coordinator/observer/ending.h"

/* With no duration, a run that makes no progress for this long has failed. */
static const holon_time_t PATIENCE = HOLON_HOUR;

static holon_time_t last_event(const holon_scenario_t *scenario) {
    return scenario->event_count > 0 ? scenario->events[scenario->event_count - 1].at : 0;
}

holon_time_t holon_last_planned(const holon_scenario_t *scenario) {
    holon_time_t last = last_event(scenario);
    for (int i = 0; i < scenario->goal_count; i++) {
        last = holon_later(last, scenario->goals[i].release);
    }
    for (int i = 0; i < scenario->expectation_count; i++) {
        last = holon_later(last, scenario->expectations[i].at);
    }
    return last;
}

/* An agreement counts once every unit has had a scan to take it up. */
holon_time_t holon_look_for_end(holon_observer_t *observer) {
    const holon_scenario_t *scenario = observer->scenario;
    const char *unsettled = NULL;
    bool final = true;
    for (int i = 0; i < scenario->goal_count; i++) {
        Holon__Note__GoalStatus__State state = observer->goals[i].state;
        unsettled = state == HOLON__NOTE__GOAL_STATUS__STATE__ACCEPTED ? scenario->goals[i].name
                                                                       : unsettled;
        final &= scenario->goals[i].is_order && state == HOLON__NOTE__GOAL_STATUS__STATE__MET;
    }
    /* What an event sets off, such as a fault or the end of a lease, takes a while to reach the
     * goals. */
    holon_time_t grace = final || scenario->event_count == 0
                             ? 0
                             : 2 * scenario->negotiation.lease + scenario->negotiation.settle;
    holon_time_t taken_up =
        observer->agreement.terms != NULL ? observer->agreement.time + observer->longest_scan : 0;
    holon_time_t settled =
        holon_later(taken_up, holon_later(observer->last_planned, last_event(scenario) + grace));
    holon_time_t idle_since = holon_later(observer->last_progress, observer->last_planned);
    holon_time_t given_up = idle_since + PATIENCE + 100 * scenario->negotiation.lease + 1;
    if (unsettled == NULL && observer->time >= settled) {
        observer->end = observer->time;
    } else if (unsettled != NULL && observer->time >= given_up) {
        holon_observer_say(
            observer, HOLON__NOTE__SEVERITY__FATAL, unsettled,
            "is not settled, and nothing has come of it for %.0f s; give a 'duration' to run on",
            holon_seconds(observer->time - idle_since));
    }
    return unsettled == NULL ? settled : given_up;
}
