/* Reads the file of a routine. */
#include <math.h>
#include <string.h>

#include "model/routine.h"
#include "model/schema.h"

/* A state is stuck after so many times its longest duration, unless the file says otherwise. */
enum { STUCK_FACTOR = 5 };

/* clang-format off */
static const holon_shape_t text = {.kind = HOLON_SHAPE_TEXT};
static const holon_shape_t texts = {.kind = HOLON_SHAPE_LIST, .item = &text};
static const holon_shape_t banded = {HOLON_SHAPE_SECTION, "a signal", .keys = (const holon_key_t[]){
    {"name", &text, ""}, {"bands", &texts, ""}, {"hysteresis", &text, ""}, {0}}};
static const holon_shape_t signal = {.kind = HOLON_SHAPE_EITHER, .item = &banded, .other = &text};
static const holon_shape_t state = {HOLON_SHAPE_SECTION, "a state", .keys = (const holon_key_t[]){
    {"id", &text, ""}, {"name", &text, ""}, {"values", &texts, ""}, {"shortest", &text, ""},
    {"longest", &text, ""}, {"stuck", &text, ""}, {0}}};
static const holon_shape_t sequence = {HOLON_SHAPE_SECTION, "a sequence", .keys = (const holon_key_t[]){
    {"states", &texts, ""}, {"then", &text, ""}, {"name", &text, ""}, {0}}};
static const holon_shape_t whole = {HOLON_SHAPE_SECTION, "a model from holon diagnose --learn", .keys = (const holon_key_t[]){
    {"holon_model", &text, ""},
    {"order", &(const holon_shape_t){HOLON_SHAPE_CHOICE, .choices = (const char *const[]){"strict", "loose", NULL}}, ""},
    {"debounce", &text, ""},
    {"signals", &(const holon_shape_t){HOLON_SHAPE_LIST, .item = &signal}, ""},
    {"states", &(const holon_shape_t){HOLON_SHAPE_LIST, .item = &state}, ""},
    {"sequences", &(const holon_shape_t){HOLON_SHAPE_LIST, .item = &sequence}, ""}, {0}}};
/* clang-format on */

typedef struct {
    holon_arena_t *arena;
    holon_arena_t *scratch;
    holon_diagnostics_t *diagnostics;
    holon_routine_t *routine;
    holon_names_t *ids;     /* in the order of the states */
    holon_names_t *vectors; /* each state's values as text, to its id */
} reader_t;

static bool read_number(const char *written, double *number) {
    char *end = NULL;
    *number = holon_read_number(written, &end) + 0.0;
    return end != written && *end == '\0' && isfinite(*number);
}

static double number_of(const reader_t *reader, const holon_yaml_t *node, double least) {
    double number = least;
    if (node != NULL && (!read_number(node->text, &number) || number < least)) {
        holon_report(reader->diagnostics, node->origin, "'%s' must be a number%s", node->text,
                     least == 0 ? ", not below 0" : "");
        return least;
    }
    return number;
}

static holon_time_t duration_of(const reader_t *reader, const holon_yaml_t *map, const char *key,
                                holon_time_t absent) {
    const holon_yaml_t *node = holon_yaml_get(map, key);
    holon_time_t duration = absent;
    if (node != NULL && strcmp(node->text, "none") == 0) {
        return absent == 0 ? 0 : HOLON_NEVER;
    }
    if (node != NULL && !holon_duration_parse(node->text, &duration)) {
        holon_report(reader->diagnostics, node->origin,
                     "'%s' takes a duration with its unit, such as 1.5s, or none", key);
    }
    return duration;
}

static const char *keep(const reader_t *reader, const char *written) {
    return written != NULL ? holon_arena_text(reader->arena, written, strlen(written)) : NULL;
}

static holon_banded_t read_signal(const reader_t *reader, const holon_yaml_t *node) {
    const holon_yaml_t *bands = holon_yaml_get(node, "bands");
    holon_banded_t read = {.name = keep(reader, holon_yaml_get_text(node, "name", node->text)),
                           .origin = node->origin,
                           .hysteresis = number_of(reader, holon_yaml_get(node, "hysteresis"), 0)};
    if (read.name == NULL || read.name[0] == '\0') {
        holon_report(reader->diagnostics, node->origin, "a signal needs a 'name'");
    }
    for (int i = 0; i < holon_yaml_length(bands); i++) {
        double edge = number_of(reader, holon_yaml_item(bands, i), -INFINITY);
        if (i == HOLON_MAX_BANDS - 1 || (i > 0 && edge <= read.edges[i - 1])) {
            holon_report(reader->diagnostics, bands->origin,
                         "'bands' takes up to %d edges in rising order", HOLON_MAX_BANDS - 1);
            break;
        }
        read.edges[read.edge_count++] = edge;
    }
    return read;
}

