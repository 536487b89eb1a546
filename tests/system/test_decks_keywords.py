"""The keywords of real decks on grids so small that the answer is plain, and their refusals."""

import numpy as np
import pytest

from deck_support import (
    DARCY,
    IN_FIELD_UNITS,
    assert_same_connections,
    corner_depths,
    keyword,
    pressure_difference,
    read,
    records,
    write,
)
from support import refusal, report, solve

ROCK = records("EQUALS", "PERMX 100", "PERMY 50", "PERMZ 10", "PORO 0.2")
CELLS = "RUNSPEC\nDIMENS\n3 3 2 /\nGRID\n" + records("EQUALS", "DX 10", "DY 10", "DZ 2")
BOXES = CELLS + ROCK
WALL = "2 2 1 2 1 2"  # four cells that the flow from corner to corner must go round
OPEN, WALLED = 746.1484, 1859.296
TOP_LAYER = "BOX\n1 3 1 3 1 1 /\n"


def notes(folder, text):
    return " | ".join(report("info", write(folder, text))["notes"])


def corner_to_corner(folder, text, **options):
    found = read(write(folder, text), **options)
    return pressure_difference(found, "1,1,1", ",".join(map(str, found.shape[::-1])))


@pytest.mark.parametrize(
    "text, difference",
    [
        (BOXES, OPEN),
        (BOXES + records("EQUALS", f"MULTPV 0 {WALL}"), WALLED),
        (BOXES + "EDIT\n" + records("EQUALS", f"MULTPV 0 {WALL}"), WALLED),
        (BOXES + "EDIT\n" + records("MULTIPLY", f"PORV 0 {WALL}"), WALLED),
        (BOXES + "MINPV\n50 /\n" + records("EQUALS", "MULTPV 10", f"MULTPV 1 {WALL}"), WALLED),
        (BOXES + "MINPV\n10 /\n" + records("EQUALS", f"PORO 0.01 {WALL}", "MULTPV 20"), OPEN),
        (BOXES + "MINPV\n10 /\n" + records("EQUALS", f"MINPVV 41 {WALL}"), WALLED),
        (BOXES + records("EQUALS", f"PORO 0 {WALL}") + "EDIT\n" + records("EQUALS", f"PORV 5 {WALL}"), OPEN),
        (BOXES + records("EQUALS", f"MULTNUM 2 {WALL}") + records("MULTREGP", "2 0 M"), WALLED),
        (BOXES + records("EQUALS", f"MULTNUM 2 {WALL}") + records("MULTREGP", "2 0", "2 1"), OPEN),
        (BOXES + records("EQUALS", f"FLUXNUM 2 {WALL}") + records("MULTREGT", "2 2 0"), WALLED),
        (BOXES + records("EQUALS", f"FLUXNUM 2 {WALL}") + records("EQUALREG", "ACTNUM 0 2"), WALLED),
        (CELLS + ROCK.replace("PORO 0.2 /\n", "") + TOP_LAYER + "PORO\n.2 0 .2 .2 0 4*.2 /\n", WALLED),
        (CELLS + TOP_LAYER + "PERMX\n9*100 /\nPERMY\n9*50 /\nPERMZ\n9*1 /\nENDBOX\nMULTIPLY\nPERMZ 10 /\n/\n", OPEN),
    ],
    ids=range(14),
)
def test_pore_volumes_decide_the_active_cells(tmp_path, text, difference):
    assert corner_to_corner(tmp_path, text) == pytest.approx(difference, rel=1e-6)


@pytest.mark.parametrize(
    "edit, volumes",
    [
        ("", 40 * 3),
        ("MULTPV\n1 2 4 /\nNTG\n3*0.5 /\nEDIT\nMULTPV\n3*3 /\n", 40 * 7 * 1.5),
        ("EDIT\nPORV\n1* 7 1* /\nADD\nPORV 1 /\n/\n", 90),
        ("PORO\n0.2 0 0.2 /\nEDIT\nPORV\n3*500 /\n", 1500),
    ],
)
def test_trace_takes_the_pore_volumes(tmp_path, edit, volumes):
    deck = write(tmp_path, BOXES.replace("3 3 2", "3 1 1") + edit)
    solve(tmp_path, deck, "--point", "1,1,1=2", "--point", "3,1,1=-2", command="trace")
    assert np.load(tmp_path / "out/time_of_flight.npy")[0, 0, 2] == pytest.approx(volumes / 2)


@pytest.mark.parametrize(
    "grid, tops, difference",
    [("3 1 1", "0 1.9 3.8", 23454.86), ("3 1 2", "0 1 2", 997.3796), ("3 1 1", "3*7", 1172.743)],
)
def test_newtran_makes_boxes_a_staircase(tmp_path, grid, tops, difference):
    text = BOXES.replace("3 3 2", grid) + f"NEWTRAN\nTOPS\n{tops} /\n"
    assert corner_to_corner(tmp_path, text) == pytest.approx(difference, rel=1e-6)
    assert "OPM Flow" not in notes(tmp_path, text)


