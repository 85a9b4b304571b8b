#include "workbench/verify/space/liveness.h"

#include <string.h>

#include "workbench/verify/space/tree.h"

enum { REPORT_EVERY = 1 << 14, MOST_FUTURE_BYTES = 256 << 20 };

#define CLOSED 0x80000000U

/* Tarjan's algorithm. A state is expanded again when the walk comes back to it. */
typedef struct {
    holon_space_t *space;
    /* Per state: 0 before its visit; then the lowest place on the stack that it reaches, from 1;
     * at last CLOSED and its component. */
    uint32_t *marks;
    /* The stack grows from the front. Closed states gather at the back, the first ones last. */
    uint32_t *order;
    uint32_t stacked;
    uint32_t closed;
    uint32_t components;
} walk_t;

static void close_component(walk_t *walk, uint32_t root) {
    for (uint32_t state = HOLON_NO_STATE; state != root;) {
        state = walk->order[--walk->stacked];
        walk->marks[state] = CLOSED | walk->components;
        walk->order[walk->space->store.count - ++walk->closed] = state;
    }
    walk->components++;
}

/* Returns a successor that is yet to be visited, with CLOSED if it is the only one, or else
 * HOLON_NO_STATE. */
static uint32_t look_around(walk_t *walk, uint32_t state) {
    size_t count = holon_space_successors(walk->space, state);
    const uint32_t *targets = walk->space->targets;
    uint32_t unvisited = HOLON_NO_STATE;
    uint32_t lowest = walk->marks[state];
    int waiting = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t mark = walk->marks[targets[i]];
        unvisited = mark == 0 && targets[i] < unvisited ? targets[i] : unvisited;
        lowest = mark != 0 && mark < lowest ? mark : lowest;
        waiting += mark == 0;
    }
    walk->marks[state] = lowest;
    return waiting == 1 ? unvisited | CLOSED : unvisited;
}

/* On the path, CLOSED marks a state that has no other successor left to visit. */
static void find_components(walk_t *walk, uint32_t *path) {
    uint32_t depth = 0;
    for (uint32_t next = 0; next != HOLON_NO_STATE || depth > 0;) {
        if (next != HOLON_NO_STATE) {
            path[depth++] = walk->order[walk->stacked++] = next;
            walk->marks[next] = walk->stacked;
            if ((walk->stacked + walk->closed) % REPORT_EVERY == 0) {
                holon_space_report(walk->space, "states checked for liveness",
                                   walk->stacked + walk->closed);
            }
        }
        uint32_t state = path[depth - 1] & ~CLOSED;
        next = path[depth - 1] == state ? look_around(walk, state) : HOLON_NO_STATE;
        if (next != HOLON_NO_STATE) {
            path[depth - 1] |= next & CLOSED;
            next &= ~CLOSED;
            continue;
        }
        depth--;
        if (walk->order[walk->marks[state] - 1] == state) {
            close_component(walk, state);
        } else {
            uint32_t *parent = &walk->marks[path[depth - 1] & ~CLOSED];
            *parent = walk->marks[state] < *parent ? walk->marks[state] : *parent;
        }
    }
}

/* For each component, which moves of some groups can still fire. */
typedef struct {
    uint64_t *bits;
    int first_group;
    int groups;
} futures_t;

static uint64_t *future_of(const walk_t *walk, futures_t futures, uint32_t state) {
    return futures.bits + (size_t)(walk->marks[state] & ~CLOSED) * futures.groups;
}

static void find_futures(const walk_t *walk, futures_t futures) {
    holon_space_t *space = walk->space;
    memset(futures.bits, 0, (size_t)walk->components * futures.groups * sizeof(uint64_t));
    for (uint32_t i = space->store.count; i-- > 0;) {
        uint64_t *future = future_of(walk, futures, walk->order[i]);
        size_t count = holon_space_successors(space, walk->order[i]);
        for (size_t j = 0; j < count; j++) {
            const uint64_t *later = future_of(walk, futures, space->targets[j]);
            for (int k = 0; k < futures.groups; k++) {
                future[k] |= later[k] | space->expander.enabled[futures.first_group + k];
            }
        }
        if (i % REPORT_EVERY == 0) {
            holon_space_report(space, "states checked for liveness", space->store.count - i);
        }
    }
}

