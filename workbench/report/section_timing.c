/* The actuators' timing chart and the orders' Gantt chart. */
#include "workbench/report/band_chart.h"
#include "workbench/report/sections.h"

/* With more tasks than this, the bars lose their labels and neighbours are joined. */
enum { MOST_LABELLED = 2000 };

/* Returns which actuators get a row: first those that had a fault, then those that ran. */
static bool *choose_actuators(const holon_page_t *page) {
    const holon_recording_t *recording = page->recording;
    bool *shown = holon_arena_alloc(page->scratch, recording->actuator_count, sizeof *shown);
    int rows = 0;
    for (int interest = 2; interest >= 0; interest--) {
        for (int i = 0; i < recording->actuator_count && rows < HOLON_MOST_BANDS; i++) {
            const holon_actuator_record_t *actuator = &recording->actuators[i];
            if ((actuator->fault.rises > 0 ? 2 : actuator->on.rises > 0) == interest) {
                shown[i] = true;
                rows++;
            }
        }
    }
    return shown;
}

void holon_section_actuators(const holon_page_t *page) {
    static const holon_band_key_t legend[] = {
        {"on", "running or open"}, {"off", "not running or not open"}, {"fault", "fault"}, {0}};
    const holon_recording_t *recording = page->recording;
    if (recording->actuator_count == 0) {
        return;
    }
    const bool *shown = choose_actuators(page);
    const holon_actuator_record_t *actuators[HOLON_MOST_BANDS] = {0};
    const char *names[HOLON_MOST_BANDS] = {0};
    int rows = 0;
    for (int i = 0; i < recording->actuator_count; i++) {
        if (shown[i]) {
            actuators[rows] = &recording->actuators[i];
            names[rows++] = recording->actuators[i].name;
        }
    }
    if (rows < recording->actuator_count) {
        holon_html_element(page->out, "p", "note",
                           "The chart shows %d of %d actuators, chosen first from those with a "
                           "fault and then from those that ran.",
                           rows, recording->actuator_count);
    }
    holon_band_chart_t chart = holon_band_chart_begin(page->out, "State by feedback", legend, names,
                                                      rows, &page->timeline);
    for (int i = 0; i < rows; i++) {
        holon_band_chart_switch(&chart, i, &actuators[i]->on);
        holon_band_chart_series(&chart, i, &actuators[i]->fault, true, "fault");
    }
    holon_band_chart_end(&chart);
}

static void draw_task(const holon_page_t *page, holon_band_chart_t *chart, int row,
                      const holon_task_done_t *task, bool several_goals) {
    bool late = task->end > task->goal->due;
    if (page->result->task_count > MOST_LABELLED) {
        holon_band_chart_bar(chart, row, task->start, task->end, late ? "late" : "shade0");
        return;
    }
    const char *shade =
        holon_band_shade(task->item - 1 + (int)(task->goal - page->scenario->goals));
    char label[HOLON_NAME_BYTES] = "";
    char tip[HOLON_NAME_BYTES] = "";
    holon_append(label, sizeof label, "%s%s%d", several_goals ? task->goal->name : "",
                 several_goals ? " " : "", task->item);
    holon_append(tip, sizeof tip, "%s, item %d (%s): %s from %.10g s to %.10g s%s",
                 task->goal->name, task->item, task->product, task->operation,
                 holon_seconds(task->start), holon_seconds(task->end), late ? ", late" : "");
    holon_band_chart_task(chart, row, task->start, task->end, late ? "late" : shade, label, tip);
}

/* Fills in the machines that get a row, and returns their number. A note says if more have worked.
 */
static int choose_machines(const holon_page_t *page,
                           const holon_unit_def_t *machines[HOLON_MOST_BANDS]) {
    const holon_scenario_t *scenario = page->scenario;
    bool *worked = holon_arena_alloc(page->scratch, scenario->unit_count, sizeof *worked);
    for (int i = 0; i < page->result->task_count; i++) {
        worked[page->result->tasks[i].unit->number] = true;
    }
    int rows = 0;
    int count = 0;
    for (int i = 0; i < scenario->unit_count; i++) {
        if (worked[i] && count++ < HOLON_MOST_BANDS) {
            machines[rows++] = scenario->units[i];
        }
    }
    if (rows < count) {
        holon_html_element(page->out, "p", "note",
                           "The chart shows the first %d of the %d machines that worked.", rows,
                           count);
    }
    return rows;
}

static void draw_gantt_chart(const holon_page_t *page, const holon_unit_def_t *const *machines,
                             int rows) {
    const holon_run_result_t *result = page->result;
    holon_band_key_t legend[] = {
        {"shade0", result->task_count > MOST_LABELLED
                       ? "busy"
                       : "a task; the tasks of one item share a number and a shade"},
        {NULL, "ended after its order was due"},
        {0}};
    bool several_goals = false;
    for (int i = 0; i < result->task_count; i++) {
        several_goals |= result->tasks[i].goal != result->tasks[0].goal;
        if (result->tasks[i].end > result->tasks[i].goal->due) {
            legend[1].style = "late";
        }
    }
    const char *names[HOLON_MOST_BANDS] = {0};
    for (int row = 0; row < rows; row++) {
        names[row] = machines[row]->name;
    }
    holon_band_chart_t chart = holon_band_chart_begin(page->out, "Tasks as they were done", legend,
                                                      names, rows, &page->timeline);
    for (int row = 0; row < rows; row++) {
        for (int i = 0; i < result->task_count; i++) {
            if (result->tasks[i].unit == machines[row]) {
                draw_task(page, &chart, row, &result->tasks[i], several_goals);
            }
        }
    }
    holon_band_chart_end(&chart);
}

void holon_section_orders(const holon_page_t *page) {
    if (page->result->task_count == 0) {
        return;
    }
    const holon_unit_def_t *machines[HOLON_MOST_BANDS] = {0};
    int rows = choose_machines(page, machines);
    if (page->result->task_count > MOST_LABELLED) {
        holon_html_element(
            page->out, "p", "note",
            "With over %d tasks, those that touch are drawn as one, without numbers.",
            MOST_LABELLED);
    }
    draw_gantt_chart(page, machines, rows);
}
