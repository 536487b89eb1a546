/* The parts of a summary that several commands print. */
#ifndef MRCM_CLI_SUMMARY_H
#define MRCM_CLI_SUMMARY_H

#include "mrcm.h"

__attribute__((format(printf, 2, 3))) double number_at(const mrcm_report *report, const char *key, ...);
__attribute__((format(printf, 2, 3))) const char *text_at(const mrcm_report *report, const char *key, ...);
/* Prints a user's text with control characters replaced. */
void print_plain(const char *text);
/* " mD" and the like, or "" without units. The text lasts until the next call. */
const char *unit_of(const mrcm_report *report, const char *quantity);
void print_bytes(double bytes);
/* Ends the line of a well, with the count of its connections if the report has it. */
void print_connections(const mrcm_report *report, int well);
void summarize_model(const mrcm_report *report);
void summarize_flow(const mrcm_report *report);
void summarize_effort(const mrcm_report *report);

#endif
