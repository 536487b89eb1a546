"""Models: from arrays, or from files."""

from __future__ import annotations

import ctypes
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import numpy.typing as npt

from ._library import Array, C, Handle, InputError, new_context, triple

PathLike = str | os.PathLike[str]
_PROPERTIES = ("kx", "ky", "kz", "porosity", "source")
_SIDES = ("xmin", "xmax", "ymin", "ymax", "zmin", "zmax")


class Well(NamedTuple):
    """A vertical well through the layers k1 to k2, both included. `control` is "rate" or "bhp"."""

    name: str
    i: int
    j: int
    k1: int
    k2: int
    control: str
    value: float
    radius: float


def _choose(name: str, choices: Sequence[str]) -> int:
    if name not in choices:
        raise InputError(f"'{name}' is not one of {'|'.join(choices)}")
    return choices.index(name)


def _in_three(values: Iterable[Any], filler: Any) -> tuple[Any, ...]:
    items = tuple(values)
    return (*items, filler) if len(items) == 2 else items


class Model:
    """A grid with its rock, boundaries, sources and wells.

    `permeability` has the shape (ny, nx), (nz, ny, nx) or (3, nz, ny, nx), or is a number with `grid`, which is
    (nx, ny, nz). With `comm`, every call is collective, and an array may cover the whole grid or this rank's
    `block`. A rank that already owns a block passes that block's permeability, its `first` cell and the `grid`.
    The other keywords go to `update`.
    """

    def __init__(
        self,
        permeability: npt.ArrayLike,
        *,
        grid: Sequence[int] | None = None,
        first: Sequence[int] | None = None,
        comm: Any = None,
        threads: int | None = None,
        **settings: Any,
    ) -> None:
        values = np.asarray(permeability)
        if values.ndim > 4 or (values.ndim == 4 and len(values) != 3) or (grid is None and values.ndim == 0):
            raise InputError(
                "the permeability must be (ny, nx), (nz, ny, nx) or (3, nz, ny, nx), or a number with a grid"
            )
        context, counts = new_context(comm, threads), triple((*values.shape[::-1], 1, 1, 1)[:3])
        whole = counts if grid is None else triple(_in_three(grid, 1))
        self._attach(
            context.make("model", "model_create", whole)
            if first is None
            else context.make("model", "model_create_block", whole, triple(_in_three(first, 0)), counts)
        )
        self.update(**{**dict(zip(_PROPERTIES, list(values) if values.ndim == 4 else [values])), **settings})

    def _attach(self, handle: Handle) -> Model:
        grid, first, count = [(ctypes.c_int * 3)() for _ in range(3)]
        C["model_get_grid"](handle.pointer, grid)
        C["model_get_block"](handle.pointer, first, count)
        self.handle = handle
        self.grid: tuple[int, ...] = tuple(grid)
        self.block = tuple(slice(start, start + length) for start, length in zip(first, count))[::-1]
        self.shape: tuple[int, ...] = tuple(count)[::-1]
        return self

    @classmethod
    def from_handle(cls, handle: Handle) -> Model:
        return cls.__new__(cls)._attach(handle)

    def own_part(self, name: str, values: npt.ArrayLike, side: int | None = None) -> Array:
        """This rank's cells of an array, or its faces on one side. It is copied only if it must be converted."""
        array, whole, block = np.asarray(values), list(self.grid[::-1]), list(self.block)
        if array.dtype.kind not in "fiub":
            raise InputError(f"{name} must hold real numbers, not {array.dtype}")
        if side is not None:
            whole[2 - side // 2], block[2 - side // 2] = 1, slice(0, 1)
        own = [part.stop - part.start for part in block]
        for shape, index in ((whole, tuple(block)), (own, ())):
            if [n for n in array.shape if n != 1] == [n for n in shape if n != 1]:
                return np.ascontiguousarray(array.reshape(shape)[index], np.float64)
        raise InputError(f"{name} has the shape {array.shape}, but {tuple(whole)} is needed")

    def update(
        self,
        *,
        cell: Sequence[float] | None = None,
        units: str | None = None,
        viscosity: float | None = None,
        bc: Mapping[str, tuple[str, npt.ArrayLike]] | None = None,
        points: Mapping[Any, float] | None = None,
        wells: Iterable[Well] = (),
        **properties: npt.ArrayLike | None,
    ) -> None:
        """Sets kx, ky, kz, porosity or source to an array or a number, and changes what else is given.

        `bc` reads {"xmin": ("pressure", 1.0), "ymax": ("inflow", array)}; a side may also be ("closed", 0).
        `points`, {(i, j, k): rate}, and `wells` are added to those that the model has.
        """
        for name, values in properties.items():
            index = _choose(name, _PROPERTIES)
            if values is not None and np.ndim(values) == 0:
                self.handle.call("set_constant", index, float(np.asarray(values)))
            elif values is not None:
                self.handle.call("set_array", index, self.own_part(name, values))
        if cell is not None:
            self.handle.call("set_cell_size", triple(_in_three(cell, 1), ctypes.c_double))
        if units is not None:
            self.handle.call("set_units", units)
        if viscosity is not None:
            self.handle.call("set_viscosity", viscosity)
        for side, (kind, value) in (bc or {}).items():
            self._set_boundary(_choose(side, _SIDES), _choose(kind, ("closed", "pressure", "inflow")), value)
        for place, rate in (points or {}).items():
            self.handle.call("add_point", triple(_in_three(place, 0)), rate)
        for well in wells:
            self.handle.call("add_well", *well[:5], _choose(well[5], ("rate", "bhp")), *well[6:])

    def _set_boundary(self, side: int, kind: int, value: npt.ArrayLike) -> None:
        if np.ndim(value) == 0:
            self.handle.call("set_boundary", side, kind, float(np.asarray(value)))
        else:
            self.handle.call("set_boundary_array", side, kind, self.own_part(_SIDES[side], value, side))

    def set_well(self, name: str, control: str, value: float) -> None:
        self.handle.call("set_well", name, _choose(control, ("rate", "bhp")), value)

    def clear_flow(self) -> None:
        """Removes all boundaries, sources and wells."""
        self.handle.call("clear_flow")

    def get(self, name: str) -> Array:
        """A copy of kx, ky, kz, porosity or source on this rank's block."""
        return self.handle.fetch("get_array", _choose(name, _PROPERTIES), self.shape)

    def info(self) -> dict[str, Any]:
        """What `mrcm info --json` prints."""
        return self.handle.make("report", "model_describe").report()

    def write(self, path: PathLike) -> None:
        """Writes the permeability in the format that the name's ending says."""
        self.handle.call("write", path)


def read(source: PathLike, *, comm: Any = None, threads: int | None = None, **options: Any) -> Model:
    """The model in a file, or "lognormal", with the command line's model options, such as map={0: 1, 255: 0}.

    ky, kz, porosity, source and wells may name files. All else that `Model.update` takes may be given too.
    """

    def is_for_update(name: str) -> bool:
        return name in ("bc", "points") or (
            name in (*_PROPERTIES, "wells") and not isinstance(options[name], (str, os.PathLike))
        )

    context = new_context(comm, threads)
    reader = context.make("reader", "reader_create")
    reader.set_options({name: value for name, value in options.items() if not is_for_update(name)})
    model = Model.from_handle(reader.make("model", "reader_load", source, parent=context))
    model.update(**{name: value for name, value in options.items() if is_for_update(name) and value is not None})
    return model


ModelLike = Model | PathLike | npt.ArrayLike
_MODEL_KEYWORDS = {
    *_PROPERTIES,
    *"grid first comm threads cell units viscosity bc points wells map log variable format dtype seed period".split(),
}


def as_model(given: ModelLike, options: dict[str, Any]) -> Model:
    """Makes a model of a file or an array, and takes the keywords that describe it out of `options`."""
    settings = {name: options.pop(name) for name in list(options) if name in _MODEL_KEYWORDS}
    if isinstance(given, Model):
        if settings:
            raise InputError(f"{', '.join(settings)} cannot be given with a Model: use its update method")
        return given
    return read(given, **settings) if isinstance(given, (str, os.PathLike)) else Model(given, **settings)
