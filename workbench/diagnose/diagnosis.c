#include "workbench/diagnose/diagnosis.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "model/signal.h"
#include "workbench/diagnose/choice.h"
#include "workbench/diagnose/states.h"
#include "workbench/scratch.h"

/* The second reading of the log. */
typedef struct {
    holon_diagnosis_t *diagnosis;
    holon_levels_t levels;
    holon_tally_t tally;
    holon_watcher_t *watcher;
    double *values; /* of the chosen signals */
    bool *chosen;   /* per column */
    int *drawn;     /* per column: its series plus one, or 0 */
    int open;       /* the first deviation whose visit has not ended */
    bool dropped;   /* the last deviation was not kept */
    int64_t quiet;  /* moments with no change, and the time before them */
    holon_time_t quiet_time;
} reading_t;

void holon_diagnosis_level(const holon_diagnosis_t *diagnosis, int signal, double level, char *text,
                           size_t size) {
    const holon_banded_t *banded = &diagnosis->choice.signals[signal];
    holon_level_describe(banded, level,
                         banded->edge_count == 0 ? holon_log_word(diagnosis->log, level) : NULL,
                         text, size);
}

void holon_diagnosis_change(const holon_diagnosis_t *diagnosis, int from, int to, char *text,
                            size_t size) {
    const char *separator = "";
    for (int i = 0; i < diagnosis->choice.count; i++) {
        double level = diagnosis->states[to].levels[i];
        if (level != (from >= 0 ? diagnosis->states[from].levels[i] : 0)) {
            holon_append(text, size, "%s%s ", separator, diagnosis->choice.signals[i].name);
            holon_diagnosis_level(diagnosis, i, level, text, size);
            separator = ", ";
        }
    }
}

static void list_missing(const holon_diagnosis_t *diagnosis, const holon_deviation_t *deviation,
                         holon_finding_in_log_t *finding) {
    const holon_routine_t *routine = diagnosis->routine;
    const double *before = routine->states[deviation->state].levels;
    const double *wanted = routine->states[deviation->expected].levels;
    finding->expected = routine->states[deviation->expected].id;
    for (int i = 0; i < routine->signal_count; i++) {
        if (wanted[i] != before[i] && wanted[i] != deviation->levels[i]) {
            finding->signals = holon_arena_grow(diagnosis->arena, finding->signals,
                                                finding->signal_count, sizeof(char *));
            finding->signals[finding->signal_count++] = routine->signals[i].name;
        }
    }
}

static void note_deviation(void *context, const holon_deviation_t *deviation) {
    reading_t *reading = context;
    holon_diagnosis_t *diagnosis = reading->diagnosis;
    const holon_routine_t *routine = diagnosis->routine;
    if (!deviation->worsens) {
        reading->dropped = diagnosis->deviation_count == HOLON_MAX_DEVIATIONS;
        diagnosis->deviations_left_out += reading->dropped;
    }
    if (reading->dropped) {
        return;
    }
    if (!deviation->worsens) {
        diagnosis->deviations = holon_grow(diagnosis->deviations, diagnosis->deviation_count++,
                                           sizeof *diagnosis->deviations);
    }
    char text[2 * HOLON_NAME_BYTES] = "";
    holon_deviation_describe(routine, deviation, text, sizeof text);
    bool left = deviation->early || deviation->kind == HOLON_DEVIATION_UNEXPECTED;
    int successor = left ? holon_vectors_find(&reading->tally.vectors, deviation->levels) : -1;
    holon_finding_in_log_t *finding = &diagnosis->deviations[diagnosis->deviation_count - 1];
    *finding = (holon_finding_in_log_t){
        .kind = deviation->kind,
        .time = deviation->time,
        .entered = deviation->state != HOLON_NO_STATE ? deviation->entered : deviation->time,
        .state = deviation->state != HOLON_NO_STATE ? routine->states[deviation->state].id : -1,
        .successor = successor >= 0 ? diagnosis->states[successor].id : -1,
        .expected = -1,
        .signal = deviation->signal >= 0 ? routine->signals[deviation->signal].name : NULL,
        .text = holon_arena_format(diagnosis->arena, "%s", text)};
    if (deviation->state != HOLON_NO_STATE && deviation->expected != HOLON_NO_STATE) {
        list_missing(diagnosis, deviation, finding);
    }
}

