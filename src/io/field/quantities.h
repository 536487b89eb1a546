/* The units that files name for lengths and permeabilities. */
#ifndef MRCM_IO_FIELD_QUANTITIES_H
#define MRCM_IO_FIELD_QUANTITIES_H

#include "io/field/field.h"

/* The size of a unit, or 0 if it is not known. */
double metres_in(const char *unit);
double square_metres_in(const char *unit);
/* Names the unit of the field's spacing along each axis, or NULL. All are brought to the first that is named. */
int field_name_lengths(const Request *request, const char *const units[3], Field *field);

#endif
