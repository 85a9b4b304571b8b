/* A linear programme that grows and is solved again from its last basis, on COIN-OR Clp. It always
 * minimises. Bounds may be infinite. */
#pragma once

typedef struct holon_lp holon_lp_t;

typedef enum {
    HOLON_LP_OPTIMAL,
    HOLON_LP_INFEASIBLE,
    HOLON_LP_UNBOUNDED,
    HOLON_LP_FAILED
} holon_lp_status_t;

holon_lp_t *holon_lp_new(void);
void holon_lp_destroy(holon_lp_t **lp);

/* Both return the new one's number. A row starts empty; a column gets its entries from
 * holon_lp_put() before the next is added. */
int holon_lp_add_row(holon_lp_t *lp, double low, double high);
int holon_lp_add_column(holon_lp_t *lp, double low, double high, double cost);

/* Gives the newest column its entry in a row. */
void holon_lp_put(holon_lp_t *lp, int row, double value);

void holon_lp_set_cost(holon_lp_t *lp, int column, double cost);
void holon_lp_set_row_high(holon_lp_t *lp, int row, double high);

holon_lp_status_t holon_lp_solve(holon_lp_t *lp);

/* These describe the last solution, and its rows and columns only. */
int holon_lp_pivots(const holon_lp_t *lp);
double holon_lp_objective(const holon_lp_t *lp);
double holon_lp_value(const holon_lp_t *lp, int column);
double holon_lp_dual(const holon_lp_t *lp, int row);

/* Rounds a result to eleven digits, so that 0.6 * 50 is reported as 30. */
double holon_tidy_number(double value);