def column(thickness, gap=0.0):
    """Four cells on upright pillars; the outer ones are 2 thick. `gap` is above the last."""
    depths = corner_depths(np.tile(np.cumsum([1000.0, 2, *thickness, 2])[:, None, None], (1, 2, 2)))
    depths[6:] += gap
    pillars = [(10 * i, 10 * j, 0, 10 * i, 10 * j, 1) for j in range(2) for i in range(2)]
    return "RUNSPEC\nDIMENS\n1 1 4 /\nGRID\n" + keyword("COORD", pillars) + keyword("ZCORN", depths) + ROCK


INACTIVE, SMALL = "ACTNUM\n1 0 0 1 /\n", "PORO\n0.2 2*0.001 0.2 /\nMINPV\n1 /\n"
MULTIPLIERS = "MULTZ\n0.5 0.4 0.8 9 /\nMULTZ-\n9 1 0.25 0.6 /\n"
PINCH_OUTS = {  # the share that is left of the two outer halves in series
    "no PINCH": (column([0, 0]), 0),
    "PINCHOUT": (column([0, 0]) + "PINCHOUT\n", 1),
    "NONNC": (column([0, 0]).replace("\nGRID", "\nNONNC\nGRID") + "PINCHOUT\n", 0),
    "boxes": (BOXES.replace("3 3 2", "1 1 4") + "DZ\n2 0 0 2 /\nPINCH\n/\n", 1),
    "equal boxes": (BOXES.replace("3 3 2", "1 1 4") + SMALL + "PINCH\n/\n", 1),
    "thin": (column([0.3, 0.3]) + INACTIVE + "PINCH\n0.4 /\n", 1),
    "thick": (column([0.3, 0.5]) + INACTIVE + "PINCH\n0.4 /\n", 0),
    "thick in sum": (column([0.3, 0.3]) + INACTIVE + "PINCH\n0.4 NOGAP /\n", 0),
    "MINPV alone": (column([1, 1]) + SMALL, 0),
    "GAP": (column([1, 1]) + SMALL + "PINCH\n/\n", 1),
    "NOGAP": (column([1, 1]) + SMALL + "PINCH\n1* NOGAP /\n", 0),
    "NOGAP and thin": (column([1, 1]) + SMALL + "PINCH\n2.5 'NOGAP' /\n", 1),
    "too wide": (column([1, 1], 0.5) + SMALL + "PINCH\n2* 2.4 /\n", 0),
    "not too wide": (column([1, 1], 0.5) + SMALL + "PINCH\n2* 2.6 /\n", 1),
    "TOP": (column([0, 0]) + MULTIPLIERS + "PINCH\n/\n", 0.5 * 0.6),
    "least MULTZ": (column([0, 0]) + MULTIPLIERS + "PINCH\n4* ALL /\n", 0.4 * 0.25),
    "ALL": (column([1, 3]) + SMALL + "PINCH\n3* ALL /\n", 2 / 6),
    "ALL with MULTZ": (column([1, 3]) + SMALL + MULTIPLIERS + "PINCH\n3* ALL /\n", 2 / (3 + 20 + 2.5 / 0.48)),
    "ALL through closed rock": (column([0, 0]) + "PERMZ\n10 0 10 10 /\nPINCH\n3* ALL /\n", 0),
    "regions": (column([0, 0]) + "PINCH\n/\nMULTNUM\n1 2 2 3 /\n" + records("MULTREGT", "1 2 0", "1 3 0.3 Z NNC"), 0.3),
    "EDITNNC": (column([0, 0]) + "PINCH\n/\nEDIT\n" + records("EDITNNC", "1 1 4 1 1 1 0.25"), 0.25),
}


@pytest.mark.parametrize("name", PINCH_OUTS)
def test_pinch_outs(tmp_path, name):
    text, share = PINCH_OUTS[name]
    found = read(write(tmp_path, text))
    assert (found.matrix[0, 3], found.links) == (pytest.approx(share * DARCY * 10 * 100 / 2), share > 0)


@pytest.mark.parametrize("pinch, share", [("", 1), ("PINCH\n2* 0.6 /\n", 1), ("PINCH\n2* 0.4 /\n", 0)])
def test_a_gap_between_layers(tmp_path, pinch, share):
    assert read(write(tmp_path, column([2, 2], 0.5) + pinch)).matrix[2, 3] == pytest.approx(share * DARCY * 500)


