#include "support/trial.h"

#include <string.h>

#include "model/memory.h"
#include "model/random.h"
#include "support/testing.h"

enum { MOST_TRIGGERS = 64, DEEPEST = 2 };

typedef struct {
    trial_t *trial;
    holon_random_t random;
    int round_trip;
    int triggers[MOST_TRIGGERS]; /* times at which a negotiation starts */
    int trigger_count;
} draft_t;

#define WRITE(draft, ...)                                                                          \
    holon_append((draft)->trial->text, sizeof(draft)->trial->text, __VA_ARGS__)

static const char *const COMMODITIES[] = {"raw", "fine"};

static int between(draft_t *draft, int low, int high) {
    return low + holon_random_below(&draft->random, high - low + 1);
}

static bool one_in(draft_t *draft, int count) {
    return between(draft, 1, count) == 1;
}

static int least(int a, int b) {
    return a < b ? a : b;
}

/* Half of all events come just after another, in the middle of the negotiation that it starts. */
static int draw_time(draft_t *draft, int earliest) {
    int time = between(draft, earliest, TRIAL_CALM);
    if (one_in(draft, 2)) {
        time = draft->triggers[between(draft, 0, draft->trigger_count - 1)] +
               between(draft, 0, 8 * draft->round_trip + 2 * TRIAL_SCAN);
    }
    if (time < earliest) {
        time = earliest + between(draft, 0, one_in(draft, 2) ? 500 : 8000);
    }
    time = least(time - time % TRIAL_SCAN, TRIAL_CALM);
    if (draft->trigger_count < MOST_TRIGGERS) {
        draft->triggers[draft->trigger_count++] = time;
    }
    return time;
}

static void draw_unit(draft_t *draft, int number, int parent) {
    trial_t *trial = draft->trial;
    trial_unit_t *unit = &trial->units[number];
    *unit = (trial_unit_t){.parent = parent, .top = number};
    if (parent >= 0) {
        unit->top = trial->units[parent].top;
        unit->depth = trial->units[parent].depth + 1;
        holon_append(unit->name, sizeof unit->name, "%s.", trial->units[parent].name);
    }
    holon_append(unit->name, sizeof unit->name, "u%d", number);
    unit->stage = one_in(draft, 3) ? TRIAL_REFINER : TRIAL_SOURCE;
    unit->capacity = trial->has_rates && !one_in(draft, 6) ? between(draft, 10, 60) : 0;
    unit->cost = between(draft, 1, 9) * TRIAL_UNITS + number;
    for (int i = 0; trial->has_orders && i < TRIAL_OPERATIONS; i++) {
        unit->takes[i] = one_in(draft, 2) ? between(draft, 2, 30) * 100 : 0;
    }
}

static void draw_units(draft_t *draft) {
    trial_t *trial = draft->trial;
    bool flat = one_in(draft, 2);
    trial->unit_count = between(draft, 2, TRIAL_UNITS);
    for (int i = 0; i < trial->unit_count; i++) {
        int parent = flat ? -1 : i - 1;
        while (parent >= 0 && (trial->units[parent].depth == DEEPEST || one_in(draft, 2))) {
            parent = trial->units[parent].parent;
        }
        draw_unit(draft, i, parent);
    }
    for (int i = 0; trial->has_orders && i < TRIAL_OPERATIONS; i++) {
        int unit = between(draft, 0, trial->unit_count - 1);
        trial->units[unit].takes[i] = between(draft, 2, 30) * 100;
    }
    for (int i = 0; trial->has_rates && i < TRIAL_STAGES; i++) {
        trial_unit_t *unit = &trial->units[trial->unit_count - 1 - i];
        unit->stage = (trial_stage_t)i;
        unit->capacity = between(draft, 10, 60);
    }
}

static void write_unit(draft_t *draft, int number) {
    const trial_t *trial = draft->trial;
    const trial_unit_t *unit = &trial->units[number];
    int indent = 4 + 4 * unit->depth;
    WRITE(draft, "%*su%d:\n%*sscan: %dms\n", indent - 2, "", number, indent, "", TRIAL_SCAN);
    if (unit->capacity > 0) {
        WRITE(draft, "%*sactivities: {run: {makes: {%s: 1}, %smax: %d, cost: %d}}\n", indent, "",
              COMMODITIES[unit->stage], unit->stage == TRIAL_REFINER ? "uses: {raw: 1}, " : "",
              unit->capacity, unit->cost);
    }
    for (int i = 0, written = 0; i < TRIAL_OPERATIONS; i++) {
        if (unit->takes[i] > 0 && written++ == 0) {
            WRITE(draft, "%*soperations:\n", indent, "");
        }
        if (unit->takes[i] > 0) {
            WRITE(draft, "%*s  op%d: %dms\n", indent, "", i, unit->takes[i]);
        }
    }
    if (number + 1 < trial->unit_count && trial->units[number + 1].parent == number) {
        WRITE(draft, "%*sunits:\n", indent, "");
    }
}

