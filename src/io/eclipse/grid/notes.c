#include "io/eclipse/grid/notes.h"

#include "base/comm.h"

#include <string.h>

static void note_what_was_left(const Assembly *grid, Report *notes) {
    const Remarks *remarks = &grid->deck->remarks;
    const double *tally = grid->tally;
    if (remarks->wells)
        report_flag(notes, true, "has_wells");
    if (remarks->aquifers)
        report_note(notes, "the deck's analytic aquifers are not used: their faces are closed");
    if (remarks->late_multipliers)
        report_note(notes,
                    "transmissibility multipliers in SCHEDULE are not used: this is the rock before any time step");
    if (*remarks->skipped)
        report_note(notes, "these keywords were skipped:%.*s", (int)strlen(remarks->skipped) - 1, remarks->skipped);
    if (remarks->oldtran && grid->deck->array[COORD])
        report_note(notes, "OLDTRAN is not used: as in OPM Flow, corner-point cells connect as under NEWTRAN");
    if (tally[DROPPED_NNCS] > 0)
        report_note(notes, "%.0f NNCs end in an inactive cell, and were dropped", tally[DROPPED_NNCS]);
    if (tally[IDLE_NNC_EDITS] > 0)
        report_note(notes, "%.0f pairs of cells in EDITNNC or EDITNNCR have no link to edit", tally[IDLE_NNC_EDITS]);
    if (tally[UNEDITED_PINCH_OUTS] > 0)
        report_note(notes,
                    "as in OPM Flow, edits of TRANZ do not reach the %.0f pinch-outs below their cells; MULTZ does",
                    tally[UNEDITED_PINCH_OUTS]);
    if (tally[BARRED_LINKS] > 0)
        report_note(notes, "NONNC closes %.0f connections across faults or pinch-outs", tally[BARRED_LINKS]);
}

static void note_cells(const Assembly *grid, Report *notes) {
    const Deck *deck = grid->deck;
    const double *tally = grid->tally;
    if (tally[COPIED_DOWN] > 0)
        report_note(notes, "cells with no permeability or porosity take that of the top layer");
    if (tally[MOVED_CORNERS] > 0)
        report_note(notes, "%.0f corners in ZCORN lie above the one before them, and were moved down to it",
                    tally[MOVED_CORNERS]);
    if (tally[EMPTIED_CELLS] > 0)
        report_note(notes, "%.0f cells are inactive because they have no pore volume%s", tally[EMPTIED_CELLS],
                    deck->least_pore_volume > 0 || deck->array[MINPVV] ? ", or less than MINPV" : "");
    if (tally[CLOSED_PINCH_OUTS] > 0)
        report_note(notes, "%.0f pinch-outs are barriers to vertical flow, as in Eclipse without PINCH",
                    tally[CLOSED_PINCH_OUTS]);
    if (deck->has_init)
        report_note(
            notes,
            "the transmissibilities are the INIT's, so the permeability acts only at wells and pressure boundaries");
}

static void note_other_readings(const Assembly *grid, Report *notes) {
    const Remarks *remarks = &grid->deck->remarks;
    if (remarks->partial_defaults)
        report_note(notes, "limits that a record leaves out are those of the record before, or of the BOX; OPM Flow "
                           "reads it otherwise, and takes the whole grid's");
    if (remarks->actnum_in_edit)
        report_note(notes, "ACTNUM in the EDIT section is used; OPM Flow reads it otherwise, and ignores it there");
    if (grid->tally[STAIRS] > 0)
        report_note(notes,
                    "boxes at different depths connect to their i, j, k neighbours, as in Eclipse; OPM Flow reads "
                    "it otherwise, as a staircase, which NEWTRAN asks for");
    if (grid->tally[BRIDGED_GAPS] > 0)
        report_note(
            notes,
            "%.0f cells connect to the cell below across a gap; OPM Flow 2022.10 reads it otherwise, as a barrier",
            grid->tally[BRIDGED_GAPS]);
}

void notes_add(Assembly *grid, const Units *own) {
    Report *notes = grid->deck->request->notes;
    grid->tally[COPIED_DOWN] = grid->deck->remarks.copied_down;
    comm_sum(grid->context, grid->tally, TALLIES);
    note_what_was_left(grid, notes);
    note_cells(grid, notes);
    note_other_readings(grid, notes);
    if (own != grid->units && own != NO_UNITS && grid->units != NO_UNITS)
        report_note(notes, "the deck was converted from %s to %s units", own->name, grid->units->name);
}
