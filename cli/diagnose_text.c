/* A diagnosis as text. Long lists are cut; --json has them whole. */
#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "cli/common.h"
#include "cli/diagnose.h"
#include "cli/row.h"
#include "model/text.h"

enum { STATES_SHOWN = 30, SEQUENCES_SHOWN = 10, DEVIATIONS_SHOWN = 20, STEPS_SHOWN = 40 };

/* A log's names may hold anything. */
static char *clean(char *text) {
    for (char *at = text; *at != '\0'; at++) {
        *at = (char)((unsigned char)*at < ' ' || *at == '\x7f' ? ' ' : *at);
    }
    return text;
}

static void print_left_out(const holon_choice_t *choice, int first) {
    holon_row_t row = holon_row_start("left out");
    holon_row_add(&row, "", "%s:", choice->left_out[first].reason);
    for (int i = first; i < choice->left_out_count; i++) {
        char name[200] = "";
        holon_append(name, sizeof name, "%s", choice->left_out[i].name);
        if (strcmp(choice->left_out[i].reason, choice->left_out[first].reason) == 0) {
            holon_row_list(&row, clean(name));
        }
    }
    holon_row_end(&row);
}

static void print_choice(const holon_choice_t *choice) {
    holon_row_t row = holon_row_start("signals");
    holon_row_add(&row, "", "%d%s:", choice->count,
                  choice->automatic ? ", chosen automatically" : "");
    for (int i = 0; i < choice->count; i++) {
        char text[400] = "";
        holon_append(text, sizeof text, "%.200s", choice->signals[i].name);
        for (int j = 0; j < choice->signals[i].edge_count; j++) {
            holon_append(text, sizeof text, "%s%g", j == 0 ? " cut at " : " and ",
                         choice->signals[i].edges[j]);
        }
        holon_row_add(&row, i == 0 ? " " : ", ", "%s", clean(text));
    }
    holon_row_end(&row);
    for (int i = 0; i < choice->left_out_count; i++) {
        int first = 0;
        while (strcmp(choice->left_out[first].reason, choice->left_out[i].reason) != 0) {
            first++;
        }
        if (first == i) {
            print_left_out(choice, i);
        }
    }
}

static int commonest_predecessor(const holon_diagnosis_t *diagnosis, int state) {
    const holon_succession_t *best = NULL;
    for (int i = 0; i < diagnosis->succession_count; i++) {
        const holon_succession_t *succession = &diagnosis->successions[i];
        best = succession->to == state && (best == NULL || succession->count > best->count)
                   ? succession
                   : best;
    }
    return best != NULL ? best->from : -1;
}

static void print_state(const holon_diagnosis_t *diagnosis, int number) {
    const holon_log_state_t *state = &diagnosis->states[number];
    const double seconds[] = {state->timed > 0 ? state->mean_s : NAN,
                              state->timed > 0 ? holon_seconds(state->shortest) : NAN,
                              state->timed > 0 ? holon_seconds(state->longest) : NAN,
                              state->between_s};
    char change[120] = "";
    holon_diagnosis_change(diagnosis, commonest_predecessor(diagnosis, number), number, change,
                           sizeof change);
    printf("  %5d %8" PRId64 " %5.1f %%", state->id, state->visits,
           100.0 * (double)state->visits / (double)diagnosis->visits);
    for (int i = 0; i < HOLON_COUNT(seconds); i++) {
        if (isnan(seconds[i])) {
            printf(" %9s", "-");
        } else {
            printf(" %9.4g", seconds[i]);
        }
    }
    printf("  %s\n", state->visits > 0 ? clean(change) : "");
}

static void print_states(const holon_diagnosis_t *diagnosis) {
    printf("\n  state   visits   share    mean s  shortest   longest   every s  usually begins "
           "with\n");
    for (int i = 0; i < diagnosis->state_count && i < STATES_SHOWN; i++) {
        print_state(diagnosis, i);
    }
    if (diagnosis->state_count > STATES_SHOWN) {
        printf("  and %d more\n", diagnosis->state_count - STATES_SHOWN);
    }
    printf("\n");
}

