#include "workbench/study/plots.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "workbench/report/html.h"
#include "workbench/report/line_chart.h"
#include "workbench/study/summary.h"

enum {
    HEIGHT = 190,
    FOOT = 40,
    INSET = 16, /* keeps the first and last points off the frame */
    MOST_CHARTS = 6,
    MOST_POINTS = 200, /* of one line; of more, an even choice is drawn */
    LABEL_CHARACTERS = 14,
    CHARACTER_WIDTH = 7
};

typedef struct {
    int level;
    double position;
} stop_t;

typedef struct {
    FILE *out;
    const holon_study_t *study;
    int metric;
    int marked;
    int factor; /* along the axis, or -1 if nothing is varied */
    int levels;
    int stride; /* from a setting to the one with that factor's next value */
    int lines;
    stop_t *stops; /* from left to right */
    int stop_count;
    holon_axis_t axis;
    holon_plot_t frame;
} plot_t;

static int by_position(const void *left, const void *right) {
    double a = ((const stop_t *)left)->position;
    double b = ((const stop_t *)right)->position;
    return (a > b) - (a < b);
}

static int setting_at(const plot_t *plot, int line, int level) {
    return (line / plot->stride * plot->levels + level) * plot->stride + line % plot->stride;
}

static void choose_factor(plot_t *plot) {
    const holon_study_t *study = plot->study;
    for (int i = 0; i < study->factor_count; i++) {
        int levels = study->factors[i].values.count;
        if (plot->factor < 0 || levels > plot->levels) {
            plot->factor = i;
            plot->levels = levels;
            plot->stride = 1;
        } else {
            plot->stride *= levels;
        }
    }
    plot->lines = study->setting_count / plot->levels;
}

/* Numbers stand to scale, and other values side by side. */
static void place_stops(plot_t *plot) {
    stop_t *stops = holon_alloc(plot->levels, sizeof *stops);
    bool numeric = plot->factor >= 0;
    for (int i = 0; numeric && i < plot->levels; i++) {
        numeric = holon_value_number(plot->study->factors[plot->factor].values.items[i],
                                     &stops[i].position);
    }
    for (int i = 0; i < plot->levels; i++) {
        stops[i] = (stop_t){i, numeric ? stops[i].position / 2 : i}; /* so no span overflows */
    }
    qsort(stops, (size_t)plot->levels, sizeof *stops, by_position);
    plot->stop_count = plot->levels < MOST_POINTS ? plot->levels : MOST_POINTS;
    for (int i = 1; i < plot->stop_count; i++) {
        stops[i] = stops[i * (plot->levels - 1) / (plot->stop_count - 1)];
    }
    plot->stops = stops;
}

static holon_estimate_t estimate_at(const plot_t *plot, int line, int stop) {
    return holon_study_estimate(plot->study, setting_at(plot, line, plot->stops[stop].level),
                                plot->metric);
}

/* One axis serves all the metric's charts, so that they can be compared. */
static void fit_axis(plot_t *plot, int lines) {
    double low = INFINITY;
    double high = -INFINITY;
    for (int i = 0; i < lines * plot->stop_count; i++) {
        holon_estimate_t estimate = estimate_at(plot, i / plot->stop_count, i % plot->stop_count);
        low = fmin(low, estimate.mean - fmax(0, estimate.half_width));
        high = fmax(high, estimate.mean + fmax(0, estimate.half_width));
    }
    plot->axis = holon_axis_fit(low, high, 5);
    plot->frame = (holon_plot_t){
        .width = HOLON_CHART_HALF, .left = holon_axis_margin(&plot->axis), .height = HEIGHT};
}

static double x_at(const plot_t *plot, int stop) {
    double first = plot->stops[0].position;
    double span = plot->stops[plot->stop_count - 1].position - first;
    double share = span > 0 ? (plot->stops[stop].position - first) / span : 0.5;
    return plot->frame.left + INSET +
           share * (plot->frame.width - plot->frame.left - HOLON_PLOT_RIGHT - 2 * INSET);
}

static double y_at(const plot_t *plot, double value) {
    return holon_plot_y(&plot->frame, &plot->axis, value);
}

static void draw_stops(const plot_t *plot) {
    const holon_factor_t *factor = &plot->study->factors[plot->factor];
    double free_from = 0;
    for (int i = 0; i < plot->stop_count; i++) {
        char label[LABEL_CHARACTERS + 1] = "";
        holon_append(label, sizeof label, "%s", factor->values.items[plot->stops[i].level]);
        double x = x_at(plot, i);
        double half = (double)strlen(label) * CHARACTER_WIDTH / 2;
        if (x - half >= free_from) {
            (void)fprintf(plot->out,
                          "<path class=\"grid\" d=\"M%.1f %dv%d\"/>"
                          "<text class=\"middle\" x=\"%.1f\" y=\"%d\">",
                          x, HOLON_PLOT_TOP, HEIGHT + 4, x, HOLON_PLOT_TOP + HEIGHT + 17);
            holon_html_text(plot->out, label);
            (void)fputs("</text>", plot->out);
            free_from = x + half + 2 * CHARACTER_WIDTH;
        }
    }
    (void)fprintf(plot->out, "<text class=\"middle\" x=\"%d\" y=\"%d\">",
                  (plot->frame.left + plot->frame.width - HOLON_PLOT_RIGHT) / 2,
                  HOLON_PLOT_TOP + HEIGHT + FOOT - 6);
    holon_html_text(plot->out, factor->name);
    (void)fputs("</text>", plot->out);
}

