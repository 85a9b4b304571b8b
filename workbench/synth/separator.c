/* The columns are each weight's positive part, each one's negative part, and the bound. */
#include "workbench/synth/separator.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "model/net.h"

enum {
    MOST_WEIGHT = 1000000,
    MOST_SCALE = 5000,
    MOST_WHOLE_ROUNDS = 30,
    SOLVE_EFFORT = 100000,
    WHOLE_EFFORT = 20000000
};
static const double tolerance = 1e-5;

struct holon_separator {
    const holon_separation_t *problem;
    holon_programme_t *programme;
    int width;
    double *row;
    double *solution;
    double *trial;   /* the weights, then the bound, like the next */
    double *current; /* excludes the group */
    bool *entered;   /* per legal point */
    int *group;      /* its points, and their rows */
    int *group_rows;
    int group_count;
};

static void add_row(holon_separator_t *self, const int *point, double bound, double low,
                    double high) {
    for (int i = 0; i < self->width; i++) {
        self->row[i] = point[i];
        self->row[self->width + i] = -point[i];
    }
    self->row[self->width + self->width] = bound;
    holon_programme_add_row(self->programme, self->row, low, high);
}

holon_separator_t *holon_separator_new(const holon_separation_t *problem) {
    holon_separator_t *self = holon_alloc(1, sizeof *self);
    int width = problem->legal.width;
    int count = 2 * width + 1;
    holon_programme_column_t *columns = holon_alloc((size_t)count, sizeof *columns);
    for (int i = 0; i < width; i++) {
        columns[i] = (holon_programme_column_t){0, INFINITY, 1};
        columns[width + i] = (holon_programme_column_t){0, problem->any_sign ? INFINITY : 0, 2};
    }
    columns[count - 1] = (holon_programme_column_t){problem->any_sign ? -INFINITY : 0, INFINITY, 0};
    *self =
        (holon_separator_t){.problem = problem,
                            .programme = holon_programme_new(columns, count),
                            .width = width,
                            .row = holon_alloc((size_t)count, sizeof(double)),
                            .solution = holon_alloc((size_t)count, sizeof(double)),
                            .trial = holon_alloc((size_t)width + 1, sizeof(double)),
                            .current = holon_alloc((size_t)width + 1, sizeof(double)),
                            .entered = holon_alloc((size_t)problem->legal.count, sizeof(bool)),
                            .group = holon_alloc((size_t)problem->bad.count + 1, sizeof(int)),
                            .group_rows = holon_alloc((size_t)problem->bad.count + 1, sizeof(int))};
    free(columns);
    for (int i = 0; i < problem->limits->count; i++) {
        add_row(self, holon_point(problem->limits, i), 0, -INFINITY, 0);
    }
    return self;
}

void holon_separator_destroy(holon_separator_t **separator) {
    holon_separator_t *self = *separator;
    if (self == NULL) {
        return;
    }
    holon_programme_destroy(&self->programme);
    free(self->row);
    free(self->solution);
    free(self->trial);
    free(self->current);
    free(self->entered);
    free(self->group);
    free(self->group_rows);
    free(self);
    *separator = NULL;
}

void holon_separator_clear(holon_separator_t *separator) {
    holon_programme_delete_rows(separator->programme, separator->group_rows,
                                separator->group_count);
    separator->group_count = 0;
}

static double excess(const double *cut, const int *point, int width) {
    double sum = -cut[width];
    for (int i = 0; i < width; i++) {
        sum += cut[i] * point[i];
    }
    return sum;
}

/* Reads the solution, and adds the legal point that it is furthest from keeping, if there is one.
 */
static bool enter_violated(holon_separator_t *self) {
    const holon_points_t *legal = &self->problem->legal;
    for (int i = 0; i < self->width; i++) {
        self->trial[i] = self->solution[i] - self->solution[self->width + i];
    }
    self->trial[self->width] = self->solution[self->width + self->width];
    int worst = -1;
    double most = tolerance;
    for (int i = 0; i < legal->count; i++) {
        double over = excess(self->trial, holon_point(legal, i), self->width);
        if (over > most && !self->entered[i]) {
            most = over;
            worst = i;
        }
    }
    *self->problem->effort += (int64_t)legal->count * self->width;
    if (worst >= 0) {
        self->entered[worst] = true;
        add_row(self, holon_point(legal, worst), -1, -INFINITY, 0);
    }
    return worst >= 0;
}

