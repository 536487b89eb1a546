"""Rocks that strain a solver's arithmetic.

Each takes the cells along an edge, a random generator and a contrast, which is about its largest permeability over its
smallest. It returns an array shaped (n, n, n), or (3, n, n, n) for kx, ky and kz.
"""

from collections.abc import Callable

import numpy as np
import numpy.typing as npt
from numpy.random import Generator

Array = npt.NDArray[np.float64]


def smooth_noise(edge: int, random: Generator, passes: int = 4) -> Array:
    """Mean 0 and variance 1, after `passes` of a periodic 1-2-1 filter along each axis."""
    noise = random.normal(size=(edge,) * 3)
    for axis in [0, 1, 2] * passes:
        noise = np.roll(noise, 1, axis) + 2 * noise + np.roll(noise, -1, axis)
    return np.asarray((noise - noise.mean()) / noise.std())


def sandstone(edge: int, random: Generator) -> Array:
    return np.exp(smooth_noise(edge, random))


def stretched(noise: Array, contrast: float) -> Array:
    """From 1 to the contrast, with the noise as the logarithm."""
    return np.asarray(contrast ** ((noise - noise.min()) / np.ptp(noise)))


def lognormal(edge: int, random: Generator, contrast: float) -> Array:
    return stretched(smooth_noise(edge, random), contrast)


def speckle(edge: int, random: Generator, contrast: float) -> Array:
    """No two neighbours are alike."""
    return stretched(random.random((edge,) * 3), contrast)


def seal(edge: int, random: Generator, contrast: float) -> Array:
    """One tight plane that all flow along x must cross."""
    rock = sandstone(edge, random)
    rock[..., random.integers(2, edge - 2)] /= contrast
    return rock


def compartments(edge: int, random: Generator, contrast: float) -> Array:
    """Two tight planes across each axis, which leave a room that touches no side."""
    walls = np.zeros((edge,) * 3, bool)
    for axis in range(3):
        for plane in (random.integers(1, edge // 2 - 1), random.integers(edge // 2 + 1, edge - 1)):
            walls.swapaxes(0, axis)[plane] = True
    return np.asarray(sandstone(edge, random) / np.where(walls, contrast, 1))


def shales(edge: int, random: Generator, contrast: float) -> Array:
    """Tight layers with a few windows."""
    shale = (np.arange(edge) % 3 == 1)[:, None, None] & (smooth_noise(edge, random, 2) < 1)
    return np.asarray(sandstone(edge, random) / np.where(shale, contrast, 1))


def channels(edge: int, random: Generator, contrast: float) -> Array:
    """Strings of sand that wander along y through mud."""
    rock = np.full((edge,) * 3, 1 / contrast)
    for _ in range(edge // 3):
        layer, columns = random.integers(edge), random.integers(edge) + np.cumsum(random.integers(-1, 2, edge))
        for row, column in enumerate(np.clip(columns, 0, edge - 2)):
            rock[layer, row, column : column + 2] = 1
    return rock * sandstone(edge, random)


def fractures(edge: int, random: Generator, contrast: float) -> Array:
    """Open squares, one cell thick, that seldom span the box."""
    rock = np.ones((edge,) * 3)
    for _ in range(edge):
        plane, row, column = random.integers(edge, size=3)
        rock.swapaxes(0, random.integers(3))[plane, row : row + edge // 2, column : column + edge // 2] = contrast
    return rock


def vugs(edge: int, random: Generator, contrast: float) -> Array:
    return np.where(smooth_noise(edge, random, 2) > 1.2, contrast, 1.0)


def buried_vugs(edge: int, random: Generator, contrast: float) -> Array:
    """None of them touches a side."""
    return np.pad(vugs(edge - 2, random, contrast), 1, constant_values=1)


def percolation(edge: int, random: Generator, contrast: float) -> Array:
    """Just enough open cells, at random, that a path may cross."""
    return np.where(random.random((edge,) * 3) < 0.31, 1, 1 / contrast)


def turning_anisotropy(edge: int, random: Generator, contrast: float) -> Array:
    """Patches that each conduct along one axis."""
    strengths = np.array([smooth_noise(edge, random) for _ in range(3)])
    return np.where(strengths == strengths.max(axis=0), 1, 1 / contrast)


def serpentine(edge: int, random: Generator, contrast: float) -> Array:
    """Tight planes across x, each with one hole, so that the flow takes a long way round."""
    rock = np.ones((edge,) * 3)
    for plane in range(1, edge - 1, 2):
        rock[..., plane] = 1 / contrast
        rock[random.integers(edge), random.integers(edge), plane] = 1
    return rock


def maze(edge: int, random: Generator, contrast: float) -> Array:
    """A tree of corridors one cell wide: each room has a door to one earlier room, and xmin and xmax have one each."""
    rock, rooms = np.full((edge,) * 3, 1 / contrast), (edge - 1) // 2
    for room in np.ndindex(rooms, rooms, rooms):
        place = 2 * np.array(room) + 1
        rock[tuple(place)] = 1
        if any(room):
            place[random.choice(np.flatnonzero(room))] -= 1
            rock[tuple(place)] = 1
    last = 2 * rooms - 1
    rock[last, 1, 0] = rock[1, last, last:] = 1
    return rock


ROCKS: dict[str, Callable[[int, Generator, float], Array]] = {
    rock.__name__: rock
    for rock in (lognormal, speckle, seal, compartments, shales, channels, fractures)
    + (vugs, buried_vugs, percolation, turning_anisotropy, serpentine, maze)
}
