/* A report: a tree of named figures, addressed by paths such as "seconds.setup" or "wells[2].rate". */
#ifndef MRCM_BASE_REPORT_H
#define MRCM_BASE_REPORT_H

#include "base/text.h"

typedef struct mrcm_report Report;

/* Collective. */
int report_create(Context *context, Report **report);
/* Collective: destroys the report, and leaves NULL, unless all is well. Returns the outcome. */
int report_finish(Report **report, int status);
/* Adds all of another report's entries. */
void report_merge(Report *report, const Report *other);
/* These take the path as a printf format. A failure is recorded in the context. */
__attribute__((format(printf, 3, 4))) void report_number(Report *report, double value, const char *path, ...);
__attribute__((format(printf, 3, 4))) void report_text(Report *report, const char *value, const char *path, ...);
__attribute__((format(printf, 3, 4))) void report_flag(Report *report, bool value, const char *path, ...);
/* Makes an empty list, if there is none. */
void report_list(Report *report, const char *path);
/* Takes all members out of a list, if it is there. */
void report_empty(Report *report, const char *path);
void report_triple(Report *report, const int values[3], const char *path);
/* Adds a sentence to the list "notes". Accepts NULL. */
__attribute__((format(printf, 2, 3))) void report_note(Report *report, const char *format, ...);

#endif
