/* A line above the numbers of a file. It is skipped only if it cannot change what they mean. */
#ifndef MRCM_IO_FORMATS_TEXT_TITLE_LINE_H
#define MRCM_IO_FORMATS_TEXT_TITLE_LINE_H

#include "io/field/field.h"

/* Refuses the line ahead, if it gives a multiplier, or a spacing or a mark that the user has not given; otherwise
 * passes it, with a note if it may still matter. */
int title_pass(const Request *request, TextFile *text);
/* Whether the line speaks of more than one layer, as "nz = 5" and "60x220x85" do. */
bool title_names_layers(const char *line);

#endif
