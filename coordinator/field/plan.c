#include "coordinator/field/plan.h"

#include <modbus.h>
#include <stdlib.h>

#include "model/memory.h"

/* Returns the most addresses that one request can carry. */
static int span_limit(holon_modbus_table_t table, bool writes) {
    if (holon_table_has_bits(table)) {
        return writes ? MODBUS_MAX_WRITE_BITS : MODBUS_MAX_READ_BITS;
    }
    return writes ? MODBUS_MAX_WRITE_REGISTERS : MODBUS_MAX_READ_REGISTERS;
}

static int rank(const holon_binding_t *binding) {
    return ((int)binding->table * HOLON_MODBUS_ADDRESSES + binding->address) * 2 +
           holon_binding_width(binding);
}

static int by_place(const void *left, const void *right) {
    return rank(&((const holon_point_t *)left)->binding) -
           rank(&((const holon_point_t *)right)->binding);
}

static bool can_extend(const holon_span_t *span, const holon_binding_t *binding,
                       holon_plan_options_t options) {
    return span->table == binding->table &&
           binding->address - span->address - span->count <=
               (options.writes ? 0 : options.max_gap) &&
           binding->address + holon_binding_width(binding) - span->address <=
               span_limit(span->table, options.writes);
}

void holon_plan_init(holon_plan_t *plan, const holon_wire_t *wires, int count,
                     holon_plan_options_t options) {
    *plan = (holon_plan_t){0};
    for (int i = 0; i < count; i++) {
        if (wires[i].device == options.device) {
            plan->points = holon_grow(plan->points, plan->point_count, sizeof *plan->points);
            plan->points[plan->point_count++] = (holon_point_t){wires[i].binding, i, 0};
        }
    }
    if (plan->point_count > 0) {
        qsort(plan->points, (size_t)plan->point_count, sizeof *plan->points, by_place);
    }
    plan->spans = holon_alloc(plan->point_count, sizeof *plan->spans);
    holon_span_t *span = NULL;
    int words = 0;
    for (int i = 0; i < plan->point_count; i++) {
        const holon_binding_t *binding = &plan->points[i].binding;
        if (span == NULL || !can_extend(span, binding, options)) {
            span = &plan->spans[plan->span_count++];
            *span = (holon_span_t){binding->table, binding->address, 0, words};
        }
        span->count = binding->address + holon_binding_width(binding) - span->address;
        plan->points[i].word = span->word + binding->address - span->address;
        words = span->word + span->count;
    }
    plan->words = holon_alloc(words, sizeof *plan->words);
}

void holon_plan_free(holon_plan_t *plan) {
    free(plan->points);
    free(plan->spans);
    free(plan->words);
}
