"""EGRID with INIT, GDFILE and IMPORT, on files that are written here."""

import numpy as np
import pytest

from deck_support import (
    IN_FIELD_UNITS,
    assert_same_connections,
    faulted_grid,
    formatted,
    keywords,
    pack,
    pressure_difference,
    random_rock,
    read,
    records,
    simulated,
    whole_deck,
    write,
)
from support import refusal, report, solve

SHAPE = (9, 11, 12)  # more cells than one block of a record holds
GRID, ROCK = faulted_grid(1, SHAPE, collapsed=0), random_rock(1, SHAPE)
ROCK["ACTNUM"][:, 0, 0] = [1, 0, 0, 1, 1, 0, 1, 1, 1]
ROCK["ACTNUM"][-1, -1, -1] = 1
ACTIVE = ROCK["ACTNUM"] > 0
NOTHING = np.zeros(0, int)


def header(length, **values):
    head = np.zeros(length, int)
    for place, value in values.items():
        head[int(place[2:])] = value
    return head


def egrid():
    return {
        "FILEHEAD": header(100, at0=3),
        "GRIDUNIT": np.array([b"METRES", b""]),
        "GRIDHEAD": header(100, at0=1, at1=12, at2=11, at3=9, at24=1),
        **GRID,
        "ACTNUM": ROCK["ACTNUM"],
        "ENDGRID": NOTHING,
        "NNC1": np.array([1, 1188]),
        "NNC2": np.array([1188, 397]),
    }


def init():
    random = np.random.default_rng(2)
    faces = random.uniform(1, 9, (3, *SHAPE)).astype(np.float32)
    faces[0, :, :, -1] = faces[1, :, -1] = 0
    faces[0] *= np.roll(ACTIVE, -1, 2)
    faces[1] *= np.roll(ACTIVE, -1, 1)
    faces[2] *= ACTIVE[::-1].cumsum(0)[::-1] > 1
    return {
        "INTEHEAD": header(95, at2=1, at8=12, at9=11, at10=9),
        "PORV": (ACTIVE * random.uniform(50, 90, SHAPE)).astype(np.float32),
        **{name: ROCK[name][ACTIVE] for name in ("PERMX", "PERMY", "PERMZ", "PORO", "NTG")},
        **{f"TRAN{axis}": values[ACTIVE] for axis, values in zip("XYZ", faces)},
        "TRANNNC": np.array([2.5, 0.5]),
    }


def case(folder, grid=None, rock=None):
    """Changes to the two files' records; None leaves one out."""
    for ending, arrays in (("INIT", {**init(), **(rock or {})}), ("EGRID", {**egrid(), **(grid or {})})):
        write(folder, pack({name: values for name, values in arrays.items() if values is not None}), f"CASE.{ending}")
    return folder / "CASE.EGRID"


def test_a_simulators_own_transmissibilities(tmp_path):
    right = simulated(case(tmp_path))
    assert right.matrix[0, 3 * 132] > 0
    assert_same_connections(read(tmp_path / "CASE.EGRID"), right, 1e-14)
    write(tmp_path, formatted(init()), "TEXT.FINIT")
    for name, data in (("TEXT.FEGRID", formatted(egrid())), ("joined", pack(egrid()) + pack(init()))):
        assert_same_connections(read(write(tmp_path, data, name), format="eclipse"), right, 1e-14)


def test_a_pinch_out_that_is_also_an_nnc_counts_once(tmp_path):
    pinch_out = init()["TRANZ"][0]
    listed = case(tmp_path, {"NNC1": np.array([1]), "NNC2": np.array([397])}, {"TRANNNC": np.array([pinch_out])})
    assert read(listed).matrix[0, 396] == pinch_out


def test_a_negative_nnc_corrects_another(tmp_path):
    ends = {"NNC1": np.array([1, 1, 1]), "NNC2": np.array([1188, 793, 1188])}
    assert read(case(tmp_path, ends, {"TRANNNC": np.array([-1, 7, 2.5])})).matrix[0, 1187] == 1.5


@pytest.mark.parametrize("ranks", [1, 3])
def test_flow_and_pore_volumes(tmp_path, ranks):
    path, points = case(tmp_path), ["--point", "1,1,1=1000", "--point", "12,11,9=-1000"]
    found, right = solve(tmp_path, path, *points, command="trace", ranks=ranks), simulated(path)
    difference = found.pressure[0, 0, 0] - found.pressure[-1, -1, -1]
    assert difference == pytest.approx(pressure_difference(right, "1,1,1", "12,11,9"))
    assert np.load(tmp_path / "out/time_of_flight.npy")[0, 0, 0] == pytest.approx(right.pore_volume[0, 0, 0] / 1000)


def test_field_units(tmp_path):
    feet = {"GRIDUNIT": np.array([b"FEET"])}
    path = case(tmp_path, feet, {"INTEHEAD": header(95, at2=2, at8=12, at9=11, at10=9)})
    assert report("info", path)["units"]["system"] == "field"
    assert read(path, units="metric").matrix[0, 1187] == pytest.approx(2.5 / IN_FIELD_UNITS)


