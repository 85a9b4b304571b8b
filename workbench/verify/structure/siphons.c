/* Both are closed sets: each transition that has a `cause` in the set has a `remedy` in it too. The
 * search grows a set from its lowest place, and branches on the remedy for an open transition. */
#include "workbench/verify/structure/siphons.h"

#include <stdlib.h>

#include "workbench/verify/structure/links.h"

enum { MOST_STEPS = 30000000, MOST_SETS = 10000, MOST_MEMBERS = 500000, MOST_DEPTH = 2000 };

/* A set of places from which some can be dropped, and put back. */
typedef struct {
    holon_links_t cause;
    holon_links_t remedy;
    bool *has;     /* per place */
    int *remedies; /* per transition: how many are in the set */
    int *dropped;
    int dropped_count;
    int64_t steps;
} sieve_t;

typedef struct {
    holon_arena_t *arena;
    const holon_nets_t *nets;
    sieve_t allowed; /* the largest closed set without the places that this branch rules out */
    sieve_t chosen;
    holon_indices_t members; /* of `chosen`, in the order of choice */
    int *proven;             /* per place: the last candidate that has no closed part without it */
    int candidate;
    int listed;
    holon_place_sets_t found;
} search_t;

static sieve_t sieve_new(holon_arena_t *arena, const holon_nets_t *nets, bool traps) {
    return (sieve_t){
        .cause = holon_links_find(arena, nets, traps ? HOLON_LINK_TAKES : HOLON_LINK_GIVES),
        .remedy = holon_links_find(arena, nets, traps ? HOLON_LINK_LEAVES : HOLON_LINK_REQUIRES),
        .has = holon_arena_alloc(arena, nets->place_count, sizeof(bool)),
        .remedies = holon_arena_alloc(arena, nets->transition_count, sizeof(int)),
        .dropped = holon_arena_alloc(arena, nets->place_count, sizeof(int))};
}

static void put(sieve_t *sieve, int place, bool in) {
    const holon_indices_t *served = &sieve->remedy.transitions[place];
    sieve->has[place] = in;
    for (int i = 0; i < served->count; i++) {
        sieve->remedies[served->items[i]] += in ? 1 : -1;
    }
    sieve->steps += 1 + served->count;
}

static void drop_one(sieve_t *sieve, int place) {
    if (sieve->has[place]) {
        put(sieve, place, false);
        sieve->dropped[sieve->dropped_count++] = place;
    }
}

/* Drops the places that the dropped one at `position` leaves without a remedy. */
static void drop_dependants(sieve_t *sieve, int position) {
    const holon_indices_t *served = &sieve->remedy.transitions[sieve->dropped[position]];
    for (int i = 0; i < served->count; i++) {
        const holon_indices_t *causes = &sieve->cause.places[served->items[i]];
        for (int j = 0; sieve->remedies[served->items[i]] == 0 && j < causes->count; j++) {
            drop_one(sieve, causes->items[j]);
            sieve->steps++;
        }
    }
}

static void drop(sieve_t *sieve, int place) {
    int position = sieve->dropped_count;
    drop_one(sieve, place);
    while (position < sieve->dropped_count) {
        drop_dependants(sieve, position++);
    }
}

static void put_back(sieve_t *sieve, int keep_dropped) {
    while (sieve->dropped_count > keep_dropped) {
        put(sieve, sieve->dropped[--sieve->dropped_count], true);
    }
}

/* Drops a place if one of its transitions has no remedy in the set. */
static void drop_if_open(sieve_t *sieve, int place) {
    const holon_indices_t *caused = &sieve->cause.transitions[place];
    for (int i = 0; i < caused->count && sieve->has[place]; i++) {
        if (sieve->remedies[caused->items[i]] == 0) {
            drop(sieve, place);
        }
        sieve->steps++;
    }
}

static bool holds_closed_part(search_t *search) {
    for (int i = 0; i < search->members.count; i++) {
        drop_if_open(&search->chosen, search->members.items[i]);
    }
    bool holds = search->chosen.dropped_count < search->members.count;
    put_back(&search->chosen, 0);
    return holds;
}

/* True if no closed part of the chosen set does without that place. */
static bool is_essential(search_t *search, int place) {
    sieve_t *chosen = &search->chosen;
    bool essential = false;
    drop_one(chosen, place);
    for (int i = 0; i < chosen->dropped_count && !essential; i++) {
        essential = search->proven[chosen->dropped[i]] == search->candidate ||
                    i + 1 == search->members.count;
        drop_dependants(chosen, i);
    }
    put_back(chosen, 0);
    return essential;
}

static bool goes_on(search_t *search) {
    if (search->allowed.steps + search->chosen.steps > MOST_STEPS) {
        search->found.end = HOLON_LIST_TOO_LONG;
    }
    return search->found.end == HOLON_LIST_COMPLETE;
}

static bool is_minimal(search_t *search) {
    search->candidate++;
    for (int i = 0; i < search->members.count; i++) {
        if (!goes_on(search) || !is_essential(search, search->members.items[i])) {
            return false;
        }
        search->proven[search->members.items[i]] = search->candidate;
    }
    return true;
}

static int rising(const void *a, const void *b) {
    return *(const int *)a - *(const int *)b;
}

