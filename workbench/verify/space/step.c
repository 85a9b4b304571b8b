#include "workbench/verify/space/step.h"

#include <string.h>

holon_verdict_t holon_move_enabled(const holon_move_t *move, const int *marking) {
    bool sure = !move->waits;
    for (int i = 0; i < move->range_count; i++) {
        const holon_slot_range_t *range = &move->ranges[i];
        int tokens = marking[range->slot];
        if (tokens == HOLON_OMEGA) {
            sure = false;
        } else if (tokens < range->low || tokens > range->high) {
            return HOLON_NO;
        }
    }
    holon_verdict_t verdict = holon_guard_verdict(&move->when, marking);
    return verdict == HOLON_YES && !sure ? HOLON_UNKNOWN : verdict;
}

bool holon_move_sees(const holon_move_t *move, holon_gain_t gain) {
    bool sees = false;
    for (int i = 0; i < move->range_count; i++) {
        sees |= holon_gains(gain, move->ranges[i].slot);
    }
    for (int i = 0; i < move->reads.count; i++) {
        sees |= holon_gains(gain, move->reads.items[i]);
    }
    return sees;
}

/* Takes the move's bit from `joining` if it has the choice. */
static bool joins(const holon_move_t *move, const int *marking, uint32_t *joining) {
    holon_verdict_t enabled = holon_move_enabled(move, marking);
    if (enabled != HOLON_UNKNOWN) {
        return enabled == HOLON_YES;
    }
    bool chosen = (*joining & 1) != 0;
    *joining >>= 1;
    return chosen;
}

static bool stays_enabled(const holon_move_t *move, const int *marking, holon_gain_t gain) {
    for (int i = 0; i < move->range_count; i++) {
        if (move->ranges[i].high != HOLON_OMEGA && holon_gains(gain, move->ranges[i].slot)) {
            return false;
        }
    }
    return move->reads.count == 0 || holon_guard_lasts(&move->when, marking, gain, true);
}

/* More tokens could oblige a GRAFCET move to join the others. */
static bool can_stay_out(const holon_move_t *move, const int *marking, holon_gain_t gain) {
    for (int i = 0; i < move->range_count; i++) {
        const holon_slot_range_t *range = &move->ranges[i];
        if (marking[range->slot] > range->high ||
            (marking[range->slot] < range->low && !holon_gains(gain, range->slot))) {
            return true;
        }
    }
    return move->waits || !holon_move_sees(move, gain) ||
           holon_guard_lasts(&move->when, marking, gain, false);
}

bool holon_step_lasts(const holon_system_t *system, const int *marking, holon_net_step_t step,
                      holon_gain_t gain) {
    if (step.move != HOLON_STEP_TOGETHER) {
        return stays_enabled(&system->moves[step.move], marking, gain);
    }
    bool lasts = true;
    for (int i = 0; lasts && i < system->together.count; i++) {
        const holon_move_t *move = &system->moves[system->together.items[i]];
        lasts = joins(move, marking, &step.joining) ? stays_enabled(move, marking, gain)
                                                    : can_stay_out(move, marking, gain);
    }
    return lasts;
}

static void write_steps(const holon_move_t *move, bool sets, int *next) {
    for (int i = 0; i < move->changes.count; i++) {
        if ((move->changes.items[i].weight > 0) == sets) {
            next[move->changes.items[i].place] = sets;
        }
    }
}

/* The GRAFCET moves that are enabled at a marking. */
typedef struct {
    const holon_move_t *choices[HOLON_MOST_CHOICES];
    int choice_count;
    int first_obliged; /* these two are positions in `together`; none if the first is greater */
    int last_obliged;
} front_t;

static bool find_front(const holon_system_t *system, const int *marking, front_t *front) {
    *front = (front_t){.first_obliged = system->together.count, .last_obliged = -1};
    for (int i = 0; i < system->together.count; i++) {
        const holon_move_t *move = &system->moves[system->together.items[i]];
        holon_verdict_t enabled = holon_move_enabled(move, marking);
        if (enabled == HOLON_YES) {
            front->first_obliged = front->last_obliged < 0 ? i : front->first_obliged;
            front->last_obliged = i;
        } else if (enabled == HOLON_UNKNOWN) {
            if (front->choice_count == HOLON_MOST_CHOICES) {
                return false;
            }
            front->choices[front->choice_count++] = move;
        }
    }
    return true;
}

static void write_front(const holon_system_t *system, const int *marking, const front_t *front,
                        uint32_t joining, bool sets, int *next) {
    for (int i = front->first_obliged; i <= front->last_obliged; i++) {
        const holon_move_t *move = &system->moves[system->together.items[i]];
        if (holon_move_enabled(move, marking) == HOLON_YES) {
            write_steps(move, sets, next);
        }
    }
    for (int i = 0; i < front->choice_count; i++) {
        if ((joining >> i & 1) != 0) {
            write_steps(front->choices[i], sets, next);
        }
    }
}

bool holon_steps_visit_together(const holon_system_t *system, const int *marking, int *next,
                                holon_step_visitor_t *visit, void *context) {
    front_t front;
    if (!find_front(system, marking, &front)) {
        return false;
    }
    for (uint32_t joining = front.last_obliged < 0; joining < 1U << front.choice_count; joining++) {
        memcpy(next, marking, system->slot_count * sizeof(int));
        write_front(system, marking, &front, joining, false, next);
        write_front(system, marking, &front, joining, true, next);
        if (!visit(context, (holon_net_step_t){HOLON_STEP_TOGETHER, joining}, next)) {
            break;
        }
    }
    return true;
}

bool holon_steps_visit(const holon_system_t *system, const int *marking, int *next,
                       holon_step_visitor_t *visit, void *context) {
    for (int i = 0; i < system->move_count; i++) {
        const holon_move_t *move = &system->moves[i];
        holon_net_step_t step = {.move = i};
        if (move->grafcet || holon_move_enabled(move, marking) == HOLON_NO) {
            continue;
        }
        memcpy(next, marking, system->slot_count * sizeof(int));
        for (int j = 0; j < move->changes.count; j++) {
            int *tokens = &next[move->changes.items[j].place];
            *tokens += *tokens == HOLON_OMEGA ? 0 : move->changes.items[j].weight;
        }
        if (!visit(context, step, next)) {
            return true;
        }
    }
    return holon_steps_visit_together(system, marking, next, visit, context);
}

int holon_step_firings(const holon_system_t *system, const int *marking, holon_net_step_t step,
                       holon_firing_t *firings) {
    if (step.move != HOLON_STEP_TOGETHER) {
        const holon_move_t *move = &system->moves[step.move];
        if (firings != NULL) {
            firings[0] = (holon_firing_t){.transition = move->transition, .ends = move->ends};
        }
        return 1;
    }
    int count = 0;
    for (int i = 0; i < system->together.count; i++) {
        int number = system->together.items[i];
        if (!joins(&system->moves[number], marking, &step.joining)) {
            continue;
        }
        if (firings != NULL) {
            firings[count] = (holon_firing_t){.transition = number, .together = count > 0};
        }
        count++;
    }
    return count;
}
