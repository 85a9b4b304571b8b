#include "workbench/synth/live.h"

#include <stdlib.h>
#include <string.h>

#include "model/monitor_admissible.h"
#include "workbench/synth/axes.h"
#include "workbench/synth/cover.h"
#include "workbench/synth/retreat.h"

enum { MOST_AXES = 2000, FEW_BAD_POINTS = 300 };

typedef struct {
    holon_states_t states;
    holon_synth_aim_t aim;
    int *axes;
    holon_points_t points; /* the states along the axes */
    holon_points_t limits;
    int64_t effort;
} job_t;

/* A set of states, and once it is finished the cuts that hold the net in it. */
typedef struct {
    bool *set;
    int size;
    holon_cuts_t cuts;
    bool proven;
} answer_t;

static void add_limit(job_t *job, const holon_transition_t *transition, int given, int taken) {
    int *limit = holon_points_add(&job->limits);
    for (int i = 0; i < job->limits.width; i++) {
        limit[i] = given * holon_arc_weight(&transition->to, job->axes[i]) +
                   taken * holon_arc_weight(&transition->from, job->axes[i]);
    }
}

static void add_limits(job_t *job, const holon_nets_t *nets, bool strict) {
    for (int i = 0; i < nets->transition_count; i++) {
        const holon_transition_t *transition = &nets->transitions[i];
        if (transition->unobservable || (strict && !transition->controllable)) {
            add_limit(job, transition, 1, -1);
        }
        if (transition->unobservable) {
            add_limit(job, transition, -1, 1);
        }
        /* Or the monitor would ask for more at the start of the firing than its end accounts for.
         */
        if (transition->timing == HOLON_TIMING_TAKES) {
            add_limit(job, transition, 0, -1);
        }
    }
}

static void project(job_t *job, const holon_nets_t *nets) {
    job->axes = holon_alloc((size_t)nets->place_count + 1, sizeof *job->axes);
    job->points.width = job->limits.width = holon_axes_find(nets, job->axes);
    for (int i = 0; i < job->states.markings.count; i++) {
        int *point = holon_points_add(&job->points);
        for (int j = 0; j < job->points.width; j++) {
            point[j] = holon_point(&job->states.markings, i)[job->axes[j]];
        }
    }
    int count = job->states.markings.count;
    holon_points_clear(&job->states.markings);
    job->states.markings.count = count;
}

static holon_separation_t pose(job_t *job, const bool *set, bool any_sign) {
    int width = job->points.width;
    holon_separation_t problem = {
        {.width = width}, {.width = width}, &job->limits, any_sign, &job->effort};
    for (int i = 0; i < job->points.count; i++) {
        if (set[i] || holon_states_borders(&job->states, set, i)) {
            memcpy(holon_points_add(set[i] ? &problem.legal : &problem.bad),
                   holon_point(&job->points, i), (size_t)width * sizeof(int));
        }
    }
    job->effort += (int64_t)job->points.count * width;
    if (!any_sign) {
        holon_points_thin(&problem.legal, 1, &job->effort);
        holon_points_thin(&problem.bad, -1, &job->effort);
    }
    return problem;
}

static void release(holon_separation_t *problem) {
    holon_points_clear(&problem->legal);
    holon_points_clear(&problem->bad);
}

/* Returns false if some bad state has no cut, or there are more than `most_bad`. */
static bool cover(job_t *job, const bool *set, bool any_sign, int most_bad, holon_cuts_t *cuts) {
    holon_separation_t problem = pose(job, set, any_sign);
    bool separable =
        problem.bad.count <= most_bad && holon_separate_each(&problem, cuts, NULL, NULL) == 0;
    if (separable) {
        holon_cover_improve(&problem, cuts);
    } else {
        holon_cuts_clear(cuts);
    }
    release(&problem);
    return separable;
}

/* Retreats from the bad states that have no cut. Returns false if there were none. */
static bool retreat_once(job_t *job, bool stepwise, answer_t *answer) {
    holon_separation_t problem = pose(job, answer->set, true);
    holon_retreat_t retreat = {&job->states, &job->points, job->aim, stepwise, &job->effort};
    bool *before = holon_copy(answer->set, (size_t)job->points.count, sizeof *before);
    bool *stuck = holon_alloc((size_t)problem.bad.count + 1, sizeof *stuck);
    holon_cuts_clear(&answer->cuts);
    int failures = holon_separate_each(&problem, &answer->cuts, stuck, &answer->proven);
    for (int i = 0, bad = 0; i < job->points.count && job->effort < HOLON_EFFORT_MOST; i++) {
        if (holon_states_borders(&job->states, before, i) && stuck[bad++] &&
            holon_states_borders(&job->states, answer->set, i)) {
            answer->size = holon_retreat(&retreat, i, answer->set, answer->size);
        }
    }
    free(stuck);
    free(before);
    release(&problem);
    return failures > 0;
}

static answer_t retreat_fully(job_t *job, const answer_t *legal, bool stepwise, int64_t most) {
    answer_t answer = {.set = holon_copy(legal->set, (size_t)job->points.count, sizeof(bool)),
                       .size = legal->size,
                       .proven = true};
    while (answer.size > 0 && retreat_once(job, stepwise, &answer)) {
        answer.size = job->effort < most ? answer.size : 0;
    }
    return answer;
}

