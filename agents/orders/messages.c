#include "agents/orders/messages.h"

void holon_lane_add_task(Holon__Lane *lane, Holon__Task *task) {
    lane->queue = holon_grow(lane->queue, lane->n_queue, sizeof(Holon__Task *));
    lane->queue[lane->n_queue++] = task;
}

void holon_work_add_lane(Holon__Work *work, Holon__Lane *lane) {
    work->lanes = holon_grow(work->lanes, work->n_lanes, sizeof(Holon__Lane *));
    work->lanes[work->n_lanes++] = lane;
}

void holon_note_worked(holon_post_t *post, Holon__Note__Worked *worked) {
    Holon__Note note = HOLON__NOTE__INIT;
    note.what_case = HOLON__NOTE__WHAT_WORKED;
    note.worked = worked;
    holon_post_note(post, &note);
}

bool holon_work_is_from_leader(const Holon__Work *work) {
    return work->step < HOLON__WORK__STEP__PROPOSE;
}

bool holon_work_is_report(const Holon__Work *work) {
    bool reports = work->step == HOLON__WORK__STEP__STARTED ||
                   work->step == HOLON__WORK__STEP__DONE ||
                   work->step == HOLON__WORK__STEP__FAILURE;
    return reports && work->n_lanes == 1 && work->lanes[0]->attempt != NULL &&
           work->lanes[0]->attempt->task != NULL;
}
