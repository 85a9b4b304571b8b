/* Places a shop's work, and improves the schedule by tabu search on the critical path. Effort is
 * counted in steps, never in time, so the result depends on the shop and the effort alone.
 *
 * Aims count in this order. For each priority from the highest down: be on time, then finish that
 * priority's jobs early. Then, at no cost to those, spend the least working time, and finish each
 * job early. */
#pragma once

#include "agents/orders/shop.h"

typedef struct holon_search holon_search_t;

/* Starts from what a bare contract net gives: each task in turn goes to the bidder that would
 * finish it first. `effort` scales the steps; 1 is the default and 0 leaves that schedule as it is.
 * The shop must outlive the search. */
holon_search_t *holon_search_new(const holon_shop_t *shop, double effort);
void holon_search_destroy(holon_search_t **search);

/* Works for a few milliseconds' worth of steps. Returns false once it has finished. */
bool holon_search_advance(holon_search_t *search);

/* The best schedule so far. It lasts until the next call of holon_search_advance(). */
const holon_schedule_t *holon_search_best(const holon_search_t *search);