static void discard(answer_t *answer) {
    free(answer->set);
    holon_cuts_clear(&answer->cuts);
}

/* Leaves the largest set found that cuts can hold the net in, with a first few of them. */
static void retreat(job_t *job, answer_t *answer) {
    answer_t best = retreat_fully(job, answer, false, HOLON_EFFORT_MOST);
    if (best.size < answer->size && job->effort < HOLON_EFFORT_AMPLE) {
        answer_t other = retreat_fully(job, answer, true, HOLON_EFFORT_AMPLE);
        discard(other.size > best.size ? &best : &other);
        best = other.size > best.size ? other : best;
    }
    discard(answer);
    *answer = best;
}

/* Weights of one sign allow vector covering and read best, so they come first. */
static void separate(job_t *job, answer_t *answer) {
    holon_cuts_t other = {0};
    if (cover(job, answer->set, false, INT32_MAX, &answer->cuts)) {
        if (answer->cuts.count > 1 && cover(job, answer->set, true, FEW_BAD_POINTS, &other) &&
            other.count < answer->cuts.count) {
            holon_cuts_clear(&answer->cuts);
            answer->cuts = other;
        } else {
            holon_cuts_clear(&other);
        }
        return;
    }
    retreat(job, answer);
    if (answer->size > 0) {
        holon_separation_t problem = pose(job, answer->set, true);
        holon_cover_improve(&problem, &answer->cuts);
        release(&problem);
    }
}

static answer_t find_legal(job_t *job) {
    size_t count = (size_t)job->states.markings.count;
    answer_t answer = {.set = holon_alloc(count, sizeof(bool)), .proven = true};
    for (int aim = HOLON_AIM_RETURN; aim <= HOLON_AIM_GO_ON && answer.size == 0; aim++) {
        job->aim = (holon_synth_aim_t)aim;
        memset(answer.set, true, count * sizeof(bool));
        answer.size = holon_states_confine(&job->states, job->aim, answer.set, &job->effort);
    }
    return answer;
}

static holon_constraints_t state_cuts(holon_arena_t *arena, const holon_nets_t *nets,
                                      const job_t *job, const holon_cuts_t *cuts) {
    holon_constraints_t list = {
        holon_arena_alloc(arena, (size_t)cuts->count + 1, sizeof *list.items), cuts->count};
    for (int i = 0; i < cuts->count; i++) {
        list.items[i] = holon_constraint_new(arena, nets);
        list.items[i].bound = cuts->items[i].bound;
        for (int j = 0; j < job->points.width; j++) {
            list.items[i].places[job->axes[j]] = cuts->items[i].weights[j];
        }
    }
    return list;
}

static holon_synth_status_t judge(const job_t *job, holon_live_t *live) {
    if (live->legal == 0) {
        live->problem = "no supervisor can avoid deadlock: the net can always be brought to a stop "
                        "by what cannot be blocked, or has no way to go on for ever";
        return HOLON_SYNTH_IMPOSSIBLE;
    }
    if (live->kept > 0) {
        return HOLON_SYNTH_DONE;
    }
    if (job->effort >= HOLON_EFFORT_MOST || job->points.width > MOST_AXES) {
        live->problem = "the search for monitors passes its limit of effort";
        return HOLON_SYNTH_UNFINISHED;
    }
    live->problem = "no linear monitors were found that avoid deadlock";
    return HOLON_SYNTH_IMPOSSIBLE;
}

holon_synth_status_t holon_live_find(holon_arena_t *arena, const holon_nets_t *nets, bool strict,
                                     const holon_budget_t *budget, holon_live_t *live) {
    job_t job = {0};
    *live = (holon_live_t){.problem = holon_states_find(nets, budget, &job.states)};
    if (live->problem != NULL) {
        return HOLON_SYNTH_UNFINISHED;
    }
    answer_t answer = find_legal(&job);
    *live = (holon_live_t){job.aim, job.states.markings.count, answer.size, 0, true, {0}, NULL};
    if (live->legal > 0 && live->legal < live->states) {
        project(&job, nets);
        add_limits(&job, nets, strict);
        answer.size = job.points.width <= MOST_AXES ? answer.size : 0;
        if (answer.size > 0) {
            separate(&job, &answer);
        }
    }
    live->kept = answer.size;
    live->proven = answer.proven;
    live->constraints = state_cuts(arena, nets, &job, &answer.cuts);
    holon_synth_status_t status = judge(&job, live);
    discard(&answer);
    free(job.axes);
    holon_points_clear(&job.points);
    holon_points_clear(&job.limits);
    holon_states_clear(&job.states);
    return status;
}

const char *holon_live_check(holon_arena_t *arena, const holon_nets_t *nets,
                             const holon_budget_t *budget, const holon_live_t *live, bool whole) {
    holon_states_t states;
    const char *problem = holon_states_find(nets, budget, &states);
    if (problem != NULL) {
        return problem;
    }
    int count = states.markings.count;
    bool *set = memset(holon_alloc((size_t)count, sizeof *set), true, (size_t)count);
    int sound = holon_states_confine(&states, live->aim, set, &(int64_t){0});
    free(set);
    holon_states_clear(&states);
    return (whole ? count == live->kept : count <= live->kept) && sound == count
               ? NULL
               : holon_arena_format(arena,
                                    "the supervised net fails its check: it has %d states, %d of "
                                    "them legal, where %d were expected",
                                    count, sound, live->kept);
}
