"""The solver with links and given transmissibilities, against a direct solve."""

from types import SimpleNamespace

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import spsolve

from support import assert_same, halves, large, refusal, report, rough, save, solve, write_wells

SHAPE = (9, 11, 14)
NUMBER = np.arange(np.prod(SHAPE)).reshape(SHAPE)


def face_values(k):
    """The transmissibility towards the next cell along x, y and z."""
    faces = []
    for axis, half in enumerate(halves(k)):
        with np.errstate(divide="ignore"):
            faces.append(1 / (1 / half + 1 / np.roll(half, -1, 2 - axis)))
        np.moveaxis(faces[-1], 2 - axis, 0)[-1] = 0
    return faces


def direct_with_links(k, links, faces=None, source=None):
    """The default flow, or else a floating one. Each link is (first, second, transmissibility)."""
    faces, size = faces or face_values(k), k.size
    following = [np.roll(NUMBER, -1, 2 - axis).ravel() for axis in range(3)]
    rows = np.concatenate([NUMBER.ravel()] * 3 + [links[0]])
    joined = sp.csr_matrix(
        (np.concatenate([*map(np.ravel, faces), links[2]]), (rows, np.concatenate([*following, links[1]]))),
        (size, size),
    )
    joined += joined.T
    joined.eliminate_zeros()
    ends = np.zeros((2, *SHAPE))
    if source is None:
        ends[0, ..., 0], ends[1, ..., -1] = 2 * k[..., 0], 2 * k[..., -1]
    rhs, ground = (ends[0] if source is None else source).ravel(), ends.sum(axis=0).ravel()
    _, region = connected_components(joined, directed=False)
    loose = np.bincount(region, ground) == 0
    ground[np.unique(region, return_index=True)[1][loose]] = 1
    p = spsolve((sp.diags(np.ravel(joined.sum(axis=1)) + ground) - joined).tocsc(), rhs)
    p -= (loose * np.bincount(region, p) / np.bincount(region))[region]
    flux = [np.insert(faces[a] * (p - p[following[a]]).reshape(SHAPE), 0, 0, 2 - a) for a in range(3)]
    flux[0][..., 0], flux[0][..., -1] = (ends[0] * (1 - p.reshape(SHAPE)))[..., 0], (ends[1] * p.reshape(SHAPE))[
        ..., -1
    ]
    p[(loose & (np.bincount(region, abs(rhs)) == 0))[region]] = np.nan
    return SimpleNamespace(pressure=p.reshape(SHAPE), flux=flux)


def write_links(folder, links):
    cells = [np.array(np.unravel_index(end, SHAPE))[::-1].T + 1 for end in links[:2]]
    header = "i1,j1,k1,i2,j2,k2,transmissibility"
    np.savetxt(folder / "links.csv", np.column_stack([*cells, links[2]]), "%.17g", ",", header=header, comments="")
    return folder / "links.csv"


def fault(throw, column=6):
    """Each cell before the fault meets two beyond it."""
    first = np.tile(NUMBER[: -throw - 1, :, column - 1].ravel(), 2)
    second = np.concatenate([NUMBER[throw:-1, :, column].ravel(), NUMBER[throw + 1 :, :, column].ravel()])
    return first, second, rough(first.size, throw, 1.0)


def random_links(seed, count=150):
    """Some are repeated, and some run the other way."""
    random = np.random.default_rng(seed)
    first = random.integers(NUMBER.size, size=count)
    second = (first + np.where(random.random(count) < 0.5, 2, random.integers(1, NUMBER.size, count))) % NUMBER.size
    first, second = np.concatenate([first, first[:20], second[10:30]]), np.concatenate(
        [second, second[:20], first[10:30]]
    )
    return first, second, rough(first.size, seed, 3.0)


def rock_with_closed_parts(seed):
    """A room behind walls, and single closed cells."""
    k = rough(SHAPE, seed) * (np.random.default_rng(seed).random(SHAPE) > 0.1)
    room = k[3:6, 3:8, 4:10].copy()
    k[2:7, 2:9, 3:11] = 0
    k[3:6, 3:8, 4:10] = room
    return k


@pytest.mark.parametrize("seed", [1, pytest.param(2, marks=large)])
def test_random_links_agree_with_a_direct_solve_on_any_ranks(tmp_path, seed):
    k, links = rock_with_closed_parts(seed), random_links(seed)
    right, iterations = direct_with_links(k, links), set()
    assert np.isfinite(right.pressure[4, 5, 6:9]).any() and np.isfinite(right.pressure[k == 0]).any()
    for how in [dict(), dict(threads=2), dict(ranks=2), dict(ranks=7)]:
        ours = solve(tmp_path, k, "--links", write_links(tmp_path, links), "--leaf", "4x4x3", **how)
        assert_same(ours, right)
        assert ours.report["links"] == links[0].size and ours.report["max_cell_imbalance"] < 1e-6
        iterations.add(ours.report["iterations"])
    assert len(iterations) == 1 and iterations.pop() <= 25


