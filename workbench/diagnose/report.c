#include "workbench/diagnose/report.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "model/text.h"
#include "workbench/diagnose/report_parts.h"

int holon_log_page_state(const holon_log_page_t *page, int id) {
    const holon_diagnosis_t *diagnosis = page->diagnosis;
    int low = 0;
    int high = diagnosis->state_count;
    while (low < high) {
        int middle = low + (high - low) / 2;
        if (diagnosis->states[middle].id < id) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low < diagnosis->state_count && diagnosis->states[low].id == id ? low : -1;
}

const char *holon_log_page_time(const holon_log_page_t *page, holon_time_t time) {
    char date[HOLON_REPORT_TEXT_BYTES] = "";
    holon_log_date(page->diagnosis->log, time, date, sizeof date);
    return holon_arena_format(page->scratch, "%.10g s%s%s", holon_seconds(time),
                              date[0] != '\0' ? ", " : "", date);
}

static void write_verdict(const holon_log_page_t *page) {
    const holon_diagnosis_t *diagnosis = page->diagnosis;
    int64_t count = diagnosis->deviation_count + diagnosis->deviations_left_out;
    if (diagnosis->deviation_count > 0) {
        holon_html_element(page->out, "p", "verdict failure",
                           "✕ %" PRId64 " deviation%s from the model. %s %s: %s.", count,
                           holon_plural(count), count == 1 ? "At" : "The first, at",
                           holon_log_page_time(page, diagnosis->deviations[0].time),
                           diagnosis->deviations[0].text);
    } else {
        holon_html_element(page->out, "p", "verdict", "%s",
                           diagnosis->routine != NULL
                               ? "The log keeps to the model."
                               : "The log was not judged: no model was given.");
    }
}

static void write_facts(const holon_log_page_t *page) {
    const holon_diagnosis_t *diagnosis = page->diagnosis;

    holon_html_fact(page->out, "From", "%s", holon_log_page_time(page, diagnosis->start));
    holon_html_fact(page->out, "To", "%s", holon_log_page_time(page, diagnosis->end));
    holon_html_fact(page->out, "Samples", "%" PRId64, diagnosis->moments);
    holon_html_fact(page->out, "Signals chosen", "%d of %d", diagnosis->choice.count,
                    holon_log_signal_count(diagnosis->log));
    holon_html_fact(page->out, "States", "%d", page->visited);
    holon_html_fact(page->out, "Visits", "%" PRId64, diagnosis->visits);
}

static void write_banded(holon_html_table_t *table, const holon_banded_t *signal) {
    char edges[HOLON_REPORT_TEXT_BYTES] = "";
    for (int i = 0; i < signal->edge_count; i++) {
        holon_append(edges, sizeof edges, "%s%g", i > 0 ? ", " : "", signal->edges[i]);
    }
    if (signal->hysteresis > 0) {
        holon_append(edges, sizeof edges, " (hysteresis %g)", signal->hysteresis);
    }
    holon_html_row(table, "");
    holon_html_cell(table, "in bands, cut at %s", edges);
    holon_html_cell(table, "%s", signal->name);
}

static void write_chosen(const holon_log_page_t *page) {
    const holon_choice_t *choice = &page->diagnosis->choice;
    holon_html_table_t table = {.out = page->out,
                                .id = "chosen",
                                .caption = choice->automatic
                                               ? "Signals, chosen automatically"
                                               : "Signals, as the options or the model name them",
                                .headings = "Taken|Signals"};
    char plain[4 * HOLON_REPORT_TEXT_BYTES] = "";
    for (int i = 0; i < choice->count; i++) {
        if (choice->signals[i].edge_count > 0) {
            write_banded(&table, &choice->signals[i]);
        } else {
            holon_append(plain, sizeof plain, "%s%s", plain[0] != '\0' ? ", " : "",
                         choice->signals[i].name);
        }
    }
    if (plain[0] != '\0') {
        holon_html_row(&table, "");
        holon_html_cell(&table, "by value");
        holon_html_cell(&table, "%s", plain);
    }
    holon_html_table_end(&table);
}

static void write_left_out(const holon_log_page_t *page) {
    const holon_choice_t *choice = &page->diagnosis->choice;
    holon_html_table_t table = {
        .out = page->out, .id = "left-out", .headings = "Left out|>Number|Signals"};
    bool *told = holon_arena_alloc(page->scratch, choice->left_out_count, sizeof *told);
    for (int i = 0; i < choice->left_out_count; i++) {
        char names[HOLON_REPORT_TEXT_BYTES] = "";
        int count = 0;
        for (int j = i; j < choice->left_out_count && (j > i || !told[i]); j++) {
            if (strcmp(choice->left_out[j].reason, choice->left_out[i].reason) == 0) {
                holon_append(names, sizeof names, "%s%s", count++ > 0 ? ", " : "",
                             choice->left_out[j].name);
                told[j] = true;
            }
        }
        if (count > 0) {
            holon_html_row(&table, "");
            holon_html_cell(&table, "%s", choice->left_out[i].reason);
            holon_html_cell(&table, "%d", count);
            holon_html_cell(&table, "%s", names);
        }
    }
    holon_html_table_end(&table);
}

static void write_summary(const holon_log_page_t *page) {
    const holon_diagnosis_t *diagnosis = page->diagnosis;
    char form[HOLON_REPORT_TEXT_BYTES] = "";
    holon_log_describe(diagnosis->log, form, sizeof form);
    if (diagnosis->debounce > 0) {
        holon_append(form, sizeof form, ". A state that lasts less than %g s is passed over",
                     holon_seconds(diagnosis->debounce));
    }
    write_verdict(page);
    (void)fputs("<dl>", page->out);
    write_facts(page);
    (void)fputs("</dl>", page->out);
    holon_html_element(page->out, "p", "note",
                       "Read from %s: %s. Each combination of the chosen signals is a state, "
                       "numbered as first seen.",
                       page->path, form);
    write_chosen(page);
    write_left_out(page);
}

static int compare_visits(const void *first, const void *second, void *context) {
    const holon_log_state_t *states = context;
    int a = *(const int *)first;
    int b = *(const int *)second;
    return states[a].visits == states[b].visits ? a - b
                                                : (states[a].visits > states[b].visits ? -1 : 1);
}

static void survey_states(holon_log_page_t *page) {
    const holon_diagnosis_t *diagnosis = page->diagnosis;
    page->deviant = holon_arena_alloc(page->scratch, diagnosis->state_count, sizeof(bool));
    page->by_visits = holon_arena_alloc(page->scratch, diagnosis->state_count, sizeof(int));
    for (int i = 0; i < diagnosis->state_count; i++) {
        page->by_visits[i] = i;
        page->visited += diagnosis->states[i].visits > 0;
    }
    qsort_r(page->by_visits, diagnosis->state_count, sizeof(int), compare_visits,
            diagnosis->states);
    for (int i = 0; i < diagnosis->deviation_count; i++) {
        int state = holon_log_page_state(page, diagnosis->deviations[i].state);
        if (state >= 0) {
            page->deviant[state] = true;
        }
    }
}

typedef struct {
    const char *id;
    const char *heading;
    void (*write)(const holon_log_page_t *page);
} section_t;

static const section_t sections[] = {
    {"summary", "Summary", write_summary},
    {"deviations", "Deviations", holon_log_page_deviations},
    {"units", "Units", holon_log_page_units},
    {"signals", "Signals", holon_log_page_signals},
    {"evolution", "State evolution", holon_log_page_evolution},
    {"graph", "State graph", holon_log_page_graph},
    {"bottlenecks", "Bottlenecks", holon_log_page_bottlenecks},
    {"sequences", "Sequences", holon_log_page_sequences},
    {"statistics", "States", holon_log_page_states},
    {"others", "Other signals", holon_log_page_others},
};

static void write_sections(FILE *out, holon_log_page_t *page) {
    holon_html_part_t parts[HOLON_COUNT(sections)];
    for (int i = 0; i < HOLON_COUNT(sections); i++) {
        page->out = holon_html_part(&parts[i], sections[i].id, sections[i].heading);
        sections[i].write(page);
    }
    holon_html_parts_write(out, parts, HOLON_COUNT(parts));
}

void holon_log_report_write(FILE *out, const char *path, const holon_diagnosis_t *diagnosis,
                            const holon_ranked_units_t *units) {
    holon_log_page_t page = {.path = strcmp(path, "-") == 0 ? "standard input" : path,
                             .diagnosis = diagnosis,
                             .units = units,
                             .scratch = holon_arena_new()};
    const char *slash = strrchr(page.path, '/');
    survey_states(&page);
    holon_html_begin(out, holon_arena_format(page.scratch, "Diagnosis of %s",
                                             slash != NULL ? slash + 1 : page.path));
    write_sections(out, &page);
    holon_html_end(out);
    holon_arena_destroy(&page.scratch);
}
