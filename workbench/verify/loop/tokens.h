/* The tokens of a model. A count with a proved bound is exact. One without is exact up to the
 * greatest number that its word holds, which stands for "that many or more". */
#pragma once

#include "workbench/verify/loop/builder.h"

typedef struct {
    holon_word_t word;
    holon_kept_t **kept;
    int bound; /* negative for none */
} holon_count_t;

typedef struct {
    holon_count_t usable;
    holon_count_t dwelling;
    holon_count_t reserved; /* for tokens on their way, in a place with a capacity */
    bool dwells;
} holon_place_model_t;

typedef struct {
    holon_timing_t timing; /* NONE also where the delay is zero */
    holon_kept_t *running; /* the timer of `after` or `gate` */
    holon_bit_t old;       /* it has run since an earlier scan */
    holon_bit_t elapses;
    holon_count_t under_way; /* the firings that it takes its time over */
} holon_transition_model_t;

struct holon_rounds {
    holon_place_model_t *places;
    holon_transition_model_t *transitions;
    bool *on_places; /* per condition: it reads nothing else */
    int open_width;  /* of the counts that have no bound */
};

holon_count_t holon_count_new(holon_loop_builder_t *builder, int bound, int initial);
void holon_count_commit(const holon_count_t *count);
void holon_count_add(holon_loop_builder_t *builder, holon_count_t *count, holon_word_t amount);
void holon_count_take(holon_loop_builder_t *builder, holon_count_t *count, holon_word_t amount);

/* Takes out and returns an amount that the circuit chooses, or none unless `when`. */
holon_word_t holon_count_release(holon_loop_builder_t *builder, holon_count_t *count,
                                 holon_bit_t when);

/* These are about all of a place's tokens, usable or not. */
holon_word_t holon_tokens_word(holon_loop_builder_t *builder, int place);
holon_value_t holon_tokens_value(holon_loop_builder_t *builder, int place);
holon_bit_t holon_tokens_compare(holon_loop_builder_t *builder, int place, holon_op_t op,
                                 double number);
