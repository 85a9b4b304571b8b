#include "workbench/fluid/step.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "model/random.h"

enum { BOLD_ROUNDS = 8, SPARE_ROUNDS = 200 };

/* An immediate flow waits this share of the step, so that a circuit of them has a solution. */
static const holon_amount_t LEAST_WAIT = 16 * LDBL_EPSILON;
static const holon_amount_t ROUNDING = 256 * LDBL_EPSILON;
static const holon_amount_t NEGLIGIBLE = 1e-14L; /* tokens */
/* An immediate flow that moves this many times all else is going round in a circle. */
static const holon_amount_t ENDLESS = 1e10L;

typedef struct {
    holon_fluid_step_t *step;
    const holon_fluid_net_t *net;
    const holon_amount_t *levels; /* at the start */
    holon_amount_t per_second;    /* 1 / the step's length, or 0 if it has none */
    holon_amount_t total;         /* of the levels */
} problem_t;

void holon_fluid_step_init(holon_fluid_step_t *step, const holon_fluid_net_t *net,
                           holon_arena_t *arena) {
    *step = (holon_fluid_step_t){
        .binding = holon_arena_alloc(arena, net->flow_count, sizeof(int)),
        .moved = holon_arena_alloc(arena, net->flow_count, sizeof(holon_amount_t)),
        .levels = holon_arena_alloc(arena, net->store_count, sizeof(holon_amount_t))};
}

static bool is_shut(const problem_t *problem, const holon_flow_t *flow) {
    return flow->closed || (flow->delay > 0 && problem->per_second == 0);
}

/* Returns what each firing in the step needs the limit to have left at the end. */
static holon_amount_t held(const problem_t *problem, const holon_flow_t *flow,
                           const holon_flow_limit_t *limit) {
    return limit->weight * (flow->delay > 0 ? flow->delay * problem->per_second : LEAST_WAIT);
}

static holon_amount_t supply(const holon_flow_limit_t *limit, const holon_amount_t *levels) {
    return limit->constant + holon_shares_sum(&limit->stores, levels);
}

/* The flows of `takes` and `dwell` stand last; eliminating them first keeps the rows short. */
static void solve(const problem_t *problem, holon_linear_t *linear) {
    for (int i = problem->net->flow_count - 1; i >= 0; i--) {
        const holon_flow_t *flow = &problem->net->flows[i];
        int binding = problem->step->binding[i];
        if (binding == HOLON_FLOW_STOPPED || is_shut(problem, flow)) {
            holon_linear_row(linear, i, 1, 0, &(holon_shares_t){0});
        } else {
            const holon_flow_limit_t *limit = &flow->limits[binding];
            holon_linear_row(linear, i, held(problem, flow, limit) - limit->own,
                             supply(limit, problem->levels), &limit->others);
        }
    }
    holon_linear_solve(linear, problem->step->moved);
}

/* Returns how much more a limit would let its flow move; 0 if that is lost in rounding. */
static holon_amount_t slack(const problem_t *problem, int number, const holon_flow_limit_t *limit) {
    const holon_amount_t *moved = problem->step->moved;
    holon_amount_t hold = held(problem, &problem->net->flows[number], limit);
    holon_amount_t cost = hold + fabs(limit->own);
    holon_amount_t left = supply(limit, problem->levels);
    holon_amount_t size = fabsl(left) + cost * fabsl(moved[number]);
    left += (limit->own - hold) * moved[number];
    for (int i = 0; i < limit->others.count; i++) {
        holon_amount_t part = limit->others.items[i].factor * moved[limit->others.items[i].index];
        left += part;
        size += fabsl(part);
    }
    return fabsl(left) <= ROUNDING * size + NEGLIGIBLE ? 0 : left / cost;
}

/* Returns a better guess for a flow, or the same if that holds. */
static int mend(const problem_t *problem, int number) {
    const holon_flow_t *flow = &problem->net->flows[number];
    int binding = problem->step->binding[number];
    if (is_shut(problem, flow)) {
        return binding;
    }
    int tightest = 0;
    holon_amount_t least = INFINITY;
    for (int i = 0; i < flow->limit_count; i++) {
        holon_amount_t own = slack(problem, number, &flow->limits[i]);
        if (own < least || (own == least && i == binding)) {
            least = own;
            tightest = i;
        }
    }
    if (binding == HOLON_FLOW_STOPPED) {
        return least > 0 ? tightest : binding;
    }
    if (!(problem->step->moved[number] >= -NEGLIGIBLE - LEAST_WAIT * problem->total)) {
        return HOLON_FLOW_STOPPED;
    }
    if (least == 0) {
        return binding;
    }
    return tightest != binding ? tightest : HOLON_FLOW_STOPPED;
}

/* Mending all guesses at once can go round in a circle; mending a random half breaks it. */
static bool search(const problem_t *problem, holon_linear_t *linear) {
    holon_random_t random = holon_random_stream(0, "", "");
    for (int round = 0; round < SPARE_ROUNDS + 4 * problem->net->flow_count; round++) {
        bool holds = true;
        solve(problem, linear);
        for (int i = 0; i < problem->net->flow_count; i++) {
            int better = mend(problem, i);
            if (better == problem->step->binding[i]) {
                continue;
            }
            holds = false;
            problem->step->culprit = i;
            if (round < BOLD_ROUNDS || 2 * holon_random_uniform(&random) < 1) {
                problem->step->binding[i] = better;
            }
        }
        if (holds) {
            return true;
        }
    }
    return false;
}

static bool is_endless(const problem_t *problem) {
    const holon_fluid_net_t *net = problem->net;
    holon_amount_t all_else = 1 + problem->total;
    for (int i = 0; i < net->flow_count; i++) {
        all_else += net->flows[i].delay > 0 ? problem->step->moved[i] : 0;
    }
    for (int i = 0; i < net->flow_count; i++) {
        if (problem->step->moved[i] > ENDLESS * all_else) {
            problem->step->culprit = i;
            return true;
        }
    }
    return false;
}

bool holon_fluid_step_take(holon_fluid_step_t *step, const holon_fluid_net_t *net,
                           holon_linear_t *linear, const holon_fluid_step_t *from, double seconds) {
    problem_t problem = {step, net, from->levels, seconds > 0 ? 1.0L / seconds : 0, 0};
    for (int i = 0; i < net->store_count; i++) {
        problem.total += from->levels[i];
    }
    memcpy(step->binding, from->binding, (size_t)net->flow_count * sizeof(int));
    if (!search(&problem, linear) || is_endless(&problem)) {
        return false;
    }
    for (int i = 0; i < net->store_count; i++) {
        step->levels[i] = from->levels[i] + holon_shares_sum(&net->stores[i].changes, step->moved);
    }
    return true;
}

holon_flow_reason_t holon_fluid_step_reason(const holon_fluid_step_t *step,
                                            const holon_fluid_net_t *net, int flow) {
    const holon_flow_t *def = &net->flows[flow];
    if (def->closed) {
        return def->closed_by;
    }
    if (step->binding[flow] != HOLON_FLOW_STOPPED) {
        return def->limits[step->binding[flow]].reason;
    }
    const holon_flow_limit_t *emptiest = &def->limits[0];
    for (int i = 1; i < def->limit_count; i++) {
        if (supply(&def->limits[i], step->levels) < supply(emptiest, step->levels)) {
            emptiest = &def->limits[i];
        }
    }
    return emptiest->reason;
}
