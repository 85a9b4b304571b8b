#include "cli/progress.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "coordinator/node/pace.h"
#include "model/memory.h"

holon_progress_t holon_progress_start(void) {
    holon_time_t started = holon_wall();
    return (holon_progress_t){isatty(STDERR_FILENO) != 0, started, started + HOLON_SECOND, 0};
}

static void append_span(char *text, size_t size, double seconds) {
    if (seconds < 120) {
        holon_append(text, size, "%.0f s", seconds);
    } else if (seconds < 2 * 3600) {
        holon_append(text, size, "%.1f min", seconds / 60);
    } else if (seconds < 2 * 86400) {
        holon_append(text, size, "%.1f h", seconds / 3600);
    } else {
        holon_append(text, size, "%.1f d", seconds / 86400);
    }
}

static void describe(char *text, size_t size, holon_time_t time, holon_time_t end,
                     holon_time_t spent) {
    bool ends = end > 0 && end < HOLON_LONGEST;
    double share = ends ? (double)time / (double)end : 0;
    if (ends) {
        holon_append(text, size, "%d %%, ", (int)(100 * share));
    }
    append_span(text, size, holon_seconds(time));
    holon_append(text, size, " simulated");
    if (share > 0) {
        holon_append(text, size, ", about ");
        append_span(text, size, holon_seconds(spent) * (1 - share) / share);
        holon_append(text, size, " left");
    }
}

/* A job in the background leaves the terminal to the one in front. */
static bool in_background(void) {
    pid_t front = tcgetpgrp(STDERR_FILENO);
    return front > 0 && front != getpgrp();
}

static bool is_due(holon_progress_t *progress) {
    holon_time_t clock = progress->wanted ? holon_wall() : 0;
    if (clock < progress->due) {
        return false;
    }
    progress->due = clock + HOLON_SECOND / 4;
    if (in_background()) {
        progress->columns = 0;
        return false;
    }
    return true;
}

static void draw(holon_progress_t *progress, const char *text) {
    int columns = (int)strlen(text) > progress->columns ? (int)strlen(text) : progress->columns;
    struct winsize window = {0};
    if (ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col > 0 &&
        columns >= window.ws_col) { /* a line that wrapped could not be erased */
        columns = window.ws_col - 1;
    }
    (void)fprintf(stderr, "\r%-*.*s", columns, columns, text);
    progress->columns = columns;
}

void holon_progress_show(holon_progress_t *progress, holon_time_t time, holon_time_t end) {
    if (is_due(progress)) {
        char text[80] = "";
        describe(text, sizeof text, time, end, holon_wall() - progress->started);
        draw(progress, text);
    }
}

void holon_progress_count(holon_progress_t *progress, const char *what, uint64_t done) {
    if (is_due(progress)) {
        char text[80] = "";
        holon_append(text, sizeof text, "%" PRIu64 " %s, ", done, what);
        append_span(text, sizeof text, holon_seconds(holon_wall() - progress->started));
        draw(progress, text);
    }
}

void holon_progress_bar(holon_progress_t *progress, const char *what, int before, int done,
                        int total) {
    static const char full[] = "########################";
    if (!is_due(progress)) {
        return;
    }
    int width = (int)strlen(full);
    char text[100] = "";
    holon_append(text, sizeof text, "[%-*.*s] %d of %d %s", width, width * (before + done) / total,
                 full, before + done, total, what);
    if (done > 0) {
        holon_append(text, sizeof text, ", about ");
        append_span(text, sizeof text,
                    holon_seconds(holon_wall() - progress->started) * (total - before - done) /
                        done);
        holon_append(text, sizeof text, " left");
    }
    draw(progress, text);
}

void holon_progress_erase(holon_progress_t *progress) {
    if (progress->columns > 0) {
        (void)fprintf(stderr, "\r%*s\r", progress->columns, "");
        progress->columns = 0;
    }
}
