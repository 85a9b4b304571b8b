#include "cli/output.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

static bool is_one_file(const struct stat *a, const struct stat *b) {
    return S_ISREG(a->st_mode) && a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

bool holon_is_open_as(const char *path, FILE *file) {
    struct stat named;
    struct stat opened;
    return file != NULL && stat(path, &named) == 0 && fstat(fileno(file), &opened) == 0 &&
           is_one_file(&named, &opened);
}

bool holon_is_same_file(const char *a, const char *b) {
    struct stat first;
    struct stat second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && is_one_file(&first, &second);
}

static bool open_file(holon_output_file_t *output, const holon_arguments_t *arguments,
                      const char *path, const char *mode) {
    if (path == NULL || holon_is_dash(path)) {
        *output = (holon_output_file_t){arguments, "standard output", stdout};
        return true;
    }
    *output = (holon_output_file_t){arguments, path, fopen(path, mode)};
    if (output->file == NULL) {
        holon_complain(arguments, "cannot write %s: %s", path, strerror(errno));
    }
    return output->file != NULL;
}

bool holon_output_create(holon_output_file_t *output, const holon_arguments_t *arguments,
                         const char *path) {
    return open_file(output, arguments, path, "wxe");
}

bool holon_output_spares_inputs(const holon_arguments_t *arguments, const char *path,
                                const holon_scenario_t *scenario) {
    bool is_input = false;
    for (int i = 0; path != NULL && i < arguments->operand_count; i++) {
        is_input |= holon_is_same_file(path, arguments->operands[i]);
    }
    for (int i = 0; path != NULL && scenario != NULL && i < scenario->inputs.source_count; i++) {
        is_input |= holon_is_same_file(path, scenario->inputs.sources[i].path);
    }
    if (is_input) {
        holon_complain(arguments, "that would overwrite %s, which it reads", path);
    }
    return !is_input;
}

bool holon_output_replace(holon_output_file_t *output, const holon_arguments_t *arguments,
                          const char *path, const holon_scenario_t *scenario) {
    return holon_output_spares_inputs(arguments, path, scenario) &&
           open_file(output, arguments, path, "we");
}

bool holon_output_close(holon_output_file_t *output) {
    if (output->file == NULL) {
        return true;
    }
    bool whole = fflush(output->file) == 0 && !ferror(output->file);
    whole &= output->file == stdout || fclose(output->file) == 0;
    output->file = NULL;
    if (!whole) {
        holon_complain(output->arguments, "cannot write %s: %s", output->path, strerror(errno));
    }
    return whole;
}

int holon_output_save(const holon_arguments_t *arguments, const char *path,
                      const holon_scenario_t *scenario, const char *text) {
    holon_output_file_t output;
    if (!holon_output_replace(&output, arguments, path, scenario)) {
        return HOLON_EXIT_USAGE;
    }
    (void)fputs(text, output.file);
    return holon_output_close(&output) ? HOLON_EXIT_OK : HOLON_EXIT_FAILED;
}
