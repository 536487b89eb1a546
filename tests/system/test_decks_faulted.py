"""Faulted grids: overlaps against quadrature, symmetries, ranks, and public fields."""

import itertools

import numpy as np
import pytest

from deck_support import (
    DARCY,
    assert_same_connections,
    connections,
    faulted_grid,
    keyword,
    keywords,
    pressure_difference,
    random_rock,
    read,
    records,
    whole_deck,
    write,
)
from support import DATA, large, needs_shared, report, solve

SHAPE = (7, 5, 6)


def deck(folder, arrays, more="", shape=SHAPE):
    return write(folder, whole_deck(shape, keywords(arrays) + more))


@pytest.mark.parametrize("seed", range(8))
def test_overlaps_against_quadrature(tmp_path, seed):
    """Two upright columns, whose faces on the wall between them have any slopes, gaps and collapsed edges."""
    random, layers = np.random.default_rng(seed), 9
    steps = random.uniform(0, 4, (2 * layers, 2, 2)).round(1) * (random.random((2 * layers, 2, 2)) > 0.3)
    depths = steps.cumsum(0) + random.integers(0, 9, (2, 2))  # level, pillar, column
    pillars = [(10 * i, 20 * j, 0, 10 * i, 20 * j, 1) for j in range(2) for i in range(3)]
    rock = "EQUALS\nPERMX 50 /\nPERMZ 0 /\n/\n"
    ours = read(deck(tmp_path, {"COORD": pillars, "ZCORN": depths.repeat(2, 2)}, rock, (layers, 1, 2)))

    along = (np.arange(20000) + 0.5) / 20000
    edges = depths[:, 0, :, None] * (1 - along) + depths[:, 1, :, None] * along
    top, bottom = np.maximum(edges[::2, None, 0], edges[None, ::2, 1]), edges[1::2]
    areas = 20 * (np.minimum(bottom[:, None, 0], bottom[None, :, 1]) - top).clip(0).mean(-1)
    first, second = 2 * np.indices(areas.shape).reshape(2, -1)
    right = connections(ours.shape, [first], [second + 1], [DARCY * 50 * areas.ravel() / 10])
    assert_same_connections(ours, right, 1e-6, 1e-6)


def renumbered(found, order):
    rows, columns = found.matrix.nonzero()
    place = np.argsort(order.ravel())
    return connections(order.shape, [place[rows]], [place[columns]], [np.ravel(found.matrix[rows, columns])])


@pytest.mark.parametrize("seed", range(3))
def test_the_same_grid_described_otherwise(tmp_path, seed):
    grid, rock, cells = faulted_grid(seed), random_rock(seed), np.arange(np.prod(SHAPE)).reshape(SHAPE)
    pinch = "PINCH\n/\nMINPV\n2000 /\n"
    plain = read(deck(tmp_path, {**grid, **rock}, pinch))

    heights = {"COORD": grid["COORD"] * [1, 1, -1, 1, 1, -1], "ZCORN": -grid["ZCORN"]}
    far_away = {**grid, "COORD": grid["COORD"] + [4e5, 7e6, 0, 4e5, 7e6, 0]}
    for other in (heights, far_away):
        assert_same_connections(read(deck(tmp_path, {**other, **rock}, pinch)), plain)

    flipped = {name: np.flip(values, 0 if name == "COORD" else 1) for name, values in {**grid, **rock}.items()}
    assert_same_connections(read(deck(tmp_path, flipped, pinch)), renumbered(plain, np.flip(cells, 1)))

    turned = {name: values.swapaxes(1, 2) for name, values in {**grid, **rock}.items()}
    turned.update(COORD=grid["COORD"].swapaxes(0, 1), PERMX=turned["PERMY"], PERMY=turned["PERMX"])
    assert_same_connections(read(deck(tmp_path, turned, pinch, (7, 6, 5))), renumbered(plain, cells.swapaxes(1, 2)))


def test_links_follow_a_later_permeability(tmp_path):
    grid, rock = faulted_grid(3), random_rock(3)
    edits = "PINCH\n/\nEDIT\n" + records("MULTIPLY", "TRANX 0.2 2 4 1 5 1 7") + records("EQUALS", "TRANY 3 1 6 2 2 1 7")
    right = read(deck(tmp_path, {**grid, **rock}, edits))
    for axis in "XYZ":
        np.save(tmp_path / f"{axis}.npy", rock.pop(f"PERM{axis}"))
    files = {f"k{axis.lower()}": tmp_path / f"{axis}.npy" for axis in "XYZ"}
    assert_same_connections(read(deck(tmp_path, {**grid, **rock}, edits), **files), right, 1e-12, 1e-6)
    closed = deck(tmp_path, {**grid, **rock}, records("EQUALS", "PERMX 0") + edits)
    assert_same_connections(read(closed, **files), right, 1e-12, 1e-6)


def test_rounding_makes_no_faults(tmp_path):
    depths = np.arange(1, 9).repeat(48).reshape(8, 6, 8) // 2 * 2.0 + 2000
    pillars = [(10 * i, 10 * j, 0, 10 * i, 10 * j, 1) for j in range(4) for i in range(5)]
    noisy = depths + np.random.default_rng(0).uniform(0, 2e-4, (6, 8))
    assert read(deck(tmp_path, {"COORD": pillars, "ZCORN": noisy}, "PERMX\n48*9 /\n", (4, 3, 4))).links == 0


