/* Small helpers for the messages about work. */
#pragma once

#include "agents/post.h"

/* Appends to a lane's queue, whose array the caller frees. */
void holon_lane_add_task(Holon__Lane *lane, Holon__Task *task);

/* Appends to a message's lanes, whose array the caller frees. */
void holon_work_add_lane(Holon__Work *work, Holon__Lane *lane);

void holon_note_worked(holon_post_t *post, Holon__Note__Worked *worked);

/* True for the steps that a leader sends. */
bool holon_work_is_from_leader(const Holon__Work *work);

/* True for STARTED, DONE and FAILURE with the one attempt that they are about. */
bool holon_work_is_report(const Holon__Work *work);
