/* Rows of bars over time, for timing charts and Gantt charts. A bar is never too thin to see.
 * Many rows are split into drawings that each fit a sheet, so bars must come row after row. */
#pragma once

#include "workbench/report/axis.h"
#include "workbench/report/series.h"

/* The styles are "off", "on", "fault" (hatched), "late" (dashed) and "shade0" to "shade3". */
typedef struct {
    const char *style;
    const char *meaning;
} holon_band_key_t;

typedef struct {
    FILE *out;
    const char *title;
    const char *const *names;
    int rows;
    int sheet; /* rows in one drawing */
    int first; /* of those in the open one */
    holon_plot_t plot;
    const char *style; /* of the plain bar that may yet grow, or NULL */
    int row;
    double from;
    double to;
} holon_band_chart_t;

/* Returns one of the shades, in turn. `number` is not negative. */
const char *holon_band_shade(int number);

/* Returns the margin that a row's name needs, or `least` if that is more. */
int holon_band_chart_margin(const char *name, int least);

/* Starts a chart with one row per name; the texts must last until its end. The legend ends with a
 * key whose style is NULL. */
holon_band_chart_t holon_band_chart_begin(FILE *out, const char *title,
                                          const holon_band_key_t *legend, const char *const *names,
                                          int rows, const holon_timeline_t *timeline);

/* Draws a plain bar. One that touches the last, in the same row and style, is joined to it. */
void holon_band_chart_bar(holon_band_chart_t *chart, int row, holon_time_t start, holon_time_t end,
                          const char *style);

/* Draws a bar of its own, with a label if that fits and a tip for the pointer. */
void holon_band_chart_task(holon_band_chart_t *chart, int row, holon_time_t start, holon_time_t end,
                           const char *style, const char *label, const char *tip);

/* Draws plain bars while a series is above zero, or with `above` false while it is good and not. */
void holon_band_chart_series(holon_band_chart_t *chart, int row, const holon_series_t *series,
                             bool above, const char *style);

/* Draws a series as "off" and "on". */
void holon_band_chart_switch(holon_band_chart_t *chart, int row, const holon_series_t *series);

void holon_band_chart_end(holon_band_chart_t *chart);
