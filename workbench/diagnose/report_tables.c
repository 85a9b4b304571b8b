/* The tables of a diagnosis's report. */
#include <inttypes.h>
#include <math.h>

#include "workbench/diagnose/report_parts.h"

enum { MOST_STATES = 100, MOST_SEQUENCES = 25, MOST_SUCCESSIONS = 60 };

static void write_seconds(holon_html_table_t *table, double seconds) {
    if (isfinite(seconds)) {
        holon_html_cell(table, seconds < 1000 ? "%.4g s" : "%.0f s", seconds);
    } else {
        holon_html_cell(table, "–");
    }
}

static void write_levels(const holon_log_page_t *page, holon_html_table_t *table,
                         const holon_log_state_t *state) {
    const holon_choice_t *choice = &page->diagnosis->choice;
    char text[HOLON_REPORT_TEXT_BYTES] = "";
    for (int i = 0; i < choice->count; i++) {
        if (state->levels[i] != 0 || choice->signals[i].edge_count > 0) {
            holon_append(text, sizeof text, "%s%s ", text[0] != '\0' ? ", " : "",
                         choice->signals[i].name);
            holon_diagnosis_level(page->diagnosis, i, state->levels[i], text, sizeof text);
        }
    }
    holon_html_cell(table, "%s", text[0] != '\0' ? text : "all 0");
}

static double share_of_time(const holon_diagnosis_t *diagnosis, const holon_log_state_t *state) {
    return holon_seconds(state->total) / holon_seconds(diagnosis->end - diagnosis->start);
}

void holon_log_page_deviations(const holon_log_page_t *page) {
    const holon_diagnosis_t *diagnosis = page->diagnosis;
    holon_html_table_t table = {
        .out = page->out, .id = "findings", .headings = "Time|Kind|>State|>Lasted|Signal|What"};
    for (int i = 0; i < diagnosis->deviation_count; i++) {
        const holon_finding_in_log_t *found = &diagnosis->deviations[i];
        holon_html_row(&table, found->kind == HOLON_DEVIATION_TIMING ? "warning" : "failure");
        holon_html_cell(&table, "%s", holon_log_page_time(page, found->time));
        holon_html_cell(&table, "%s", holon_deviation_name(found->kind));
        holon_html_cell(&table, "%s",
                        found->state < 0 ? "–"
                                         : holon_arena_format(page->scratch, "%d", found->state));
        write_seconds(&table, holon_seconds(found->lasted));
        holon_html_cell(&table, "%s", found->signal != NULL ? found->signal : "–");
        holon_html_cell(&table, "%s", found->text);
    }
    holon_html_table_end(&table);
}

void holon_log_page_bottlenecks(const holon_log_page_t *page) {
    const holon_diagnosis_t *diagnosis = page->diagnosis;
    holon_html_table_t table = {
        .out = page->out,
        .id = "frequent",
        .headings =
            ">State|Signals, without those at 0|>Share of visits|>Between visits|>Share of time"};
    for (int i = 0; i < page->visited; i++) {
        const holon_log_state_t *state = &diagnosis->states[page->by_visits[i]];
        if (state->bottleneck) {
            holon_html_row(&table, "");
            holon_html_cell(&table, "%d", state->id);
            write_levels(page, &table, state);
            holon_html_share(&table, (double)state->visits / (double)diagnosis->visits);
            write_seconds(&table, state->between_s);
            holon_html_share(&table, share_of_time(diagnosis, state));
        }
    }
    holon_html_table_end(&table);
    holon_html_element(page->out, "p", "note",
                       "%sA bottleneck is a state with a high share of the visits and a short time "
                       "between them.",
                       table.rows == 0 ? "No state stands out. " : "");
}

void holon_log_page_units(const holon_log_page_t *page) {
    holon_html_table_t table = {.out = page->out,
                                .id = "ranking",
                                .headings = "Unit|>Utilisation|>Active|>Periods|>Mean period|"
                                            ">Longest period|>The bottleneck"};
    for (int i = 0; i < page->units->count; i++) {
        const holon_unit_rank_t *rank = &page->units->ranks[i];
        holon_html_row(&table, "");
        holon_html_cell(&table, "%s", rank->name);
        holon_html_share(&table, rank->utilisation);
        holon_html_share(&table, rank->active_share);
        holon_html_cell(&table, "%" PRId64, rank->periods);
        write_seconds(&table, rank->mean_active_s);
        write_seconds(&table, holon_seconds(rank->longest_active));
        holon_html_share(&table, rank->bottleneck_share);
    }
    holon_html_table_end(&table);
    if (table.rows > 0) {
        holon_html_element(page->out, "p", "note",
                           "A unit is active while it is fully used. At any moment the bottleneck "
                           "is the unit in the longest unbroken active period.");
    }
}

