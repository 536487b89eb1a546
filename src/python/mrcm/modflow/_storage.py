"""STO: the water that a cell holds, as a function of its head."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._values import Array
from ._grid import Grid, Mask
from ._scope import option

_NOT_NEGATIVE = -1e-300


class Storage:
    """With the wet share s, a convertible cell holds  Sy area thickness s + C s (h - the middle of its wet part),
    where C is Ss times its volume. With SS_CONFINED_ONLY the second term is  C max(h - top, 0)."""

    def __init__(self, grid: Grid, sto: Any) -> None:
        self.grid, self.confined_only = grid, bool(option(sto, "ss_confined_only"))
        self.convertible: Mask = grid.read(sto, "iconvert", default=0.0) != 0
        self.elastic = grid.read(sto, "ss", _NOT_NEGATIVE) * grid.area
        self.elastic *= 1 if option(sto, "storagecoefficient") else grid.thickness
        self.drainable = grid.read(sto, "sy", _NOT_NEGATIVE) * grid.area if self.convertible.any() else np.zeros(1)

    def _volume(self, heads: Array) -> Array:
        """Of a convertible cell, above that of one that is just full."""
        grid = self.grid
        wet, over = grid.saturation(heads, self.convertible), np.maximum(heads - grid.top, 0)
        drained = self.drainable * (wet - 1) + (0 if self.confined_only else self.elastic * (wet**2 - 1) / 2)
        return np.asarray(self.elastic * over + grid.thickness * drained)

    def released(self, before: Array, after: Array) -> Array:
        volume = self.elastic * (before - after)
        if self.convertible.any():
            volume = np.where(self.convertible, self._volume(before) - self._volume(after), volume)
        return np.where(self.grid.active, volume, 0)

    def capacity(self, heads: Array) -> Array:
        """The volume's slope. At the top of a cell it is the one from below."""
        if not self.convertible.any():
            return self.elastic
        wet = self.grid.saturation(heads, self.convertible)
        unconfined = (self.drainable + (0 if self.confined_only else self.elastic * wet)) * (heads >= self.grid.bottom)
        return np.where(self.convertible & (heads <= self.grid.top), unconfined, self.elastic)

    def stop_at_kinks(self, heads: Array, proposed: Array) -> Array:
        """The slope is far larger within a cell than above or below it, so a step from there would overshoot."""
        grid = self.grid
        proposed = np.where(self.convertible & (heads > grid.top), np.maximum(proposed, grid.top), proposed)
        return np.where(self.convertible & (heads < grid.bottom), np.minimum(proposed, grid.bottom), proposed)
