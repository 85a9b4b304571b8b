#include "model/suggest.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_WORD = 96, EFFORT_PER_CANDIDATE = 20, MOST_EFFORT = 500000 };

static int smaller(int a, int b) {
    return a < b ? a : b;
}

static bool same_letter(char a, char b) {
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* Insertions, deletions, changes and swaps of neighbours, ignoring case. */
static int edit_distance(const char *a, int a_length, const char *b, int b_length) {
    int rows[3][LONGEST_WORD + 1] = {{0}};
    for (int j = 0; j <= b_length; j++) {
        rows[0][j] = j;
    }
    for (int i = 1; i <= a_length; i++) {
        int *row = rows[i % 3];
        const int *above = rows[(i + 2) % 3];
        row[0] = i;
        for (int j = 1; j <= b_length; j++) {
            int change = above[j - 1] + (same_letter(a[i - 1], b[j - 1]) ? 0 : 1);
            row[j] = smaller(change, smaller(above[j], row[j - 1]) + 1);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
                row[j] = smaller(row[j], rows[(i + 1) % 3][j - 2] + 1);
            }
        }
    }
    return rows[a_length % 3][b_length];
}

/* True if the user left off the front or the end of a dotted name: `idle` for `duty.idle`. */
static bool is_part_of(const char *part, int length, const char *whole, int whole_length) {
    if (whole_length <= length) {
        return false;
    }
    const char *tail = whole + whole_length - length;
    return (tail[-1] == '.' && strcmp(tail, part) == 0) ||
           (whole[length] == '.' && strncmp(whole, part, length) == 0);
}

bool holon_suggestion_spent(const holon_suggestion_t *suggestion) {
    return suggestion->effort > MOST_EFFORT;
}

void holon_suggestion_consider(holon_suggestion_t *suggestion, const char *candidate) {
    if (holon_suggestion_spent(suggestion)) {
        return;
    }
    suggestion->effort += EFFORT_PER_CANDIDATE;
    int wanted_length = (int)strnlen(suggestion->wanted, LONGEST_WORD + 1);
    int length = (int)strnlen(candidate, LONGEST_WORD + 1);
    if (wanted_length > LONGEST_WORD || length > LONGEST_WORD) {
        return;
    }
    int allowed = smaller(4, 1 + (wanted_length - 1) / 4);
    int distance = allowed + 1;
    if (is_part_of(suggestion->wanted, wanted_length, candidate, length)) {
        distance = 1;
    } else if (abs(length - wanted_length) <= allowed) {
        int shared = 0;
        while (candidate[shared] != '\0' && candidate[shared] == suggestion->wanted[shared]) {
            shared++;
        }
        suggestion->effort += (wanted_length - shared) * (length - shared);
        distance = edit_distance(suggestion->wanted + shared, wanted_length - shared,
                                 candidate + shared, length - shared);
    }
    if (distance <= allowed && (suggestion->best == NULL || distance < suggestion->distance)) {
        suggestion->best = candidate;
        suggestion->distance = distance;
    }
}

void holon_suggestion_consider_all(holon_suggestion_t *suggestion, const holon_names_t *names) {
    for (int i = 0; i < holon_names_count(names) && !holon_suggestion_spent(suggestion); i++) {
        holon_suggestion_consider(suggestion, holon_names_name(names, i));
    }
}

const char *holon_suggestion_text(holon_suggestion_t *suggestion) {
    suggestion->text[0] = '\0';
    if (suggestion->best != NULL) {
        holon_append(suggestion->text, sizeof suggestion->text, "; did you mean '%s'?",
                     suggestion->best);
    }
    return suggestion->text;
}
