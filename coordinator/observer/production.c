#include "coordinator/observer/production.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

void holon_production_init(holon_production_t *production, const holon_scenario_t *scenario) {
    holon_arena_t *arena = holon_arena_new();
    *production =
        (holon_production_t){scenario,
                             arena,
                             holon_names_new(arena),
                             holon_arena_alloc(arena, scenario->goal_count, sizeof(holon_time_t)),
                             holon_names_new(arena),
                             holon_names_new(arena)};
    for (int i = 0; i < scenario->goal_count; i++) {
        holon_names_add(production->goals, scenario->goals[i].name, NULL);
        production->goal_ends[i] = HOLON_NEVER;
    }
}

void holon_production_free(holon_production_t *production) {
    holon_arena_destroy(&production->arena);
}

static const char *keep(const holon_production_t *production, const char *text) {
    return holon_arena_text(production->arena, text, strlen(text));
}

static holon_step_done_t *find_attempt(holon_production_t *production, const char *task_key,
                                       const Holon__Note__Worked *worked) {
    const Holon__Task *task = worked->task;
    const char *key =
        holon_arena_format(production->arena, "%s\n%" PRIu64, task_key, worked->attempt);
    holon_step_done_t *step = holon_names_get(production->attempts, key);
    if (step == NULL) {
        step = holon_arena_alloc(production->arena, 1, sizeof *step);
        *step = (holon_step_done_t){.goal = keep(production, task->goal),
                                    .product = keep(production, task->product),
                                    .item = (int)task->item,
                                    .step = (int)task->step,
                                    .operation = keep(production, task->operation)};
        holon_names_add(production->attempts, key, step);
    }
    return step;
}

bool holon_production_note(holon_production_t *production, int unit,
                           const Holon__Note__Worked *worked) {
    const Holon__Task *task = worked->task;
    bool from_worker = worked->stage == HOLON__NOTE__WORKED__STAGE__FINISHED;
    if (worked->stage == HOLON__NOTE__WORKED__STAGE__STARTED) {
        return true;
    }
    const char *key = holon_arena_format(production->arena, "%s\n%s\n%u\n%u", task->goal,
                                         task->product, task->item, task->step);
    holon_step_done_t *step = find_attempt(production, key, worked);
    if (from_worker || (!step->finished && !step->recorded)) { /* a guest sends no notes */
        step->unit =
            from_worker ? production->scenario->units[unit]->name : keep(production, worked->unit);
        step->start = worked->start_ns;
        step->end = worked->end_ns;
    }
    step->finished |= from_worker;
    if (from_worker || step->recorded) {
        return true;
    }
    step->recorded = true;
    int goal = holon_names_find(production->goals, step->goal);
    if (goal >= 0 &&
        (production->goal_ends[goal] == HOLON_NEVER || production->goal_ends[goal] < step->end)) {
        production->goal_ends[goal] = step->end;
    }
    return holon_names_add(production->tasks, key, step);
}

static int by_start(const void *left, const void *right) {
    const holon_step_done_t *a = left;
    const holon_step_done_t *b = right;
    if (a->start != b->start || a->end != b->end) {
        return a->start != b->start ? (a->start > b->start) - (a->start < b->start)
                                    : (a->end > b->end) - (a->end < b->end);
    }
    return a->step != b->step ? a->step - b->step : strcmp(a->unit, b->unit);
}

/* Returns the signal of the demand that a task serves, or HOLON_NO_SIGNAL. */
static int demand_of(const holon_production_t *production, const holon_step_done_t *step) {
    int number = holon_names_find(production->goals, step->goal);
    const holon_goal_def_t *goal = number >= 0 ? &production->scenario->goals[number] : NULL;
    for (int i = 0; goal != NULL && i < goal->demand_count; i++) {
        if (strcmp(goal->demands[i].name, step->product) == 0) {
            return goal->demands[i].signal;
        }
    }
    return HOLON_NO_SIGNAL;
}

static void number_items(const holon_production_t *production, holon_step_done_t *steps,
                         int count) {
    const holon_scenario_t *scenario = production->scenario;
    int *before = holon_alloc(scenario->top->signal_count,
                              sizeof *before); /* first: each demand's last item */
    for (int i = 0; i < count; i++) {
        int demand = demand_of(production, &steps[i]);
        if (demand != HOLON_NO_SIGNAL && steps[i].item > before[demand]) {
            before[demand] = steps[i].item;
        }
    }
    for (int i = 0; i < scenario->goal_count; i++) {
        for (int j = 0, total = 0;
             scenario->goals[i].is_order && j < scenario->goals[i].demand_count; j++) {
            const holon_demand_t *demand = &scenario->goals[i].demands[j];
            int items = (int)holon_later(before[demand->signal], (holon_time_t)demand->amount);
            before[demand->signal] = total;
            total += items;
        }
    }
    for (int i = 0; i < count; i++) {
        int demand = demand_of(production, &steps[i]);
        steps[i].item += demand != HOLON_NO_SIGNAL ? before[demand] : 0;
    }
    free(before);
}

holon_step_done_t *holon_production_schedule(const holon_production_t *production, int *count) {
    holon_step_done_t *steps = holon_alloc(holon_names_count(production->attempts), sizeof *steps);
    *count = 0;
    for (int i = 0; i < holon_names_count(production->attempts); i++) {
        const holon_step_done_t *step = holon_names_value(production->attempts, i);
        if (step->recorded) {
            steps[(*count)++] = *step;
        }
    }
    number_items(production, steps, *count);
    qsort(steps, (size_t)*count, sizeof *steps, by_start);
    return steps;
}

holon_time_t holon_production_makespan(const holon_production_t *production) {
    holon_time_t makespan = 0;
    for (int i = 0; i < holon_names_count(production->tasks); i++) {
        makespan = holon_later(
            makespan, ((const holon_step_done_t *)holon_names_value(production->tasks, i))->end);
    }
    return makespan;
}