static void write_sequence(const holon_log_page_t *page, holon_html_table_t *table,
                           const holon_log_sequence_t *sequence) {
    const holon_log_state_t *states = page->diagnosis->states;
    char text[HOLON_REPORT_TEXT_BYTES] = "";
    for (int i = 0; i < sequence->count; i++) {
        holon_append(text, sizeof text, "%s%d", i > 0 ? ", " : "", states[sequence->states[i]].id);
    }
    holon_html_row(table, "");
    holon_html_cell(table, "%s",
                    sequence->cycle ? "cycle"
                                    : (sequence->then == HOLON_SEQUENCE_ENDS ? "end" : "start"));
    holon_html_cell(table, "%s", text);
    holon_html_cell(table, "%" PRId64, sequence->seen);
    write_seconds(table, sequence->mean_s);
}

void holon_log_page_sequences(const holon_log_page_t *page) {
    const holon_diagnosis_t *diagnosis = page->diagnosis;
    holon_html_table_t table = {.out = page->out,
                                .id = "paths",
                                .headings = "Kind|States|>Seen|>Mean duration",
                                .most = MOST_SEQUENCES};
    for (int i = 0; i < diagnosis->sequence_count; i++) {
        write_sequence(page, &table, &diagnosis->sequences[i]);
    }
    holon_html_table_end(&table);
    if (diagnosis->loose) {
        holon_html_element(page->out, "p", "note",
                           "The paths between returns to the most visited state do not repeat, so "
                           "these are the simple cycles in them.");
    }
}

static void write_state(const holon_log_page_t *page, holon_html_table_t *table, int position) {
    const holon_log_state_t *state = &page->diagnosis->states[position];
    bool unknown = page->diagnosis->routine != NULL && !state->known;
    bool timed = state->timed > 0;
    holon_html_row(table, page->deviant[position] || unknown ? "failure" : "");
    holon_html_cell(table, "%d%s%s", state->id, page->deviant[position] ? " ✕" : "",
                    unknown ? " new" : "");
    write_levels(page, table, state);
    holon_html_cell(table, "%" PRId64, state->visits);
    holon_html_cell(table, "%.1f %%", 100 * fmax(0, share_of_time(page->diagnosis, state)));
    write_seconds(table, timed ? holon_seconds(state->shortest) : NAN);
    write_seconds(table, timed ? state->mean_s : NAN);
    write_seconds(table, timed ? holon_seconds(state->longest) : NAN);
    write_seconds(table, state->timed > 1 ? state->deviation_s : NAN);
    write_seconds(table, state->visits > 1 ? state->between_s : NAN);
    write_seconds(table, state->visits > 0 ? holon_seconds(state->last_start) : NAN);
}

static void write_successions(const holon_log_page_t *page) {
    const holon_diagnosis_t *diagnosis = page->diagnosis;
    holon_html_table_t table = {.out = page->out,
                                .id = "successions",
                                .caption = "What changes from state to state",
                                .headings = "Step|Change|>Seen",
                                .most = MOST_SUCCESSIONS};
    for (int i = 0; i < diagnosis->succession_count; i++) {
        holon_succession_t step = diagnosis->successions[i];
        holon_html_row(&table, "");
        holon_html_cell(&table, "%d → %d", diagnosis->states[step.from].id,
                        diagnosis->states[step.to].id);
        char change[HOLON_REPORT_TEXT_BYTES] = "";
        holon_diagnosis_change(diagnosis, step.from, step.to, change, sizeof change);
        holon_html_cell(&table, "%s", change);
        holon_html_cell(&table, "%" PRId64, step.count);
    }
    holon_html_table_end(&table);
}

void holon_log_page_states(const holon_log_page_t *page) {
    int count = page->diagnosis->state_count;
    holon_html_table_t table = {.out = page->out,
                                .id = "states",
                                .caption = count > MOST_STATES ? "The most visited first" : NULL,
                                .headings =
                                    "State|Signals, without those at 0|>Visits|>Time|>Shortest|"
                                    ">Mean|>Longest|>Spread|>Between|>Last start",
                                .most = MOST_STATES};
    for (int i = 0; i < count; i++) {
        write_state(page, &table, count > MOST_STATES ? page->by_visits[i] : i);
    }
    holon_html_table_end(&table);
    holon_html_element(page->out, "p", "note",
                       "Durations are of the visits that were seen whole, and the spread is their "
                       "standard deviation. Between is the mean time from one visit to the next.");
    write_successions(page);
}
