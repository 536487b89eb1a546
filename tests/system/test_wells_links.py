"""Links and given transmissibilities, from their files to the results and the trace."""

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.linalg import spsolve

from network import face_links, rates_of, solve_network
from support import divergence, halves, refusal, report, rough, save, solve

HEADER = "i1,j1,k1,i2,j2,k2,transmissibility\n"
SHAPE, CELLS = (5, 6, 7), 210
TIGHT = ["--tol", 1e-12, "--leaf", "3x3x2"]
WELLS = {
    "in": ("rate", 5, [(0, 2), (42, 1)]),
    "out": ("bhp", 1, [(CELLS - 1, 3)]),
    "idle": ("rate", 0, [(8, 4), (CELLS - 9, 4)]),
}


def random_links(seed, count=60):
    """Some of them are repeated, and some repeated the other way round."""
    random = np.random.default_rng(seed)
    first = random.integers(CELLS, size=count)
    links = np.column_stack([first, (first + random.integers(1, CELLS, count)) % CELLS, rough(count, seed, 1)])
    return np.concatenate([links, links[:5], links[5:9, [1, 0, 2]]])


def indices(cell):
    return [n + 1 for n in np.unravel_index(int(cell), SHAPE)[::-1]]


def write_links(path, links):
    path.write_text(HEADER + "".join(",".join(map(repr, [*indices(a), *indices(b), t])) + "\n" for a, b, t in links))
    return path


def write_network_wells(path):
    rows = [
        ",".join(map(str, [name, *indices(cell), indices(cell)[2], control, value, factor]))
        for name, (control, value, connections) in WELLS.items()
        for cell, factor in connections
    ]
    path.write_text("\n".join(["name,i,j,k1,k2,control,value,factor", *rows]))
    return path


def solve_linked(folder, k, links, *options, **how):
    files = ["--links", write_links(folder / "l.csv", links), "--wells", write_network_wells(folder / "w.csv")]
    ours = solve(folder, k, *files, *TIGHT, *options, **how)
    ours.links = np.load(folder / "out/links.npy")
    return ours


@pytest.mark.parametrize("ranks", [1, 3])
def test_links_and_faces_from_files_agree_with_a_direct_solve(tmp_path, ranks):
    k, links, given = rough(SHAPE, 1, 1), random_links(ranks), rough((3, *SHAPE), 2, 1)
    k[2], given[given > 2] = 0, np.nan
    faces = [word for axis in range(3) for word in (f"--t{'xyz'[axis]}", save(tmp_path / f"t{axis}", given[axis]))]
    ours = solve_linked(tmp_path, k, links, *faces, ranks=ranks)
    right = solve_network(CELLS, np.concatenate([face_links(halves(k), given), links]), WELLS)
    np.testing.assert_allclose(ours.pressure.ravel(), right.pressure, rtol=1e-8)
    assert rates_of(ours.report) == pytest.approx(right.rates, abs=1e-8) and ours.report["links"] == len(links)
    assert np.array_equal(ours.links[:, :3], sorted(links.tolist()))
    first, second = ours.links[:, :2].astype(int).T
    rates = ours.links[:, 2] * (right.pressure[first] - right.pressure[second])
    np.testing.assert_allclose(ours.links[:, 3], rates, atol=1e-8)


