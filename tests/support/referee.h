/* Runs a trial, and checks from outside, at every note and every scan, what the protocols promise.
 */
#pragma once

#include "support/trial.h"

/* Returns true if every promise held. Otherwise it prints the first that did not, and with
 * `verbose` also the scenario and its story. */
bool referee_judge(uint64_t seed, trial_kind_t kind, bool verbose);
