"""CHD, WEL, RCH, GHB, RIV and DRN, from lists or arrays, as fixed cells, sources and leaks."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from .._errors import InputError
from .._values import Array
from ._grid import Grid, Indices
from ._scope import COLUMNS, has_block, option, packages_of

_NO_DATA = 3e30


class Entries(NamedTuple):
    kind: str
    cells: Indices
    values: Array  # a row for each of the kind's columns


def _auxiliary_names(package: Any) -> list[str]:
    record = option(package, "auxiliary")
    return [] if record is None else [str(name).lower() for name in record[0]][1:]


class _Package:
    """It keeps a period's entries until a later period gives others."""

    def __init__(self, grid: Grid, kind: str, package: Any) -> None:
        self.grid, self.kind, self.package = grid, kind, package
        self.title = f"{kind.upper()} ({package.filename})"
        self.entries = Entries(kind, np.zeros(0, np.intp), np.zeros((len(COLUMNS[kind]), 0)))
        self._arrays: dict[str, Any] = {}
        self._multiplier = str(option(package, "auxmultname") or "").lower()
        if self._multiplier and self._multiplier not in _auxiliary_names(package):
            raise InputError(f"{self.title}: AUXMULTNAME is {self._multiplier}, which is no auxiliary variable")

    def _from_list(self, period: int, subject: str) -> tuple[Indices, list[Any]] | None:
        rows = self.package.stress_period_data.get_data(period)
        if rows is None:
            return None
        names = [*COLUMNS[self.kind], *[self._multiplier] * bool(self._multiplier)]
        if len(rows) == 0:
            return np.zeros(0, np.intp), [[] for _ in names]
        spelling = {name.lower(): name for name in rows.dtype.names}
        return self.grid.indices(rows["cellid"], subject), [rows[spelling[name]] for name in names]

    def _recharged_cells(self, subject: str) -> Indices:
        layers = np.ravel(self._arrays.get("irch", np.zeros(self.grid.shape[1:], np.intp)))
        for column in np.flatnonzero((layers < 0) | (layers >= self.grid.shape[0]))[:1]:
            raise InputError(f"{subject}: IRCH is {layers[column] + 1} above {self.grid.name(column)}")
        return np.asarray(layers * layers.size + np.arange(layers.size))

    def _from_arrays(self, period: int, subject: str) -> tuple[Indices, list[Any]] | None:
        datasets = self.package.blocks["period"].datasets
        wanted = (name for name in datasets if name != "aux" or self._multiplier)
        given = {name: values for name in wanted if (values := datasets[name].get_data(period)) is not None}
        if not given:  # an empty block keeps a layer's recharge, and ends a stress on the whole grid
            ends = self.package.package_type.endswith("g") and has_block(self.package, period)
            return (np.zeros(0, np.intp), [[]] * (len(COLUMNS[self.kind]) + bool(self._multiplier))) if ends else None
        self._arrays.update(given)
        names = COLUMNS[self.kind] + ("aux",) * bool(self._multiplier)
        if missing := [name for name in names if name not in self._arrays and name != "recharge"]:
            raise InputError(f"{subject}: {missing[0].upper().replace('AUX', 'the array of AUXMULTNAME')} is missing")
        cells = self._recharged_cells(subject) if self.kind == "rch" else np.arange(self.grid.active.size)
        columns = [np.ravel(self._arrays.get(name, np.zeros(cells.size))) for name in names]
        if self._multiplier:
            columns[-1] = columns[-1].reshape(-1, cells.size)[_auxiliary_names(self.package).index(self._multiplier)]
        kept = self.grid.active.flat[cells] & np.all(
            [~(abs(column / _NO_DATA - 1) < 1e-6) for column in columns], axis=0
        )
        return cells[kept], [column[kept] for column in columns]

    def advance(self, period: int) -> bool:
        """Returns whether the period has entries of its own."""
        subject = f"{self.title}, period {period + 1}"
        found = (self._from_list if self.package.package_type == self.kind else self._from_arrays)(period, subject)
        if found is None:
            return False
        cells, columns = found
        try:
            values = np.array(columns, float)
        except (TypeError, ValueError) as error:
            raise InputError(f"{subject}: {error}") from None
        if self._multiplier:
            values = np.vstack([values[0] * values[-1], values[1:-1]])
        is_negative = (values[0] < 0) & (COLUMNS[self.kind][0] == "cond")
        for row in np.flatnonzero(is_negative | ~np.isfinite(values).all(axis=0))[:1]:
            fault = f"a negative conductance, {values[0, row]:g}" if is_negative[row] else "a value that is not finite"
            raise InputError(f"{subject}, entry {row + 1}: {self.grid.name(cells[row])} has {fault}")
        for row in np.flatnonzero(self.kind == "riv" and values[1] < values[2])[:1]:
            fault = f"a stage of {values[1, row]:g}, below its river's bottom of {values[2, row]:g}"
            raise InputError(f"{subject}, entry {row + 1}: {self.grid.name(cells[row])} has {fault}")
        self.entries = Entries(self.kind, cells, values)
        return True


def _leak_columns(entries: Entries) -> tuple[Array, Array, Array]:
    """Conductance, pressure and floor."""
    conductance, level = entries.values[:2]
    return conductance, level, np.full(level.size, np.nan) if entries.kind == "ghb" else entries.values[-1]


class Stresses:
    """Those of one period. A stress in a cell of fixed head does nothing, and is not counted."""

    def __init__(self, grid: Grid, model: Any) -> None:
        self.grid = grid
        self._packages = [_Package(grid, kind, package) for kind in COLUMNS for package in packages_of(model, kind)]
        self.kinds = [kind for kind in COLUMNS if packages_of(model, kind)]
        self._gather()

    def advance(self, period: int) -> None:
        if any([package.advance(period) for package in self._packages]):
            self._gather()

    def _fix_heads(self) -> Array:
        fixed = np.full(self.grid.shape, np.nan)
        for package in (package for package in self._packages if package.kind == "chd"):
            cells = package.entries.cells
            repeated = ~np.isnan(fixed.flat[cells]) | (np.bincount(cells)[cells] > 1)
            if repeated.any():
                raise InputError(f"{package.title}: the head of {self.grid.name(cells[repeated][0])} is fixed twice")
            fixed.flat[cells] = package.entries.values[0]
        return fixed

    def _gather(self) -> None:
        self.fixed, self.source = self._fix_heads(), np.zeros(self.grid.shape)
        self._acting, leaks = [], [np.zeros((0, 6))]
        for kind, cells, values in (package.entries for package in self._packages if package.kind != "chd"):
            free = np.isnan(self.fixed.flat[cells])
            cells, values = cells[free], values[:, free]
            entries = Entries(kind, cells, values * self.grid.area.flat[cells] if kind == "rch" else values)
            self._acting.append(entries)
            if kind in ("wel", "rch"):
                self.source += np.bincount(cells, entries.values[0], self.source.size).reshape(self.grid.shape)
            else:
                leaks.append(
                    np.column_stack([*np.unravel_index(cells, self.grid.shape)[::-1], *_leak_columns(entries)])
                )
        self.leaks = np.concatenate(leaks)

    def rates(self, leak_rates: Array) -> Iterator[tuple[str, Array]]:
        """Into the aquifer, entry by entry, for all but CHD. The argument has a rate for each row of `leaks`."""
        for kind, cells, values in self._acting:
            if kind in ("wel", "rch"):
                yield kind, values[0]
            else:
                own, leak_rates = np.split(leak_rates, [cells.size])
                yield kind, own
