"""Models: from arrays, from files, or from other models."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import numpy.typing as npt

from . import _files, _sources, _values
from ._arrays import set_arrays
from ._errors import InputError
from ._keywords import KEYWORDS, PROPERTIES, TRANSMISSIBILITIES
from ._library import Context, Handle, blaming
from ._values import Array, PathLike, choice, doubles, integers, is_path, number, real_array
from .wells import CONTROLS, Well, WellPath, add_wells, get_well

_SIDES = ("xmin", "xmax", "ymin", "ymax", "zmin", "zmax")
_BOUNDARIES = ("closed", "pressure", "inflow")


def _given(keywords: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in keywords.items() if value is not None}


def _values_of(name: str, value: Any) -> Any:
    return value.get(name) if isinstance(value, Model) else value


class Model:
    """A grid with its rock, boundaries, sources and wells. A copy or a pickle shares nothing with it.

    `permeability` is a path, another Model, an array shaped (ny, nx), (nz, ny, nx) or (3 or 6, nz, ny, nx), or a number
    with `grid`, which is (nx, ny, nz). Its masked cells are inactive. With `comm`, every call is collective, and an
    array may cover the whole grid or this rank's `block`. A rank that already owns a block passes that block's
    permeability, its `first` cell and the `grid`. The other keywords are those of `update`, and the command line's for
    a file.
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
        leaks: npt.ArrayLike | PathLike | None = None,
        **arrays: Any,
    ) -> None:
        """Sets kx, ky, kz, kxy, kxz, kyz, porosity, source, fixed, storage, initial, tx, ty, tz, or what else is given.

        Each of those is a number, an array, whose masked entries count as 0, a file, or a Model to take it from. `map`,
        `log` and `nodata` say what the arrays and files of this call mean. NaN in tx, ty or tz leaves a face as it was.
        In fixed, NaN or a masked entry is a free cell. azimuth, dip and rake turn kx, ky and kz into a full tensor; to
        turn it again, give kx, ky and kz anew.
        `bc` reads {"xmin": ("pressure", 1.0), "ymax": ("inflow", array or file)}; a side may also be ("closed", 0).
        `points`, {(i, j, k): rate}, `wells`, `links`, rows of i1, j1, k1, i2, j2, k2 and a transmissibility, and
        `leaks`, rows of i, j, k, conductance, pressure and, if wanted, floor, are added to those that the model has.
        """
        if cell is not None:
            with blaming("cell"):
                self.handle.call("set_cell_size", _values.cell_size(cell))
        if units is not None:
            with blaming("units"):
                self.handle.call("set_units", _values.text("units", units))
        if viscosity is not None:
            self.handle.call("set_viscosity", number("viscosity", viscosity))
        set_arrays(self, {name: _values_of(name, value) for name, value in _given(arrays).items()})
        for name, value in _given(dict(links=links, leaks=leaks, bc=bc, points=points, wells=wells)).items():
            with blaming(name):
                if name in ("links", "leaks", "wells") and is_path(value):
                    _files.amend(self.handle, {name: value})
                else:
                    getattr(self, f"_add_{name}")(value)

    def _add_links(self, links: Any) -> None:
        rows = doubles("links", links)
        if rows.size and (rows.ndim > 2 or rows.shape[-1:] != (7,)):
            raise _values.wrong_kind("links", "a path, or rows of i1, j1, k1, i2, j2, k2 and a transmissibility", links)
        rows = rows.reshape(-1, 7)
        self.handle.call("add_links", len(rows), integers("a link's cell", rows[:, :6]), rows[:, 6])

    def _add_leaks(self, leaks: Any) -> None:
        rows = doubles("leaks", leaks)
        if rows.size and (rows.ndim > 2 or rows.shape[-1:] not in ((5,), (6,))):
            raise _values.wrong_kind(
                "leaks", "a path, or rows of i, j, k, conductance, pressure and perhaps floor", leaks
            )
        rows = rows.reshape(-1, rows.shape[-1] if rows.size else 5)
        floors = rows[:, 5] if rows.shape[1] == 6 else None
        self.handle.call("add_leaks", len(rows), integers("a leak's cell", rows[:, :3]), rows[:, 3], rows[:, 4], floors)

    def _add_bc(self, conditions: Any) -> None:
        for name, condition in _values.pairs("bc", conditions, 'a dict such as {"xmin": ("pressure", 1)}'):
            word, value = _values.items(name, condition, 'a pair such as ("pressure", 1)', 2)
            side, kind = choice("a side", name, _SIDES), choice(name, word, _BOUNDARIES)
            if _values.is_file(value):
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
        """Removes all boundaries, sources, wells, fixed cells and leaks."""
        self.handle.call("clear_flow")

    def clear_leaks(self) -> None:
        self.handle.call("clear_leaks")

    def clear_links(self) -> None:
        """Removes all links, those of a deck's faults and pinch-outs too."""
        self.handle.call("clear_links")

    def get(self, name: str) -> Array:
        """A copy of one of `update`'s arrays on this rank's block; or of its "links" or "leaks", as rows."""
        index = choice("name", name, (*PROPERTIES, *TRANSMISSIBILITIES, "links", "leaks"))
        if name in PROPERTIES:
            return self.handle.fetch("get_array", index, self.shape)
        if name in TRANSMISSIBILITIES:
            return self.handle.fetch("get_transmissibility", TRANSMISSIBILITIES.index(name), self.shape)
        return self._get_links() if name == "links" else self._get_leaks()

    def _get_leaks(self) -> Array:
        count = self.handle.ask("get_leaks", None, None, None, None)
        cells, values = np.empty((count, 3), np.intc), np.empty((3, count))
        self.handle.ask("get_leaks", cells, *values)
        return np.column_stack([cells, *values])

    def _get_links(self) -> Array:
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
    settings = _given({name: options.pop(name) for name in list(options) if name in KEYWORDS})
    return given if isinstance(given, Model) and not settings else Model(given, **settings)
