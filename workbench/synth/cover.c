/* Candidates come from groups of bad points grown greedily in several orders; a set cover picks
 * among them. */
#include "workbench/synth/cover.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "model/memory.h"

enum { PASSES = 12, MOST_TRIALS = 400, FEW_TRIALS = 10, MOST_ENTRIES = 2000000 };

typedef struct {
    const holon_separation_t *problem;
    holon_separator_t *separator;
    holon_cuts_t *candidates;
    int *order; /* of the bad points in this pass */
    int *hits;  /* per bad point: the cuts in hand that exclude it */
} search_t;

static void count_hits(const holon_separation_t *problem, const holon_cut_t *cut, int step,
                       int *hits) {
    for (int i = 0; i < problem->bad.count; i++) {
        hits[i] += holon_cut_excludes(cut, &problem->bad, i) ? step : 0;
    }
    *problem->effort += (int64_t)problem->bad.count * problem->bad.width;
}

int holon_separate_each(const holon_separation_t *problem, holon_cuts_t *cuts, bool *stuck,
                        bool *proven) {
    holon_separator_t *separator = holon_separator_new(problem);
    int *hits = holon_alloc((size_t)problem->bad.count + 1, sizeof *hits);
    int failures = 0;
    for (int i = 0; i < problem->bad.count && (stuck != NULL || failures == 0); i++) {
        if (hits[i] > 0) {
            continue;
        }
        holon_cut_t cut;
        holon_separator_clear(separator);
        holon_programme_status_t status = holon_separator_add(separator, i);
        if (status == HOLON_PROGRAMME_SOLVED && holon_separator_cut(separator, false, &cut)) {
            holon_cuts_add(cuts, cut);
            count_hits(problem, &cut, 1, hits);
            continue;
        }
        failures++;
        if (stuck != NULL) {
            stuck[i] = true;
            *proven &= status == HOLON_PROGRAMME_INFEASIBLE;
        }
    }
    free(hits);
    holon_separator_destroy(&separator);
    return failures;
}

static bool has_time(const search_t *search) {
    return *search->problem->effort < HOLON_EFFORT_AMPLE;
}

/* The points that no cut excludes yet come first. */
static void grow_group(const search_t *search, int seed) {
    int count = search->problem->bad.count;
    int trials = has_time(search) ? MOST_TRIALS : FEW_TRIALS;
    holon_separator_clear(search->separator);
    for (int step = 0; step < 2 * count && trials > 0; step++) {
        int point = search->order[(seed + step) % count];
        if ((search->hits[point] == 0) == (step < count)) {
            holon_separator_add(search->separator, point);
            trials--;
        }
    }
    holon_cut_t cut;
    if (holon_separator_cut(search->separator, false, &cut)) {
        holon_cuts_add(search->candidates, cut);
        count_hits(search->problem, &cut, 1, search->hits);
    }
}

static void shuffle(int *order, int count, uint64_t *state) {
    for (int i = count - 1; i > 0; i--) {
        *state = *state * 6364136223846793005U + 1442695040888963407U;
        int other = (int)((*state >> 33) % ((uint64_t)i + 1));
        int kept = order[i];
        order[i] = order[other];
        order[other] = kept;
    }
}

static void add_candidates(const search_t *search) {
    int count = search->problem->bad.count;
    uint64_t state = 1;
    for (int i = 0; i < count; i++) {
        search->order[i] = i;
    }
    for (int pass = 0; pass == 0 || (pass < PASSES && has_time(search)); pass++) {
        int before = search->candidates->count;
        memset(search->hits, 0, (size_t)count * sizeof *search->hits);
        for (int i = 0; i < count && *search->problem->effort < 2 * HOLON_EFFORT_AMPLE; i++) {
            if (search->hits[search->order[i]] == 0) {
                grow_group(search, i);
            }
        }
        if (search->candidates->count <= before + 1) {
            return;
        }
        shuffle(search->order, count, &state);
    }
}

/* Unchooses each cut whose points the other chosen ones exclude too. Returns how many are left, or
 * -1 if they miss a point. */
