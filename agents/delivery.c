#include "agents/delivery.h"

#include <math.h>

enum { PATIENCES_PER_CAP = 10, MOST_DOUBLINGS = 5 };

/* Closing less than this part of the gap within its patience is not catching up. */
static const double CATCHING_UP = 0.2;

void holon_delivery_init(holon_delivery_t *delivery) {
    *delivery =
        (holon_delivery_t){.cap = INFINITY, .lifted_at = HOLON_NEVER, .short_since = HOLON_NEVER};
}

static void restart_wait(holon_delivery_t *delivery, holon_time_t since, double actual) {
    delivery->short_since = since;
    delivery->first = actual;
    delivery->sum = 0;
    delivery->samples = 0;
}

static void judge(holon_delivery_t *delivery, const holon_activity_t *activity, double rate,
                  double actual, holon_post_t *post) {
    double lately = delivery->sum / delivery->samples;
    if (lately - delivery->first > CATCHING_UP * (rate - delivery->first) / 2) {
        restart_wait(delivery, post->now, actual);
        return;
    }
    double least = fmin(lately, actual);
    delivery->cap = least > activity->tolerance * activity->tolerance * rate ? least : 0;
    delivery->lifted_at =
        post->now + (holon_earlier(activity->patience, 24 * HOLON_HOUR) * PATIENCES_PER_CAP
                     << delivery->setbacks);
    delivery->setbacks += delivery->setbacks < MOST_DOUBLINGS;
    restart_wait(delivery, HOLON_NEVER, actual);
    holon_post_say(post, HOLON__NOTE__SEVERITY__WARNING,
                   "%s delivers %.4g of the agreed %.4g, so it lowers its offer", activity->name,
                   delivery->cap, rate);
}

void holon_delivery_step(holon_delivery_t *delivery, const holon_activity_t *activity,
                         const double *signals, holon_post_t *post) {
    if (activity->actual == HOLON_NO_SIGNAL) {
        return;
    }
    double rate = signals[activity->rate];
    double actual = signals[activity->actual];
    if (post->now >= delivery->lifted_at) {
        holon_post_say(post, HOLON__NOTE__SEVERITY__INFO, "%s offers its full capacity again",
                       activity->name);
        delivery->cap = INFINITY;
        delivery->lifted_at = HOLON_NEVER;
    }
    bool straining = activity->straining == HOLON_NO_SIGNAL || signals[activity->straining] != 0;
    if (!(straining && rate > 0 &&
          actual < fmin(rate, delivery->cap) * (1 - activity->tolerance))) {
        bool proven =
            isinf(delivery->cap) && post->now - delivery->sound_since > activity->patience * 2;
        delivery->setbacks = proven ? 0 : delivery->setbacks;
        delivery->sound_since = isinf(delivery->cap) ? delivery->sound_since : post->now;
        delivery->short_since = HOLON_NEVER;
        return;
    }
    delivery->sound_since = post->now;
    if (delivery->short_since == HOLON_NEVER) {
        restart_wait(delivery, post->now, actual);
    }
    if (post->now - delivery->short_since >= activity->patience / 2) {
        delivery->sum += actual;
        delivery->samples++;
    }
    if (post->now - delivery->short_since >= activity->patience) {
        judge(delivery, activity, rate, actual, post);
    }
}
