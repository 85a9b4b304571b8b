/* What needs a clock or an address that a test over HTTP cannot have. */
#include "support/testing.h"

#include <sodium.h>

#include "console/http/gate.h"
#include "console/http/sessions.h"

static const char PASSWORD[] = "correct horse";

typedef struct {
    holon_arena_t *arena;
    char hash[crypto_pwhash_STRBYTES];
    holon_user_t anna;
    holon_sessions_t *sessions;
} bench_t;

static int set_up(void **state) {
    bench_t *bench = *state = holon_alloc(1, sizeof *bench);
    bench->arena = holon_arena_new();
    bench->anna = (holon_user_t){"anna", true, bench->hash};
    holon_names_t *users = holon_names_new(bench->arena);
    holon_names_add(users, "anna", &bench->anna);
    bench->sessions = holon_sessions_new(users);
    return sodium_init() < 0 ||
           crypto_pwhash_str(bench->hash, PASSWORD, sizeof PASSWORD - 1, crypto_pwhash_OPSLIMIT_MIN,
                             crypto_pwhash_MEMLIMIT_MIN) != 0;
}

static int tear_down(void **state) {
    bench_t *bench = *state;
    holon_sessions_destroy(&bench->sessions);
    holon_arena_destroy(&bench->arena);
    free(bench);
    return 0;
}

static void a_session_expires(void **state) {
    bench_t *bench = *state;
    char token[HOLON_TOKEN_BYTES];
    holon_sessions_open(bench->sessions, &bench->anna, 100, token);
    assert_non_null(holon_sessions_find(bench->sessions, token, 99 + HOLON_SESSION_S));
    assert_null(holon_sessions_find(bench->sessions, token, 100 + HOLON_SESSION_S));
}

static void guesses_from_many_addresses_lock_a_user_for_a_minute(void **state) {
    bench_t *bench = *state;
    bool locked = false;
    for (int i = 0; i < HOLON_MOST_USER_FAILURES; i++) {
        const char *address = holon_arena_format(bench->arena, "127.0.1.%d", i);
        assert_null(holon_sessions_verify(bench->sessions, address, "anna", "no", 100, &locked));
        assert_false(locked);
    }
    assert_null(holon_sessions_verify(bench->sessions, "::1", "anna", PASSWORD, 159, &locked));
    assert_true(locked);
    assert_non_null(holon_sessions_verify(bench->sessions, "::1", "anna", PASSWORD, 160, &locked));
}

static void a_password_does_not_serve_an_unknown_name(void **state) {
    bench_t *bench = *state;
    bool locked = false;
    assert_null(holon_sessions_verify(bench->sessions, "::1", "bo", PASSWORD, 100, &locked));
}

static void an_ipv4_host_is_its_own_on_an_ipv6_socket(void **state) {
    (void)state;
    holon_gate_t gate = {0};
    assert_true(holon_gate_owns_host(&gate, "192.0.2.1:443", "::ffff:192.0.2.1"));
    assert_false(holon_gate_owns_host(&gate, "192.0.2.2:443", "::ffff:192.0.2.1"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(a_session_expires, set_up, tear_down),
        cmocka_unit_test_setup_teardown(guesses_from_many_addresses_lock_a_user_for_a_minute,
                                        set_up, tear_down),
        cmocka_unit_test_setup_teardown(a_password_does_not_serve_an_unknown_name, set_up,
                                        tear_down),
        cmocka_unit_test(an_ipv4_host_is_its_own_on_an_ipv6_socket)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
