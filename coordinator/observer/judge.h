/* Judges a scenario's expectations on all its signals, after each instant with a scan. */
#pragma once

#include "model/blocks.h"
#include "model/scenario.h"
#include "units/time_reads.h"

typedef enum {
    HOLON_VERDICT_OPEN,
    HOLON_VERDICT_HELD,
    HOLON_VERDICT_FAILED,
    HOLON_VERDICT_UNJUDGED /* its signals are in another program */
} holon_judgement_t;

typedef struct {
    holon_judgement_t verdict;
    holon_time_t time; /* of its first failure */
    char *values;      /* of the signals in it then: "north.flow = 12.5, ..." */
} holon_outcome_t;

typedef struct {
    const holon_scenario_t *scenario;
    holon_frame_t frame;
    holon_outcome_t *outcomes; /* one per expectation */
    int failures;
    holon_time_reads_t time_reads;
    bool reads_unit_time; /* such as `north.time` */
    holon_time_t next;    /* before it, an instant with the same signals would change nothing */
} holon_judge_t;

void holon_judge_init(holon_judge_t *judge, const holon_scenario_t *scenario, double *signals);
void holon_judge_free(holon_judge_t *judge);

void holon_judge_instant(holon_judge_t *judge, holon_time_t now);

/* The run has come to its end at `end`. What was due later stays open. */
void holon_judge_finish(holon_judge_t *judge, holon_time_t end);

/* Appends an expectation as people would say it: "at 110 s: flow > 5". */
void holon_expectation_describe(const holon_expectation_t *expectation, char *text, size_t size);
