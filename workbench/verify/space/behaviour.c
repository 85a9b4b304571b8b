/* Turns a search of the markings into the verdicts of workbench/verify/behaviour.h. */
#include "workbench/verify/behaviour.h"

#include "workbench/verify/space/coverability.h"
#include "workbench/verify/space/growth.h"
#include "workbench/verify/space/liveness.h"
#include "workbench/verify/space/tree.h"

/* How far an unbounded net is searched for a deadlock or the target, in words of markings. */
enum { FURTHER_WORDS = 1 << 20, FURTHER_LEAST = 10000 };

typedef struct {
    holon_arena_t *arena;
    holon_space_t *space;
    const holon_nets_t *nets;
    bool all;
    bool bounds;
    bool deadlock;
    bool target;
    holon_behaviour_t result;
} inquiry_t;

static void take_witnesses(inquiry_t *inquiry) {
    holon_space_t *space = inquiry->space;
    holon_behaviour_t *result = &inquiry->result;
    if (inquiry->deadlock && space->deadlock != HOLON_NO_STATE) {
        result->deadlock = HOLON_YES;
        result->to_deadlock = holon_space_sequence(space, space->deadlock, inquiry->arena);
    }
    if (inquiry->target && space->target != HOLON_NO_STATE) {
        result->reached = HOLON_YES;
        result->to_target = holon_space_sequence(space, space->target, inquiry->arena);
    }
    for (int i = 0; inquiry->all && i < inquiry->nets->transition_count; i++) {
        result->dead[i] = holon_has_move(space->fired, i) ? HOLON_NO : result->dead[i];
    }
}

static void judge_whole(inquiry_t *inquiry) {
    holon_behaviour_t *result = &inquiry->result;
    result->complete = inquiry->space->kind != HOLON_ASK_DEADLOCK;
    result->deadlock = inquiry->deadlock ? HOLON_NO : HOLON_UNKNOWN;
    result->reached = inquiry->target ? HOLON_NO : HOLON_UNKNOWN;
    result->bounded = inquiry->bounds ? HOLON_YES : HOLON_UNKNOWN;
    for (int i = 0; inquiry->bounds && i < inquiry->nets->place_count; i++) {
        result->bounds[i] = inquiry->space->most[i];
    }
    for (int i = 0; inquiry->all && i < inquiry->nets->transition_count; i++) {
        result->dead[i] = HOLON_YES;
    }
}

/* `least` shows only what can happen; `most` shows all that can, if it is whole. */
static void judge_covers(inquiry_t *inquiry, const holon_coverability_t *least,
                         const holon_coverability_t *most) {
    holon_behaviour_t *result = &inquiry->result;
    bool whole = most->limit == HOLON_WITHIN_LIMITS;
    for (int i = 0; i < inquiry->nets->place_count; i++) {
        if (least->most[i] == HOLON_OMEGA) {
            result->bounds[i] = HOLON_UNBOUNDED;
        } else if (whole &&
                   (most->most[i] == least->most[i] || most->most[i] == inquiry->space->most[i])) {
            result->bounds[i] = most->most[i];
        }
    }
    for (int i = 0; inquiry->all && i < inquiry->nets->transition_count; i++) {
        if (least->fired[i] || (whole && !most->fired[i])) {
            result->dead[i] = least->fired[i] ? HOLON_NO : HOLON_YES;
        }
    }
    result->deadlock = inquiry->deadlock && whole && !most->may_deadlock ? HOLON_NO : HOLON_UNKNOWN;
    result->reached = inquiry->target && whole && !most->may_reach ? HOLON_NO : HOLON_UNKNOWN;
    result->limit = most->limit;
}

static bool seeks_witness(const inquiry_t *inquiry) {
    return (inquiry->deadlock && inquiry->result.deadlock == HOLON_UNKNOWN &&
            inquiry->space->deadlock == HOLON_NO_STATE) ||
           (inquiry->target && inquiry->result.reached == HOLON_UNKNOWN &&
            inquiry->space->target == HOLON_NO_STATE);
}

