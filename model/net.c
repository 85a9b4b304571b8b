#include "model/net.h"

#include <stdlib.h>

static int by_priority(const void *left, const void *right, void *nets) {
    int a = *(const int *)left;
    int b = *(const int *)right;
    const holon_transition_t *transitions = ((const holon_nets_t *)nets)->transitions;
    return transitions[a].priority != transitions[b].priority
               ? (transitions[a].priority > transitions[b].priority ? -1 : 1)
               : a - b;
}

int *holon_firing_order(const holon_nets_t *nets) {
    int *order = holon_alloc(nets->transition_count, sizeof(int));
    for (int i = 0; i < nets->transition_count; i++) {
        order[i] = i;
    }
    qsort_r(order, (size_t)nets->transition_count, sizeof(int), by_priority, (void *)nets);
    return order;
}
