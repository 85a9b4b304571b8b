/* The options of `holon verify`. */

#include "cli/verify.h"

static const holon_option_t only = {"--only", "PART",
                                    "one part: states, deadlock, structure or properties"};
static const holon_option_t reach = {"--reach", "EXPR",
                                     "find the shortest way to a marking where EXPR holds"};
static const holon_option_t unit = {"--unit", "NAME", "one unit of the scenario"};
static const holon_option_t net = {"--net", "NAME", "one net alone, if no arc ties it to another"};
static const holon_option_t strict = {
    "--strict", NULL, "properties must also hold if devices fail or the operator steps in"};

const holon_option_t *const holon_verify_options[] = {&only,
                                                      &reach,
                                                      &unit,
                                                      &net,
                                                      &holon_option_set,
                                                      &holon_option_free,
                                                      &strict,
                                                      &holon_option_max_states,
                                                      &holon_option_max_memory,
                                                      &holon_option_json,
                                                      NULL};

static bool read_part(const holon_arguments_t *arguments, holon_verify_t *verify) {
    /* As in holon_verify_part_t, where they follow HOLON_VERIFY_ALL. */
    static const char *const parts[] = {"states", "deadlock", "structure", "properties", NULL};
    if (verify->reach != NULL && holon_has_argument(arguments, &only)) {
        holon_complain(arguments, "--reach is a search of its own; leave out --only");
        return false;
    }
    int part = -1;
    bool known = holon_argument_choice(arguments, &only, parts, &part);
    verify->part = verify->reach != NULL ? HOLON_VERIFY_REACH : (holon_verify_part_t)(part + 1);
    return known;
}

bool holon_verify_read_options(const holon_arguments_t *arguments, holon_verify_t *verify) {
    *verify =
        (holon_verify_t){.arguments = arguments,
                         .text = !holon_has_argument(arguments, &holon_option_json),
                         .reach = holon_argument(arguments, &reach),
                         .unit = holon_argument(arguments, &unit),
                         .net = holon_argument(arguments, &net),
                         .strict = holon_has_argument(arguments, &strict),
                         .memory_given = holon_has_argument(arguments, &holon_option_max_memory)};
    return read_part(arguments, verify) &&
           holon_cli_read_budget(arguments, &verify->progress, &verify->budget);
}
