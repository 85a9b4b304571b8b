#include "workbench/report/line_chart.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "workbench/report/html.h"

enum { LABEL_BYTES = 32 };

/* A change that comes sooner than this after the last is joined to it by a slope, not a step. */
static const double SMOOTH = 2;

static double y_at(const holon_plot_t *plot, const holon_axis_t *axis, double value) {
    return HOLON_PLOT_TOP + plot->height * (1 - holon_axis_share(axis, value));
}

static double to_tenths(double position) {
    return round(position * 10) / 10;
}

static void draw_line(FILE *out, const holon_plot_t *plot, const holon_axis_t *axis,
                      const holon_chart_line_t *line) {
    int count = 0;
    holon_point_t *points = holon_series_points(line->series, &count);
    double pen_y = NAN; /* while the pen is lifted */
    double last_x = 0;
    bool behind = false; /* the pen has yet to move level to last_x */
    (void)fprintf(out, "\n<path class=\"line line%d\" d=\"", line->pen);
    for (int i = 0; i <= count; i++) {
        holon_point_t point = i < count ? points[i] : (holon_point_t){plot->timeline->end, NAN};
        double x = to_tenths(holon_plot_x(plot, point.time));
        bool lifted = isnan(point.value) || (line->pen == HOLON_PEN_ABNORMAL && point.value <= 0);
        double y = lifted ? NAN : to_tenths(y_at(plot, axis, point.value));
        if (isnan(pen_y)) {
            if (!isnan(y)) {
                (void)fprintf(out, "M%g %g", x, y);
            }
        } else if (isnan(y)) {
            (void)fprintf(out, "H%g", x);
        } else if (y != pen_y && x - last_x > SMOOTH) {
            (void)fprintf(out, "H%gV%g", x, y);
        } else if (y != pen_y) {
            if (behind) {
                (void)fprintf(out, "H%g", last_x);
            }
            (void)fprintf(out, "L%g %g", x, y);
        }
        behind = y == pen_y;
        pen_y = y;
        last_x = x;
    }
    (void)fputs("\"/>", out);
    free(points);
}

static void write_caption(FILE *out, const holon_line_chart_t *chart) {
    (void)fputs("<figcaption>", out);
    holon_html_text(out, chart->title);
    (void)fputs("<div class=\"legend\">", out);
    for (int i = 0; i < chart->line_count; i++) {
        if (chart->lines[i].name != NULL) {
            (void)fprintf(out, "<span><svg><path class=\"line line%d\" d=\"M0 5h28\"/></svg>",
                          chart->lines[i].pen);
            holon_html_text(out, chart->lines[i].name);
            (void)fputs("</span>", out);
        }
    }
    (void)fputs("</div></figcaption>", out);
}

static holon_axis_t fit_axis(const holon_line_chart_t *chart) {
    double low = chart->from_zero ? 0 : INFINITY;
    double high = chart->from_zero ? 0 : -INFINITY;
    for (int i = 0; i < chart->line_count; i++) {
        holon_series_range(chart->lines[i].series, &low, &high);
    }
    for (int i = 0; i < chart->limit_count; i++) {
        low = fmin(low, chart->limits[i]);
        high = fmax(high, chart->limits[i]);
    }
    int steps = chart->height < 80 ? 2 : 4 + (chart->height > 100);
    if (chart->whole && high - low < steps && fabs(high) < 1e9) {
        high = fmax(high, low + 1);
        return (holon_axis_t){low, high, 1, (int)(high - low) + 1};
    }
    return holon_axis_fit(low, high, steps);
}

/* Most charts get the same margin, so that their time axes line up. */
static int margin_for(const holon_axis_t *axis) {
    int margin = 56;
    for (int i = 0; i < axis->ticks; i++) {
        char label[LABEL_BYTES] = "";
        holon_axis_label(axis, i, label, sizeof label);
        int needed = (int)strlen(label) * 8 + 8;
        margin = needed > margin ? needed : margin;
    }
    return margin;
}

void holon_line_chart_write(FILE *out, const holon_line_chart_t *chart,
                            const holon_timeline_t *timeline) {
    holon_axis_t axis = fit_axis(chart);
    holon_plot_t plot = {timeline, chart->width, margin_for(&axis), chart->height};
    if (chart->width == HOLON_CHART_WIDE && plot.left < timeline->margin) {
        plot.left = timeline->margin;
    }
    (void)fputs(chart->continued ? "\n<figure class=\"continued\">" : "\n<figure>", out);
    if (!chart->continued) {
        write_caption(out, chart);
    }
    holon_plot_begin(out, &plot, chart->title);
    for (int i = 0; i < axis.ticks; i++) {
        char label[LABEL_BYTES] = "";
        holon_axis_label(&axis, i, label, sizeof label);
        double y = y_at(&plot, &axis, axis.low + i * axis.step);
        (void)fprintf(out,
                      "<path class=\"grid\" d=\"M%d %.1fH%d\"/>"
                      "<text class=\"end\" x=\"%d\" y=\"%.1f\">%s</text>",
                      plot.left - 3, y, plot.width - HOLON_PLOT_RIGHT, plot.left - 6, y + 4, label);
    }
    (void)fprintf(out, "<text x=\"%d\" y=\"%d\">", plot.left, HOLON_PLOT_TOP - 7);
    holon_html_text(out, chart->unit);
    (void)fputs("</text>", out);
    for (int i = 0; i < chart->line_count; i++) {
        draw_line(out, &plot, &axis, &chart->lines[i]);
    }
    for (int i = 0; i < chart->limit_count; i++) {
        (void)fprintf(out, "<path class=\"line line1\" d=\"M%d %.1fH%d\"/>", plot.left,
                      y_at(&plot, &axis, chart->limits[i]), plot.width - HOLON_PLOT_RIGHT);
    }
    holon_plot_end(out, &plot);
    (void)fputs("</figure>", out);
}
