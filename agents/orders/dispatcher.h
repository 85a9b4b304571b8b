/* Carries out the plan on a board: starts each task when its turn has come, has what is finished
 * recorded by a quorum, and tells how each goal stands. */
#pragma once

#include "agents/orders/board.h"
#include "agents/poll.h"

typedef struct {
    holon_board_t *board;
    holon_ledger_t *ledger;
    holon_poll_t *bidders;
    uint64_t epoch;
    uint64_t attempts;
    holon_poll_t keepers; /* the units that hold the ledger */
    uint64_t *held;       /* per member of the group: the version that it has */
    uint32_t round;
    uint32_t settled_round;
    uint64_t recording;  /* the version that the keepers are being sent */
    uint64_t settled;    /* the version that they all have */
    uint64_t *announced; /* the version up to which people have been told; it outlives the epoch */
    int *told;           /* per goal: one more than the items last reported made */
    bool failed;         /* the plan no longer holds */
} holon_dispatcher_t;

/* Takes up the attempts that the lanes reported in their proposals. `held` becomes its own. */
void holon_dispatcher_open(holon_dispatcher_t *dispatcher, holon_board_t *board,
                           holon_ledger_t *ledger, holon_poll_t *bidders, uint64_t epoch,
                           uint64_t *held, uint64_t *announced);
void holon_dispatcher_close(holon_dispatcher_t *dispatcher);

/* Takes RECORDED, STARTED, DONE or FAILURE from a present member. */
void holon_dispatcher_receive(holon_dispatcher_t *dispatcher, int sender, const Holon__Work *work);

/* It starts tasks only if `starting`. Returns when it must be called again. */
holon_time_t holon_dispatcher_tick(holon_dispatcher_t *dispatcher, bool starting);
