/* Layer 3 of one unit: the negotiator agent, with the operator agent that informs it. It is a pure
 * state machine. It is handed the time, the unit's signals and its messages, and it leaves letters
 * in its post and a directive for the lower layers. */
#pragma once

#include "agents/memory.h"
#include "agents/orders/ledger.h"
#include "holon/strategy.h"
#include "model/goal.h"
#include "model/unit.h"

/* All that an agent knows at its start. Of its peers it has only the names. */
typedef struct {
    const holon_unit_def_t *unit;
    const holon_negotiation_t *settings;
    const char *complex;
    const char *holon;             /* the one that it is in; "" at the top */
    const holon_names_t *peers;    /* at the top: the units that may lead, in order */
    const holon_goal_def_t *goals; /* at the top */
    int goal_count;
    const holon_transport_times_t *transport;
    holon_ledger_t *ledger; /* its memory of finished work, which outlives it */
    const holon_strategy_t *strategy;
    uint64_t incarnation;
    bool real_time;
    bool silent; /* nothing in the complex is negotiated, so it sends nothing */
    /* If set, is shown each packed Envelope that the unit sends to itself. */
    void (*on_own_letter)(void *watcher, holon_time_t time, const uint8_t *bytes, size_t size);
    void *watcher;
} holon_agent_config_t;

/* What layer 3 asks of the layers below. */
typedef struct {
    const double *rates;      /* one per activity */
    holon_time_t valid_until; /* then the fallback counts, whatever has become of the agent */
    holon_mode_t mode;
    int operation;             /* the number of the one under way, or -1 */
    holon_time_t leased_until; /* it is dropped then */
} holon_directive_t;

typedef struct holon_negotiator holon_negotiator_t;

holon_negotiator_t *holon_negotiator_new(const holon_agent_config_t *config, holon_time_t now);
void holon_negotiator_destroy(holon_negotiator_t **negotiator);

/* Each of these three must be followed by holon_negotiator_tick() before the post is emptied. */
void holon_negotiator_observe(holon_negotiator_t *negotiator, holon_time_t now,
                              const double *signals);
void holon_negotiator_receive(holon_negotiator_t *negotiator, holon_time_t now,
                              const Holon__Envelope *envelope);
void holon_negotiator_set_goal(holon_negotiator_t *negotiator, const char *goal, const char *item,
                               double amount, uint64_t revision);

/* Acts on all that has come in, and on the time. Returns when it must be called again. */
holon_time_t holon_negotiator_tick(holon_negotiator_t *negotiator, holon_time_t now);

/* Returns the time from which it must observe the scans again, even if they change no signal. It
 * may be in the past. */
holon_time_t holon_negotiator_next_look(const holon_negotiator_t *negotiator);

/* True if it is in the middle of a long search, and wants its next tick at once. */
bool holon_negotiator_is_busy(const holon_negotiator_t *negotiator);

/* Has the commands that the operator agent has given since the last call passed to `write`. */
void holon_negotiator_take_writes(holon_negotiator_t *negotiator,
                                  void (*write)(void *context, int signal, double value),
                                  void *context);

/* Returns what it must not forget. That lasts until its next call of any kind. */
const holon_agent_memory_t *holon_negotiator_memory(holon_negotiator_t *negotiator);
void holon_negotiator_recall(holon_negotiator_t *negotiator, const holon_agent_memory_t *memory);

/* Fills in its part of a status. */
void holon_negotiator_describe(holon_negotiator_t *negotiator, holon_arena_t *arena,
                               Holon__Status *status);

/* Takes an operator's new goal, or change to one. Returns NULL, or why it cannot. */
const char *holon_negotiator_change_goal(holon_negotiator_t *negotiator, const Holon__Goal *change,
                                         bool sets_priority, uint64_t revision);

/* Tells its leader and its members that it is stopping. */
void holon_negotiator_leave(holon_negotiator_t *negotiator);

/* The caller sends the letters and clears it. */
holon_post_t *holon_negotiator_post(holon_negotiator_t *negotiator);

holon_directive_t holon_negotiator_directive(const holon_negotiator_t *negotiator);
