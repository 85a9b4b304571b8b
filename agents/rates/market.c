#include "agents/rates/market.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "agents/rates/lp.h"
#include "model/names.h"

enum { BALANCE_AIM = 0, NO_COLUMN = -1 };

/* An offer must improve the blend by this part of its turnover. Rates with quadratic costs are only
 * as exact as the square root of it. */
static const double WORTHWHILE = 1e-13;
static const double NEGLIGIBLE = 1e-9;

typedef struct {
    const char *name;
    int row;
    int deficit; /* columns */
    int surplus;
    double size; /* of its demand, or 1 */
} commodity_t;

/* One column of the blend: an offer's plan or direction, or a slack. */
typedef struct {
    int seller; /* -1 for a slack */
    int aim;    /* the one whose objective it is in */
    double cost;
    uint32_t round;
    bool direction;
    double weight; /* in the last blend */
    double mark;   /* of its numbers, to know the same offer again */
    int next;      /* its seller's next column */
} column_t;

typedef struct {
    holon_want_item_t item;
    int aim;
    int column;
} want_t;

typedef struct {
    double price; /* the dual of its row */
    int first;    /* of its columns */
    int last;
    bool limited;
    bool bottleneck;
} seller_t;

struct holon_market {
    holon_arena_t *arena;
    holon_lp_t *lp; /* rows: one per seller, one per aim but the last, then the commodities */
    holon_names_t *commodities;
    column_t *columns;
    int column_count;
    want_t *wants;
    int want_count;
    seller_t *sellers;
    int seller_count;
    int aim;
    int cost_aim;    /* the last */
    double *reached; /* per finished aim */
    double cost_scale;
    holon_amounts_t prices;
    holon_amounts_t scarce;
    uint32_t round;
    int max_rounds;
    bool improved; /* by an offer of this round */
    bool converged;
    Holon__Commitment__Share *shares;
    Holon__Commitment__Share **share_list;
};

static int aim_row(const holon_market_t *market, int aim) {
    return market->seller_count + aim;
}

static int add_column(holon_market_t *market, column_t column, double high) {
    market->columns = holon_grow(market->columns, market->column_count, sizeof column);
    market->columns[market->column_count++] = column;
    return holon_lp_add_column(market->lp, 0, high, 0);
}

static int add_slack(holon_market_t *market, int aim, int row, double sign, double high) {
    int column = add_column(market, (column_t){.seller = -1, .aim = aim, .cost = 1}, high);
    holon_lp_put(market->lp, aim_row(market, aim), 1);
    holon_lp_put(market->lp, row, sign);
    return column;
}

static const commodity_t *commodity_named(holon_market_t *market, const char *name) {
    commodity_t *commodity = holon_names_get(market->commodities, name);
    if (commodity != NULL) {
        return commodity;
    }
    double demand = 0;
    for (int i = 0; i < market->want_count; i++) {
        demand +=
            strcmp(market->wants[i].item.commodity, name) == 0 ? market->wants[i].item.amount : 0;
    }
    commodity = holon_arena_alloc(market->arena, 1, sizeof *commodity);
    commodity->name = holon_arena_format(market->arena, "%s", name);
    commodity->size = demand > 0 ? demand : 1;
    commodity->row = holon_lp_add_row(market->lp, demand, demand);
    commodity->deficit = add_slack(market, BALANCE_AIM, commodity->row, 1, INFINITY);
    commodity->surplus = add_slack(market, BALANCE_AIM, commodity->row, -1, INFINITY);
    holon_names_add(market->commodities, commodity->name, commodity);
    return commodity;
}

static int highest_first(const void *left, const void *right) {
    return (*(const int *)left < *(const int *)right) - (*(const int *)left > *(const int *)right);
}

static void rank_wants(holon_market_t *market) {
    int *priorities = holon_arena_alloc(market->arena, market->want_count, sizeof(int));
    int levels = 0;
    for (int i = 0; i < market->want_count; i++) {
        priorities[i] = market->wants[i].item.priority;
    }
    qsort(priorities, (size_t)market->want_count, sizeof(int), highest_first);
    for (int i = 0; i < market->want_count; i++) {
        if (levels == 0 || priorities[levels - 1] != priorities[i]) {
            priorities[levels++] = priorities[i];
        }
    }
    for (int i = 0; i < market->want_count; i++) {
        const int *level = bsearch(&market->wants[i].item.priority, priorities, (size_t)levels,
                                   sizeof(int), highest_first);
        market->wants[i].aim = BALANCE_AIM + 1 + (int)(level - priorities);
    }
    market->cost_aim = BALANCE_AIM + 1 + levels;
}

