#include "cli/common.h"

#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/signalfd.h>

#include "coordinator/addresses.h"
#include "coordinator/keys.h"
#include "model/suggest.h"

const holon_option_t holon_option_keys = {"--keys", "DIR", "encrypt with the keys in that folder"};

holon_scenario_t *holon_cli_try_load(const holon_arguments_t *arguments,
                                     holon_diagnostics_t *diagnostics) {
    const char **settings = holon_alloc(arguments->given_count + 1, sizeof *settings);
    for (int i = 0, count = 0; i < arguments->given_count; i++) {
        if (arguments->given[i].option == &holon_option_set) {
            settings[count++] = arguments->given[i].value;
        }
    }
    holon_scenario_t *scenario =
        holon_scenario_load_with(arguments->operands[0], settings, diagnostics);
    free(settings);
    return scenario;
}

holon_scenario_t *holon_cli_load(const holon_arguments_t *arguments) {
    holon_diagnostics_t *diagnostics = holon_diagnostics_new();
    holon_scenario_t *scenario = holon_cli_try_load(arguments, diagnostics);
    holon_print_diagnostics(diagnostics);
    holon_diagnostics_destroy(&diagnostics);
    return scenario;
}

const holon_unit_def_t *holon_cli_unit(const holon_arguments_t *arguments,
                                       const holon_scenario_t *scenario, const char *name) {
    const holon_unit_def_t *unit = holon_scenario_unit(scenario, name);
    if (unit == NULL) {
        holon_suggestion_t suggestion = {.wanted = name};
        holon_suggestion_consider_all(&suggestion, scenario->unit_names);
        holon_complain(arguments, "%s has no unit '%s'%s", scenario->path, name,
                       holon_suggestion_text(&suggestion));
    }
    return unit;
}

const char *holon_cli_keys_folder(const holon_arguments_t *arguments, holon_arena_t *arena) {
    const char *given = holon_argument(arguments, &holon_option_keys);
    const char *usual = holon_keys_usual_folder(arena, arguments->operands[0]);
    return given != NULL || access(usual, F_OK) != 0 ? given : usual;
}

const char **holon_cli_addresses(const holon_arguments_t *arguments, holon_arena_t *arena,
                                 const holon_scenario_t *scenario, const char *keys_folder) {
    char error[600] = "";
    const char **addresses = holon_deployed_addresses(arena, scenario, error, sizeof error);
    const char *remote = addresses != NULL && keys_folder == NULL
                             ? holon_first_remote_address(addresses, scenario->unit_count)
                             : NULL;
    if (remote != NULL) {
        holon_append(
            error, sizeof error,
            "%s is beyond loopback, so the complex needs keys; make them with 'holon keys %s'",
            remote, scenario->path);
    }
    if (error[0] != '\0') {
        holon_complain(arguments, "%s", error);
    }
    return error[0] == '\0' ? addresses : NULL;
}

void holon_print_diagnostics(const holon_diagnostics_t *diagnostics) {
    for (int i = 0; i < holon_diagnostics_count(diagnostics); i++) {
        char line[PATH_MAX + 1000] = "";
        holon_diagnostic_describe(holon_diagnostics_at(diagnostics, i), line, sizeof line);
        (void)fprintf(stderr, "%s\n", line);
    }
    if (holon_diagnostics_full(diagnostics)) {
        (void)fprintf(stderr, "stopped after %d errors\n", HOLON_MAX_DIAGNOSTICS);
    }
}

void holon_print_unread_timing(const holon_scenario_t *scenario) {
    for (int i = 0; i < scenario->unread_timing_count; i++) {
        holon_diagnostic_t warning = {scenario->unread_timings[i],
                                      "warning: times, rates and priorities set in the editor are "
                                      "not read; give them in the scenario"};
        char line[PATH_MAX + 1000] = "";
        holon_diagnostic_describe(&warning, line, sizeof line);
        (void)fprintf(stderr, "%s\n", line);
    }
}

void holon_print_text(FILE *file, const char *text) {
    while (*text != '\0') {
        size_t length = 0;
        while ((unsigned char)text[length] >= ' ' && text[length] != '\x7f') {
            length++;
        }
        (void)fprintf(file, "%.*s%s", (int)length, text, text[length] != '\0' ? " " : "");
        text += length + (text[length] != '\0');
    }
}

void holon_print_line(FILE *file, const holon_line_t *line, int who_width) {
    int padding = who_width - holon_text_width(line->who, strlen(line->who));
    (void)fprintf(file, "%9.2f s  %s%*s  ", holon_seconds(line->time), line->who,
                  padding > 0 ? padding : 0, "");
    holon_print_text(file, line->text);
    (void)fputc('\n', file);
}

int holon_watch_signals(bool with_keyboard) {
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    sigaddset(&signals, SIGPIPE);
    struct sigaction hangup;
    if (sigaction(SIGHUP, NULL, &hangup) == 0 &&
        hangup.sa_handler != SIG_IGN) { /* not under nohup */
        sigaddset(&signals, SIGHUP);
    }
    sigprocmask(SIG_BLOCK, &signals, NULL);
    if (!with_keyboard) {
        sigdelset(&signals, SIGINT);
    }
    return signalfd(-1, &signals, SFD_CLOEXEC);
}

void holon_raise_descriptor_limit(void) {
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) == 0) {
        limit.rlim_cur = limit.rlim_max;
        (void)setrlimit(RLIMIT_NOFILE, &limit);
    }
}
