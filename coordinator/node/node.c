#include "coordinator/node/node.h"

void holon_node_init(holon_node_t *node, const holon_node_config_t *config) {
    holon_controller_init(&node->controller, config->scenario, config->def, config->seed);
    node->reporter = holon_reporter_new(config->def, node->controller.state->frame.signals);
    holon_agency_init(&node->agency, config, node->reporter);
}

void holon_node_free(holon_node_t *node) {
    holon_agency_free(&node->agency);
    holon_reporter_destroy(&node->reporter);
    holon_controller_free(&node->controller);
}

static void write_signal(void *context, int signal, double value) {
    holon_signal_write(context, signal, value);
}

static void scan(holon_node_t *node) {
    holon_controller_t *controller = &node->controller;
    holon_unit_state_t *state = controller->state;
    if (node->agency.negotiator != NULL) {
        holon_directive_t directive = holon_negotiator_directive(node->agency.negotiator);
        holon_controller_direct(controller, &directive, node->agency.life);
        holon_negotiator_take_writes(node->agency.negotiator, write_signal, state);
    }
    holon_controller_scan(controller);
    holon_reporter_add_frame(node->reporter, state->frame.now, state->frame.signals);
    for (int i = 0; i < state->note_count; i++) {
        holon_reporter_add_scan_note(node->reporter, &state->notes[i]);
    }
    state->note_count = 0;
    holon_agency_observe(&node->agency, state->frame.now, controller->life, state->frame.signals);
}

const Holon__Report *holon_node_step(holon_node_t *node, const Holon__Order *order) {
    holon_moment_t now = {order->step->time_ns, order->step->wave};
    holon_reporter_clear(node->reporter);
    for (size_t i = 0; i < order->n_writes; i++) {
        holon_signal_write(node->controller.state, (int)order->writes[i]->signal,
                           order->writes[i]->value);
    }
    if (now.time == node->controller.next_scan) {
        scan(node);
    }
    holon_agency_step(&node->agency, now);
    return holon_reporter_view(node->reporter,
                               holon_earlier(node->controller.next_scan, node->agency.deadline));
}
