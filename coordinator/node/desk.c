#include "coordinator/node/desk.h"

#include <xxhash.h>

#include "agents/goals.h"
#include "coordinator/node/journal.h"
#include "coordinator/node/station.h"

enum { MOST_WAITING = 128, MOST_PER_CONNECTION = 16, MOST_REMEMBERED = 1024 };

static const char REFUSAL[] = "refuses a command";

/* With a very slow scan, a command is confirmed as queued after this long. It waits as long for the
 * unit's first scan, which starts the agents. */
static const int64_t LONGEST_CONFIRMATION = 2 * HOLON_SECOND;

typedef struct {
    Holon__Request *request;
    holon_return_path_t path;
    const holon_holder_t *holder; /* or NULL, with no keys */
    bool misdirected;
    int capture; /* that confirms it; 0 until it has been carried out */
    int64_t wait_until;
} visitor_t;

/* A command that has been carried out. */
typedef struct {
    uint64_t digest;
    int capture; /* that confirms it; 0 for a reload */
} deed_t;

struct holon_desk {
    holon_station_t *station;
    holon_journal_t *journal;
    visitor_t visitors[MOST_WAITING];
    int count;
    uint64_t turned_away;
    int64_t quiet_until; /* about those */
    deed_t deeds[MOST_REMEMBERED];
    uint64_t deed_count;
};

holon_desk_t *holon_desk_new(struct holon_station *station) {
    holon_desk_t *desk = holon_alloc(1, sizeof *desk);
    desk->station = station;
    desk->journal = holon_journal_new();
    return desk;
}

void holon_desk_destroy(holon_desk_t **desk) {
    for (int i = 0; i < (*desk)->count; i++) {
        holon_message_free((*desk)->visitors[i].request);
    }
    holon_journal_destroy(&(*desk)->journal);
    free(*desk);
    *desk = NULL;
}

void holon_desk_note_message(void *context, holon_time_t time, const uint8_t *bytes, size_t size) {
    holon_journal_add_message(((holon_desk_t *)context)->journal, time, bytes, size);
}

void holon_desk_note_report(holon_desk_t *desk, const Holon__Report *report) {
    for (size_t i = 0; i < report->telemetry->n_notes; i++) {
        holon_journal_add_note(desk->journal, report->telemetry->notes[i]);
    }
}

void holon_desk_note_timers(holon_desk_t *desk, const holon_kept_t *items, int count) {
    holon_journal_set_timers(desk->journal, items, count);
}

static void send_reply(const holon_desk_t *desk, const visitor_t *visitor, bool ok,
                       const char *text, Holon__Status *status) {
    const holon_station_t *station = desk->station;
    holon_post_t post = {.complex = station->scenario->name, .name = station->controller.def->name};
    Holon__Reply reply = HOLON__REPLY__INIT;
    reply.id = visitor->request->id;
    reply.ok = ok;
    reply.text = (char *)text;
    reply.status = status;
    holon_post_send(&post, (holon_addressee_t){"", "", 0}, &reply.base);
    holon_zmq_reply(station->zmq, &visitor->path, post.letters[0].bytes, post.letters[0].size);
    holon_post_clear(&post);
}

static Holon__Status__Runtime runtime_of(const holon_status_signals_t *status,
                                         const double *signals) {
    if (signals[status->offline] != 0) {
        return HOLON__STATUS__RUNTIME__OFFLINE;
    }
    return signals[status->halted] != 0 || signals[status->emergency] != 0
               ? HOLON__STATUS__RUNTIME__FAULT
               : (Holon__Status__Runtime)signals[status->runtime];
}

static void answer_look(holon_desk_t *desk, const visitor_t *visitor) {
    holon_station_t *station = desk->station;
    const holon_unit_def_t *def = station->controller.def;
    holon_arena_t *arena = holon_arena_new();
    Holon__Status status = HOLON__STATUS__INIT;
    Holon__Telemetry__Frame frame = HOLON__TELEMETRY__FRAME__INIT;
    status.runtime = runtime_of(&def->status, station->signals);
    status.time_ns = station->now;
    status.scans = station->timing.scans;
    status.overruns = station->timing.overruns;
    status.worst_lateness_ns = station->timing.worst;
    status.usual_lateness_ns = holon_timing_percentile(&station->timing, 0.99);
    status.dropped = desk->turned_away + holon_zmq_dropped(station->zmq) +
                     holon_link_dropped(station->agency.link);
    status.simulated = !station->wired;
    status.layout = def->layout;
    status.process = station->config.node.incarnation_base + 1;
    frame.time_ns = holon_later(0, station->next_frame - def->scan);
    frame.values = station->signals;
    frame.n_values = (size_t)def->signal_count;
    status.signals = visitor->request->look->signals ? &frame : NULL;
    if (visitor->request->look->timers) {
        holon_station_capture(station); /* for the next look */
    }
    if (station->agency.negotiator != NULL) {
        holon_negotiator_describe(station->agency.negotiator, arena, &status);
    }
    holon_journal_describe(desk->journal, visitor->request->look, arena, &status);
    send_reply(desk, visitor, true, "", &status);
    holon_arena_destroy(&arena);
}

