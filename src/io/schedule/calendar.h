/* Dates of the Gregorian calendar, as counts of days. */
#ifndef MRCM_IO_SCHEDULE_CALENDAR_H
#define MRCM_IO_SCHEDULE_CALENDAR_H

#include <stdbool.h>

/* The days since 0001-01-01, or NaN if there is no such date in the years 1 to 9999. */
double calendar_day(double year, double month, double day);
/* 1 to 12 for a deck's name of a month, in any letter case, or 0. */
int calendar_month(const char *name);
/* Reads "2003-01-31". */
bool calendar_parse(const char *text, double *day);
/* Reads "HH:MM:SS" or "HH:MM" as a share of a day. */
bool calendar_parse_time(const char *text, double *share);
void calendar_print(double day, char text[16]);

#endif
