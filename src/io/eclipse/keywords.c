#include "io/eclipse/keywords.h"

#include <string.h>

#define NO_WAY_IN "; MODEL.EGRID with its INIT, the way in for other decks, cannot have it either"

typedef struct {
    const char *keywords, *meaning, *advice;
} Unsupported;

static const Unsupported UNSUPPORTED[] = {
    {" AQUNUM AQUCON ", "numerical aquifers", THE_WAY_IN},
    {" PERMYX PERMXZ PERMZY PERMXX PERMYY PERMZZ ", "another spelling of a tensor",
     "; give PERMX, PERMY, PERMZ, PERMXY, PERMYZ and PERMZX"},
    {" MPFA NINEPOIN ", "a wider stencil",
     "; leave it out to solve with PERMXY, PERMYZ and PERMZX on boxes" THE_WAY_IN},
    {" PERMAVE ", "another mean of two permeabilities", THE_WAY_IN},
    {" PINCHREG PINCHXY ", "pinch-outs by region or sideways", THE_WAY_IN},
    {" ADDZCORN EQLZCORN DEPTHZ DZNET ", "another way of giving depths or thicknesses", THE_WAY_IN},
    {" RADIAL SPIDER INRAD DR DRV DTHETA DTHETAV PERMR PERMTHT TRANR TRANTHT ", "a radial grid", NO_WAY_IN},
    {" CARFIN RADFIN RADFIN4 REFINE COARSEN AMALGAM ", "local grid refinement or coarsening", NO_WAY_IN},
    {" DUALPORO DUALPERM ", "dual porosity", NO_WAY_IN},
    {" LAB PVT-M ", "a unit system other than METRIC or FIELD", NO_WAY_IN},
};

const char SKIPPED_WITH_ONE_RECORD[] =
    " RPTGRID RPTGRIDL RPTINIT RPTRUNSP MAPUNITS START GDORIENT JFUNC SATOPTS EQLOPTS ENDSCALE ROCKCOMP ";
const char SKIPPED_WITH_MANY_RECORDS[] = " THPRESFT ";
const char WITHOUT_RECORD[] = " ECHO NOECHO INIT NOGGF NEWTRAN OLDTRAN OLDTRANR NONNC PINCHOUT NOPINCH NOWARN WARN OIL "
                              "WATER GAS DISGAS VAPOIL UNIFIN UNIFOUT FMTIN FMTOUT NOSIM METRIC FIELD ";
const char LATER_SECTIONS[] = " PROPS REGIONS SOLUTION SUMMARY SCHEDULE ";
/* Others that are not worth a note. */
static const char HARMLESS[] =
    " GRIDFILE MAPAXES MESSAGES COORDSYS SATNUM PVTNUM EQLNUM FIPNUM IMBNUM ROCKNUM SWATINIT "
    "FILEUNIT DEPTH FAULTDIM ";
static const char COMMANDS[] =
    " RUNSPEC GRID EDIT TITLE DIMENS SPECGRID METRIC FIELD GRIDUNIT GRIDOPTS INCLUDE PATHS IMPORT GDFILE BOX ENDBOX "
    "EQUALS MULTIPLY ADD MINVALUE MAXVALUE COPY EQUALREG MULTIREG ADDREG COPYREG COPYBOX OPERATE OPERATER MINPV "
    "MINPORV "
    "PINCH FAULTS MULTFLT MULTREGT MULTREGP NNC EDITNNC EDITNNCR SKIP SKIP100 END ENDINC ";

bool keyword_is_among(const char *name, const char *list) {
    char padded[LONGEST_NAME + 2];
    snprintf(padded, sizeof padded, " %s ", name);
    return *name && !strchr(name, ' ') && strstr(list, padded);
}

static const Unsupported *find_unsupported(const char *name) {
    for (int u = 0; u < LENGTH(UNSUPPORTED); u++)
        if (keyword_is_among(name, UNSUPPORTED[u].keywords))
            return &UNSUPPORTED[u];
    return NULL;
}

bool keyword_is_command(const char *name) {
    return keyword_is_among(name, COMMANDS);
}

bool keyword_is_known(const char *name) {
    const char *const lists[] = {COMMANDS,       LATER_SECTIONS, SKIPPED_WITH_ONE_RECORD, SKIPPED_WITH_MANY_RECORDS,
                                 WITHOUT_RECORD, HARMLESS};
    for (int list = 0; list < LENGTH(lists); list++)
        if (keyword_is_among(name, lists[list]))
            return true;
    return deck_find_array(name, false) != NO_ARRAY || find_unsupported(name);
}

int keyword_refuse_unsupported(const Deck *deck, const char *name, Place place) {
    const Unsupported *found = find_unsupported(name);
    return found ? REFUSE_IN(deck->context, place, "%s is not supported: it means %s, which would change the answer%s",
                             name, found->meaning, found->advice)
                 : MRCM_OK;
}

void keyword_note_skipped(Deck *deck, const char *name) {
    char *skipped = deck->remarks.skipped;
    const size_t used = strlen(skipped), room = sizeof deck->remarks.skipped - used;
    if (deck->section == LATER_SECTION || deck->section == RUNSPEC_SECTION || keyword_is_among(name, HARMLESS) ||
        keyword_is_among(name, SKIPPED_WITH_ONE_RECORD) || keyword_is_among(name, skipped) || strlen(name) + 3 > room)
        return;
    snprintf(skipped + used, room, "%s%s ", used ? "" : " ", name);
}
