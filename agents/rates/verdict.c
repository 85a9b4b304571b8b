#include "agents/rates/verdict.h"

#include <string.h>

#include "agents/rates/lp.h"

enum { LIST_BYTES = 240 };

static bool makes(const holon_member_t *member, const char *commodity) {
    for (size_t i = 0; member->capacity != NULL && i < member->capacity->n_outputs; i++) {
        if (strcmp(member->capacity->outputs[i]->commodity, commodity) == 0) {
            return true;
        }
    }
    return false;
}

static void add_name(char list[LIST_BYTES], const char *name) {
    holon_append(list, LIST_BYTES, "%s%s", list[0] != '\0' ? ", " : "", name);
}

static void list_bottlenecks(const holon_market_t *market, const holon_poll_t *poll,
                             char list[LIST_BYTES]) {
    for (int i = 0; i < poll->count; i++) {
        if (holon_market_is_bottleneck(market, i)) {
            add_name(list, holon_poll_member(poll, i)->name);
        }
    }
}

/* An absent unit may be to blame if it made something scarce, or if nothing is known of it. */
static void list_absent(const holon_group_t *group, const holon_amounts_t *scarce,
                        char list[LIST_BYTES]) {
    for (int i = 0; i < group->count; i++) {
        const holon_member_t *member = &group->members[i];
        bool to_blame = member->capacity == NULL;
        for (size_t j = 0; j < scarce->count; j++) {
            to_blame |= makes(member, scarce->items[j]->commodity);
        }
        if (to_blame && member->status != HOLON_MEMBER_PRESENT) {
            add_name(list, member->name);
        }
    }
}

static void list_unmade(const holon_group_t *group, const holon_amounts_t *scarce,
                        char list[LIST_BYTES]) {
    for (size_t i = 0; i < scarce->count; i++) {
        bool made = false;
        for (int j = 0; j < group->count && !made; j++) {
            made = group->members[j].status == HOLON_MEMBER_PRESENT &&
                   makes(&group->members[j], scarce->items[i]->commodity);
        }
        if (!made) {
            add_name(list, scarce->items[i]->commodity);
        }
    }
}

static void explain(const holon_market_t *market, const holon_poll_t *poll, char *text,
                    size_t size) {
    static const char *const headings[] = {"at their limit", "absent", "nobody makes"};
    char lists[HOLON_COUNT(headings)][LIST_BYTES] = {""};
    list_bottlenecks(market, poll, lists[0]);
    list_absent(poll->group, holon_market_scarce(market), lists[1]);
    list_unmade(poll->group, holon_market_scarce(market), lists[2]);
    for (int i = 0; i < HOLON_COUNT(headings); i++) {
        if (lists[i][0] != '\0') {
            holon_append(text, size, "; %s: %s", headings[i], lists[i]);
        }
    }
    if (text[0] == '\0') {
        holon_append(text, size, "; making more would leave a by-product that nobody takes");
    }
}

static void report_goals(const holon_market_t *market, const holon_poll_t *poll,
                         const holon_goals_t *goals) {
    char cause[HOLON_MAX_TEXT_BYTES - LIST_BYTES] = "";
    int want = 0;
    explain(market, poll, cause, sizeof cause);
    for (int i = 0; i < goals->count; i++) {
        const Holon__Goal *goal = goals->items[i];
        char reason[HOLON_MAX_TEXT_BYTES] = "";
        double total = 0;
        for (size_t j = 0; j < goal->n_deliver; j++) {
            double missing = holon_market_shortfall(market, want++);
            if (missing > 0) {
                holon_append(reason, LIST_BYTES, "%s%.6g %s", total > 0 ? ", " : "short of ",
                             missing, goal->deliver[j]->commodity);
                total += missing;
            }
        }
        holon_append(reason, sizeof reason, "%s", total > 0 ? cause : "");
        if (holon_goal_is_rate(goal)) {
            holon_goal_report(poll->group->post, goal->name,
                              total > 0 ? HOLON__NOTE__GOAL_STATUS__STATE__OUT_OF_REACH
                                        : HOLON__NOTE__GOAL_STATUS__STATE__MET,
                              total, reason);
        }
    }
}

void holon_announce_agreement(const holon_market_t *market, const holon_poll_t *poll,
                              const holon_goals_t *goals, uint64_t epoch, double cost) {
    holon_amounts_t shortfall = {0};
    holon_amounts_t surplus = {0};
    holon_market_imbalance(market, &shortfall, &surplus);
    Holon__Note__Agreed agreed = HOLON__NOTE__AGREED__INIT;
    agreed.epoch = epoch;
    agreed.cost = holon_tidy_number(cost);
    agreed.rounds = (uint32_t)holon_market_rounds(market);
    agreed.converged = holon_market_converged(market);
    agreed.shortfall = shortfall.items;
    agreed.n_shortfall = shortfall.count;
    agreed.surplus = surplus.items;
    agreed.n_surplus = surplus.count;
    Holon__Note note = HOLON__NOTE__INIT;
    note.what_case = HOLON__NOTE__WHAT_AGREED;
    note.agreed = &agreed;
    holon_post_note(poll->group->post, &note);
    holon_amounts_clear(&shortfall);
    holon_amounts_clear(&surplus);
    report_goals(market, poll, goals);
}