FAULTS = records("FAULTS", "'LONG_NAME_1' 1 1 1 3 1 2 X", "'F 2' 3 3 1 3 1 2 I-")
FACE = DARCY * 100 * 20 / 10
EDITS = {  # the two faces of the first row, over FACE
    "last in a section": ("MULTX\n18*2 /\nMULTX\n18*3 /\nEDIT\nMULTX\n18*5 /\nMULTX\n18*7 /\n", [21, 21]),
    "COPY in EDIT": ("MULTY\n18*0.1 /\nEDIT\n" + records("COPY", "MULTY MULTX"), [0.1, 0.1]),
    "MULTFLT in both": (
        FAULTS + records("MULTFLT", "'F 2' 2") + "EDIT\n" + records("MULTFLT", *["'F 2' 3"] * 2),
        [1, 6],
    ),
    "MULTFLT first": (records("MULTFLT", "'*' 2", "'long*' 4") + FAULTS, [4, 2]),
    "eight letters": (FAULTS + records("MULTFLT", "LONG_NAM 4"), [4, 1]),
    "TRANX after MULTX": ("EDIT\n" + records("EQUALS", f"TRANX {FACE} 1 1 4*", "MULTX 0.5 1 3"), [1, 0.5]),
    "in order": ("EDIT\n" + records("ADD", f"TRANX {FACE}") + records("MULTIPLY", "TRANX 3 2 2"), [2, 6]),
    "defaults": (f"EDIT\nTRANX\n1* {2 * FACE} 16* /\n", [1, 2]),
    "TRANY to TRANX": ("EDIT\n" + records("COPY", "TRANY TRANX 2 2"), [1, 0.5]),
    "by region": (
        "FLUXNUM\n1 17*2 /\nEDIT\n" + records("MULTIREG", "TRANX 3 2") + records("ADDREG", "TRANX 0 1"),
        [1, 3],
    ),
    "OPERATE": ("EDIT\n" + records("OPERATE", "TRANX 1 1 4* MULTIPLY PORO", "TRANX 2 2 4* MULTA TRANY 4 0"), [0.2, 2]),
    "NNC beside a face": (records("NNC", f"2 1 1 1 1 1 {FACE} 9*"), [2, 1]),
    "MULTREGT for NNCs": ("MULTNUM\n1 17*2 /\n" + records("MULTREGT", "1 2 0 XYZ NNC"), [1, 1]),
}


@pytest.mark.parametrize("name", EDITS)
def test_edits_of_faces(tmp_path, name):
    text, factors = EDITS[name]
    assert read(write(tmp_path, BOXES + text)).matrix.diagonal(1)[:2] / FACE == pytest.approx(factors)


def test_listed_connections(tmp_path):
    text = (
        BOXES
        + "ACTNUM\n16*1 0 1 /\nMULTNUM\n9*1 9*2 /\n"
        + records("NNC", "1 1 1 3 3 2 4", "3 3 2 1 1 1 1", "1 1 1 3 3 1 7", "3 3 1 1 1 1 1", "1 1 1 2 3 2 9")
        + records("MULTREGT", "1 2 0.5")
        + "EDIT\n"
        + records("EDITNNC", "1 1 1 3 3 2 3", "1 1 1 3 3 1 3", "1 1 1 2 2 2 3")
        + records("EDITNNCR", "1 1 1 3 3 1 5", "3 3 1 1 1 1 6")
    )
    found = read(write(tmp_path, text))
    assert (found.matrix[0, 17], found.matrix[0, 8], found.links) == (7.5, 6, 3)
    assert all(words in notes(tmp_path, text) for words in ("1 NNCs end in an inactive", "1 pairs of cells in EDITNNC"))


@pytest.mark.parametrize("units, factor", [("si", 1e-3 / 86400 / 1e5), ("field", IN_FIELD_UNITS), ("none", 1 / DARCY)])
def test_given_values_change_their_units(tmp_path, units, factor):
    text = column([1, 1]) + SMALL + "PINCH\n2.5 NOGAP /\n" + records("NNC", "1 1 1 1 1 4 3")
    for deck in (text, BOXES + "EDIT\n" + records("ADD", "TRANX 2") + records("MAXVALUE", "TRANZ 1")):
        right = read(write(tmp_path, deck))
        right.matrix *= factor
        assert_same_connections(read(write(tmp_path, deck), units=units), right)


