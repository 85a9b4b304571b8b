#include "workbench/verify/space/crew.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_THREADS = 8, SHARES = 24, SHARES_PER_THREAD = 2, SHARE_STATES = 1024 };
enum { SHARE_BYTES = 128 << 10, RECENT_BITS = 12, FEW_SUCCESSORS = 256 };

typedef struct {
    holon_crew_t *crew;
    holon_expander_t expander;
    pthread_t thread;
} worker_t;

struct holon_crew {
    holon_crew_share_t shares[SHARES];
    int share_count;
    uint32_t share_states;
    size_t share_words; /* of successors, at which a share is cut short */
    atomic_int next_share;
    const holon_space_t *space;
    worker_t workers[MOST_THREADS];
    int worker_count;
};

static int threads_for(const holon_budget_t *budget) {
    int threads = budget->threads;
    cpu_set_t cores;
    if (threads <= 0) {
        threads = sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
    }
    return threads < MOST_THREADS ? threads : MOST_THREADS;
}

holon_crew_t *holon_crew_new(const holon_space_t *space) {
    holon_crew_t *crew = holon_checked(aligned_alloc(_Alignof(holon_crew_t), sizeof *crew));
    size_t share_bytes = space->allowance.limit / 16 / SHARES;
    *crew = (holon_crew_t){.space = space,
                           .share_states = SHARE_STATES,
                           .share_words = (share_bytes < SHARE_BYTES ? share_bytes : SHARE_BYTES) /
                                          sizeof(uint64_t),
                           .worker_count = threads_for(space->budget)};
    for (int i = 0; i < crew->worker_count; i++) {
        crew->workers[i].crew = crew;
        crew->workers[i].expander = holon_expander(space->arena, space->system, &space->packing,
                                                   space->kind == HOLON_ASK_DEADLOCK);
    }
    for (int i = 0; i < SHARES; i++) {
        /* With a cache line to spare between the shares. */
        crew->shares[i].fired =
            holon_arena_alloc(space->arena, space->packing.group_count + 8, sizeof(uint64_t));
    }
    return crew;
}

void holon_crew_destroy(holon_crew_t **crew) {
    for (int i = 0; i < SHARES; i++) {
        free((*crew)->shares[i].fresh.items);
    }
    free(*crew);
    *crew = NULL;
}

size_t holon_crew_bytes(const holon_crew_t *crew) {
    return crew->share_words * sizeof(uint64_t) * SHARES * 3 / 2;
}

/* Neighbouring states have many successors in common, and this is cheaper than the store. */
HOLON_INLINE size_t drop_repeats(uint64_t *keys, size_t count, int words) {
    uint32_t recent[1 << RECENT_BITS] = {0};
    size_t kept = 1;
    for (size_t i = 1; i < count; i++) {
        const uint64_t *key = keys + i * words;
        uint32_t *last = &recent[holon_key_hash(key, words) >> (64 - RECENT_BITS)];
        uint32_t is_new = !holon_key_equal(keys + (size_t)*last * words, key, words);
        holon_key_copy(keys + kept * words, key, words);
        *last ^= (*last ^ kept) & -is_new;
        kept += is_new;
    }
    return kept;
}

static void note_state(holon_crew_share_t *share, holon_expander_t *expander, const uint64_t *key,
                       uint32_t state) {
    uint64_t any = 0;
    for (int i = 0; i < expander->packing->group_count; i++) {
        any |= expander->enabled[i];
        share->fired[i] |= expander->enabled[i];
        share->edges += __builtin_popcountll(expander->enabled[i]);
    }
    if (any == 0 && share->deadlock == HOLON_NO_STATE) {
        share->deadlock = state;
    }
    if (expander->system->target.root != NULL && share->target == HOLON_NO_STATE) {
        holon_packing_unpack(expander->packing, key, expander->marking);
        if (holon_guard_verdict(&expander->system->target, expander->marking) != HOLON_NO) {
            share->target = state;
        }
    }
}

static void expand_share(worker_t *worker, holon_crew_share_t *share) {
    const holon_keyset_t *store = &worker->crew->space->store;
    holon_key_list_t *fresh = &share->fresh;
    size_t most = worker->crew->share_words / store->words;
    for (uint32_t state = share->first; state < share->end; state++) {
        const uint64_t *key = holon_keyset_key(store, state);
        bool full = fresh->count > most;
        share->outcome = full ? HOLON_EXPANDED : holon_expander_run(&worker->expander, key, fresh);
        if (full || share->outcome != HOLON_EXPANDED) {
            share->cut = true;
            share->end = state;
            break;
        }
        note_state(share, &worker->expander, key, state);
    }
    if (fresh->count > FEW_SUCCESSORS) {
        fresh->count = store->words == 1 ? drop_repeats(fresh->items, fresh->count, 1)
                                         : drop_repeats(fresh->items, fresh->count, store->words);
    }
    fresh->count = holon_keyset_sift(store, fresh->items, fresh->count);
}

static void *work(void *context) {
    worker_t *worker = context;
    holon_crew_t *crew = worker->crew;
    for (int i = crew->next_share++; i < crew->share_count; i = crew->next_share++) {
        expand_share(worker, &crew->shares[i]);
    }
    return NULL;
}

static void deal(holon_crew_t *crew) {
    const holon_space_t *space = crew->space;
    uint32_t first = space->expanded;
    for (crew->share_count = 0; crew->share_count < SHARES && first < space->store.count;) {
        holon_crew_share_t *share = &crew->shares[crew->share_count++];
        uint32_t left = space->store.count - first;
        *share = (holon_crew_share_t){
            .first = first,
            .end = first + (left < crew->share_states ? left : crew->share_states),
            .deadlock = HOLON_NO_STATE,
            .target = HOLON_NO_STATE,
            .fired = share->fired,
            .fresh = {.items = share->fresh.items, .room = share->fresh.room}};
        memset(share->fired, 0, space->packing.group_count * sizeof(uint64_t));
        first = share->end;
    }
    crew->next_share = 0;
}

/* Shares shrink until their successors fit, and grow back slowly. */
static void resize_shares(holon_crew_t *crew) {
    for (int i = 0; i < crew->share_count; i++) {
        const holon_crew_share_t *share = &crew->shares[i];
        if (share->cut && share->outcome == HOLON_EXPANDED) {
            crew->share_states = (share->end - share->first + 1) / 2;
            return;
        }
    }
    crew->share_states += crew->share_states < SHARE_STATES ? crew->share_states / 32 + 1 : 0;
}

const holon_crew_share_t *holon_crew_round(holon_crew_t *crew, int *count) {
    deal(crew);
    int started = 1;
    while (started < crew->worker_count && (started + 1) * SHARES_PER_THREAD <= crew->share_count &&
           pthread_create(&crew->workers[started].thread, NULL, work, &crew->workers[started]) ==
               0) {
        started++;
    }
    work(&crew->workers[0]);
    for (int i = 1; i < started; i++) {
        pthread_join(crew->workers[i].thread, NULL);
    }
    resize_shares(crew);
    *count = crew->share_count;
    return crew->shares;
}
