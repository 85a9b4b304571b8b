#include "coordinator/observer/agreement.h"

#include <math.h>
#include <stdlib.h>

#include "agents/post.h"

void holon_agreement_init(holon_agreement_t *agreement, const holon_scenario_t *scenario) {
    *agreement = (holon_agreement_t){
        .scenario = scenario, .parties = holon_alloc(scenario->unit_count, sizeof(holon_party_t))};
    for (int i = 0; i < scenario->unit_count; i++) {
        agreement->parties[i].committed =
            holon_alloc(scenario->units[i]->activity_count, sizeof(double));
        agreement->parties[i].agreed =
            holon_alloc(scenario->units[i]->activity_count, sizeof(double));
        agreement->parties[i].before =
            holon_alloc(scenario->units[i]->activity_count, sizeof(double));
    }
}

void holon_agreement_free(holon_agreement_t *agreement) {
    for (int i = 0; i < agreement->scenario->unit_count; i++) {
        free(agreement->parties[i].committed);
        free(agreement->parties[i].agreed);
        free(agreement->parties[i].before);
    }
    free(agreement->parties);
    holon_message_free(agreement->terms);
}

static void settle_party(holon_agreement_t *agreement, int unit) {
    holon_party_t *party = &agreement->parties[unit];
    for (int i = 0; i < agreement->scenario->units[unit]->activity_count; i++) {
        party->agreed[i] = party->epoch == agreement->terms->epoch ? party->committed[i] : 0;
    }
}

void holon_agreement_note(holon_agreement_t *agreement, int unit, const Holon__Note *note) {
    if (note->what_case == HOLON__NOTE__WHAT_AGREED) {
        holon_message_free(agreement->terms);
        agreement->terms = holon_message_copy(&note->agreed->base);
        agreement->leader = unit;
        agreement->time = note->time_ns;
        for (int i = 0; i < agreement->scenario->unit_count; i++) {
            holon_party_t *party = &agreement->parties[i];
            double *spare = party->before;
            party->before = party->agreed;
            party->agreed = spare;
            settle_party(agreement, i);
        }
        return;
    }
    holon_party_t *party = &agreement->parties[unit];
    party->epoch = note->committed->epoch;
    for (size_t i = 0; i < note->committed->n_rates; i++) {
        party->committed[i] = note->committed->rates[i];
    }
    if (agreement->terms != NULL &&
        agreement->terms->epoch == party->epoch) { /* in real time, notes can cross */
        settle_party(agreement, unit);
    }
}

static void describe_amounts(const char *heading, Holon__Amount *const *amounts, size_t count,
                             char *text, size_t size) {
    for (size_t i = 0; i < count; i++) {
        holon_append(text, size, "%s%.6g %s", i == 0 ? heading : ", ", amounts[i]->value,
                     amounts[i]->commodity);
    }
}

static void describe_rates(const holon_agreement_t *agreement, char *text, size_t size) {
    enum { MOST_LISTED = 8 };
    const holon_scenario_t *scenario = agreement->scenario;
    int total = 0;
    for (int i = 0; i < scenario->unit_count; i++) {
        total += scenario->units[i]->activity_count;
    }
    int count = 0;
    for (int i = 0; i < scenario->unit_count; i++) {
        const holon_unit_def_t *unit = scenario->units[i];
        const holon_party_t *party = &agreement->parties[i];
        for (int j = 0; j < unit->activity_count; j++) {
            bool changed =
                fabs(party->agreed[j] - party->before[j]) > 1e-6 * (1 + fabs(party->before[j]));
            if ((changed || total <= MOST_LISTED) && count++ < MOST_LISTED) {
                bool alone = unit->activity_count == 1;
                holon_append(text, size, "%s%s%s%s %.6g", count > 1 ? ", " : "", unit->name,
                             alone ? "" : ".", alone ? "" : unit->activities[j].name,
                             party->agreed[j]);
            }
        }
    }
    if (count > MOST_LISTED) {
        holon_append(text, size, " and %d more", count - MOST_LISTED);
    } else if (count == 0) {
        holon_append(text, size, "%s", total == 0 ? "nothing" : "the same rates");
    }
}

void holon_agreement_describe(const holon_agreement_t *agreement, char *text, size_t size) {
    const Holon__Note__Agreed *terms = agreement->terms;
    describe_rates(agreement, text, size);
    holon_append(text, size, " at %s %.8g", terms->cost < 0 ? "a profit of" : "cost",
                 fabs(terms->cost));
    describe_amounts("; short of ", terms->shortfall, terms->n_shortfall, text, size);
    describe_amounts("; nobody takes ", terms->surplus, terms->n_surplus, text, size);
    holon_append(text, size, "%s",
                 terms->converged ? "" : "; the search stopped early, so a better plan may exist");
}
