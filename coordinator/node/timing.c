#include "coordinator/node/timing.h"

#include <math.h>

void holon_timing_record(holon_scan_timing_t *timing, int64_t lateness_ns, uint64_t overruns) {
    int bin = lateness_ns > 1 ? (int)ceil(8 * log2((double)lateness_ns)) : 0;
    timing->bins[bin < HOLON_TIMING_BINS ? bin : HOLON_TIMING_BINS - 1]++;
    timing->scans++;
    timing->overruns += overruns;
    timing->worst = holon_later(timing->worst, lateness_ns);
}

int64_t holon_timing_percentile(const holon_scan_timing_t *timing, double share) {
    double wanted = share * (double)timing->scans;
    double seen = 0;
    int bin = 0;
    for (; bin < HOLON_TIMING_BINS - 1 && (seen += (double)timing->bins[bin]) < wanted; bin++) {
    }
    return holon_earlier(llround(exp2(bin / 8.0)), timing->worst);
}
