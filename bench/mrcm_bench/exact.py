"""A model's two-point fluxes from `network`, with no code of mrcm's."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import numpy.typing as npt

from .network import Network, edge_rates
from .rocks import Array

SIDES = ("xmin", "xmax", "ymin", "ymax", "zmin", "zmax")


class Well(NamedTuple):
    """Through all layers."""

    i: int
    j: int
    control: str
    value: float
    radius: float


@dataclass
class Problem:
    rock: Array  # (3, nz, ny, nx), and nowhere zero
    cell: tuple[float, float, float] = (1, 1, 1)
    pressures: dict[str, float] = field(default_factory=dict)
    inflows: dict[str, float] = field(default_factory=dict)
    points: dict[tuple[int, int, int], float] = field(default_factory=dict)
    wells: list[Well] = field(default_factory=list)

    def area(self, axis: int) -> float:
        return self.cell[axis - 1] * self.cell[axis - 2]


class Flow(NamedTuple):
    flux: list[Array]  # shaped as the program's
    well_rates: list[float]
    through_flow: float


def planes(array: npt.NDArray[Any], axis: int) -> npt.NDArray[Any]:
    """A view whose first index runs along x, y or z."""
    return np.moveaxis(array, 2 - axis, 0)


def end_plane(array: npt.NDArray[Any], side: str) -> npt.NDArray[Any]:
    axis, high = divmod(SIDES.index(side), 2)
    return np.asarray(planes(array, axis)[-high])


def peaceman(problem: Problem, well: Well) -> Array:
    (kx, ky, _), (dx, dy, dz) = problem.rock[:, :, well.j, well.i], problem.cell
    ratio = np.sqrt(ky / kx)
    radius = 0.28 * np.sqrt(ratio * dx**2 + dy**2 / ratio) / (ratio**0.5 + ratio**-0.5)
    return np.asarray(2 * np.pi * np.sqrt(kx * ky) * dz / np.log(radius / well.radius))


def cell_sources(problem: Problem) -> Array:
    source = np.zeros(problem.rock.shape[1:])
    for place, rate in problem.points.items():
        source[place[::-1]] += rate
    for side, velocity in problem.inflows.items():
        end_plane(source, side)[...] += velocity * problem.area(SIDES.index(side) // 2)
    return source


def outward_rates(problem: Problem) -> dict[int | str | Well, Array]:
    """For each axis the rates between cells, and for each side with a pressure and each well those out of its cells."""
    number = np.arange(problem.rock[0].size).reshape(problem.rock.shape[1:])
    half = [2 * problem.rock[axis] * problem.area(axis) / problem.cell[axis] for axis in range(3)]
    free = {well: well.value for well in problem.wells if well.control == "rate"}
    fixed: dict[str | Well, float] = {well: well.value for well in problem.wells if well.control == "bhp"}
    fixed.update(problem.pressures.items())
    node = {name: number.size + place for place, name in enumerate([*free, *fixed])}
    edges: dict[int | str | Well, list[Array]] = {}
    for axis in range(3):
        cells, t = planes(number, axis), planes(half[axis], axis)
        edges[axis] = [cells[:-1], cells[1:], 1 / (1 / t[:-1] + 1 / t[1:])]
    for side in problem.pressures:
        t = end_plane(half[SIDES.index(side) // 2], side)
        edges[side] = np.broadcast_arrays(end_plane(number, side), node[side], t)
    for well in problem.wells:
        edges[well] = np.broadcast_arrays(number[:, well.j, well.i], node[well], peaceman(problem, well))
    low, high, conductance = (np.concatenate([part.ravel() for part in parts]) for parts in zip(*edges.values()))
    source = np.append(cell_sources(problem), list(free.values()))
    rates = edge_rates(Network(number.size, source, np.array(list(fixed.values())), low, high, conductance))
    pieces = np.split(rates, np.cumsum([group[0].size for group in edges.values()]))
    return {name: piece.reshape(group[0].shape) for (name, group), piece in zip(edges.items(), pieces)}


def exact_flow(problem: Problem) -> Flow:
    rates = outward_rates(problem)
    flux = [np.zeros(np.add(problem.rock.shape[1:], np.arange(3) == 2 - axis)) for axis in range(3)]
    well_rates = [-float(rates[well].sum()) for well in problem.wells]
    entering = sum(max(rate, 0) for rate in [*well_rates, *problem.points.values()])
    for axis in range(3):
        planes(flux[axis], axis)[1:-1] = rates[axis]
    for place, side in enumerate(SIDES):
        faces = end_plane(flux[place // 2], side)
        faces[...] = -rates[side] if side in rates else problem.inflows.get(side, 0) * problem.area(place // 2)
        entering += faces.clip(min=0).sum()
        faces *= (-1) ** place
    return Flow(flux, well_rates, entering)
