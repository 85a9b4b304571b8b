/* The sections of a diagnosis's report. One that has nothing to show writes nothing. */
#pragma once

#include "workbench/diagnose/report.h"
#include "workbench/report/axis.h"
#include "workbench/report/html.h"

enum { HOLON_REPORT_TEXT_BYTES = 600 };

typedef struct {
    FILE *out;
    const char *path;
    const holon_diagnosis_t *diagnosis;
    const holon_ranked_units_t *units;
    holon_arena_t *scratch;
    bool *deviant;  /* per state: a deviation came in it */
    int *by_visits; /* the positions of the states, the most visited first */
    int visited;    /* of them */
} holon_log_page_t;

/* Returns the position of the state with an id, or -1. */
int holon_log_page_state(const holon_log_page_t *page, int id);

/* Returns a time of the log, with its date if the log has dates. */
const char *holon_log_page_time(const holon_log_page_t *page, holon_time_t time);

void holon_log_page_signals(const holon_log_page_t *page);
void holon_log_page_others(const holon_log_page_t *page);
void holon_log_page_evolution(const holon_log_page_t *page);
void holon_log_page_graph(const holon_log_page_t *page);
void holon_log_page_deviations(const holon_log_page_t *page);
void holon_log_page_bottlenecks(const holon_log_page_t *page);
void holon_log_page_units(const holon_log_page_t *page);
void holon_log_page_sequences(const holon_log_page_t *page);
void holon_log_page_states(const holon_log_page_t *page);
