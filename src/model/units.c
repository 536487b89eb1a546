#include "model/units.h"

#include "base/parse.h"

#define MILLIDARCY 9.869232667160130e-16 /* m2: the darcy is defined through the standard atmosphere */
#define CENTIPOISE 1e-3
#define DAY 86400.0
#define BAR 1e5
#define FOOT 0.3048
#define PSI 6894.757293168361
#define BARREL 0.158987294928

static const Units SYSTEMS[] = {
    {"none", 1, 1, 0, 0, "", "", "", "", "", ""},
    {"si", 1, 1, 1, 1, "m", "m2", "Pa", "Pa s", "m3/s", "s"},
    {"metric", (MILLIDARCY * BAR * DAY) / CENTIPOISE, 1, 1, MILLIDARCY, "m", "mD", "bar", "cP", "m3/day", "day"},
    {"field", (MILLIDARCY * FOOT * PSI * DAY) / (CENTIPOISE * BARREL), (FOOT * FOOT * FOOT) / BARREL, FOOT, MILLIDARCY,
     "ft", "mD", "psi", "cP", "rb/day", "day"},
};

const Units *const NO_UNITS = SYSTEMS, *const METRIC_SYSTEM = SYSTEMS + 2;

int units_find(Context *context, const char *name, const Units **units) {
    int choice = 0;
    TRY(parse_choice(context, name, "none|si|metric|field", &choice));
    *units = &SYSTEMS[choice];
    return MRCM_OK;
}
