/* Values over time on one axis. Each holds until it changes, and a bad one leaves a gap. */
#pragma once

#include "workbench/report/axis.h"
#include "workbench/report/series.h"

/* The plain pens differ in their dashes or weight, so they can be told apart in grey. The
 * abnormal one draws only what is above zero. */
enum { HOLON_PLAIN_PENS = 5, HOLON_PEN_BROAD = 5, HOLON_PEN_ABNORMAL = 6, HOLON_CHART_LINES = 6 };

typedef struct {
    const char *name; /* for the legend; NULL for none */
    const holon_series_t *series;
    int pen;
} holon_chart_line_t;

typedef struct {
    const char *title;
    const char *unit; /* of the axis, or "" */
    int width;
    int height;
    bool from_zero;
    bool whole;     /* its values are whole numbers, and so are its ticks */
    bool continued; /* it belongs to the chart above, and shows no title of its own */
    holon_chart_line_t lines[HOLON_CHART_LINES];
    int line_count;
    const double *limits; /* values that are marked across it */
    int limit_count;
} holon_line_chart_t;

/* Writes its title and legend. */
void holon_line_chart_caption(FILE *out, const holon_line_chart_t *chart);

void holon_line_chart_write(FILE *out, const holon_line_chart_t *chart,
                            const holon_timeline_t *timeline);
