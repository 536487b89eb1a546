"""Models: from arrays, from files, or from other models."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import numpy.typing as npt

from . import _files, _sources, _values
from ._errors import InputError
from ._files import PROPERTIES
from ._library import Context, Handle, blaming
from ._sources import CHOICES, FILE_ONLY, MEANINGS, TRANSMISSIBILITIES
from ._values import Array, PathLike, choice, doubles, integers, is_path, number, real_array
from .wells import CONTROLS, Well, WellPath, add_wells, get_well

_SIDES = ("xmin", "xmax", "ymin", "ymax", "zmin", "zmax")
_BOUNDARIES = ("closed", "pressure", "inflow")


def _given(keywords: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in keywords.items() if value is not None}


def _is_file(value: Any) -> bool:
    """As on the command line, text that spells a number is that number."""
    try:
        float(value if isinstance(value, str) else "")
        return False
    except ValueError:
        return is_path(value)


class Model:
    """A grid with its rock, boundaries, sources and wells. A copy or a pickle shares nothing with it.

    `permeability` is a path, another Model, an array shaped (ny, nx), (nz, ny, nx) or (3, nz, ny, nx), or a number with
    `grid`, which is (nx, ny, nz). Its masked cells are inactive. With `comm`, every call is collective, and an array
    may cover the whole grid or this rank's `block`. A rank that already owns a block passes that block's permeability,
    its `first` cell and the `grid`. The other keywords are those of `update`, and the command line's for a file.
    """

    def __init__(
        self,
        permeability: ModelLike,
        *,
        grid: Sequence[int] | None = None,
        first: Sequence[int] | None = None,
        comm: Any = None,
        threads: int | None = None,
        **settings: Any,
    ) -> None:
        settings = _given({**settings, "grid": grid, "first": first})
        if isinstance(permeability, Model):
            theirs = permeability.handle.context
            if comm is not None and comm != theirs.comm:
                raise InputError("comm differs from the Model's: a Model stays on the ranks that made it")
            context = Context(theirs.comm, theirs.threads if threads is None else threads)
            _sources.from_model(self, context, permeability, settings)
        elif is_path(permeability):
            _sources.from_file(self, Context(comm, threads), permeability, settings)
        else:
            _sources.from_array(self, Context(comm, threads), permeability, settings)

    def _attach(self, handle: Handle) -> Model:
        grid, first, count = np.empty((3, 3), np.intc)
        handle.ask("get_grid", grid)
        handle.ask("get_block", first, count)
        self.handle = handle
        self.grid: tuple[int, ...] = tuple(grid.tolist())
        self.block = tuple(map(slice, first.tolist(), (first + count).tolist()))[::-1]
        self.shape: tuple[int, ...] = tuple(count.tolist())[::-1]
        return self

    @classmethod
    def from_handle(cls, handle: Handle) -> Model:
        return cls.__new__(cls)._attach(handle)

    def __repr__(self) -> str:
        return f"<mrcm.Model of {'x'.join(map(str, self.grid))} cells>"

    def __getstate__(self) -> dict[str, Any]:
        context = self.handle.context
        ranks = None if context.comm is None else _Ranks(context.comm)
        return {**vars(self), "handle": (_sources.pack(self.handle), ranks, context.threads)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        packed, ranks, threads = state["handle"]
        vars(self).update(state)
        self._attach(_sources.unpack(Context(ranks and ranks.comm, threads), packed))

    def _fit(self, name: str, array: npt.NDArray[Any], side: int | None = None) -> tuple[list[int], tuple[slice, ...]]:
        """The array's shape in three dimensions, and this rank's part of it."""
        whole, block = list(self.grid[::-1]), list(self.block)
        if side is not None:
            whole[2 - side // 2], block[2 - side // 2] = 1, slice(0, 1)
        own = [part.stop - part.start for part in block]
        for shape, index in ((whole, tuple(block)), (own, ())):
            if [n for n in array.shape if n != 1] == [n for n in shape if n != 1]:
                return shape, index
        raise InputError(f"{name} has the shape {array.shape}, but {tuple(whole)} is needed")

    def own_part(self, name: str, values: npt.ArrayLike, side: int | None = None, masked: float | None = None) -> Array:
        """This rank's cells of an array, or its faces on one side. It is copied only if it must be converted."""
        array = real_array(name, values)
        shape, index = self._fit(name, array, side)
        return np.ascontiguousarray(doubles(name, array.reshape(shape)[index], masked))

    def update(
        self,
        *,
        cell: Sequence[float] | float | None = None,
        units: str | None = None,
        viscosity: float | None = None,
        bc: Mapping[str, tuple[str, npt.ArrayLike | PathLike]] | None = None,
        points: Mapping[Any, float] | None = None,
        wells: Iterable[Well | WellPath] | PathLike | None = None,
        links: npt.ArrayLike | PathLike | None = None,
        **arrays: Any,
    ) -> None:
        """Sets kx, ky, kz, porosity, source, tx, ty or tz, and changes what else is given.

        Each of those is a number, an array, whose masked entries count as 0, a file, or a Model to take it from. `map`,
        `log` and `nodata` say what the arrays and files of this call mean.
        `bc` reads {"xmin": ("pressure", 1.0), "ymax": ("inflow", array or file)}; a side may also be ("closed", 0).
        `points`, {(i, j, k): rate}, `wells`, and `links`, rows of i1, j1, k1, i2, j2, k2 and a transmissibility, are
        added to those that the model has.
        """
        if cell is not None:
            with blaming("cell"):
                self.handle.call("set_cell_size", _values.cell_size(cell))
        if units is not None:
            with blaming("units"):
                self.handle.call("set_units", _values.text("units", units))
        if viscosity is not None:
            self.handle.call("set_viscosity", number("viscosity", viscosity))
        self._set_arrays(_given(arrays))
        for name, value in _given(dict(links=links, bc=bc, points=points, wells=wells)).items():
            with blaming(name):
                if name in ("links", "wells") and is_path(value):
                    _files.amend(self.handle, {name: value})
                else:
                    getattr(self, f"_add_{name}")(value)

    def _set_arrays(self, keywords: dict[str, Any]) -> None:
        reading = {name: keywords.pop(name) for name in MEANINGS + CHOICES if name in keywords}
        for name in keywords:
            if name in FILE_ONLY:
                raise InputError(f"{name} applies to the file that a model is read from, not to an array or a Model")
            choice("a keyword", name, (*PROPERTIES, *TRANSMISSIBILITIES, "point"))
        arrays = {name: value.get(name) if isinstance(value, Model) else value for name, value in keywords.items()}
        self._check_reading(reading, {name: arrays[name] for name in PROPERTIES if name in arrays})
        for name in (name for name in PROPERTIES if name in arrays):
            self._set_property(name, arrays[name], reading)
        for axis, name in enumerate(TRANSMISSIBILITIES):
            if name in arrays and not _is_file(arrays[name]):
                self._set_transmissibility(axis, real_array(name, arrays.pop(name)))
        for_reader = {name: value for name, value in arrays.items() if name not in PROPERTIES}
        if for_reader or "map" in reading:
            _files.amend(self.handle, {**for_reader, "map": reading.get("map")})

    @staticmethod
    def _check_reading(reading: Mapping[str, Any], properties: Mapping[str, Any]) -> None:
        """Refuses a keyword that would have nothing to act on."""
        for keyword in reading:
            subjects = [name for name in properties if keyword not in ("map", "log") or name in _files.PERMEABILITIES]
            if any(_is_file(properties[name]) for name in subjects):
                continue
            if keyword in CHOICES:
                raise InputError(f"{keyword} chooses among the arrays of a file, and no file is given")
            if not any(real_array(name, properties[name]).ndim for name in subjects):
                raise InputError(f"{keyword} applies to an array or a file of the rock, and none is given")

    def _set_property(self, name: str, given: Any, reading: Mapping[str, Any]) -> None:
        meaning = {keyword: value for keyword, value in reading.items() if keyword in MEANINGS}
        if _is_file(given):
            with blaming(name):
                values, missing = _files.read_property(name, _values.path(name, given), self.grid[::-1], reading)
        elif (values := real_array(name, given)).ndim == 0:
            return self.handle.call("set_constant", PROPERTIES.index(name), number(name, values))
        elif meaning:
            values, missing = _files.interpret(name, values.reshape(self._fit(name, values)[0]), meaning)
        else:
            return self.handle.call("set_array", PROPERTIES.index(name), self.own_part(name, values, masked=0))
        if self.handle.context.on_any_rank(missing.any()):
            self.handle.call("deactivate", self.own_part(name, missing))
        self.handle.call("set_array", PROPERTIES.index(name), self.own_part(name, values))

    def _set_transmissibility(self, axis: int, values: npt.NDArray[Any]) -> None:
        name = TRANSMISSIBILITIES[axis]
        own = self.own_part(name, values, masked=0) if values.ndim else np.full(self.shape, number(name, values))
        self.handle.call("set_transmissibility", axis, own)

    def _add_links(self, links: Any) -> None:
        rows = doubles("links", links)
        if rows.size and (rows.ndim > 2 or rows.shape[-1:] != (7,)):
            raise _values.wrong_kind("links", "a path, or rows of i1, j1, k1, i2, j2, k2 and a transmissibility", links)
        rows = rows.reshape(-1, 7)
        self.handle.call("add_links", len(rows), integers("a link's cell", rows[:, :6]), rows[:, 6])

    def _add_bc(self, conditions: Any) -> None:
        for name, condition in _values.pairs("bc", conditions, 'a dict such as {"xmin": ("pressure", 1)}'):
            word, value = _values.items(name, condition, 'a pair such as ("pressure", 1)', 2)
            side, kind = choice("a side", name, _SIDES), choice(name, word, _BOUNDARIES)
            if _is_file(value):
                _files.amend(self.handle, {"bc": f"{name}={word}:{_values.path(name, value)}"})
            elif real_array(name, value).ndim == 0:
                self.handle.call("set_boundary", side, kind, number(name, value))
            else:
                faces = self.own_part(name, value, side, masked=None if word == "pressure" else 0)
                self.handle.call("set_boundary_array", side, kind, faces)

    def _add_points(self, points: Any) -> None:
        for place, rate in _values.pairs("points", points, "a dict such as {(i, j, k): rate}"):
            cell = integers("a cell", _values.triple("a cell", place, 0))
            self.handle.call("add_point", cell, number("a rate", rate))

    def _add_wells(self, wells: Any) -> None:
        add_wells(self.handle, wells)

    def set_well(self, name: str, control: str, value: float) -> None:
        target = choice("control", control, CONTROLS), number("value", value)
        self.handle.call("set_well", _values.text("name", name), *target)

    def clear_flow(self) -> None:
        """Removes all boundaries, sources and wells."""
        self.handle.call("clear_flow")

    def clear_links(self) -> None:
        """Removes all links, those of a deck's faults and pinch-outs too."""
        self.handle.call("clear_links")

    def get(self, name: str) -> Array:
        """A copy of kx, ky, kz, porosity, source, tx, ty or tz on this rank's block; or of its "links", as rows."""
        index = choice("name", name, (*PROPERTIES, *TRANSMISSIBILITIES, "links"))
        if name in PROPERTIES:
            return self.handle.fetch("get_array", index, self.shape)
        if name in TRANSMISSIBILITIES:
            return self.handle.fetch("get_transmissibility", TRANSMISSIBILITIES.index(name), self.shape)
        count = self.handle.ask("get_link_count")
        cells, transmissibility = np.empty((count, 6), np.intc), np.empty(count)
        self.handle.call("get_links", cells, transmissibility)
        return np.column_stack([cells, transmissibility])

    def get_wells(self) -> list[WellPath]:
        """Each with the connection factors that act, whether given or Peaceman's."""
        return [get_well(self.handle, index) for index in range(self.handle.ask("get_well_count"))]

    def info(self) -> dict[str, Any]:
        """What `mrcm info --json` prints."""
        return self.handle.make("report", "model_describe").report()

    def write(self, path: PathLike) -> None:
        """Writes the permeability in the format that the name's ending says."""
        self.handle.call("write", _values.path("path", path))


class _Ranks:
    """A communicator in a model's state: a copy keeps it, and a pickle cannot."""

    def __init__(self, comm: Any) -> None:
        self.comm = comm

    def __deepcopy__(self, _memo: Any) -> _Ranks:
        return self

    def __reduce__(self) -> str:
        raise TypeError("a Model with comm cannot be pickled: each rank holds only a part of it")


ModelLike = Model | PathLike | npt.ArrayLike


def read(path: ModelLike | None = None, /, **options: Any) -> Model:
    """The model in a file, or "lognormal", with the command line's model options, such as map={0: 1, 255: 0}.

    It is `Model(path, ...)`. Where there is no first argument, `source` names the file.
    """
    if path is None and "source" not in options:
        raise InputError("read needs a path")
    return Model(options.pop("source") if path is None else path, **options)


def as_model(given: ModelLike, options: dict[str, Any]) -> Model:
    """Takes the keywords that describe a model out of `options`. With any, a Model is copied and not changed."""
    settings = _given({name: options.pop(name) for name in list(options) if name in _sources.KEYWORDS})
    return given if isinstance(given, Model) and not settings else Model(given, **settings)
