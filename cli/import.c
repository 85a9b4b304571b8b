/* holon import */
#include <stdlib.h>

#include "cli/commands.h"
#include "cli/common.h"
#include "cli/output.h"
#include "workbench/import/shop_scenario.h"

static const holon_option_t option_format = {
    "--format", "NAME", "jobshop, flexible or taillard; by default it is detected"};

static bool read_format(const holon_arguments_t *arguments, holon_shop_layout_t *layout) {
    const char *names[HOLON_LAYOUT_ANY + 1] = {0};
    for (int i = 0; i < HOLON_LAYOUT_ANY; i++) {
        names[i] = holon_shop_layout_name((holon_shop_layout_t)i);
    }
    int choice = HOLON_LAYOUT_ANY;
    bool known = holon_argument_choice(arguments, &option_format, names, &choice);
    *layout = (holon_shop_layout_t)choice;
    return known;
}

/* Returns the scenario's text, to be released with free(), or prints why there is none. */
static char *convert(holon_arena_t *arena, const char *path, holon_shop_layout_t layout,
                     holon_job_shop_t *shop) {
    holon_diagnostics_t *diagnostics = holon_diagnostics_new();
    holon_source_t source;
    char *text = NULL;
    if (holon_source_load(arena, path, &source, diagnostics) &&
        holon_job_shop_read(arena, &source, layout, shop, diagnostics)) {
        text = holon_shop_scenario(shop, diagnostics);
    }
    holon_flush_diagnostics(&diagnostics);
    return text;
}

static int save(const holon_arguments_t *arguments, const holon_job_shop_t *shop,
                const char *text) {
    const char *path = holon_argument(arguments, &holon_option_output);
    int status = holon_output_save(arguments, path, NULL, text);
    if (status == HOLON_EXIT_OK && path != NULL && !holon_is_dash(path)) {
        (void)fprintf(stderr, "Wrote %s (%s, %d x %d, machines from %d). Next: holon sim %s\n",
                      path, holon_shop_layout_name(shop->layout), shop->job_count,
                      shop->machine_count, shop->first_machine, path);
    }
    return status;
}

static int import(const holon_arguments_t *arguments) {
    holon_shop_layout_t layout;
    if (!read_format(arguments, &layout)) {
        return HOLON_EXIT_USAGE;
    }
    holon_arena_t *arena = holon_arena_new();
    holon_job_shop_t shop;
    char *text = convert(arena, arguments->operands[0], layout, &shop);
    int status = text != NULL ? save(arguments, &shop, text) : HOLON_EXIT_USAGE;
    free(text);
    holon_arena_destroy(&arena);
    return status;
}

static const holon_option_t *const options[] = {&holon_option_output, &option_format, NULL};

const holon_program_t holon_command_import = {
    "holon import", "FILE",
    "Turns a job-shop or flexible-job-shop text file into a scenario.\nUnit m1 is the file's "
    "machine 1, and operation j2_3 is step 3 of job 2.",
    options, import};
