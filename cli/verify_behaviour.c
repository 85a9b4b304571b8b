/* The sections of `holon verify` that come from visiting markings. */
#include <inttypes.h>

#include "cli/row.h"
#include "cli/verify.h"
#include "model/text.h"
#include "workbench/json.h"

static int bound_of(const holon_behaviour_t *found, int place) {
    return found->bounds != NULL ? found->bounds[place] : HOLON_BOUND_UNKNOWN;
}

/* Returns the most tokens in any place, or -1 if a place has no known bound. */
static int largest_bound(const holon_nets_t *nets, const holon_behaviour_t *found) {
    int largest = found->bounded == HOLON_YES ? 0 : -1;
    for (int i = 0; i < nets->place_count && largest >= 0; i++) {
        int bound = bound_of(found, i);
        largest = bound < 0 || bound > largest ? bound : largest;
    }
    return largest < 0 ? -1 : largest;
}

static int count_of(const holon_nets_t *nets, const holon_verdict_t *verdicts,
                    holon_verdict_t wanted) {
    int count = 0;
    for (int i = 0; i < nets->transition_count; i++) {
        count += (verdicts != NULL ? verdicts[i] : HOLON_UNKNOWN) == wanted;
    }
    return count;
}

/* Null if there is none and some are undecided. */
static json_t *transitions_json(const holon_nets_t *nets, const holon_verdict_t *verdicts,
                                holon_verdict_t wanted) {
    if (count_of(nets, verdicts, wanted) == 0 && count_of(nets, verdicts, HOLON_UNKNOWN) > 0) {
        return json_null();
    }
    json_t *names = json_array();
    for (int i = 0; verdicts != NULL && i < nets->transition_count; i++) {
        if (verdicts[i] == wanted) {
            json_array_append_new(names, holon_json_text(nets->transitions[i].name));
        }
    }
    return names;
}

static json_t *count_json(bool known, uint64_t count) {
    return known ? json_integer((json_int_t)count) : json_null();
}

static void put_bounds(const holon_verify_subject_t *subject, const holon_behaviour_t *found) {
    json_t *bounds = json_object();
    json_t *growing = json_array();
    for (int i = 0; i < subject->nets->place_count; i++) {
        const char *name = subject->nets->places[i].name;
        int bound = bound_of(found, i);
        json_object_set_new(bounds, name, count_json(bound >= 0, bound));
        if (bound == HOLON_UNBOUNDED) {
            json_array_append_new(growing, holon_json_text(name));
        }
    }
    json_object_set_new(subject->json, "bounds", bounds);
    json_object_set_new(subject->json, "growing_places", growing);
    holon_verify_put_sequence(subject, "growth", &found->growth);
    int start = 0;
    for (int i = 0; found->growth.marking != NULL && i < found->growth_start; i++) {
        start += !found->growth.firings[i].ends;
    }
    json_object_set_new(subject->json, "growth_start",
                        count_json(found->growth.marking != NULL, start));
}

static void put_summary(const holon_verify_subject_t *subject, const holon_behaviour_t *found) {
    static const char *const limits[] = {NULL, "states", "memory", "tokens", "steps"};
    bool reduced = subject->verify->part == HOLON_VERIFY_DEADLOCK;
    int largest = largest_bound(subject->nets, found);
    json_object_update_new(subject->json,
                           json_pack("{so so so so so so so sI ss? sI}", "bounded",
                                     holon_verify_json_verdict(found->bounded), "states",
                                     count_json(found->complete || reduced, found->states), "edges",
                                     count_json(found->complete, found->edges), "max_tokens_place",
                                     count_json(largest >= 0, largest), "deadlock",
                                     holon_verify_json_verdict(found->deadlock), "live",
                                     holon_verify_json_verdict(found->live), "reversible",
                                     holon_verify_json_verdict(found->reversible), "visited",
                                     (json_int_t)found->states, "limit", limits[found->limit],
                                     "peak_bytes", (json_int_t)found->peak_bytes));
    holon_verify_put_sequence(subject, "deadlock", &found->to_deadlock);
}

