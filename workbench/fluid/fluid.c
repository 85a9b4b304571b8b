#include "workbench/fluid/fluid.h"

#include <stdlib.h>

#include "units/state.h"
#include "workbench/fluid/course.h"
#include "workbench/fluid/scope.h"

/* The times shown are a scan apart at first, and ten times further whenever that is still within a
 * hundredth of the time gone by. */
enum { SPACING_GROWTH = 10, LEAST_SHOWN = 100, SIDES = 2, PROBLEM_BYTES = 1024 };

typedef struct {
    const holon_unit_def_t *def;
    double *signals;
    const holon_nets_t *nets[SIDES]; /* the control's and the plant's */
    holon_course_t *courses[SIDES];  /* NULL where there are no places and no transitions */
    holon_time_t horizon;            /* its next event or switch, or the end */
    int next_event;
} member_t;

struct holon_fluid {
    const holon_scenario_t *scenario;
    holon_diagnostics_t *errors;
    holon_diagnostics_t *warnings;
    member_t *members;
    double *signals;
    holon_time_t scan; /* the shortest */
    holon_time_t now;
    holon_time_t end;
    char problem[PROBLEM_BYTES];
};

static void update_values(const member_t *member, double seconds) {
    holon_frame_t frame = {.signals = member->signals};
    member->signals[member->def->status.time] = seconds;
    holon_formulas_step(&member->def->params, &frame);
    holon_formulas_step(&member->def->plant.values, &frame);
    holon_formulas_step(&member->def->derived, &frame);
}

/* Returns the time of the member's next event. */
static holon_time_t apply_events(const holon_fluid_t *fluid, member_t *member) {
    for (; member->next_event < fluid->scenario->event_count; member->next_event++) {
        const holon_event_t *event = &fluid->scenario->events[member->next_event];
        if (event->unit != member->def->number) {
            continue;
        }
        if (event->at > fluid->now) {
            return event->at;
        }
        member->signals[event->command.signal] =
            holon_expr_value(event->command.value, member->signals);
    }
    return HOLON_NEVER;
}

/* Reads the nets for the stretch up to the next event or switch. Within it no comparison with the
 * time changes, so they are read in its middle. */
static void read_nets(holon_fluid_t *fluid, member_t *member, holon_fluid_net_t **nets) {
    update_values(member, holon_seconds(fluid->now));
    holon_time_t change = apply_events(fluid, member);
    update_values(member, holon_seconds(fluid->now));
    change =
        holon_earlier(change, holon_fluid_next_switch(member->def, member->signals, fluid->now));
    member->horizon = holon_earlier(change, fluid->end);
    update_values(member, (holon_seconds(fluid->now) + holon_seconds(change)) / 2);
    for (int side = 0; side < SIDES; side++) {
        nets[side] = member->courses[side] != NULL
                         ? holon_fluid_net_new(member->nets[side], member->signals, fluid->errors,
                                               fluid->warnings)
                         : NULL;
    }
}

static void add_member(holon_fluid_t *fluid, const holon_unit_def_t *unit) {
    member_t *member = &fluid->members[unit->number];
    *member = (member_t){.def = unit,
                         .signals = fluid->signals + unit->offset,
                         .nets = {&unit->nets, &unit->plant.nets}};
    for (int side = 0; side < SIDES; side++) {
        if (member->nets[side]->place_count + member->nets[side]->transition_count > 0) {
            member->courses[side] = holon_course_new(member->nets[side]);
        }
    }
    for (int i = 0; i < unit->signal_count; i++) {
        member->signals[i] = unit->signals[i].initial;
    }
    fluid->scan = holon_earlier(fluid->scan, unit->scan);
    holon_fluid_net_t *trial[SIDES];
    read_nets(fluid, member, trial);
    for (int side = 0; side < SIDES; side++) {
        holon_fluid_net_destroy(&trial[side]);
    }
    member->horizon = 0;
}

holon_fluid_t *holon_fluid_new(const holon_scenario_t *scenario, holon_time_t end,
                               holon_diagnostics_t *errors, holon_diagnostics_t *warnings) {
    holon_fluid_check_scope(scenario, errors);
    if (end == HOLON_NEVER && holon_diagnostics_count(errors) == 0) {
        holon_report(errors, (holon_origin_t){.file = scenario->path},
                     "--fluid needs a 'duration', in the file or as --duration");
    }
    if (holon_diagnostics_count(errors) > 0) {
        return NULL;
    }
    holon_fluid_t *fluid = holon_alloc(1, sizeof *fluid);
    *fluid = (holon_fluid_t){.scenario = scenario,
                             .errors = errors,
                             .warnings = warnings,
                             .members = holon_alloc(scenario->unit_count, sizeof(member_t)),
                             .signals = holon_alloc(scenario->signal_count, sizeof(double)),
                             .scan = HOLON_NEVER,
                             .end = end};
    for (int i = 0; i < scenario->unit_count; i++) {
        add_member(fluid, scenario->units[i]);
    }
    if (holon_diagnostics_count(errors) > 0) {
        holon_fluid_destroy(&fluid);
    }
    return fluid;
}

