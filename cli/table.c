#include "cli/table.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "cli/common.h"
#include "coordinator/node/pace.h"

static const int64_t REDRAW_EVERY = 200 * HOLON_MILLISECOND;

void holon_table_erase(void *table) {
    holon_table_t *self = table;
    if (self->rows > 0) {
        printf("\033[%dF\033[J", self->rows);
        *self = (holon_table_t){0};
    }
}

static const char *mode_of(const holon_unit_def_t *unit, const double *signals) {
    int mode = 0;
    while (mode < HOLON_MODE_COUNT - 1 && signals[unit->status.modes[mode]] == 0) {
        mode++;
    }
    return signals[unit->status.offline] != 0 ? "offline" : holon_mode_name((holon_mode_t)mode);
}

static void print_row(const holon_unit_def_t *unit, int activity, const double *signals, pid_t pid,
                      int name_width) {
    if (activity <= 0) {
        holon_print_padded(stdout, unit->name, name_width);
        printf("  %7d  %-9s", (int)pid, mode_of(unit, signals));
    } else {
        printf("%*s", name_width + 20, "");
    }
    if (activity >= 0) {
        const holon_activity_t *shown = &unit->activities[activity];
        char most[32] = "";
        holon_append(most, sizeof most, isinf(signals[shown->max]) ? "-" : "%.6g",
                     signals[shown->max]);
        printf("  %9s  %11.6g  %s", most, signals[shown->rate], shown->name);
    }
    printf("\n");
}

void holon_table_draw(holon_table_t *table, const holon_observer_t *observer,
                      const holon_fleet_t *fleet, int name_width) {
    enum { SPARE_ROWS = 6, USUAL_ROWS = 24 };
    const holon_scenario_t *scenario = observer->scenario;
    struct winsize screen = {0};
    if (holon_wall() - table->drawn_at < REDRAW_EVERY) {
        return;
    }
    (void)ioctl(STDOUT_FILENO, TIOCGWINSZ, &screen);
    int room = (screen.ws_row > 0 ? screen.ws_row : USUAL_ROWS) - SPARE_ROWS;
    int rows = 0;
    int shown = 0;
    holon_table_erase(table);
    /* Wrapping is off while it is drawn, so each row takes one line however narrow the screen. */
    printf("\033[?7l\n\033[1m%-*s  %7s  %-9s  %9s  %11s  %s\033[0m\n", name_width, "unit", "pid",
           "mode", "capacity", "agreed rate", "activity");
    for (; shown < scenario->unit_count && rows < room; shown++) {
        const holon_unit_def_t *unit = scenario->units[shown];
        for (int i = unit->activity_count > 0 ? 0 : -1; i < unit->activity_count && rows < room;
             i++, rows++) {
            print_row(unit, i, observer->signals + unit->offset, fleet->processes[shown].pid,
                      name_width);
        }
    }
    if (shown < scenario->unit_count) {
        printf("%d more units; ", scenario->unit_count - shown);
    }
    printf("%.1f s; Ctrl-C stops\033[?7h\n", holon_seconds(observer->time));
    *table = (holon_table_t){rows + 3, holon_wall()};
}
