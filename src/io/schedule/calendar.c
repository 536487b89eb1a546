#include "io/schedule/calendar.h"

#include "base/parse.h"

#include <math.h>
#include <string.h>
#include <strings.h>

enum { LAST_YEAR = 9999 };

static int days_of_month(int year, int month) {
    static const int DAYS[12] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    return DAYS[month - 1] + (month == 2 && year % 4 == 0 && (year % 100 != 0 || year % 400 == 0));
}

static bool is_count_up_to(double value, int most) {
    return value >= 1 && value <= most && value == floor(value);
}

double calendar_day(double year, double month, double day) {
    if (!is_count_up_to(year, LAST_YEAR) || !is_count_up_to(month, 12) ||
        !is_count_up_to(day, days_of_month((int)year, (int)month)))
        return NAN;
    const int past = (int)year - 1;
    int days = 365 * past + past / 4 - past / 100 + past / 400;
    for (int earlier = 1; earlier < month; earlier++)
        days += days_of_month((int)year, earlier);
    return days + day - 1;
}

/* Decks also have JLY, and the Norwegian MAI, OKT and DES. */
int calendar_month(const char *name) {
    static const struct {
        char name[4];
        int month;
    } MONTHS[] = {{"JAN", 1}, {"FEB", 2}, {"MAR", 3}, {"APR", 4},  {"MAY", 5},  {"MAI", 5},  {"JUN", 6},  {"JUL", 7},
                  {"JLY", 7}, {"AUG", 8}, {"SEP", 9}, {"OCT", 10}, {"OKT", 10}, {"NOV", 11}, {"DEC", 12}, {"DES", 12}};
    for (int m = 0; m < LENGTH(MONTHS); m++)
        if (strncasecmp(name, MONTHS[m].name, 3) == 0)
            return MONTHS[m].month;
    return 0;
}

bool calendar_parse(const char *text, double *day) {
    double parts[3];
    if (strspn(text, "0123456789") != 4 || parse_list(text, "-", 3, parts) != 3)
        return false;
    *day = calendar_day(parts[0], parts[1], parts[2]);
    return !isnan(*day);
}

bool calendar_parse_time(const char *text, double *share) {
    double parts[3] = {0};
    if (parse_list(text, ":", 3, parts) < 2)
        return false;
    *share = (parts[0] + (parts[1] + parts[2] / 60) / 60) / 24;
    return *share >= 0 && *share <= 1;
}

void calendar_print(double day, char text[16]) {
    int year = (int)MIN(day / 366 + 1, LAST_YEAR), month = 1;
    while (calendar_day(year + 1, 1, 1) <= day)
        year++;
    while (calendar_day(year, month + 1, 1) <= day)
        month++;
    print_text(text, 16, "%04d-%02d-%02d", year, month, (int)MIN(day - calendar_day(year, month, 1) + 1, 31));
}