static holon_programme_status_t solve(holon_separator_t *self) {
    holon_programme_status_t status = HOLON_PROGRAMME_FAILED;
    do {
        *self->problem->effort +=
            SOLVE_EFFORT + (int64_t)holon_programme_rows(self->programme) * self->width * 100;
        status = *self->problem->effort > HOLON_EFFORT_MOST
                     ? HOLON_PROGRAMME_FAILED
                     : holon_programme_solve(self->programme, self->solution);
    } while (status == HOLON_PROGRAMME_SOLVED && enter_violated(self));
    if (status == HOLON_PROGRAMME_SOLVED) {
        memcpy(self->current, self->trial, ((size_t)self->width + 1) * sizeof(double));
    }
    return status;
}

holon_programme_status_t holon_separator_add(holon_separator_t *separator, int bad) {
    const int *point = holon_point(&separator->problem->bad, bad);
    int row = holon_programme_rows(separator->programme);
    add_row(separator, point, -1, 1, INFINITY);
    bool excluded = separator->group_count > 0 &&
                    excess(separator->current, point, separator->width) > 1 - tolerance;
    holon_programme_status_t status = excluded ? HOLON_PROGRAMME_SOLVED : solve(separator);
    if (status == HOLON_PROGRAMME_SOLVED) {
        separator->group[separator->group_count] = bad;
        separator->group_rows[separator->group_count++] = row;
    } else {
        holon_programme_delete_rows(separator->programme, &row, 1);
    }
    return status;
}

static bool round_weights(const holon_separator_t *self, const double *real, int scale,
                          int64_t *weights) {
    for (int i = 0; i < self->width; i++) {
        double weight = real[i] * scale;
        if (!(fabs(weight) <= MOST_WEIGHT) || fabs(weight - round(weight)) > 100 * tolerance) {
            return false;
        }
        weights[i] = llround(weight);
    }
    return true;
}

/* Sets the tightest bound, and checks everything exactly. */
static bool holds(const holon_separator_t *self, holon_cut_t *cut) {
    const holon_separation_t *problem = self->problem;
    cut->bound = INT64_MIN;
    for (int i = 0; i < problem->legal.count; i++) {
        int64_t sum = holon_weigh(cut->weights, holon_point(&problem->legal, i), self->width);
        cut->bound = sum > cut->bound ? sum : cut->bound;
    }
    *problem->effort += (int64_t)problem->legal.count * self->width;
    bool right = llabs(cut->bound) <= HOLON_MAX_TOKENS;
    for (int i = 0; i < self->group_count; i++) {
        right &= holon_cut_excludes(cut, &problem->bad, self->group[i]);
    }
    for (int i = 0; i < problem->limits->count; i++) {
        right &= holon_weigh(cut->weights, holon_point(problem->limits, i), self->width) <= 0;
    }
    return right;
}

static bool by_scaling(const holon_separator_t *self, int most, holon_cut_t *cut) {
    for (int scale = 1; scale <= most; scale++) {
        if (round_weights(self, self->current, scale, cut->weights)) {
            return holds(self, cut);
        }
    }
    return false;
}

static bool by_branching(holon_separator_t *self, holon_cut_t *cut) {
    for (int i = 0; i < MOST_WHOLE_ROUNDS; i++) {
        *self->problem->effort += WHOLE_EFFORT;
        if (!holon_programme_solve_whole(self->programme, self->solution)) {
            return false;
        }
        if (!enter_violated(self)) {
            return round_weights(self, self->trial, 1, cut->weights) && holds(self, cut);
        }
    }
    return false;
}

bool holon_separator_cut(holon_separator_t *separator, bool smallest, holon_cut_t *cut) {
    cut->weights = holon_alloc((size_t)separator->width, sizeof *cut->weights);
    bool found = by_scaling(separator, smallest ? 1 : MOST_SCALE, cut) ||
                 by_branching(separator, cut) || by_scaling(separator, MOST_SCALE, cut);
    if (!found) {
        free(cut->weights);
        cut->weights = NULL;
    }
    return found;
}
