/* `--report`: follows a simulation through its observer, and hands the page plain data. */
#pragma once

#include "cli/session.h"

extern const holon_option_t holon_option_report;
extern const holon_option_t holon_option_plot;

typedef struct holon_report holon_report_t;

/* Checks the options and opens the session's report file. Sets `report` to NULL if none is asked
 * for. Returns false after printing what is wrong. */
bool holon_report_open(holon_report_t **report, holon_session_t *session);
void holon_report_destroy(holon_report_t **report);

/* These three do nothing without a report. The second is called after every instant. */
void holon_report_line(holon_report_t *report, const holon_line_t *line);
void holon_report_sample(holon_report_t *report);
void holon_report_write(const holon_report_t *report);