static void put_liveness(const holon_verify_subject_t *subject, const holon_behaviour_t *found) {
    const holon_nets_t *nets = subject->nets;
    json_object_set_new(subject->json, "dead_transitions",
                        transitions_json(nets, found->dead, HOLON_YES));
    json_object_set_new(subject->json, "not_live_transitions",
                        transitions_json(nets, found->lives, HOLON_NO));
    json_object_set_new(subject->json, "lost_transition",
                        found->to_loss.marking != NULL && nets->transition_count > 0
                            ? holon_json_text(nets->transitions[found->lost].name)
                            : json_null());
    holon_verify_put_sequence(subject, "loss", &found->to_loss);
    holon_verify_put_sequence(subject, "no_return", &found->to_no_return);
}

static const char *word_for(const holon_behaviour_t *found, holon_verdict_t verdict) {
    if (verdict != HOLON_UNKNOWN) {
        return verdict == HOLON_YES ? "yes" : "no";
    }
    return found->bounded == HOLON_NO ? "cannot be decided, as the net is unbounded" : "unknown";
}

static void print_states(const holon_behaviour_t *found) {
    if (found->complete) {
        holon_row_print("states", "%" PRIu64 ", with %" PRIu64 " edge%s", found->states,
                        found->edges, holon_plural((int64_t)found->edges));
    } else if (found->bounded == HOLON_NO) {
        holon_row_print("states", "infinitely many");
    } else {
        holon_row_print("states", "unknown; %" PRIu64 " visited", found->states);
    }
}

static void print_places(const holon_nets_t *nets, const holon_behaviour_t *found, int bound,
                         holon_row_t *row) {
    for (int i = 0; i < nets->place_count; i++) {
        if (bound_of(found, i) == bound) {
            holon_row_list(row, nets->places[i].name);
        }
    }
    holon_row_end(row);
}

static void print_bounds(const holon_nets_t *nets, const holon_behaviour_t *found) {
    int largest = largest_bound(nets, found);
    holon_row_t row = holon_row_start("bounded");
    if (largest > 1) {
        holon_row_add(&row, "", "yes: at most %d tokens in a place, reached in", largest);
        print_places(nets, found, largest, &row);
    } else if (found->bounded == HOLON_NO) {
        holon_row_add(&row, "", "no: the net is unbounded; tokens grow in");
        print_places(nets, found, HOLON_UNBOUNDED, &row);
    } else {
        holon_row_add(&row, "", "%s%s", word_for(found, found->bounded),
                      largest >= 0 ? ": at most 1 token in a place" : "");
        holon_row_end(&row);
    }
    if (found->growth.marking != NULL) {
        holon_verify_print_firings(nets, "  after", &found->growth, 0, found->growth_start);
        holon_verify_print_firings(nets, "  repeating", &found->growth, found->growth_start,
                                   found->growth.count);
    }
}

static void print_deadlock(const holon_nets_t *nets, const holon_behaviour_t *found) {
    holon_row_print("deadlock", "%s%s", word_for(found, found->deadlock),
                    found->deadlock == HOLON_YES ? ": nothing can fire" : "");
    holon_verify_print_sequence(nets, &found->to_deadlock);
}

static void print_dead(const holon_nets_t *nets, const holon_behaviour_t *found) {
    int dead = count_of(nets, found->dead, HOLON_YES);
    int open = count_of(nets, found->dead, HOLON_UNKNOWN);
    holon_row_t row = holon_row_start("dead");
    if (dead > 0) {
        holon_row_add(&row, "", "%d transition%s can never fire:", dead, holon_plural(dead));
    } else if (open == 0) {
        holon_row_add(&row, "", "no transition: each can fire");
    }
    for (int i = 0; dead > 0 && i < nets->transition_count; i++) {
        if (found->dead[i] == HOLON_YES) {
            holon_row_list(&row, nets->transitions[i].name);
        }
    }
    holon_row_end_list(&row);
    if (open > 0) {
        holon_row_add(&row, "; ", "for %d transition%s: %s", open, holon_plural(open),
                      word_for(found, HOLON_UNKNOWN));
    }
    holon_row_end(&row);
}

