#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "proto/address.h"
#include "proto/memory_transport.h"
#include "proto/zmq_transport.h"
#include "support/testing.h"

/* The number of tries only ends a test that has failed. */
enum { TRIES = 6000, PAUSE_NS = 10000000, TEXT_BYTES = 32 };

static const holon_zmq_options_t PLAIN;

typedef struct {
    char address[HOLON_ADDRESS_BYTES];
    int reservation;
    holon_zmq_t *zmq;
    holon_transport_t transport;
} end_t;

typedef struct {
    end_t near; /* listens from the start */
    end_t far;
    char folder[TEXT_BYTES];
} pair_t;

static void start(end_t *end, bool lossless) {
    end->zmq = holon_zmq_new(end->address, &(holon_zmq_options_t){.lossless = lossless});
    assert_non_null(end->zmq);
    end->transport = holon_zmq_transport(end->zmq);
}

static void stop(end_t *end) {
    if (end->zmq != NULL) {
        end->transport.destroy(end->transport.self);
        end->zmq = NULL;
    }
}

static int set_up(void **state) {
    pair_t *pair = *state = holon_alloc(1, sizeof *pair);
    pair->near.reservation = holon_address_reserve(pair->near.address);
    pair->far.reservation = holon_address_reserve(pair->far.address);
    holon_append(pair->folder, sizeof pair->folder, "/tmp/holon-test-XXXXXX");
    assert_non_null(mkdtemp(pair->folder));
    start(&pair->near, false);
    return 0;
}

/* Fails if a file is left in the folder. */
static int tear_down(void **state) {
    pair_t *pair = *state;
    stop(&pair->near);
    stop(&pair->far);
    close(pair->near.reservation);
    close(pair->far.reservation);
    int result = rmdir(pair->folder);
    free(pair);
    return result;
}

static void send_text(const holon_transport_t *from, const char *address, const char *text) {
    from->send(from->self, address, (const uint8_t *)text, strlen(text));
}

static void keep_text(void *context, const holon_arrival_t *arrival) {
    (void)snprintf(context, TEXT_BYTES, "%.*s", (int)arrival->size, (const char *)arrival->bytes);
}

static void assert_receives(const end_t *end, const char *expected) {
    char text[TEXT_BYTES] = "";
    for (int i = 0; i < TRIES && !end->transport.receive(end->transport.self, keep_text, text);
         i++) {
        holon_zmq_wait(end->zmq, NULL, 0, PAUSE_NS);
    }
    assert_string_equal(text, expected);
}

static bool is_found_vacant(const pair_t *pair, int tries) {
    for (int i = 0; i < tries; i++) {
        if (pair->near.transport.is_vacant(pair->near.transport.self, pair->far.address)) {
            return true;
        }
        holon_zmq_wait(pair->near.zmq, NULL, 0, PAUSE_NS);
    }
    return false;
}

static void assert_far_is_reached(const pair_t *pair) {
    send_text(&pair->near.transport, pair->far.address, "hello");
    assert_receives(&pair->far, "hello");
}

static void assert_late_starter_gets(pair_t *pair, int count, bool lossless) {
    char text[TEXT_BYTES];
    for (int i = 0; i < count; i++) {
        (void)snprintf(text, sizeof text, "%d", i);
        send_text(&pair->near.transport, pair->far.address, text);
    }
    start(&pair->far, lossless);
    for (int i = 0; i < count; i++) {
        (void)snprintf(text, sizeof text, "%d", i);
        assert_receives(&pair->far, text);
    }
}

/* Returns the path. */
static const char *move_far_to_a_file(pair_t *pair) {
    (void)snprintf(pair->far.address, HOLON_ADDRESS_BYTES, "ipc://%s/unit", pair->folder);
    return pair->far.address + strlen("ipc://");
}

static void a_late_starter_gets_every_message_in_order(void **state) {
    assert_late_starter_gets(*state, 500, false);
}

