/* A small linear programme that minimises: on Clp in real numbers, warm after each change, and on
 * Cbc in whole ones. Its answers are floating point, so a caller checks them in integers. */
#pragma once

#include <stdbool.h>

typedef struct holon_programme holon_programme_t;

typedef enum {
    HOLON_PROGRAMME_SOLVED,
    HOLON_PROGRAMME_INFEASIBLE,
    HOLON_PROGRAMME_FAILED
} holon_programme_status_t;

/* Bounds may be infinite. */
typedef struct {
    double low;
    double high;
    double cost;
} holon_programme_column_t;

holon_programme_t *holon_programme_new(const holon_programme_column_t *columns, int count);
void holon_programme_destroy(holon_programme_t **programme);

/* Adds `low <= row . x <= high`, with a factor for every column. */
void holon_programme_add_row(holon_programme_t *programme, const double *row, double low,
                             double high);

/* The rows after them move up. */
void holon_programme_delete_rows(holon_programme_t *programme, const int *rows, int count);
int holon_programme_rows(const holon_programme_t *programme);

holon_programme_status_t holon_programme_solve(holon_programme_t *programme, double *solution);

/* Gives the best solution in whole numbers within a fixed number of nodes, or returns false. */
bool holon_programme_solve_whole(holon_programme_t *programme, double *solution);
