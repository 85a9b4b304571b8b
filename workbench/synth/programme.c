#include "workbench/synth/programme.h"

#include <Cbc_C_Interface.h>
#include <Clp_C_Interface.h>
#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "model/memory.h"

enum { MOST_NODES = 200, MOST_PIVOTS = 100000 };

struct holon_programme {
    Clp_Simplex *clp;
    int columns;
    int *indices; /* room for one row, like the next */
    double *factors;
};

static double bounded(double value) {
    return fmax(-DBL_MAX, fmin(DBL_MAX, value));
}

holon_programme_t *holon_programme_new(const holon_programme_column_t *columns, int count) {
    holon_programme_t *programme = holon_alloc(1, sizeof *programme);
    *programme = (holon_programme_t){holon_checked(Clp_newModel()), count,
                                     holon_alloc((size_t)count, sizeof(int)),
                                     holon_alloc((size_t)count, sizeof(double))};
    Clp_setLogLevel(programme->clp, 0);
    Clp_scaling(programme->clp, 0);
    Clp_setMaximumIterations(programme->clp, MOST_PIVOTS);
    for (int i = 0; i < count; i++) {
        double low = bounded(columns[i].low);
        double high = bounded(columns[i].high);
        Clp_addColumns(programme->clp, 1, &low, &high, &columns[i].cost, (CoinBigIndex[]){0, 0},
                       programme->indices, programme->factors);
    }
    return programme;
}

void holon_programme_destroy(holon_programme_t **programme) {
    if (*programme != NULL) {
        Clp_deleteModel((*programme)->clp);
        free((*programme)->indices);
        free((*programme)->factors);
        free(*programme);
        *programme = NULL;
    }
}

void holon_programme_add_row(holon_programme_t *programme, const double *row, double low,
                             double high) {
    int count = 0;
    for (int i = 0; i < programme->columns; i++) {
        if (row[i] != 0) {
            programme->indices[count] = i;
            programme->factors[count++] = row[i];
        }
    }
    Clp_addRows(programme->clp, 1, &(double){bounded(low)}, &(double){bounded(high)},
                (CoinBigIndex[]){0, count}, programme->indices, programme->factors);
}

void holon_programme_delete_rows(holon_programme_t *programme, const int *rows, int count) {
    if (count > 0) {
        Clp_deleteRows(programme->clp, count, rows);
    }
}

int holon_programme_rows(const holon_programme_t *programme) {
    return Clp_numberRows(programme->clp);
}

holon_programme_status_t holon_programme_solve(holon_programme_t *programme, double *solution) {
    Clp_dual(programme->clp, 0);
    if (Clp_isProvenOptimal(programme->clp)) {
        memcpy(solution, Clp_getColSolution(programme->clp),
               (size_t)programme->columns * sizeof *solution);
        return HOLON_PROGRAMME_SOLVED;
    }
    return Clp_isProvenPrimalInfeasible(programme->clp) ? HOLON_PROGRAMME_INFEASIBLE
                                                        : HOLON_PROGRAMME_FAILED;
}

/* Clp leaves gaps between its columns, and Cbc takes none. */
static Cbc_Model *copy_to_cbc(const holon_programme_t *programme) {
    Clp_Simplex *clp = programme->clp;
    size_t size = (size_t)Clp_getNumElements(clp) + 1;
    CoinBigIndex *starts = holon_alloc((size_t)programme->columns + 1, sizeof *starts);
    int *rows = holon_alloc(size, sizeof *rows);
    double *factors = holon_alloc(size, sizeof *factors);
    for (int i = 0; i < programme->columns; i++) {
        starts[i + 1] = starts[i];
        for (int j = 0; j < Clp_getVectorLengths(clp)[i]; j++) {
            rows[starts[i + 1]] = Clp_getIndices(clp)[Clp_getVectorStarts(clp)[i] + j];
            factors[starts[i + 1]++] = Clp_getElements(clp)[Clp_getVectorStarts(clp)[i] + j];
        }
    }
    Cbc_Model *cbc = holon_checked(Cbc_newModel());
    Cbc_loadProblem(cbc, programme->columns, Clp_numberRows(clp), starts, rows, factors,
                    Clp_getColLower(clp), Clp_getColUpper(clp), Clp_getObjCoefficients(clp),
                    Clp_getRowLower(clp), Clp_getRowUpper(clp));
    free(factors);
    free(rows);
    free(starts);
    return cbc;
}

bool holon_programme_solve_whole(holon_programme_t *programme, double *solution) {
    Cbc_Model *cbc = copy_to_cbc(programme);
    for (int i = 0; i < programme->columns; i++) {
        Cbc_setInteger(cbc, i);
    }
    Cbc_setLogLevel(cbc, 0);
    Cbc_setMaximumNodes(cbc, MOST_NODES);
    /* On problems this small, plain branching is the quickest. */
    Cbc_setParameter(cbc, "preprocess", "off");
    Cbc_setParameter(cbc, "cuts", "off");
    Cbc_setParameter(cbc, "heuristics", "off");
    Cbc_solve(cbc);
    const double *best = Cbc_bestSolution(cbc);
    for (int i = 0; best != NULL && i < programme->columns; i++) {
        solution[i] = round(best[i]);
    }
    bool found = best != NULL;
    Cbc_deleteModel(cbc);
    return found;
}
