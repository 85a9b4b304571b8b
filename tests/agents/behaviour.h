/* A rig for each test of what the agents do, started from the text of a scenario. */
#pragma once

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "support/rig.h"

#define RIG_TEST(test) cmocka_unit_test_setup_teardown(test, make_rig, free_rig)

static inline int make_rig(void **state) {
    *state = holon_alloc(1, sizeof(rig_t));
    return 0;
}

static inline int free_rig(void **state) {
    rig_t *rig = *state;
    if (rig->scenario != NULL) {
        rig_stop(rig);
    }
    free(rig);
    return 0;
}

/* Takes a printf format of all that follows the version. It ends the test's earlier scenario. */
static inline rig_t *start(void **state, const char *format, ...) HOLON_PRINTF(2, 3);
static inline rig_t *start(void **state, const char *format, ...) {
    rig_t *rig = *state;
    char text[8192] = "holon: 1\n";
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text + strlen(text), sizeof text - strlen(text), format, arguments);
    va_end(arguments);
    if (rig->scenario != NULL) {
        rig_stop(rig);
    }
    rig_start(rig, load_text(text), NULL);
    return rig;
}

static inline int times_told(const rig_t *rig, const char *text) {
    int count = 0;
    for (const char *at = strstr(rig->story, text); at != NULL; at = strstr(at + 1, text)) {
        count++;
    }
    return count;
}

/* A failure shows the story. */
static inline void assert_at(rig_t *rig, double seconds, const char *name, double expected) {
    double value = rig_at(rig, seconds, name);
    if (!(fabs(value - expected) <= 1e-3)) {
        fail_msg("%s is %g at %g s, not %g:\n%s", name, value, seconds, expected, rig->story);
    }
}