/* Tells the deviations of visits that have ended by then how long those lasted. */
static void close_deviations(reading_t *reading, holon_time_t end) {
    holon_diagnosis_t *diagnosis = reading->diagnosis;
    for (; reading->open < diagnosis->deviation_count &&
           diagnosis->deviations[reading->open].time <= end;
         reading->open++) {
        diagnosis->deviations[reading->open].lasted =
            end - diagnosis->deviations[reading->open].entered;
    }
}

/* The watcher follows the same levels, so it enters each state just after the tally has. */
static bool settle(reading_t *reading, holon_time_t now, const double *values) {
    holon_diagnosis_t *diagnosis = reading->diagnosis;
    bool entered = holon_levels_settle(&reading->levels, now);
    if (entered &&
        !holon_tally_visit(&reading->tally, reading->levels.settled, reading->levels.entered)) {
        return false;
    }
    if (entered && diagnosis->drawn != NULL) {
        holon_series_add(&diagnosis->evolution, reading->levels.entered - diagnosis->start,
                         diagnosis->states[reading->tally.current].id);
        holon_excerpts_add(&diagnosis->excerpts, reading->levels.entered,
                           diagnosis->states[reading->tally.current].id,
                           diagnosis->deviation_count > 0);
    }
    if (reading->watcher != NULL && (entered || values != NULL)) {
        holon_watcher_step(reading->watcher, now, values);
    }
    if (entered) {
        close_deviations(reading, reading->levels.entered);
    }
    return true;
}

static bool take_moment(reading_t *reading, const holon_moment_t *moment) {
    holon_diagnosis_t *diagnosis = reading->diagnosis;
    bool changed = false;
    diagnosis->start = diagnosis->moments++ == 0 ? moment->time : diagnosis->start;
    for (int i = 0; i < moment->change_count; i++) {
        int column = moment->changes[i];
        changed |= reading->chosen[column];
        if (reading->drawn[column] > 0) {
            holon_series_add(&diagnosis->drawn[reading->drawn[column] - 1],
                             moment->time - diagnosis->start, moment->values[column]);
        }
    }
    int64_t visits = diagnosis->visits;
    bool fits = settle(reading, moment->time, NULL);
    for (int i = 0; changed && i < diagnosis->choice.count; i++) {
        reading->values[i] = moment->values[diagnosis->choice.columns[i]];
    }
    if (changed && fits) {
        holon_levels_take(&reading->levels, moment->time, reading->values);
        fits = settle(reading, moment->time, reading->values);
    }
    if (diagnosis->visits == visits && diagnosis->moments > 1) {
        reading->quiet++;
        reading->quiet_time += moment->time - diagnosis->end;
    }
    diagnosis->end = moment->time;
    return fits;
}

/* Returns the columns that are to be read, to be released with free(). */
static bool *choose_drawn(reading_t *reading, const holon_survey_t *survey, bool draws) {
    holon_diagnosis_t *diagnosis = reading->diagnosis;
    bool *wanted = holon_copy(reading->chosen, survey->count, sizeof *wanted);
    if (draws) {
        diagnosis->drawn =
            holon_arena_alloc(diagnosis->arena, HOLON_MAX_DRAWN_SIGNALS, sizeof *diagnosis->drawn);
        diagnosis->drawn_columns =
            holon_arena_alloc(diagnosis->arena, HOLON_MAX_DRAWN_SIGNALS, sizeof(int));
    }
    int chosen = diagnosis->choice.count;
    for (int i = 0;
         draws && i < chosen + survey->count && diagnosis->drawn_count < HOLON_MAX_DRAWN_SIGNALS;
         i++) {
        int column = i < chosen ? diagnosis->choice.columns[i] : i - chosen;
        if (reading->drawn[column] == 0 && (i < chosen || survey->traits[column].changes > 0)) {
            diagnosis->drawn_columns[diagnosis->drawn_count++] = column;
            reading->drawn[column] = diagnosis->drawn_count;
            wanted[column] = true;
        }
    }
    return wanted;
}

