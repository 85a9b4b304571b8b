#include "coordinator/node/agency.h"

#include <stdlib.h>
#include <string.h>

void holon_agency_init(holon_agency_t *agency, const holon_node_config_t *config,
                       holon_reporter_t *reporter) {
    *agency = (holon_agency_t){.config = *config,
                               .reporter = reporter,
                               .link = holon_link_new(config, reporter),
                               .deadline = HOLON_NEVER};
    holon_ledger_init(&agency->ledger);
}

void holon_agency_free(holon_agency_t *agency) {
    holon_negotiator_destroy(&agency->negotiator);
    holon_link_destroy(&agency->link);
    holon_ledger_free(&agency->ledger);
    holon_store_destroy(&agency->store);
}

static void start_agents(holon_agency_t *agency, holon_time_t now) {
    const holon_scenario_t *scenario = agency->config.scenario;
    const holon_unit_def_t *def = agency->config.def;
    bool top = def->parent < 0;
    holon_agent_config_t config = {.unit = def,
                                   .settings = &scenario->negotiation,
                                   .complex = scenario->name,
                                   .holon = holon_scenario_parent(scenario, def)->name,
                                   .peers = top ? scenario->top->members : NULL,
                                   .goals = scenario->goals,
                                   .goal_count = top ? scenario->goal_count : 0,
                                   .transport = &scenario->transport,
                                   .ledger = &agency->ledger,
                                   .strategy = &agency->strategy,
                                   .on_own_letter = agency->config.on_message,
                                   .watcher = agency->config.desk,
                                   .real_time = agency->config.mode != HOLON_LINK_LOCKSTEP,
                                   .incarnation = agency->config.incarnation_base + agency->life,
                                   .silent = scenario->goal_count == 0 &&
                                             agency->config.mode == HOLON_LINK_LOCKSTEP};
    agency->negotiator = holon_negotiator_new(&config, now);
    agency->next_event = agency->ignores_events ? scenario->event_count : 0;
    if (agency->recalled != NULL) {
        holon_negotiator_recall(agency->negotiator, agency->recalled);
        agency->recalled = NULL;
    }
}

void holon_agency_observe(holon_agency_t *agency, holon_time_t now, uint64_t life,
                          const double *signals) {
    bool offline = signals[agency->config.def->status.offline] != 0;
    if (offline || life != agency->life) {
        holon_negotiator_destroy(&agency->negotiator);
        agency->life = life;
    }
    if (!offline && agency->negotiator == NULL) {
        start_agents(agency, now);
    }
    if (!offline) {
        holon_negotiator_observe(agency->negotiator, now, signals);
    }
}

static void send_post(holon_agency_t *agency, holon_post_t *post, holon_moment_t now) {
    for (int i = 0; i < post->count && agency->store_problem == NULL; i++) {
        const holon_letter_t *letter = &post->letters[i];
        if (letter->recipient != NULL) {
            holon_link_send(agency->link, now, letter->recipient, letter->bytes, letter->size);
        } else {
            holon_reporter_add_note(agency->reporter, letter->bytes, letter->size);
        }
    }
    holon_post_clear(post);
}

static void send_presence(holon_agency_t *agency, const Holon__Envelope *to,
                          const Holon__Presence *presence, holon_moment_t now) {
    holon_post_t post = {.complex = agency->config.scenario->name,
                         .name = agency->config.def->name,
                         .incarnation = agency->config.incarnation_base + agency->life};
    holon_post_send(&post, (holon_addressee_t){to->group, to->sender, to->incarnation},
                    &presence->base);
    send_post(agency, &post, now);
}

