"""Links, given transmissibilities, well paths and decks, from Python."""

import datetime
import pickle
from pathlib import Path

import numpy as np
import pytest

import mrcm

# Two columns of two layers; the second is thrown down by one layer, so only cells (0, 0, 1) and (1, 0, 0) touch.
GRID = """
SPECGRID
2 1 2 1 F /
COORD
0 0 0 0 0 30  10 0 0 10 0 30  20 0 0 20 0 30
0 10 0 0 10 30  10 10 0 10 10 30  20 10 0 20 10 30 /
ZCORN
0 0 10 10 0 0 10 10  10 10 20 20 10 10 20 20  10 10 20 20 10 10 20 20  20 20 30 30 20 20 30 30 /
"""
DECK = f"""RUNSPEC
DIMENS
2 1 2 /
METRIC
START
1 JAN 2000 /
GRID{GRID}PERMX
4*100 /
PORO
4*0.2 /
SCHEDULE
WELSPECS
I G 1 1 1* WATER /
P G 2 1 1* OIL /
/
COMPDAT
I 1 1 2 2 OPEN 1* 3 /
P 2 1 1 1 OPEN 1* 6 /
/
WCONINJE
I WATER OPEN RATE 50 /
/
WCONPROD
P OPEN LRAT 3* 50 /
/
DATES
1 JAN 2001 /
/
"""
ACROSS_THE_FAULT = 0.008527017 * 100 * 10


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("FAULT.DATA").write_text(DECK)
    Path("bare.grdecl").write_text(GRID)
    Path("links.csv").write_text("i1,j1,k1,i2,j2,k2,transmissibility\n1,1,1,4,1,1,2\n")
    np.save("row.npy", np.ones((1, 4)))


ROWS = [lambda: "row.npy", lambda: np.ones(4), lambda: mrcm.Model(np.ones(4))]


@pytest.mark.parametrize("row", ROWS)
@pytest.mark.parametrize("links", ["links.csv", [(0, 0, 0, 3, 0, 0, 2)], np.array([0, 0, 0, 3, 0, 0, 2.0])])
def test_links_go_in_and_come_out(row, links):
    model = mrcm.Model(row(), links=links)
    assert model.get("links").tolist() == [[0, 0, 0, 3, 0, 0, 2]]
    model.clear_links()
    assert model.get("links").shape == (0, 7)


@pytest.mark.parametrize("row", ROWS)
@pytest.mark.parametrize("tx", ["tx.npy", [5, np.nan, np.nan, 0]])
def test_nan_leaves_a_face_as_it_was(row, tx):
    np.save("tx.npy", [[[5, np.nan, np.nan, 0]]])
    assert mrcm.Model(row(), tx=tx).get("tx").ravel().tolist() == [5, 1, 1, 0]
    model = mrcm.Model(row(), tx=[np.nan, 7, np.nan, 0])
    model.update(tx=tx)
    model.update(kx=2)
    assert model.get("tx").ravel().tolist() == [5, 7, 2, 0]


def test_the_rates_through_links_and_given_faces():
    """Three faces of 3 in series, beside a link of 2, between two half cells of 2."""
    solver = mrcm.Solver(np.ones(4), tx=3, links=[(3, 0, 0, 0, 0, 0, 2)], tol=1e-12)
    found, flow = solver.solve(), 1 / (1 / 2 + 1 / 3 + 1 / 2)
    assert found.links.ravel() == pytest.approx([3, 0, 2, -flow * 2 / 3])
    assert found.flux_x.ravel() == pytest.approx([flow, flow / 3, flow / 3, flow / 3, flow])
    solver.model.clear_links()
    assert solver.solve().links.shape == (0, 4)


def test_a_pickled_deck_flows_across_its_fault():
    solver = pickle.loads(pickle.dumps(mrcm.Solver("FAULT.DATA", deck_wells="last")))
    found, rate = solver.solve(), 100 / (1 / 3 + 1 / ACROSS_THE_FAULT + 1 / 6)
    assert found.links.ravel() == pytest.approx([2, 1, ACROSS_THE_FAULT, rate])
    solver.write("out")
    np.testing.assert_array_equal(np.load("out/links.npy"), found.links)


def test_a_well_path():
    well = mrcm.WellPath("w", [(0, 0), (1, 0), (2, 0)], "bhp", 5, 0.01, "xzz", [0, 2, 0], [np.nan, np.nan, 9])
    (found,) = mrcm.Model(2, grid=(3, 1), ky=2, kz=2, cell=(3, 3, 4), wells=[well]).get_wells()
    along_x, along_z = 4 * np.pi * 3 / np.log(0.14 * 5 / 0.01), 4 * np.pi * 4 / (np.log(0.14 * 18**0.5 / 0.01) + 2)
    assert found.factor == pytest.approx([along_x, along_z, 9])
    assert (found.name, found.control, found.value, found.direction) == ("w", "bhp", 5, "xzz")
    assert found.cells.tolist() == [[0, 0, 0], [1, 0, 0], [2, 0, 0]]


@pytest.mark.parametrize("when", ["last", "2000-06-01", datetime.date(2000, 6, 1), np.datetime64("2000-06-01")])
def test_a_pickle_keeps_a_decks_faults_and_wells(when):
    packed = pickle.dumps(mrcm.read("FAULT.DATA", deck_wells=when, drawdown=np.float32(40)))
    Path("FAULT.DATA").unlink()
    model = pickle.loads(packed)
    assert [(well.name, well.value) for well in model.get_wells()] == [("I", 40), ("P", 0)]
    assert [well.factor.item() for well in model.get_wells()] == pytest.approx([3, 6])
    assert model.get("links").ravel() == pytest.approx([0, 0, 1, 1, 0, 0, ACROSS_THE_FAULT])


def test_a_decks_rates():
    wells = mrcm.read("FAULT.DATA", deck_wells="last", deck_rates=True).get_wells()
    assert [(well.control, well.value) for well in wells] == [("rate", 50), ("rate", -50)]


@pytest.mark.parametrize("kx", [7, np.full((2, 1, 2), 7), "seven.npy"])
def test_a_bare_grid_takes_its_permeability(kx):
    np.save("seven.npy", np.full((2, 1, 2), 7))
    assert mrcm.read("bare.grdecl", kx=kx).get("links")[:, 6] == pytest.approx([70])
