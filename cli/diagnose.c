/* holon diagnose */
#include "cli/diagnose.h"

#include <stdlib.h>
#include <string.h>

#include "cli/commands.h"
#include "cli/common.h"
#include "cli/diagnose_outputs.h"
#include "cli/json.h"
#include "cli/output.h"
#include "cli/progress.h"
#include "workbench/diagnose/learn.h"
#include "workbench/scratch.h"

static const holon_option_t signals = {"--signals", "NAMES",
                                       "the signals that make the states, with commas, * and ?"};
static const holon_option_t ignore = {"--ignore", "NAMES", "signals to leave out, likewise"};
static const holon_option_t band = {
    "--band", "NAME=10,20", "cut an analogue signal at these edges; NAME:3 finds three bands"};
static const holon_option_t debounce = {"--debounce", "TIME",
                                        "pass over states that last less, such as 50ms"};
static const holon_option_t learn = {"--learn", "MODEL",
                                     "save the sequences and durations as a model"};
static const holon_option_t model = {"--model", "MODEL", "judge the log by that model"};
static const holon_option_t dates = {"--dates", "ORDER", "day-first or month-first"};
static const holon_option_t backwards = {"--backwards", "WHAT",
                                         "where time runs backwards: sort, shift or skip"};
static const holon_option_t time_column = {"--time-column", "NAME", "the column with the time"};
static const holon_option_t time_unit = {"--time-unit", "UNIT",
                                         "of times that are numbers: s, ms, us, ns, min, h or d"};

static bool read_log_options(const holon_arguments_t *arguments, holon_log_options_t *options) {
    static const char *const orders[] = {"day-first", "month-first", NULL};
    static const char *const remedies[] = {"sort", "shift", "skip", NULL};
    static const char *const units[] = {"s", "ms", "us", "ns", "min", "h", "d", NULL};
    static const double seconds[] = {1, 1e-3, 1e-6, 1e-9, 60, 3600, 86400};
    int order = -1;
    int remedy = -1;
    int unit = -1;
    if (!holon_argument_choice(arguments, &dates, orders, &order) ||
        !holon_argument_choice(arguments, &backwards, remedies, &remedy) ||
        !holon_argument_choice(arguments, &time_unit, units, &unit)) {
        return false;
    }
    /* In both enumerations the default comes just before the words. */
    *options = (holon_log_options_t){.dates = (holon_date_order_t)(order + 1),
                                     .backwards = (holon_backwards_t)(remedy + 1),
                                     .time_column = holon_argument(arguments, &time_column),
                                     .time_unit = unit >= 0 ? seconds[unit] : 0};
    return true;
}

/* Returns every value of an option, cut at the separators, and ended by NULL. */
static const char *const *list_values(holon_arena_t *arena, const holon_arguments_t *arguments,
                                      const holon_option_t *option, const char *separators) {
    const char **values = NULL;
    int count = 0;
    for (const char **given = holon_argument_values(arguments, option, arena); *given != NULL;
         given++) {
        const char *text = *given;
        for (text += strspn(text, " "); *text != '\0'; text += strspn(text, " ")) {
            size_t length = strcspn(text, separators);
            values = holon_arena_grow(arena, values, count, sizeof *values);
            values[count++] = holon_arena_text(arena, text, length);
            text += length + (text[length] != '\0');
        }
    }
    return holon_arena_grow(arena, values, count, sizeof *values);
}

static bool read_model(holon_arena_t *arena, const holon_arguments_t *arguments,
                       holon_diagnose_options_t *options, holon_diagnostics_t *diagnostics) {
    static const holon_option_t *const settled[] = {&signals, &ignore, &band, &debounce, &learn};
    const char *path = holon_argument(arguments, &model);
    for (int i = 0; path != NULL && i < HOLON_COUNT(settled); i++) {
        if (holon_has_argument(arguments, settled[i])) {
            holon_complain(arguments, "%s is for learning; with --model, the model settles that",
                           settled[i]->name);
            return false;
        }
    }
    holon_source_t source;
    if (path != NULL && holon_source_load(arena, path, &source, diagnostics)) {
        options->routine = holon_routine_read(arena, &source, diagnostics);
    }
    return path == NULL || options->routine != NULL;
}

static bool read_options(holon_arena_t *arena, const holon_arguments_t *arguments,
                         holon_diagnose_options_t *options, holon_diagnostics_t *diagnostics) {
    const char *time = holon_argument(arguments, &debounce);
    options->patterns = list_values(arena, arguments, &signals, ",");
    options->ignored = list_values(arena, arguments, &ignore, ",");
    options->bands = list_values(arena, arguments, &band, "");
    if (time != NULL && !holon_duration_parse(time, &options->debounce)) {
        holon_complain(arguments, "--debounce takes a duration such as 50ms, not '%s'", time);
        return false;
    }
    options->draws = holon_has_argument(arguments, &holon_option_log_report);
    return read_model(arena, arguments, options, diagnostics);
}

