"""Seeded faulted decks, against OPM Flow's transmissibilities, connection by connection."""

import numpy as np
import pytest

from deck_support import (
    assert_same_connections,
    by_flow,
    faulted_grid,
    keyword,
    keywords,
    needs_flow,
    pack,
    random_rock,
    read,
    records,
    unpack,
    whole_deck,
    write,
)
from support import report

pytestmark = needs_flow
SHAPE = (7, 5, 6)


def spread(random, name, low=0.1, high=2.0):
    return keyword(name, random.uniform(low, high, SHAPE).round(3))


def regions(random):
    return "".join(keyword(name, random.integers(1, 5, SHAPE)) for name in ("MULTNUM", "FLUXNUM", "OPERNUM"))


def multipliers(random):
    return "".join(spread(random, f"MULT{axis}{sign}") for axis in "XYZ" for sign in ("", "-"))


def faults(random):
    faces = ["3 3 1 5 1 7 X", "2 2 2 4 2 6 I-", "1 6 2 2 1 7 J", "2 5 4 4 1 5 Y-", "1 4 1 5 3 3 Z", "4 4 1 5 1 7 X-"]
    rows = [f"'F{number % 4}' {face}" for number, face in enumerate(faces)]
    return records("FAULTS", *rows) + records("MULTFLT", "F0 0.5", "F1 0", "F0 0.02", f"F2 {random.random():.3f}")


PINCH = "PINCH\n0.001 /\n"
CASES = {
    "multipliers": lambda r: multipliers(r) + "EDIT\n" + spread(r, "MULTX") + spread(r, "MULTZ"),
    "faults": lambda r: multipliers(r) + faults(r) + "EDIT\n" + records("MULTFLT", "F3 7"),
    "regions": lambda r: regions(r)
    + records("MULTREGT", "1* 1* 0.7 XYZ ALL M", "1 2 0.1", "4 2 0 XZ", "3 -1 0.4 Y", "2 1 0.3 XY ALL M"),
    "regions of FLUXNUM": lambda r: regions(r) + PINCH + records("MULTREGT", "1 2 0.1 2* F", "3 4 0.2 Z", "1 4 0"),
    "MINPV": lambda r: PINCH + "MINPV\n3500 /\n" + multipliers(r),
    "MINPVV": lambda r: PINCH + keyword("MINPVV", np.tile(r.uniform(0, 6000, 30).round(), 7)),
    "least MULTZ": lambda r: "PINCH\n0.001 GAP 1* TOPBOT ALL /\nMINPV\n3500 /\n" + spread(r, "MULTZ"),
    "pore volumes": lambda r: PINCH
    + "MINPV\n3000 /\n"
    + regions(r)
    + spread(r, "MULTPV", 0.5)
    + records("MULTREGP", "1 3 M", "2 0 F", "1 0.5 M")
    + "EDIT\n"
    + records("MULTIPLY", "PORV 0.4 1 3 1 5 2 4")
    + records("EQUALS", "PORV 9000 2 2 2 2 1 1"),
    "operations by region": lambda r: regions(r)
    + records("EQUALREG", "PERMX 7 1 M", "PORO 0.05 2 F")
    + records("MULTIREG", "PERMY 3 2", "NTG 0.5 3 O")
    + records("ADDREG", "PERMZ 11 4 F")
    + records("COPYREG", "PERMX PERMZ 3 M"),
    "OPERATE": lambda r: regions(r)
    + multipliers(r)
    + records(
        "OPERATE",
        "PERMX 1 3 1 5 1 7 MULTA PERMY 2 5",
        "PERMY 2 6 1 5 1 7 MULTIPLY NTG",
        "PERMY 1 6 2 4 1 7 MAXLIM PERMX 40",
        "MULTX 1 6 1 5 1 3 POLY PORO 3 2",
        "MULTX 1 6 1 5 4 7 SLOG PORO -1 2",
        "MULTY 1 6 1 5 1 2 LOG10 PORO",
        "MULTY 1 6 1 5 1 2 ABS MULTY",
        "MULTY 1 6 1 5 3 4 INV NTG",
        "MULTY 1 6 1 5 5 5 LOGE MULTY-",
        "MULTY 1 6 1 5 5 5 MINLIM MULTY 0.1",
        "MULTX- 1 6 1 5 1 3 MULTP NTG 2 3",
        "MULTX- 1 6 1 5 4 5 ADDX NTG 2",
        "MULTX- 1 6 1 5 6 6 COPY PORO",
    )
    + records("OPERATER", "PERMX 2 MULTX PERMY 0.5"),
    "TRAN": lambda r: multipliers(r)
    + "EDIT\nBOX\n2 4 1 5 3 4 /\n"
    + keyword("TRANY", r.uniform(0, 9, 30).round(2))
    + "ENDBOX\n"
    + records("MULTIPLY", "TRANX 0.3 1 4 1 5 1 7", "TRANY 2 3 6 1 5 1 7", "TRANZ 0.1 1 6 1 5 2 5")
    + records("EQUALS", "TRANX 4 1 6 2 2 1 7")
    + records("ADD", "TRANZ 5 1 3 1 5 1 7")
    + records("MAXVALUE", "TRANZ 300 1 6 1 5 1 7")
    + records("MINVALUE", "TRANY 0.5 1 6 1 2 1 7")
    + records("MULTIPLY", "TRANX 3 3 6 1 5 1 7"),
    "TRANZ of pinch-outs": lambda r: PINCH + "EDIT\n" + records("MULTIPLY", "TRANZ 0.1"),
}


