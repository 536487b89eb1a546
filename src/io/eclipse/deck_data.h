/* What a deck says, as its readers leave it: arrays over this rank's columns, and lists that all ranks hold whole. */
#ifndef MRCM_IO_ECLIPSE_DECK_DATA_H
#define MRCM_IO_ECLIPSE_DECK_DATA_H

#include "io/eclipse/deck_lexer.h"

/* Multipliers come in the order of the sides, then MULTPV; the EDIT section has a second set. */
typedef enum {
    PERMX,
    PERMY,
    PERMZ,
    PORO,
    PERMXY,
    PERMZX,
    PERMYZ,
    NTG,
    ACTNUM,
    DX,
    DY,
    DZ,
    TOPS,
    MINPVV,
    MULTNUM,
    FLUXNUM,
    OPERNUM,
    MULTIPLIERS,
    MULTPV = MULTIPLIERS + 6,
    EDIT_MULTIPLIERS,
    EDIT_MULTPV = EDIT_MULTIPLIERS + 6,
    TRANX,
    TRANY,
    TRANZ,
    PORV,
    CELL_ARRAYS,
    COORD = CELL_ARRAYS,
    ZCORN,
    DXV,
    DYV,
    DZV,
    DECK_ARRAYS,
    NO_ARRAY = DECK_ARRAYS
} DeckArray;

/* These arrays start from values that the whole grid gives, so their edits wait until it is read. */
static inline bool array_is_derived(DeckArray array) {
    return array >= TRANX && array <= PORV;
}

/* The array that gives one of a model's properties, or NO_ARRAY. */
static inline DeckArray deck_array_of(int property) {
    return property <= MRCM_POROSITY ? property : is_cross_term(property) ? PERMXY + property - MRCM_KXY : NO_ARRAY;
}

/* Where something was said: a file, and a "line" or a "record" of it, or NULL for the whole file. */
typedef struct {
    const char *path, *unit;
    int64_t number;
} Place;

/* The new value of an entry r, from the source's entry x. Most have OPERATE's names. */
typedef enum {
    OPERATION_MULTA,    /* alpha x + beta */
    OPERATION_POLY,     /* r + alpha x^beta */
    OPERATION_SLOG,     /* 10^(alpha + beta x) */
    OPERATION_LOG10,    /* log10 x */
    OPERATION_LOGE,     /* ln x */
    OPERATION_INV,      /* 1 / x */
    OPERATION_MULTX,    /* alpha x */
    OPERATION_ADDX,     /* alpha + x */
    OPERATION_COPY,     /* x */
    OPERATION_MAXLIM,   /* min(alpha, x) */
    OPERATION_MINLIM,   /* max(alpha, x) */
    OPERATION_MULTP,    /* alpha x^beta */
    OPERATION_ABS,      /* |x| */
    OPERATION_MULTIPLY, /* r x */
    OPERATION_EQUALS,   /* alpha */
    OPERATION_LISTED    /* the edit's own value, where it has one */
} Operation;

/* One record of EQUALS or its kin. It acts on the cells of `box` that are in the region. */
typedef struct {
    Operation operation;
    DeckArray target, source;
    DeckArray regions; /* or NO_ARRAY for all cells */
    int region;
    double alpha, beta;
    Box box;
    const double *listed; /* over the kept part of the box; NaN for a default */
    Place place;
} Edit;

/* A record of FAULTS: one side of a box of cells. */
typedef struct {
    int fault, side;
    Box cells;
} FaultFace;

typedef struct {
    char name[LONGEST_NAME];
    double multiplier[2]; /* from GRID, and from EDIT */
} Fault;

/* A record of MULTFLT. */
typedef struct {
    char pattern[LONGEST_NAME];
    double multiplier;
    bool in_edit;
    Place place;
} FaultRule;

enum { ANY_REGION = -1 };

/* A record of MULTREGT, or of MULTREGP, which names one region twice. */
typedef struct {
    DeckArray regions;
    int region[2]; /* the lower first */
    double multiplier;
    bool along[3], on_neighbours, on_others;
    int64_t order; /* in the deck */
    Place place;
} RegionRule;

/* A record of NNC, EDITNNC or EDITNNCR. */
typedef struct {
    int cell[2][3];
    double value;
    int64_t order; /* in the deck */
} CellPair;

typedef struct {
    bool given;
    double thickness;      /* the most that a bridged cell may have */
    bool bridges_small;    /* GAP: cells that MINPV removes are bridged whatever their thickness */
    double widest_gap;     /* between the two active cells */
    bool through_all;      /* item 4, ALL: the bridged cells resist too */
    bool least_multiplier; /* item 5, ALL: the least MULTZ of the column counts, and not the upper cell's */
} Pinch;