@pytest.mark.parametrize("ranks", [1, 4])
def test_the_trace_follows_links_and_crossflow(tmp_path, ranks):
    """Only links cross the closed layer, and the idle well takes fluid in on one side and lets it out on the other."""
    k, links = rough(SHAPE, 3, 1), random_links(7)
    k[2] = 0
    links = links[(links[:, :2] // 42 != 2).all(axis=1)]
    links = np.concatenate([links, [[3, 90, 1], [90, 200, 2]]])
    ours = solve_linked(tmp_path, k, links, "--porosity", 0.25, command="trace", ranks=ranks)
    edges = np.concatenate([face_links(halves(k)), links])
    p = np.nan_to_num(solve_network(CELLS, edges, WELLS).pressure)
    first, second = edges[:, :2].astype(int).T
    rates = sp.csr_matrix((edges[:, 2] * (p[first] - p[second]), (second, first)), (CELLS, CELLS))
    inflows = (rates - rates.T).maximum(0)
    passing = np.maximum(inflows.sum(axis=0).A1, inflows.sum(axis=1).A1)
    swept = passing > 0
    right = spsolve((sp.diags(passing) - inflows)[swept][:, swept].tocsc(), np.full(swept.sum(), 0.25))
    times = np.load(tmp_path / "out/time_of_flight.npy").ravel()
    np.testing.assert_allclose(times[swept], right, rtol=1e-6)
    assert np.isnan(times[~swept]).all() and swept[90]
    assert ours.report["swept_pore_volume"] == ours.report["pore_volume"] == pytest.approx(0.25 * swept.sum())
    assert [[well["name"] for well in ours.report[way]] for way in ("inlets", "outlets")] == [
        ["in", "idle"],
        ["out", "idle"],
    ]
    assert sum(inlet["pore_volume"] for inlet in ours.report["inlets"]) == pytest.approx(0.25 * swept.sum())


def test_cells_balance_with_their_links(tmp_path):
    ours = solve(tmp_path, rough(SHAPE), "--links", write_links(tmp_path / "l.csv", random_links(2)), *TIGHT, ranks=2)
    first, second, _, rate = np.load(tmp_path / "out/links.npy").T
    leaving = np.bincount(first.astype(int), rate, CELLS) - np.bincount(second.astype(int), rate, CELLS)
    assert abs(leaving).max() > 0.01 > 1e6 * abs(divergence(ours.flux).ravel() + leaving).max()


@pytest.mark.parametrize(
    "text",
    [
        "NNCs of 2020\n\nTransmissibility;K1;J1;I1;K2;J2;I2\r\n2,5;1;1;1;2;2;3\r\n;;;\r\n".encode("utf-16"),
        b"# i1 j1 k1 i2 j2 k2 transmissibility\n1.0e0 1.0e0 1.0e0  3 2 2 2.5D0\n# the end\n",
        f",{HEADER}0,1,1,1,3,2,2,1\n,{HEADER}1,1,1,1,3,2,2,1.5".encode("utf-8-sig"),
    ],
)
def test_link_files_as_they_are_saved(tmp_path, text):
    (tmp_path / "saved.csv").write_bytes(text)
    solve(tmp_path, 1, "--grid", "3x2x2", "--links", tmp_path / "saved.csv")
    rows = np.load(tmp_path / "out/links.npy")
    assert (rows[:, :2] == [0, 11]).all() and rows[:, 2].sum() == 2.5


@pytest.mark.parametrize(
    "text, expected",
    [
        (HEADER + "1,1,1,2,2,2,1\n1,1,1,4,1,1,1", "line 3: the link from cell 1,1,1 to cell 4,1,1 (of 3x2x2) reaches"),
        (HEADER + "2,1,1,2,1,1,1", "to itself"),
        (HEADER + "1,1,1,2,2,2,-1", "negative"),
        (HEADER + "1,1,1,2,2,2,nan", "not finite"),
        (HEADER + "0,1,1,2,2,2,1", "the i1 '0' is not an index from 1"),
        (HEADER + "1,1,1,2,2,2", "its transmissibility is missing"),
        (HEADER + "#1,1,1,2,2,2,1\n#N/A,1,1,2,2,2,1", "line 3: this may be a comment or a link"),
        (HEADER + "1,1,1,2,2,2,1,5", "8 fields"),
        (HEADER.replace(",", ";") + "1.000;1;1;2;2;2;1", "thousands"),
        (HEADER.replace("k2", "k1") + "1,1,1,2,2,2,1", "exactly one column 'k1'"),
        ("i1,j1,k1,i2,j2,k2,T\n1,1,1,2,2,2,1", "exactly one column 'transmissibility'"),
        ("1,1,1,2,2,2,1\n", "line 1: a link comes before the header"),
        ("", "no header line"),
    ],
)
def test_bad_links(tmp_path, text, expected):
    (tmp_path / "links.csv").write_text(text)
    message = refusal("info", 1, "--grid", "3x2x2", "--links", tmp_path / "links.csv")
    assert "links.csv" in message and expected in message


def test_bad_transmissibilities(tmp_path):
    values, options = np.ones((2, 2, 3)), ["info", 1, "--grid", "3x2x2"]
    values[1, 0, 2] = -1
    assert report(*options, "--tx", save(tmp_path / "t", values))["cells"] == 12
    assert "t.npy: ty is -1 in cell 3,1,2" in refusal(*options, "--ty", tmp_path / "t.npy", ranks=2)
    assert "(2, 2, 3) is needed" in refusal(*options, "--tz", save(tmp_path / "t", values[:, :, :2]))
