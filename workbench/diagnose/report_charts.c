/* The charts over time of a diagnosis's report. */
#include <math.h>
#include <stdlib.h>

#include "workbench/diagnose/report_parts.h"
#include "workbench/report/band_chart.h"
#include "workbench/report/line_chart.h"

enum { MOST_MARKS = 20, MOST_WORDS = 12, MOST_CLOSE_SIGNALS = 40, DIAGRAM_HEIGHT = 180 };

typedef enum { SHAPE_BIT, SHAPE_WORD, SHAPE_NUMBER } shape_t;

static const holon_band_key_t bit_legend[] = {{"on", "1"}, {"off", "0"}, {NULL, NULL}};
static const holon_band_key_t no_legend[] = {{NULL, NULL}};

static holon_timeline_t timeline_of(const holon_log_page_t *page, holon_time_t from,
                                    holon_time_t to) {
    const holon_diagnosis_t *diagnosis = page->diagnosis;
    holon_mark_t *marks = holon_arena_alloc(page->scratch, MOST_MARKS, sizeof *marks);
    int count = 0;
    for (int i = 0; i < diagnosis->deviation_count && count < MOST_MARKS; i++) {
        const holon_finding_in_log_t *found = &diagnosis->deviations[i];
        if (found->time >= from && found->time <= to) {
            marks[count++] = (holon_mark_t){found->time - from, found->text, true};
        }
    }
    int margin = 0;
    for (int i = 0; i < diagnosis->choice.count; i++) {
        margin = holon_band_chart_margin(diagnosis->choice.signals[i].name, margin);
    }
    return (holon_timeline_t){to - from, marks, count, from, margin};
}

static const char *drawn_name(const holon_diagnosis_t *diagnosis, int drawn) {
    return drawn < diagnosis->choice.count
               ? diagnosis->choice.signals[drawn].name
               : holon_log_signal_name(diagnosis->log, diagnosis->drawn_columns[drawn]);
}

static shape_t shape_of(const holon_diagnosis_t *diagnosis, int drawn) {
    int count = 0;
    holon_point_t *points = holon_series_points(&diagnosis->drawn[drawn], &count);
    shape_t shape = SHAPE_BIT;
    for (int i = 0; i < count && shape != SHAPE_WORD; i++) {
        double value = points[i].value;
        if (value != 0 && value != 1 && !isnan(value)) {
            shape = holon_log_word(diagnosis->log, value) != NULL ? SHAPE_WORD : SHAPE_NUMBER;
        }
    }
    free(points);
    return shape;
}

static void write_bits(const holon_log_page_t *page, const holon_timeline_t *timeline, int from,
                       int to) {
    const holon_diagnosis_t *diagnosis = page->diagnosis;
    const char *names[HOLON_MAX_DRAWN_SIGNALS];
    const holon_series_t *bits[HOLON_MAX_DRAWN_SIGNALS];
    int rows = 0;
    for (int i = from; i < to; i++) {
        if (shape_of(diagnosis, i) == SHAPE_BIT) {
            names[rows] = drawn_name(diagnosis, i);
            bits[rows++] = &diagnosis->drawn[i];
        }
    }
    if (rows > 0) {
        holon_band_chart_t chart =
            holon_band_chart_begin(page->out, "On and off", bit_legend, names, rows, timeline);
        for (int i = 0; i < rows; i++) {
            holon_band_chart_switch(&chart, i, bits[i]);
        }
        holon_band_chart_end(&chart);
    }
}

/* A row per word, for the first few. */
static void write_words(const holon_log_page_t *page, const holon_timeline_t *timeline, int drawn) {
    int count = 0;
    holon_point_t *points = holon_series_points(&page->diagnosis->drawn[drawn], &count);
    const char *names[MOST_WORDS];
    double values[MOST_WORDS];
    int rows = 0;
    for (int i = 0; i < count && rows < MOST_WORDS; i++) {
        double value = points[i].value;
        bool listed = isnan(value);
        for (int j = 0; j < rows; j++) {
            listed |= values[j] == value;
        }
        if (!listed) {
            const char *word = holon_log_word(page->diagnosis->log, value);
            names[rows] = word != NULL ? word : holon_arena_format(page->scratch, "%g", value);
            values[rows++] = value;
        }
    }
    holon_band_chart_t chart = holon_band_chart_begin(page->out, drawn_name(page->diagnosis, drawn),
                                                      no_legend, names, rows, timeline);
    for (int row = 0; row < rows; row++) {
        for (int i = 0; i < count; i++) {
            if (points[i].value == values[row]) {
                holon_band_chart_bar(&chart, row, points[i].time,
                                     i + 1 < count ? points[i + 1].time : timeline->end, "on");
            }
        }
    }
    holon_band_chart_end(&chart);
    free(points);
}

