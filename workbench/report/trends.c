#include "workbench/report/trends.h"

#include <math.h>
#include <stdlib.h>

#include "workbench/report/band_chart.h"
#include "workbench/report/html.h"
#include "workbench/report/line_chart.h"

enum { VALUE, SETPOINT, OUTPUT, PARTS };

/* One signal, or the three of a loop. They count among all the scenario's. */
typedef struct {
    const char *name;
    bool is_loop;
    bool is_switch;
    bool is_place;
    bool is_whole;
    int signals[PARTS];
    const char *unit;
    const char *output_unit;
    int bad;     /* the signal that says the value is bad, or HOLON_NO_SIGNAL */
    int offline; /* for a loop: while this is true, its signals are left as they were */
    holon_series_t series[PARTS];
} trend_t;

struct holon_trends {
    const holon_scenario_t *scenario;
    holon_arena_t *arena;
    bool automatic;
    bool *covered; /* per signal: it is plotted, or counted as left out */
    trend_t items[2 * HOLON_MOST_TRENDS];
    int count;
    int switches;
    int loops;
    int left_out;
    int room; /* for loops and numbers, in this pass over the expectations */
};

static void add(holon_trends_t *trends, trend_t trend) {
    int alike = trend.is_switch ? trends->switches : trends->count - trends->switches;
    if (alike == HOLON_MOST_TRENDS || (trend.is_loop && trends->loops == HOLON_MOST_LOOPS)) {
        trends->left_out++;
        return;
    }
    trends->items[trends->count++] = trend;
    trends->switches += trend.is_switch;
    trends->loops += trend.is_loop;
}

/* Returns the signal that a loop measures, if it is just one, and else its own copy. */
static int measured_by(const holon_loop_t *loop) {
    const holon_term_t *root = loop->measurement->root;
    return root->op == HOLON_OP_SIGNAL ? root->signal : loop->pv;
}

static int driven_by(const holon_unit_def_t *unit, const holon_loop_t *loop) {
    return loop->output >= 0 ? unit->outputs[loop->output].value : loop->out;
}

static void add_loop(holon_trends_t *trends, const holon_unit_def_t *unit,
                     const holon_loop_t *loop) {
    int offset = unit->offset;
    if (trends->covered[offset + loop->pv]) {
        return;
    }
    const int parts[] = {loop->pv, measured_by(loop), loop->out, driven_by(unit, loop)};
    for (int i = 0; i < HOLON_COUNT(parts); i++) {
        trends->covered[offset + parts[i]] = true;
    }
    int set = loop->slave >= 0 ? measured_by(&unit->loops[loop->slave]) : driven_by(unit, loop);
    add(trends,
        (trend_t){.name = holon_arena_format(trends->arena, "%s.%s", unit->name, loop->name),
                  .is_loop = true,
                  .signals = {offset + loop->pv, offset + loop->working_sp, offset + loop->out},
                  .unit = unit->signals[measured_by(loop)].unit,
                  .output_unit = unit->signals[set].unit,
                  .bad = offset + loop->bad,
                  .offline = offset + unit->status.offline});
}

static int bad_flag(const holon_unit_def_t *unit, int signal) {
    for (int i = 0; i < unit->input_count; i++) {
        if (unit->offset + unit->inputs[i].value == signal) {
            return unit->offset + unit->inputs[i].bad;
        }
    }
    for (int i = 0; i < unit->loop_count; i++) {
        if (unit->offset + unit->loops[i].pv == signal) {
            return unit->offset + unit->loops[i].bad;
        }
    }
    return HOLON_NO_SIGNAL;
}

static void add_signal(holon_trends_t *trends, int signal) {
    char name[HOLON_NAME_BYTES];
    const holon_signal_def_t *def =
        holon_scenario_signal_name(trends->scenario, signal, name, sizeof name);
    if (trends->covered[signal] || name[0] == '\0') {
        return;
    }
    trends->covered[signal] = true;
    bool in_seconds = def->type == HOLON_TYPE_DURATION && def->unit[0] == '\0';
    const char *unit = def->type == HOLON_TYPE_TOKENS ? "tokens" : def->unit;
    add(trends, (trend_t){.name = holon_arena_format(trends->arena, "%s", name),
                          .is_switch = def->type == HOLON_TYPE_BOOL,
                          .is_place = def->type == HOLON_TYPE_TOKENS,
                          .is_whole = def->type == HOLON_TYPE_TOKENS || def->type == HOLON_TYPE_INT,
                          .signals = {signal},
                          .unit = in_seconds ? "s" : unit,
                          .bad = bad_flag(holon_scenario_owner(trends->scenario, signal), signal)});
}

