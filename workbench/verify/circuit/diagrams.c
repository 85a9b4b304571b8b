#include "workbench/verify/circuit/diagrams.h"

#include <math.h>
#include <setjmp.h>
#include <stdlib.h>

#include "model/memory.h"

/* A node's bytes include its share of the library's caches. */
enum { NODE_BYTES = 64, NODES_PER_CACHE_ENTRY = 4, FIRST_NODES = 1 << 20, MOST_NODES = 1 << 25 };
enum { NODE_STEPS = 800, CALL_STEPS = 1000 };

/* The library's hooks take no context. */
static struct {
    holon_meter_t *meter;
    jmp_buf escape;
    long produced;
    int variables;
    int most_nodes;
} library;

static void check_limits(void) {
    bddStat figures;
    bdd_stats(&figures);
    holon_meter_spend(library.meter,
                      CALL_STEPS + NODE_STEPS * (uint64_t)(figures.produced - library.produced));
    library.produced = figures.produced;
    if (holon_meter_stopped(library.meter)) {
        longjmp(library.escape, 1);
    }
}

static void on_error(int code) {
    (void)code;
    library.meter->limit = HOLON_LIMIT_MEMORY;
    longjmp(library.escape, 1);
}

/* A table that stays nearly full would be swept again and again for a few nodes. */
static void on_collection(int before, bddGbcStat *figures) {
    if (before == 0 && figures->freenodes < figures->nodes / 16 &&
        figures->nodes > library.most_nodes / 8 * 7) {
        on_error(BDD_NODENUM);
    }
    check_limits();
}

/* BuDDy 2.4 lets its collector read slots of its stack that it has not written yet. One operation
 * as deep as there are variables leaves harmless values in them all. */
static void declare_variables(void *context) {
    (void)context;
    bdd_setvarnum(library.variables);
    BDD all = bddtrue;
    for (int i = library.variables - 1; i >= 0; i--) {
        holon_diagram_set(&all, bdd_and(bdd_ithvar(i), all));
    }
    bdd_not(all);
    bdd_delref(all);
}

void holon_diagrams_open(int variables, holon_meter_t *meter) {
    size_t allowed = meter->budget.max_bytes / NODE_BYTES;
    int least = 8 * variables + 64;
    int most = meter->budget.max_bytes == 0 || allowed > MOST_NODES ? MOST_NODES : (int)allowed;
    /* The caches grow only between operations, and one whose cache is too small takes ages. */
    int first = least + (int)fmin(fmin(most / 4.0, FIRST_NODES), 16.0 * variables * variables);
    library.meter = meter;
    library.produced = 0;
    library.variables = variables + 1; /* it wants at least one */
    library.most_nodes = most > 2 * first ? most : 2 * first;
    if (bdd_init(first, first / NODES_PER_CACHE_ENTRY) != 0) {
        holon_checked(NULL);
    }
    bdd_error_hook(on_error);
    bdd_gbc_hook(on_collection);
    bdd_setmaxnodenum(library.most_nodes);
    bdd_setmaxincrease(MOST_NODES);
    bdd_setminfreenodes(75);
    bdd_setcacheratio(NODES_PER_CACHE_ENTRY);
    holon_diagrams_work(declare_variables, NULL);
    holon_meter_bytes(meter, (size_t)least * NODE_BYTES);
}

void holon_diagrams_close(void) {
    bdd_done();
    library.meter = NULL;
}

bool holon_diagrams_work(void (*work)(void *context), void *context) {
    if (holon_meter_stopped(library.meter)) {
        return false;
    }
    if (setjmp(library.escape) != 0) {
        return false;
    }
    work(context);
    return true;
}

void holon_diagram_set(BDD *kept, BDD value) {
    bdd_addref(value);
    bdd_delref(*kept);
    *kept = value;
    check_limits();
}

/* It may visit each pair of nodes without making a new one, and so without a call of the hooks. It
 * is therefore paid for in advance. */
BDD holon_diagram_product(BDD a, BDD b, BDD variables) {
    holon_meter_spend(library.meter, (uint64_t)bdd_nodecount(a) * bdd_nodecount(b) / 4);
    check_limits();
    return bdd_relprod(a, b, variables);
}

typedef struct {
    int *above;     /* per level, the counted variables before it */
    double *counts; /* per node, from its level down; 0 until it is known */
} tally_t;

static double count_below(const tally_t *tally, BDD node, int above) {
    if (node == bddfalse || node == bddtrue) {
        return node == bddfalse ? 0 : ldexp(1, tally->above[library.variables] - above);
    }
    int own = tally->above[bdd_var2level(bdd_var(node))];
    if (tally->counts[node] == 0) {
        tally->counts[node] = count_below(tally, bdd_low(node), own + 1) +
                              count_below(tally, bdd_high(node), own + 1);
    }
    return ldexp(tally->counts[node], own - above);
}

/* The library's own count overflows beyond 1023 variables, whether they are counted or not. */
double holon_diagram_count(BDD diagram, const bool *counted) {
    tally_t tally = {holon_alloc(library.variables + 1, sizeof(int)),
                     holon_alloc(bdd_getallocnum(), sizeof(double))};
    for (int level = 0; level < library.variables; level++) {
        int variable = bdd_level2var(level);
        tally.above[level + 1] =
            tally.above[level] + (variable < library.variables - 1 && counted[variable]);
    }
    double count = count_below(&tally, diagram, 0);
    free(tally.above);
    free(tally.counts);
    return count;
}