@pytest.mark.parametrize(
    "options",
    [
        "--leaf=4x4x3",
        "--leaf=6x6x9",
        "--subdomains=1x1x1",
        "--leaf=5x5x5 --space=linear",
        "--leaf=4x4x3 --kernels=plain",
    ],
)
def test_a_fault_inside_leaves_or_between_them(tmp_path, options):
    k, links = rough(SHAPE, 3, 1.0), fault(2)
    faces = face_values(k)
    faces[0][..., 5] = 0
    given = np.where(faces[0] == 0, 0, np.nan)
    ours = solve(
        tmp_path, k, "--links", write_links(tmp_path, links), "--tx", save(tmp_path / "tx", given), *options.split()
    )
    assert_same(ours, direct_with_links(k, links, faces))
    assert ours.report["iterations"] <= 16


def test_the_links_of_a_fault_share_patches(tmp_path):
    words = [1, "--grid", "14x11x9", "--subdomains", "2x1x1"]
    first, second, _ = fault(2, column=7)
    with_fault = report("solve", *words, "--links", write_links(tmp_path, (first, second, np.full(first.size, 0.5))))
    assert 0 < with_fault["interface_unknowns"] - report("solve", *words)["interface_unknowns"] < first.size / 8


@pytest.mark.parametrize("ranks", [1, 3])
def test_links_join_floating_regions(tmp_path, ranks):
    k, source = rough(SHAPE, 4), np.zeros(SHAPE)
    k[..., 5:7] = k[4] = 0
    links = NUMBER[1, 2:5, 1], NUMBER[7, 6:9, 12], np.array([1.0, 0.1, 3.0])
    source[0, 0, 0], source[-1, -1, -1] = 2, -2
    words = ["--source", save(tmp_path / "source", source), "--leaf", "4x4x3"]
    ours = solve(tmp_path, k, *words, "--links", write_links(tmp_path, links), "--share-above", "0", ranks=ranks)
    assert_same(ours, direct_with_links(k, links, source=source))
    assert "do not balance" in refusal("solve", tmp_path / "model.npy", *words, ranks=ranks)


def test_a_link_is_a_well_of_rate_zero(tmp_path):
    k, flow = rough(SHAPE, 5), ["--bc", "xmin=pressure:1", "--bc", "xmax=pressure:0"]
    links = NUMBER[1, 2, 1:2], NUMBER[7, 9, 12:13], np.array([4.0])
    wells = tmp_path / "wells.csv"
    wells.write_text("name,i,j,k1,k2,control,value,radius,factor\nw,2,3,2,2,rate,0,0.1,8\nw,13,10,8,8,rate,0,0.1,8\n")
    assert_same(
        solve(tmp_path, k, *flow, "--links", write_links(tmp_path, links)), solve(tmp_path, k, *flow, "--wells", wells)
    )


@pytest.mark.parametrize("ranks, mode", [(1, "converged"), (4, "converged"), (1, "multiscale")])
def test_given_transmissibilities_replace_the_permeability_s(tmp_path, ranks, mode):
    k, none = rock_with_closed_parts(6), (np.array([], int),) * 2 + (np.array([]),)
    faces = face_values(rough(SHAPE, 7) * (np.random.default_rng(7).random(SHAPE) > 0.2))
    words = [word for axis, t in zip("xyz", faces) for word in (f"--t{axis}", save(tmp_path / f"t{axis}", t))]
    ours = solve(
        tmp_path, k, *words, "--leaf", "4x4x3", "--mode", mode, "--tau", 0 if mode == "multiscale" else 20, ranks=ranks
    )
    assert_same(ours, direct_with_links(k, none, faces))


def test_upscaling_counts_links(tmp_path):
    k, links = rough(SHAPE, 8), fault(1)
    words = [save(tmp_path / "model", k), "--links", write_links(tmp_path, links)]
    flow = direct_with_links(k, links).flux[0][..., 0].sum()
    assert report("upscale", *words)["effective_permeability"][0] == pytest.approx(flow * 14 / 99, rel=1e-6)


def test_what_cannot_take_links_says_so(tmp_path):
    words = [1, "--grid", "14x11x9", "--links", write_links(tmp_path, fault(1))]
    assert "multiscale mode cannot take links" in refusal("solve", *words, "--mode", "multiscale", ranks=2)
    assert "links" in refusal("upscale", *words, "--coarse", "2x2x2", "--out", tmp_path)


def test_the_plan_sees_links(tmp_path):
    words = [save(tmp_path / "model", rough(SHAPE, 9)), "--leaf", "4x4x3"]
    links = random_links(9)
    plain, linked = (report("plan", *words, *more) for more in ([], ["--links", write_links(tmp_path, links)]))
    assert (plain["links"], linked["links"]) == (0, links[0].size)
    assert linked["interface_unknowns"] > plain["interface_unknowns"]
    assert linked["peak_memory_bytes"] > plain["peak_memory_bytes"]


def test_two_connections_in_one_cell_add(tmp_path):
    k, flow = rough(SHAPE, 10), ["--bc", "xmax=pressure:0", "--wells"]
    twice = solve(tmp_path, k, *flow, write_wells(tmp_path / "a.csv", "w,3,4,2,2,rate,1,0.01", "w,3,4,2,2,rate,1,0.01"))
    once = solve(tmp_path, k, *flow, write_wells(tmp_path / "b.csv", "w,3,4,2,2,rate,1,0.01"))
    assert_same(twice, once)
    drops = [each.report["wells"][0]["bhp"] - each.pressure[1, 3, 2] for each in (once, twice)]
    assert drops[0] == pytest.approx(2 * drops[1], rel=1e-6)
