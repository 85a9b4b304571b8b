/* What the scan and the lines' threads share: the process image and the devices' health. All that
 * changes is guarded by `lock`, which nobody holds while talking to a device. */
#pragma once

#include <pthread.h>

#include "coordinator/field/client.h"

typedef struct holon_line_thread holon_line_thread_t;

typedef struct {
    holon_field_device_t def;
    holon_line_thread_t *line;
    holon_plan_t reads; /* the words of both are the line's alone */
    holon_plan_t writes;

    bool tried;
    bool online;
    int64_t fresh_at; /* when the last good exchange began */
    holon_modbus_result_t loss;
    bool loss_untold; /* the scan has yet to see it */
    bool seen_online; /* by the scan under way */
    bool armed;       /* the outputs come from a scan that saw it online; else the safe ones go */
    bool told_lost;

    int64_t due;
    int64_t back_off;
    holon_time_t next_poll; /* in the unit's time, while in step */
    uint64_t asked;         /* exchanges that the scan has asked for, and that have been made */
    uint64_t answered;
    bool owes_safe; /* after a trip or at the close */
    bool left_safe;
} holon_remote_t;

typedef struct {
    pthread_mutex_t lock;
    pthread_cond_t exchanged;
    holon_remote_t *remotes;
    int remote_count;
    double *inputs;
    double *outputs;
    double *safe;
    holon_time_t now; /* of the scan that wrote the outputs */
    double speed;
    bool scanning; /* nothing is written before the first scan */
    bool tripped;
    bool closing;
} holon_image_t;

struct holon_line_thread {
    holon_image_t *image;
    holon_modbus_client_t *client;
    pthread_t thread;
    pthread_cond_t wake;
    bool running;
};

/* A line's thread. It ends once the image is closing and each device has had its last write. */
void *holon_line_run(void *context);

/* The rest needs the lock. */

/* Marks the device as lost if its values are older than it allows. */
void holon_remote_check_age(holon_remote_t *remote, int64_t wall);

/* Returns false if the monotonic clock has reached `until`. */
bool holon_image_wait(holon_image_t *image, pthread_cond_t *condition, int64_t until);
