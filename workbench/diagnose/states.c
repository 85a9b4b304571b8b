#include "workbench/diagnose/states.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "workbench/diagnose/sequences.h"
#include "workbench/scratch.h"

enum { MOST_LEVELS = 1 << 25, MOST_SUCCESSIONS = 4 * HOLON_MAX_LOG_STATES };

/* A state is a bottleneck if it has nearly as many visits as any. */
static const double NEARLY = 0.95;

static void add_state(holon_tally_t *tally, const double *levels, int id, bool known) {
    holon_diagnosis_t *diagnosis = tally->diagnosis;
    size_t count = (size_t)diagnosis->choice.count;
    double *kept = memcpy(holon_arena_alloc(diagnosis->arena, count, sizeof *kept), levels,
                          count * sizeof *kept);
    diagnosis->states =
        holon_grow(diagnosis->states, diagnosis->state_count, sizeof *diagnosis->states);
    diagnosis->states[diagnosis->state_count++] =
        (holon_log_state_t){.id = id, .levels = kept, .known = known};
    holon_vectors_add(&tally->vectors, kept);
}

bool holon_tally_start(holon_tally_t *tally, holon_diagnosis_t *diagnosis) {
    *tally = (holon_tally_t){diagnosis,
                             {.width = diagnosis->choice.count},
                             {.width = 2},
                             holon_scratch_file(),
                             .current = -1};
    for (int i = 0; diagnosis->routine != NULL && i < diagnosis->routine->state_count; i++) {
        add_state(tally, diagnosis->routine->states[i].levels, diagnosis->routine->states[i].id,
                  true);
    }
    return tally->visits != NULL;
}

void holon_tally_free(holon_tally_t *tally) {
    holon_vectors_free(&tally->vectors);
    holon_vectors_free(&tally->pairs);
    if (tally->visits != NULL) {
        (void)fclose(tally->visits);
    }
}

/* Until the end, `deviation_s` holds the sum of squares of Welford's method. */
static void end_visit(const holon_tally_t *tally, holon_time_t end, bool whole) {
    holon_log_state_t *state = &tally->diagnosis->states[tally->current];
    holon_time_t lasted = end - tally->entered;
    state->total += lasted;
    if (!whole) {
        state->longest_part = holon_later(state->longest_part, lasted);
        return;
    }
    state->shortest = state->timed == 0 ? lasted : holon_earlier(state->shortest, lasted);
    state->longest = holon_later(state->longest, lasted);
    double off = holon_seconds(lasted) - state->mean_s;
    state->mean_s += off / (double)++state->timed;
    state->deviation_s += off * (holon_seconds(lasted) - state->mean_s);
}

static void count_succession(holon_tally_t *tally, int to) {
    holon_diagnosis_t *diagnosis = tally->diagnosis;
    const double pair[] = {tally->current, to};
    int number = holon_vectors_find(&tally->pairs, pair);
    if (number < 0) {
        number = diagnosis->succession_count++;
        holon_vectors_add(&tally->pairs, memcpy(holon_arena_alloc(diagnosis->arena, 1, sizeof pair),
                                                pair, sizeof pair));
        diagnosis->successions =
            holon_grow(diagnosis->successions, number, sizeof *diagnosis->successions);
        diagnosis->successions[number] = (holon_succession_t){tally->current, to, 0};
    }
    diagnosis->successions[number].count++;
}

bool holon_tally_visit(holon_tally_t *tally, const double *levels, holon_time_t start) {
    holon_diagnosis_t *diagnosis = tally->diagnosis;
    int number = holon_vectors_find(&tally->vectors, levels);
    if (number < 0) {
        number = diagnosis->state_count;
        if (number == HOLON_MAX_LOG_STATES ||
            (int64_t)number * diagnosis->choice.count > MOST_LEVELS) {
            return false;
        }
        add_state(tally, levels, number > 0 ? diagnosis->states[number - 1].id + 1 : 0, false);
    }
    if (tally->current >= 0) {
        end_visit(tally, start, diagnosis->visits > 1);
        count_succession(tally, number);
    }
    holon_log_state_t *state = &diagnosis->states[number];
    state->first_start = state->visits++ == 0 ? start : state->first_start;
    state->last_start = start;
    diagnosis->visits++;
    tally->current = number;
    tally->entered = start;
    holon_visit_t visit = {number, start};
    (void)fwrite_unlocked(&visit, sizeof visit, 1, tally->visits);
    return diagnosis->succession_count < MOST_SUCCESSIONS;
}

/* Many visits in a given time also mean a short time between them. Where all states that recur have
 * the same number, as in a single cycle, none stands out. */
static void mark_bottlenecks(holon_diagnosis_t *diagnosis) {
    double most = 0;
    double sum = 0;
    int recurring = 0;
    for (int i = 0; i < diagnosis->state_count; i++) {
        double visits = (double)diagnosis->states[i].visits;
        most = fmax(most, visits);
        sum += visits > 1 ? visits : 0;
        recurring += visits > 1;
    }
    for (int i = 0; i < diagnosis->state_count && most - 1 > sum / fmax(recurring, 1); i++) {
        double visits = (double)diagnosis->states[i].visits;
        diagnosis->states[i].bottleneck =
            visits + 1 >= NEARLY * most && visits > sum / fmax(recurring, 1);
    }
}

static int by_states(const void *left, const void *right) {
    const holon_succession_t *a = left;
    const holon_succession_t *b = right;
    return a->from != b->from ? a->from - b->from : a->to - b->to;
}

bool holon_tally_finish(holon_tally_t *tally) {
    holon_diagnosis_t *diagnosis = tally->diagnosis;
    end_visit(tally, diagnosis->end, false);
    for (int i = 0; i < diagnosis->state_count; i++) {
        holon_log_state_t *state = &diagnosis->states[i];
        state->deviation_s =
            state->timed > 1 ? sqrt(state->deviation_s / (double)(state->timed - 1)) : 0;
        state->between_s = state->visits > 1
                               ? holon_seconds(state->last_start - state->first_start) /
                                     (double)(state->visits - 1)
                               : NAN;
    }
    mark_bottlenecks(diagnosis);
    if (diagnosis->succession_count > 1) {
        qsort(diagnosis->successions, (size_t)diagnosis->succession_count,
              sizeof *diagnosis->successions, by_states);
    }
    if (fflush(tally->visits) != 0 || ferror(tally->visits)) {
        return false;
    }
    holon_find_sequences(diagnosis, tally->visits);
    return true;
}
