#include "agents/announcer.h"

#include <math.h>
#include <stdlib.h>

static const double STILL = 1e-7;

/* Near zero every change is large in proportion, so this share of a number's peak is the least that
 * a change is measured against. */
static const double PEAK_SHARE = 0.25;

void holon_announcer_init(holon_announcer_t *announcer, const holon_unit_def_t *def,
                          const holon_negotiation_t *settings) {
    *announcer = (holon_announcer_t){.settings = settings, .pinched_since = HOLON_NEVER};
    holon_terms_init(&announcer->published, def);
    holon_terms_init(&announcer->steady, def);
    announcer->peaks = holon_alloc(announcer->published.size, sizeof(double));
    announcer->floors = holon_alloc(announcer->published.size, sizeof(double));
    announcer->ceilings = holon_alloc(announcer->published.size, sizeof(double));
    announcer->lowest = holon_alloc(def->activity_count, sizeof(double));
}

void holon_announcer_free(holon_announcer_t *announcer) {
    holon_terms_free(&announcer->published);
    holon_terms_free(&announcer->steady);
    free(announcer->peaks);
    free(announcer->lowest);
    free(announcer->floors);
    free(announcer->ceilings);
}

/* Returns the largest change between two sets of terms, as a fraction. Losing the last of a
 * capacity counts as a whole one. */
static double largest_change(const holon_announcer_t *announcer, const holon_terms_t *from,
                             const holon_terms_t *to) {
    double largest = 0;
    for (int i = 0; i < to->size; i++) {
        double a = from->numbers[i];
        double b = to->numbers[i];
        if (a != b) {
            bool total = isinf(a) || isinf(b) || (i < to->count && b == 0);
            double size = fmax(fmax(fabs(a), fabs(b)), PEAK_SHARE * announcer->peaks[i]);
            largest = fmax(largest, total ? INFINITY : fabs(a - b) / size);
        }
    }
    return largest;
}

static void publish(holon_announcer_t *announcer, const holon_terms_t *terms, bool major) {
    holon_terms_copy(&announcer->published, terms);
    for (int i = 0; i < terms->size; i++) {
        announcer->peaks[i] = isfinite(terms->numbers[i])
                                  ? fmax(announcer->peaks[i], fabs(terms->numbers[i]))
                                  : announcer->peaks[i];
    }
    announcer->pinched_since = announcer->watched_since = HOLON_NEVER;
    announcer->revision++;
    announcer->major_revision += major;
}

/* Returns true at the end of a settling time in which some number has kept further from what was
 * announced than its whole range is wide. Noise around an unchanged value does not. */
static bool stands_clear(holon_announcer_t *announcer, const holon_terms_t *terms,
                         holon_time_t now) {
    bool begins = announcer->watched_since == HOLON_NEVER;
    bool clear = false;
    announcer->watched_since = begins ? now : announcer->watched_since;
    for (int i = 0; i < terms->size; i++) {
        double number = terms->numbers[i];
        double told = announcer->published.numbers[i];
        double low = announcer->floors[i] = begins ? number : fmin(announcer->floors[i], number);
        double high = announcer->ceilings[i] =
            begins ? number : fmax(announcer->ceilings[i], number);
        clear |= fmax(low - told, told - high) > high - low + STILL * fabs(told);
    }
    if (now - announcer->watched_since < announcer->settings->settle) {
        return false;
    }
    announcer->watched_since = HOLON_NEVER;
    return clear;
}

/* The worst capacity of the settling time is announced, so noise soon has nothing left to cut. A
 * dip that does not come back is forgotten. */
static void follow_pinch(holon_announcer_t *announcer, const holon_terms_t *terms, bool pinched,
                         holon_time_t now) {
    holon_time_t settle = announcer->settings->settle;
    announcer->last_pinched = pinched ? now : announcer->last_pinched;
    if (now - announcer->last_pinched > settle / 2) {
        announcer->pinched_since = HOLON_NEVER;
    }
    bool begins = pinched && announcer->pinched_since == HOLON_NEVER;
    announcer->pinched_since = begins ? now : announcer->pinched_since;
    for (int i = 0; announcer->pinched_since != HOLON_NEVER && i < terms->count; i++) {
        announcer->lowest[i] = begins ? terms->max[i] : fmin(announcer->lowest[i], terms->max[i]);
    }
    if (pinched && now - announcer->pinched_since >= settle) {
        publish(announcer, terms, false);
        for (int i = 0; i < terms->count; i++) {
            announcer->published.max[i] = announcer->lowest[i];
        }
        holon_terms_tidy(&announcer->published);
    }
}

void holon_announcer_step(holon_announcer_t *announcer, const holon_terms_t *terms, bool pinched,
                          holon_time_t now) {
    if (terms->size == 0 && announcer->revision > 0) {
        return;
    }
    double change = largest_change(announcer, &announcer->published, terms);
    if (largest_change(announcer, &announcer->steady, terms) > STILL) {
        holon_terms_copy(&announcer->steady, terms);
        announcer->steady_since = now;
    }
    bool still = now - announcer->steady_since >= announcer->settings->settle;
    bool clear = stands_clear(announcer, terms, now);
    if (announcer->revision == 0 || change > announcer->settings->deadband) {
        publish(announcer, terms, true);
    } else if (change > STILL && (still || clear)) {
        publish(announcer, terms, false);
    } else {
        follow_pinch(announcer, terms, pinched && change > 0, now);
    }
}

holon_time_t holon_announcer_next(const holon_announcer_t *announcer, holon_time_t last) {
    holon_time_t settle = announcer->settings->settle;
    if (announcer->published.size == 0) {
        return HOLON_NEVER;
    }
    if (announcer->pinched_since != HOLON_NEVER || announcer->watched_since == HOLON_NEVER) {
        return last;
    }
    holon_time_t steady = announcer->steady_since + settle;
    return holon_earlier(announcer->watched_since + settle, steady > last ? steady : HOLON_NEVER);
}