void holon_fluid_destroy(holon_fluid_t **fluid) {
    holon_fluid_t *self = *fluid;
    if (self == NULL) {
        return;
    }
    for (int i = 0; i < self->scenario->unit_count * SIDES; i++) {
        holon_course_destroy(&self->members[i / SIDES].courses[i % SIDES]);
    }
    free(self->signals);
    free(self->members);
    free(self);
    *fluid = NULL;
}

holon_time_t holon_fluid_next(const holon_fluid_t *fluid) {
    holon_time_t spacing = fluid->scan;
    while (spacing <= fluid->now / LEAST_SHOWN / SPACING_GROWTH) {
        spacing *= SPACING_GROWTH;
    }
    holon_time_t next = (fluid->now / spacing + 1) * spacing;
    for (int i = 0; i < fluid->scenario->unit_count; i++) {
        next = holon_earlier(next, fluid->members[i].horizon);
    }
    return next;
}

static const char *resume(holon_fluid_t *fluid, member_t *member) {
    holon_fluid_net_t *nets[SIDES];
    const char *problem = NULL;
    read_nets(fluid, member, nets);
    if (holon_diagnostics_count(fluid->errors) > 0) {
        holon_diagnostic_describe(holon_diagnostics_at(fluid->errors, 0), fluid->problem,
                                  sizeof fluid->problem);
        problem = fluid->problem;
    }
    for (int side = 0; side < SIDES; side++) {
        if (problem != NULL) {
            holon_fluid_net_destroy(&nets[side]);
        } else if (nets[side] != NULL) {
            problem = holon_course_resume(member->courses[side], nets[side], member->horizon);
        }
    }
    return problem;
}

static const char *follow(const holon_fluid_t *fluid, const member_t *member) {
    const char *problem = NULL;
    for (int side = 0; side < SIDES && problem == NULL; side++) {
        if (member->courses[side] != NULL) {
            problem = holon_course_reach(member->courses[side], fluid->now, member->signals);
        }
    }
    return problem;
}

/* The end is a horizon too, but only an event there changes anything. */
static bool must_resume(const holon_fluid_t *fluid, const member_t *member) {
    const holon_scenario_t *scenario = fluid->scenario;
    bool event = member->next_event < scenario->event_count &&
                 scenario->events[member->next_event].at <= fluid->now;
    return fluid->now == member->horizon && (fluid->now < fluid->end || fluid->now == 0 || event);
}

const char *holon_fluid_reach(holon_fluid_t *fluid, holon_time_t time,
                              const holon_unit_def_t **unit) {
    const char *problem = NULL;
    fluid->now = time;
    for (int i = 0; i < fluid->scenario->unit_count && problem == NULL; i++) {
        member_t *member = &fluid->members[i];
        *unit = member->def;
        problem = time > 0 ? follow(fluid, member) : NULL;
        if (problem == NULL && must_resume(fluid, member)) {
            problem = resume(fluid, member);
            problem = problem != NULL ? problem : follow(fluid, member);
        }
        update_values(member, holon_seconds(time));
    }
    return problem;
}

const double *holon_fluid_signals(const holon_fluid_t *fluid) {
    return fluid->signals;
}

holon_fluid_flow_t *holon_fluid_flows(const holon_fluid_t *fluid, int *count) {
    holon_fluid_flow_t *flows = NULL;
    *count = 0;
    for (int i = 0; i < fluid->scenario->unit_count * SIDES; i++) {
        const member_t *member = &fluid->members[i / SIDES];
        const holon_nets_t *nets = member->nets[i % SIDES];
        for (int j = 0; j < nets->transition_count; j++) {
            holon_flow_reason_t reason;
            double rate = holon_course_flow(member->courses[i % SIDES], j, &reason);
            flows = holon_grow(flows, *count, sizeof *flows);
            flows[(*count)++] = (holon_fluid_flow_t){
                .unit = member->def,
                .transition = &nets->transitions[j],
                .firings = member->signals[nets->transitions[j].firings],
                .rate = rate,
                .limit = reason.kind,
                .place = reason.kind < HOLON_FLOW_DELAY ? nets->places[reason.place].name : NULL};
        }
    }
    return flows;
}
