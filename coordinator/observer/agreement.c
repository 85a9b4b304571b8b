#include "coordinator/observer/agreement.h"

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
    }
}

void holon_agreement_free(holon_agreement_t *agreement) {
    for (int i = 0; i < agreement->scenario->unit_count; i++) {
        free(agreement->parties[i].committed);
        free(agreement->parties[i].agreed);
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

void holon_agreement_describe(const holon_agreement_t *agreement, char *text, size_t size) {
    enum { MOST_LISTED = 8 };
    const Holon__Note__Agreed *terms = agreement->terms;
    int count = 0;
    for (int i = 0; i < agreement->scenario->unit_count; i++) {
        const holon_unit_def_t *unit = agreement->scenario->units[i];
        for (int j = 0; j < unit->activity_count; j++, count++) {
            if (count < MOST_LISTED) {
                bool alone = unit->activity_count == 1;
                holon_append(text, size, "%s%s%s%s %.6g", count > 0 ? ", " : "", unit->name,
                             alone ? "" : ".", alone ? "" : unit->activities[j].name,
                             agreement->parties[i].agreed[j]);
            }
        }
    }
    if (count > MOST_LISTED) {
        holon_append(text, size, " and %d more", count - MOST_LISTED);
    }
    holon_append(text, size, "%s at %s %.8g", count == 0 ? "nothing" : "",
                 terms->cost < 0 ? "a profit of" : "cost",
                 terms->cost < 0 ? -terms->cost : terms->cost);
    describe_amounts("; short of ", terms->shortfall, terms->n_shortfall, text, size);
    describe_amounts("; nobody takes ", terms->surplus, terms->n_surplus, text, size);
    holon_append(text, size, "%s",
                 terms->converged ? "" : "; the search stopped early, so a better plan may exist");
}
