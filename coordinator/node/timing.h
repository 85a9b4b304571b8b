/* How punctual a scan is. One thread records, and any may read. */
#pragma once

#include <stdatomic.h>

#include "model/duration.h"

/* Lateness is counted in bins, eight to each doubling. */
enum { HOLON_TIMING_BINS = 8 * 40 };

/* Start with all zero. */
typedef struct {
    atomic_uint_fast64_t scans;
    atomic_uint_fast64_t overruns; /* scans that ended after the next was due, or were left out */
    atomic_int_fast64_t worst;
    atomic_uint_fast64_t bins[HOLON_TIMING_BINS];
} holon_scan_timing_t;

void holon_timing_record(holon_scan_timing_t *timing, int64_t lateness_ns, uint64_t overruns);

/* Returns the lateness that this share of the scans stayed within, up to a tenth too high. */
int64_t holon_timing_percentile(const holon_scan_timing_t *timing, double share);
