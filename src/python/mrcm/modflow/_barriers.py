"""HFB: barriers on the faces between cells."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._errors import InputError
from .._values import Array
from ._grid import Grid


class Barriers:
    """A positive HYDCHR is a conductance for a unit of wet area, in series with the face's. Any other, without its
    sign, multiplies the face's conductance."""

    def __init__(self, grid: Grid, rows: Any, subject: str) -> None:
        self.grid = grid
        ends = [grid.indices(rows[name] if len(rows) else [], subject, False) for name in ("cellid1", "cellid2")]
        self.low, self.high = np.minimum(*ends), np.maximum(*ends)
        self.value = np.array(rows["hydchr"] if len(rows) else [], float)
        steps = np.subtract(np.unravel_index(self.high, grid.shape), np.unravel_index(self.low, grid.shape))
        for row in np.flatnonzero((abs(steps).sum(axis=0) != 1) | ~np.isfinite(self.value))[:1]:
            raise InputError(
                f"{subject}, entry {row + 1}: it needs a finite HYDCHR and two neighbours, and has "
                f"{self.value[row]:g}, {grid.name(self.low[row])} and {grid.name(self.high[row])}"
            )
        is_open = grid.active.flat[self.low] & grid.active.flat[self.high]
        self.axis = np.where(is_open, 2 - steps.argmax(axis=0), -1)

    def _areas(self, wet: Array | float) -> Array:
        grid, thickness = self.grid, self.grid.thickness * wet
        height = (thickness.flat[self.low] + thickness.flat[self.high]) / 2
        areas = (grid.along_column.flat[self.low] * height, grid.along_row.flat[self.low] * height)
        return np.asarray(np.choose(self.axis, (*areas, grid.area.flat[self.low]), mode="clip"))

    def faces(self, axis: int, k: Array, wet: Array | float, others: Array | None) -> Array | None:
        """`others`, the given conductances towards the next cell, with those of the barriers on that axis."""
        rows = np.flatnonzero(self.axis == axis)
        if rows.size == 0:
            return others
        faces, areas = np.full(self.grid.shape, np.nan) if others is None else others.copy(), self._areas(wet)
        faces.flat[self.low[rows]] = 2 / (1 / k.flat[self.low[rows]] + 1 / k.flat[self.high[rows]])
        while rows.size:  # barriers on one face act in their order
            first = np.unique(self.low[rows], return_index=True)[1]
            now, rows = rows[first], np.delete(rows, first)
            face, value = faces.flat[self.low[now]], self.value[now]
            wall = np.where(value > 0, value * areas[now], 1)
            faces.flat[self.low[now]] = np.where(value > 0, face * wall / (face + wall), abs(value) * face)
        return faces
