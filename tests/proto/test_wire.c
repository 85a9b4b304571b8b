#include <stdlib.h>
#include <string.h>

#include "proto/wire.h"
#include "support/testing.h"

/* Written by hand from the Protocol Buffers encoding. Units of other releases depend on it. */
static const uint8_t PRICE[] = {
    0x08, 0x01,                               /* version 1 */
    0x12, 0x01, 'c',                          /* complex */
    0x1a, 0x01, 'a',                          /* sender */
    0x20, 0xac, 0x02,                         /* incarnation 300 */
    0x2a, 0x01, 'b',                          /* recipient */
    0x30, 0x02,                               /* its incarnation */
    0x3a, 0x01, 'g',                          /* group */
    0xa2, 0x01, 0x12,                         /* price, 18 bytes */
    0x08, 0x07,                               /* epoch 7 */
    0x10, 0x03,                               /* round 3 */
    0x22, 0x0c,                               /* an amount, 12 bytes */
    0x0a, 0x01, 'w',                          /* commodity */
    0x11, 0,    0,    0, 0, 0, 0, 0xf8, 0x3f, /* 1.5 */
};
enum { VERSION_AT = 1, SENDER_AT = 7, VALUE_AT = sizeof PRICE - sizeof(double) };

static bool decodes(const uint8_t *bytes, size_t size) {
    Holon__Envelope *envelope = holon_envelope_decode(bytes, size);
    bool decoded = envelope != NULL;
    holon_envelope_destroy(&envelope);
    return decoded;
}

static bool decodes_with(size_t at, const void *patch, size_t size) {
    uint8_t bytes[sizeof PRICE];
    memcpy(bytes, PRICE, sizeof PRICE);
    memcpy(bytes + at, patch, size);
    return decodes(bytes, sizeof bytes);
}

static bool survives_packing(Holon__Envelope *envelope) {
    envelope->version = HOLON_PROTOCOL_VERSION;
    uint8_t *bytes = holon_alloc(holon__envelope__get_packed_size(envelope), 1);
    bool decoded = decodes(bytes, holon__envelope__pack(envelope, bytes));
    free(bytes);
    return decoded;
}

static void known_bytes_decode_to_their_fields_and_pack_the_same(void **state) {
    (void)state;
    Holon__Envelope *envelope = holon_envelope_decode(PRICE, sizeof PRICE);
    assert_non_null(envelope);
    assert_string_equal(envelope->complex, "c");
    assert_string_equal(envelope->sender, "a");
    assert_int_equal(envelope->incarnation, 300);
    assert_string_equal(envelope->recipient, "b");
    assert_int_equal(envelope->recipient_incarnation, 2);
    assert_string_equal(envelope->group, "g");
    assert_string_equal(holon_envelope_kind(envelope), "price");
    assert_int_equal(envelope->price->epoch, 7);
    assert_int_equal(envelope->price->round, 3);
    assert_int_equal(envelope->price->n_prices, 1);
    assert_string_equal(envelope->price->prices[0]->commodity, "w");
    assert_near(envelope->price->prices[0]->value, 1.5, 0);
    uint8_t packed[sizeof PRICE];
    assert_int_equal(holon__envelope__get_packed_size(envelope), sizeof PRICE);
    holon__envelope__pack(envelope, packed);
    assert_memory_equal(packed, PRICE, sizeof PRICE);
    holon_envelope_destroy(&envelope);
}

static void another_version_is_refused(void **state) {
    (void)state;
    assert_false(decodes_with(VERSION_AT, "\x02", 1));
    assert_false(decodes(PRICE + 2, sizeof PRICE - 2));
}

static void a_body_from_a_later_release_decodes_as_unknown(void **state) {
    (void)state;
    const uint8_t later[] = {0x08, 0x01, 0xa2, 0x06, 0x00};
    Holon__Envelope *envelope = holon_envelope_decode(later, sizeof later);
    assert_non_null(envelope);
    assert_string_equal(holon_envelope_kind(envelope), "unknown");
    holon_envelope_destroy(&envelope);
}

static void garbage_and_cut_messages_are_refused(void **state) {
    (void)state;
    const char text[] = "GET / HTTP/1.1\r\n\r\n";
    assert_false(decodes((const uint8_t *)text, strlen(text)));
    assert_false(decodes(PRICE, 0));
    for (size_t missing = 1; missing <= 20; missing++) {
        assert_false(decodes(PRICE, sizeof PRICE - missing));
    }
}

