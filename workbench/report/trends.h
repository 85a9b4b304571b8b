/* Which signals a report plots, and their histories. */
#pragma once

#include "model/scenario.h"
#include "workbench/report/axis.h"
#include "workbench/report/series.h"

/* Of loops and numbers together, and as many again of on/off signals. */
enum { HOLON_MOST_TRENDS = 32, HOLON_MOST_LOOPS = 12 };

typedef struct holon_trends holon_trends_t;

/* Plots the `chosen` signals, at most HOLON_MOST_TRENDS. With none it chooses for itself. */
holon_trends_t *holon_trends_new(const holon_scenario_t *scenario, holon_indices_t chosen);
void holon_trends_destroy(holon_trends_t **trends);

/* Takes all the scenario's signals. */
void holon_trends_sample(holon_trends_t *trends, holon_time_t time, const double *signals);

bool holon_trends_any(const holon_trends_t *trends);
void holon_trends_write(FILE *out, const holon_trends_t *trends, const holon_timeline_t *timeline);