/* What the user should hear of. */
typedef struct {
    bool wells, aquifers, late_multipliers, partial_defaults, actnum_in_edit, oldtran;
    bool copied_down;  /* on this rank */
    char skipped[256]; /* names of unknown keywords in the grid's sections */
} Remarks;

/* A list that grows in memory from memory_reserve. */
#define LIST_OF(Type)                                                                                                  \
    struct {                                                                                                           \
        Type *item;                                                                                                    \
        int64_t count;                                                                                                 \
    }
#define APPEND(context, list, value)                                                                                   \
    do {                                                                                                               \
        RESERVE(context, (list).item, (list).count + 1);                                                               \
        (list).item[(list).count] = (value);                                                                           \
        (list).count++;                                                                                                \
    } while (0)

typedef LIST_OF(RegionRule) RegionRules;
typedef LIST_OF(CellPair) CellPairs;

typedef enum { NO_SECTION, RUNSPEC_SECTION, GRID_SECTION, EDIT_SECTION, LATER_SECTION } Section;

typedef struct {
    const Request *request;
    Context *context;
    bool kx_follows;
    Arena arena;

    Lexer lexer;
    Section section;
    Box box; /* what BOX has chosen */

    Box grid;
    Box block, kept;                 /* this rank's columns; those and the columns around them */
    double *array[DECK_ARRAYS];      /* from memory_take; over deck_extent; NaN where no value was given */
    bool awaits_copy_down[PORO + 1]; /* values have come since the top layer was last copied down */
    Place lost_at[CELL_ARRAYS];      /* of an edit that could not be followed, if its array may yet go unused */
    bool feeds_edit[CELL_ARRAYS];    /* one of `edits` will read it */

    LIST_OF(Edit) edits; /* of the derived arrays, in order */
    LIST_OF(Fault) faults;
    LIST_OF(FaultFace) fault_faces;
    LIST_OF(FaultRule) fault_rules;
    RegionRules flow_rules, volume_rules; /* MULTREGT; MULTREGP */
    CellPairs nncs, nnc_factors, nnc_replacements;

    const char *units;  /* the name of the deck's system, or NULL */
    double grid_metres; /* GRIDUNIT's length, or 0 */
    double least_pore_volume;
    Pinch pinch;
    bool has_runspec, newtran, no_nncs;
    bool prefers_multnum; /* GRIDOPTS makes it the default region array, in place of FLUXNUM */
    bool has_init;        /* the derived arrays and `nncs` are a simulator's, and complete */
    Remarks remarks;
} Deck;

void deck_begin(const Request *request, bool kx_follows, Deck *deck);
void deck_release(Deck *deck);

/* Puts the place before the recorded message, and returns `status`. */
int blame_place(Context *context, int status, Place place);
#define REFUSE_IN(context, place, ...) (blame_place(context, REFUSE(context, __VA_ARGS__), place), MRCM_ERROR_INPUT)
/* Ends the refusal of a deck that a simulator would read. */
#define THE_WAY_IN "; a simulator's MODEL.EGRID, with its INIT beside it, is the way in"

int deck_set_grid(Deck *deck, const int grid[3], Place place);
/* Refuses a keyword that comes before the grid's dimensions. */
int deck_need_grid(const Deck *deck, const char *keyword, Place place);
/* Takes the name of GRIDUNIT's length. */
int deck_set_grid_unit(Deck *deck, const char *unit, Place place);

const char *deck_array_name(DeckArray array);
/* The array that a name stands for, or NO_ARRAY. */
DeckArray deck_find_array(const char *name, bool in_edit);
/* The index space of an array in the file, and the part of it that this rank keeps. */
void deck_extent(const Deck *deck, DeckArray array, Box *whole, Box *kept);
/* The value of cells that were given none, or NaN. */
double deck_neutral_value(DeckArray array);
/* Makes the array, at its neutral value, if it is new. */
int deck_need_array(Deck *deck, DeckArray array);
/* Refuses the use of an array whose values were lost. */
int deck_check_not_lost(const Deck *deck, DeckArray array);
/* Cells with no permeability or porosity take that of their column's top cell. */
void deck_copy_top_layer_down(Deck *deck, DeckArray array);

static inline double *deck_value(const Deck *deck, DeckArray array, const int at[3]) {
    return deck->array[array] + box_index(deck->kept, at);
}

/* The entry of a kept cell, in an array that may be absent. */
static inline double deck_entry(const Deck *deck, DeckArray array, int64_t cell, double otherwise) {
    return deck->array[array] ? deck->array[array][cell] : otherwise;
}

#endif
