/* holon: finds the command and runs it. */
#include <string.h>

#include "cli/commands.h"
#include "model/suggest.h"

static const holon_program_t *const commands[] = {
    &holon_command_new,     &holon_command_import, &holon_command_check,  &holon_command_verify,
    &holon_command_synth,   &holon_command_sim,    &holon_command_sweep,  &holon_command_diagnose,
    &holon_command_run,     &holon_command_plant,  &holon_command_status, &holon_command_set,
    &holon_command_goal,    &holon_command_reload, &holon_command_keys,   &holon_command_deploy,
    &holon_command_console, &holon_command_user,   &holon_command_export, &holon_command_schema,
};

static const char *word_of(const holon_program_t *command) {
    return command->name + strlen("holon ");
}

static void print_help(FILE *file) {
    (void)fprintf(
        file,
        "Usage: holon COMMAND [ARGUMENTS]\n\n"
        "Holonic production control: checks, simulates and runs a scenario file.\n\nCommands:\n");
    for (int i = 0; i < HOLON_COUNT(commands); i++) {
        (void)fprintf(file, "  %-9s %.*s\n", word_of(commands[i]),
                      (int)strcspn(commands[i]->summary, "\n"), commands[i]->summary);
    }
    (void)fprintf(
        file, "\n'holon COMMAND --help' lists a command's options, 'holon --version' the release.\n"
              "Exit status: 0 success, 1 an expectation failed, 2 bad usage or input, 3 the run "
              "failed.\n");
}

int main(int count, char **words) {
    if (count < 2) {
        print_help(stderr);
        return HOLON_EXIT_USAGE;
    }
    if (strcmp(words[1], "--help") == 0 || strcmp(words[1], "-h") == 0 ||
        strcmp(words[1], "help") == 0) {
        print_help(stdout);
        return HOLON_EXIT_OK;
    }
    if (strcmp(words[1], "--version") == 0) {
        printf("holon %s\n", HOLON_VERSION);
        return HOLON_EXIT_OK;
    }
    holon_suggestion_t suggestion = {.wanted = words[1]};
    for (int i = 0; i < HOLON_COUNT(commands); i++) {
        if (strcmp(word_of(commands[i]), words[1]) == 0) {
            return holon_program_main(commands[i], count - 2, words + 2);
        }
        holon_suggestion_consider(&suggestion, word_of(commands[i]));
    }
    (void)fprintf(stderr, "holon: unknown command '%s'%s\n", words[1],
                  suggestion.best != NULL ? holon_suggestion_text(&suggestion) : "; see --help");
    return HOLON_EXIT_USAGE;
}
