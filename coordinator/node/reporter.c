#include "coordinator/node/reporter.h"

#include <stdlib.h>
#include <string.h>

#include "agents/post.h"
#include "units/lookout.h"

/* Messages that are kept for the next report rather than freed. */
typedef struct {
    void **items;
    size_t count;
    size_t made;
} pool_t;

struct holon_reporter {
    const holon_unit_def_t *def;
    double *known;
    pool_t frames;
    pool_t sent;
    pool_t log;
    Holon__Note **notes;
    size_t note_count;
    uint64_t messages;
    uint32_t arrivals;
    Holon__Telemetry telemetry;
    Holon__Report report;
};

static void *take_from(pool_t *pool, const ProtobufCMessageDescriptor *descriptor) {
    if (pool->count == pool->made) {
        pool->items = holon_grow(pool->items, pool->made, sizeof(void *));
        pool->items[pool->made] = holon_alloc(1, descriptor->sizeof_message);
        protobuf_c_message_init(descriptor, pool->items[pool->made++]);
    }
    return pool->items[pool->count++];
}

static void free_pool(pool_t *pool) {
    for (size_t i = 0; i < pool->made; i++) {
        holon_message_free(pool->items[i]);
    }
    free(pool->items);
}

holon_reporter_t *holon_reporter_new(const holon_unit_def_t *def, const double *known) {
    holon_reporter_t *reporter = holon_alloc(1, sizeof *reporter);
    reporter->def = def;
    reporter->known = holon_copy(known, def->signal_count, sizeof(double));
    holon__telemetry__init(&reporter->telemetry);
    holon__report__init(&reporter->report);
    return reporter;
}

void holon_reporter_destroy(holon_reporter_t **reporter) {
    holon_reporter_t *self = *reporter;
    if (self == NULL) {
        return;
    }
    holon_reporter_clear(self);
    free_pool(&self->frames);
    free_pool(&self->sent);
    free_pool(&self->log);
    free(self->notes);
    free(self->known);
    free(self);
    *reporter = NULL;
}

static Holon__Telemetry__Frame *begin_frame(holon_reporter_t *reporter, holon_time_t time) {
    Holon__Telemetry__Frame *frame =
        take_from(&reporter->frames, &holon__telemetry__frame__descriptor);
    if (frame->signals == NULL) {
        frame->signals = holon_alloc(reporter->def->signal_count, sizeof *frame->signals);
        frame->values = holon_alloc(reporter->def->signal_count, sizeof *frame->values);
    }
    frame->time_ns = time;
    return frame;
}

int holon_reporter_add_frame(holon_reporter_t *reporter, holon_time_t time, const double *signals) {
    Holon__Telemetry__Frame *frame = begin_frame(reporter, time);
    double *known = reporter->known;
    uint32_t *numbers = frame->signals;
    double *values = frame->values;
    int changed = 0;
#pragma GCC unroll 4
    for (int i = 0, count = reporter->def->signal_count; i < count; i++) {
        if (__builtin_expect(holon_bits_of(signals[i]) != holon_bits_of(known[i]), 0)) {
            numbers[changed] = (uint32_t)i;
            values[changed++] = known[i] = signals[i];
        }
    }
    frame->n_signals = frame->n_values = (size_t)changed;
    return changed;
}

void holon_reporter_add_some(holon_reporter_t *reporter, holon_time_t time, const double *signals,
                             uint64_t *set) {
    Holon__Telemetry__Frame *frame = begin_frame(reporter, time);
    double *known = reporter->known;
    size_t changed = 0;
    for (int word = 0, words = holon_set_words(reporter->def->signal_count); word < words; word++) {
        for (uint64_t bits = set[word]; bits != 0; bits &= bits - 1) {
            int i = holon_set_first(word, bits);
            frame->signals[changed] = (uint32_t)i;
            frame->values[changed] = signals[i];
            changed += holon_bits_of(signals[i]) != holon_bits_of(known[i]);
            known[i] = signals[i];
        }
        set[word] = 0;
    }
    frame->n_signals = frame->n_values = changed;
}

static void keep_note(holon_reporter_t *reporter, Holon__Note *note) {
    if (note != NULL) {
        reporter->notes = holon_grow(reporter->notes, reporter->note_count, sizeof(Holon__Note *));
        reporter->notes[reporter->note_count++] = note;
    }
}

void holon_reporter_add_scan_note(holon_reporter_t *reporter, const holon_scan_note_t *note) {
    Holon__Note message = HOLON__NOTE__INIT;
    message.time_ns = note->time;
    message.severity = (Holon__Note__Severity)note->severity;
    message.what_case = HOLON__NOTE__WHAT_TEXT;
    message.text = (char *)note->text;
    keep_note(reporter, holon_message_copy(&message.base));
}

void holon_reporter_add_note(holon_reporter_t *reporter, const uint8_t *bytes, size_t size) {
    keep_note(reporter, holon__note__unpack(NULL, size, bytes));
}

void holon_reporter_add_sent(holon_reporter_t *reporter, int unit, holon_time_t time,
                             uint32_t wave) {
    Holon__Report__Sent *sent = take_from(&reporter->sent, &holon__report__sent__descriptor);
    sent->unit = (uint32_t)unit;
    sent->time_ns = time;
    sent->wave = wave;
}

void holon_reporter_add_arrival(holon_reporter_t *reporter) {
    reporter->arrivals++;
}

void holon_reporter_add_message(holon_reporter_t *reporter, holon_time_t time, bool lost,
                                const uint8_t *bytes, size_t size) {
    reporter->messages++;
    if (bytes != NULL) {
        Holon__Report__Logged *logged =
            take_from(&reporter->log, &holon__report__logged__descriptor);
        free(logged->envelope.data);
        logged->time_ns = time;
        logged->lost = lost;
        logged->envelope = (ProtobufCBinaryData){size, holon_copy(bytes, size, 1)};
    }
}

Holon__Report *holon_reporter_view(holon_reporter_t *reporter, holon_time_t next) {
    Holon__Report *report = &reporter->report;
    reporter->telemetry.frames = (Holon__Telemetry__Frame **)reporter->frames.items;
    reporter->telemetry.n_frames = reporter->frames.count;
    reporter->telemetry.notes = reporter->notes;
    reporter->telemetry.n_notes = reporter->note_count;
    report->telemetry = &reporter->telemetry;
    report->sent = (Holon__Report__Sent **)reporter->sent.items;
    report->n_sent = reporter->sent.count;
    report->log = (Holon__Report__Logged **)reporter->log.items;
    report->n_log = reporter->log.count;
    report->messages = reporter->messages;
    report->arrivals = reporter->arrivals;
    report->next_ns = next;
    return report;
}

void holon_reporter_clear(holon_reporter_t *reporter) {
    for (size_t i = 0; i < reporter->note_count; i++) {
        holon_message_free(reporter->notes[i]);
    }
    reporter->note_count = reporter->frames.count = reporter->sent.count = reporter->log.count = 0;
    reporter->messages = reporter->arrivals = 0;
}
