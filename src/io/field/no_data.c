#include "io/field/no_data.h"

#include "base/box.h"

#include <float.h>
#include <math.h>

/* The largest float32 is printed with any number of digits. */
static bool is_near_largest_float(double value) {
    return fabs(value) >= 3.4e38 && fabs(value) <= 3.403e38;
}

bool no_data_matches(double mark, double value) {
    if (value == mark || (isnan(mark) && isnan(value)))
        return true;
    if (is_near_largest_float(mark))
        return is_near_largest_float(value) && (value > 0) == (mark > 0);
    return fabs(mark) >= FLT_MIN && fabs(mark) <= FLT_MAX && value == (float)mark;
}

bool no_data_is_customary(double value) {
    static const double MARKS[] = {-99,    -999,   -999.25,  -999.9, -999.99, -9999, -99999,
                                   -32767, -32768, -9966699, 9999,   99999,   999999};
    for (int m = 0; m < LENGTH(MARKS); m++)
        if (no_data_matches(MARKS[m], value))
            return true;
    return (value <= -1e20 && isfinite(value)) || (value >= 1e30 && isfinite(value));
}