static void judge_unbounded(inquiry_t *inquiry, uint32_t growing) {
    holon_space_t *space = inquiry->space;
    holon_behaviour_t *result = &inquiry->result;
    result->bounded = HOLON_NO;
    holon_growth_describe(space, growing, inquiry->arena, result);
    holon_coverability_t least = holon_coverability_find(space, HOLON_OMEGA_LARGE);
    holon_coverability_t most =
        least.exact ? least : holon_coverability_find(space, HOLON_OMEGA_ANY);
    judge_covers(inquiry, &least, &most);
    uint64_t end = space->store.count + FURTHER_LEAST + FURTHER_WORDS / space->store.words;
    while (seeks_witness(inquiry) && space->store.count < end &&
           holon_space_run(space, space->store.count + 1)) {
    }
    if (holon_space_complete(space)) { /* the stubborn sets avoid the growth after all */
        result->deadlock = HOLON_NO;
    }
    if (seeks_witness(inquiry) && space->limit != HOLON_WITHIN_LIMITS) {
        result->limit = space->limit;
    }
}

/* What a dead transition or a deadlock says about liveness, even without all the states. */
static void infer_losses(inquiry_t *inquiry) {
    holon_behaviour_t *result = &inquiry->result;
    bool stops = result->deadlock == HOLON_YES;
    for (int i = 0; i < inquiry->nets->transition_count; i++) {
        if (stops || result->dead[i] == HOLON_YES) {
            result->lives[i] = result->live = HOLON_NO;
        }
        if (result->dead[i] == HOLON_YES && result->to_loss.marking == NULL) {
            result->lost = i;
            result->to_loss = holon_space_sequence(inquiry->space, 0, inquiry->arena);
        }
    }
    if (stops && inquiry->space->deadlock != 0) {
        result->reversible = HOLON_NO;
    }
}

static void inquire(inquiry_t *inquiry) {
    holon_space_t *space = inquiry->space;
    holon_behaviour_t *result = &inquiry->result;
    uint32_t growing = holon_growth_watch(space);
    if (growing != HOLON_NO_STATE) {
        judge_unbounded(inquiry, growing);
    } else if (holon_space_complete(space)) {
        judge_whole(inquiry);
    } else {
        result->limit = space->limit;
    }
    holon_space_finish(space);
    take_witnesses(inquiry);
    if (holon_space_found(space)) {
        result->limit = HOLON_WITHIN_LIMITS;
    }
    if (inquiry->all && result->complete) {
        holon_liveness_find(space, inquiry->arena, result);
    }
    if (inquiry->all) {
        infer_losses(inquiry);
    }
}

holon_behaviour_t holon_behaviour_find(holon_arena_t *arena, const holon_nets_t *nets,
                                       const holon_question_t *question,
                                       const holon_budget_t *budget) {
    holon_question_t asked = *question;
    bool all = asked.kind == HOLON_ASK_ALL;
    asked.target = all || asked.kind == HOLON_ASK_REACH ? asked.target : NULL;
    holon_arena_t *scratch = holon_arena_new();
    inquiry_t inquiry = {
        .arena = arena,
        .space = holon_space_new(holon_system_new(scratch, nets, &asked), asked.kind, budget),
        .nets = nets,
        .all = all,
        .bounds = all || asked.kind == HOLON_ASK_STATES,
        .deadlock = all || asked.kind == HOLON_ASK_DEADLOCK,
        .target = asked.target != NULL};
    holon_behaviour_t *result = &inquiry.result;
    result->bounds = holon_arena_alloc(arena, nets->place_count, sizeof(int));
    result->dead = holon_arena_alloc(arena, nets->transition_count, sizeof(holon_verdict_t));
    result->lives = holon_arena_alloc(arena, nets->transition_count, sizeof(holon_verdict_t));
    for (int i = 0; i < nets->place_count; i++) {
        result->bounds[i] = HOLON_BOUND_UNKNOWN;
    }
    inquire(&inquiry);
    result->states = inquiry.space->store.count;
    result->edges = inquiry.space->edges;
    result->peak_bytes = inquiry.space->allowance.peak;
    holon_space_destroy(&inquiry.space);
    holon_arena_destroy(&scratch);
    return *result;
}
