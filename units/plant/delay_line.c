#include "units/plant/delay_line.h"

#include <stdlib.h>

#include "model/memory.h"
#include "units/lookout.h"

void holon_delay_line_init(holon_delay_line_t *line, holon_time_t delay, holon_time_t scan,
                           bool stepwise) {
    *line = (holon_delay_line_t){.size = (int)(delay / scan) + 2,
                                 .fraction = (double)(delay % scan) / (double)scan,
                                 .stepwise = stepwise};
    line->unsettled = line->size;
    line->ring = holon_alloc(line->size, sizeof *line->ring);
}

void holon_delay_line_free(holon_delay_line_t *line) {
    free(line->ring);
}

void holon_delay_line_begin(holon_delay_line_t *line, double input) {
    for (int i = 0; !line->filled && i < line->size; i++) {
        line->ring[i] = (holon_segment_t){input, input};
    }
    line->filled = true;
    line->ring[line->current] = (holon_segment_t){input, input};
    holon_segment_t older = line->ring[(line->current + 1) % line->size];
    holon_segment_t newer = line->ring[(line->current + 2) % line->size];
    if (line->stepwise) {
        line->output.start = line->output.end = line->fraction > 0 ? older.start : newer.start;
    } else if (line->fraction == 0) {
        line->output = newer;
    } else { /* a weighted mean of two scans keeps the total that passes through */
        line->output.start = newer.start + line->fraction * (older.start - newer.start);
        line->output.end = newer.end + line->fraction * (older.end - newer.end);
    }
}

void holon_delay_line_end(holon_delay_line_t *line, double input) {
    holon_segment_t *segment = &line->ring[line->current];
    bool level = holon_bits_of(segment->start) == holon_bits_of(input) &&
                 holon_bits_of(line->last) == holon_bits_of(input);
    line->unsettled = level ? line->unsettled - (line->unsettled > 0) : line->size;
    segment->end = line->last = input;
    line->current = (line->current + 1) % line->size;
}