static void write_number(const holon_log_page_t *page, const holon_timeline_t *timeline,
                         int drawn) {
    const holon_diagnosis_t *diagnosis = page->diagnosis;
    bool chosen = drawn < diagnosis->choice.count;
    holon_line_chart_t chart = {.title = drawn_name(diagnosis, drawn),
                                .unit = "",
                                .width = chosen ? HOLON_CHART_WIDE : HOLON_CHART_HALF,
                                .height = 60,
                                .lines = {{.series = &diagnosis->drawn[drawn]}},
                                .line_count = 1};
    if (chosen && diagnosis->choice.signals[drawn].edge_count > 0) {
        chart.limits = diagnosis->choice.signals[drawn].edges;
        chart.limit_count = diagnosis->choice.signals[drawn].edge_count;
        chart.unit = "dashed: the edges of its bands";
    }
    holon_line_chart_write(page->out, &chart, timeline);
}

static void write_signals(const holon_log_page_t *page, int from, int to) {
    const holon_diagnosis_t *diagnosis = page->diagnosis;
    holon_timeline_t timeline = timeline_of(page, diagnosis->start, diagnosis->end);
    write_bits(page, &timeline, from, to);
    for (int i = from; i < to; i++) {
        if (shape_of(diagnosis, i) == SHAPE_WORD) {
            write_words(page, &timeline, i);
        }
    }
    (void)fputs(from < diagnosis->choice.count ? "<div>" : "<div class=\"pairs\">", page->out);
    for (int i = from; i < to; i++) {
        if (shape_of(diagnosis, i) == SHAPE_NUMBER) {
            write_number(page, &timeline, i);
        }
    }
    (void)fputs("</div>", page->out);
}

void holon_log_page_signals(const holon_log_page_t *page) {
    const holon_diagnosis_t *diagnosis = page->diagnosis;
    int chosen = diagnosis->choice.count;
    write_signals(page, 0, chosen < diagnosis->drawn_count ? chosen : diagnosis->drawn_count);
    if (chosen > diagnosis->drawn_count) {
        holon_html_element(page->out, "p", "note", "These are the first %d of %d chosen signals.",
                           diagnosis->drawn_count, chosen);
    }
}

void holon_log_page_others(const holon_log_page_t *page) {
    if (page->diagnosis->drawn_count > page->diagnosis->choice.count) {
        holon_html_element(page->out, "p", "note", "These change, but are no part of the states.");
        write_signals(page, page->diagnosis->choice.count, page->diagnosis->drawn_count);
    }
}

static void write_diagram(const holon_log_page_t *page, const char *title,
                          const holon_series_t *states, const holon_timeline_t *timeline) {
    holon_line_chart_t chart = {.title = title,
                                .unit = "state",
                                .width = HOLON_CHART_WIDE,
                                .height = DIAGRAM_HEIGHT,
                                .whole = true,
                                .lines = {{.series = states}},
                                .line_count = 1};
    holon_line_chart_write(page->out, &chart, timeline);
}

/* The visits of an excerpt as far as they show, with times from the start of the chart. */
typedef struct {
    holon_timeline_t timeline;
    holon_time_t starts[HOLON_EXCERPT_VISITS + 1];
    const holon_log_state_t *states[HOLON_EXCERPT_VISITS];
    int count;
} close_up_t;

static close_up_t close_up_of(const holon_log_page_t *page, const holon_excerpt_t *excerpt,
                              holon_time_t from, holon_time_t to) {
    close_up_t view = {.timeline = timeline_of(page, from, to)};
    for (int i = 0; i < excerpt->count && excerpt->visits[i].time <= to; i++) {
        int state = holon_log_page_state(page, (int)excerpt->visits[i].value);
        bool before = i + 1 < excerpt->count && excerpt->visits[i + 1].time <= from;
        if (state >= 0 && !before) {
            view.starts[view.count] = holon_later(0, excerpt->visits[i].time - from);
            view.states[view.count++] = &page->diagnosis->states[state];
        }
    }
    view.starts[view.count] = to - from;
    return view;
}

/* Returns how many different levels in view are below one. */
static int count_lower(const close_up_t *view, int signal, double level) {
    int count = 0;
    for (int i = 0; i < view->count; i++) {
        bool first = view->states[i]->levels[signal] < level;
        for (int j = 0; j < i; j++) {
            first &= view->states[j]->levels[signal] != view->states[i]->levels[signal];
        }
        count += first;
    }
    return count;
}

