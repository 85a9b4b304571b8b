/* The fixed point behind holon_states_confine(). */
#include <stdlib.h>
#include <string.h>

#include "workbench/synth/states.h"

typedef struct {
    const holon_states_t *states;
    bool *set;
    int *queue;
    int *exits; /* per state: its steps that stay in the set */
} work_t;

/* Drops the states that are dead within the set, or cannot be kept from leaving it. */
static void drop_doomed(const work_t *work) {
    const holon_steps_t *in = &work->states->in;
    const holon_steps_t *out = &work->states->out;
    int end = 0;
    for (int i = 0; i < work->states->markings.count; i++) {
        work->exits[i] = out->first[i + 1] - out->first[i];
        work->set[i] &= work->exits[i] > 0;
        if (!work->set[i]) {
            work->queue[end++] = i;
        }
    }
    for (int next = 0; next < end; next++) {
        int state = work->queue[next];
        for (int i = in->first[state]; i < in->first[state + 1]; i++) {
            holon_step_t step = in->items[i];
            if (work->set[step.state] && (--work->exits[step.state] == 0 || !step.controllable)) {
                work->set[step.state] = false;
                work->queue[end++] = step.state;
            }
        }
    }
}

/* Keeps the states that `steps` lead to from the start, and returns their number. */
static int keep_connected(const work_t *work, const holon_steps_t *steps) {
    size_t count = (size_t)work->states->markings.count;
    bool *seen = holon_alloc(count, sizeof *seen);
    int end = work->set[0];
    work->queue[0] = 0;
    seen[0] = work->set[0];
    for (int next = 0; next < end; next++) {
        int state = work->queue[next];
        for (int i = steps->first[state]; i < steps->first[state + 1]; i++) {
            int other = steps->items[i].state;
            if (work->set[other] && !seen[other]) {
                seen[other] = true;
                work->queue[end++] = other;
            }
        }
    }
    memcpy(work->set, seen, count * sizeof *seen);
    free(seen);
    return end;
}

int holon_states_confine(const holon_states_t *states, holon_synth_aim_t aim, bool *set,
                         int64_t *effort) {
    int count = states->markings.count;
    work_t work = {states, NULL, holon_alloc((size_t)count, sizeof(int)),
                   holon_alloc((size_t)count, sizeof(int))};
    work.set = set;
    int size = count + 1;
    for (int before = 0; size != before && size > 0;) {
        before = size;
        drop_doomed(&work);
        if (aim == HOLON_AIM_RETURN) {
            keep_connected(&work, &states->in);
        }
        size = keep_connected(&work, &states->out);
        *effort += 10 * ((int64_t)count + states->out.first[count]);
    }
    free(work.exits);
    free(work.queue);
    return size;
}

bool holon_states_borders(const holon_states_t *states, const bool *set, int state) {
    for (int i = states->in.first[state]; i < states->in.first[state + 1] && !set[state]; i++) {
        if (set[states->in.items[i].state]) {
            return true;
        }
    }
    return false;
}
