/* The keywords that edit arrays. Each call reads what follows its keyword. */
#ifndef MRCM_IO_ECLIPSE_TEXT_OPERATIONS_H
#define MRCM_IO_ECLIPSE_TEXT_OPERATIONS_H

#include "io/eclipse/deck_data.h"

int read_box(Deck *deck, const char *keyword);
/* EQUALS, MULTIPLY, ADD, MINVALUE, MAXVALUE, COPY; EQUALREG, MULTIREG, ADDREG, COPYREG; OPERATE, OPERATER, COPYBOX. */
int read_operations(Deck *deck, const char *keyword);

#endif
