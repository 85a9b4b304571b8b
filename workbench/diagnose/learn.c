#include "workbench/diagnose/learn.h"

#include <inttypes.h>
#include <math.h>

#include "model/text.h"
#include "workbench/literal.h"

/* A limit lies this many times as far beyond the extreme as that lies from the mean, so a stroke
 * that hardly varies is held closely and a random wait loosely. */
static const double TAIL = 2.5;

static void write_signal(FILE *out, const holon_banded_t *signal) {
    (void)fputs(signal->edge_count > 0 ? "  - {name: " : "  - ", out);
    holon_write_yaml_text(out, signal->name);
    for (int i = 0; i < signal->edge_count; i++) {
        (void)fputs(i == 0 ? ", bands: [" : ", ", out);
        holon_write_exact_number(out, signal->edges[i]);
    }
    if (signal->edge_count > 0) {
        (void)fputs("], hysteresis: ", out);
        holon_write_exact_number(out, signal->hysteresis);
        (void)fputc('}', out);
    }
    (void)fputc('\n', out);
}

/* To three digits, outwards. */
static void write_limit(FILE *out, const char *key, double seconds, double (*outwards)(double)) {
    double step = pow(10, floor(log10(fmax(seconds, 1e-6))) - 2);
    seconds = fmin(outwards(fmax(seconds, 0) / step) * step, holon_seconds(HOLON_LONGEST));
    (void)fprintf(out, ", %s: %.9gs", key, seconds);
}

static void write_durations(FILE *out, const holon_diagnosis_t *diagnosis,
                            const holon_log_state_t *state) {
    if (state->timed == 0) {
        (void)fputs(", longest: none}\n", out);
        return;
    }
    double shortest = holon_seconds(state->shortest);
    double longest = holon_seconds(holon_later(state->longest, state->longest_part));
    /* A few visits show less of the range, and a sampled log is a sample off either way. */
    double slack = fmax(state->mean_s * (0.1 + 0.4 / (double)state->timed),
                        1.5 * holon_seconds(diagnosis->resolution));
    write_limit(out, "shortest", shortest - TAIL * (state->mean_s - shortest) - slack, floor);
    write_limit(out, "longest", longest + TAIL * (longest - state->mean_s) + slack, ceil);
    (void)fprintf(out, "}  # seen %" PRId64 " times, %.4g to %.4g s\n", state->timed, shortest,
                  holon_seconds(state->longest));
}

static void write_state(FILE *out, const holon_diagnosis_t *diagnosis, int number) {
    const holon_log_state_t *state = &diagnosis->states[number];
    char marked[300] = "";
    holon_diagnosis_change(diagnosis, -1, number, marked, sizeof marked);
    (void)fputs("  ", out);
    holon_write_yaml_comment(out, marked[0] != '\0' ? marked : "all 0");
    (void)fprintf(out, "  - {id: %d, values: [", state->id);
    for (int i = 0; i < diagnosis->choice.count; i++) {
        const char *word = holon_log_word(diagnosis->log, state->levels[i]);
        (void)fputs(i > 0 ? ", " : "", out);
        if (word != NULL) {
            holon_write_yaml_text(out, word);
        } else {
            holon_write_exact_number(out, state->levels[i]);
        }
    }
    (void)fputc(']', out);
    write_durations(out, diagnosis, state);
}

static void write_sequence(FILE *out, const holon_diagnosis_t *diagnosis,
                           const holon_log_sequence_t *sequence) {
    for (int i = 0; i < sequence->count; i++) {
        (void)fprintf(out, "%s%d", i == 0 ? "  - {states: [" : ", ",
                      diagnosis->states[sequence->states[i]].id);
    }
    (void)fputc(']', out);
    if (sequence->then == HOLON_SEQUENCE_ENDS) {
        (void)fputs(", then: none", out);
    } else if (!sequence->cycle) {
        (void)fprintf(out, ", then: %d", diagnosis->states[sequence->then].id);
    }
    (void)fprintf(out, "}  # seen %" PRId64 " time%s\n", sequence->seen,
                  holon_plural(sequence->seen));
}

void holon_learn(FILE *out, const holon_diagnosis_t *diagnosis) {
    (void)fprintf(
        out,
        "# Good operation, learned from %g s of a log. Edit it as you see fit: name a state, move "
        "its\n"
        "# limits or give it 'longest: none', and strike out a sequence that was not good.\n"
        "holon_model: %d\norder: %s\n",
        holon_seconds(diagnosis->end - diagnosis->start), HOLON_ROUTINE_VERSION,
        diagnosis->loose ? "loose" : "strict");
    if (diagnosis->debounce > 0) {
        (void)fprintf(out, "debounce: %.9gs\n", holon_seconds(diagnosis->debounce));
    }
    (void)fputs("\nsignals:\n", out);
    for (int i = 0; i < diagnosis->choice.count; i++) {
        write_signal(out, &diagnosis->choice.signals[i]);
    }
    (void)fputs("\nstates:\n", out);
    for (int i = 0; i < diagnosis->state_count; i++) {
        write_state(out, diagnosis, i);
    }
    (void)fputs("\nsequences:\n", out);
    for (int i = 0; i < diagnosis->sequence_count; i++) {
        write_sequence(out, diagnosis, &diagnosis->sequences[i]);
    }
    /* In loose order only the steps count, so these make up for the cycles that were not kept. */
    for (int i = 0; i < diagnosis->succession_count && diagnosis->sequences_left_out > 0; i++) {
        holon_succession_t step = diagnosis->successions[i];
        write_sequence(out, diagnosis,
                       &(holon_log_sequence_t){&step.from, 1, step.to, .seen = step.count});
    }
}
