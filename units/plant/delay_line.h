/* A transport delay. It records its input at both ends of every scan, so a held output comes out as
 * the same steps and a smooth state as a smooth line. */
#pragma once

#include "model/duration.h"

typedef struct {
    double start;
    double end;
} holon_segment_t;

typedef struct {
    holon_segment_t *ring;
    int size;
    int current;
    double fraction; /* of a scan, beyond the whole ones */
    bool stepwise;   /* for a condition, which has no values in between */
    bool filled;
    holon_segment_t output; /* over the coming scan */
    double last;            /* input */
    int unsettled;          /* scans until the ring holds nothing else */
} holon_delay_line_t;

void holon_delay_line_init(holon_delay_line_t *line, holon_time_t delay, holon_time_t scan,
                           bool stepwise);
void holon_delay_line_free(holon_delay_line_t *line);

/* Gives the input at the start of a scan; may be repeated. Before the first scan, the input is
 * taken to have always had its first value. */
void holon_delay_line_begin(holon_delay_line_t *line, double input);

/* Gives the input at the end of the scan. */
void holon_delay_line_end(holon_delay_line_t *line, double input);

/* Returns the output at `part` of the way through the scan. */
static inline double holon_delay_line_output(const holon_delay_line_t *line, double part) {
    return line->output.start + part * (line->output.end - line->output.start);
}