def busy_deck(folder):
    """Every kind of connection and edit, most of them across the ranks' borders."""
    shape, random = (8, 9, 10), np.random.default_rng(4)
    arrays = {**faulted_grid(4, shape), **random_rock(4, shape), "MULTNUM": random.integers(1, 4, shape)}
    arrays.update({name: random.uniform(0.2, 1, shape).round(2) for name in ("MULTX-", "MULTY", "MULTZ", "MULTPV")})
    arrays["ACTNUM"][[0, -1], [0, -1], [0, -1]] = 1
    pairs = [" ".join(map(str, row)) for row in random.integers(1, [11, 10, 9] * 2, (25, 6))]
    text = (
        "PINCH\n/\nMINPV\n900 /\n"
        + records("FAULTS", "A 5 5 1 9 1 8 X", "B 1 10 5 5 1 8 Y-")
        + records("MULTFLT", "A 0.1", "B 0.3")
        + records("MULTREGT", "1 2 0.2", "3 3 0.5")
        + records("NNC", *(f"{pair} 2.5" for pair in pairs))
        + "EDIT\n"
        + records("EDITNNC", *(f"{pair} 3" for pair in pairs[:9]))
        + records("MULTIPLY", "TRANX 0.5 2 8 1 9 1 8", "PORV 2 1 10 1 9 1 1", "PORV 2 1 10 1 9 8 8")
        + records("ADD", "TRANY 1 1 10 2 7 1 8")
        + "BOX\n3 8 3 6 2 2 /\n"
        + keyword("TRANZ", random.uniform(1, 90, 24).round())
    )
    return deck(folder, arrays, text, shape)


@pytest.mark.parametrize("ranks", [2, 7])
def test_ranks_change_nothing(tmp_path, ranks):
    path, points = busy_deck(tmp_path), ["--point", "1,1,1=1000", "--point", "10,9,8=-1000", "--tol", 1e-12]
    runs = []
    for count in (1, ranks):
        found = solve(tmp_path, path, *points, command="trace", ranks=count)
        links = np.load(tmp_path / "out/links.npy")[:, :3]
        runs.append((found, links[np.lexsort(links.T)], np.load(tmp_path / "out/time_of_flight.npy")))
    (alone, its_links, its_times), (shared, links, times) = runs
    assert np.array_equal(links, its_links) and shared.report["notes"] == alone.report["notes"]
    np.testing.assert_allclose(shared.pressure, alone.pressure, atol=1e-8 * np.nanmax(alone.pressure))
    assert times[-1, -1, -1] == pytest.approx(its_times[-1, -1, -1], rel=1e-6)
    right = pressure_difference(read(path), "1,1,1", "10,9,8")
    assert shared.pressure[0, 0, 0] - shared.pressure[-1, -1, -1] == pytest.approx(right, rel=1e-8)


def test_threads_change_nothing(tmp_path):
    assert_same_connections(read(busy_deck(tmp_path), threads=3), read(busy_deck(tmp_path)), 0)


def test_a_plan_reads_windows_of_it(tmp_path):
    assert report("plan", busy_deck(tmp_path), "--ranks", 2, "--threads", 1)["cells"] == 720


def test_a_plan_gives_the_mean_size_of_its_window(tmp_path):
    text = "DIMENS\n90 90 20 /\n" + records("EQUALS", "DX 50", "DY 40", "DZ 2", "PERMX 9", "NTG 0.5")
    assert report("plan", write(tmp_path, text), "--ranks", 2, "--threads", 1)["cell"] == pytest.approx([50, 40, 2])


FIELDS = {  # active cells, links, two cells, and the pressure between them at 1000 m3/day
    "model2/0_BASE_MODEL2.DATA": (2794, 445, "2,6,9", "8,21,9", 10.51515),
    "model2/1_MULTREGT_MODEL2.DATA": (2794, 377, "4,4,9", "12,16,9", 9.590277),
    "model2/3_MULTFLT_MODEL2.DATA": (2794, 374, "1,9,9", "10,21,9", 24.7902),
    "model2/8_MULTIPLY_TRANXYZ_MODEL2.DATA": (2794, 374, "1,9,9", "10,21,10", 27.30235),
    "model2/9_EDITNNC_MODEL2.DATA": (2794, 372, "1,9,9", "10,21,10", 32.69428),
    "model2-egrid/9_EDITNNC.EGRID": (2794, 372, "1,9,9", "10,21,10", 32.87414),
    "model1/FAULTS_MODEL_1.DATA": (336, 0, "2,2,2", "5,8,2", 6.609939),
    "editnnc/NNC_AND_EDITNNC.DATA": (210, 32, "1,2,2", "5,5,2", 68.43777),
    "pinch/PINCH_MULTZ_ALL.DATA": (5, 1, "1,1,1", "1,1,19", 0.01002069),
    "tran/3D_TRAN_OPERATOR.DATA": (998, 0, "4,2,3", "18,4,5", 8.371167),
    "reek/model/2_R001_REEK-0.DATA": (35817, 3288, "3,2,12", "33,45,13", 41.20747),
    "norne/NORNE_ATW2013.DATA": (44420, 12882, "8,32,14", "38,96,22", 73.4441),
    "drogon/model/DROGON-0.DATA": (70742, 6701, "11,2,29", "46,50,5", 286.668),
}


@large
@needs_shared
@pytest.mark.parametrize("name, ranks", zip(FIELDS, itertools.cycle([1, 2, 7])))
def test_public_fields(tmp_path, name, ranks):
    active, links, first, second, difference = FIELDS[name]
    points = ["--point", f"{first}=1000", "--point", f"{second}=-1000"]
    found = solve(tmp_path, DATA / "faulted" / name, *points, ranks=ranks)
    high, low = (found.pressure.T[tuple(int(index) - 1 for index in cell.split(","))] for cell in (first, second))
    assert high - low == pytest.approx(difference, rel=1e-5)
    assert (found.report["active_cells"], found.report.get("links", 0)) == (active, links)
    assert found.report["iterations"] <= 30
