#include "workbench/report/axis.h"

#include <math.h>
#include <string.h>

#include "workbench/report/html.h"

enum { LABEL_BYTES = 32 };

/* Beyond this the span of an axis would overflow; such values are drawn at its edge. */
static const double LARGEST = 1e300;

static double round_step(double least) {
    static const double factors[] = {1, 2, 5};
    double power = pow(10, floor(log10(least)));
    for (int i = 0; i < HOLON_COUNT(factors); i++) {
        if (factors[i] * power >= least * (1 - 1e-9)) {
            return factors[i] * power;
        }
    }
    return 10 * power;
}

holon_axis_t holon_axis_fit(double low, double high, int steps) {
    bool empty = !(low <= high);
    low = empty ? 0 : fmax(-LARGEST, fmin(LARGEST, low));
    high = empty ? 0 : fmax(-LARGEST, fmin(LARGEST, high));
    double size = fmax(fabs(low), fabs(high));
    if (size < 1 / LARGEST) {
        low = 0;
        high = 1;
    } else if (high - low < 1e-9 * size) {
        low -= size / 10;
        high += size / 10;
    }
    double step = round_step((high - low) / steps);
    double first = floor(low / step + 1e-3);
    double last = ceil(high / step - 1e-3);
    return (holon_axis_t){first * step, last * step, step, (int)(last - first) + 1};
}

void holon_axis_label(const holon_axis_t *axis, int tick, char *text, size_t size) {
    double value = (round(axis->low / axis->step) + tick) * axis->step + 0.0;
    int digits = (int)ceil(log10(fmax(fabs(axis->low), fabs(axis->high)) / axis->step)) + 1;
    holon_append(text, size, "%.*g", digits > 7 ? digits : 7, value);
}

/* Returns how far along the axis a value is, from 0 to 1. */
static double share_along(const holon_axis_t *axis, double value) {
    return fmax(0, fmin(1, (value - axis->low) / (axis->high - axis->low)));
}

/* Most charts get the same margin, so that their time axes line up. */
int holon_axis_margin(const holon_axis_t *axis) {
    int margin = 56;
    for (int i = 0; i < axis->ticks; i++) {
        char label[LABEL_BYTES] = "";
        holon_axis_label(axis, i, label, sizeof label);
        int needed = (int)strlen(label) * 8 + 8;
        margin = needed > margin ? needed : margin;
    }
    return margin;
}

double holon_plot_y(const holon_plot_t *plot, const holon_axis_t *axis, double value) {
    return HOLON_PLOT_TOP + plot->height * (1 - share_along(axis, value));
}

void holon_plot_values(FILE *out, const holon_plot_t *plot, const holon_axis_t *axis,
                       const char *unit) {
    for (int i = 0; i < axis->ticks; i++) {
        char label[LABEL_BYTES] = "";
        holon_axis_label(axis, i, label, sizeof label);
        double y = holon_plot_y(plot, axis, axis->low + i * axis->step);
        (void)fprintf(out,
                      "<path class=\"grid\" d=\"M%d %.1fH%d\"/>"
                      "<text class=\"end\" x=\"%d\" y=\"%.1f\">%s</text>",
                      plot->left - 3, y, plot->width - HOLON_PLOT_RIGHT, plot->left - 6, y + 4,
                      label);
    }
    (void)fprintf(out, "<text x=\"%d\" y=\"%d\">", plot->left, HOLON_PLOT_TOP - 7);
    holon_html_text(out, unit);
    (void)fputs("</text>", out);
}

static double span_of(const holon_plot_t *plot) {
    return plot->timeline->end > 0 ? holon_seconds(plot->timeline->end) : 1;
}

static double x_at(const holon_plot_t *plot, double seconds) {
    return plot->left +
           (plot->width - plot->left - HOLON_PLOT_RIGHT) * fmin(1, seconds / span_of(plot));
}

double holon_plot_x(const holon_plot_t *plot, holon_time_t time) {
    return x_at(plot, holon_seconds(time));
}

static void draw_time_axis(FILE *out, const holon_plot_t *plot) {
    static const struct {
        const char *name;
        double seconds;
    } units[] = {{"d", 86400}, {"h", 3600}, {"min", 60}, {"s", 1}};
    double span = span_of(plot);
    int unit = 0;
    while (unit < HOLON_COUNT(units) - 1 && span < 5 * units[unit].seconds) {
        unit++;
    }
    span /= units[unit].seconds;
    double step = round_step(span / (plot->width > HOLON_CHART_HALF ? 12 : 7));
    double origin = holon_seconds(plot->timeline->origin) / units[unit].seconds;
    for (int64_t i = (int64_t)ceil(origin / step); (double)i * step - origin <= span * (1 + 1e-9);
         i++) {
        double x = x_at(plot, ((double)i * step - origin) * units[unit].seconds);
        (void)fprintf(out,
                      "<path class=\"grid\" d=\"M%.1f %dv%d\"/>"
                      "<text class=\"middle\" x=\"%.1f\" y=\"%d\">%.12g %s</text>",
                      x, HOLON_PLOT_TOP, plot->height + 4, x, HOLON_PLOT_TOP + plot->height + 17,
                      (double)i * step, units[unit].name);
    }
}

void holon_plot_open(FILE *out, const holon_plot_t *plot, const char *title, int foot) {
    (void)fprintf(out, "\n<svg class=\"chart%s\" viewBox=\"0 0 %d %d\" role=\"img\" aria-label=\"",
                  plot->width > HOLON_CHART_HALF ? " wide" : "", plot->width,
                  HOLON_PLOT_TOP + plot->height + foot);
    holon_html_text(out, title);
    (void)fprintf(out, "\"><rect class=\"field\" x=\"%d\" y=\"%d\" width=\"%d\" height=\"%d\"/>",
                  plot->left, HOLON_PLOT_TOP, plot->width - plot->left - HOLON_PLOT_RIGHT,
                  plot->height);
}

void holon_plot_begin(FILE *out, const holon_plot_t *plot, const char *title) {
    holon_plot_open(out, plot, title, 22);
    draw_time_axis(out, plot);
}

void holon_plot_end(FILE *out, const holon_plot_t *plot) {
    for (int i = 0; i < plot->timeline->mark_count; i++) {
        const holon_mark_t *mark = &plot->timeline->marks[i];
        double x = holon_plot_x(plot, mark->time);
        (void)fputs("<g>", out);
        holon_html_element(out, "title", "", "%.10g s: %s",
                           holon_seconds(plot->timeline->origin + mark->time), mark->text);
        if (mark->abnormal) {
            (void)fprintf(out, "<text class=\"alarm middle\" x=\"%.1f\" y=\"%d\">✕</text>", x,
                          HOLON_PLOT_TOP + 5);
        } else {
            (void)fprintf(out, "<path class=\"event\" d=\"M%.1f %dv%d\"/>", x, HOLON_PLOT_TOP - 3,
                          plot->height + 3);
        }
        (void)fputs("</g>", out);
    }
    (void)fputs("</svg>", out);
}
