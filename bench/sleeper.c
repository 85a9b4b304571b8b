/* The baseline for a scan's lateness: a loop that only sleeps to absolute deadlines.
 * `sleeper PERIOD_NS COUNT` prints the 99th percentile and the worst lateness, in seconds. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static const int64_t SECOND = 1000000000;

static int64_t now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec * SECOND + time.tv_nsec;
}

static int compare(const void *left, const void *right) {
    double a = *(const double *)left;
    double b = *(const double *)right;
    return (a > b) - (a < b);
}

int main(int count, char **words) {
    int64_t period = count == 3 ? strtoll(words[1], NULL, 10) : 0;
    size_t rounds = count == 3 ? strtoul(words[2], NULL, 10) : 0;
    double *lateness = rounds > 0 ? calloc(rounds, sizeof *lateness) : NULL;
    if (lateness == NULL) {
        (void)fputs("Usage: sleeper PERIOD_NS COUNT\n", stderr);
        return 2;
    }
    int64_t deadline = now();
    for (size_t i = 0; i < rounds; i++) {
        deadline += period;
        clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME,
                        &(struct timespec){deadline / SECOND, deadline % SECOND}, NULL);
        lateness[i] = (double)(now() - deadline) / (double)SECOND;
    }
    qsort(lateness, rounds, sizeof *lateness, compare);
    printf("%.9f %.9f\n", lateness[rounds * 99 / 100], lateness[rounds - 1]);
    free(lateness);
    return 0;
}
