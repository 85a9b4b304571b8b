#include "agents/rates/bidder.h"

#include <math.h>
#include <stdlib.h>

#include "agents/rates/lp.h"

enum { MOST_REFINEMENTS = 200 };

/* Minimise the sum of linear * rate + square * rate^2. */
typedef struct {
    const holon_terms_t *terms;
    int count;
    double *linear;
    double *square;
    double noise; /* a gain per unit of rate below this is rounding */
} problem_t;

static void set_objective(problem_t *problem, const Holon__Price *price) {
    const holon_terms_t *terms = problem->terms;
    const double *yield = terms->yields;
    double size = 0;
    for (int i = 0; i < problem->count; i++) {
        const holon_activity_t *activity = &terms->def->activities[i];
        problem->linear[i] = price->ignore_cost ? 0 : terms->cost[i];
        problem->square[i] = price->ignore_cost ? 0 : terms->cost2[i];
        size = fmax(size, fabs(problem->linear[i]));
        for (int j = 0; j < activity->yield_count; j++) {
            double worth = *yield++ * holon_amount_of(price->prices, price->n_prices,
                                                      activity->yields[j].commodity);
            problem->linear[i] -= worth;
            size = fmax(size, fabs(worth));
        }
    }
    problem->noise = 1e-12 * size;
}

static bool is_endless(const problem_t *problem, int activity) {
    return isinf(problem->terms->max[activity]) && problem->square[activity] == 0;
}

/* The best rate of one activity on its own, with `linear` as its linear cost. */
static double best_rate(const problem_t *problem, int activity, double linear) {
    const holon_terms_t *terms = problem->terms;
    double rate = 0;
    if (problem->square[activity] > 0) {
        rate = fmin(-linear / (2 * problem->square[activity]), 1e9);
    } else if (fabs(linear) > problem->noise) {
        rate = linear < 0 ? INFINITY : -INFINITY;
    }
    return fmin(fmax(rate, terms->min[activity]), terms->max[activity]);
}

static void bid_separately(const problem_t *problem, holon_bid_t *bid) {
    for (int i = 0; i < problem->count; i++) {
        double rate = best_rate(problem, i, problem->linear[i]);
        bid->direction[i] = isinf(rate);
        bid->plan[i] = isinf(rate) ? problem->terms->min[i] : rate;
        bid->unbounded |= isinf(rate);
    }
}

/* Returns a programme with one row per limit. */
static holon_lp_t *new_programme(const holon_terms_t *terms, bool with_constants) {
    holon_lp_t *lp = holon_lp_new();
    for (int i = 0; i < terms->def->limit_count; i++) {
        double bound = with_constants ? -holon_terms_limit(terms, i)[terms->count] : 0;
        holon_sense_t sense = terms->def->limits[i].sense;
        holon_lp_add_row(lp, sense == HOLON_AT_MOST ? -INFINITY : bound,
                         sense == HOLON_AT_LEAST ? INFINITY : bound);
    }
    return lp;
}

static void put_limits(holon_lp_t *lp, const holon_terms_t *terms, int activity, double rate) {
    for (int i = 0; i < terms->def->limit_count; i++) {
        holon_lp_put(lp, i, holon_terms_limit(terms, i)[activity] * rate);
    }
}

/* Looks for a mix of the activities with no `max` that pays and that no limit ever stops. Returns
 * what it earns; charging each of them that much more leaves none that pays. */
static double find_direction(const problem_t *problem, holon_bid_t *bid) {
    holon_lp_t *lp = new_programme(problem->terms, false);
    bool any = false;
    for (int i = 0; i < problem->count; i++) {
        holon_lp_add_column(lp, 0, is_endless(problem, i), problem->linear[i]);
        put_limits(lp, problem->terms, i, 1);
        any |= is_endless(problem, i);
    }
    double gain = any && holon_lp_solve(lp) == HOLON_LP_OPTIMAL ? -holon_lp_objective(lp) : 0;
    /* A true direction fills the box that it is sought in; anything less is the solver's dust,
     * which the leader would scale up into a plan that breaks the limits. */
    bid->unbounded = false;
    for (int i = 0; i < problem->count && gain > problem->noise; i++) {
        bid->unbounded |= holon_lp_value(lp, i) > 0.5;
    }
    for (int i = 0; i < problem->count; i++) {
        bool part = bid->unbounded && is_endless(problem, i) && holon_lp_value(lp, i) > 1e-10;
        bid->direction[i] = part ? holon_lp_value(lp, i) : 0;
    }
    holon_lp_destroy(&lp);
    return fmax(gain, 0);
}

/* A quadratic cost is a curve through points, which are added where the limits' prices ask for
 * them. An activity's rate is then the sum of its columns' values times their `rate`. */
typedef struct {
    int activity;
    double rate;
} column_t;

typedef struct {
    const problem_t *problem;
    holon_lp_t *lp;
    int *curve_rows;
    column_t *columns;
    int count;
} programme_t;

static void add_column(programme_t *programme, column_t column, double low, double high,
                       double cost) {
    holon_lp_add_column(programme->lp, low, high, cost);
    put_limits(programme->lp, programme->problem->terms, column.activity, column.rate);
    programme->columns = holon_grow(programme->columns, programme->count, sizeof column);
    programme->columns[programme->count++] = column;
}

