/* Takes a scenario's metrics. A value holds until it changes and is added up only then, so the
 * figures are the same to the last bit whether or not idle scans are shown. */
#pragma once

#include "model/blocks.h"
#include "model/scenario.h"
#include "units/time_reads.h"

struct holon_observer;

typedef struct {
    struct holon_meter *meters; /* one per metric */
    holon_frame_t frame;
    holon_time_reads_t time_reads;
    bool timed; /* some metric reads the time or has an edge or a timer */
} holon_metrics_t;

/* Returns true if some metric reads a unit's own time, and so needs every scan. */
bool holon_metrics_init(holon_metrics_t *metrics, const holon_scenario_t *scenario,
                        double *signals);
void holon_metrics_free(holon_metrics_t *metrics);

/* Call it after each instant, with a scan or without. */
void holon_metrics_instant(struct holon_observer *observer, bool scanned);

/* Returns when they must next see a scan, even if no signal changes. */
holon_time_t holon_metrics_next(const struct holon_observer *observer);

/* Returns a metric's value up to the observer's time, or NaN if it has none. */
double holon_metric_value(const struct holon_observer *observer, int number);