static void draw_point(const plot_t *plot, int line, int stop) {
    holon_estimate_t estimate = estimate_at(plot, line, stop);
    int setting = setting_at(plot, line, plot->stops[stop].level);
    if (!isfinite(estimate.mean)) {
        return;
    }
    char text[600] = "";
    holon_study_describe(plot->study, setting, text, sizeof text);
    holon_append(text, sizeof text, ": ");
    holon_estimate_describe(&estimate, plot->study->seeds.count, text, sizeof text);
    double x = x_at(plot, stop);
    double y = y_at(plot, estimate.mean);
    (void)fputs("\n<g>", plot->out);
    holon_html_element(plot->out, "title", "", "%s", text);
    if (estimate.half_width > 0) {
        (void)fprintf(plot->out, "<path class=\"interval\" d=\"M%.1f %.1fh8m-4 0V%.1fm-4 0h8\"/>",
                      x - 4, y_at(plot, estimate.mean - estimate.half_width),
                      y_at(plot, estimate.mean + estimate.half_width));
    }
    (void)fprintf(plot->out, "<circle class=\"mean\" cx=\"%.1f\" cy=\"%.1f\" r=\"2.5\"/>", x, y);
    if (setting == plot->marked) {
        (void)fprintf(plot->out, "<circle class=\"line\" cx=\"%.1f\" cy=\"%.1f\" r=\"8\"/>", x, y);
    }
    (void)fputs("</g>", plot->out);
}

static void draw_line(const plot_t *plot, int line) {
    bool lifted = true;
    (void)fprintf(plot->out, "\n<path class=\"line line%d\" d=\"", line % HOLON_PLAIN_PENS);
    for (int i = 0; i < plot->stop_count; i++) {
        double mean = estimate_at(plot, line, i).mean;
        if (isfinite(mean)) {
            (void)fprintf(plot->out, "%c%.1f %.1f", lifted ? 'M' : 'L', x_at(plot, i),
                          y_at(plot, mean));
        }
        lifted = !isfinite(mean);
    }
    (void)fputs("\"/>", plot->out);
    for (int i = 0; i < plot->stop_count; i++) {
        draw_point(plot, line, i);
    }
}

static void write_caption(const plot_t *plot, int first, int end) {
    const holon_study_t *study = plot->study;
    holon_line_chart_t chart = {.title = study->scenario->metrics[plot->metric].name};
    char names[HOLON_PLAIN_PENS][300] = {""};
    for (int line = first; line < end && study->factor_count > 1; line++) {
        char *name = names[line - first];
        for (int i = 0; i < study->factor_count; i++) {
            if (i != plot->factor) {
                holon_append(name, sizeof names[0], "%s%s=%s", name[0] != '\0' ? ", " : "",
                             study->factors[i].name,
                             holon_study_value(study, setting_at(plot, line, 0), i));
            }
        }
        chart.lines[chart.line_count++] = (holon_chart_line_t){name, NULL, line - first};
    }
    holon_line_chart_caption(plot->out, &chart);
}

static void write_chart(const plot_t *plot, int first, int end) {
    const holon_metric_t *metric = &plot->study->scenario->metrics[plot->metric];
    (void)fputs("\n<figure>", plot->out);
    write_caption(plot, first, end);
    holon_plot_open(plot->out, &plot->frame, metric->name, FOOT);
    holon_plot_values(plot->out, &plot->frame, &plot->axis, metric->unit);
    if (plot->factor >= 0) {
        draw_stops(plot);
    }
    for (int line = first; line < end; line++) {
        draw_line(plot, line);
    }
    (void)fputs("</svg></figure>", plot->out);
}

bool holon_study_plots_write(FILE *out, const holon_study_t *study, int metric, int marked) {
    plot_t plot = {out, study, metric, marked, .factor = -1, .levels = 1, .stride = 1};
    choose_factor(&plot);
    place_stops(&plot);
    int most = MOST_CHARTS * HOLON_PLAIN_PENS;
    int lines = plot.lines < most ? plot.lines : most;
    fit_axis(&plot, lines);
    for (int first = 0; first < lines; first += HOLON_PLAIN_PENS) {
        write_chart(&plot, first,
                    first + HOLON_PLAIN_PENS < lines ? first + HOLON_PLAIN_PENS : lines);
    }
    free(plot.stops);
    return lines == plot.lines && plot.stop_count == plot.levels;
}