static holon_diagnosis_end_t read_states(reading_t *reading, holon_log_t *log,
                                         holon_origin_t origin,
                                         const holon_diagnose_options_t *options,
                                         holon_diagnostics_t *diagnostics) {
    holon_diagnosis_t *diagnosis = reading->diagnosis;
    for (holon_moment_t moment; holon_log_next(log, &moment);) {
        if (!take_moment(reading, &moment)) {
            origin.line = moment.line;
            holon_report(diagnostics, origin,
                         "by here the log has %d states, which is the limit; choose fewer signals",
                         diagnosis->state_count);
            return HOLON_DIAGNOSIS_TOO_LARGE;
        }
        if (diagnosis->moments % HOLON_MOMENTS_PER_REPORT == 0 && options->progress != NULL) {
            options->progress(options->context, (1 + holon_log_progress(log)) / 2);
        }
    }
    if (diagnosis->visits == 0 && holon_diagnostics_count(diagnostics) == 0) {
        holon_report(diagnostics, origin,
                     "the log has no state: at no time do all the chosen signals have a value");
    }
    if (holon_diagnostics_count(diagnostics) > 0) {
        return HOLON_DIAGNOSIS_REFUSED;
    }
    if (reading->watcher != NULL) {
        holon_watcher_step(reading->watcher, diagnosis->end, NULL);
        holon_watcher_end(reading->watcher);
    }
    close_deviations(reading, diagnosis->end);
    /* A log with a row for each change has exact times, whatever lies between its rows. */
    diagnosis->resolution =
        5 * reading->quiet > diagnosis->moments ? reading->quiet_time / reading->quiet : 0;
    if (!holon_tally_finish(&reading->tally)) {
        holon_report(diagnostics, origin, "cannot write a temporary file: %s", strerror(errno));
        return HOLON_DIAGNOSIS_TOO_LARGE;
    }
    return HOLON_DIAGNOSED;
}

static holon_diagnosis_end_t read_again(holon_diagnosis_t *diagnosis, holon_log_t *log,
                                        const holon_survey_t *survey, const char *path,
                                        const holon_diagnose_options_t *options,
                                        holon_diagnostics_t *diagnostics) {
    const holon_choice_t *choice = &diagnosis->choice;
    reading_t reading = {.diagnosis = diagnosis,
                         .values = holon_alloc(choice->count, sizeof(double)),
                         .chosen = holon_alloc(survey->count, sizeof(bool)),
                         .drawn = holon_alloc(survey->count, sizeof(int))};
    for (int i = 0; i < choice->count; i++) {
        reading.chosen[choice->columns[i]] = true;
    }
    holon_levels_init(&reading.levels, choice->signals, choice->count, diagnosis->debounce);
    reading.watcher = diagnosis->routine != NULL
                          ? holon_watcher_new(diagnosis->routine, note_deviation, &reading)
                          : NULL;
    bool *wanted = choose_drawn(&reading, survey, options->draws);
    holon_diagnosis_end_t end = HOLON_DIAGNOSIS_TOO_LARGE;
    if (!holon_tally_start(&reading.tally, diagnosis)) {
        holon_report(diagnostics, (holon_origin_t){.file = path},
                     "needs a temporary file in %s: %s; set TMPDIR", holon_scratch_folder(),
                     strerror(errno));
    } else if (holon_log_rewind(log, wanted)) {
        end = read_states(&reading, log, (holon_origin_t){.file = path}, options, diagnostics);
    }
    holon_tally_free(&reading.tally);
    holon_watcher_destroy(&reading.watcher);
    holon_levels_free(&reading.levels);
    free(wanted);
    free(reading.values);
    free(reading.chosen);
    free(reading.drawn);
    return end;
}

holon_diagnosis_end_t holon_diagnose(holon_log_t *log, const char *path,
                                     const holon_diagnose_options_t *options,
                                     holon_diagnosis_t *diagnosis,
                                     holon_diagnostics_t *diagnostics) {
    *diagnosis = (holon_diagnosis_t){
        .arena = holon_arena_new(),
        .log = log,
        .routine = options->routine,
        .debounce = options->routine != NULL ? options->routine->debounce : options->debounce};
    holon_survey_t survey = holon_survey_take(log, options);
    holon_diagnosis_end_t end = HOLON_DIAGNOSIS_REFUSED;
    if (holon_diagnostics_count(diagnostics) == 0 &&
        holon_choose_signals(diagnosis, &survey, path, options, diagnostics)) {
        end = read_again(diagnosis, log, &survey, path, options, diagnostics);
    }
    holon_survey_free(&survey);
    return end;
}

void holon_diagnosis_free(holon_diagnosis_t *diagnosis) {
    for (int i = 0; i < diagnosis->drawn_count; i++) {
        holon_series_free(&diagnosis->drawn[i]);
    }
    holon_series_free(&diagnosis->evolution);
    free(diagnosis->states);
    free(diagnosis->successions);
    free(diagnosis->deviations);
    holon_arena_destroy(&diagnosis->arena);
}
