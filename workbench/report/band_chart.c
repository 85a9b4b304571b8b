#include "workbench/report/band_chart.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "model/text.h"
#include "workbench/report/html.h"

enum { ROW_HEIGHT = 20, BAR_HEIGHT = 14, LETTER_WIDTH = 7, MOST_LETTERS = 40, SHEET_ROWS = 40 };

static const double THINNEST = 1.2;

static int top_of(const holon_band_chart_t *chart, int row) {
    return HOLON_PLOT_TOP + (row - chart->first) * ROW_HEIGHT + (ROW_HEIGHT - BAR_HEIGHT) / 2;
}

/* A long name loses its start, since the end tells it from its neighbours. */
static void write_name(const holon_band_chart_t *chart, int row, const char *name) {
    const char *shown = name;
    for (int extra = holon_text_length(name) - MOST_LETTERS; extra > 0 && *shown != '\0';) {
        shown++;
        extra -= (*shown & 0xC0) != 0x80;
    }
    (void)fprintf(chart->out, "\n<text class=\"end\" x=\"%d\" y=\"%d\">%s", chart->plot.left - 8,
                  top_of(chart, row) + 11, shown != name ? "…" : "");
    holon_html_text(chart->out, shown);
    (void)fputs("</text>", chart->out);
}

static void open_sheet(holon_band_chart_t *chart) {
    int rest = chart->rows - chart->first;
    int rows = rest < chart->sheet ? rest : chart->sheet;
    chart->plot.height = rows * ROW_HEIGHT;
    holon_plot_begin(chart->out, &chart->plot, chart->title);
    for (int i = chart->first; i < chart->first + rows; i++) {
        write_name(chart, i, chart->names[i]);
    }
}

const char *holon_band_shade(int number) {
    static const char *const shades[] = {"shade0", "shade1", "shade2", "shade3"};
    return shades[number % HOLON_COUNT(shades)];
}

int holon_band_chart_margin(const char *name, int least) {
    int letters = holon_text_length(name) > 5 ? holon_text_length(name) : 5;
    int margin = (letters < MOST_LETTERS ? letters : MOST_LETTERS) * LETTER_WIDTH + 21;
    return margin > least ? margin : least;
}

holon_band_chart_t holon_band_chart_begin(FILE *out, const char *title,
                                          const holon_band_key_t *legend, const char *const *names,
                                          int rows, const holon_timeline_t *timeline) {
    int left = holon_band_chart_margin("", timeline->margin);
    for (int i = 0; i < rows; i++) {
        left = holon_band_chart_margin(names[i], left);
    }
    int sheets = (rows - 1) / SHEET_ROWS + 1;
    holon_band_chart_t chart = {.out = out,
                                .title = title,
                                .names = names,
                                .rows = rows,
                                .sheet = (rows - 1) / sheets + 1,
                                .plot = {timeline, HOLON_CHART_WIDE, left, 0}};
    (void)fputs("\n<figure><figcaption>", out);
    holon_html_text(out, title);
    (void)fputs("<div class=\"legend\">", out);
    for (const holon_band_key_t *key = legend; key->style != NULL; key++) {
        (void)fprintf(out, "<span><svg><rect class=\"%s\" width=\"28\" height=\"10\"/></svg>",
                      key->style);
        holon_html_text(out, key->meaning);
        (void)fputs("</span>", out);
    }
    (void)fputs("</div></figcaption>", out);
    open_sheet(&chart);
    return chart;
}

static void open_bar(const holon_band_chart_t *chart, int row, double from, double to,
                     const char *style) {
    (void)fprintf(chart->out,
                  "\n<rect class=\"%s\" x=\"%.1f\" y=\"%d\" width=\"%.1f\" height=\"%d\"", style,
                  from, top_of(chart, row), to - from, BAR_HEIGHT);
}

static void flush(holon_band_chart_t *chart) {
    if (chart->style != NULL) {
        open_bar(chart, chart->row, chart->from, chart->to, chart->style);
        (void)fputs("/>", chart->out);
    }
    chart->style = NULL;
}

/* Draws the bar that is waiting, and moves on to the drawing that holds a row. */
static void turn_to(holon_band_chart_t *chart, int row) {
    flush(chart);
    while (row >= chart->first + chart->sheet) {
        holon_plot_end(chart->out, &chart->plot);
        (void)fputs("</figure>\n<figure class=\"continued\">", chart->out);
        chart->first += chart->sheet;
        open_sheet(chart);
    }
}

void holon_band_chart_bar(holon_band_chart_t *chart, int row, holon_time_t start, holon_time_t end,
                          const char *style) {
    double from = holon_plot_x(&chart->plot, start);
    double to = fmax(from + THINNEST, holon_plot_x(&chart->plot, end));
    if (chart->style != NULL && strcmp(chart->style, style) == 0 && chart->row == row &&
        from >= chart->from && from <= chart->to) {
        chart->to = fmax(chart->to, to);
        return;
    }
    turn_to(chart, row);
    chart->style = style;
    chart->row = row;
    chart->from = from;
    chart->to = to;
}

void holon_band_chart_task(holon_band_chart_t *chart, int row, holon_time_t start, holon_time_t end,
                           const char *style, const char *label, const char *tip) {
    double from = holon_plot_x(&chart->plot, start);
    double to = fmax(from + THINNEST, holon_plot_x(&chart->plot, end));
    turn_to(chart, row);
    open_bar(chart, row, from, to, style);
    (void)fputc('>', chart->out);
    holon_html_element(chart->out, "title", "", "%s", tip);
    (void)fputs("</rect>", chart->out);
    if (holon_text_length(label) * LETTER_WIDTH < to - from) {
        (void)fprintf(chart->out, "<text class=\"label\" x=\"%.1f\" y=\"%d\">", (from + to) / 2,
                      top_of(chart, row) + 11);
        holon_html_text(chart->out, label);
        (void)fputs("</text>", chart->out);
    }
}

void holon_band_chart_series(holon_band_chart_t *chart, int row, const holon_series_t *series,
                             bool above, const char *style) {
    int count = 0;
    holon_point_t *points = holon_series_points(series, &count);
    for (int i = 0; i < count; i++) {
        if (above ? points[i].value > 0 : points[i].value <= 0) {
            holon_band_chart_bar(chart, row, points[i].time,
                                 i + 1 < count ? points[i + 1].time : chart->plot.timeline->end,
                                 style);
        }
    }
    free(points);
}

void holon_band_chart_switch(holon_band_chart_t *chart, int row, const holon_series_t *series) {
    holon_band_chart_series(chart, row, series, false, "off");
    holon_band_chart_series(chart, row, series, true, "on");
}

void holon_band_chart_end(holon_band_chart_t *chart) {
    turn_to(chart, chart->rows - 1);
    holon_plot_end(chart->out, &chart->plot);
    (void)fputs("</figure>", chart->out);
}
