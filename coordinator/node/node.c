#include "coordinator/node/node.h"

void holon_node_init(holon_node_t *node, const holon_node_config_t *config) {
    holon_controller_init(&node->controller, config->scenario, config->def, config->seed);
    node->reporter = holon_reporter_new(config->def, node->controller.state->frame.signals);
    node->rest = NULL;
    node->wake = (holon_wake_t){0, HOLON_NEVER};
    holon_agency_init(&node->agency, config, node->reporter);
}

void holon_node_free(holon_node_t *node) {
    holon_rest_destroy(&node->rest);
    holon_agency_free(&node->agency);
    holon_reporter_destroy(&node->reporter);
    holon_controller_free(&node->controller);
}

static void write_signal(void *context, int signal, double value) {
    holon_signal_write(context, signal, value);
}

/* Returns true if the scan gave no note and changed nothing but the time. One with an event does
 * not count, as the event may have hidden what every other scan does. */
static bool scan(holon_node_t *node) {
    holon_controller_t *controller = &node->controller;
    holon_unit_state_t *state = controller->state;
    if (node->agency.negotiator != NULL) {
        holon_directive_t directive = holon_negotiator_directive(node->agency.negotiator);
        holon_controller_direct(controller, &directive, node->agency.life);
        holon_negotiator_take_writes(node->agency.negotiator, write_signal, state);
    }
    bool eventful =
        node->rest != NULL && holon_controller_next(controller) <= controller->next_scan;
    holon_controller_scan(controller);
    int changed = holon_reporter_add_frame(node->reporter, state->frame.now, state->frame.signals);
    bool still = !eventful && changed <= 1 && state->note_count == 0;
    for (int i = 0; i < state->note_count; i++) {
        holon_reporter_add_scan_note(node->reporter, &state->notes[i]);
    }
    state->note_count = 0;
    holon_agency_observe(&node->agency, state->frame.now, controller->life, state->frame.signals);
    return still;
}

/* Returns the first scan after `now` that is not before `time`. */
static holon_time_t scan_from(const holon_node_t *node, holon_time_t time, holon_time_t now) {
    holon_time_t period = node->controller.def->scan;
    if (time <= node->controller.next_scan && now < node->controller.next_scan) {
        return node->controller.next_scan;
    }
    return holon_round_up(holon_later(time, now + 1), period);
}

static void scan_whole(holon_node_t *node, holon_time_t now) {
    holon_controller_t *controller = &node->controller;
    if (now != controller->next_scan) {
        holon_rest_until(node->rest, now - controller->def->scan);
        controller->next_scan = now;
    }
    bool still = scan(node);
    node->wake =
        node->rest != NULL ? holon_rest_judge(node->rest, still) : (holon_wake_t){0, HOLON_NEVER};
    if (node->wake.unit > now) {
        node->wake.unit = holon_earlier(node->wake.unit, holon_controller_next(controller));
    }
    node->wake.unit = scan_from(node, node->wake.unit, now);
}

/* Returns false if they do not settle. */
static bool scan_nets(holon_node_t *node, holon_time_t now) {
    uint64_t *written = holon_rest_run_nets(node->rest, now, &node->wake);
    if (written != NULL) {
        holon_reporter_add_some(node->reporter, now, node->controller.state->frame.signals,
                                written);
    }
    return written != NULL;
}

/* Brings the next whole scan forward, if the agents have something for it or want to see it. */
static void wake_for_agents(holon_node_t *node, holon_time_t now) {
    const holon_negotiator_t *negotiator = node->agency.negotiator;
    if (negotiator != NULL && node->wake.unit > node->controller.next_scan) {
        holon_directive_t directive = holon_negotiator_directive(negotiator);
        holon_time_t wanted = holon_controller_follows(&node->controller, &directive)
                                  ? holon_negotiator_next_look(negotiator)
                                  : now;
        node->wake.unit = holon_earlier(node->wake.unit, scan_from(node, wanted, now));
    }
}

const Holon__Report *holon_node_step(holon_node_t *node, const Holon__Order *order) {
    holon_moment_t now = {order->step->time_ns, order->step->wave};
    holon_reporter_clear(node->reporter);
    for (size_t i = 0; i < order->n_writes; i++) {
        holon_signal_write(node->controller.state, (int)order->writes[i]->signal,
                           order->writes[i]->value);
    }
    if (node->wake.unit == 0) {
        node->controller.state->plain = order->step->thrift == HOLON__ORDER__STEP__THRIFT__PLAIN;
        node->rest = order->step->thrift == HOLON__ORDER__STEP__THRIFT__JUMPS
                         ? holon_rest_new(node->controller.unit)
                         : NULL;
    }
    bool whole = now.time == node->wake.unit ||
                 (now.time == node->wake.closed_nets && !scan_nets(node, now.time));
    if (whole) {
        scan_whole(node, now.time);
    }
    if (whole || order->step->arrivals > 0 || now.time >= node->agency.deadline) {
        holon_agency_step(&node->agency, now);
        wake_for_agents(node, now.time);
    }
    if (node->wake.closed_nets <= now.time) {
        node->wake.closed_nets = scan_from(node, now.time, now.time);
    }
    holon_time_t next = holon_earlier(node->wake.unit, node->wake.closed_nets);
    return holon_reporter_view(node->reporter, holon_earlier(next, node->agency.deadline));
}