static void a_wait_tells_which_descriptors_are_readable(void **state) {
    pair_t *pair = *state;
    int ends[2];
    assert_int_equal(pipe(ends), 0);
    const int watched[] = {-1, ends[0]};
    assert_int_equal(holon_zmq_wait(pair->near.zmq, watched, 2, 0), 0);
    assert_int_equal(write(ends[1], "x", 1), 1);
    assert_int_equal(holon_zmq_wait(pair->near.zmq, watched, 2, -1), 2);
    close(ends[0]);
    close(ends[1]);
}

/* A wait that missed one would never end. */
static void no_wait_sleeps_through_a_message(void **state) {
    enum { BURSTS = 200 };
    pair_t *pair = *state;
    const holon_transport_t *far = &pair->far.transport;
    char text[TEXT_BYTES] = "";
    start(&pair->far, false);
    for (int burst = 0; burst < BURSTS; burst++) {
        for (int i = 0; i <= burst % 3; i++) {
            send_text(&pair->near.transport, pair->far.address, "hello");
        }
        for (int left = burst % 3 + 1; left > 0;) {
            holon_zmq_wait(pair->far.zmq, NULL, 0, -1);
            left -= far->receive(far->self, keep_text, text);
        }
        assert_false(burst % 2 == 0 && far->receive(far->self, keep_text, text));
    }
}

static void a_lossless_queue_has_no_limit(void **state) {
    pair_t *pair = *state;
    stop(&pair->near);
    (void)snprintf(pair->near.address, HOLON_ADDRESS_BYTES, "ipc://%s/near", pair->folder);
    start(&pair->near, true);
    assert_late_starter_gets(pair, 5000, true);
}

static void a_unit_restarted_at_its_old_address_is_reached_again(void **state) {
    pair_t *pair = *state;
    start(&pair->far, false);
    assert_far_is_reached(pair);
    stop(&pair->far);
    for (int i = 0; i < TRIES && pair->far.zmq == NULL; i++) { /* closing takes a moment */
        holon_zmq_wait(pair->near.zmq, NULL, 0, PAUSE_NS);
        pair->far.zmq = holon_zmq_new(pair->far.address, &PLAIN);
    }
    assert_non_null(pair->far.zmq);
    holon_transport_t far = holon_zmq_transport(pair->far.zmq);
    pair->far.transport = far;
    char text[TEXT_BYTES] = "";
    for (int i = 0; i < TRIES && !far.receive(far.self, keep_text, text); i++) {
        send_text(&pair->near.transport, pair->far.address, "again");
        holon_zmq_wait(pair->far.zmq, NULL, 0, PAUSE_NS);
    }
    assert_string_equal(text, "again");
}

static void an_address_is_vacant_only_while_nothing_listens(void **state) {
    pair_t *pair = *state;
    assert_true(is_found_vacant(pair, TRIES));
    start(&pair->far, false);
    assert_false(is_found_vacant(pair, 5));
    stop(&pair->far);
    assert_true(is_found_vacant(pair, TRIES));
}

static void what_was_queued_for_a_dead_unit_does_not_reach_its_successor(void **state) {
    pair_t *pair = *state;
    send_text(&pair->near.transport, pair->far.address, "stale");
    assert_true(is_found_vacant(pair, TRIES));
    /* A whole exchange through libzmq's thread, by which time it has closed the old socket. */
    send_text(&pair->near.transport, pair->near.address, "echo");
    assert_receives(&pair->near, "echo");
    start(&pair->far, false);
    assert_far_is_reached(pair);
}

static void an_address_in_use_is_refused_and_keeps_its_owner(void **state) {
    pair_t *pair = *state;
    assert_null(holon_zmq_new(pair->near.address, &PLAIN));
    assert_int_equal(errno, EADDRINUSE);
    move_far_to_a_file(pair);
    start(&pair->far, false);
    assert_null(holon_zmq_new(pair->far.address, &PLAIN));
    assert_int_equal(errno, EADDRINUSE);
    assert_far_is_reached(pair);
}

