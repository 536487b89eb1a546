/* A deck's text, keyword by keyword. */
#ifndef MRCM_IO_ECLIPSE_TEXT_PARSER_H
#define MRCM_IO_ECLIPSE_TEXT_PARSER_H

#include "io/eclipse/deck_data.h"

/* Local: reads the request's file. */
int deck_parse(Deck *deck);

#endif
