/* What a search may spend, and the answers that it can give. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* A search that meets a limit answers UNKNOWN, never a guess. */
typedef enum { HOLON_UNKNOWN, HOLON_NO, HOLON_YES } holon_verdict_t;

typedef enum {
    HOLON_WITHIN_LIMITS,
    HOLON_LIMIT_STATES,
    HOLON_LIMIT_MEMORY,
    HOLON_LIMIT_TOKENS, /* a place passes HOLON_MAX_TOKENS */
    HOLON_LIMIT_EFFORT  /* the steps allowed to a symbolic search */
} holon_limit_met_t;

/* `done` counts whatever `what` names, such as "states". */
typedef void holon_search_progress_t(void *context, const char *what, uint64_t done);

typedef struct {
    uint64_t max_states; /* 0 for no limit, like the next */
    size_t max_bytes;
    int threads; /* 0 for one on each core */
    /* Called often, on the caller's thread; may be NULL. */
    holon_search_progress_t *progress;
    void *context;
} holon_budget_t;
