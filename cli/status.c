/* holon status */
#include "agents/goals.h"
#include "cli/commands.h"
#include "cli/json.h"
#include "cli/remote.h"

static const holon_option_t with_signals = {"--signals", NULL, "also show every signal"};

static const char *mode_of(const Holon__Status *status) {
    return status->capacity != NULL ? holon_mode_name((holon_mode_t)status->capacity->mode) : "-";
}

static bool has_signals(const holon_unit_def_t *unit, const Holon__Status *status) {
    return status->signals != NULL &&
           holon_unit_fits(unit, status->layout, status->signals->n_values);
}

static json_t *unit_as_json(const holon_unit_def_t *unit, const Holon__Status *status) {
    json_t *object = json_pack(
        "{sb ss ss so sf sf sI so so sI sI sf sf sI sb}", "reachable", true, "runtime",
        holon_runtime_name(status->runtime), "mode", mode_of(status), "leader",
        holon_json_text(status->leader), "lease_s", holon_seconds(status->lease_ns), "time_s",
        holon_seconds(status->time_ns), "epoch", (json_int_t)status->epoch, "rates",
        holon_json_amounts(status->rates, status->n_rates), "capacity",
        holon_json_capacity(status->capacity), "scans", (json_int_t)status->scans, "overruns",
        (json_int_t)status->overruns, "lateness_p99_s", holon_seconds(status->usual_lateness_ns),
        "lateness_max_s", holon_seconds(status->worst_lateness_ns), "dropped",
        (json_int_t)status->dropped, "simulated", status->simulated);
    if (has_signals(unit, status)) {
        json_t *signals = json_object();
        for (int i = 0; i < unit->signal_count; i++) {
            if (unit->signals[i].name != NULL) {
                json_object_set_new(
                    signals, unit->signals[i].name,
                    holon_json_signal(&unit->signals[i], status->signals->values[i]));
            }
        }
        json_object_set_new(object, "signals", signals);
    }
    return object;
}

static json_t *goals_as_json(const Holon__Status *leader) {
    json_t *goals = json_object();
    for (size_t i = 0; leader != NULL && i < leader->n_goals; i++) {
        const Holon__Goal *goal = leader->goals[i];
        json_object_set_new(goals, goal->name, holon_json_goal(leader, goal));
    }
    return goals;
}

static void print_unit(const holon_unit_def_t *unit, const Holon__Status *status, int width) {
    char rates[200] = "";
    for (size_t i = 0; i < status->n_rates; i++) {
        holon_append(rates, sizeof rates, "%s%s %.6g", i > 0 ? ", " : "",
                     status->rates[i]->commodity, status->rates[i]->value);
    }
    holon_print_padded(stdout, unit->name, width);
    printf("  %-7s  %-9s  ", holon_runtime_name(status->runtime), mode_of(status));
    holon_print_padded(stdout, status->leader[0] != '\0' ? status->leader : "-", width);
    printf("  %5.1f s  %8llu  %7.2f ms  %7llu  %s%s\n", holon_seconds(status->lease_ns),
           (unsigned long long)status->overruns, holon_seconds(status->usual_lateness_ns) * 1000,
           (unsigned long long)status->dropped, rates,
           rates[0] != '\0' && status->lease_ns == 0 ? " (lapsed)" : "");
    for (int i = 0; has_signals(unit, status) && i < unit->signal_count; i++) {
        if (unit->signals[i].listed) {
            char value[100] = "";
            holon_value_describe(&unit->signals[i], status->signals->values[i], value,
                                 sizeof value);
            printf("  %s.%s = ", unit->name, unit->signals[i].name);
            holon_print_text(stdout, value);
            printf("\n");
        }
    }
}

static void print_goals(const Holon__Status *leader) {
    for (size_t i = 0; leader != NULL && i < leader->n_goals; i++) {
        const Holon__Note__GoalStatus *state = holon_goal_report_in(leader, leader->goals[i]->name);
        char text[3 * HOLON_MAX_TEXT_BYTES] = "";
        holon_goal_amounts_describe(leader->goals[i], text, sizeof text);
        holon_append(text, sizeof text, state != NULL ? "; it " : "; it is waiting");
        if (state != NULL) {
            holon_goal_describe(state, text, sizeof text);
        }
        printf("%sgoal %s\n", i == 0 ? "\n" : "", text);
    }
}

