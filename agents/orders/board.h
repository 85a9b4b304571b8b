/* The leader's planning board for one epoch: every item that is ordered and how far it has come,
 * and every lane that has bid and what it is doing. It sends no messages. */
#pragma once

#include "agents/goals.h"
#include "agents/orders/ledger.h"
#include "agents/orders/shop.h"
#include "model/work.h"

/* One item of one product of one goal. */
typedef struct {
    const Holon__Goal *goal;
    Holon__Task *tasks;
    int task_count;
    int next;             /* the first task that is not in the ledger */
    int lane;             /* the one that is doing that task, or -1 */
    uint64_t after;       /* the version of the ledger in which the task before it is done */
    holon_time_t arrived; /* when the task before it ended, and where */
    uint64_t from_lane;
    const char *from_site; /* or NULL */
} holon_item_t;

typedef struct {
    int item;
    int step;
} holon_assignment_t;

typedef enum {
    HOLON_LANE_FREE,
    HOLON_LANE_STARTING, /* told to start, and not heard from */
    HOLON_LANE_RUNNING,
    HOLON_LANE_RECORDING /* done, and waiting for the ledger */
} holon_lane_state_t;

typedef struct {
    const Holon__Lane *bid;
    int participant;
    holon_names_t *durations; /* an operation's name to its Holon__Lane__Bid */
    holon_lane_state_t state;
    uint64_t attempt;
    int item;          /* that it works on */
    holon_time_t time; /* when it should end; while starting, when it was last told to */
    holon_time_t told_first;
    holon_assignment_t *queue;
    int queue_count;
    int cursor;
} holon_board_lane_t;

typedef struct {
    holon_arena_t *arena;
    const holon_ledger_t *ledger;
    const holon_transport_times_t *transport;
    Holon__Goal **goals; /* its own copies */
    int goal_count;
    holon_item_t *items; /* in the order of the goals */
    int item_count;
    holon_board_lane_t *lanes;
    int lane_count;
    holon_names_t *operations; /* all that the goals need */

    holon_shop_t shop;
    holon_assignment_t *placed; /* what each of the shop's tasks is */
} holon_board_t;

holon_board_t *holon_board_new(const holon_goals_t *goals, const holon_ledger_t *ledger,
                               const holon_transport_times_t *transport);
void holon_board_destroy(holon_board_t **board);

/* Takes a copy of a lane from a proposal. */
void holon_board_add_lane(holon_board_t *board, int participant, const Holon__Lane *lane);

/* Returns the number of a participant's lane, or -1. */
int holon_board_find_lane(const holon_board_t *board, int participant, uint64_t id);

/* Returns the number of the item whose next task this is, or -1. */
int holon_board_find_item(const holon_board_t *board, const Holon__Task *task);

/* Moves an item past the tasks that are in the ledger. */
void holon_board_advance(holon_board_t *board, int item);

/* Puts all the work that is neither done nor under way into `shop`. An item goes as far as there
 * are bids for its tasks. */
void holon_board_build_shop(holon_board_t *board, holon_time_t now, bool more_to_come);

/* Makes a schedule of that shop the lanes' queues. */
void holon_board_assign(holon_board_t *board, const holon_schedule_t *schedule);

/* A lane has refused to gain or to lose a task, which `standing` gives to some lane. Changes the
 * shop so that no schedule asks that again. Returns false if there was nothing to change. */
bool holon_board_respect(holon_board_t *board, int lane, const Holon__Task *task,
                         const int *standing);

/* Returns when a lane can start the first task of its queue, or HOLON_NEVER if that depends on more
 * than time. `settled` is the version of the ledger that a quorum has. */
holon_time_t holon_board_next_start(const holon_board_t *board, int lane, uint64_t settled);

/* Returns an operation that an item still needs and that no lane bids for, or NULL. */
const char *holon_board_missing(const holon_board_t *board, int item);
