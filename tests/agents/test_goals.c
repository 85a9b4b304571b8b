#include "agents/goals.h"
#include "support/testing.h"

static void a_change_keeps_the_amounts_that_it_leaves_out(void **state) {
    (void)state;
    holon_goals_t goals = {0};
    holon_amounts_t amounts = {0};
    holon_amounts_add(&amounts, "water", 10);
    holon_amounts_add(&amounts, "steam", 20);
    Holon__Goal goal = HOLON__GOAL__INIT;
    goal.name = "town";
    goal.deliver = amounts.items;
    goal.n_deliver = 2;
    assert_null(holon_goals_change(&goals, &goal, false, 1, 0));
    amounts.items[0]->value = 15;
    goal.n_deliver = 1;
    assert_null(holon_goals_change(&goals, &goal, false, 2, 0));
    const Holon__Goal *changed = goals.items[0];
    assert_near(holon_amount_of(changed->deliver, changed->n_deliver, "water"), 15, 0);
    assert_near(holon_amount_of(changed->deliver, changed->n_deliver, "steam"), 20, 0);
    holon_amounts_clear(&amounts);
    holon_goals_free(&goals);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_change_keeps_the_amounts_that_it_leaves_out),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