static int drop_needless(const search_t *search, double *chosen) {
    const holon_points_t *bad = &search->problem->bad;
    const holon_cuts_t *cuts = search->candidates;
    memset(search->hits, 0, (size_t)bad->count * sizeof *search->hits);
    for (int i = 0; i < cuts->count; i++) {
        if (chosen[i] != 0) {
            count_hits(search->problem, &cuts->items[i], 1, search->hits);
        }
    }
    int left = 0;
    for (int i = 0; i < cuts->count; i++) {
        bool needed = false;
        for (int j = 0; j < bad->count && chosen[i] != 0 && !needed; j++) {
            needed = search->hits[j] == 1 && holon_cut_excludes(&cuts->items[i], bad, j);
        }
        if (chosen[i] != 0 && !needed) {
            chosen[i] = 0;
            count_hits(search->problem, &cuts->items[i], -1, search->hits);
        }
        left += needed;
    }
    for (int i = 0; i < bad->count; i++) {
        left = search->hits[i] == 0 ? -1 : left;
    }
    return left;
}

static bool solve_cover(const search_t *search, double *chosen) {
    const holon_points_t *bad = &search->problem->bad;
    const holon_cuts_t *cuts = search->candidates;
    holon_programme_column_t *columns = holon_alloc((size_t)cuts->count, sizeof *columns);
    for (int i = 0; i < cuts->count; i++) {
        columns[i] = (holon_programme_column_t){0, 1, 1};
    }
    holon_programme_t *programme = holon_programme_new(columns, cuts->count);
    for (int i = 0; i < bad->count; i++) {
        for (int j = 0; j < cuts->count; j++) {
            chosen[j] = holon_cut_excludes(&cuts->items[j], bad, i);
        }
        holon_programme_add_row(programme, chosen, 1, INFINITY);
    }
    bool solved = holon_programme_solve_whole(programme, chosen);
    holon_programme_destroy(&programme);
    free(columns);
    return solved;
}

/* Returns 1 for each chosen candidate, and leaves their hits counted. */
static double *choose(const search_t *search) {
    int count = search->candidates->count;
    double *chosen = holon_alloc((size_t)count, sizeof *chosen);
    double *solved = holon_alloc((size_t)count, sizeof *solved);
    for (int i = 0; i < count; i++) {
        chosen[i] = 1;
    }
    int plain = drop_needless(search, chosen);
    if (plain > 1 && (int64_t)count * search->problem->bad.count <= MOST_ENTRIES &&
        solve_cover(search, solved)) {
        int fewest = drop_needless(search, solved);
        if (fewest > 0 && fewest < plain) {
            memcpy(chosen, solved, (size_t)count * sizeof *chosen);
        }
        drop_needless(search, chosen);
    }
    free(solved);
    return chosen;
}

/* Finds the smallest weights that exclude the points that depend on this cut. */
static void polish(const search_t *search, holon_cut_t *cut) {
    const holon_points_t *bad = &search->problem->bad;
    int size = 0;
    bool whole = *search->problem->effort < 3 * HOLON_EFFORT_AMPLE;
    holon_separator_clear(search->separator);
    for (int i = 0; i < bad->count && whole; i++) {
        if (search->hits[i] == 1 && holon_cut_excludes(cut, bad, i)) {
            whole = ++size <= MOST_TRIALS &&
                    holon_separator_add(search->separator, i) == HOLON_PROGRAMME_SOLVED;
        }
    }
    holon_cut_t better;
    if (whole && size > 0 && holon_separator_cut(search->separator, true, &better)) {
        count_hits(search->problem, cut, -1, search->hits);
        count_hits(search->problem, &better, 1, search->hits);
        free(cut->weights);
        *cut = better;
    }
}

void holon_cover_improve(const holon_separation_t *problem, holon_cuts_t *cuts) {
    if (cuts->count == 0) {
        return;
    }
    size_t count = (size_t)problem->bad.count;
    search_t search = {problem, holon_separator_new(problem), cuts, holon_alloc(count, sizeof(int)),
                       holon_alloc(count, sizeof(int))};
    if (cuts->count > 1) {
        add_candidates(&search);
    }
    double *chosen = choose(&search);
    holon_cuts_t few = {0};
    for (int i = 0; i < cuts->count; i++) {
        if (chosen[i] != 0) {
            polish(&search, &cuts->items[i]);
            holon_cuts_add(&few, cuts->items[i]);
            cuts->items[i].weights = NULL;
        }
    }
    holon_cuts_clear(cuts);
    *cuts = few;
    free(chosen);
    free(search.hits);
    free(search.order);
    holon_separator_destroy(&search.separator);
}
