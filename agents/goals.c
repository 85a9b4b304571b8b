#include "agents/goals.h"

#include <stdlib.h>
#include <string.h>

static Holon__Goal **find(const holon_goals_t *goals, const char *name) {
    for (int i = 0; i < goals->count; i++) {
        if (strcmp(goals->items[i]->name, name) == 0) {
            return &goals->items[i];
        }
    }
    return NULL;
}

static bool is_sensible(const Holon__Goal *goal) {
    bool sensible = goal->name[0] != '\0';
    for (size_t i = 0; i < goal->n_deliver; i++) {
        sensible &= goal->deliver[i]->value >= 0;
    }
    for (size_t i = 0; i < goal->n_make; i++) {
        sensible &= goal->make[i]->n_steps > 0;
    }
    return sensible && (goal->n_make == 0 || goal->n_deliver == 0);
}

static uint64_t count_tasks(const Holon__Goal *goal) {
    uint64_t tasks = 0;
    for (size_t i = 0; goal != NULL && i < goal->n_make; i++) {
        tasks += goal->make[i]->count * goal->make[i]->n_steps;
    }
    return tasks;
}

void holon_goals_merge(holon_goals_t *goals, const Holon__Goal *goal) {
    Holon__Goal **slot = find(goals, goal->name);
    if (!is_sensible(goal) ||
        (slot != NULL ? goal->revision <= (*slot)->revision : goals->count == HOLON_MAX_GOALS)) {
        return;
    }
    uint64_t tasks = goals->tasks + count_tasks(goal) - (slot != NULL ? count_tasks(*slot) : 0);
    if (tasks > HOLON_MAX_TASKS ||
        (slot != NULL && holon_goal_is_rate(*slot) != holon_goal_is_rate(goal))) {
        return;
    }
    goals->tasks = tasks;
    if (slot == NULL) {
        goals->items = holon_grow(goals->items, goals->count, sizeof(Holon__Goal *));
        slot = &goals->items[goals->count++];
    }
    uint64_t replaced = *slot != NULL ? (*slot)->revision : 0;
    goals->digest = (goals->digest + goal->revision - replaced) & (UINT64_MAX >> 2);
    goals->rate_changes += holon_goal_is_rate(goal);
    goals->order_changes += !holon_goal_is_rate(goal);
    goals->orders_keep_coming |= !holon_goal_is_rate(goal);
    holon_message_free(*slot);
    *slot = holon_message_copy(&goal->base);
}

static void add_demand(holon_arena_t *arena, Holon__Goal *goal, const holon_demand_t *demand) {
    if (demand->product == NULL) {
        Holon__Amount *amount = goal->deliver[goal->n_deliver++] =
            holon_arena_alloc(arena, 1, sizeof *amount);
        holon__amount__init(amount);
        amount->commodity = (char *)demand->name;
        amount->value = demand->amount;
        return;
    }
    Holon__Goal__Batch *batch = goal->make[goal->n_make++] =
        holon_arena_alloc(arena, 1, sizeof *batch);
    holon__goal__batch__init(batch);
    batch->product = (char *)demand->name;
    batch->count = (uint32_t)demand->amount;
    batch->steps = (char **)demand->product->steps;
    batch->n_steps = (size_t)demand->product->step_count;
}

Holon__Goal *holon_goal_message(holon_arena_t *arena, const holon_goal_def_t *def) {
    Holon__Goal *goal = holon_arena_alloc(arena, 1, sizeof *goal);
    holon__goal__init(goal);
    goal->name = (char *)def->name;
    goal->revision = 1;
    goal->priority = def->priority;
    goal->release_ns = def->release;
    goal->has_due = def->due != HOLON_NEVER;
    goal->due_ns = goal->has_due ? def->due : 0;
    goal->deliver = holon_arena_alloc(arena, def->demand_count, sizeof(Holon__Amount *));
    goal->make = holon_arena_alloc(arena, def->demand_count, sizeof(Holon__Goal__Batch *));
    for (int i = 0; i < def->demand_count; i++) {
        add_demand(arena, goal, &def->demands[i]);
    }
    return goal;
}

void holon_goals_init(holon_goals_t *goals, const holon_goal_def_t *defs, int count) {
    holon_arena_t *arena = holon_arena_new();
    *goals = (holon_goals_t){0};
    for (int i = 0; i < count; i++) {
        holon_goals_merge(goals, holon_goal_message(arena, &defs[i]));
    }
    goals->orders_keep_coming = false;
    holon_arena_destroy(&arena);
}

void holon_goals_free(holon_goals_t *goals) {
    for (int i = 0; i < goals->count; i++) {
        holon_message_free(goals->items[i]);
    }
    free(goals->items);
    *goals = (holon_goals_t){0};
}

void holon_goals_set(holon_goals_t *goals, const char *name, const char *commodity, double amount,
                     uint64_t revision) {
    Holon__Goal **slot = find(goals, name);
    if (slot == NULL) {
        return;
    }
    Holon__Goal *changed = holon_message_copy(&(*slot)->base);
    for (size_t i = 0; i < changed->n_deliver; i++) {
        if (strcmp(changed->deliver[i]->commodity, commodity) == 0) {
            changed->deliver[i]->value = amount;
        }
    }
    for (size_t i = 0; i < changed->n_make; i++) {
        if (strcmp(changed->make[i]->product, commodity) == 0) {
            changed->make[i]->count = (uint32_t)amount;
        }
    }
    changed->revision = revision;
    holon_goals_merge(goals, changed);
    holon_message_free(changed);
}

void holon_goals_send(const holon_goals_t *goals, holon_post_t *post, holon_addressee_t to) {
    for (int i = 0; i < goals->count; i++) {
        holon_post_send(post, to, &goals->items[i]->base);
    }
}

void holon_goal_report(holon_post_t *post, const char *name, Holon__Note__GoalStatus__State state,
                       double shortfall, const char *reason) {
    Holon__Note__GoalStatus status = HOLON__NOTE__GOAL_STATUS__INIT;
    status.name = (char *)name;
    status.state = state;
    status.shortfall = shortfall;
    status.reason = (char *)reason;
    Holon__Note note = HOLON__NOTE__INIT;
    note.what_case = HOLON__NOTE__WHAT_GOAL;
    note.goal = &status;
    holon_post_note(post, &note);
}
