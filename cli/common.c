#include "cli/common.h"

#include <signal.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/signalfd.h>

holon_scenario_t *holon_cli_try_load(const holon_arguments_t *arguments,
                                     holon_diagnostics_t *diagnostics) {
    holon_arena_t *arena = holon_arena_new();
    holon_override_t *overrides =
        holon_arena_alloc(arena, arguments->given_count, sizeof *overrides);
    holon_load_options_t options = {.overrides = overrides};
    for (int i = 0; i < arguments->given_count; i++) {
        const char *text = arguments->given[i].value;
        size_t length = strcspn(text, "=");
        if (arguments->given[i].option != &holon_option_set) {
            continue;
        }
        if (text[length] == '\0') {
            holon_report(diagnostics, (holon_origin_t){"--set", 0, 0},
                         "'%s' needs a value, as in north.size=60", text);
        } else {
            overrides[options.override_count++] =
                (holon_override_t){holon_arena_text(arena, text, length), text + length + 1};
        }
    }
    holon_scenario_t *scenario = holon_scenario_load(arguments->operands[0], &options, diagnostics);
    holon_arena_destroy(&arena);
    return scenario;
}

holon_scenario_t *holon_cli_load(const holon_arguments_t *arguments) {
    holon_diagnostics_t *diagnostics = holon_diagnostics_new();
    holon_scenario_t *scenario = holon_cli_try_load(arguments, diagnostics);
    holon_print_diagnostics(diagnostics);
    holon_diagnostics_destroy(&diagnostics);
    return scenario;
}

void holon_print_diagnostics(const holon_diagnostics_t *diagnostics) {
    for (int i = 0; i < holon_diagnostics_count(diagnostics); i++) {
        const holon_diagnostic_t *error = holon_diagnostics_at(diagnostics, i);
        if (error->origin.line > 0) {
            (void)fprintf(stderr, "%s:%d:%d: %s\n", error->origin.file, error->origin.line,
                          error->origin.column, error->message);
        } else {
            (void)fprintf(stderr, "%s: %s\n", error->origin.file, error->message);
        }
    }
    if (holon_diagnostics_full(diagnostics)) {
        (void)fprintf(stderr, "stopped after %d errors\n", HOLON_MAX_DIAGNOSTICS);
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
