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
    return sensible;
}

void holon_goals_merge(holon_goals_t *goals, const Holon__Goal *goal) {
    Holon__Goal **slot = find(goals, goal->name);
    if (!is_sensible(goal) ||
        (slot != NULL ? goal->revision <= (*slot)->revision : goals->count == HOLON_MAX_GOALS)) {
        return;
    }
    if (slot == NULL) {
        goals->items = holon_grow(goals->items, goals->count, sizeof(Holon__Goal *));
        slot = &goals->items[goals->count++];
    }
    uint64_t replaced = *slot != NULL ? (*slot)->revision : 0;
    goals->digest = (goals->digest + goal->revision - replaced) & (UINT64_MAX >> 2);
    goals->rate_changes += holon_goal_is_rate(goal);
    holon_message_free(*slot);
    *slot = holon_message_copy(&goal->base);
}

void holon_goals_init(holon_goals_t *goals, const holon_goal_def_t *defs, int count) {
    *goals = (holon_goals_t){0};
    for (int i = 0; i < count; i++) {
        holon_amounts_t amounts = {0};
        for (int j = 0; j < defs[i].demand_count; j++) {
            holon_amounts_add(&amounts, defs[i].demands[j].name, defs[i].demands[j].amount);
        }
        Holon__Goal goal = HOLON__GOAL__INIT;
        goal.name = (char *)defs[i].name;
        goal.revision = 1;
        goal.priority = defs[i].priority;
        goal.deliver = amounts.items;
        goal.n_deliver = amounts.count;
        holon_goals_merge(goals, &goal);
        holon_amounts_clear(&amounts);
    }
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
