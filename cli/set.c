/* holon set */
#include "cli/commands.h"
#include "cli/remote.h"
#include "model/schema.h"
#include "model/suggest.h"

typedef struct {
    int unit;
    Holon__Request request;
    Holon__Request__Set set;
} order_t;

static void complain_unknown(const holon_remote_t *remote, const char *name, bool is_command) {
    holon_suggestion_t suggestion = {.wanted = name};
    for (int i = 0; i < remote->scenario->unit_count; i++) {
        const holon_unit_def_t *unit = remote->scenario->units[i];
        for (int j = 0; j < (is_command ? unit->verb_count : unit->signal_count); j++) {
            if (is_command || unit->signals[j].settable) {
                holon_suggestion_consider(
                    &suggestion,
                    holon_arena_format(remote->arena, "%s.%s", unit->name,
                                       is_command ? unit->verbs[j].name : unit->signals[j].name));
            }
        }
    }
    holon_complain(remote->arguments, "unknown %s '%s'%s", is_command ? "command" : "signal", name,
                   holon_suggestion_text(&suggestion));
}

static bool read_value(const holon_signal_def_t *signal, const char *text, double *value) {
    holon_time_t duration = 0;
    bool flag = false;
    char *end = NULL;
    if (signal->type == HOLON_TYPE_DURATION) {
        bool read = holon_duration_parse(text, &duration);
        *value = holon_seconds(duration);
        return read;
    }
    if (signal->type == HOLON_TYPE_BOOL && holon_flag_parse(text, &flag)) {
        *value = flag;
        return true;
    }
    *value = holon_read_number(text, &end);
    return end != text && *end == '\0';
}

static bool read_assignment(const holon_remote_t *remote, const char *text, order_t *order) {
    const holon_scenario_t *scenario = remote->scenario;
    char *name = holon_arena_text(remote->arena, text, strcspn(text, "="));
    const char *value = text + strlen(name) + 1;
    int signal = holon_scenario_signal(scenario, name);
    const holon_unit_def_t *unit =
        signal != HOLON_NO_SIGNAL ? holon_scenario_owner(scenario, signal) : NULL;
    if (unit == NULL) {
        complain_unknown(remote, name, false);
        return false;
    }
    const holon_signal_def_t *def = &unit->signals[signal - unit->offset];
    holon__request__set__init(&order->set);
    const char *problem =
        unit == scenario->top ? "it belongs to no unit; 'holon goal' changes goals" : NULL;
    if (problem == NULL && !read_value(def, value, &order->set.value)) {
        problem = def->type == HOLON_TYPE_DURATION
                      ? "it takes a duration with a unit, such as 3s"
                      : "it takes a number with a decimal point, or true or false for a condition";
    }
    problem = problem != NULL
                  ? problem
                  : holon_check_setting(unit, signal - unit->offset, order->set.value, false);
    if (problem != NULL) {
        holon_complain(remote->arguments, "cannot set %s to '%s': %s", name, value, problem);
        return false;
    }
    order->unit = unit->number;
    order->set.name = name;
    order->request.what_case = HOLON__REQUEST__WHAT_SET;
    order->request.set = &order->set;
    return true;
}

static bool read_order(const holon_remote_t *remote, const char *text, order_t *order) {
    const holon_unit_def_t *unit = NULL;
    holon__request__init(&order->request);
    if (strchr(text, '=') != NULL) {
        return read_assignment(remote, text, order);
    }
    if (holon_scenario_verb(remote->scenario, text, &unit) == NULL) {
        if (holon_scenario_signal(remote->scenario, text) != HOLON_NO_SIGNAL) {
            holon_complain(remote->arguments, "'%s' is a signal; write %s=VALUE", text, text);
        } else {
            complain_unknown(remote, text, true);
        }
        return false;
    }
    order->unit = unit->number;
    order->request.what_case = HOLON__REQUEST__WHAT_COMMAND;
    order->request.command = (char *)text;
    return true;
}

/* Nothing is sent unless all of it can be read, and nothing after the first that fails. */
static int give_orders(holon_remote_t *remote) {
    int count = remote->arguments->operand_count - 1;
    order_t *orders = holon_arena_alloc(remote->arena, count, sizeof *orders);
    int status = HOLON_EXIT_OK;
    for (int i = 0; i < count; i++) {
        status = read_order(remote, remote->arguments->operands[i + 1], &orders[i])
                     ? status
                     : HOLON_EXIT_USAGE;
    }
    for (int i = 0; i < count && status == HOLON_EXIT_OK; i++) {
        status = holon_remote_judge(
            remote, orders[i].unit,
            holon_remote_ask(remote, (holon_indices_t){&orders[i].unit, 1}, &orders[i].request));
        if (status == HOLON_EXIT_OK) {
            printf("%s: done\n", remote->arguments->operands[i + 1]);
        }
    }
    return status;
}

static int set(const holon_arguments_t *arguments) {
    return holon_remote_main(arguments, give_orders);
}

static const holon_option_t *const options[] = {HOLON_REMOTE_OPTIONS, NULL};

const holon_program_t holon_command_set = {
    "holon set", "FILE WHAT...",
    "Sets values and gives commands in a running complex.\nEach is NAME=VALUE, such as "
    "north.size=40, or a command, such as north.pump.reset.",
    options, set};
