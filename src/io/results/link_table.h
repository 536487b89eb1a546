/* The links' table: a row of both cells, the transmissibility and the rate for each. */
#ifndef MRCM_IO_RESULTS_LINK_TABLE_H
#define MRCM_IO_RESULTS_LINK_TABLE_H

#include "analysis/link_ends.h"
#include "io/file/document.h"

/* Collective: writes links.npy, sorted, so that the order does not depend on the ranks. `flows` has this rank's links.
 */
int link_table_write(const Model *model, const LinkFlow *flows, Output *output);

#endif
