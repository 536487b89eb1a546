/* The report's list of a solve's files, by which a later solve into the same folder leaves no mix of old and new. */
#ifndef MRCM_IO_RESULTS_INVENTORY_H
#define MRCM_IO_RESULTS_INVENTORY_H

#include "base/report.h"
#include "io/file/output.h"

/* Collective: lists the output's files in `report`, as "files", and supersedes the others that the folder's old report
 * lists. No file is touched that no report of ours names. */
int inventory_take(Output *output, Report *report);

#endif