static void print_sequences(const holon_diagnosis_t *diagnosis) {
    for (int i = 0; i < diagnosis->sequence_count && i < SEQUENCES_SHOWN; i++) {
        const holon_log_sequence_t *sequence = &diagnosis->sequences[i];
        holon_row_t row = holon_row_start(i == 0 ? "sequences" : "");
        for (int j = 0; j < sequence->count && j < STEPS_SHOWN; j++) {
            holon_row_add(&row, ",", "%d", diagnosis->states[sequence->states[j]].id);
        }
        holon_row_add(&row, sequence->count > STEPS_SHOWN ? ",...  " : "  ",
                      "%" PRId64 " time%s, %.4g s%s", sequence->seen, holon_plural(sequence->seen),
                      sequence->mean_s, sequence->cycle ? "" : " (no cycle)");
        holon_row_end(&row);
    }
    if (diagnosis->sequence_count > SEQUENCES_SHOWN) {
        holon_row_print("", "and %s%d more", diagnosis->sequences_left_out > 0 ? "over " : "",
                        diagnosis->sequence_count - SEQUENCES_SHOWN);
    }
    if (diagnosis->loose) {
        holon_row_print("", "No long sequence repeats, so these are the simple cycles.");
    }
}

static void print_bottlenecks(const holon_diagnosis_t *diagnosis) {
    holon_row_t row = holon_row_start("bottlenecks");
    for (int i = 0; i < diagnosis->state_count; i++) {
        if (diagnosis->states[i].bottleneck && holon_row_shows(&row)) {
            holon_row_add(&row, ", ", "state %d", diagnosis->states[i].id);
        }
    }
    if (row.pieces == 0) {
        holon_row_add(&row, "", "no state is visited more than the others");
    }
    holon_row_end(&row);
}

static void print_deviations(const holon_diagnosis_t *diagnosis) {
    int64_t total = diagnosis->deviation_count + diagnosis->deviations_left_out;
    holon_row_print("deviations", total > 0 ? "%" PRId64 : "none", total);
    for (int i = 0; i < diagnosis->deviation_count && i < DEVIATIONS_SHOWN; i++) {
        const holon_finding_in_log_t *finding = &diagnosis->deviations[i];
        char text[3000] = "";
        char date[80] = "";
        holon_log_date(diagnosis->log, finding->time, date, sizeof date);
        holon_append(text, sizeof text, "%.10g s%s%s: %s", holon_seconds(finding->time),
                     date[0] != '\0' ? ", " : "", date, finding->text);
        if (finding->kind != HOLON_DEVIATION_UNEXPECTED) {
            holon_append(text, sizeof text, "; it lasted %.4g s", holon_seconds(finding->lasted));
        } else if (finding->successor >= 0) {
            holon_append(text, sizeof text, "; state %d came", finding->successor);
        }
        holon_row_print(
            holon_arena_format(diagnosis->arena, "  %s", holon_deviation_name(finding->kind)), "%s",
            clean(text));
    }
    if (total > DEVIATIONS_SHOWN) {
        holon_row_print("", "and %" PRId64 " more", total - DEVIATIONS_SHOWN);
    }
}

void holon_diagnosis_print(const holon_diagnosis_t *diagnosis, const char *path) {
    char form[600] = "";
    holon_log_describe(diagnosis->log, form, sizeof form);
    holon_print_text(stdout, path);
    printf("\n");
    holon_row_print("log", "%" PRId64 " moments over %.10g s; %s", diagnosis->moments,
                    holon_seconds(diagnosis->end - diagnosis->start), clean(form));
    print_choice(&diagnosis->choice);
    holon_row_print("states", "%d, with %" PRId64 " visit%s", diagnosis->state_count,
                    diagnosis->visits, holon_plural(diagnosis->visits));
    print_states(diagnosis);
    print_sequences(diagnosis);
    print_bottlenecks(diagnosis);
    if (diagnosis->routine != NULL) {
        print_deviations(diagnosis);
    }
}
