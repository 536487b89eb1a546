/* A keyword's records, and their items as numbers, indices and choices. Items count from 0. */
#ifndef MRCM_IO_ECLIPSE_TEXT_ITEMS_H
#define MRCM_IO_ECLIPSE_TEXT_ITEMS_H

#include "io/eclipse/deck_data.h"

/* One record, with what a message needs. */
typedef struct {
    Deck *deck;
    const char *keyword;
    Place place;
    Record record;
} Entry;

#define REFUSE_ENTRY(entry, ...) REFUSE_IN((entry)->deck->context, (entry)->place, __VA_ARGS__)

/* Of the keyword that is being read. */
Place keyword_place(const Deck *deck);
/* Reads a record of at most `most` items. */
int entry_read(Deck *deck, const char *keyword, int most, Entry *entry);

typedef int EntryTaker(const Entry *entry, void *state);
/* Hands each record of a list, which needs the grid's dimensions, to `take`. */
int entries_read(Deck *deck, const char *keyword, int most, EntryTaker *take, void *state);

/* These leave `*value` as it is where the item is defaulted. */
int item_number(const Entry *entry, int item, double *value);
/* A finite number that is not negative. */
int item_amount(const Entry *entry, int item, double *value);
int item_integer(const Entry *entry, int item, int *value);
/* The item's place among `names`, which are separated by '|'. */
int item_choice(const Entry *entry, int item, const char *names, int *value);
/* M, F or O, or the whole name of a region array. */
int item_regions(const Entry *entry, int item, DeckArray *value);
/* Six limits from 1. */
int item_box(const Entry *entry, int first, Box *value);

/* Refuses a default. */
int item_required(const Entry *entry, int item, const char *what);
/* Three indices from 1, which must be given. */
int item_cell(const Entry *entry, int first, int cell[3]);

#endif
