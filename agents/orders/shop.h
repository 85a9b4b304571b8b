/* A scheduling problem as the leader pieces it together from bids: jobs whose tasks follow one
 * another, and lanes that each do one task at a time. All times count from now. */
#pragma once

#include "model/duration.h"

/* A bid for a task. The duration may be 0. */
typedef struct {
    int lane;
    holon_time_t duration;
} holon_shop_bid_t;

typedef struct {
    int job;
    holon_shop_bid_t *bids; /* at least one, each on another lane */
    int bid_count;
} holon_shop_task_t;

typedef struct {
    int first_task;     /* its tasks are consecutive, in their order */
    int task_count;     /* at least 1 */
    holon_time_t ready; /* its release, or the end of its task before */
    int from_lane;      /* where it is then, or -1 if that is no lane of this shop */
    int from_site;      /* or -1 if it needs no transport to its first task */
    holon_time_t due;   /* HOLON_NEVER for none; below zero if it has passed */
    int priority;       /* higher first */
} holon_shop_job_t;

typedef struct {
    holon_time_t ready;
    int site;
} holon_shop_lane_t;

typedef struct {
    holon_shop_job_t *jobs;
    int job_count;
    holon_shop_task_t *tasks;
    int task_count;
    holon_shop_lane_t *lanes;
    int lane_count;
    /* From site to site, `site_count` to a row; NULL if all are 0. It takes no time to stay on one
     * lane, and that of the diagonal between two lanes of one site. */
    holon_time_t *transport;
    int site_count;
    bool more_to_come; /* orders keep arriving, so time spent on a slow lane has a price */
} holon_shop_t;

/* Who does what, in which order. Every array has one entry per task. */
typedef struct {
    int *lanes;
    int *order;           /* the tasks, each after those before it in its job and on its lane */
    holon_time_t *starts; /* the earliest that this order allows */
    holon_time_t *ends;
    holon_time_t makespan;
} holon_schedule_t;