holon_market_t *holon_market_new(const holon_want_item_t *wants, int want_count, int sellers,
                                 int max_rounds) {
    holon_arena_t *arena = holon_arena_new();
    holon_market_t *market = holon_arena_alloc(arena, 1, sizeof *market);
    *market = (holon_market_t){.arena = arena,
                               .lp = holon_lp_new(),
                               .commodities = holon_names_new(arena),
                               .wants = holon_arena_alloc(arena, want_count, sizeof(want_t)),
                               .want_count = want_count,
                               .sellers = holon_arena_alloc(arena, sellers, sizeof(seller_t)),
                               .seller_count = sellers,
                               .max_rounds = max_rounds,
                               .converged = true};
    for (int i = 0; i < want_count; i++) {
        market->wants[i].item = wants[i];
        market->wants[i].item.commodity = holon_arena_format(arena, "%s", wants[i].commodity);
    }
    for (int i = 0; i < sellers; i++) {
        market->sellers[i].first = NO_COLUMN;
    }
    rank_wants(market);
    market->reached = holon_arena_alloc(arena, market->cost_aim, sizeof(double));
    for (int i = 0; i < sellers + market->cost_aim; i++) {
        holon_lp_add_row(market->lp, i < sellers ? 1 : -INFINITY, i < sellers ? 1 : INFINITY);
    }
    for (int i = 0; i < want_count; i++) {
        want_t *want = &market->wants[i];
        want->column =
            add_slack(market, want->aim, commodity_named(market, want->item.commodity)->row, 1,
                      want->item.amount);
    }
    return market;
}

void holon_market_destroy(holon_market_t **market) {
    holon_market_t *self = *market;
    if (self == NULL) {
        return;
    }
    holon_arena_t *arena = self->arena;
    holon_lp_destroy(&self->lp);
    holon_amounts_clear(&self->prices);
    holon_amounts_clear(&self->scarce);
    free(self->columns);
    free(self->shares);
    free(self->share_list);
    holon_arena_destroy(&arena);
    *market = NULL;
}

/* The first round has no prices: each seller says what it would do if nobody paid. */
static bool ignores_cost(const holon_market_t *market) {
    return market->round > 0 && market->aim < market->cost_aim;
}

Holon__Price holon_market_price(const holon_market_t *market) {
    Holon__Price price = HOLON__PRICE__INIT;
    price.round = market->round;
    price.ignore_cost = ignores_cost(market);
    price.prices = market->prices.items;
    price.n_prices = market->prices.count;
    return price;
}

static bool is_known(const holon_market_t *market, const column_t *offer) {
    for (int i = market->sellers[offer->seller].first; i != NO_COLUMN;
         i = market->columns[i].next) {
        const column_t *column = &market->columns[i];
        if (column->direction == offer->direction && column->cost == offer->cost &&
            column->mark == offer->mark) {
            return true;
        }
    }
    return false;
}

static void add_offer_column(holon_market_t *market, column_t offer) {
    seller_t *seller = &market->sellers[offer.seller];
    int column = add_column(market, offer, INFINITY);
    *(seller->first == NO_COLUMN ? &seller->first : &market->columns[seller->last].next) = column;
    seller->last = column;
}

static void consider(holon_market_t *market, int seller, const Holon__Plan *plan, bool direction) {
    double loss =
        (ignores_cost(market) ? 0 : plan->cost) - (direction ? 0 : market->sellers[seller].price);
    double turnover = fabs(loss) + (ignores_cost(market) ? 0 : fabs(plan->cost));
    column_t column = {.seller = seller,
                       .aim = market->cost_aim,
                       .cost = plan->cost,
                       .round = market->round,
                       .direction = direction,
                       .next = NO_COLUMN};
    holon_amounts_t flows = {0}; /* a commodity listed twice counts once, added up */
    for (size_t i = 0; i < plan->n_flows; i++) {
        const Holon__Amount *flow = plan->flows[i];
        double worth = flow->value *
                       holon_amount_of(market->prices.items, market->prices.count, flow->commodity);
        loss -= worth;
        turnover += fabs(worth);
        column.mark += flow->value * sin(commodity_named(market, flow->commodity)->row + 1);
        holon_amounts_add(&flows, commodity_named(market, flow->commodity)->name, flow->value);
    }
    if (market->round == 0 || (loss < -WORTHWHILE * turnover && !is_known(market, &column))) {
        add_offer_column(market, column);
        holon_lp_put(market->lp, seller, direction ? 0 : 1);
        for (size_t i = 0; i < flows.count; i++) {
            holon_lp_put(market->lp, commodity_named(market, flows.items[i]->commodity)->row,
                         flows.items[i]->value);
        }
        market->improved = true;
    }
    holon_amounts_clear(&flows);
}

