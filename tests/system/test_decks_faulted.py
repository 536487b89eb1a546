"""Faulted grids: overlaps against quadrature, symmetries, ranks, and public fields."""

import numpy as np
import pytest

from deck_support import (
    DARCY,
    assert_same_connections,
    connections,
    faulted_grid,
    keywords,
    random_rock,
    read,
    records,
    whole_deck,
    write,
)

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