static void draw_network(draft_t *draft, trial_kind_t kind) {
    int latency = one_in(draft, 6) ? 0 : between(draft, 1, one_in(draft, 4) ? 150 : 40);
    int jitter = one_in(draft, 4) ? 0 : between(draft, 1, one_in(draft, 4) ? 200 : 60);
    int loss = kind == TRIAL_LOSS_ALONE ? 30 : 10 * between(draft, 0, 3);
    draft->round_trip = 2 * latency + jitter;
    WRITE(draft, "network: {latency: %dms, jitter: %dms, loss: %d%%, duplicates: %d%%}\n", latency,
          jitter, loss, 10 * between(draft, 0, 2));
}

static void draw_products(draft_t *draft) {
    trial_t *trial = draft->trial;
    trial->transport = one_in(draft, 2) ? between(draft, 1, 15) * 100 : 0;
    WRITE(draft, "transport: %dms\nproducts:\n", trial->transport);
    for (int i = 0; i < TRIAL_ORDERS; i++) {
        trial->orders[i].step_count = between(draft, 1, TRIAL_STEPS);
        WRITE(draft, "  p%d:\n", i);
        for (int j = 0; j < trial->orders[i].step_count; j++) {
            WRITE(draft, "    - op%d\n", between(draft, 0, TRIAL_OPERATIONS - 1));
        }
    }
}

static void draw_goals(draft_t *draft) {
    trial_t *trial = draft->trial;
    WRITE(draft, "goals:\n");
    trial->favoured = one_in(draft, 2) ? TRIAL_SOURCE : TRIAL_REFINER;
    for (int i = 0; trial->has_rates && i < TRIAL_STAGES; i++) {
        trial->demands[i] = between(draft, 5, 70);
        WRITE(draft, "  r%d: {deliver: {%s: %d}, priority: %d}\n", i, COMMODITIES[i],
              trial->demands[i], i == (int)trial->favoured);
    }
    for (int i = 0; trial->has_orders && i < TRIAL_ORDERS; i++) {
        trial_order_t *order = &trial->orders[i];
        order->count = between(draft, 1, TRIAL_ITEMS - 2);
        order->release = one_in(draft, 2) ? draw_time(draft, 0) : 0;
        WRITE(draft, "  o%d: {make: {p%d: %d}, release: %dms, priority: %d}\n", i, i, order->count,
              order->release, between(draft, 0, 1));
    }
}

static void draw_goal_changes(draft_t *draft) {
    trial_t *trial = draft->trial;
    for (int left = between(draft, 0, 4), time = 0; left > 0 && time < TRIAL_CALM; left--) {
        int goal = between(draft, 0, 1);
        trial_order_t *order = &trial->orders[goal];
        time = draw_time(draft, time + TRIAL_SCAN);
        if (trial->has_rates && (!trial->has_orders || one_in(draft, 2))) {
            trial->demands[goal] = between(draft, 0, 90);
            WRITE(draft, "  - {at: %dms, set: {r%d.%s: %d}}\n", time, goal, COMMODITIES[goal],
                  trial->demands[goal]);
        } else if (order->count < TRIAL_ITEMS) {
            order->ordered[order->count++] = time;
            WRITE(draft, "  - {at: %dms, set: {o%d.p%d: %d}}\n", time, goal, goal, order->count);
        }
    }
}

static void draw_outage(draft_t *draft) {
    trial_t *trial = draft->trial;
    int unit = one_in(draft, 3) ? 0 : between(draft, 0, trial->unit_count - 1);
    int from = draw_time(draft, TRIAL_SCAN);
    int until = draw_time(draft, from + TRIAL_SCAN);
    bool clashes = until <= from || trial->outage_count == TRIAL_OUTAGES;
    for (int i = 0; i < trial->outage_count; i++) {
        const trial_outage_t *other = &trial->outages[i];
        clashes |= other->unit == unit && other->from <= until && from <= other->until;
    }
    if (!clashes) {
        trial->outages[trial->outage_count++] = (trial_outage_t){unit, from, until};
        WRITE(draft, "  - {at: %dms, kill: %s}\n  - {at: %dms, restart: %s}\n", from,
              trial->units[unit].name, until, trial->units[unit].name);
    }
}

