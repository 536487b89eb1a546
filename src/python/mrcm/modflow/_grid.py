"""A DIS grid and its rock. Each cell goes to the solver as a unit cube whose permeabilities are its conductances, so
that the halves in series give MODFLOW's harmonic means."""

from __future__ import annotations

from typing import Any

import numpy as np
import numpy.typing as npt

from .._errors import InputError
from .._values import Array
from ._scope import option, packages_of

Mask = npt.NDArray[np.bool_]
Indices = npt.NDArray[np.intp]


def cell_name(cell: Any) -> str:
    return "layer {}, row {}, column {}".format(*(int(index) + 1 for index in cell))


class Grid:
    """Arrays are (layers, rows, columns), and a cell's index is its place in a flattened one."""

    def __init__(self, model: Any) -> None:
        (dis,), (npf,) = packages_of(model, "dis"), packages_of(model, "npf")
        self.shape = (int(dis.nlay.get_data()), int(dis.nrow.get_data()), int(dis.ncol.get_data()))
        domain = self._array(dis, "idomain", 1.0)
        self.active: Mask = domain > 0
        if not self.active.any():
            raise InputError("DIS: no cell is active")
        self.along_row = self.read(dis, "delr", least=0, shape=(1, 1, -1))
        self.along_column = self.read(dis, "delc", least=0, shape=(1, -1, 1))
        self.area = self.along_row * self.along_column
        self.bottom = self._array(dis, "botm")
        self.top = np.concatenate([self._array(dis, "top", shape=(1, *self.shape[1:]))[:1], self.bottom[:-1]])
        self.thickness = np.where(self.active, self.top - self.bottom, 1)
        self.require(
            (self.thickness > 0) & np.isfinite(self.thickness), "DIS: the thickness must be positive", self.thickness
        )
        self.convertible: Mask = self.active & (self._array(npf, "icelltype", 0.0) != 0)
        k = self.read(npf, "k", least=0)
        k22, k33 = (self._other_conductivity(npf, name, k) for name in ("k22", "k33"))
        self._kx = k * self.thickness * (self.along_column / self.along_row)
        self._ky = k22 * self.thickness * (self.along_row / self.along_column)
        self.kz: Array = k33 * self.area / self.thickness
        self.passage_ends: Indices = np.zeros((2, 0), np.intp)  # upper and lower cells
        self.passages = self._find_passages(domain < 0)

    def _array(self, package: Any, name: str, default: float | None = None, shape: Any = None) -> Array:
        dataset = getattr(package, name)
        if not dataset.has_data() and default is None:
            raise InputError(f"{package.package_type.upper()}: {name.upper()} is missing")
        values = np.asarray(dataset.array, float).reshape(shape or self.shape) if dataset.has_data() else default
        return np.broadcast_to(np.asarray(values), self.shape)

    def read(
        self, package: Any, name: str, least: float = -np.inf, default: float | None = None, shape: Any = None
    ) -> Array:
        """An array that must be finite and above `least` in the active cells. In others it is 0, or 1 for a `shape`."""
        values = self._array(package, name, default, shape)
        rule = "finite" + {0: " and positive", -np.inf: ""}.get(least, " and not negative")
        self.require(
            np.isfinite(values) & (values > least),
            f"{package.package_type.upper()}: {name.upper()} must be {rule}",
            values,
        )
        return np.where(self.active, values, 1 if shape else 0)

    def require(self, holds: Mask, rule: str, values: Array) -> None:
        if (broken := self.active & ~holds).any():
            index = int(broken.argmax())
            raise InputError(f"{rule}, but is {values.flat[index]:g} in {self.name(index)}")

    def name(self, index: Any) -> str:
        return cell_name(np.unravel_index(int(index), self.shape))

    def _other_conductivity(self, npf: Any, name: str, k: Array) -> Array:
        if not getattr(npf, name).has_data():
            return k
        return self.read(npf, name, least=0) * (k if option(npf, f"{name}overk") else 1)

    def _find_passages(self, passed: Mask) -> Array | None:
        """A connection of conductance C across n faces becomes n faces of n C. NaN marks all other faces."""
        if not passed.any():
            return None
        faces, above = np.full(self.shape, np.nan), np.full(self.shape[1:], -1)
        for layer in range(self.shape[0]):
            rows, columns = np.nonzero(self.active[layer] & (above >= 0) & (above < layer - 1))
            start = above[rows, columns]
            each = (layer - start) * 2 / (1 / self.kz[start, rows, columns] + 1 / self.kz[layer, rows, columns])
            ends = [np.ravel_multi_index((layers, rows, columns), self.shape) for layers in (start, 0 * start + layer)]
            self.passage_ends = np.hstack([self.passage_ends, ends])
            for face in range(start.min(initial=layer), layer):
                faces[face, rows, columns] = np.where(face >= start, each, faces[face, rows, columns])
            above = np.where(self.active[layer], layer, np.where(passed[layer], above, -1))
        return faces

    def saturation(self, heads: Array, cells: Mask) -> Array:
        """The wet share of the thickness of `cells`, and 1 elsewhere."""
        return np.where(cells, np.clip((heads - self.bottom) / self.thickness, 0, 1), 1)

    def permeabilities(self, wet: Array | float) -> tuple[Array, Array, Array]:
        return self._kx * wet, self._ky * wet, self.kz

    def indices(self, cells: Any, subject: str, must_be_active: bool = True) -> Indices:
        """Of a list's cells."""
        try:
            table = np.array(list(cells), np.intp).reshape(len(cells), 3)
        except (TypeError, ValueError):
            raise InputError(f"{subject}: each row needs a layer, a row and a column") from None
        outside = ((table < 0) | (table >= self.shape)).any(axis=1)
        index = np.asarray(np.ravel_multi_index(tuple(table.T), self.shape, mode="clip"))
        for row in np.flatnonzero(outside | (~self.active.flat[index] & must_be_active))[:1]:
            fault = "lies outside the grid" if outside[row] else "is not active"
            raise InputError(f"{subject}, entry {row + 1}: {cell_name(table[row])} {fault}")
        return index