/* Lowers `loss` to the first state at which a transition of these groups is lost. */
static void find_losses(const walk_t *walk, futures_t futures, uint32_t *loss,
                        holon_behaviour_t *behaviour) {
    int transitions = walk->space->system->nets->transition_count;
    for (int k = 0; k < futures.groups; k++) {
        int first = 64 * (futures.first_group + k);
        uint64_t live = 0;
        for (int i = 0; i < 64 && first + i < transitions; i++) {
            live |= UINT64_C(1) << i;
        }
        for (uint32_t state = 0; state < walk->space->store.count && live != 0; state++) {
            uint64_t lost = live & ~future_of(walk, futures, state)[k];
            if (lost != 0 && state < *loss) {
                *loss = state;
                behaviour->lost = first + __builtin_ctzll(lost);
            }
            live ^= lost;
        }
        for (int i = first; i < transitions && i < first + 64; i++) {
            behaviour->lives[i] = holon_has_move(&live, i - first) ? HOLON_YES : HOLON_NO;
        }
    }
}

/* Takes as many transitions at a time as there is memory for. Returns false if there is none. */
static bool judge_transitions(const walk_t *walk, holon_arena_t *arena,
                              holon_behaviour_t *behaviour) {
    holon_allowance_t *allowance = &walk->space->allowance;
    int groups = (walk->space->system->nets->transition_count + 63) / 64;
    size_t group_bytes = walk->components * sizeof(uint64_t);
    size_t spare = (allowance->limit - allowance->used) / 2;
    size_t fitting = (spare < MOST_FUTURE_BYTES ? spare : MOST_FUTURE_BYTES) / group_bytes + 1;
    int at_once = fitting < (size_t)groups ? (int)fitting : groups;
    holon_region_t region = {0};
    if (!holon_region_fit(&region, at_once * group_bytes, allowance)) {
        return false;
    }
    uint32_t loss = HOLON_NO_STATE;
    for (int first = 0; first < groups; first += at_once) {
        futures_t futures = {region.data, first,
                             groups - first < at_once ? groups - first : at_once};
        find_futures(walk, futures);
        find_losses(walk, futures, &loss, behaviour);
    }
    holon_region_free(&region, allowance);
    behaviour->live = loss == HOLON_NO_STATE ? HOLON_YES : HOLON_NO;
    if (loss != HOLON_NO_STATE) {
        behaviour->to_loss = holon_space_sequence(walk->space, loss, arena);
    }
    return true;
}

static bool judge(const walk_t *walk, holon_arena_t *arena, holon_behaviour_t *behaviour) {
    if (walk->components <= 1) {
        behaviour->reversible = HOLON_YES;
        behaviour->live = HOLON_YES;
        for (int i = 0; i < walk->space->system->nets->transition_count; i++) {
            behaviour->lives[i] = behaviour->dead[i] == HOLON_NO ? HOLON_YES : HOLON_NO;
            behaviour->live = behaviour->dead[i] == HOLON_NO ? behaviour->live : HOLON_NO;
        }
        return true;
    }
    uint32_t astray = 0;
    while (walk->marks[astray] == walk->marks[0]) {
        astray++;
    }
    behaviour->reversible = HOLON_NO;
    behaviour->to_no_return = holon_space_sequence(walk->space, astray, arena);
    return judge_transitions(walk, arena, behaviour);
}

void holon_liveness_find(holon_space_t *space, holon_arena_t *arena, holon_behaviour_t *behaviour) {
    size_t count = space->store.count;
    holon_region_t states = {0};
    holon_region_t path = {0};
    bool fits = holon_region_fit(&states, 2 * count * sizeof(uint32_t), &space->allowance) &&
                holon_region_fit(&path, count * sizeof(uint32_t), &space->allowance);
    if (fits) {
        walk_t walk = {space, .marks = states.data, .order = (uint32_t *)states.data + count};
        find_components(&walk, path.data);
        holon_region_free(&path, &space->allowance);
        fits = judge(&walk, arena, behaviour);
    }
    holon_region_free(&states, &space->allowance);
    behaviour->limit = fits ? behaviour->limit : HOLON_LIMIT_MEMORY;
}
