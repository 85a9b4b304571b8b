#include "model/modbus.h"

#include "support/testing.h"

static holon_binding_t coded(holon_modbus_format_t format, holon_modbus_order_t order) {
    return (holon_binding_t){HOLON_TABLE_HOLDING_REGISTER, 0, format, order, 1, 0};
}

static uint32_t wire_of(holon_binding_t binding, double value) {
    uint16_t words[2] = {0};
    holon_binding_encode(&binding, value, words);
    return holon_binding_width(&binding) == 2 ? (uint32_t)words[0] << 16 | words[1] : words[0];
}

static double value_of(holon_binding_t binding, uint32_t wire) {
    uint16_t words[2] = {(uint16_t)(wire >> 16), (uint16_t)wire};
    return holon_binding_decode(&binding, &words[2 - holon_binding_width(&binding)]);
}

static void every_format_and_order_has_its_known_bytes(void **state) {
    static const struct {
        holon_modbus_format_t format;
        double value;
        uint32_t wire[4]; /* abcd, cdab, badc, dcba */
    } known[] = {{HOLON_FORMAT_I16, -1234, {0xfb2e, 0xfb2e, 0x2efb, 0x2efb}},
                 {HOLON_FORMAT_U16, 43981, {0xabcd, 0xabcd, 0xcdab, 0xcdab}},
                 {HOLON_FORMAT_I32, -123456789, {0xf8a432eb, 0x32ebf8a4, 0xa4f8eb32, 0xeb32a4f8}},
                 {HOLON_FORMAT_U32, 3735928559, {0xdeadbeef, 0xbeefdead, 0xaddeefbe, 0xefbeadde}},
                 {HOLON_FORMAT_F32, 123.456, {0x42f6e979, 0xe97942f6, 0xf64279e9, 0x79e9f642}}};
    (void)state;
    for (int i = 0; i < HOLON_COUNT(known); i++) {
        for (int order = 0; order < 4; order++) {
            holon_binding_t binding = coded(known[i].format, (holon_modbus_order_t)order);
            assert_int_equal(wire_of(binding, known[i].value), known[i].wire[order]);
            assert_near(value_of(binding, known[i].wire[order]), known[i].value, 1e-5);
        }
    }
}

static void a_write_is_scaled_rounded_and_saturated(void **state) {
    holon_binding_t binding = coded(HOLON_FORMAT_U16, HOLON_ORDER_ABCD);
    (void)state;
    binding.scale = 0.1;
    binding.offset = -40;
    assert_int_equal(wire_of(binding, 21.57), 616);
    assert_near(value_of(binding, 616), 21.6, 1e-9);
    assert_int_equal(wire_of(binding, -41), 0);
    assert_int_equal(wire_of(binding, INFINITY), 0xffff);
    assert_int_equal(wire_of(coded(HOLON_FORMAT_I16, HOLON_ORDER_ABCD), -1e9), 0x8000);
    assert_int_equal(wire_of(coded(HOLON_FORMAT_I32, HOLON_ORDER_ABCD), 1e30), 0x7fffffff);
    assert_int_equal(wire_of(coded(HOLON_FORMAT_F32, HOLON_ORDER_ABCD), 1e300), 0x7f7fffff);
}

static void a_float_that_is_not_finite_reads_as_bad(void **state) {
    (void)state;
    assert_true(isnan(value_of(coded(HOLON_FORMAT_F32, HOLON_ORDER_ABCD), 0x7fc00000)));
    assert_true(isnan(value_of(coded(HOLON_FORMAT_F32, HOLON_ORDER_ABCD), 0xff800000)));
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_format_and_order_has_its_known_bytes),
                                       cmocka_unit_test(a_write_is_scaled_rounded_and_saturated),
                                       cmocka_unit_test(a_float_that_is_not_finite_reads_as_bad)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