void holon_market_add_offer(holon_market_t *market, int seller, const Holon__Offer *offer) {
    market->sellers[seller].limited = offer->limited;
    consider(market, seller, offer->plan, false);
    if (offer->direction != NULL) {
        consider(market, seller, offer->direction, true);
    }
}

/* Clp's tolerances are absolute, so small costs are scaled up to meet them. */
static double objective_scale(const holon_market_t *market) {
    double largest = 0;
    for (int i = 0; i < market->column_count; i++) {
        largest = market->columns[i].aim == market->aim
                      ? fmax(largest, fabs(market->columns[i].cost))
                      : largest;
    }
    return market->aim == market->cost_aim && largest > 0 && largest < 1000
               ? exp2(ceil(log2(1000 / largest)))
               : 1;
}

static holon_lp_status_t blend(holon_market_t *market) {
    market->cost_scale = objective_scale(market);
    for (int i = 0; i < market->column_count; i++) {
        const column_t *column = &market->columns[i];
        holon_lp_set_cost(market->lp, i,
                          column->aim == market->aim ? column->cost * market->cost_scale : 0);
    }
    holon_lp_status_t status = holon_lp_solve(market->lp);
    /* Rounding can put what earlier aims reached just out of reach. */
    for (int power = -10;
         power < -6 && (status == HOLON_LP_INFEASIBLE || status == HOLON_LP_FAILED); power++) {
        for (int aim = 0; aim < market->aim; aim++) {
            holon_lp_set_row_high(market->lp, aim_row(market, aim),
                                  market->reached[aim] +
                                      pow(10, power) * (1 + market->reached[aim]));
        }
        status = holon_lp_solve(market->lp);
    }
    for (int i = 0; status == HOLON_LP_OPTIMAL && i < market->column_count; i++) {
        market->columns[i].weight = fmax(holon_lp_value(market->lp, i), 0);
    }
    return status;
}

static void set_prices(holon_market_t *market) {
    holon_amounts_clear(&market->prices);
    for (int i = 0; i < holon_names_count(market->commodities); i++) {
        const commodity_t *commodity = holon_names_value(market->commodities, i);
        holon_amounts_add(&market->prices, commodity->name,
                          holon_lp_dual(market->lp, commodity->row) / market->cost_scale);
    }
    for (int i = 0; i < market->seller_count; i++) {
        market->sellers[i].price = holon_lp_dual(market->lp, i) / market->cost_scale;
    }
}

static double aim_value(const holon_market_t *market, int aim) {
    double total = 0;
    for (int i = 0; i < market->column_count; i++) {
        total +=
            market->columns[i].aim == aim ? market->columns[i].cost * market->columns[i].weight : 0;
    }
    return total;
}

/* At the prices that ended an aim's rounds, whatever is scarce has a price. */
static void note_bottlenecks(holon_market_t *market) {
    for (int i = 0; i < market->seller_count; i++) {
        market->sellers[i].bottleneck |= market->sellers[i].limited;
    }
    for (size_t i = 0; i < market->prices.count; i++) {
        if (market->prices.items[i]->value > NEGLIGIBLE) {
            holon_amounts_add(&market->scarce, market->prices.items[i]->commodity, 1);
        }
    }
}

/* No later aim may undo what this one has reached. */
static void finish_aim(holon_market_t *market) {
    double reached = market->reached[market->aim] = aim_value(market, market->aim);
    if (reached > NEGLIGIBLE && market->aim != BALANCE_AIM) {
        note_bottlenecks(market);
    }
    holon_lp_set_row_high(market->lp, aim_row(market, market->aim), reached);
    market->aim++;
}

