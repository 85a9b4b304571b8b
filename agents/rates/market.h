/* The leader's side of Dantzig-Wolfe decomposition: blends the offers so far, and sets the next
 * prices from that blend's duals. It knows offers only, never a unit's model.
 *
 * Aims are met in strict order, each with its own rounds of prices: balance every commodity, then
 * leave the least shortfall for each priority from the highest down, then spend the least. */
#pragma once

#include "agents/post.h"

typedef struct {
    const char *commodity;
    double amount;
    int priority;
} holon_want_item_t;

typedef enum {
    HOLON_MARKET_OPEN, /* there are new prices to post */
    HOLON_MARKET_CLEARED,
    HOLON_MARKET_UNBOUNDED,
    HOLON_MARKET_FAILED
} holon_market_status_t;

typedef struct holon_market holon_market_t;

holon_market_t *holon_market_new(const holon_want_item_t *wants, int want_count, int sellers,
                                 int max_rounds);
void holon_market_destroy(holon_market_t **market);

/* The present round's prices, with no epoch set. They last until the round is closed. */
Holon__Price holon_market_price(const holon_market_t *market);

/* Takes a seller's answer to them, which must have a plan. */
void holon_market_add_offer(holon_market_t *market, int seller, const Holon__Offer *offer);

/* Call it once every seller has answered. */
holon_market_status_t holon_market_close_round(holon_market_t *market);

/* The rest describes a market that has cleared. */

double holon_market_cost(const holon_market_t *market);
int holon_market_rounds(const holon_market_t *market);

/* False if it stopped early, at the round limit or because the solver gave up. */
bool holon_market_converged(const holon_market_t *market);

/* Fills in the blend of a seller's offers. It lasts until the next call. */
void holon_market_shares(holon_market_t *market, int seller, Holon__Commitment *prepare);

/* Wants of one priority and commodity fall short in proportion. */
double holon_market_shortfall(const holon_market_t *market, int want);

/* Adds, for each commodity, what is missing and what must be made though nobody takes it. */
void holon_market_imbalance(const holon_market_t *market, holon_amounts_t *shortfall,
                            holon_amounts_t *surplus);

/* True if more capacity at that seller would cut a shortfall. */
bool holon_market_is_bottleneck(const holon_market_t *market, int seller);

/* The commodities of which more would cut a shortfall. */
const holon_amounts_t *holon_market_scarce(const holon_market_t *market);
