/* The sections of a simulation's report. Private to this folder. */
#pragma once

#include "workbench/report/html.h"
#include "workbench/report/page.h"

/* In a timing chart or a Gantt chart. */
enum { HOLON_MOST_BANDS = 100 };

typedef struct {
    FILE *out;
    const holon_scenario_t *scenario;
    const holon_recording_t *recording;
    const holon_run_result_t *result;
    holon_timeline_t timeline;
    holon_arena_t *scratch;
} holon_page_t;

/* Each writes the body of a section, and nothing if it has nothing to show. */
void holon_section_actuators(const holon_page_t *page);
void holon_section_agreements(const holon_page_t *page);
void holon_section_orders(const holon_page_t *page);
void holon_section_throughput(const holon_page_t *page);
void holon_section_utilisation(const holon_page_t *page);