def compare(folder, text, **how):
    deck = write(folder, whole_deck(SHAPE, text, **how), "CASE.DATA")
    ours, flows = read(deck, threads=2), by_flow(deck)
    assert_same_connections(ours, flows, absolute=1e-8)
    assert report("info", deck)["active_cells"] == np.count_nonzero(flows.pore_volume)
    return ours, flows


def model(seed, **how):
    return keywords({**faulted_grid(seed, **how), **random_rock(seed)})


@pytest.mark.parametrize("seed", range(4))
def test_geometry(tmp_path, seed):
    ours, flows = compare(tmp_path, model(seed) + PINCH * (seed % 2), runspec="FIELD\n" * (seed // 2))
    assert ours.links > 100
    assert_same_connections(read(tmp_path / "CASE.EGRID"), flows, 1e-14)


@pytest.mark.parametrize("name", CASES)
def test_keywords(tmp_path, name):
    seed = 10 + list(CASES).index(name)
    compare(tmp_path, model(seed) + CASES[name](np.random.default_rng(seed)))


def test_listed_connections(tmp_path):
    random, text = np.random.default_rng(5), model(5)
    computed = np.transpose(read(write(tmp_path, whole_deck(SHAPE, text))).matrix.nonzero())
    linked = computed[~np.isin(computed[:, 1] - computed[:, 0], (1, 5, 6, 30))]

    def rows(pairs):
        cells = np.stack(np.unravel_index(pairs, SHAPE)[::-1], -1).reshape(-1, 6) + 1
        return [" ".join(map(str, row)) + f" {random.uniform(0.1, 5):.3f}" for row in cells]

    listed = np.transpose([random.integers(0, 30, 12), random.integers(180, 210, 12)])
    edited = np.concatenate([random.permutation(linked)[:30], listed[:4]])
    nncs = records("NNC", *rows(listed), *rows(listed[:2, ::-1]), *rows(computed[:2]), "2 2 2 5 5 5 1e-9")
    flows = compare(tmp_path, text + nncs + "EDIT\n" + records("EDITNNC", *rows(edited), *rows(edited[:9, ::-1])))[1]
    assert unpack((tmp_path / "CASE.INIT").read_bytes())["TRANNNC"].min() < 0
    assert_same_connections(read(tmp_path / "CASE.EGRID"), flows, 1e-7, 1e-8)


def test_a_staircase_of_boxes(tmp_path):
    random = np.random.default_rng(6)
    sizes = keyword("DXV", random.integers(50, 99, 6)) + keyword("DYV", random.integers(50, 99, 5))
    depths = spread(random, "DZ", 1, 8) + keyword("TOPS", random.uniform(2000, 2009, 30).round(2))
    assert compare(tmp_path, "NEWTRAN\n" + sizes + depths + keywords(random_rock(6)))[0].links > 100


def test_corners_out_of_order(tmp_path):
    grid, rock = faulted_grid(7, collapsed=0), random_rock(7)
    del rock["ACTNUM"]
    grid["ZCORN"][2::2] -= np.random.default_rng(7).choice([0, 0.5], grid["ZCORN"][2::2].shape)
    compare(tmp_path, keywords({**grid, **rock}))


def test_binary_files_in_a_deck(tmp_path):
    rock = random_rock(8)
    compare(tmp_path, model(8))
    (tmp_path / "CASE.EGRID").rename(tmp_path / "GRID.EGRID")
    del rock["ACTNUM"]
    write(tmp_path, pack(rock), "rock.bin")
    compare(tmp_path, "GDFILE\n'GRID.EGRID' /\nIMPORT\n'rock.bin' /\n" + records("MULTIPLY", "PERMX 2"))
