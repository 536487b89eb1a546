"""A faulted corner-point deck of any size."""

from pathlib import Path
from typing import TextIO

import numpy as np
from numpy.typing import NDArray

SPACING = 25  # cells between faults, along x and along y
CELL = (50.0, 50.0, 2.0)  # metres


def write_values(file: TextIO, values: NDArray[np.float64], style: str, repeat: int = 1) -> None:
    """Ten values a line; `repeat` writes the whole text again."""
    flat = values.ravel().tolist()
    lines, rest = divmod(len(flat), 10)
    file.write((((style + " ") * 9 + style + "\n") * lines + (style + " ") * rest + "\n") % tuple(flat) * repeat)


def top_depths(nx: int, ny: int, throw: float, random: np.random.Generator) -> NDArray[np.float64]:
    """Of each cell's four top corners: a dome, cut into blocks that are each shifted and tilted."""
    j, i = np.mgrid[: 2 * ny, : 2 * nx]
    x, y = (i + 1) // 2, (j + 1) // 2
    dome = 2000 + 80 * ((x / nx - 0.5) ** 2 + (y / ny - 0.5) ** 2)
    block = (j // (2 * SPACING), i // (2 * SPACING))
    shift, along_x, along_y = (random.uniform(-1, 1, (ny // SPACING + 1, nx // SPACING + 1))[block] for _ in range(3))
    tilt = along_x * (x / SPACING - block[1] - 0.5) + along_y * (y / SPACING - block[0] - 0.5)
    return np.asarray(dome + throw * CELL[2] * (shift + tilt)).round(2)


def write_deck(path: Path, grid: tuple[int, int, int], throw: float = 3.0, seed: int = 1) -> float:
    """Writes a metric deck of nx, ny, nz cells on leaning pillars, and returns the mean of its PERMX.

    The throws are up to a few times `throw` layers, and change their sign along a fault; 0 leaves no faults. The
    permeability is log-normal, and correlated over a few cells in each layer.
    """
    (nx, ny, nz), random = grid, np.random.default_rng(seed)
    y, x = np.mgrid[: ny + 1, : nx + 1] * np.array(CELL[1::-1])[:, None, None]
    top, total = top_depths(nx, ny, throw, random), 0.0
    with path.open("w") as file:
        file.write(f"RUNSPEC\nDIMENS\n{nx} {ny} {nz} /\nMETRIC\nGRID\nCOORD\n")
        write_values(file, np.stack([x, y, 0 * x + 1900, x + 60, y + 30, 0 * x + 2500], -1), "%.1f")
        file.write("/\nZCORN\n")
        for level in range(nz + 1):
            write_values(file, top + CELL[2] * level, "%.2f", 1 + (0 < level < nz))
        file.write("/\nPERMX\n")
        for _ in range(nz):
            noise = random.normal(size=(ny, nx))
            for axis in (0, 1):
                noise = sum(np.roll(noise, step, axis) for step in range(5)) / np.sqrt(5)
            layer = np.round(np.exp(4 + random.normal() + 1.5 * noise) + 0.001, 3)
            write_values(file, layer, "%.3f")
            total += float(layer.mean())
        file.write("/\nCOPY\nPERMX PERMY /\nPERMX PERMZ /\n/\nMULTIPLY\nPERMZ 0.1 /\n/\nEQUALS\nPORO 0.2 /\n/\n")
    return total / nz
