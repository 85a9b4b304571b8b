/* The thread of one connection. It serves its devices in turn: the clock, the outputs, the inputs.
 */
#include "coordinator/field/image.h"

#include "coordinator/node/pace.h"

static const int64_t FIRST_BACK_OFF = 100 * HOLON_MILLISECOND;
static const int64_t LONGEST_BACK_OFF = 5 * HOLON_SECOND;

bool holon_image_wait(holon_image_t *image, pthread_cond_t *condition, int64_t until) {
    return pthread_cond_clockwait(condition, &image->lock, CLOCK_MONOTONIC,
                                  &(struct timespec){until / HOLON_SECOND, until % HOLON_SECOND}) ==
           0;
}

/* A loss is news once, and again if a silent device turns out to refuse. */
static void lose(holon_remote_t *remote, const holon_modbus_result_t *result) {
    if (remote->online || !remote->tried ||
        (result->reply == HOLON_REPLY_REFUSED && remote->loss.reply != HOLON_REPLY_REFUSED)) {
        remote->loss = *result;
        remote->loss_untold = true;
    }
    remote->tried = true;
    remote->online = remote->seen_online = remote->armed = false;
}

void holon_remote_check_age(holon_remote_t *remote, int64_t wall) {
    if ((remote->online || !remote->tried) && wall - remote->fresh_at > remote->def.max_age) {
        lose(remote, &(holon_modbus_result_t){HOLON_REPLY_NONE, "no values within its max_age"});
    }
}

typedef struct {
    bool writes;
    bool parting; /* it only leaves the outputs safe */
    uint16_t clock[2];
    uint64_t serial;
    int64_t began;
    holon_modbus_result_t result;
} exchange_t;

static exchange_t begin(const holon_image_t *image, holon_remote_t *remote) {
    exchange_t exchange = {.writes = image->scanning || remote->owes_safe,
                           .parting = remote->owes_safe,
                           .serial = remote->asked,
                           .began = holon_wall()};
    holon_remote_check_age(remote, exchange.began); /* the process may have been suspended */
    const double *values = remote->armed ? image->outputs : image->safe;
    for (int i = 0; i < remote->writes.point_count; i++) {
        const holon_point_t *point = &remote->writes.points[i];
        holon_binding_encode(&point->binding, values[point->channel],
                             &remote->writes.words[point->word]);
    }
    holon_binding_t clock = holon_clock_binding(&remote->def);
    holon_binding_encode(&clock, (uint32_t)(image->now / HOLON_MILLISECOND), exchange.clock);
    remote->owes_safe = false;
    remote->due = exchange.began + (int64_t)((double)remote->def.poll / image->speed);
    return exchange;
}

static void transfer_all(const holon_remote_t *remote, bool writes, holon_modbus_result_t *result) {
    const holon_plan_t *plan = writes ? &remote->writes : &remote->reads;
    for (int i = 0; i < plan->span_count; i++) {
        holon_modbus_transfer(remote->line->client, &remote->def, &plan->spans[i], writes,
                              &plan->words[plan->spans[i].word], result);
    }
}

static void talk(const holon_remote_t *remote, exchange_t *exchange) {
    if (exchange->writes && remote->def.clock != HOLON_NO_CLOCK) {
        holon_span_t span = {HOLON_TABLE_HOLDING_REGISTER, remote->def.clock, 2, 0};
        holon_modbus_transfer(remote->line->client, &remote->def, &span, true, exchange->clock,
                              &exchange->result);
    }
    if (exchange->writes) {
        transfer_all(remote, true, &exchange->result);
    }
    if (!exchange->parting) {
        transfer_all(remote, false, &exchange->result);
    }
}

static void take_inputs(holon_image_t *image, holon_remote_t *remote, int64_t began) {
    for (int i = 0; i < remote->reads.point_count; i++) {
        const holon_point_t *point = &remote->reads.points[i];
        image->inputs[point->channel] =
            holon_binding_decode(&point->binding, &remote->reads.words[point->word]);
    }
    remote->online = remote->tried = true;
    remote->fresh_at = began;
    remote->back_off = 0;
}

static void conclude(holon_image_t *image, holon_remote_t *remote, const exchange_t *exchange) {
    bool good = exchange->result.reply == HOLON_REPLY_OK;
    remote->answered = exchange->serial;
    remote->left_safe = good && exchange->parting;
    if (good && !exchange->parting) {
        take_inputs(image, remote, exchange->began);
    } else if (!good) {
        lose(remote, &exchange->result);
        remote->back_off =
            holon_earlier(holon_later(2 * remote->back_off, FIRST_BACK_OFF), LONGEST_BACK_OFF);
        if (!remote->owes_safe) {
            remote->due = holon_wall() + remote->back_off;
            remote->owes_safe = image->tripped && !image->closing;
        }
    }
    pthread_cond_broadcast(&image->exchanged);
}

/* With no scan behind it the line falls silent, so that a device's own watchdog runs out. */
static holon_remote_t *next_remote(const holon_line_thread_t *line) {
    const holon_image_t *image = line->image;
    holon_remote_t *next = NULL;
    for (int i = 0; i < image->remote_count; i++) {
        holon_remote_t *remote = &image->remotes[i];
        if (remote->line == line && (remote->owes_safe || !(image->tripped || image->closing)) &&
            (next == NULL || remote->due < next->due)) {
            next = remote;
        }
    }
    return next;
}

void *holon_line_run(void *context) {
    holon_line_thread_t *line = context;
    holon_image_t *image = line->image;
    pthread_mutex_lock(&image->lock);
    for (holon_remote_t *remote = next_remote(line); remote != NULL || !image->closing;
         remote = next_remote(line)) {
        if (remote == NULL || remote->due > holon_wall()) {
            holon_image_wait(image, &line->wake, remote != NULL ? remote->due : HOLON_NEVER);
            continue;
        }
        exchange_t exchange = begin(image, remote);
        pthread_mutex_unlock(&image->lock);
        talk(remote, &exchange);
        pthread_mutex_lock(&image->lock);
        conclude(image, remote, &exchange);
    }
    pthread_mutex_unlock(&image->lock);
    return NULL;
}
