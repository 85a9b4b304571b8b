#include "model/routine.h"

#include <ctype.h>
#include <math.h>
#include <stdint.h>

double holon_banded_level(const holon_banded_t *signal, double value, double before) {
    if (signal->edge_count == 0 || isnan(value)) {
        return value + 0.0; /* -0 is 0 */
    }
    int level = 0;
    for (int i = 0; i < signal->edge_count; i++) {
        double margin = before > i ? -signal->hysteresis : signal->hysteresis;
        level += value >= signal->edges[i] + (isnan(before) ? 0 : margin);
    }
    return level;
}

/* FNV-1a, as the digits of a number far below any measurement. */
double holon_word_value(const char *word) {
    uint64_t hash = 0xCBF29CE484222325U;
    for (; *word != '\0'; word++) {
        hash = (hash ^ (uint64_t)tolower((unsigned char)*word)) * 0x100000001B3U;
    }
    return -ldexp((double)((hash >> 12) | (UINT64_C(1) << 52)), 900);
}