static void read_values(const reader_t *reader, const holon_yaml_t *node,
                        holon_routine_state_t *read) {
    const holon_routine_t *routine = reader->routine;
    const holon_yaml_t *values = holon_yaml_get(node, "values");
    if (holon_yaml_length(values) != routine->signal_count) {
        holon_report(reader->diagnostics, node->origin,
                     "a state needs %d 'values', one for each signal, not %d",
                     routine->signal_count, holon_yaml_length(values));
        return;
    }
    double *levels = holon_arena_alloc(reader->arena, routine->signal_count, sizeof *levels);
    char *key = holon_arena_alloc(reader->scratch, routine->signal_count + 1, 32);
    read->levels = levels;
    read->words = holon_arena_alloc(reader->arena, routine->signal_count, sizeof(char *));
    for (int i = 0, used = 0; i < routine->signal_count; i++) {
        const holon_yaml_t *value = holon_yaml_item(values, i);
        int bands = routine->signals[i].edge_count;
        bool flag = false;
        if (value->plain && holon_flag_parse(value->text, &flag)) {
            levels[i] = flag;
        } else if (!read_number(value->text, &levels[i])) {
            levels[i] = holon_word_value(value->text);
            read->words[i] = keep(reader, value->text);
        }
        if (bands > 0 && !(levels[i] >= 0 && levels[i] <= bands && levels[i] == floor(levels[i]))) {
            holon_report(reader->diagnostics, value->origin, "'%s' has the bands 0 to %d",
                         routine->signals[i].name, bands);
        }
        holon_append(key + used, 32, "%a ", levels[i]);
        used += (int)strlen(key + used);
    }
    if (!holon_names_add(reader->vectors, key, read)) {
        const holon_routine_state_t *twin = holon_names_get(reader->vectors, key);
        holon_report(reader->diagnostics, node->origin, "state %d has the same values", twin->id);
    }
}

static void read_state(const reader_t *reader, const holon_yaml_t *node,
                       holon_routine_state_t *read) {
    const holon_yaml_t *id = holon_yaml_get(node, "id");
    double number = number_of(reader, id, 0);
    if (id == NULL || number != floor(number) || number > 1e9 ||
        (read > reader->routine->states && number <= read[-1].id)) {
        holon_report(reader->diagnostics, node->origin,
                     "a state needs an 'id', a whole number above that of the state before");
    }
    *read = (holon_routine_state_t){.id = (int)fmin(number, 1e9),
                                    .name = keep(reader, holon_yaml_get_text(node, "name", NULL)),
                                    .shortest = duration_of(reader, node, "shortest", 0),
                                    .longest = duration_of(reader, node, "longest", HOLON_NEVER)};
    read->stuck = duration_of(
        reader, node, "stuck",
        read->longest < HOLON_LONGEST ? holon_later(STUCK_FACTOR * read->longest, 1) : HOLON_NEVER);
    if (read->shortest > read->longest || read->longest > read->stuck) {
        holon_report(reader->diagnostics, node->origin,
                     "'shortest', 'longest' and 'stuck' must be in rising order");
    }
    holon_names_add(reader->ids, holon_arena_format(reader->scratch, "%d", read->id), read);
    read_values(reader, node, read);
}

static int position_of(const reader_t *reader, const holon_yaml_t *id) {
    const holon_routine_state_t *found = holon_names_get(reader->ids, id->text);
    if (found == NULL) {
        holon_report(reader->diagnostics, id->origin, "there is no state '%s'", id->text);
    }
    return found != NULL ? (int)(found - reader->routine->states) : 0;
}

static holon_routine_sequence_t read_sequence(const reader_t *reader, const holon_yaml_t *node) {
    const holon_yaml_t *states = holon_yaml_get(node, "states");
    const holon_yaml_t *then = holon_yaml_get(node, "then");
    holon_routine_sequence_t read = {
        holon_arena_alloc(reader->arena, holon_yaml_length(states), sizeof(int)),
        holon_yaml_length(states), HOLON_SEQUENCE_ENDS};
    if (read.count == 0) {
        holon_report(reader->diagnostics, node->origin, "a sequence needs its 'states'");
        return read;
    }
    for (int i = 0; i < read.count; i++) {
        read.states[i] = position_of(reader, holon_yaml_item(states, i));
    }
    if (then == NULL || strcmp(then->text, "none") != 0) {
        read.then = then != NULL ? position_of(reader, then) : read.states[0];
    }
    return read;
}