static double cost_at(const problem_t *problem, int activity, double linear, double rate) {
    return (linear + problem->square[activity] * rate) * rate;
}

static void add_point(programme_t *programme, int activity, double rate) {
    const problem_t *problem = programme->problem;
    add_column(programme, (column_t){activity, rate}, 0, INFINITY,
               cost_at(problem, activity, problem->linear[activity], rate));
    holon_lp_put(programme->lp, programme->curve_rows[activity], 1);
}

static void add_activity(programme_t *programme, int activity, double surcharge) {
    const problem_t *problem = programme->problem;
    double min = problem->terms->min[activity];
    double max = problem->terms->max[activity];
    double linear = problem->linear[activity];
    if (problem->square[activity] == 0) {
        add_column(programme, (column_t){activity, 1}, min, max,
                   linear + (isinf(max) ? surcharge : 0));
        return;
    }
    programme->curve_rows[activity] = holon_lp_add_row(programme->lp, 1, 1);
    add_point(programme, activity, min);
    add_point(programme, activity, best_rate(problem, activity, linear));
    if (isinf(max)) { /* dear, but it lets any rate be reached before points are there */
        add_column(programme, (column_t){activity, 1}, 0, INFINITY,
                   fabs(linear) + problem->square[activity] * HOLON_FAR_RATE);
    } else {
        add_point(programme, activity, max);
    }
}

/* Returns true if it added a point. */
static bool refine_curves(programme_t *programme) {
    const problem_t *problem = programme->problem;
    const holon_terms_t *terms = problem->terms;
    int before = programme->count;
    for (int i = 0; i < problem->count; i++) {
        if (problem->square[i] == 0) {
            continue;
        }
        double linear = problem->linear[i];
        for (int limit = 0; limit < terms->def->limit_count; limit++) {
            linear -= holon_lp_dual(programme->lp, limit) * holon_terms_limit(terms, limit)[i];
        }
        double rate = best_rate(problem, i, linear);
        double present = holon_lp_dual(programme->lp, programme->curve_rows[i]);
        if (cost_at(problem, i, linear, rate) < present - 1e-13 * fabs(present)) {
            add_point(programme, i, rate);
        }
    }
    return programme->count > before;
}

static bool solve_with_limits(const problem_t *problem, double surcharge, double *plan) {
    programme_t programme = {problem, new_programme(problem->terms, true),
                             holon_alloc(problem->count, sizeof(int)), NULL, 0};
    for (int i = 0; i < problem->count; i++) {
        add_activity(&programme, i, surcharge);
    }
    bool solved = false;
    for (int round = 0;
         round < MOST_REFINEMENTS && holon_lp_solve(programme.lp) == HOLON_LP_OPTIMAL; round++) {
        solved = true;
        for (int i = 0; i < problem->count; i++) {
            plan[i] = 0;
        }
        for (int i = 0; i < programme.count; i++) {
            plan[programme.columns[i].activity] +=
                programme.columns[i].rate * holon_lp_value(programme.lp, i);
        }
        if ((round > 0 && holon_lp_pivots(programme.lp) == 0) || !refine_curves(&programme)) {
            break;
        }
    }
    holon_lp_destroy(&programme.lp);
    free(programme.curve_rows);
    free(programme.columns);
    return solved;
}

static bool bid_within_limits(const problem_t *problem, holon_bid_t *bid) {
    const holon_terms_t *terms = problem->terms;
    double gain = find_direction(problem, bid);
    /* At prices where a direction just breaks even, rounding may still make it pay. */
    bool solved = solve_with_limits(problem, gain * (1 + 1e-9), bid->plan) ||
                  solve_with_limits(problem, 2 * gain + 1e6 * problem->noise + 1e-6, bid->plan);
    for (int i = 0; solved && i < problem->count; i++) {
        bid->plan[i] = fmin(fmax(bid->plan[i], terms->min[i]), terms->max[i]);
    }
    return solved;
}

/* A unit that earns something would earn more if it were larger; so would one that is shut while
 * the prices favour it. */
static bool is_limited(const problem_t *problem, const holon_bid_t *bid) {
    const double margin = 1e6 * problem->noise;
    double earnings = 0;
    double size = 0;
    bool shut = false;
    for (int i = 0; i < problem->count; i++) {
        earnings -= problem->linear[i] * bid->plan[i];
        size += fabs(bid->plan[i]);
        shut |= problem->terms->max[i] == 0 && problem->linear[i] < -margin;
    }
    return shut || earnings > margin * size;
}

bool holon_bid(const holon_terms_t *terms, const Holon__Price *price, holon_bid_t *bid) {
    problem_t problem = {terms, terms->count, holon_alloc(terms->count, sizeof(double)),
                         holon_alloc(terms->count, sizeof(double)), 0};
    set_objective(&problem, price);
    bid->unbounded = false;
    bid_separately(&problem, bid);
    bool solved = terms->def->limit_count == 0 ||
                  (!bid->unbounded && holon_terms_allow(terms, bid->plan, 0)) ||
                  bid_within_limits(&problem, bid);
    bid->limited = solved && is_limited(&problem, bid);
    free(problem.linear);
    free(problem.square);
    return solved;
}
