/* holon new */
#include "cli/commands.h"
#include "cli/output.h"

extern const char holon_starter[];

static int write_starter(const holon_arguments_t *arguments) {
    const char *path = arguments->operand_count > 0
                           ? arguments->operands[0]
                           : holon_argument(arguments, &holon_option_output);
    holon_output_file_t output;
    if (!holon_output_create(&output, arguments, path)) {
        return HOLON_EXIT_USAGE;
    }
    (void)fputs(holon_starter, output.file);
    if (!holon_output_close(&output)) {
        return HOLON_EXIT_FAILED;
    }
    if (path != NULL && !holon_is_dash(path)) {
        (void)fprintf(stderr, "Wrote %s. Next: holon sim %s\n", path, path);
    }
    return HOLON_EXIT_OK;
}

static const holon_option_t *const options[] = {&holon_option_output, NULL};

const holon_program_t holon_command_new = {"holon new", "[FILE]",
                                           "Writes a commented starter scenario.\nWith no file it "
                                           "goes to standard output. It never overwrites.",
                                           options, write_starter};
