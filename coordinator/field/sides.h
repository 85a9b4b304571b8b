/* With field I/O, the control and the simulated plant are in different programs. Each can judge
 * only the expectations whose signals it has. */
#pragma once

#include "coordinator/observer/judge.h"

/* Marks those that this side cannot judge: the plants' side, or else the control's. */
void holon_judge_one_side(holon_judge_t *judge, bool plants);
