/* "Did you mean": picks the known word that is closest to a misspelt one. */
#pragma once

#include "model/names.h"

/* Start one with `{.wanted = word}`. */
typedef struct {
    const char *wanted;
    const char *best;
    int distance;
    int effort;
    char text[200];
} holon_suggestion_t;

/* Keeps `candidate`, which must outlive the suggestion, if it is the closest so far. */
void holon_suggestion_consider(holon_suggestion_t *suggestion, const char *candidate);
void holon_suggestion_consider_all(holon_suggestion_t *suggestion, const holon_names_t *names);

/* True once so many candidates were compared that further ones are ignored. */
bool holon_suggestion_spent(const holon_suggestion_t *suggestion);

/* Returns "; did you mean 'x'?", or "" if nothing came close. */
const char *holon_suggestion_text(holon_suggestion_t *suggestion);
