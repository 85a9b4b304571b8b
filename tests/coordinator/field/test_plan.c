#include "coordinator/field/plan.h"

#include <stdlib.h>
#include <string.h>

#include "support/testing.h"

enum { MOST_WIRES = 300, ADDRESSES = 6002 };

static const int limits[2][HOLON_TABLE_COUNT] = {{2000, 2000, 125, 125}, {1968, 1968, 123, 123}};

/* Address by address: each request starts at the lowest value left, and takes all that it may. */
static int naive_count(const holon_wire_t *wires, int count, holon_plan_options_t options) {
    static bool left[HOLON_TABLE_COUNT][ADDRESSES][3];
    int requests = 0;
    memset(left, 0, sizeof left);
    for (int i = 0; i < count; i++) {
        const holon_binding_t *binding = &wires[i].binding;
        left[binding->table][binding->address][holon_binding_width(binding)] |=
            wires[i].device == options.device;
    }
    for (int table = 0; table < HOLON_TABLE_COUNT; table++) {
        int first = -100000;
        int end = first;
        for (int address = 0; address < ADDRESSES; address++) {
            for (int width = 1; width <= 2; width++) {
                if (!left[table][address][width]) {
                    continue;
                }
                if (address + width - first > limits[options.writes][table] ||
                    address - end > (options.writes ? 0 : options.max_gap)) {
                    requests++;
                    first = address;
                }
                end = address + width;
            }
        }
    }
    return requests;
}

static void check_point(const holon_plan_t *plan, const holon_point_t *point) {
    int holders = 0;
    int width = holon_binding_width(&point->binding);
    for (int i = 0; i < plan->span_count; i++) {
        const holon_span_t *span = &plan->spans[i];
        if (point->word >= span->word && point->word + width <= span->word + span->count) {
            holders++;
            assert_int_equal(span->table, point->binding.table);
            assert_int_equal(span->address + point->word - span->word, point->binding.address);
        }
    }
    assert_int_equal(holders, 1);
}

static void check_span(const holon_plan_t *plan, const holon_span_t *span,
                       holon_plan_options_t options) {
    bool bound[2000] = {false};
    assert_in_range(span->count, 1, limits[options.writes][span->table]);
    for (int i = 0; i < plan->point_count; i++) {
        const holon_binding_t *binding = &plan->points[i].binding;
        for (int j = 0; j < holon_binding_width(binding) && binding->table == span->table; j++) {
            int place = binding->address + j - span->address;
            if (place >= 0 && place < span->count) {
                bound[place] = true;
            }
        }
    }
    assert_true(bound[0] && bound[span->count - 1]);
    for (int i = 0, gap = 0; i < span->count; i++) {
        gap = bound[i] ? 0 : gap + 1;
        assert_true(gap <= (options.writes ? 0 : options.max_gap));
    }
}

static int below(unsigned short seed[3], int limit) {
    return (int)(nrand48(seed) % limit);
}

static void random_plans_are_lawful_and_as_short_as_the_reference(void **state) {
    unsigned short seed[3] = {1, 2, 3};
    holon_wire_t wires[MOST_WIRES];
    (void)state;
    for (int round = 0; round < 1000; round++) {
        int count = below(seed, MOST_WIRES);
        int range = (int[]){10, 130, 400, ADDRESSES - 2}[below(seed, 4)];
        int own = 0;
        holon_plan_options_t options = {0, below(seed, 3) == 0,
                                        (int[]){0, 1, 8, 2000}[below(seed, 4)]};
        for (int i = 0; i < count; i++) {
            wires[i] = (holon_wire_t){.device = below(seed, 8) == 0};
            wires[i].binding.table = (holon_modbus_table_t)below(seed, HOLON_TABLE_COUNT);
            wires[i].binding.address = below(seed, range);
            wires[i].binding.format = (holon_modbus_format_t)below(seed, 5);
            own += wires[i].device == 0;
        }
        holon_plan_t plan;
        holon_plan_init(&plan, wires, count, options);
        assert_int_equal(plan.point_count, own);
        assert_int_equal(plan.span_count, naive_count(wires, count, options));
        for (int i = 0; i < plan.point_count; i++) {
            assert_int_equal(plan.points[i].binding.address,
                             wires[plan.points[i].channel].binding.address);
            check_point(&plan, &plan.points[i]);
        }
        for (int i = 0; i < plan.span_count; i++) {
            check_span(&plan, &plan.spans[i], options);
        }
        holon_plan_free(&plan);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_plans_are_lawful_and_as_short_as_the_reference)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
