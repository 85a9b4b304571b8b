/* The agreed rates, their cost and what they fall short of, over time. */
#include <math.h>

#include "workbench/report/line_chart.h"
#include "workbench/report/sections.h"

enum { MOST_COMMODITIES = 12 };

static double swing_of(const holon_series_t *series) {
    double low = INFINITY;
    double high = -INFINITY;
    holon_series_range(series, &low, &high);
    return high - low > 1e-6 * high ? high - low : 0;
}

/* Takes the next maker to draw: the one whose output changed most, or else the largest. */
static const holon_maker_record_t *take_maker(const holon_commodity_record_t *commodity,
                                              bool *taken) {
    int best = 0;
    double best_swing = -1;
    for (int i = 0; i < commodity->maker_count; i++) {
        const holon_series_t *made = &commodity->makers[i].made;
        double swing = swing_of(made);
        bool larger = made->latest.value > commodity->makers[best].made.latest.value;
        if (!taken[i] && (swing > best_swing || (swing == best_swing && larger))) {
            best = i;
            best_swing = swing;
        }
    }
    taken[best] = true;
    return &commodity->makers[best];
}

static holon_line_chart_t wide_chart(const char *title, const char *unit, int height) {
    return (holon_line_chart_t){.title = title,
                                .unit = unit,
                                .width = HOLON_CHART_WIDE,
                                .height = height,
                                .from_zero = true};
}

static const char *rate_unit(const holon_page_t *page, const holon_commodity_record_t *commodity) {
    const char *unit = holon_commodity_unit(page->scenario, commodity->name);
    return unit[0] != '\0' ? unit
                           : holon_arena_format(page->scratch, "rate of %s", commodity->name);
}

/* The total of many makers would dwarf each one, so it then has a chart of its own. */
static void write_rates(const holon_page_t *page, const holon_commodity_record_t *commodity,
                        bool paired) {
    const char *title = holon_arena_format(page->scratch, "Agreed output of %s", commodity->name);
    const char *unit = rate_unit(page, commodity);
    bool *taken = holon_arena_alloc(page->scratch, commodity->maker_count, sizeof *taken);
    holon_line_chart_t chart = wide_chart(title, unit, 150);
    if (commodity->maker_count > 1) {
        chart.lines[chart.line_count++] =
            (holon_chart_line_t){"total", &commodity->made, HOLON_PEN_BROAD};
    } else if (paired) {
        chart.width = HOLON_CHART_HALF;
        chart.height = 80;
    }
    if (commodity->maker_count > HOLON_PLAIN_PENS) {
        chart.height = 90;
        chart.lines[0].pen = 0;
        holon_line_chart_write(page->out, &chart, &page->timeline);
        title = holon_arena_format(page->scratch, "%s: the %d of %d makers that changed most",
                                   title, HOLON_PLAIN_PENS, commodity->maker_count);
        chart = wide_chart(title, unit, 150);
    }
    for (int pen = 0; pen < HOLON_PLAIN_PENS && pen < commodity->maker_count; pen++) {
        const holon_maker_record_t *maker = take_maker(commodity, taken);
        chart.lines[chart.line_count++] = (holon_chart_line_t){
            page->recording->activities[maker->activity].name, &maker->made, pen};
    }
    holon_line_chart_write(page->out, &chart, &page->timeline);
}

static void write_single(const holon_page_t *page, const char *title, const char *unit,
                         const holon_series_t *series, bool abnormal) {
    holon_line_chart_t chart = wide_chart(title, unit, 80);
    chart.lines[chart.line_count++] = (holon_chart_line_t){NULL, series, 0};
    if (abnormal) {
        chart.lines[chart.line_count++] = (holon_chart_line_t){NULL, series, HOLON_PEN_ABNORMAL};
    }
    holon_line_chart_write(page->out, &chart, &page->timeline);
}

void holon_section_agreements(const holon_page_t *page) {
    const holon_recording_t *recording = page->recording;
    int count = holon_names_count(recording->commodities);
    int made = 0;
    int lacking = 0;
    if (recording->agreements == 0) {
        return;
    }
    for (int shared = 1; shared >= 0; shared--) { /* those with several makers come first */
        bool paired = !shared && count > 1;
        (void)fputs(paired ? "<div class=\"pairs\">" : "<div>", page->out);
        for (int i = 0; i < count; i++) {
            const holon_commodity_record_t *commodity =
                holon_names_value(recording->commodities, i);
            if ((commodity->maker_count > 1) == shared && commodity->made.rises > 0 &&
                made++ < MOST_COMMODITIES) {
                write_rates(page, commodity, paired);
            }
        }
        (void)fputs("</div>", page->out);
    }
    for (int i = 0; i < count; i++) {
        const holon_commodity_record_t *commodity = holon_names_value(recording->commodities, i);
        if (commodity->shortfall.rises > 0 && lacking++ < MOST_COMMODITIES) {
            write_single(page,
                         holon_arena_format(page->scratch, "▲ Shortfall of %s", commodity->name),
                         rate_unit(page, commodity), &commodity->shortfall, true);
        }
    }
    write_single(page, "Cost of the agreement", "cost per time; a profit is negative",
                 &recording->cost, false);
    holon_html_element(page->out, "p", "note",
                       "Rates and costs are in the units that the scenario gives them in.%s",
                       lacking == 0 ? " No agreement fell short." : "");
    if (made > MOST_COMMODITIES || lacking > MOST_COMMODITIES) {
        holon_html_element(page->out, "p", "note",
                           "Only %d commodities have charts; Throughput lists the rest.",
                           MOST_COMMODITIES);
    }
}
