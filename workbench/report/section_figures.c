/* The tables of throughput and utilisation. Their figures come from every scan, not from what the
 * thinning kept. */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "workbench/report/sections.h"

enum { MOST_TRANSITIONS = 40 };

static holon_html_table_t table_of(const holon_page_t *page, const char *id, const char *caption,
                                   const char *headings) {
    return (holon_html_table_t){
        .out = page->out, .id = id, .caption = caption, .headings = headings};
}

static double goal_signal(const holon_page_t *page, int signal) {
    return page->result->signals[page->scenario->top->offset + signal];
}

/* Before a series starts it counts as zero. */
static double mean_of(const holon_page_t *page, const holon_series_t *series) {
    holon_time_t end = page->result->end;
    return end > 0 ? holon_series_area(series, end) / holon_seconds(end) : series->latest.value;
}

static void write_hourly(const holon_page_t *page, holon_html_table_t *table, double count) {
    if (page->result->end > 0) {
        double hourly = count * 3600 / holon_seconds(page->result->end);
        holon_html_cell(table, hourly < 1000 ? "%.4g /h" : "%.0f /h", hourly);
    } else {
        holon_html_cell(table, "–");
    }
}

static void write_rate_goals(const holon_page_t *page) {
    holon_html_table_t table =
        table_of(page, "rate-goals", "Goals for rates",
                 "Goal|Rate asked at the end|State at the end|>Share of the time met");
    for (int i = 0; i < page->scenario->goal_count; i++) {
        const holon_goal_def_t *goal = &page->scenario->goals[i];
        char asked[1000] = "";
        if (goal->is_order) {
            continue;
        }
        for (int j = 0; j < goal->demand_count; j++) {
            holon_append(asked, sizeof asked, "%s%.6g %s", j > 0 ? ", " : "",
                         goal_signal(page, goal->demands[j].signal), goal->demands[j].name);
        }
        bool met = goal_signal(page, goal->met) != 0;
        holon_html_row(&table, met ? "" : "warning");
        holon_html_cell(&table, "%s", goal->name);
        holon_html_cell(&table, "%s", asked);
        holon_html_cell(&table, "%s%s", met ? "" : "▲ ", page->result->goal_states[i]);
        holon_html_share(&table, mean_of(page, &page->recording->goals_met[i]));
    }
    holon_html_table_end(&table);
}

static void write_product(const holon_page_t *page, holon_html_table_t *table, int number,
                          const holon_demand_t *demand) {
    const holon_goal_def_t *goal = &page->scenario->goals[number];
    int made = 0;
    holon_time_t last = 0;
    for (int i = 0; i < page->result->task_count && table->rows < HOLON_HTML_ROWS; i++) {
        const holon_task_done_t *task = &page->result->tasks[i];
        if (task->goal == goal && task->step == demand->product->step_count &&
            strcmp(task->product, demand->name) == 0) {
            made++;
            last = holon_later(last, task->end);
        }
    }
    double asked = goal_signal(page, demand->signal);
    bool amiss = made < asked || last > goal->due;
    char late[60] = "";
    if (last > goal->due) {
        holon_append(late, sizeof late, "; %.6g s late", holon_seconds(last - goal->due));
    }
    holon_html_row(table, amiss ? "warning" : "");
    holon_html_cell(table, "%s", goal->name);
    holon_html_cell(table, "%s", demand->name);
    holon_html_cell(table, "%s%s%s", amiss ? "▲ " : "", page->result->goal_states[number], late);
    holon_html_cell(table, "%d of %.0f", made, asked);
    write_hourly(page, table, made);
    holon_html_cell(table, "%s",
                    made > 0 ? holon_arena_format(page->scratch, "%.10g s", holon_seconds(last))
                             : "–");
}

static void write_products(const holon_page_t *page) {
    holon_html_table_t table =
        table_of(page, "products", "Orders",
                 "Goal|Product|State of the goal|>Items made|>Mean rate|>Last one done");
    for (int i = 0; i < page->scenario->goal_count; i++) {
        const holon_goal_def_t *goal = &page->scenario->goals[i];
        for (int j = 0; goal->is_order && j < goal->demand_count; j++) {
            write_product(page, &table, i, &goal->demands[j]);
        }
    }
    holon_html_table_end(&table);
}

static void write_commodities(const holon_page_t *page) {
    const holon_names_t *commodities = page->recording->commodities;
    holon_html_table_t table =
        table_of(page, "commodities", "Agreed output, in the scenario's units of rate",
                 "Commodity|>Mean|>At the end|>Mean shortfall|>Shortfall at the end");
    for (int i = 0; page->recording->agreements > 0 && i < holon_names_count(commodities); i++) {
        const holon_commodity_record_t *commodity = holon_names_value(commodities, i);
        holon_html_row(&table, "");
        holon_html_cell(&table, "%s", commodity->name);
        holon_html_cell(&table, "%.6g", mean_of(page, &commodity->made));
        holon_html_cell(&table, "%.6g", commodity->made.latest.value);
        holon_html_cell(&table, "%.6g", mean_of(page, &commodity->shortfall));
        holon_html_cell(&table, "%.6g", commodity->shortfall.latest.value);
    }
    holon_html_table_end(&table);
}

typedef struct {
    const holon_unit_def_t *unit;
    const holon_transition_t *transition;
    double count;
} firings_t;

static int busiest_first(const void *left, const void *right) {
    const firings_t *a = left;
    const firings_t *b = right;
    if (a->count != b->count) {
        return a->count > b->count ? -1 : 1;
    }
    return a->unit->offset + a->transition->firings - (b->unit->offset + b->transition->firings);
}