/* Writes the units next to `unit` that are on one side of a split. */
static void write_side(draft_t *draft, int unit, unsigned side) {
    const trial_t *trial = draft->trial;
    for (int i = 0, written = 0; i < trial->unit_count; i++) {
        if (trial->units[i].parent == trial->units[unit].parent && (side >> i & 1) != 0) {
            WRITE(draft, "%s%s", written++ > 0 ? ", " : "", trial->units[i].name);
        }
    }
}

/* Cuts one unit off, or one link, or splits a group in two. Cuts overlap into any shape. */
static void draw_cut(draft_t *draft) {
    const trial_t *trial = draft->trial;
    int one = between(draft, 0, trial->unit_count - 1);
    int other = (one + between(draft, 1, trial->unit_count - 1)) % trial->unit_count;
    unsigned side = ((unsigned)between(draft, 0, 127) | 1U << one) & ~(1U << other);
    bool alone = one_in(draft, 3);
    bool split = trial->units[one].parent == trial->units[other].parent && one_in(draft, 2);
    int time = draw_time(draft, 0);
    for (int healing = 0; healing < 2; healing++) {
        WRITE(draft, "  - {at: %dms, %s: ", time, healing ? "heal" : "cut");
        if (alone) {
            WRITE(draft, "%s}\n", trial->units[one].name);
        } else if (split) {
            WRITE(draft, "[[");
            write_side(draft, one, side);
            WRITE(draft, "], [");
            write_side(draft, one, ~side);
            WRITE(draft, "]]}\n");
        } else {
            WRITE(draft, "[%s, %s]}\n", trial->units[one].name, trial->units[other].name);
        }
        time = draw_time(draft, time + TRIAL_SCAN);
    }
}

void trial_draw(trial_t *trial, uint64_t seed, trial_kind_t kind) {
    draft_t draft = {trial, holon_random_stream(seed, "trial", ""), .trigger_count = 1};
    int goals = between(&draft, 1, 3);
    *trial = (trial_t){.has_rates = (goals & 1) != 0, .has_orders = (goals & 2) != 0};
    WRITE(&draft, "holon: 1\nseed: %d\nnegotiation: {effort: 0.002}\n", (int)seed);
    draw_network(&draft, kind);
    draw_units(&draft);
    WRITE(&draft, "units:\n");
    for (int i = 0; i < trial->unit_count; i++) {
        write_unit(&draft, i);
    }
    if (trial->has_orders) {
        draw_products(&draft);
    }
    draw_goals(&draft);
    WRITE(&draft, "events:\n");
    draw_goal_changes(&draft);
    for (int left = between(&draft, 1, 10); kind == TRIAL_ALL_FAULTS && left > 0; left--) {
        (one_in(&draft, 2) ? draw_outage : draw_cut)(&draft);
    }
    WRITE(&draft, "  - {at: %dms, heal: all}\n", TRIAL_CALM);
}

bool trial_keeps_majority(const trial_t *trial) {
    int top_count = 0;
    for (int i = 0; i < trial->unit_count; i++) {
        top_count += trial->units[i].parent < 0;
    }
    for (int i = 0; i < trial->outage_count; i++) {
        int time = trial->outages[i].from;
        int down = 0;
        for (int j = 0; j < trial->outage_count; j++) {
            const trial_outage_t *outage = &trial->outages[j];
            down += trial->units[outage->unit].parent < 0 && outage->from <= time &&
                    time < outage->until;
        }
        if (2 * down >= top_count) {
            return false;
        }
    }
    return true;
}

int trial_life(const trial_t *trial, int unit, double milliseconds) {
    int life = 0;
    for (int i = 0; i < trial->outage_count; i++) {
        life += trial->outages[i].unit == unit && trial->outages[i].until <= milliseconds;
    }
    return life;
}

/* Returns the capacity of a stage's units that cost less than that. */
static int capacity_below(const trial_t *trial, trial_stage_t stage, int cost) {
    int sum = 0;
    for (int i = 0; i < trial->unit_count; i++) {
        const trial_unit_t *unit = &trial->units[i];
        sum += unit->stage == stage && unit->cost < cost ? unit->capacity : 0;
    }
    return sum;
}

double trial_optimum(const trial_t *trial, int unit) {
    const trial_unit_t *self = &trial->units[unit];
    int supply = capacity_below(trial, TRIAL_SOURCE, INT32_MAX);
    int reserved =
        trial->favoured == TRIAL_SOURCE ? least(supply, trial->demands[TRIAL_SOURCE]) : 0;
    int fine = least(least(trial->demands[TRIAL_REFINER], supply - reserved),
                     capacity_below(trial, TRIAL_REFINER, INT32_MAX));
    int total = self->stage == TRIAL_REFINER ? fine : fine + trial->demands[TRIAL_SOURCE];
    return fmax(0, least(self->capacity, total - capacity_below(trial, self->stage, self->cost)));
}
