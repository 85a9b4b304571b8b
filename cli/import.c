/* holon import */
#include <stdlib.h>
#include <string.h>

#include "cli/commands.h"
#include "cli/common.h"
#include "cli/output.h"
#include "workbench/import/shop_scenario.h"

static const holon_option_t option_format = {
    "--format", "NAME", "jobshop, flexible or taillard; by default it is detected"};

static bool read_format(const holon_arguments_t *arguments, holon_shop_layout_t *layout) {
    const char *name = holon_argument(arguments, &option_format);
    *layout = HOLON_LAYOUT_ANY;
    for (int i = 0; name != NULL && i < HOLON_LAYOUT_ANY; i++) {
        if (strcmp(name, holon_shop_layout_name((holon_shop_layout_t)i)) == 0) {
            *layout = (holon_shop_layout_t)i;
        }
    }
    if (name != NULL && *layout == HOLON_LAYOUT_ANY) {
        holon_complain(arguments, "--format takes jobshop, flexible or taillard, not '%s'", name);
        return false;
    }
    return true;
}

/* Returns the scenario's text, to be released with free(), or prints why there is none. */
static char *convert(holon_arena_t *arena, const char *path, holon_shop_layout_t layout,
                     holon_job_shop_t *shop) {
    holon_diagnostics_t *diagnostics = holon_diagnostics_new();
    holon_source_t source;
    char *text = NULL;
    const char *problem = holon_source_read(arena, path, &source);
    if (problem != NULL) {
        holon_report(diagnostics, (holon_origin_t){.file = path}, "cannot read the file: %s",
                     problem);
    } else if (holon_job_shop_read(arena, &source, layout, shop, diagnostics)) {
        text = holon_shop_scenario(shop, diagnostics);
    }
    holon_print_diagnostics(diagnostics);
    holon_diagnostics_destroy(&diagnostics);
    return text;
}

static int save(const holon_arguments_t *arguments, const holon_job_shop_t *shop,
                const char *text) {
    const char *path = holon_argument(arguments, &holon_option_output);
    holon_output_file_t output;
    if (!holon_output_replace(&output, arguments, path, NULL)) {
        return HOLON_EXIT_USAGE;
    }
    bool is_file = output.file != stdout;
    (void)fputs(text, output.file);
    if (!holon_output_close(&output)) {
        return HOLON_EXIT_FAILED;
    }
    if (is_file) {
        (void)fprintf(stderr, "Wrote %s (%s, %d x %d, machines from %d). Next: holon sim %s\n",
                      path, holon_shop_layout_name(shop->layout), shop->job_count,
                      shop->machine_count, shop->first_machine, path);
    }
    return HOLON_EXIT_OK;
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