@pytest.mark.parametrize(
    "text, words",
    [
        (
            BOXES + records("MULTIPLY", "PERMX 0.1 1 1 1 1 1 1", "PERMY 0.01 4* 2 2"),
            "record before, or of the BOX; OPM",
        ),
        (BOXES + "EDIT\n" + records("EQUALS", f"ACTNUM 0 {WALL}"), "ACTNUM in the EDIT section is used; OPM Flow"),
        (BOXES + "DZ\n" + "2 4 8 " * 6 + "/\n", "OPM Flow reads it otherwise, as a staircase"),
        (CELLS + TOP_LAYER + "PERMX\n9*1 /\n", "top layer"),
        (column([2, 2], 0.5), "1 cells connect to the cell below across a gap"),
        (column([2, 2], -0.5), "4 corners in ZCORN"),
        (BOXES + "SOLUTION\n" + records("AQUANCON", "1 6*1 I-"), "analytic aquifers are not used"),
        (column([2, 2]) + "OLDTRAN\n", "OLDTRAN is not used"),
        (column([0, 0]), "1 pinch-outs are barriers"),
        (column([0, 0]) + "PINCH\n/\nEDIT\n" + records("EQUALS", "TRANZ 0"), "do not reach the 1 pinch-outs"),
    ],
    ids=range(10),
)
def test_notes(tmp_path, text, words):
    assert words in notes(tmp_path, text)


def test_a_plain_deck_needs_no_note(tmp_path):
    unused = records("COPY", "FIPNUM FLUXNUM") + records("ADD", "FLUXNUM 1") + "PINCH\n1\u00a0GAP /\n"
    assert notes(tmp_path, BOXES + FAULTS + unused + records("MULTIPLY", f"PERMX 2 {WALL}", "PERMY 2")) == ""


@pytest.mark.parametrize(
    "text, expected",
    [
        (records("NNC", "1 1 1 3 3 2 1", "1 1 1 3 4 2 1"), "line 18: '4' in NNC is not an index from 1 to 3"),
        (records("NNC", "1 1 1 3 3 2 -1"), "line 17: item 7 of NNC is -1"),
        (records("NNC", "1 1 1 1 1 1 1"), "joins cell 1,1,1 to itself"),
        (records("EDITNNC", "1 1 1 3"), "needs a cell's index as item 5"),
        (records("FAULTS", "F 1 1 1 3 1 3 X"), "line 17: '3' in FAULTS"),
        (records("FAULTS", "F 1 1 1 3 1 2 W"), "'W' in FAULTS"),
        ("FAULTS\nF 1 1 1 3 1 2 X /\nMULTX\n18*2 /\n", "line 18: a record of FAULTS has 19 items"),
        (records("FAULTS", *(f"F{n} 6*1 X" for n in range(10001))), "limit of 10000"),
        (FAULTS + records("MULTFLT", "F3 2"), "line 21: MULTFLT names the fault 'F3'"),
        (FAULTS + records("MULTFLT", "'F 2' -2"), "item 2 of MULTFLT is -2"),
        ("MULTFLT\nMULTX\n18*2 /\n/\n", "is its slash missing"),
        (records("MULTREGT", "1 2 0.5 2* O"), "line 17: MULTREGT uses OPERNUM"),
        *[
            (records("COPY", "FIPNUM MULTNUM") + use, "line 17: this edit of MULTNUM is not supported")
            for use in (records("MULTREGT", "1 2 0.5"), records("EQUALREG", "PERMX 1 1 M"))
        ],
        (records("MULTREGT", "1 2 0.5 W"), "'W' in MULTREGT"),
        (records("MULTREGP", "1.5 2"), "not a whole number"),
        ("PINCH\n1* YES /\n", "'YES' in PINCH is not one of GAP|NOGAP"),
        (records("OPERATE", "PERMX 6* ROOT PORO"), "'ROOT' in OPERATE"),
        (records("OPERATE", "PERMX 6* COPY SWL"), "uses SWL, which has no values that are read; a simulator's"),
        (records("COPY", "TRANX MULTX"), "making MULTX from TRANX is not supported; a simulator's MODEL.EGRID"),
        (records("COPY", "PORO TRANX") + "PORO\n18*0.1 /\n", "a change to PORO after an edit"),
        (records("ADD", "TRANY -9 2 2 1 1 2 2"), "in cell 2,1,2: it must be finite and not negative"),
        (records("MULTIPLY", "PORV -1"), "PORV is -40 in cell 1,1,1"),
        ("TRANX\n17*1 /\n", "TRANX has 17 values"),
        ("MULTPV\n18*-1 /\n", "MULTPV is -1"),
        *[
            (f"{name}\n/\n", f"{name} is not supported: it means {meaning}")
            for name, meaning in (("CARFIN", "local grid"), ("DUALPORO", "dual porosity"), ("AQUNUM", "numerical"))
        ],
        ("PINCHREG\n/\n", "MODEL.EGRID, with its INIT beside it, is the way in"),
    ],
    ids=lambda value: value if "\n" not in value and len(value) < 50 else "",
)
def test_refusals(tmp_path, text, expected):
    message = refusal("info", write(tmp_path, BOXES + text))
    assert expected in message and "model.DATA" in message


def test_an_edit_that_needs_the_decks_own_rock(tmp_path):
    assert "--kx cannot be used" in refusal("info", write(tmp_path, BOXES + records("ADD", "TRANX 1")), "--kx", 5)
