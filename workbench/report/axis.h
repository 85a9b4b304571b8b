/* Axes with round ticks, and the frame that every chart over time shares. */
#pragma once

#include <stdio.h>

#include "model/duration.h"

/* In the units of a chart's drawing, which is scaled to the page. */
enum { HOLON_CHART_WIDE = 960, HOLON_CHART_HALF = 470 };

/* The ticks are at `low`, `low + step` and so on. */
typedef struct {
    double low;
    double high;
    double step;
    int ticks;
} holon_axis_t;

/* Returns an axis that covers the range with about `steps` steps of 1, 2 or 5 times a power of ten.
 * A range that is empty or a single value is widened. */
holon_axis_t holon_axis_fit(double low, double high, int steps);

/* Appends a tick's value, with the digits that tell it from its neighbours. */
void holon_axis_label(const holon_axis_t *axis, int tick, char *text, size_t size);

/* Returns the room that its labels need on the left of a chart. */
int holon_axis_margin(const holon_axis_t *axis);

/* A moment that is marked across a chart. */
typedef struct {
    holon_time_t time;
    const char *text;
    bool abnormal;
} holon_mark_t;

/* The time from zero that the charts of a page cover. */
typedef struct {
    holon_time_t end;
    const holon_mark_t *marks;
    int mark_count;
    holon_time_t origin; /* what the axis reads at zero */
    int margin;          /* at least, on the left of a wide chart, so that several line up */
} holon_timeline_t;

/* The area that is plotted on, and the width of the whole drawing. */
typedef struct {
    const holon_timeline_t *timeline;
    int width;
    int left;
    int height;
} holon_plot_t;

enum { HOLON_PLOT_TOP = 20, HOLON_PLOT_RIGHT = 24 };

double holon_plot_x(const holon_plot_t *plot, holon_time_t time);
double holon_plot_y(const holon_plot_t *plot, const holon_axis_t *axis, double value);

/* Opens the drawing, with `foot` of room below. The title is for those who cannot see it. */
void holon_plot_open(FILE *out, const holon_plot_t *plot, const char *title, int foot);

/* Draws the upright axis. */
void holon_plot_values(FILE *out, const holon_plot_t *plot, const holon_axis_t *axis,
                       const char *unit);

/* Opens the drawing and draws the time axis. */
void holon_plot_begin(FILE *out, const holon_plot_t *plot, const char *title);

/* Draws the marks and closes the drawing. */
void holon_plot_end(FILE *out, const holon_plot_t *plot);