/* A signal that a loop measures or drives brings the whole loop. */
static void add_named(void *context, const holon_term_t *term) {
    holon_trends_t *trends = context;
    if (term->op != HOLON_OP_SIGNAL || trends->count - trends->switches >= trends->room) {
        return;
    }
    const holon_unit_def_t *unit = holon_scenario_owner(trends->scenario, term->signal);
    int local = term->signal - unit->offset;
    for (int i = 0; i < unit->loop_count; i++) {
        const holon_loop_t *loop = &unit->loops[i];
        if (local == loop->pv || local == measured_by(loop) || local == loop->out ||
            local == driven_by(unit, loop)) {
            add_loop(trends, unit, loop);
        }
    }
    if (local != unit->status.time) {
        add_signal(trends, term->signal);
    }
}

static void add_expected(holon_trends_t *trends, int room) {
    trends->room = room;
    for (int i = 0; i < trends->scenario->expectation_count; i++) {
        holon_expr_walk(trends->scenario->expectations[i].condition, add_named, trends);
    }
}

static void add_field(holon_trends_t *trends, const holon_unit_def_t *unit) {
    for (int i = 0; i < unit->input_count; i++) {
        add_signal(trends, unit->offset + unit->inputs[i].value);
    }
    for (int i = 0; i < unit->output_count; i++) {
        add_signal(trends, unit->offset + unit->outputs[i].value);
    }
    for (int i = 0; unit->input_count == 0 && i < unit->plant.state_count; i++) {
        add_signal(trends, unit->offset + unit->plant.states[i].signal);
    }
}

static int loops_first(const void *left, const void *right) {
    const trend_t *a = left;
    const trend_t *b = right;
    return a->is_loop != b->is_loop ? b->is_loop - a->is_loop
                                    : a->signals[VALUE] - b->signals[VALUE];
}

/* Half the room goes first to what the expectations name, so that nothing crowds it out. */
static void choose(holon_trends_t *trends) {
    const holon_scenario_t *scenario = trends->scenario;
    add_expected(trends, HOLON_MOST_TRENDS / 2);
    for (int i = 0; i < scenario->unit_count; i++) {
        for (int j = 0; j < scenario->units[i]->loop_count; j++) {
            add_loop(trends, scenario->units[i], &scenario->units[i]->loops[j]);
        }
    }
    for (int i = 0; i < scenario->unit_count; i++) {
        add_field(trends, scenario->units[i]);
    }
    add_expected(trends, HOLON_MOST_TRENDS + 1);
    qsort(trends->items, (size_t)trends->count, sizeof(trend_t), loops_first);
}

holon_trends_t *holon_trends_new(const holon_scenario_t *scenario, holon_indices_t chosen) {
    holon_trends_t *trends = holon_alloc(1, sizeof *trends);
    trends->scenario = scenario;
    trends->arena = holon_arena_new();
    trends->automatic = chosen.count == 0;
    trends->covered = holon_arena_alloc(trends->arena, scenario->signal_count, sizeof(bool));
    for (int i = 0; i < chosen.count; i++) {
        add_signal(trends, chosen.items[i]);
    }
    if (trends->automatic) {
        choose(trends);
    }
    return trends;
}

void holon_trends_destroy(holon_trends_t **trends) {
    holon_trends_t *self = *trends;
    if (self == NULL) {
        return;
    }
    for (int i = 0; i < self->count; i++) {
        for (int part = 0; part < PARTS; part++) {
            holon_series_free(&self->items[i].series[part]);
        }
    }
    holon_arena_destroy(&self->arena);
    free(self);
    *trends = NULL;
}

void holon_trends_sample(holon_trends_t *trends, holon_time_t time, const double *signals) {
    for (int i = 0; i < trends->count; i++) {
        trend_t *trend = &trends->items[i];
        bool bad = trend->bad != HOLON_NO_SIGNAL && signals[trend->bad] != 0;
        if (trend->is_whole &&
            signals[trend->signals[VALUE]] != floor(signals[trend->signals[VALUE]])) {
            trend->is_whole = trend->is_place = false; /* a fluid */
        }
        bool stale = trend->is_loop && signals[trend->offline] != 0;
        for (int part = 0; part < (trend->is_loop ? PARTS : 1); part++) {
            holon_series_add(&trend->series[part], time,
                             stale || (part == VALUE && bad) ? NAN : signals[trend->signals[part]]);
        }
    }
}

bool holon_trends_any(const holon_trends_t *trends) {
    return trends->count > 0;
}

typedef enum { AS_LOOP, AS_LINE, AS_BAND, AS_TEXT } form_t;

/* What was asked for by name is always drawn as it is. */
static form_t form_of(const holon_trends_t *trends, const trend_t *trend) {
    const holon_series_t *series = &trend->series[VALUE];
    double low = INFINITY;
    double high = -INFINITY;
    holon_series_range(series, &low, &high);
    if (trend->is_loop) {
        return AS_LOOP;
    }
    if (trend->is_switch || (trends->automatic && trend->is_place && high <= 1)) {
        return AS_BAND;
    }
    bool always_good = series->good == series->latest.time && !isnan(series->latest.value);
    return trends->automatic && low == high && always_good ? AS_TEXT : AS_LINE;
}

