/* The signals and limits of the program's own process. */
#pragma once

/* What asks the program to stop, besides SIGTERM and a hang-up. What is left out is ignored. */
enum { HOLON_STOP_ON_KEYBOARD = 1, HOLON_STOP_ON_CLOSED_PIPE = 2, HOLON_STOP_ON_ANY = 3 };

/* Returns a descriptor that is readable once the program is asked to stop. Call it before starting
 * threads. */
int holon_watch_signals(int causes);

/* With everything cleared up, a closed pipe may end the program as it ends any other: silently. */
void holon_release_pipe_signal(void);

/* Lets the process hold as many sockets as the system allows. */
void holon_raise_descriptor_limit(void);
