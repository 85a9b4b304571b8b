#include "coordinator/observer/metrics.h"

#include <math.h>
#include <stdlib.h>

#include "coordinator/observer/observer.h"

typedef struct holon_meter {
    holon_time_t until; /* after this only its last value matters, and that can wait for the end */
    bool by_scan;
    double value;
    holon_time_t since;
    double base; /* the value as the warm-up ended */
    double area;
    double low;
    double high;
} meter_t;

static meter_t start_meter(const holon_scenario_t *scenario, const holon_metric_t *metric) {
    meter_t meter = {
        .until = HOLON_NEVER, .value = NAN, .base = NAN, .low = INFINITY, .high = -INFINITY};
    if (metric->expr != NULL) {
        meter.by_scan = metric->expr->block_count > 0 ||
                        holon_scenario_reads_time(scenario, metric->expr, HOLON_NO_SIGNAL);
    }
    bool ends_only = metric->kind == HOLON_METRIC_THROUGHPUT || metric->kind == HOLON_METRIC_FINAL;
    if (metric->expr == NULL && !metric->of_cost) {
        meter.until = -1;
    } else if (ends_only && !meter.by_scan) {
        meter.until = metric->warmup;
    }
    return meter;
}

bool holon_metrics_init(holon_metrics_t *metrics, const holon_scenario_t *scenario,
                        double *signals) {
    bool every_scan = false;
    metrics->meters = holon_alloc(scenario->metric_count, sizeof(meter_t));
    metrics->frame.signals = signals;
    metrics->frame.memories = holon_alloc(scenario->top->block_count, sizeof(holon_block_memory_t));
    metrics->time_reads.time = scenario->top->offset + scenario->top->status.time;
    for (int i = 0; i < scenario->metric_count; i++) {
        const holon_metric_t *metric = &scenario->metrics[i];
        metrics->meters[i] = start_meter(scenario, metric);
        if (!metrics->meters[i].by_scan) {
            continue;
        }
        metrics->timed = true;
        every_scan |= holon_scenario_reads_time(scenario, metric->expr, metrics->time_reads.time);
        holon_time_reads_add(&metrics->time_reads, metric->expr);
        if (metric->kind == HOLON_METRIC_FINAL) { /* the last scan is always seen */
            holon_time_reads_excuse(&metrics->time_reads, metric->expr);
        }
    }
    return every_scan;
}

void holon_metrics_free(holon_metrics_t *metrics) {
    holon_time_reads_free(&metrics->time_reads);
    free(metrics->meters);
    free(metrics->frame.memories);
}

/* A value that is not a number spoils the extremes, as it does the area. */
static void widen(meter_t *meter) {
    meter->low = meter->value < meter->low || isnan(meter->value) ? meter->value : meter->low;
    meter->high = meter->value > meter->high || isnan(meter->value) ? meter->value : meter->high;
}

static void hold_until(meter_t *meter, holon_time_t warmup, holon_time_t now) {
    holon_time_t from = holon_later(meter->since, warmup);
    if (now > from) {
        meter->area += meter->value * (double)(now - from);
        widen(meter);
    }
    meter->since = now;
}

static double current(const holon_observer_t *observer, const holon_metric_t *metric) {
    if (metric->of_cost) {
        return observer->agreement.terms != NULL ? observer->agreement.terms->cost : 0;
    }
    const holon_term_t *root = metric->expr->root;
    return root->op == HOLON_OP_SIGNAL ? observer->signals[root->signal]
                                       : holon_term_value(root, observer->signals);
}

void holon_metrics_instant(holon_observer_t *observer, bool scanned) {
    holon_time_t now = observer->time;
    for (int i = 0; i < observer->scenario->metric_count; i++) {
        const holon_metric_t *metric = &observer->scenario->metrics[i];
        meter_t *meter = &observer->metrics.meters[i];
        if (now > meter->until || (meter->by_scan && !scanned)) {
            continue;
        }
        if (meter->by_scan) {
            observer->metrics.frame.now = now;
            holon_blocks_sample(metric->expr, &observer->metrics.frame);
        }
        double value = current(observer, metric);
        if (value != meter->value) {
            hold_until(meter, metric->warmup, now);
            meter->value = value;
            meter->base = now <= metric->warmup ? value : meter->base;
        }
    }
}

holon_time_t holon_metrics_next(const holon_observer_t *observer) {
    const holon_metrics_t *metrics = &observer->metrics;
    holon_time_t next =
        holon_time_reads_next(&metrics->time_reads, observer->signals, observer->time, 0);
    for (int i = 0; i < observer->scenario->metric_count; i++) {
        if (metrics->meters[i].by_scan) {
            const holon_expr_t *expr = observer->scenario->metrics[i].expr;
            next = holon_earlier(next, holon_blocks_next_of(expr, &metrics->frame));
        }
    }
    return next;
}

/* An order that is not done is late up to now, and leaves no makespan. */
static double of_orders(const holon_observer_t *observer, const holon_metric_t *metric) {
    double late = 0;
    double last = NAN;
    bool open = false;
    for (int i = 0; i < metric->orders.count; i++) {
        int goal = metric->orders.items[i];
        bool done = observer->goals[goal].state == HOLON__NOTE__GOAL_STATUS__STATE__MET;
        holon_time_t end = done ? observer->production.goal_ends[goal] : observer->time;
        open |= !done;
        if (end != HOLON_NEVER && end >= metric->warmup) {
            late += holon_seconds(holon_later(0, end - observer->scenario->goals[goal].due));
            last = fmax(last, holon_seconds(end));
        }
    }
    if (metric->kind == HOLON_METRIC_LATENESS) {
        return late;
    }
    return open ? NAN : last;
}

static double of_signal(const holon_observer_t *observer, int number) {
    const holon_metric_t *metric = &observer->scenario->metrics[number];
    meter_t meter = observer->metrics.meters[number];
    double span = (double)(observer->time - metric->warmup);
    hold_until(&meter, metric->warmup, observer->time);
    meter.value = meter.by_scan ? meter.value : current(observer, metric);
    widen(&meter);
    switch (metric->kind) {
    case HOLON_METRIC_THROUGHPUT:
        return span > 0 ? (meter.value - meter.base) * (double)metric->per / span : NAN;
    case HOLON_METRIC_AVERAGE:
        return span > 0 ? meter.area / span : NAN;
    case HOLON_METRIC_INTEGRAL:
        return meter.area / (double)metric->per;
    case HOLON_METRIC_MIN:
        return meter.low;
    case HOLON_METRIC_MAX:
        return meter.high;
    default:
        return meter.value;
    }
}

double holon_metric_value(const holon_observer_t *observer, int number) {
    const holon_metric_t *metric = &observer->scenario->metrics[number];
    if ((observer->time < metric->warmup && metric->kind != HOLON_METRIC_FINAL) ||
        (metric->of_cost && observer->agreement.terms == NULL)) {
        return NAN;
    }
    double value = metric->expr != NULL || metric->of_cost ? of_signal(observer, number)
                                                           : of_orders(observer, metric);
    return isfinite(value) ? value + 0.0 : NAN;
}