/* Tells a newcomer where the units are that may lead the group that it asks about. */
static void introduce(holon_agency_t *agency, const Holon__Envelope *asking, holon_moment_t now) {
    const holon_scenario_t *scenario = agency->config.scenario;
    const holon_unit_def_t *head = holon_scenario_unit(scenario, asking->group);
    holon_indices_t leaders =
        head != NULL ? (holon_indices_t){(int *)&head->number, 1} : scenario->top->children;
    Holon__Presence__Peer *peers = holon_alloc(leaders.count, sizeof *peers);
    Holon__Presence presence = HOLON__PRESENCE__INIT;
    presence.state = HOLON__PRESENCE__STATE__HERE;
    presence.peers = holon_alloc(leaders.count, sizeof(Holon__Presence__Peer *));
    for (int i = 0; i < leaders.count; i++) {
        holon__presence__peer__init(&peers[i]);
        peers[i].name = (char *)scenario->units[leaders.items[i]]->name;
        peers[i].address = (char *)agency->config.addresses[leaders.items[i]];
        presence.peers[presence.n_peers++] = &peers[i];
    }
    send_presence(agency, asking, &presence, now);
    free(presence.peers);
    free(peers);
}

static void deliver(holon_agency_t *agency, const Holon__Envelope *envelope, holon_moment_t now) {
    bool is_presence = envelope->body_case == HOLON__ENVELOPE__BODY_PRESENCE;
    if (is_presence && envelope->presence->state == HOLON__PRESENCE__STATE__ASKING) {
        introduce(agency, envelope, now);
    } else if (agency->negotiator != NULL) {
        holon_negotiator_receive(agency->negotiator, now.time, envelope);
    } else if (!is_presence && agency->life > 0 && agency->recalled == NULL) {
        /* As its host would refuse the connection. After a reload it is back at the next scan. */
        Holon__Presence gone = HOLON__PRESENCE__INIT;
        gone.state = HOLON__PRESENCE__STATE__GONE;
        send_presence(agency, envelope, &gone, now);
    }
}

void holon_agency_set_goal(holon_agency_t *agency, int goal, int demand, double amount,
                           uint64_t revision) {
    const holon_goal_def_t *def = &agency->config.scenario->goals[goal];
    if (agency->negotiator != NULL) {
        holon_negotiator_set_goal(agency->negotiator, def->name, def->demands[demand].name, amount,
                                  revision);
    }
}

/* Returns the time of the next one. */
static holon_time_t apply_goal_events(holon_agency_t *agency, holon_time_t now) {
    const holon_scenario_t *scenario = agency->config.scenario;
    for (; agency->next_event < scenario->event_count && agency->config.def->parent < 0;
         agency->next_event++) {
        const holon_event_t *event = &scenario->events[agency->next_event];
        if (event->kind == HOLON_EVENT_GOAL && event->at > now) {
            return event->at;
        }
        if (event->kind == HOLON_EVENT_GOAL) {
            holon_agency_set_goal(agency, event->goal, event->demand, event->amount,
                                  (uint64_t)event->at + (uint64_t)agency->next_event + 2);
        }
    }
    return HOLON_NEVER;
}

void holon_agency_step(holon_agency_t *agency, holon_moment_t now) {
    agency->deadline =
        agency->negotiator != NULL ? apply_goal_events(agency, now.time) : HOLON_NEVER;
    holon_link_pump(agency->link, now.time);
    for (Holon__Envelope *envelope = holon_link_next(agency->link, now); envelope != NULL;
         envelope = holon_link_next(agency->link, now)) {
        deliver(agency, envelope, now);
        holon_envelope_destroy(&envelope);
    }
    if (agency->negotiator != NULL) {
        agency->deadline =
            holon_earlier(agency->deadline, holon_negotiator_tick(agency->negotiator, now.time));
        if (agency->store != NULL) {
            agency->store_problem = holon_store_save_agents(
                agency->store, holon_negotiator_memory(agency->negotiator), &agency->ledger);
        }
        send_post(agency, holon_negotiator_post(agency->negotiator), now);
    }
}

void holon_agency_leave(holon_agency_t *agency, holon_time_t now) {
    if (agency->negotiator != NULL) {
        holon_negotiator_leave(agency->negotiator);
        send_post(agency, holon_negotiator_post(agency->negotiator), (holon_moment_t){now, 0});
        holon_negotiator_destroy(&agency->negotiator);
    }
}
