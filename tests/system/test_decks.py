"""Eclipse decks, against transmissibilities worked out here and against OPM Flow's."""

import numpy as np
import pytest

from deck_support import keyword, write
from support import DATA, assert_same, direct, halves, needs_shared, refusal, report, rough, solve

K = rough((3, 3, 4, 5), 5, 1).round(3)
SIZES = "DIMENS\n5 4 3 /\nDX\n60*2 /\nDY\n60*3 /\nDZ\n60*0.5 /\n"
PERMS = "".join(keyword(name, k) for name, k in zip(("PERMX", "PERMY", "PERMZ"), K))


def corner_points(x, y, z):
    """Upright pillars, and depths z at the nodes."""
    depths = np.broadcast_to(z, (len(z), len(y), len(x)))
    for axis in range(3):
        depths = np.delete(depths.repeat(2, axis), [0, -1], axis)
    pillars = [(a, b, 0, a, b, 1) for b in y for a in x]
    return "SPECGRID\n5 4 3 1 F /\n" + keyword("COORD", pillars) + keyword("ZCORN", depths)


SPELLINGS = {
    "clean": SIZES + PERMS,
    "lower case and CRLF": (SIZES + PERMS).lower().replace("\n", "\r\n"),
    "UTF-16": (SIZES + PERMS).encode("utf-16"),
    "Latin-1": ("-- perméabilité / 'x\n" + SIZES + PERMS).encode("latin-1"),
    "touching slashes": (SIZES + PERMS).replace(" /", "/").replace("\n/", "/ PERMX, in mD").strip(),
    "comments and tabs": (
        (SIZES + PERMS).replace("PERMY", "PERMY\t-- PERMX / 12").replace("60*2", "30*0.2D+01\t-- rest\n30*2")
    ),
    "title": "RUNSPEC =====\nTITLE\nPERMX and NNC don't / count\nOIL\nGRID\n" + SIZES + PERMS,
    "unknown keywords": (
        SIZES + "RPTGRID\nPERMX\nDX /\nFAULTS\n'PERMX' 1 1 1 1 1 1 X /\n/\nNEWKEY\n1 2 /\n3 /\n/\nINIT\n" + PERMS
    ),
    "later sections": SIZES + PERMS + "PROPS\nEQUALS\nPERMX 0 /\n/\nSCHEDULE\nINCLUDE\n'gone' /\nEND\nPERMX",
    "skipped": SIZES + PERMS + "SKIP\nMULTIPLY\nPERMX 2 /\n/\nENDSKIP\n",
    "stray text": SIZES + "INIT  # write it\n# a remark\n=====\nNOECHO\n\ufeff\u00a0" + PERMS,
    "vectors and top layers": "DIMENS 5 4 3 /\nDXV\n5*2 /\nDY\n20*3 /\nDZV\n3*.5 /\nTOPS\n20*900 /\n" + PERMS,
    "corner points": corner_points(2 * np.arange(6), 3 * np.arange(5), 0.5 * np.arange(4)[:, None, None]) + PERMS,
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_decks_as_they_are_saved(tmp_path, name):
    assert_same(solve(tmp_path, write(tmp_path, SPELLINGS[name]), "--units", "none"), direct(halves(K, (2, 3, 0.5))))


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_a_long_array_keeps_its_values_and_its_lines(tmp_path, ending):
    """The text is many times the reader's window, so the window's end falls inside numbers."""
    k = rough((40, 80, 100), 6, 1)
    lines = ["DIMENS", "100 80 40 /", "PERMX", *("\t".join(map(repr, row)) for row in k.reshape(-1, 4).tolist()), "/"]
    report("generate", write(tmp_path, ending.join(lines)), "--out", tmp_path / "k.npy")
    assert np.array_equal(np.load(tmp_path / "k.npy"), k)
    lines[-5] += "x"
    assert f"line {len(lines) - 4}: " in refusal("info", write(tmp_path, ending.join(lines)))


def test_includes(tmp_path):
    (tmp_path / "my rock").mkdir()
    write(tmp_path, "INCLUDE\n 'my rock/inner file.inc' / text\n", "outer.inc")
    write(tmp_path, PERMS, "my rock/inner file.inc")
    write(tmp_path, SIZES, "my rock/sizes.inc")
    deck = write(tmp_path, "PATHS\n'R' 'my rock' /\n/\ninclude\n$R\\sizes.inc /\nINCLUDE\n./outer.inc/\n")
    assert_same(solve(tmp_path, deck), direct(halves(K, (2, 3, 0.5))))


@pytest.mark.parametrize("ranks", [1, 3])
def test_edits_multipliers_and_uneven_cells(tmp_path, ranks):
    dx, dy, dz = np.array([1, 2, 4, 1, 3.0]), np.array([2, 1, 1, 5.0])[:, None], np.array([1, 0.5, 2])[:, None, None]
    net, mult = rough((3, 4, 5), 6, 0.3).round(3), rough((3, 3, 4, 5), 7, 1).round(3)
    edits = (
        "COPY\nPERMX PERMY /\n'PERMX' 'PERMZ' /\n/\nBOX\n2 3 1 4 2 2 /\nPERMY\n4*9 2* 2*7 /\nMULTIPLY\nPERMZ 0.1"
        " /\n/\nENDBOX\nADD\nPERMX 5 4 5 2* 1 1 /\nPERMY 1 /\n/\nEQUALS\nACTNUM 0 3 3 2 3 3 3"
        " /\n/\nEDIT\nMULTZ\n60*2 /\n"
    )
    deck = (
        "DIMENS\n5 4 3 /\n"
        + keyword("DXV", dx)
        + keyword("DYV", dy)
        + keyword("DZV", dz)
        + keyword("PERMX", K[0])
        + keyword("NTG", net)
        + keyword("MULTX", mult[0])
        + keyword("MULTY-", np.roll(mult[1], 1, 1))
        + keyword("MULTZ", mult[2])
        + edits
    )
    k = np.array([K[0]] * 3)
    k[1, 1, :2, 1:3], k[1, 1, 3, 1:3] = 9, 7
    k[2, 1, :, 1:3] *= 0.1
    k[:2, 0, :, 3:] += np.array([5, 1])[:, None, None]
    k[:, 2, 1:3, 2] = 0
    k[:2] *= net
    assert_same(
        solve(tmp_path, write(tmp_path, deck), ranks=ranks),
        direct(halves(k, (dx, dy, dz)), multiplier=mult * [[[[1]]], [[[1]]], [[[2]]]]),
    )


def test_dipping_grids(tmp_path):
    """Both kinds of grid lose the squared cosine of the dip along it; a box's outer faces do not."""
    x, slope = 2.0 * np.arange(6), 0.75
    half = halves(K, (2, 3, 0.5))
    boxes = write(tmp_path, SIZES + keyword("TOPS", np.tile(slope * x[:5], 4)) + PERMS)
    assert_same(solve(tmp_path, boxes), direct(half, multiplier=(0.64, 1, 1)))
    half[0] *= 0.64
    hexahedra = write(
        tmp_path, corner_points(x, 3 * np.arange(5), 0.5 * np.arange(4)[:, None, None] + slope * x) + PERMS
    )
    assert_same(solve(tmp_path, hexahedra, ranks=2), direct(half))


def test_notes_and_units(tmp_path):
    deck = write(
        tmp_path,
        "RUNSPEC\nOIL (heavy)\nWATER FIELD\nTABDIMS\n/\nGRID\n"
        + SIZES
        + "PERMX\n60*5 /\nPERMQ\n60*1 /\nPORO\n0 59*0.2 /\nSCHEDULE\nWELSPECS\n'P' G 1 1 /\n/\n",
    )
    found = report("solve", deck)
    assert found["units"]["system"] == "field" and found["active_cells"] == 59
    assert all(
        any(words in note for note in found["notes"])
        for words in ("--deck-wells", "PERMQ", "PERMZ is not given", "no pore volume")
    )
    in_si = report(
        "solve",
        deck,
        "--units",
        "si",
        "--viscosity",
        1e-3,
        "--bc",
        "xmin=pressure:6894.757293",
        "--bc",
        "xmax=pressure:0",
    )
    assert in_si["outflow"]["xmax"] * 86400 / 0.158987294928 == pytest.approx(found["outflow"]["xmax"], rel=1e-7)
    assert report("info", deck, "--kz", 3)["active_cells"] == 59


@pytest.mark.parametrize(
    "text, expected",
    [
        (SIZES + "PERMX\n59*1 /\n", "line 9: PERMX has 59 values, but the grid needs 60"),
        (SIZES + "PERMX\n60*1\nPORO\n60*1 /", "is a slash missing"),
        (SIZES + "PERMX\n30*1 1.x 29*1 /", "line 10: '1.x' in PERMX"),
        (SIZES + "PERMX\n60*1", "ends before the slash"),
        (SIZES + "PERMX\n9999999999999*1 /", "9999999999999 values"),
        (SIZES + "PERMX\n1* 59*1 /", "PERMX has no value in cell 1,1,1"),
        (SIZES + PERMS + "PERMXY\n60*1 /\n", "tensor of cell 2,1,1 is not positive definite"),
        (SIZES + PERMS + "MULTIREG\nPERMX 2 1 /\n/\n", "MULTIREG uses FLUXNUM"),
        (SIZES + "EQUALS\nPERMX 1,5 /\n/\n", "'1,5' in EQUALS"),
        (SIZES + "BOX\n1 6 1 1 1 1 /\n", "'6' in BOX"),
        (SIZES + "MULTIPLY\nPERMX 2 /\n/\n", "no values"),
        ("INCLUDE\nmodel.DATA /\n", "limit of 32"),
        ("INCLUDE\n'gone.inc' /\n", "line 1: INCLUDE"),
        (PERMS, "--grid"),
        (SIZES + PERMS + "SKIP\n", "ENDSKIP"),
        *[
            (SIZES + PERMS + start + "\nMULTX\n60*2 /\n", "MULTX stands inside")
            for start in ("SATNUM\n60*1", "RPTGRID", "NEWKEY\n- a remark")
        ],
        (SIZES, "no PERMX"),
        ("DIMENS\n100000 100000 100 /\n", "does not fit"),
        (SIZES + "X" * 5000, "limit of 4096"),
        (SIZES + PERMS + "MULTX\n60*-1 /\n", "MULTX is -1"),
    ],
    ids=lambda value: value if len(value) < 50 else "",
)
def test_refusals(tmp_path, text, expected):
    message = refusal("solve", write(tmp_path, text))
    assert expected in message and "model.DATA" in message


@needs_shared
@pytest.mark.parametrize(
    "deck, last, difference, tolerance",
    [
        ("spe1/SPE1CASE1.DATA", "10,10,3", 124.6094, 1e-4),
        ("spe1/SPE1CASE2_ACTNUM.DATA", "10,10,3", 165.1427, 1e-4),
        ("spe10-model1/SPE10_MODEL1.DATA", "100,1,20", 21477.48, 1e-4),
        ("spe10-model1/SPE10_MODEL1_CP.DATA", "100,1,20", 21477.48, 1e-4),
        ("spe9/SPE9_CP.DATA", "24,25,15", 982.3046, 1e-3),
        ("spe9/SPE9.DATA", "24,25,15", 982.3046, 0.04),
    ],
)
def test_public_decks(tmp_path, deck, last, difference, tolerance):
    pressure = solve(tmp_path, DATA / deck, "--point", "1,1,1=1000", "--point", f"{last}=-1000", ranks=2).pressure
    assert pressure[0, 0, 0] - pressure[-1, -1, -1] == pytest.approx(difference, rel=tolerance)


@needs_shared
def test_other_public_files():
    assert [report("info", DATA / f"grdecl/{name}.grdecl")["active_cells"] for name in ("dome", "snarkgrid")] == [
        1549,
        926,
    ]
    assert "--grid" in refusal("info", DATA / "grdecl/SeniorDesign.GRDECL")
    assert report("upscale", DATA / "grdecl/SeniorDesign.GRDECL", "--grid", "60x30x5")["effective_permeability"][
        2
    ] == pytest.approx(20)
    assert report("upscale", DATA / "grdecl/Cart2D.DATA")["effective_permeability"] == pytest.approx([300, 300, 50])
    assert all(
        report("solve", DATA / name)["converged"]
        for name in ("grdecl/Cart2D_Fault.GRDECL", "opm-upscaling/Hummocky.grdecl")
    )