static int count_form(const holon_trends_t *trends, form_t form) {
    int count = 0;
    for (int i = 0; i < trends->count; i++) {
        count += form_of(trends, &trends->items[i]) == form;
    }
    return count;
}

static void write_loop(FILE *out, const trend_t *trend, int width,
                       const holon_timeline_t *timeline) {
    char unit[200] = "output";
    holon_append(unit, sizeof unit, "%s%s", trend->output_unit[0] != '\0' ? ", " : "",
                 trend->output_unit);
    holon_line_chart_t chart = {.title = trend->name,
                                .unit = trend->unit,
                                .width = width,
                                .height = 110,
                                .lines = {{"measured (PV)", &trend->series[VALUE], 0},
                                          {"set point (SP)", &trend->series[SETPOINT], 1}},
                                .line_count = 2};
    (void)fputs("<div class=\"trend\">", out);
    holon_line_chart_write(out, &chart, timeline);
    chart.unit = unit;
    chart.height = 50;
    chart.continued = true;
    chart.lines[0].series = &trend->series[OUTPUT];
    chart.line_count = 1;
    holon_line_chart_write(out, &chart, timeline);
    (void)fputs("</div>", out);
}

static void write_numbers(FILE *out, const holon_trends_t *trends, form_t form,
                          const holon_timeline_t *timeline) {
    bool paired = trends->automatic && count_form(trends, form) > 2;
    int width = paired ? HOLON_CHART_HALF : HOLON_CHART_WIDE;
    (void)fputs(paired ? "<div class=\"pairs\">" : "<div>", out);
    for (int i = 0; i < trends->count; i++) {
        const trend_t *trend = &trends->items[i];
        if (form_of(trends, trend) != form) {
            continue;
        }
        if (form == AS_LOOP) {
            write_loop(out, trend, width, timeline);
        } else {
            holon_line_chart_t chart = {.title = trend->name,
                                        .unit = trend->unit,
                                        .width = width,
                                        .height = paired ? 90 : 140,
                                        .whole = trend->is_whole,
                                        .lines = {{NULL, &trend->series[VALUE], 0}},
                                        .line_count = 1};
            holon_line_chart_write(out, &chart, timeline);
        }
    }
    (void)fputs("</div>", out);
}

static void write_switches(FILE *out, const holon_trends_t *trends,
                           const holon_timeline_t *timeline) {
    static const holon_band_key_t legend[] = {
        {"on", "true, or marked"}, {"off", "false, or empty"}, {NULL, NULL}};
    const char *names[HOLON_COUNT(trends->items)] = {0};
    const holon_series_t *series[HOLON_COUNT(trends->items)] = {0};
    int rows = 0;
    for (int i = 0; i < trends->count; i++) {
        if (form_of(trends, &trends->items[i]) == AS_BAND) {
            names[rows] = trends->items[i].name;
            series[rows++] = &trends->items[i].series[VALUE];
        }
    }
    holon_band_chart_t chart =
        holon_band_chart_begin(out, "On/off signals and places", legend, names, rows, timeline);
    for (int i = 0; i < rows; i++) {
        holon_band_chart_switch(&chart, i, series[i]);
    }
    holon_band_chart_end(&chart);
}

static void write_constants(FILE *out, const holon_trends_t *trends) {
    holon_html_table_t table = {.out = out,
                                .id = "constants",
                                .caption = "Unchanged throughout",
                                .headings = "Signal|>Value"};
    for (int i = 0; i < trends->count; i++) {
        const trend_t *trend = &trends->items[i];
        if (form_of(trends, trend) == AS_TEXT) {
            holon_html_row(&table, "");
            holon_html_cell(&table, "%s", trend->name);
            holon_html_cell(&table, "%.8g%s%s", trend->series[VALUE].latest.value,
                            trend->unit[0] != '\0' ? " " : "", trend->unit);
        }
    }
    holon_html_table_end(&table);
}

void holon_trends_write(FILE *out, const holon_trends_t *trends, const holon_timeline_t *timeline) {
    if (trends->left_out > 0) {
        holon_html_element(
            out, "p", "note",
            "The trends are limited to %d loops and numbers, at most %d of them loops, "
            "and %d on/off signals; %d more were left out. Choose with --plot SIGNAL.",
            HOLON_MOST_TRENDS, HOLON_MOST_LOOPS, HOLON_MOST_TRENDS, trends->left_out);
    }
    write_numbers(out, trends, AS_LOOP, timeline);
    write_numbers(out, trends, AS_LINE, timeline);
    if (count_form(trends, AS_BAND) > 0) {
        write_switches(out, trends, timeline);
    }
    write_constants(out, trends);
}
