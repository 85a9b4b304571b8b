/* holon schema */
#include "cli/commands.h"
#include "cli/json.h"
#include "workbench/json_schema.h"

static int print_schema(const holon_arguments_t *arguments) {
    (void)arguments;
    holon_json_print(holon_json_schema());
    return HOLON_EXIT_OK;
}

static const holon_option_t *const options[] = {NULL};

const holon_program_t holon_command_schema = {
    "holon schema", "", "Prints the JSON Schema of scenario files, for editors.", options,
    print_schema};
