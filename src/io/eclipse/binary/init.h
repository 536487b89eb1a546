/* A simulator's INIT: its rock, pore volumes and transmissibilities, on the grid of its EGRID. */
#ifndef MRCM_IO_ECLIPSE_BINARY_INIT_H
#define MRCM_IO_ECLIPSE_BINARY_INIT_H

#include "io/eclipse/binary/record_file.h"

/* NNC1 and NNC2: the cells at each end of the NNCs, numbered from 1 with x fastest. */
typedef struct {
    double *number[2]; /* from memory_take, or NULL */
    int64_t count[2];
    Place place[2];
} NncEnds;

/* Takes the record if it is NNC1 or NNC2. */
int init_read_ends(RecordFile *file, NncEnds *ends);
void init_release_ends(NncEnds *ends);
/* Local: reads from the file's present record on. If the permeability is to follow, that of the INIT and its
 * transmissibilities are left out. */
int init_read(Deck *deck, RecordFile *file, NncEnds *ends);

#endif
