/* What one connection may send in a second. */
#include "support/testing.h"

#include "proto/address.h"
#include "proto/zmq_transport.h"

enum { FLOOD = 500, PATIENCE_MS = 60000 };

static void count(void *context, const holon_arrival_t *arrival) {
    ((uint64_t *)context)[arrival->bytes[0]]++;
}

static void a_flood_is_dropped_and_counted_at_no_cost_to_a_peer(void **state) {
    (void)state;
    char address[HOLON_ADDRESS_BYTES];
    int reserved = holon_address_reserve(address);
    holon_zmq_t *zmq = holon_zmq_new(address, &(holon_zmq_options_t){.most_per_second = 1});
    assert_non_null(zmq);
    holon_transport_t transport = holon_zmq_transport(zmq);
    holon_connection_t senders[2];
    uint64_t taken[2] = {0};
    uint64_t sent = 0;
    int64_t deadline = zclock_mono() + PATIENCE_MS;
    for (uint8_t who = 0; who < 2; who++) {
        holon_connection_open(&senders[who], address, NULL, NULL, 0);
        for (int i = 0; i < (who == 0 ? FLOOD : 1); i++, sent++) {
            holon_connection_send(&senders[who], &who, 1);
        }
        while (taken[0] + taken[1] + holon_zmq_dropped(zmq) < sent) {
            assert_true(zclock_mono() < deadline);
            holon_zmq_wait(zmq, NULL, 0, 10000000);
            transport.receive(transport.self, count, taken);
        }
    }
    assert_in_range(taken[0], 1, PATIENCE_MS / 1000 + 1);
    assert_int_equal(taken[1], 1);
    holon_connection_close(&senders[0], true);
    holon_connection_close(&senders[1], true);
    transport.destroy(transport.self);
    close(reserved);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_flood_is_dropped_and_counted_at_no_cost_to_a_peer),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