static void record(search_t *search) {
    holon_place_sets_t *found = &search->found;
    int count = search->members.count;
    search->listed += count;
    if (found->count == MOST_SETS || search->listed > MOST_MEMBERS) {
        found->end = HOLON_LIST_TOO_LONG;
        return;
    }
    holon_place_set_t set = {
        .places = {holon_arena_alloc(search->arena, count, sizeof(int)), count}};
    for (int i = 0; i < count; i++) {
        set.places.items[i] = search->members.items[i];
        set.marked |= search->nets->places[set.places.items[i]].tokens > 0;
    }
    qsort(set.places.items, count, sizeof(int), rising);
    found->items = holon_arena_grow(search->arena, found->items, found->count, sizeof set);
    found->items[found->count++] = set;
}

/* Returns the open transition with the fewest remedies allowed, or -1 if the set is closed. */
static int most_pressing(search_t *search) {
    const int *options = search->allowed.remedies;
    int best = -1;
    for (int i = search->members.count - 1; i >= 0 && (best < 0 || options[best] > 1); i--) {
        const holon_indices_t *caused = &search->chosen.cause.transitions[search->members.items[i]];
        for (int j = 0; j < caused->count; j++) {
            int transition = caused->items[j];
            if (search->chosen.remedies[transition] == 0 &&
                (best < 0 || options[transition] < options[best])) {
                best = transition;
            }
        }
        search->chosen.steps += 1 + caused->count;
    }
    return best;
}

static void choose(search_t *search, int place) {
    put(&search->chosen, place, true);
    search->members.items[search->members.count++] = place;
}

/* Chooses every remedy that has no alternative. Returns as most_pressing(). */
static int choose_forced(search_t *search) {
    int open = most_pressing(search);
    while (open >= 0 && search->allowed.remedies[open] == 1 && goes_on(search)) {
        const int *remedy = search->allowed.remedy.places[open].items;
        while (!search->allowed.has[*remedy]) {
            remedy++;
        }
        choose(search, *remedy);
        open = most_pressing(search);
    }
    return open;
}

/* Returns false if a chosen place falls with it. */
static bool rule_out(search_t *search, int place) {
    int first = search->allowed.dropped_count;
    drop(&search->allowed, place);
    for (int i = first; i < search->allowed.dropped_count; i++) {
        if (search->chosen.has[search->allowed.dropped[i]]) {
            return false;
        }
    }
    return true;
}

/* Lists the minimal sets that hold the chosen places and one of `options`. */
static void branch(search_t *search, const holon_indices_t *options, int depth) {
    int dropped = search->allowed.dropped_count;
    int size = search->members.count;
    if (depth > MOST_DEPTH) {
        search->found.end = HOLON_LIST_TOO_LONG;
    }
    for (int i = 0; i < options->count && goes_on(search); i++) {
        if (!search->allowed.has[options->items[i]]) {
            continue;
        }
        choose(search, options->items[i]);
        int open = choose_forced(search);
        if (open < 0 && is_minimal(search)) {
            record(search);
        } else if (open >= 0 && !holds_closed_part(search)) {
            branch(search, &search->chosen.remedy.places[open], depth + 1);
        }
        while (search->members.count > size) {
            put(&search->chosen, search->members.items[--search->members.count], false);
        }
        if (!rule_out(search, options->items[i])) {
            break;
        }
    }
    put_back(&search->allowed, dropped);
}

/* Makes an empty sieve hold the largest closed set among `places`. */
static void sift(sieve_t *sieve, const holon_indices_t *places) {
    for (int i = 0; i < places->count; i++) {
        put(sieve, places->items[i], true);
    }
    for (int i = 0; i < places->count; i++) {
        drop_if_open(sieve, places->items[i]);
    }
}

static void find_inner_trap(sieve_t *traps, const holon_nets_t *nets, holon_place_set_t *siphon) {
    sift(traps, &siphon->places);
    siphon->strict = traps->dropped_count == siphon->places.count;
    for (int i = 0; i < siphon->places.count; i++) {
        int place = siphon->places.items[i];
        if (traps->has[place]) {
            siphon->holds_marked_trap |= nets->places[place].tokens > 0;
            put(traps, place, false);
        }
    }
    traps->dropped_count = 0;
}

static holon_place_sets_t find(holon_arena_t *arena, const holon_nets_t *nets, bool traps) {
    holon_arena_t *scratch = holon_arena_new();
    holon_indices_t all = {holon_arena_alloc(scratch, nets->place_count, sizeof(int)), 0};
    for (; all.count < nets->place_count; all.count++) {
        all.items[all.count] = all.count;
    }
    search_t search = {.arena = arena,
                       .nets = nets,
                       .allowed = sieve_new(scratch, nets, traps),
                       .chosen = sieve_new(scratch, nets, traps),
                       .members = {holon_arena_alloc(scratch, all.count, sizeof(int)), 0},
                       .proven = holon_arena_alloc(scratch, all.count, sizeof(int))};
    sift(&search.allowed, &all);
    branch(&search, &all, 0);
    if (!traps) {
        sieve_t inner = sieve_new(scratch, nets, true);
        for (int i = 0; i < search.found.count; i++) {
            find_inner_trap(&inner, nets, &search.found.items[i]);
        }
    }
    holon_arena_destroy(&scratch);
    return search.found;
}

holon_place_sets_t holon_minimal_siphons(holon_arena_t *arena, const holon_nets_t *nets) {
    return find(arena, nets, false);
}

holon_place_sets_t holon_minimal_traps(holon_arena_t *arena, const holon_nets_t *nets) {
    return find(arena, nets, true);
}