static void numbers_that_are_not_finite_or_too_large_are_refused(void **state) {
    (void)state;
    const double refused[] = {NAN, INFINITY, -INFINITY, 2 * HOLON_UNLIMITED};
    for (int i = 0; i < HOLON_COUNT(refused); i++) {
        assert_false(decodes_with(VALUE_AT, &refused[i], sizeof(double)));
    }
    assert_true(decodes_with(VALUE_AT, &(double){HOLON_UNLIMITED}, sizeof(double)));
}

static void times_that_could_overflow_are_refused(void **state) {
    (void)state;
    Holon__Heartbeat heartbeat = HOLON__HEARTBEAT__INIT;
    Holon__Envelope envelope = HOLON__ENVELOPE__INIT;
    envelope.body_case = HOLON__ENVELOPE__BODY_HEARTBEAT;
    envelope.heartbeat = &heartbeat;
    assert_true(survives_packing(&envelope));
    heartbeat.lease_ns = INT64_MAX;
    assert_false(survives_packing(&envelope));
    heartbeat.lease_ns = -1;
    assert_false(survives_packing(&envelope));
}

static void long_texts_and_control_characters_are_refused(void **state) {
    (void)state;
    char name[HOLON_MAX_TEXT_BYTES + 2] = "";
    Holon__Envelope envelope = HOLON__ENVELOPE__INIT;
    envelope.sender = memset(name, 'x', HOLON_MAX_TEXT_BYTES);
    assert_true(survives_packing(&envelope));
    name[HOLON_MAX_TEXT_BYTES] = 'x';
    assert_false(survives_packing(&envelope));
    assert_false(decodes_with(SENDER_AT, "\033", 1));
}

/* The text and the number hold the bytes of a heartbeat's tag. */
static void a_heartbeat_is_told_from_other_bodies_without_unpacking(void **state) {
    (void)state;
    const uint8_t beat[] = {0x08, 0x01, 0x20, 0xac, 0x02, 0x1a, 0x01, 'a', 0x8a, 0x01, 0x00};
    const uint8_t text[] = {0x08, 0x01, 0x1a, 0x03, 0x8a, 0x01, 0x00};
    const uint8_t number[] = {0x08, 0x01, 0x20, 0x8a, 0x01, 0xa2, 0x01, 0x00};
    assert_true(holon_envelope_is_heartbeat(beat, sizeof beat));
    assert_false(holon_envelope_is_heartbeat(text, sizeof text));
    assert_false(holon_envelope_is_heartbeat(number, sizeof number));
    for (size_t size = 0; size <= sizeof PRICE; size++) {
        assert_false(holon_envelope_is_heartbeat(PRICE, size));
    }
}

static void a_message_of_any_size_decodes_as_it_was_sent(void **state) {
    (void)state;
    enum { MOST = 100 };
    char names[MOST][MOST + 1] = {""};
    char *operations[MOST];
    Holon__Work work = HOLON__WORK__INIT;
    Holon__Envelope sent = HOLON__ENVELOPE__INIT;
    sent.version = HOLON_PROTOCOL_VERSION;
    sent.body_case = HOLON__ENVELOPE__BODY_WORK;
    sent.work = &work;
    work.operations = operations;
    for (size_t count = 1; count <= MOST; count++) {
        uint8_t bytes[MOST * MOST];
        operations[work.n_operations++] = memset(names[count - 1], 'a' + (int)count % 26, count);
        Holon__Envelope *got = holon_envelope_decode(bytes, holon__envelope__pack(&sent, bytes));
        assert_non_null(got);
        assert_int_equal(got->work->n_operations, count);
        for (size_t i = 0; i < count; i++) {
            assert_string_equal(got->work->operations[i], names[i]);
        }
        holon_envelope_destroy(&got);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(known_bytes_decode_to_their_fields_and_pack_the_same),
        cmocka_unit_test(a_message_of_any_size_decodes_as_it_was_sent),
        cmocka_unit_test(a_heartbeat_is_told_from_other_bodies_without_unpacking),
        cmocka_unit_test(another_version_is_refused),
        cmocka_unit_test(a_body_from_a_later_release_decodes_as_unknown),
        cmocka_unit_test(garbage_and_cut_messages_are_refused),
        cmocka_unit_test(numbers_that_are_not_finite_or_too_large_are_refused),
        cmocka_unit_test(times_that_could_overflow_are_refused),
        cmocka_unit_test(long_texts_and_control_characters_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