holon_market_status_t holon_market_close_round(holon_market_t *market) {
    bool priced = market->round > 0; /* the sellers have answered this aim's prices */
    bool improved = market->improved;
    market->round++;
    market->improved = false;
    for (;; priced = false) {
        holon_lp_status_t status = !priced || improved ? blend(market) : HOLON_LP_OPTIMAL;
        if (status == HOLON_LP_UNBOUNDED && market->aim == market->cost_aim) {
            return HOLON_MARKET_UNBOUNDED;
        }
        if (status != HOLON_LP_OPTIMAL) { /* the last blend is still a feasible plan */
            market->converged = false;
            return market->round > 1 ? HOLON_MARKET_CLEARED : HOLON_MARKET_FAILED;
        }
        bool stuck = priced && (!improved || holon_lp_pivots(market->lp) == 0);
        bool perfect =
            market->aim < market->cost_aim && aim_value(market, market->aim) <= NEGLIGIBLE;
        if (!stuck && !perfect && market->round < (uint32_t)market->max_rounds) {
            set_prices(market);
            return HOLON_MARKET_OPEN;
        }
        market->converged &= stuck || perfect;
        if (market->aim == market->cost_aim) {
            return HOLON_MARKET_CLEARED;
        }
        finish_aim(market);
    }
}

double holon_market_cost(const holon_market_t *market) {
    return aim_value(market, market->cost_aim);
}

int holon_market_rounds(const holon_market_t *market) {
    return (int)market->round;
}

bool holon_market_converged(const holon_market_t *market) {
    return market->converged;
}

void holon_market_shares(holon_market_t *market, int seller, Holon__Commitment *prepare) {
    size_t count = 0;
    for (int i = market->sellers[seller].first; i != NO_COLUMN; i = market->columns[i].next) {
        const column_t *column = &market->columns[i];
        if (column->weight > 0) {
            market->shares = holon_grow(market->shares, count, sizeof *market->shares);
            Holon__Commitment__Share *share = &market->shares[count++];
            holon__commitment__share__init(share);
            share->round = column->round;
            *(column->direction ? &share->direction : &share->plan) = column->weight;
        }
    }
    for (size_t i = 0; i < count; i++) {
        market->share_list = holon_grow(market->share_list, i, sizeof(Holon__Commitment__Share *));
        market->share_list[i] = &market->shares[i];
    }
    prepare->shares = market->share_list;
    prepare->n_shares = count;
}

static double above_noise(double value, double size) {
    return value > 100 * NEGLIGIBLE * size ? holon_tidy_number(value) : 0;
}

double holon_market_shortfall(const holon_market_t *market, int want) {
    const want_t *own = &market->wants[want];
    double missing = 0;
    double wanted = 0;
    for (int i = 0; i < market->want_count; i++) {
        const want_t *other = &market->wants[i];
        if (other->aim == own->aim && strcmp(other->item.commodity, own->item.commodity) == 0) {
            missing += market->columns[other->column].weight;
            wanted += other->item.amount;
        }
    }
    return wanted > 0 ? above_noise(missing * own->item.amount / wanted, own->item.amount) : 0;
}

void holon_market_imbalance(const holon_market_t *market, holon_amounts_t *shortfall,
                            holon_amounts_t *surplus) {
    for (int i = 0; i < holon_names_count(market->commodities); i++) {
        const commodity_t *commodity = holon_names_value(market->commodities, i);
        double missing = market->columns[commodity->deficit].weight;
        double spare = above_noise(market->columns[commodity->surplus].weight, commodity->size);
        for (int j = 0; j < market->want_count; j++) {
            const want_t *want = &market->wants[j];
            missing += strcmp(want->item.commodity, commodity->name) == 0
                           ? market->columns[want->column].weight
                           : 0;
        }
        if (above_noise(missing, commodity->size) > 0) {
            holon_amounts_add(shortfall, commodity->name, holon_tidy_number(missing));
        }
        if (spare > 0) {
            holon_amounts_add(surplus, commodity->name, spare);
        }
    }
}

bool holon_market_is_bottleneck(const holon_market_t *market, int seller) {
    return market->sellers[seller].bottleneck;
}

const holon_amounts_t *holon_market_scarce(const holon_market_t *market) {
    return &market->scarce;
}
