#include "workbench/report/line_chart.h"

#include <math.h>
#include <stdlib.h>

#include "workbench/report/html.h"

/* A change that comes sooner than this after the last is joined to it by a slope, not a step. */
static const double SMOOTH = 2;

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
        double y = lifted ? NAN : to_tenths(holon_plot_y(plot, axis, point.value));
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

void holon_line_chart_caption(FILE *out, const holon_line_chart_t *chart) {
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

void holon_line_chart_write(FILE *out, const holon_line_chart_t *chart,
                            const holon_timeline_t *timeline) {
    holon_axis_t axis = fit_axis(chart);
    holon_plot_t plot = {timeline, chart->width, holon_axis_margin(&axis), chart->height};
    if (chart->width == HOLON_CHART_WIDE && plot.left < timeline->margin) {
        plot.left = timeline->margin;
    }
    (void)fputs(chart->continued ? "\n<figure class=\"continued\">" : "\n<figure>", out);
    if (!chart->continued) {
        holon_line_chart_caption(out, chart);
    }
    holon_plot_begin(out, &plot, chart->title);
    holon_plot_values(out, &plot, &axis, chart->unit);
    for (int i = 0; i < chart->line_count; i++) {
        draw_line(out, &plot, &axis, &chart->lines[i]);
    }
    for (int i = 0; i < chart->limit_count; i++) {
        (void)fprintf(out, "<path class=\"line line1\" d=\"M%d %.1fH%d\"/>", plot.left,
                      holon_plot_y(&plot, &axis, chart->limits[i]), plot.width - HOLON_PLOT_RIGHT);
    }
    holon_plot_end(out, &plot);
    (void)fputs("</figure>", out);
}