static firings_t *list_firings(const holon_page_t *page, int *count) {
    firings_t *list = holon_arena_alloc(page->scratch, page->scenario->signal_count, sizeof *list);
    for (int i = 0; i < page->scenario->unit_count; i++) {
        const holon_unit_def_t *unit = page->scenario->units[i];
        const holon_nets_t *both[] = {&unit->nets, &unit->plant.nets};
        for (int side = 0; side < HOLON_COUNT(both); side++) {
            for (int j = 0; j < both[side]->transition_count; j++) {
                const holon_transition_t *transition = &both[side]->transitions[j];
                list[(*count)++] = (firings_t){
                    unit, transition, page->result->signals[unit->offset + transition->firings]};
            }
        }
    }
    qsort(list, (size_t)*count, sizeof *list, busiest_first);
    return list;
}

static void write_firings(const holon_page_t *page) {
    holon_html_table_t table = table_of(page, "firings", "Transitions, the busiest first",
                                        "Transition|>Firings|>Mean rate");
    int count = 0;
    const firings_t *list = list_firings(page, &count);
    table.most = MOST_TRANSITIONS;
    for (int i = 0; i < count && list[i].count > 0; i++) {
        holon_html_row(&table, "");
        holon_html_cell(&table, "%s.%s", list[i].unit->name, list[i].transition->name);
        holon_html_cell(&table, "%.0f", list[i].count);
        write_hourly(page, &table, list[i].count);
    }
    holon_html_table_end(&table);
    if (table.rows < count) {
        holon_html_element(page->out, "p", "note", "%d of %d transitions never fired.",
                           count - table.rows, count);
    }
}

void holon_section_throughput(const holon_page_t *page) {
    write_rate_goals(page);
    write_products(page);
    write_commodities(page);
    write_firings(page);
}

static void write_units(const holon_page_t *page) {
    holon_html_table_t table = table_of(page, "units", "Units, by share of the time in a mode",
                                        "Unit|>Producing or degraded|>Fault|>Offline");
    for (int i = 0; i < page->scenario->unit_count; i++) {
        const holon_unit_record_t *unit = &page->recording->units[i];
        bool amiss = unit->fault.rises > 0 || unit->offline.rises > 0;
        holon_html_row(&table, amiss ? "warning" : "");
        holon_html_cell(&table, "%s%s", amiss ? "▲ " : "", page->scenario->units[i]->name);
        holon_html_share(&table, mean_of(page, &unit->working));
        holon_html_share(&table, mean_of(page, &unit->fault));
        holon_html_share(&table, mean_of(page, &unit->offline));
    }
    holon_html_table_end(&table);
}

static void write_activities(const holon_page_t *page) {
    const holon_recording_t *recording = page->recording;
    holon_html_table_t table =
        table_of(page, "activities", "Activities, in the scenario's units of rate",
                 "Activity|>Mean agreed rate|>Last agreed rate|>Share of its maximum");
    for (int i = 0; recording->agreements > 0 && i < recording->activity_count; i++) {
        const holon_activity_record_t *activity = &recording->activities[i];
        double agreed = mean_of(page, &activity->agreed);
        double most = mean_of(page, &activity->most);
        holon_html_row(&table, "");
        holon_html_cell(&table, "%s", activity->name);
        holon_html_cell(&table, "%.6g", agreed);
        holon_html_cell(&table, "%.6g", activity->agreed.latest.value);
        holon_html_share(&table, most > 0 && most < HOLON_MAX_AMOUNT ? agreed / most : NAN);
    }
    holon_html_table_end(&table);
}

static void write_machines(const holon_page_t *page) {
    const holon_run_result_t *result = page->result;
    int units = page->scenario->unit_count;
    int *tasks = holon_arena_alloc(page->scratch, units, sizeof *tasks);
    holon_time_t *busy = holon_arena_alloc(page->scratch, units, sizeof *busy);
    holon_html_table_t table =
        table_of(page, "machines", "Machines", "Machine|>Tasks done|>Busy|>Share of the time");
    for (int i = 0; i < result->task_count; i++) {
        tasks[result->tasks[i].unit->number]++;
        busy[result->tasks[i].unit->number] += result->tasks[i].end - result->tasks[i].start;
    }
    for (int i = 0; i < units; i++) {
        if (page->scenario->units[i]->operation_count > 0) {
            holon_html_row(&table, "");
            holon_html_cell(&table, "%s", page->scenario->units[i]->name);
            holon_html_cell(&table, "%d", tasks[i]);
            holon_html_cell(&table, "%.10g s", holon_seconds(busy[i]));
            holon_html_share(&table, result->end > 0 ? (double)busy[i] / (double)result->end : NAN);
        }
    }
    holon_html_table_end(&table);
}

static void write_actuators(const holon_page_t *page) {
    holon_html_table_t table =
        table_of(page, "duties", "Actuators",
                 "Actuator|>Starts or openings|>Faults|>Time in fault|>Running or open");
    for (int i = 0; i < page->recording->actuator_count; i++) {
        const holon_actuator_record_t *actuator = &page->recording->actuators[i];
        bool faulted = actuator->fault.rises > 0;
        holon_html_row(&table, faulted ? "warning" : "");
        holon_html_cell(&table, "%s%s", faulted ? "▲ " : "", actuator->name);
        holon_html_cell(&table, "%" PRId64, actuator->on.rises);
        holon_html_cell(&table, "%" PRId64, actuator->fault.rises);
        holon_html_cell(&table, "%.8g s", holon_series_area(&actuator->fault, page->result->end));
        holon_html_share(&table, mean_of(page, &actuator->on));
    }
    holon_html_table_end(&table);
}

void holon_section_utilisation(const holon_page_t *page) {
    write_machines(page);
    write_activities(page);
    write_actuators(page);
    write_units(page);
}