static int name_width(const holon_scenario_t *scenario) {
    int width = (int)strlen("leader");
    for (int i = 0; i < scenario->unit_count; i++) {
        int own = holon_text_length(scenario->units[i]->name);
        width = own > width ? own : width;
    }
    return width;
}

typedef struct {
    const holon_remote_t *remote;
    json_t *units; /* NULL for text */
    int width;
    const Holon__Status *leader; /* with the longest lease so far */
    bool unreachable;
} listing_t;

static void list_unreachable(listing_t *listing, const holon_unit_def_t *unit,
                             const holon_answer_t *answer) {
    if (listing->units != NULL) {
        const char *problem = answer->reply != NULL ? answer->reply->text : answer->problem;
        json_object_set_new(
            listing->units, unit->name,
            json_pack("{sb so}", "reachable", false, "problem", holon_json_text(problem)));
    } else {
        holon_print_padded(stdout, unit->name, listing->width);
        printf("  unreachable\n");
        (void)fflush(stdout);
    }
    holon_remote_judge(listing->remote, unit->number, answer);
    listing->unreachable = true;
}

static void list_unit(listing_t *listing, const holon_unit_def_t *unit,
                      const Holon__Status *status) {
    if (strcmp(status->leader, unit->name) == 0 &&
        (listing->leader == NULL || status->lease_ns > listing->leader->lease_ns)) {
        listing->leader = status;
    }
    if (status->signals != NULL && !has_signals(unit, status)) {
        holon_complain(listing->remote->arguments,
                       "%s runs another version of the file, so its signals cannot be named",
                       unit->name);
    }
    if (listing->units != NULL) {
        json_object_set_new(listing->units, unit->name, unit_as_json(unit, status));
    } else {
        print_unit(unit, status, listing->width);
    }
}

static int report(const holon_remote_t *remote, holon_indices_t units,
                  const holon_answer_t *answers) {
    bool json = holon_has_argument(remote->arguments, &holon_option_json);
    listing_t listing = {.remote = remote,
                         .units = json ? json_object() : NULL,
                         .width = name_width(remote->scenario)};
    if (!json) {
        printf("%-*s  runtime  mode       %-*s    lease  overruns  jitter 99%%  dropped  agreed "
               "rates\n",
               listing.width, "unit", listing.width, "leader");
    }
    for (int i = 0; i < units.count; i++) {
        const holon_unit_def_t *unit = remote->scenario->units[units.items[i]];
        if (answers[i].reply != NULL && answers[i].reply->status != NULL) {
            list_unit(&listing, unit, answers[i].reply->status);
        } else {
            list_unreachable(&listing, unit, &answers[i]);
        }
    }
    if (json) {
        holon_json_print(json_pack("{sb so so}", "ok", !listing.unreachable, "units", listing.units,
                                   "goals", goals_as_json(listing.leader)));
    } else {
        print_goals(listing.leader);
    }
    return listing.unreachable ? HOLON_EXIT_FAILED : HOLON_EXIT_OK;
}

static int ask_units(holon_remote_t *remote) {
    holon_indices_t units = holon_remote_units(remote, 1);
    Holon__Request__Look look = HOLON__REQUEST__LOOK__INIT;
    Holon__Request request = HOLON__REQUEST__INIT;
    look.signals = holon_has_argument(remote->arguments, &with_signals);
    request.what_case = HOLON__REQUEST__WHAT_LOOK;
    request.look = &look;
    return units.count > 0 ? report(remote, units, holon_remote_ask(remote, units, &request))
                           : HOLON_EXIT_USAGE;
}

static int show_status(const holon_arguments_t *arguments) {
    return holon_remote_main(arguments, ask_units);
}

static const holon_option_t *const options[] = {&with_signals, &holon_option_json,
                                                HOLON_REMOTE_OPTIONS, NULL};

const holon_program_t holon_command_status = {"holon status", "FILE [UNIT...]",
                                              "Shows the units and goals of a running complex.",
                                              options, show_status};
