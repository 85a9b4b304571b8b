/* holon goal */
#include "agents/goals.h"
#include "cli/commands.h"
#include "cli/remote.h"
#include "model/suggest.h"
#include "model/syntax.h"

static const holon_option_t priority = {"--priority", "N", "higher is served first"};
static const holon_option_t due = {"--due", "TIME",
                                   "when an order should be done, counted from now"};

static bool is_commodity(const holon_scenario_t *scenario, holon_suggestion_t *suggestion) {
    bool known = false;
    for (int i = 0; i < scenario->unit_count; i++) {
        for (int j = 0; j < scenario->units[i]->activity_count; j++) {
            const holon_activity_t *activity = &scenario->units[i]->activities[j];
            for (int k = 0; k < activity->yield_count; k++) {
                known |= strcmp(activity->yields[k].commodity, suggestion->wanted) == 0;
                holon_suggestion_consider(suggestion, activity->yields[k].commodity);
            }
        }
    }
    for (int i = 0; i < scenario->goal_count; i++) {
        for (int j = 0; j < scenario->goals[i].demand_count; j++) {
            known |= strcmp(scenario->goals[i].demands[j].name, suggestion->wanted) == 0;
        }
    }
    return known;
}

static bool read_demand(const holon_remote_t *remote, const char *text, holon_goal_def_t *goal) {
    holon_demand_t *demand = &goal->demands[goal->demand_count++];
    char *end = NULL;
    demand->name = holon_arena_text(remote->arena, text, strcspn(text, "="));
    demand->product = holon_names_get(remote->scenario->products, demand->name);
    const char *amount = strchr(text, '=') != NULL ? strchr(text, '=') + 1 : "";
    holon_suggestion_t suggestion = {.wanted = demand->name};
    holon_suggestion_consider_all(&suggestion, remote->scenario->products);
    if (demand->product == NULL && !is_commodity(remote->scenario, &suggestion)) {
        holon_complain(remote->arguments, "'%s' is neither a commodity nor a product%s",
                       demand->name, holon_suggestion_text(&suggestion));
        return false;
    }
    for (int i = 0; i < goal->demand_count - 1; i++) {
        if (strcmp(goal->demands[i].name, demand->name) == 0) {
            holon_complain(remote->arguments, "'%s' is given twice", demand->name);
            return false;
        }
    }
    if (goal->demand_count > 1 && goal->is_order != (demand->product != NULL)) {
        holon_complain(remote->arguments, "a goal asks for rates or for products, not both");
        return false;
    }
    goal->is_order = demand->product != NULL;
    demand->amount = holon_read_number(amount, &end);
    if (end == amount || *end != '\0' || !holon_goal_accepts(goal, demand->amount)) {
        holon_complain(remote->arguments, "'%s' needs %s, as in %s=12", text,
                       goal->is_order ? "a whole number of items" : "a rate of 0 or more",
                       demand->name);
        return false;
    }
    return true;
}

static bool read_goal(const holon_remote_t *remote, holon_goal_def_t *goal) {
    const holon_arguments_t *arguments = remote->arguments;
    const char *time = holon_argument(arguments, &due);
    int64_t level = 0;
    *goal = (holon_goal_def_t){.name = arguments->operands[1],
                               .due = HOLON_NEVER,
                               .demands = holon_arena_alloc(remote->arena, arguments->operand_count,
                                                            sizeof(holon_demand_t))};
    for (int i = 2; i < arguments->operand_count; i++) {
        if (!read_demand(remote, arguments->operands[i], goal)) {
            return false;
        }
    }
    if (!holon_is_name(goal->name) ||
        (time != NULL && (!goal->is_order || !holon_duration_parse(time, &goal->due)))) {
        holon_complain(arguments, "%s",
                       holon_is_name(goal->name)
                           ? "--due is for orders, and takes a time such as 30min"
                           : "a goal's name has letters, digits and '_'");
        return false;
    }
    bool valid = holon_argument_integer(arguments, &priority, -1000000, 1000000, &level);
    goal->priority = (int)level;
    return valid;
}

/* A misspelt name would add to the demand instead of changing it. */
static void note_if_new(const holon_remote_t *remote, const char *name) {
    holon_suggestion_t suggestion = {.wanted = name};
    for (int i = 0; i < remote->scenario->goal_count; i++) {
        if (strcmp(remote->scenario->goals[i].name, name) == 0) {
            return;
        }
        holon_suggestion_consider(&suggestion, remote->scenario->goals[i].name);
    }
    holon_complain(remote->arguments, "the file has no goal '%s', so it adds to the others%s", name,
                   holon_suggestion_text(&suggestion));
}

/* Any top-level unit will do, as it passes the goal on. They are tried in order of rank. */
static int send_goal(holon_remote_t *remote) {
    holon_goal_def_t goal;
    if (!read_goal(remote, &goal)) {
        return HOLON_EXIT_USAGE;
    }
    Holon__Request request = HOLON__REQUEST__INIT;
    request.what_case = HOLON__REQUEST__WHAT_GOAL;
    request.goal = holon_goal_message(remote->arena, &goal);
    request.sets_priority = holon_has_argument(remote->arguments, &priority);
    int status = HOLON_EXIT_FAILED;
    for (int i = 0; i < remote->scenario->top->children.count && status == HOLON_EXIT_FAILED; i++) {
        int *unit = &remote->scenario->top->children.items[i];
        status = holon_remote_judge(remote, *unit,
                                    holon_remote_ask(remote, (holon_indices_t){unit, 1}, &request));
        if (status == HOLON_EXIT_OK) {
            printf("%s has taken the goal %s\n", remote->scenario->units[*unit]->name, goal.name);
            note_if_new(remote, goal.name);
        }
    }
    return status;
}

static int change_goal(const holon_arguments_t *arguments) {
    return holon_remote_main(arguments, send_goal);
}

static const holon_option_t *const options[] = {&priority, &due, HOLON_REMOTE_OPTIONS, NULL};

const holon_program_t holon_command_goal = {
    "holon goal", "FILE GOAL WHAT=AMOUNT...",
    "Changes a goal of a running complex, or gives it a new one.\nWHAT is a commodity or a "
    "product; an amount of 0 withdraws it.",
    options, change_goal};
