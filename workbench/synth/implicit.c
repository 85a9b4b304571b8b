/* The proof is a weighting y >= 0 of the other places that never gains more than the place does,
 * and whose demand at each transition covers the place's. */
#include "workbench/synth/implicit.h"

#include <math.h>
#include <stdlib.h>

#include "model/monitor_admissible.h"
#include "workbench/synth/programme.h"

/* Most small denominators divide it. */
enum { SCALE = 720720, MOST_ENTRIES = 250000 };

static bool only_supplies(const holon_nets_t *nets, int place) {
    bool inhibits = false;
    for (int i = 0; i < nets->transition_count; i++) {
        inhibits |= holon_arc_weight(&nets->transitions[i].unless, place) > 0;
    }
    return !inhibits && nets->places[place].capacity == 0 && nets->places[place].dwell == NULL;
}

static bool proves(const holon_nets_t *nets, int place, const double *weights) {
    bool holds = true;
    for (int i = 0; i < nets->transition_count && holds; i++) {
        const holon_transition_t *transition = &nets->transitions[i];
        holon_wide_t gain = 0;
        holon_wide_t least = (holon_wide_t)SCALE * nets->places[place].tokens;
        for (int j = 0; j < nets->place_count; j++) {
            int64_t weight = llround(fmin(fmax(weights[j], 0), HOLON_MAX_TOKENS) * SCALE);
            gain += (holon_wide_t)weight * holon_incidence(transition, j);
            least += (holon_wide_t)weight * (holon_demand(transition, j) - nets->places[j].tokens);
        }
        int demand = holon_demand(transition, place);
        holds = gain <= (holon_wide_t)SCALE * holon_incidence(transition, place) &&
                (demand == 0 || least > (holon_wide_t)SCALE * (demand - 1));
    }
    return holds;
}

static void add_rows(holon_programme_t *programme, const holon_nets_t *nets,
                     const holon_transition_t *transition, int place, double *row) {
    for (int i = 0; i < nets->place_count; i++) {
        row[i] = holon_incidence(transition, i);
    }
    row[nets->place_count] = 0;
    holon_programme_add_row(programme, row, -INFINITY, holon_incidence(transition, place));
    if (holon_demand(transition, place) > 0) {
        for (int i = 0; i < nets->place_count; i++) {
            row[i] = holon_demand(transition, i) - nets->places[i].tokens;
        }
        row[nets->place_count] = 1; /* the tokens that the place needs at the start */
        holon_programme_add_row(programme, row, holon_demand(transition, place), INFINITY);
    }
}

bool holon_is_implicit(const holon_nets_t *nets, const bool *gone, int place) {
    int count = nets->place_count;
    if ((long)count * nets->transition_count > MOST_ENTRIES || nets->transition_count == 0 ||
        !only_supplies(nets, place)) {
        return false;
    }
    holon_programme_column_t *columns = holon_alloc((size_t)count + 1, sizeof *columns);
    double *row = holon_alloc((size_t)count + 1, sizeof *row);
    for (int i = 0; i < count; i++) {
        columns[i].high = i == place || gone[i] ? 0 : INFINITY;
    }
    columns[count] = (holon_programme_column_t){0, INFINITY, 1};
    holon_programme_t *programme = holon_programme_new(columns, count + 1);
    for (int i = 0; i < nets->transition_count; i++) {
        add_rows(programme, nets, &nets->transitions[i], place, row);
    }
    bool implicit =
        holon_programme_solve(programme, row) == HOLON_PROGRAMME_SOLVED && proves(nets, place, row);
    holon_programme_destroy(&programme);
    free(row);
    free(columns);
    return implicit;
}