static void print_liveness(const holon_nets_t *nets, const holon_behaviour_t *found) {
    print_dead(nets, found);
    if (found->to_loss.marking != NULL && nets->transition_count > 0) {
        holon_row_print("live", "no: %s can never fire%s", nets->transitions[found->lost].name,
                        found->to_loss.count > 0 ? " again" : "");
    } else {
        holon_row_print("live", "%s", word_for(found, found->live));
    }
    if (found->to_loss.count > 0) {
        holon_verify_print_sequence(nets, &found->to_loss);
    }
    holon_row_print("reversible", "%s%s", word_for(found, found->reversible),
                    found->reversible == HOLON_NO ? ": there is no way back to the start" : "");
    holon_verify_print_sequence(nets, &found->to_no_return);
}

static void print_behaviour(const holon_verify_subject_t *subject, const holon_behaviour_t *found) {
    holon_verify_part_t part = subject->verify->part;
    if (part == HOLON_VERIFY_DEADLOCK) {
        holon_row_print("states", "%" PRIu64 " visited", found->states);
    } else {
        print_states(found);
    }
    if (part != HOLON_VERIFY_DEADLOCK || found->bounded == HOLON_NO) {
        print_bounds(subject->nets, found);
    }
    if (part != HOLON_VERIFY_STATES || found->deadlock == HOLON_YES) {
        print_deadlock(subject->nets, found);
    }
    if (part == HOLON_VERIFY_ALL) {
        print_liveness(subject->nets, found);
    }
}

/* The search of an unbounded net has to stop somewhere, so there only the user's limits count. */
static bool is_cut_short(const holon_verify_t *verify, const holon_behaviour_t *found) {
    if (verify->part == HOLON_VERIFY_DEADLOCK) {
        return found->deadlock == HOLON_UNKNOWN;
    }
    if (found->bounded == HOLON_NO) {
        return (found->limit == HOLON_LIMIT_STATES && verify->budget.max_states > 0) ||
               (found->limit == HOLON_LIMIT_MEMORY && verify->memory_given);
    }
    return found->limit != HOLON_WITHIN_LIMITS || !found->complete;
}

/* The section for --reach. */
static void report_reach(holon_verify_subject_t *subject, const holon_behaviour_t *found) {
    put_summary(subject, found);
    json_object_set_new(subject->json, "reach", holon_json_text(subject->verify->reach));
    json_object_set_new(subject->json, "reachable", holon_verify_json_verdict(found->reached));
    holon_verify_put_sequence(subject, "reach", &found->to_target);
    if (subject->verify->text) {
        holon_row_print("condition", "%s", subject->verify->reach);
        holon_row_print("reachable", "%s", word_for(found, found->reached));
        holon_verify_print_sequence(subject->nets, &found->to_target);
    }
    if (found->reached == HOLON_UNKNOWN) {
        holon_verify_give_up(subject, found->limit);
    } else if (found->reached == HOLON_NO) {
        subject->status = holon_verify_merge(subject->status, HOLON_EXIT_UNMET);
    }
}

void holon_verify_behaviour(holon_verify_subject_t *subject, const holon_question_t *question) {
    holon_verify_t *verify = subject->verify;
    holon_behaviour_t found =
        holon_behaviour_find(subject->arena, subject->nets, question, &verify->budget);
    holon_progress_erase(&verify->progress);
    if (question->kind == HOLON_ASK_REACH) {
        report_reach(subject, &found);
        return;
    }
    put_summary(subject, &found);
    subject->bounds = found.bounds;
    put_bounds(subject, &found);
    put_liveness(subject, &found);
    if (verify->text) {
        print_behaviour(subject, &found);
    }
    if (found.deadlock == HOLON_YES) {
        subject->status = holon_verify_merge(subject->status, HOLON_EXIT_UNMET);
    }
    if (is_cut_short(verify, &found)) {
        holon_verify_give_up(subject, found.limit);
    }
}