static int length_within(const reader_t *reader, const holon_yaml_t *root, const char *key,
                         int most) {
    const holon_yaml_t *list = holon_yaml_get(root, key);
    int length = holon_yaml_length(list);
    if (length < 1 || length > most) {
        holon_report(reader->diagnostics, (list != NULL ? list : root)->origin,
                     "a model has from 1 to %d '%s'", most, key);
    }
    return length <= most ? length : 0;
}

static void read_routine(const reader_t *reader, const holon_yaml_t *root) {
    holon_routine_t *routine = reader->routine;
    routine->loose = strcmp(holon_yaml_get_text(root, "order", ""), "loose") == 0;
    routine->debounce = duration_of(reader, root, "debounce", 0);
    routine->signal_count = length_within(reader, root, "signals", HOLON_MAX_ROUTINE_SIGNALS);
    routine->signals =
        holon_arena_alloc(reader->arena, routine->signal_count, sizeof *routine->signals);
    for (int i = 0; i < routine->signal_count; i++) {
        routine->signals[i] =
            read_signal(reader, holon_yaml_item(holon_yaml_get(root, "signals"), i));
    }
    routine->state_count = length_within(reader, root, "states", HOLON_MAX_ROUTINE_STATES);
    routine->states =
        holon_arena_alloc(reader->arena, routine->state_count, sizeof *routine->states);
    for (int i = 0; i < routine->state_count; i++) {
        read_state(reader, holon_yaml_item(holon_yaml_get(root, "states"), i), &routine->states[i]);
    }
    routine->sequence_count = length_within(reader, root, "sequences", HOLON_MAX_NODES);
    routine->sequences =
        holon_arena_alloc(reader->arena, routine->sequence_count, sizeof *routine->sequences);
    for (int i = 0; i < routine->sequence_count; i++) {
        routine->sequences[i] =
            read_sequence(reader, holon_yaml_item(holon_yaml_get(root, "sequences"), i));
    }
}

static bool has_our_version(const holon_yaml_t *root, holon_diagnostics_t *diagnostics) {
    const holon_yaml_t *version = holon_yaml_get(root, "holon_model");
    double number = 0;
    if (version == NULL) {
        holon_report(diagnostics, root->origin,
                     "this is not %s; it should start with 'holon_model: 1'", whole.title);
    } else if (!read_number(version->text, &number) || number != HOLON_ROUTINE_VERSION) {
        holon_report(diagnostics, version->origin,
                     "this release reads models of version %d, not '%s'", HOLON_ROUTINE_VERSION,
                     version->text);
    }
    return number == HOLON_ROUTINE_VERSION;
}

const holon_routine_t *holon_routine_read(holon_arena_t *arena, const holon_source_t *source,
                                          holon_diagnostics_t *diagnostics) {
    holon_arena_t *scratch = holon_arena_new();
    /* The caller's list does not count an error again that it has from an earlier reading. */
    holon_diagnostics_t *own = holon_diagnostics_new();
    reader_t reader = {arena,
                       scratch,
                       own,
                       holon_arena_alloc(arena, 1, sizeof(holon_routine_t)),
                       holon_names_new(scratch),
                       holon_names_new(scratch)};
    int nodes = 0;
    const char *decoded = holon_source_decode(scratch, source, own);
    holon_yaml_t *root =
        decoded != NULL ? holon_yaml_parse(scratch, source->path, decoded, &nodes, own) : NULL;
    root = root != NULL && has_our_version(root, own)
               ? holon_shape_check(scratch, &whole, root, own)
               : NULL;
    if (root != NULL && holon_diagnostics_count(own) == 0) {
        read_routine(&reader, root);
    }
    for (int i = 0; i < holon_diagnostics_count(own); i++) {
        holon_report(diagnostics, holon_diagnostics_at(own, i)->origin, "%s",
                     holon_diagnostics_at(own, i)->message);
    }
    bool good = root != NULL && holon_diagnostics_count(own) == 0;
    holon_diagnostics_destroy(&own);
    holon_arena_destroy(&scratch);
    return good ? reader.routine : NULL;
}
