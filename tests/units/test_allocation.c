/* A scan allocates nothing. The count is taken at the allocator, so the C library's calls are in
 * it. */
#include <stdlib.h>

#include "units/io/bench.h"

static volatile int allocations;

#if defined(__has_feature)
#if __has_feature(address_sanitizer)
#define SANITIZER_ALLOCATES
#endif
#endif

#if defined(__SANITIZE_ADDRESS__) || defined(SANITIZER_ALLOCATES)
int install_hooks(
    void (*allocated)(const volatile void *, size_t),
    void (*freed)(const volatile void *)) __asm__("__sanitizer_install_malloc_and_free_hooks");

static void count_allocation(const volatile void *memory, size_t size) {
    (void)memory;
    (void)size;
    allocations++;
}

static void ignore_free(const volatile void *memory) {
    (void)memory;
}

__attribute__((constructor)) static void start_counting(void) {
    install_hooks(count_allocation, ignore_free);
}
#else
void *library_malloc(size_t size) __asm__("__libc_malloc");
void *library_calloc(size_t count, size_t size) __asm__("__libc_calloc");
void *library_realloc(void *memory, size_t size) __asm__("__libc_realloc");

void *malloc(size_t size) {
    allocations++;
    return library_malloc(size);
}

void *calloc(size_t nmemb, size_t size) {
    allocations++;
    return library_calloc(nmemb, size);
}

void *realloc(void *ptr, size_t size) {
    allocations++;
    return library_realloc(ptr, size);
}
#endif

static const char everything[] =
    "    params: {mark: 1, twice: 2 * mark, spin: 0}\n"
    "    values: {low: level < twice}\n"
    "    shadow: {margins: {level: 0.1}}\n"
    "    model_check: {sensors: {level: 0.1, high: {}}, correction: 9s}\n"
    "    inputs:\n"
    "      level: {scale: {from: [0, 1], to: [0, 2]}, valid: [-9, 99], hysteresis: 0.01}\n"
    "      high: {type: bool, above: 1, debounce: 2s}\n"
    "    outputs: {feed: {min: 0, max: 1}, lamp: {type: bool, value: 'pulse(high, 2s)'}}\n"
    "    actuators:\n"
    "      pump: {kind: motor, travel: 1s, permissives: [not mixer.fault]}\n"
    "      inlet: {kind: spring_valve, travel: 2s}\n"
    "      gate: {kind: double_valve, alarms: [level.bad]}\n"
    "      mixer: {kind: reversing_motor}\n"
    "    loops:\n"
    "      outer: {pv: level, sp: mark, kp: 1, ti: 9s, td: 1s, deviation: 0.01}\n"
    "      inner: {pv: level, cascade: outer, out: feed, kp: 1, ti: 5s}\n"
    "    nets:\n"
    "      n:\n"
    "        places: {a: 3, b: {capacity: 2, dwell: 'uniform(1s, 3s)'}, c: 0}\n"
    "        transitions:\n"
    "          ab: {from: a, to: b, takes: exponential(2s), do: gate.open}\n"
    "          bc: {from: b, to: c, after: 1s, do: mixer.forward}\n"
    "          ca: {from: c, to: a, gate: 2s, do: [gate.close, mixer.reverse]}\n"
    "          loop: {from: a, to: a, when: spin > 0}\n"
    "          stir: {needs: b, when: spin > 0}\n"
    "      g:\n"
    "        kind: grafcet\n"
    "        places: {a: 1, b: 0}\n"
    "        transitions: {ab: {from: a, to: b, when: rise(low)}, ba: {from: b, to: a, after: "
    "2s}}\n"
    "    rules: [{when: time > 1s, do: [pump.start, inlet.open]}]\n"
    "    alarms: {wet: {when: level.bad, delay: 1s, latch: true}}\n"
    "    plant:\n"
    "      states: {h: {rate: 'delayed(feed, 3s) * inlet.position - 0.2 * h', min: 0}}\n"
    "      sensors: {level: h + noise(0.01), high: h}\n"
    "      nets:\n"
    "        wear:\n"
    "          places: {fresh: 1}\n"
    "          transitions: {fail: {from: fresh, after: 10s, do: pump.break}}\n"
    "events:\n"
    "  - {at: 20s, do: [u.level.drift = 0.01, u.high.stick, u.inlet.stick]}\n"
    "  - {at: 30s, do: u.level.break}\n"
    "  - {at: 40s, do: [u.level.repair, u.pump.repair, u.emergency_stop]}\n"
    "  - {at: 45s, do: [u.release, u.reset, u.acknowledge]}\n"
    "  - {at: 50s, kill: u}\n"
    "  - {at: 55s, restart: u}\n"
    "  - {at: 70s, set: {u.spin: 1}}\n";

static void counter_sees_our_allocations_and_the_c_library_s(void **state) {
    (void)state;
    int before = allocations;
    void *volatile memory = holon_alloc(1, 1);
    assert_int_equal(allocations, before + 1);
    free(memory);
    char *(*volatile duplicate)(const char *) = strdup;
    free(duplicate("text"));
    assert_int_equal(allocations, before + 2);
}

static void scan_allocates_nothing(void **state) {
    (void)state;
    bench_t bench;
    bench_start(&bench, everything);
    /* A fresh unit has the simulated plant as its driver. */
    holon_unit_destroy(&bench.unit);
    bench.unit = holon_unit_new(bench.def, 1);
    bench.state = holon_unit_state(bench.unit);
    int before = allocations;
    int notes = 0;
    for (int scan = 0; scan < 100; scan++) {
        bench_scan(&bench);
        notes += bench.state->note_count;
    }
    assert_int_equal(allocations, before);
    assert_true(notes >= 8);
    assert_near(bench_value(&bench, "mode.halted"), 1, 0);
    assert_true(bench_value(&bench, "n.ca.firings") > 5);
    bench_stop(&bench);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(counter_sees_our_allocations_and_the_c_library_s),
        cmocka_unit_test(scan_allocates_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
