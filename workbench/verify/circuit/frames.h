/* The frames of property-directed reachability (Bradley 2011; Een, Mishchenko and Brayton 2011).
 * Frame 0 is the start, and frame k is what the lemmas of level k and above leave: it holds every
 * state that k steps can reach. */
#pragma once

#include "workbench/verify/circuit/lemmas.h"

typedef struct holon_frames holon_frames_t;

/* `cone` marks the nodes that matter. It and the invariants must outlive the frames. */
holon_frames_t *holon_frames_new(const holon_circuit_t *circuit, const bool *cone,
                                 holon_lemmas_t *invariants, holon_meter_t *meter);
void holon_frames_destroy(holon_frames_t **frames);

/* Can the bit be true in a state of the frame? */
holon_verdict_t holon_frames_allow(holon_frames_t *frames, int level, holon_bit_t bit);

/* Can a step from the frame before `level` enter a cube that lacks the start? */
holon_verdict_t holon_frames_enter(holon_frames_t *frames, int level, holon_cube_t cube);

/* After YES from either: sets the inputs and latches of that step in `values`, one per node. */
void holon_frames_example(holon_frames_t *frames, bool *values);

/* After NO from holon_frames_enter(): learns a lemma that covers the cube, and returns its level,
 * which is at most `top`. */
int holon_frames_learn(holon_frames_t *frames, int level, holon_cube_t cube, int top);

/* True if one lemma keeps the whole cube out of the frame. */
bool holon_frames_exclude(const holon_frames_t *frames, int level, holon_cube_t cube);

/* Raises the lemmas up to level `top` where they hold for a step more. If that makes two frames
 * equal, adds their lemmas to the invariants and returns true. */
bool holon_frames_close(holon_frames_t *frames, int top);
