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
    Holon__Goal *copy = holon_message_copy(&goal->base); /* it may point into the old one */
    holon_message_free(*slot);
    *slot = copy;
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

/* Returns the old items with those of the same name replaced, and then the new ones. Amounts and
 * batches both have their name as their first field. */
static void **overlay(holon_arena_t *arena, void *const *old, size_t old_count, void *const *given,
                      size_t *count) {
    void **items = holon_arena_alloc(arena, old_count + *count, sizeof *items);
    size_t total = old_count;
    for (size_t i = 0; i < old_count; i++) {
        items[i] = old[i];
    }
    for (size_t i = 0; i < *count; i++) {
        size_t at = 0;
        while (at < total && strcmp(((Holon__Amount *)items[at])->commodity,
                                    ((Holon__Amount *)given[i])->commodity) != 0) {
            at++;
        }
        items[at] = given[i];
        total += at == total;
    }
    *count = total;
    return items;
}

_Static_assert(offsetof(Holon__Amount, commodity) == offsetof(Holon__Goal__Batch, product),
               "overlay() reads both names alike");

const char *holon_goals_change(holon_goals_t *goals, const Holon__Goal *change, bool sets_priority,
                               uint64_t revision, holon_time_t now) {
    Holon__Goal *const *slot = find(goals, change->name);
    const Holon__Goal *old = slot != NULL ? *slot : change;
    if (holon_goal_is_rate(old) != holon_goal_is_rate(change)) {
        return "a goal asks for rates or for products, and cannot change from one to the other";
    }
    holon_arena_t *arena = holon_arena_new();
    Holon__Goal next = *change;
    next.revision = slot != NULL && old->revision >= revision ? old->revision + 1 : revision;
    next.priority = sets_priority ? change->priority : old->priority;
    next.release_ns = slot != NULL ? old->release_ns : 0;
    next.has_due = change->has_due || old->has_due;
    next.due_ns =
        change->has_due ? now + holon_earlier(change->due_ns, HOLON_LONGEST) : old->due_ns;
    next.deliver = (Holon__Amount **)overlay(arena, (void *const *)old->deliver, old->n_deliver,
                                             (void *const *)change->deliver, &next.n_deliver);
    next.make = (Holon__Goal__Batch **)overlay(arena, (void *const *)old->make, old->n_make,
                                               (void *const *)change->make, &next.n_make);
    uint64_t changes = goals->rate_changes + goals->order_changes;
    holon_goals_merge(goals, &next);
    holon_arena_destroy(&arena);
    return changes != goals->rate_changes + goals->order_changes
               ? NULL
               : "an amount is below zero, or the goals would pass their limit in number or in "
                 "operations";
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

void holon_goal_amounts_describe(const Holon__Goal *goal, char *text, size_t size) {
    holon_append(text, size, "%s:%s", goal->name,
                 goal->n_deliver + goal->n_make == 0 ? " the best profit" : "");
    for (size_t i = 0; i < goal->n_deliver; i++) {
        holon_append(text, size, "%s %s = %.10g", i > 0 ? "," : "", goal->deliver[i]->commodity,
                     goal->deliver[i]->value);
    }
    for (size_t i = 0; i < goal->n_make; i++) {
        holon_append(text, size, "%s %s = %u", i > 0 ? "," : "", goal->make[i]->product,
                     goal->make[i]->count);
    }
}
