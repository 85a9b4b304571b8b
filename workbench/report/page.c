#include "workbench/report/page.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "workbench/report/sections.h"

/* Of events, and as many again of failures. More would hide the charts. */
enum { MOST_MARKS = 20 };

static int count_checks(const holon_page_t *page, holon_check_verdict_t verdict) {
    int count = 0;
    for (int i = 0; i < page->scenario->expectation_count; i++) {
        count += page->result->checks[i].verdict == verdict;
    }
    return count;
}

static void write_verdict(const holon_page_t *page) {
    int total = page->scenario->expectation_count;
    int failed = count_checks(page, HOLON_CHECK_FAILED);
    int open = count_checks(page, HOLON_CHECK_NOT_REACHED);
    char text[200] = "";
    if (page->result->failed) {
        holon_append(text, sizeof text, "✕ The run failed; the story says why. ");
    }
    if (failed > 0) {
        holon_append(text, sizeof text, "✕ %d of %d expectations failed", failed, total);
    } else if (count_checks(page, HOLON_CHECK_NOT_JUDGED) > 0) {
        holon_append(text, sizeof text, "A fluid run: the expectations are not judged");
    } else if (total > 0) {
        holon_append(text, sizeof text, "%d of %d expectations held", total - open, total);
    } else {
        holon_append(text, sizeof text, "The scenario has no expectations");
    }
    if (open > 0) {
        holon_append(text, sizeof text, "; %d not reached", open);
    }
    holon_html_element(page->out, "p",
                       failed > 0 || page->result->failed ? "verdict failure" : "verdict", "%s.",
                       text);
}

static void write_summary(const holon_page_t *page) {
    const holon_scenario_t *scenario = page->scenario;
    const holon_run_result_t *result = page->result;

    holon_time_t makespan = 0;
    for (int i = 0; i < result->task_count; i++) {
        makespan = holon_later(makespan, result->tasks[i].end);
    }
    write_verdict(page);
    (void)fputs("<dl>", page->out);
    holon_html_fact(page->out, "Simulated", "%.10g s", holon_seconds(result->end));
    holon_html_fact(page->out, "Units", "%d", scenario->unit_count);
    if (page->recording->agreements > 0) {
        holon_html_fact(page->out, "Agreements", "%" PRId64, page->recording->agreements);
        holon_html_fact(page->out, "Last cost", "%.8g", page->recording->cost.latest.value);
    }
    if (result->task_count > 0) {
        holon_html_fact(page->out, "Makespan", "%.10g s", holon_seconds(makespan));
    }
    holon_html_fact(page->out, "Messages", "%" PRIu64, result->messages);
    holon_html_fact(page->out, "Seed", "%" PRIu64, result->seed);
    holon_html_fact(page->out, "Trace hash", "%016" PRIx64, result->hash);
    (void)fputs("</dl>", page->out);
    char source[2000] = "";
    for (int i = 0; i < scenario->inputs.override_count; i++) {
        holon_append(source, sizeof source, "%s%s=%s", i == 0 ? " with " : ", ",
                     scenario->inputs.overrides[i].name, scenario->inputs.overrides[i].value);
    }
    holon_html_element(page->out, "p", "note",
                       "From %s%s. In the charts a dotted upright line is an event, ✕ a failed "
                       "expectation, and a gap a bad value.%s",
                       scenario->path, source,
                       scenario->event_count > MOST_MARKS ? " Here the events are too many to mark."
                                                          : "");
}

static void write_check(const holon_page_t *page, holon_html_table_t *table, int number) {
    static const char *const words[HOLON_CHECK_KINDS] = {"not reached", "held", "✕ FAILED",
                                                         "not judged"};
    const holon_check_t *check = &page->result->checks[number];
    holon_origin_t origin = page->scenario->expectations[number].condition->origin;
    const char *slash = strrchr(origin.file, '/');
    bool failed = check->verdict == HOLON_CHECK_FAILED;
    holon_html_row(table, failed ? "failure" : "");
    holon_html_cell(table, "%s", words[check->verdict]);
    holon_html_cell(table, "%s", check->text);
    holon_html_cell(table, "%s:%d", slash != NULL ? slash + 1 : origin.file, origin.line);
    if (failed) {
        holon_html_cell(table, "at %.10g s%s%s", holon_seconds(check->time),
                        check->values[0] != '\0' ? ", with " : "", check->values);
    } else if (table->column[0] != '\0') {
        holon_html_cell(table, "%s", "");
    }
}

static void write_expectations(const holon_page_t *page) {
    holon_html_table_t table = {.out = page->out,
                                .id = "verdicts",
                                .headings = count_checks(page, HOLON_CHECK_FAILED) > 0
                                                ? "Verdict|Expectation|Line|Failure"
                                                : "Verdict|Expectation|Line"};
    for (int failed = 1; failed >= 0; failed--) {
        for (int i = 0; i < page->scenario->expectation_count; i++) {
            if ((page->result->checks[i].verdict == HOLON_CHECK_FAILED) == failed) {
                write_check(page, &table, i);
            }
        }
    }
    holon_html_table_end(&table);
}