/* Each of these returns NULL, or why it refuses. */

static const char *set_signal(holon_station_t *station, const Holon__Request__Set *set) {
    const holon_unit_def_t *def = station->controller.def;
    int signal = holon_scenario_signal(station->scenario, set->name) - def->offset;
    if (signal < 0 || signal >= def->signal_count) {
        return "it has no such signal";
    }
    const char *problem = holon_check_setting(def, signal, set->value, station->wired);
    if (problem == NULL) {
        holon_scanner_write(station->scanner, def->signals[signal].set_through, set->value);
    }
    return problem;
}

static const char *give_command(holon_station_t *station, const char *command) {
    const holon_unit_def_t *unit = NULL;
    const holon_unit_verb_t *verb = holon_scenario_verb(station->scenario, command, &unit);
    if (verb == NULL || unit != station->controller.def) {
        return "it has no such command";
    }
    if (verb->simulated && station->wired) {
        return "that acts on the simulated plant, and this unit drives a real one";
    }
    holon_scanner_write(station->scanner, verb->signal, verb->value);
    return NULL;
}

static const char *change_goal(holon_station_t *station, const Holon__Request *request) {
    if (station->agency.negotiator == NULL) {
        return "its agents are not running";
    }
    const char *problem = holon_negotiator_change_goal(station->agency.negotiator, request->goal,
                                                       request->sets_priority,
                                                       (uint64_t)holon_clock_read(CLOCK_REALTIME));
    station->agency.deadline = station->now;
    return problem;
}

static void describe_request(const Holon__Request *request, char *text, size_t size) {
    if (request->what_case == HOLON__REQUEST__WHAT_SET) {
        holon_append(text, size, "%s = %.10g", request->set->name, request->set->value);
    } else if (request->what_case == HOLON__REQUEST__WHAT_COMMAND) {
        holon_append(text, size, "%s", request->command);
    } else if (request->what_case == HOLON__REQUEST__WHAT_GOAL) {
        holon_append(text, size, "goal ");
        holon_goal_amounts_describe(request->goal, text, size);
    } else {
        holon_append(text, size, "%s",
                     request->what_case == HOLON__REQUEST__WHAT_RELOAD ? "reload"
                                                                       : "an unknown request");
    }
}

static bool may_command(const visitor_t *visitor) {
    return visitor->holder == NULL || visitor->holder->role == HOLON_HOLDER_OPERATOR;
}

static const char *carry_out(holon_station_t *station, const visitor_t *visitor, char *text,
                             size_t size) {
    const Holon__Request *request = visitor->request;
    if (!may_command(visitor)) {
        return "only an operator's key may command";
    }
    switch (request->what_case) {
    case HOLON__REQUEST__WHAT_SET:
        return set_signal(station, request->set);
    case HOLON__REQUEST__WHAT_COMMAND:
        return give_command(station, request->command);
    case HOLON__REQUEST__WHAT_GOAL:
        return change_goal(station, request);
    case HOLON__REQUEST__WHAT_RELOAD:
        return holon_station_reload(station, request->reload, text, size) ? NULL : text;
    default:
        return "this release does not know that request";
    }
}

static void log_command(holon_station_t *station, const visitor_t *visitor, const char *verdict,
                        const char *problem) {
    char what[HOLON_MAX_TEXT_BYTES / 4] = "";
    char who[HOLON_MAX_TEXT_BYTES / 4] = "";
    describe_request(visitor->request, what, sizeof what);
    if (visitor->holder != NULL) {
        holon_append(who, sizeof who, "%s %s (%.80s)",
                     holon_holder_role_name(visitor->holder->role), visitor->holder->name,
                     visitor->request->who);
    } else {
        holon_append(who, sizeof who, "%.80s (no key)", visitor->request->who);
    }
    holon_station_say(station, problem != NULL ? HOLON_SEVERITY_WARNING : HOLON_SEVERITY_INFO,
                      "%s from %s: %s%s%s", verdict, who, what, problem != NULL ? "; " : "",
                      problem != NULL ? problem : "");
}

/* Half the places are kept for commands, and no connection gets more than a few. */
static bool has_room(const holon_desk_t *desk, const visitor_t *visitor) {
    bool commands =
        visitor->request->what_case != HOLON__REQUEST__WHAT_LOOK && may_command(visitor);
    int own = 0;
    for (int i = 0; i < desk->count; i++) {
        const holon_return_path_t *path = &desk->visitors[i].path;
        own += path->size == visitor->path.size &&
               memcmp(path->bytes, visitor->path.bytes, path->size) == 0;
    }
    return own < MOST_PER_CONNECTION && desk->count < (commands ? MOST_WAITING : MOST_WAITING / 2);
}

