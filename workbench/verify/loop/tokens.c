#include "workbench/verify/loop/tokens.h"

#include <math.h>

holon_count_t holon_count_new(holon_loop_builder_t *builder, int bound, int initial) {
    int width = bound >= 0 ? holon_word_width(bound) : builder->rounds->open_width;
    holon_count_t count = {
        {.width = width}, holon_arena_alloc(builder->arena, width, sizeof(holon_kept_t *)), bound};
    for (int i = 0; i < width; i++) {
        count.kept[i] = holon_keep_bit(builder, (initial >> i) % 2 != 0, false);
        count.word.bits[i] = count.kept[i]->before;
    }
    return count;
}

void holon_count_commit(const holon_count_t *count) {
    for (int i = 0; i < count->word.width; i++) {
        count->kept[i]->now = count->word.bits[i];
    }
}

static holon_word_t sum(holon_loop_builder_t *builder, const holon_count_t *count,
                        holon_word_t amount) {
    if (count->bound == 1) {
        return (holon_word_t){1, {holon_any(builder, count->word.bits[0], amount.bits[0])}};
    }
    return holon_word_fit(builder->circuit, holon_word_add(builder->circuit, count->word, amount),
                          count->word.width, count->bound < 0);
}

void holon_count_add(holon_loop_builder_t *builder, holon_count_t *count, holon_word_t amount) {
    count->word = sum(builder, count, amount);
}

static int64_t greatest(holon_word_t word) {
    return ((int64_t)1 << word.width) - 1;
}

static holon_bit_t is_full(holon_loop_builder_t *builder, holon_word_t word) {
    return holon_word_is(builder->circuit, word, greatest(word));
}

static void note_guess(holon_loop_builder_t *builder, holon_bit_t when) {
    builder->model->guessed = holon_any(builder, builder->model->guessed, when);
}

void holon_count_take(holon_loop_builder_t *builder, holon_count_t *count, holon_word_t amount) {
    holon_circuit_t *circuit = builder->circuit;
    holon_word_t least = holon_word_subtract(circuit, count->word, amount);
    if (count->bound < 0) {
        holon_word_t guess = holon_word_free(circuit, least.width);
        holon_bit_t guesses = holon_but(builder, is_full(builder, count->word),
                                        holon_word_at_least(circuit, least, guess));
        least = holon_word_choose(circuit, guesses, guess, least);
        note_guess(builder, guesses);
    }
    count->word = least;
}

holon_word_t holon_count_release(holon_loop_builder_t *builder, holon_count_t *count,
                                 holon_bit_t when) {
    holon_circuit_t *circuit = builder->circuit;
    holon_word_t amount = holon_word_free(circuit, count->word.width);
    amount = holon_word_choose(
        circuit, holon_both(builder, when, holon_word_at_least(circuit, count->word, amount)),
        amount, holon_word_constant(0));
    holon_count_take(builder, count, amount);
    return amount;
}

holon_word_t holon_tokens_word(holon_loop_builder_t *builder, int place) {
    const holon_place_model_t *model = &builder->rounds->places[place];
    return model->dwells ? sum(builder, &model->usable, model->dwelling.word) : model->usable.word;
}

holon_value_t holon_tokens_value(holon_loop_builder_t *builder, int place) {
    holon_word_t word = holon_tokens_word(builder, place);
    int bound = builder->rounds->places[place].usable.bound;
    int64_t most = bound >= 0 ? bound : greatest(word);
    int last = most < HOLON_MAX_CASES ? (int)most : HOLON_MAX_CASES - 1;
    holon_case_t cases[HOLON_MAX_CASES];
    for (int i = 0; i < last; i++) {
        cases[i] = (holon_case_t){holon_word_is(builder->circuit, word, i), NULL, i};
    }
    cases[last] = (holon_case_t){
        holon_word_at_least(builder->circuit, word, holon_word_constant(last)), NULL, last};
    if (last != bound) {
        const char *name = builder->unit->nets.places[place].name;
        cases[last].unknown = holon_value_unknown(builder->algebra, name, true).cases[0].unknown;
        note_guess(builder, cases[last].when);
    }
    return holon_value_of_cases(builder->algebra, cases, last + 1);
}

static holon_bit_t at_least(holon_loop_builder_t *builder, int place, double number) {
    holon_word_t word = holon_tokens_word(builder, place);
    if (number <= (double)greatest(word)) {
        return holon_word_at_least(builder->circuit, word,
                                   holon_word_constant((int64_t)fmax(number, 0)));
    }
    if (builder->rounds->places[place].usable.bound >= 0) {
        return HOLON_FALSE;
    }
    holon_bit_t guess =
        holon_both(builder, is_full(builder, word), holon_circuit_input(builder->circuit));
    note_guess(builder, guess);
    return guess;
}

holon_bit_t holon_tokens_compare(holon_loop_builder_t *builder, int place, holon_op_t op,
                                 double number) {
    if (op == HOLON_OP_GREATER || op == HOLON_OP_LESS_EQUAL) {
        return at_least(builder, place, floor(number) + 1) ^ (op == HOLON_OP_LESS_EQUAL);
    }
    holon_bit_t reaches = at_least(builder, place, ceil(number));
    if (op == HOLON_OP_GREATER_EQUAL || op == HOLON_OP_LESS) {
        return reaches ^ (op == HOLON_OP_LESS);
    }
    return holon_but(builder, reaches, at_least(builder, place, floor(number) + 1)) ^
           (op == HOLON_OP_NOT_EQUAL);
}
