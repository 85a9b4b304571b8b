/* holon keys */
#include "coordinator/keys.h"
#include "cli/commands.h"
#include "cli/common.h"

static const holon_option_t for_operator = {"--operator", "NAME",
                                            "a key that may look and command; may be repeated"};
static const holon_option_t for_viewer = {"--viewer", "NAME", "a key that may only look"};
static const holon_option_t for_guest = {"--guest", "NAME",
                                         "a key for a unit that the scenario does not list"};
static const holon_option_t folder_option = {"-o", "DIR",
                                             "the folder; default 'keys' beside the file"};

static void ensure_key(holon_keys_t *keys, holon_holder_role_t role, const char *name,
                       holon_diagnostics_t *diagnostics) {
    const holon_holder_t *holder = holon_names_get(keys->by_name, name);
    if (holder != NULL && holder->role != role) {
        holon_report(diagnostics, (holon_origin_t){holon_keys_path(keys, NULL), 0, 0},
                     "'%s' already has a key as %s", name, holon_holder_role_name(holder->role));
    } else if (holder == NULL && holon_keys_add(keys, role, name, diagnostics)) {
        printf("%-8s  %s\n", holon_holder_role_name(role), holon_keys_path(keys, name));
    }
}

static void ensure_keys(const holon_arguments_t *arguments, const holon_scenario_t *scenario,
                        holon_keys_t *keys, holon_diagnostics_t *diagnostics) {
    static const holon_option_t *const by_role[] = {&for_guest, &for_operator,
                                                    &for_viewer}; /* as holon_holder_role_t */
    bool has_operator = false;
    for (int i = 0; i < scenario->unit_count; i++) {
        ensure_key(keys, HOLON_HOLDER_UNIT, scenario->units[i]->name, diagnostics);
    }
    for (int i = 0; i < arguments->given_count; i++) {
        for (int role = 0; role < HOLON_COUNT(by_role); role++) {
            if (arguments->given[i].option == by_role[role]) {
                ensure_key(keys, (holon_holder_role_t)role, arguments->given[i].value, diagnostics);
            }
        }
    }
    for (int i = 0; i < holon_names_count(keys->by_name); i++) {
        has_operator |= ((const holon_holder_t *)holon_names_value(keys->by_name, i))->role ==
                        HOLON_HOLDER_OPERATOR;
    }
    if (!has_operator) {
        ensure_key(keys, HOLON_HOLDER_OPERATOR, "operator", diagnostics);
    }
}

static int make_keys(const holon_arguments_t *arguments) {
    holon_scenario_t *scenario = holon_cli_load(arguments);
    if (scenario == NULL) {
        return HOLON_EXIT_USAGE;
    }
    holon_diagnostics_t *diagnostics = holon_diagnostics_new();
    const char *given = holon_argument(arguments, &folder_option);
    holon_keys_t *keys = holon_keys_load(
        given != NULL ? given : holon_keys_usual_folder(scenario->arena, scenario->path), true,
        diagnostics);
    if (keys != NULL) {
        ensure_keys(arguments, scenario, keys, diagnostics);
    }
    int status = holon_diagnostics_count(diagnostics) == 0 ? HOLON_EXIT_OK : HOLON_EXIT_USAGE;
    if (keys != NULL && status == HOLON_EXIT_OK) {
        printf("%s lists %d keys; a unit reads it when it starts.\n"
               "Keep the secrets out of version control.\n",
               holon_keys_path(keys, NULL), holon_names_count(keys->by_name));
    }
    holon_flush_diagnostics(&diagnostics);
    holon_keys_destroy(&keys);
    holon_scenario_destroy(&scenario);
    return status;
}

static const holon_option_t *const options[] = {&folder_option, &for_operator,     &for_viewer,
                                                &for_guest,     &holon_option_set, NULL};

const holon_program_t holon_command_keys = {
    "holon keys", "FILE",
    "Makes the CURVE keys that the units and their operators lack.\nIt never replaces a key.",
    options, make_keys};