def test_a_bare_grid_takes_a_permeability(tmp_path):
    text = keywords({**GRID, "ACTNUM": ROCK["ACTNUM"]}) + records("EQUALS", "PERMX 70")
    right = read(write(tmp_path, whole_deck(SHAPE, text)))
    bare = write(tmp_path, pack(egrid()), "BARE.EGRID")
    assert "no .INIT lies beside it" in refusal("info", bare)
    assert_same_connections(read(bare, kx=70), right, 1e-12, 1e-6)
    assert_same_connections(read(case(tmp_path, rock={"NTG": None}), kx=70), right, 1e-12, 1e-6)


@pytest.mark.parametrize(
    "grid",
    ["GDFILE\nGRID /\n", "GDFILE\n'TEXT.FEGRID' F /\n", "IMPORT\n./grid.bin/\n", "IMPORT\n'grid.txt' FORMATTED /\n"],
)
def test_files_that_a_deck_names(tmp_path, grid):
    edits = records("MULTIPLY", "PERMX 3") + "BOX\n2 3 1 1 1 1 /\n"
    right = read(write(tmp_path, whole_deck(SHAPE, keywords({**GRID, **ROCK}) + edits + "MULTX\n2 4 /\n")))
    arrays = {"SPECGRID": np.array([12, 11, 9, 1]), **GRID, "ACTNUM": ROCK["ACTNUM"]}
    files = {"GRID.EGRID": pack(egrid()), "TEXT.FEGRID": formatted(egrid()), "grid.bin": pack(arrays)}
    files.update({"grid.txt": formatted(arrays), "rock": pack(ROCK), "box": pack({"MULTX": np.array([2.0, 4])})})
    for name, data in files.items():
        write(tmp_path, data, name)
    deck = write(tmp_path, whole_deck(SHAPE, grid + "IMPORT\nrock /\n" + edits + "IMPORT\nbox /\n"))
    assert_same_connections(read(deck), right, 1e-14)


@pytest.mark.parametrize(
    "grid, rock, expected",
    [
        ({}, {"INTEHEAD": header(95, at2=1, at8=11, at9=12, at10=9)}, "INIT: record 1: it belongs to another grid"),
        ({}, {"PORV": np.ones(7)}, "INIT: record 2: it belongs to another grid: PORV has 7"),
        ({}, {"PORV": np.ones(SHAPE)}, "has a PORV, but is inactive in the EGRID"),
        ({}, {"TRANY": np.ones(7)}, "INIT: record 9: it belongs to another grid: TRANY has 7"),
        ({}, {"TRANNNC": np.ones(3)}, "TRANNNC has 3 values, NNC1 2"),
        ({}, {"TRANNNC": np.array([1, -1.0])}, "INIT: record 11: value 2 of TRANNNC is -1"),
        ({}, {"TRANX": -np.ones(SHAPE)}, "TRANX is -1 in cell 1,1,1"),
        ({}, {"TRANZ": None}, "ends without TRANZ"),
        ({}, {"TRANNNC": None}, "ends without TRANNNC"),
        ({}, {"INTEHEAD": header(95, at2=3, at8=12, at9=11, at10=9)}, "LAB is not supported"),
        ({"NNC2": np.array([5, 1189])}, {}, "EGRID: record 9: value 2 of NNC2, 1189, is no other cell"),
        ({"ZCORN": np.ones(9)}, {}, "EGRID: record 5: ZCORN has 9 values"),
        ({"COORD": np.array([b"A"] * 936)}, {}, "COORD must hold numbers"),
        ({"COORD": None}, {}, "lacks COORD"),
        ({"FILEHEAD": header(100, at5=1)}, {}, "dual porosity"),
        ({"LGR": np.array([b"WELL"])}, {}, "local grid refinement"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(tmp_path, grid, rock, expected):
    message = refusal("info", case(tmp_path, grid, rock))
    assert expected in message and "CASE." in message


@pytest.mark.parametrize("ending", ["EGRID", "INIT"])
def test_a_file_that_is_cut_off_anywhere(tmp_path, ending):
    path, arrays = case(tmp_path), list((egrid() if ending == "EGRID" else init()).items())
    whole = pack(dict(arrays))
    between_records = [len(pack(dict(arrays[:count]))) for count in range(1, len(arrays))]
    for length in [*between_records, *np.random.default_rng(0).integers(4, len(whole), 8), len(whole) - 1]:
        write(tmp_path, whole[:length], f"CASE.{ending}")
        message = refusal("info", path)
        assert ": record " in message and ("cut off" in message or "ends without" in message)


def test_a_bad_file_that_a_deck_names(tmp_path):
    deck = write(tmp_path, whole_deck(SHAPE, "IMPORT\nrock /\n"))
    assert "line 10: " + str(tmp_path / "rock: cannot open it") in refusal("info", deck)
    damaged = bytearray(pack(ROCK))
    damaged[27] += 8
    for data, expected in (
        (keywords(ROCK), "does not start as"),
        (bytes(damaged), "rock: record 1: the file is damaged"),
    ):
        write(tmp_path, data, "rock")
        assert expected in refusal("info", deck)