/* The model is read back first, so one that passes a limit is never written. */
static int save_model(const holon_arguments_t *arguments, const holon_diagnosis_t *diagnosis) {
    const char *path = holon_argument(arguments, &learn);
    holon_buffer_t buffer;
    holon_learn(holon_buffer_open(&buffer), diagnosis);
    char *text = holon_buffer_close(&buffer);
    holon_source_t source = {path, text, buffer.size};
    holon_diagnostics_t *diagnostics = holon_diagnostics_new();

    int status = HOLON_EXIT_FAILED;
    if (source.size > HOLON_MAX_FILE_BYTES ||
        holon_routine_read(diagnosis->arena, &source, diagnostics) == NULL) {
        holon_complain(arguments,
                       "%d states of %d signals are too many for a model; choose fewer signals",
                       diagnosis->state_count, diagnosis->choice.count);
    } else {
        status = holon_output_save(arguments, path, NULL, text);
    }
    holon_diagnostics_destroy(&diagnostics);
    free(text);
    return status;
}

static int tell(const holon_arguments_t *arguments, holon_log_t *log,
                const holon_diagnosis_t *diagnosis) {
    holon_ranked_units_t units;
    if (!holon_diagnose_rank(arguments, log, diagnosis, &units)) {
        return HOLON_EXIT_USAGE;
    }
    int status =
        holon_has_argument(arguments, &learn) ? save_model(arguments, diagnosis) : HOLON_EXIT_OK;
    if (status == HOLON_EXIT_OK) {
        status = holon_diagnose_write_files(arguments, diagnosis, &units);
    }
    if (holon_has_argument(arguments, &holon_option_json)) {
        json_t *result = holon_diagnosis_json(diagnosis);
        json_object_set_new(result, "unit_ranking", holon_diagnose_ranking_json(&units));
        holon_json_print(result);
    } else {
        holon_diagnosis_print(diagnosis, arguments->operands[0]);
        holon_diagnose_print_ranking(&units);
    }
    return status == HOLON_EXIT_OK && diagnosis->deviation_count > 0 ? HOLON_EXIT_UNMET : status;
}

static void show_progress(void *progress, double share) {
    holon_progress_count(progress, "% read", (uint64_t)(100 * share));
}

static int diagnose(const holon_arguments_t *arguments) {
    holon_arena_t *arena = holon_arena_new();
    holon_diagnostics_t *diagnostics = holon_diagnostics_new();
    holon_progress_t progress = holon_progress_start();
    holon_diagnose_options_t options = {.progress = show_progress, .context = &progress};
    holon_log_options_t form;
    holon_log_t *log =
        read_log_options(arguments, &form) && read_options(arena, arguments, &options, diagnostics)
            ? holon_log_open(arguments->operands[0], &form, diagnostics)
            : NULL;
    int status = HOLON_EXIT_USAGE;
    if (log != NULL) {
        holon_diagnosis_t diagnosis;
        holon_diagnosis_end_t end =
            holon_diagnose(log, arguments->operands[0], &options, &diagnosis, diagnostics);
        holon_progress_erase(&progress);
        status = end == HOLON_DIAGNOSIS_TOO_LARGE ? HOLON_EXIT_FAILED : status;
        status = end == HOLON_DIAGNOSED ? tell(arguments, log, &diagnosis) : status;
        holon_diagnosis_free(&diagnosis);
    }
    /* Ranking reads the log once more, and it may have changed or gone by then. */
    if (status <= HOLON_EXIT_UNMET && holon_diagnostics_count(diagnostics) > 0) {
        status = HOLON_EXIT_USAGE;
    }
    holon_print_diagnostics(diagnostics);
    holon_log_close(&log);
    holon_diagnostics_destroy(&diagnostics);
    holon_arena_destroy(&arena);
    return status;
}

static const holon_option_t *const all_options[] = {&signals,
                                                    &ignore,
                                                    &band,
                                                    &debounce,
                                                    &learn,
                                                    &model,
                                                    &dates,
                                                    &backwards,
                                                    &time_column,
                                                    &time_unit,
                                                    &holon_option_log_report,
                                                    &holon_option_log_net,
                                                    &holon_option_log_active,
                                                    &holon_option_json,
                                                    NULL};

const holon_program_t holon_command_diagnose = {
    "holon diagnose", "LOG",
    "Finds the states, sequences and bottlenecks in a CSV log of signals.\n"
    "With --model, exits with 1 if the log deviates from it.",
    all_options, diagnose};