static void write_metrics(const holon_page_t *page) {
    holon_html_table_t table = {
        .out = page->out, .id = "figures", .headings = "Metric|>Value|Unit|>Warm-up"};
    for (int i = 0; i < page->scenario->metric_count; i++) {
        const holon_metric_t *metric = &page->scenario->metrics[i];
        holon_html_row(&table, "");
        holon_html_cell(&table, "%s", metric->name);
        if (isnan(page->result->metrics[i])) {
            holon_html_cell(&table, "no value");
        } else {
            holon_html_cell(&table, "%.8g", page->result->metrics[i]);
        }
        holon_html_cell(&table, "%s", metric->unit);
        holon_html_cell(&table, "%.10g s", holon_seconds(metric->warmup));
    }
    holon_html_table_end(&table);
}

static void write_trends(const holon_page_t *page) {
    if (holon_trends_any(page->recording->trends)) {
        holon_trends_write(page->out, page->recording->trends, &page->timeline);
    }
}

static void write_story(const holon_page_t *page) {
    static const char *const styles[] = {"", "warning", "failure"};
    static const char *const signs[] = {"", "▲ ", "✕ "};
    const holon_recording_t *recording = page->recording;
    holon_html_table_t table = {.out = page->out,
                                .id = "lines",
                                .headings = ">Time|Who|What",
                                .most = 2 * HOLON_STORY_HALF + 1};
    for (int64_t i = 0; i < recording->lines; i++) {
        const holon_story_line_t *line = holon_recording_line(recording, i);
        int level = line == NULL ? 0 : (line->severity > 0) + (line->severity > 1);
        holon_html_row(&table, styles[level]);
        if (line != NULL) {
            holon_html_cell(&table, "%.2f s", holon_seconds(line->time));
            holon_html_cell(&table, "%s", line->who);
            holon_html_cell(&table, "%s%s", signs[level], line->text);
            continue;
        }
        int64_t missing = recording->lines - HOLON_STORY_HALF - i;
        holon_html_cell(&table, "…");
        holon_html_cell(&table, "…");
        holon_html_cell(&table, "%" PRId64 " lines are left out; --verbose prints them all",
                        missing);
        i += missing - 1;
    }
    holon_html_table_end(&table);
}

static holon_timeline_t make_timeline(const holon_page_t *page) {
    const holon_scenario_t *scenario = page->scenario;
    holon_mark_t *marks = holon_arena_alloc(page->scratch, 2 * MOST_MARKS, sizeof *marks);
    int count = 0;
    for (int i = 0; scenario->event_count <= MOST_MARKS && i < scenario->event_count; i++) {
        const holon_event_t *event = &scenario->events[i];
        if (event->at <= page->result->end) {
            marks[count++] = (holon_mark_t){event->at, event->text, false};
        }
    }
    for (int i = 0, most = count + MOST_MARKS; i < scenario->expectation_count && count < most;
         i++) {
        const holon_check_t *check = &page->result->checks[i];
        if (check->verdict == HOLON_CHECK_FAILED) {
            marks[count++] = (holon_mark_t){check->time, check->text, true};
        }
    }
    return (holon_timeline_t){.end = page->result->end, .marks = marks, .mark_count = count};
}

static const struct {
    const char *id;
    const char *heading;
    void (*write)(const holon_page_t *page);
} sections[] = {
    {"summary", "Summary", write_summary},
    {"expectations", "Expectations", write_expectations},
    {"metrics", "Metrics", write_metrics},
    {"trends", "Trends", write_trends},
    {"actuators", "Actuators", holon_section_actuators},
    {"agreements", "Agreements", holon_section_agreements},
    {"orders", "Orders", holon_section_orders},
    {"throughput", "Throughput", holon_section_throughput},
    {"utilisation", "Utilisation", holon_section_utilisation},
    {"story", "Story", write_story},
};

void holon_page_write(FILE *out, const holon_recording_t *recording,
                      const holon_run_result_t *result) {
    const holon_scenario_t *scenario = recording->scenario;
    holon_page_t page = {.scenario = scenario,
                         .recording = recording,
                         .result = result,
                         .scratch = holon_arena_new()};
    holon_html_part_t parts[HOLON_COUNT(sections)];
    page.timeline = make_timeline(&page);
    holon_html_begin(out, scenario->name);
    if (scenario->description != NULL && scenario->description[0] != '\0') {
        holon_html_element(out, "p", "description", "%s", scenario->description);
    }
    for (int i = 0; i < HOLON_COUNT(sections); i++) {
        page.out = holon_html_part(&parts[i], sections[i].id, sections[i].heading);
        sections[i].write(&page);
    }
    holon_html_parts_write(out, parts, HOLON_COUNT(parts));
    holon_html_end(out);
    holon_arena_destroy(&page.scratch);
}