static void draw_levels(const holon_log_page_t *page, holon_band_chart_t *chart,
                        const close_up_t *view, int signal) {
    const holon_diagnosis_t *diagnosis = page->diagnosis;
    bool bit = shape_of(diagnosis, signal) == SHAPE_BIT;
    for (int i = 0, next = 0; i < view->count; i = next) {
        double level = view->states[i]->levels[signal];
        for (next = i + 1; next < view->count && view->states[next]->levels[signal] == level;) {
            next++;
        }
        char text[HOLON_REPORT_TEXT_BYTES] = "";
        holon_diagnosis_level(diagnosis, signal, level, text, sizeof text);
        if (bit && !isnan(level)) {
            holon_band_chart_bar(chart, signal + 1, view->starts[i], view->starts[next],
                                 level > 0 ? "on" : "off");
        } else if (!isnan(level)) {
            int shade = count_lower(view, signal, level);
            holon_band_chart_task(chart, signal + 1, view->starts[i], view->starts[next],
                                  holon_band_shade(shade), text, text);
        }
    }
}

static void write_close_up(const holon_log_page_t *page, const char *title, close_up_t view) {
    const holon_choice_t *choice = &page->diagnosis->choice;
    const char *names[MOST_CLOSE_SIGNALS] = {"state"};
    int rows = choice->count < MOST_CLOSE_SIGNALS ? choice->count + 1 : MOST_CLOSE_SIGNALS;
    holon_series_t states = {0};
    for (int i = 0; i < view.count; i++) {
        holon_series_add(&states, view.starts[i], view.states[i]->id);
    }
    write_diagram(page, title, &states, &view.timeline);
    holon_series_free(&states);
    const holon_band_key_t *legend = no_legend;
    for (int i = 1; i < rows; i++) {
        names[i] = choice->signals[i - 1].name;
        legend = shape_of(page->diagnosis, i - 1) == SHAPE_BIT ? bit_legend : legend;
    }
    holon_band_chart_t chart = holon_band_chart_begin(page->out, "Its states and signals", legend,
                                                      names, rows, &view.timeline);
    for (int i = 0; i < view.count; i++) {
        const char *id = holon_arena_format(page->scratch, "%d", view.states[i]->id);
        holon_band_chart_task(&chart, 0, view.starts[i], view.starts[i + 1], "shade0", id, id);
    }
    for (int i = 1; i < rows; i++) {
        draw_levels(page, &chart, &view, i - 1);
    }
    holon_band_chart_end(&chart);
}

/* A long wait before the first change is cut short. */
static void write_opening(const holon_log_page_t *page, const holon_excerpt_t *excerpt) {
    holon_time_t second = excerpt->visits[1].time;
    holon_time_t last = excerpt->visits[excerpt->count - 1].time;
    holon_time_t from = holon_later(excerpt->visits[0].time, second - (last - second) / 10);
    write_close_up(page, "The first visits", close_up_of(page, excerpt, from, last));
}

/* So is a long standstill after the deviation. */
static void write_incident(const holon_log_page_t *page, const holon_excerpt_t *excerpt) {
    const holon_diagnosis_t *diagnosis = page->diagnosis;
    holon_time_t when = diagnosis->deviations[0].time;
    holon_time_t from = holon_earlier(excerpt->visits[0].time, when);
    holon_time_t to = excerpt->count == HOLON_EXCERPT_VISITS
                          ? excerpt->visits[excerpt->count - 1].time
                          : diagnosis->end;
    if (when > from) {
        to = holon_earlier(to, when + (when - from) / 2);
    }
    write_close_up(page, "Around the first deviation", close_up_of(page, excerpt, from, to));
}

void holon_log_page_evolution(const holon_log_page_t *page) {
    const holon_diagnosis_t *diagnosis = page->diagnosis;
    const holon_excerpts_t *excerpts = &diagnosis->excerpts;
    holon_timeline_t timeline = timeline_of(page, diagnosis->start, diagnosis->end);
    write_diagram(page, "The whole log", &diagnosis->evolution, &timeline);
    if (excerpts->opening.count == HOLON_EXCERPT_VISITS) {
        write_opening(page, &excerpts->opening);
    }
    if (diagnosis->deviation_count > 0 && excerpts->incident.count > 0) {
        write_incident(page, &excerpts->incident);
        holon_html_element(page->out, "p", "note", "✕ marks a deviation, up to %d in a chart.",
                           MOST_MARKS);
    }
}
