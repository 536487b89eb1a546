/* The keywords that are known by name, and those that are refused. A list of keywords has a blank on both sides
 * of each. */
#ifndef MRCM_IO_ECLIPSE_KEYWORDS_H
#define MRCM_IO_ECLIPSE_KEYWORDS_H

#include "io/eclipse/deck_data.h"

/* Keywords that leave this problem alone, and whose records may hold words that look like keywords. */
extern const char SKIPPED_WITH_ONE_RECORD[], SKIPPED_WITH_MANY_RECORDS[];
extern const char WITHOUT_RECORD[], LATER_SECTIONS[];

bool keyword_is_among(const char *name, const char *list);
bool keyword_is_known(const char *name);
/* Whether it is read, and is no array. */
bool keyword_is_command(const char *name);
/* Refuses a keyword that would change the answer and is not supported; otherwise does nothing. */
int keyword_refuse_unsupported(const Deck *deck, const char *name, Place place);
/* Lists a keyword for the user, unless it is known to be harmless. */
void keyword_note_skipped(Deck *deck, const char *name);

#endif
