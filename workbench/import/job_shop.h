/* A job shop or flexible job shop, read from the text layouts of the scheduling literature. */
#pragma once

#include "model/text.h"

enum {
    HOLON_JOB_SHOP_MAX_MACHINES = 1000,
    HOLON_JOB_SHOP_MAX_CHOICES = 50000,
    HOLON_JOB_SHOP_MAX_SECONDS = 1000000,
};

typedef enum {
    HOLON_LAYOUT_PAIRS,
    HOLON_LAYOUT_FLEXIBLE,
    HOLON_LAYOUT_TAILLARD,
    HOLON_LAYOUT_ANY
} holon_shop_layout_t;

/* One way to do an operation. Jobs and steps count from 1, and machines as in the file. */
typedef struct {
    int job;
    int step;
    int machine;
    double seconds;
} holon_job_choice_t;

typedef struct {
    const char *path;
    holon_shop_layout_t layout;
    int job_count;
    int machine_count;
    int first_machine; /* 0 or 1 */
    int operation_count;
    holon_job_choice_t *choices; /* in order of job and step */
    int choice_count;
} holon_job_shop_t;

/* Returns the word by which a user names a layout. */
const char *holon_shop_layout_name(holon_shop_layout_t layout);

/* Reports and returns false unless the file can be read in exactly one way. */
bool holon_job_shop_read(holon_arena_t *arena, const holon_source_t *source,
                         holon_shop_layout_t layout, holon_job_shop_t *shop,
                         holon_diagnostics_t *diagnostics);