static void a_socket_file_goes_with_its_transport(void **state) {
    pair_t *pair = *state;
    const char *path = move_far_to_a_file(pair);
    start(&pair->far, false);
    assert_int_equal(access(path, F_OK), 0);
    stop(&pair->far);
    assert_int_equal(access(path, F_OK), -1);
}

static void listening_never_replaces_an_ordinary_file(void **state) {
    pair_t *pair = *state;
    const char *path = move_far_to_a_file(pair);
    assert_int_equal(fclose(fopen(path, "we")), 0);
    assert_null(holon_zmq_new(pair->far.address, &PLAIN));
    assert_int_equal(errno, EEXIST);
    assert_int_equal(unlink(path), 0);
}

static void a_unit_can_listen_at_localhost(void **state) {
    pair_t *pair = *state;
    long port = strtol(strrchr(pair->far.address, ':') + 1, NULL, 10);
    (void)snprintf(pair->far.address, HOLON_ADDRESS_BYTES, "tcp://localhost:%ld", port);
    start(&pair->far, false);
    assert_far_is_reached(pair);
}

static void only_loopback_and_ipc_addresses_are_local(void **state) {
    (void)state;
    const char *local[] = {"tcp://127.0.0.1:1", "tcp://localhost:65535", "ipc://a", "ipc://@a"};
    const char *other[] = {"tcp://192.0.2.1:1", "tcp://0.0.0.0:1",       "tcp://*:1", "ipc://",
                           "tcp://127.0.0.1",   "tcp://127.0.0.1:65536", ""};
    for (int i = 0; i < HOLON_COUNT(local); i++) {
        assert_true(holon_address_is_local(local[i]));
    }
    for (int i = 0; i < HOLON_COUNT(other); i++) {
        assert_false(holon_address_is_local(other[i]));
    }
}

static void the_hub_delivers_in_order_to_the_addressed_mailbox_alone(void **state) {
    (void)state;
    holon_hub_t *hub = holon_hub_new(2);
    holon_transport_t first = holon_hub_transport(hub, 0);
    holon_transport_t second = holon_hub_transport(hub, 1);
    const char *addresses[] = {"1", "2", "-1", "", "0x", "1"};
    char text[TEXT_BYTES] = "";
    for (int i = 0; i < HOLON_COUNT(addresses); i++) {
        send_text(&first, addresses[i], i == 0 ? "early" : "late");
    }
    assert_false(first.receive(first.self, keep_text, text));
    assert_true(second.receive(second.self, keep_text, text));
    assert_string_equal(text, "early");
    assert_true(second.receive(second.self, keep_text, text));
    assert_string_equal(text, "late");
    assert_false(second.receive(second.self, keep_text, text));
    send_text(&first, "1", "freed with the hub");
    holon_hub_destroy(&hub);
}

#define with_sockets(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void) {
    const struct CMUnitTest tests[] = {
        with_sockets(a_late_starter_gets_every_message_in_order),
        with_sockets(a_wait_tells_which_descriptors_are_readable),
        with_sockets(no_wait_sleeps_through_a_message),
        with_sockets(a_lossless_queue_has_no_limit),
        with_sockets(a_unit_restarted_at_its_old_address_is_reached_again),
        with_sockets(an_address_is_vacant_only_while_nothing_listens),
        with_sockets(what_was_queued_for_a_dead_unit_does_not_reach_its_successor),
        with_sockets(an_address_in_use_is_refused_and_keeps_its_owner),
        with_sockets(a_socket_file_goes_with_its_transport),
        with_sockets(listening_never_replaces_an_ordinary_file),
        with_sockets(a_unit_can_listen_at_localhost),
        cmocka_unit_test(only_loopback_and_ipc_addresses_are_local),
        cmocka_unit_test(the_hub_delivers_in_order_to_the_addressed_mailbox_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