static void turn_away(holon_desk_t *desk, const visitor_t *visitor) {
    static const char problem[] = "too many requests are waiting";
    desk->turned_away++;
    send_reply(desk, visitor, false, problem, NULL);
    if (visitor->request->what_case != HOLON__REQUEST__WHAT_LOOK &&
        holon_wall() >= desk->quiet_until) {
        log_command(desk->station, visitor, REFUSAL, problem);
        desk->quiet_until = holon_wall() + HOLON_SECOND;
    }
}

void holon_desk_take_request(void *context, const holon_visit_t *visit) {
    holon_desk_t *desk = context;
    const holon_station_t *station = desk->station;
    visitor_t visitor = {
        .request = visit->envelope->request,
        .path = *visit->path,
        .holder = visit->holder,
        .wait_until = holon_wall() + LONGEST_CONFIRMATION,
        .misdirected = strcmp(visit->envelope->complex, station->scenario->name) != 0 ||
                       strcmp(visit->envelope->recipient, station->controller.def->name) != 0};
    if (!has_room(desk, &visitor)) {
        turn_away(desk, &visitor);
        return;
    }
    visitor.request = holon_message_copy(&visitor.request->base);
    desk->visitors[desk->count++] = visitor;
}

/* Of the whole request and the key that it came with, whichever connection brought it. */
static uint64_t digest_of(const visitor_t *visitor) {
    const char *key = visitor->holder != NULL ? visitor->holder->key : "";
    uint8_t *bytes = holon_alloc(holon__request__get_packed_size(visitor->request) + 1, 1);
    size_t size = holon__request__pack(visitor->request, bytes);
    uint64_t digest = XXH3_64bits_withSeed(bytes, size, XXH3_64bits(key, strlen(key)));
    free(bytes);
    return digest;
}

static const deed_t *find_deed(const holon_desk_t *desk, uint64_t digest) {
    for (uint64_t i = 0; i < desk->deed_count && i < MOST_REMEMBERED; i++) {
        if (desk->deeds[i].digest == digest) {
            return &desk->deeds[i];
        }
    }
    return NULL;
}

/* Each of these returns true once the visitor has had its answer. */

static bool confirm(const holon_desk_t *desk, const visitor_t *visitor) {
    const holon_station_t *station = desk->station;
    bool confirmed = station->captures_done >= visitor->capture;
    if (!confirmed && holon_wall() <= visitor->wait_until) {
        return false;
    }
    const char *caveat = confirmed ? "" : "it will take effect at the unit's next scan";
    send_reply(desk, visitor, true,
               station->store_failing ? "it is in force, but the unit cannot write to its store"
                                      : caveat,
               NULL);
    return true;
}

static bool obey(holon_desk_t *desk, visitor_t *visitor) {
    holon_station_t *station = desk->station;
    char text[HOLON_MAX_TEXT_BYTES / 2] = "";
    uint64_t digest = digest_of(visitor);
    const deed_t *earlier = find_deed(desk, digest);
    visitor->wait_until = holon_wall() + LONGEST_CONFIRMATION;
    if (earlier != NULL) {
        log_command(station, visitor, "ignores a repeated command", NULL);
        visitor->capture = earlier->capture;
        return confirm(desk, visitor);
    }
    const char *problem = carry_out(station, visitor, text, sizeof text);
    bool reloads = visitor->request->what_case == HOLON__REQUEST__WHAT_RELOAD;
    if (problem != NULL) {
        log_command(station, visitor, REFUSAL, problem);
    } else if (!reloads || !visitor->request->reload->trial) {
        log_command(station, visitor, "command", NULL);
        visitor->capture = reloads ? 0 : holon_station_capture(station);
        desk->deeds[desk->deed_count++ % MOST_REMEMBERED] = (deed_t){digest, visitor->capture};
    }
    if (visitor->capture == 0) {
        send_reply(desk, visitor, problem == NULL, problem != NULL ? problem : text, NULL);
    }
    return visitor->capture == 0;
}

static bool serve(holon_desk_t *desk, visitor_t *visitor) {
    holon_station_t *station = desk->station;
    bool looks = visitor->request->what_case == HOLON__REQUEST__WHAT_LOOK;
    if (visitor->capture > 0) {
        return confirm(desk, visitor);
    }
    if (visitor->misdirected) {
        char text[HOLON_MAX_TEXT_BYTES / 2] = "";
        holon_append(text, sizeof text, "this address is that of '%s' in '%s'",
                     station->controller.def->name, station->scenario->name);
        if (!looks) {
            log_command(station, visitor, REFUSAL, text);
        }
        send_reply(desk, visitor, false, text, NULL);
        return true;
    }
    if (looks) {
        answer_look(desk, visitor);
        return true;
    }
    return (station->scanned || holon_wall() > visitor->wait_until) && obey(desk, visitor);
}

void holon_desk_serve(holon_desk_t *desk) {
    int kept = 0;
    for (int i = 0; i < desk->count; i++) {
        if (serve(desk, &desk->visitors[i])) {
            holon_message_free(desk->visitors[i].request);
        } else {
            desk->visitors[kept++] = desk->visitors[i];
        }
    }
    desk->count = kept;
}
