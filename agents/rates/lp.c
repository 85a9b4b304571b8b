#include "agents/rates/lp.h"

#include <Clp_C_Interface.h>
#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "model/memory.h"

enum { MOST_PIVOTS = 200000 };

static const double TOLERANCE = 1e-9;

typedef struct {
    double *items;
    int count;
} numbers_t;

/* The programme is kept here in full, and Clp is brought up to date before each solution. */
struct holon_lp {
    Clp_Simplex *model;
    numbers_t row_low;
    numbers_t row_high;
    numbers_t low;
    numbers_t high;
    numbers_t costs;
    numbers_t entries;
    int *entry_rows;
    CoinBigIndex *starts; /* one more than the columns */
    int pivots;
};

static int push(numbers_t *numbers, double value) {
    numbers->items = holon_grow(numbers->items, numbers->count, sizeof(double));
    numbers->items[numbers->count] = fmin(fmax(value, -DBL_MAX), DBL_MAX);
    return numbers->count++;
}

holon_lp_t *holon_lp_new(void) {
    holon_lp_t *lp = holon_alloc(1, sizeof *lp);
    lp->starts = holon_grow(NULL, 0, sizeof *lp->starts);
    return lp;
}

void holon_lp_destroy(holon_lp_t **lp) {
    holon_lp_t *self = *lp;
    if (self == NULL) {
        return;
    }
    if (self->model != NULL) {
        Clp_deleteModel(self->model);
    }
    void *arrays[] = {self->row_low.items, self->row_high.items, self->low.items,  self->high.items,
                      self->costs.items,   self->entries.items,  self->entry_rows, self->starts};
    for (int i = 0; i < HOLON_COUNT(arrays); i++) {
        free(arrays[i]);
    }
    free(self);
    *lp = NULL;
}

int holon_lp_add_row(holon_lp_t *lp, double low, double high) {
    push(&lp->row_low, low);
    return push(&lp->row_high, high);
}

int holon_lp_add_column(holon_lp_t *lp, double low, double high, double cost) {
    lp->starts = holon_grow(lp->starts, lp->costs.count + 1, sizeof *lp->starts);
    lp->starts[lp->costs.count + 1] = lp->entries.count;
    push(&lp->low, low);
    push(&lp->high, high);
    return push(&lp->costs, cost);
}

void holon_lp_put(holon_lp_t *lp, int row, double value) {
    if (value != 0) {
        lp->entry_rows = holon_grow(lp->entry_rows, lp->entries.count, sizeof(int));
        lp->entry_rows[push(&lp->entries, value)] = row;
        lp->starts[lp->costs.count] = lp->entries.count;
    }
}

void holon_lp_set_cost(holon_lp_t *lp, int column, double cost) {
    lp->costs.items[column] = cost;
}

void holon_lp_set_row_high(holon_lp_t *lp, int row, double high) {
    lp->row_high.items[row] = fmin(high, DBL_MAX);
}

/* Clp ends the process when an assertion on a huge number fails, so none may reach it. */
static bool is_tame(const numbers_t *numbers) {
    for (int i = 0; i < numbers->count; i++) {
        if (!(fabs(numbers->items[i]) < 1e20)) {
            return false;
        }
    }
    return true;
}

static void load(holon_lp_t *lp, double tolerance) {
    Clp_Simplex *old = lp->model;
    lp->model = Clp_newModel();
    Clp_setLogLevel(lp->model, 0);
    Clp_setMaximumIterations(lp->model, MOST_PIVOTS);
    Clp_setPrimalTolerance(lp->model, tolerance);
    Clp_setDualTolerance(lp->model, tolerance);
    Clp_loadProblem(lp->model, lp->costs.count, lp->row_low.count, lp->starts, lp->entry_rows,
                    lp->entries.items, lp->low.items, lp->high.items, lp->costs.items,
                    lp->row_low.items, lp->row_high.items);
    if (old != NULL) {
        Clp_deleteModel(old);
    }
}

static void add_new_columns(holon_lp_t *lp, int known) {
    int count = lp->costs.count - known;
    CoinBigIndex first = lp->starts[known];
    CoinBigIndex *starts = holon_copy(lp->starts + known, count + 1, sizeof *starts);
    for (int i = 0; i <= count; i++) {
        starts[i] -= first; /* Clp wants them to count from zero */
    }
    Clp_addColumns(lp->model, count, lp->low.items + known, lp->high.items + known,
                   lp->costs.items + known, starts, lp->entry_rows + first,
                   lp->entries.items + first);
    free(starts);
}

static void update(holon_lp_t *lp) {
    if (lp->model == NULL || Clp_numberRows(lp->model) != lp->row_low.count) {
        load(lp, TOLERANCE);
        return;
    }
    int known = Clp_numberColumns(lp->model);
    if (known < lp->costs.count) {
        add_new_columns(lp, known);
    }
    Clp_chgObjCoefficients(lp->model, lp->costs.items);
    Clp_chgRowUpper(lp->model, lp->row_high.items);
}

static holon_lp_status_t run(holon_lp_t *lp) {
    Clp_primal(lp->model, 0);
    lp->pivots += Clp_numberIterations(lp->model);
    /* Its scaled copy may mislead it. */
    if (Clp_status(lp->model) != 0 || Clp_secondaryStatus(lp->model) != 0) {
        int scaling = Clp_scalingFlag(lp->model);
        Clp_scaling(lp->model, 0);
        Clp_primal(lp->model, 0);
        Clp_scaling(lp->model, scaling);
        lp->pivots += Clp_numberIterations(lp->model);
    }
    int status = Clp_status(lp->model);
    return status >= 0 && status <= HOLON_LP_UNBOUNDED ? (holon_lp_status_t)status
                                                       : HOLON_LP_FAILED;
}

holon_lp_status_t holon_lp_solve(holon_lp_t *lp) {
    if (!is_tame(&lp->costs) || !is_tame(&lp->entries)) {
        return HOLON_LP_FAILED;
    }
    lp->pivots = 0;
    update(lp);
    holon_lp_status_t status = run(lp);
    if (status != HOLON_LP_OPTIMAL) { /* a second opinion, from scratch and less strict */
        load(lp, 100 * TOLERANCE);
        status = run(lp);
    }
    return status;
}

int holon_lp_pivots(const holon_lp_t *lp) {
    return lp->pivots;
}

double holon_lp_objective(const holon_lp_t *lp) {
    return Clp_objectiveValue(lp->model);
}

double holon_lp_value(const holon_lp_t *lp, int column) {
    return Clp_getColSolution(lp->model)[column];
}

double holon_lp_dual(const holon_lp_t *lp, int row) {
    return Clp_getRowPrice(lp->model)[row];
}

double holon_tidy_number(double value) {
    if (!(fabs(value) > 1e-12 && fabs(value) < 1e10)) {
        return value;
    }
    double scale = pow(10, 10 - floor(log10(fabs(value))));
    return round(value * scale) / scale;
}
